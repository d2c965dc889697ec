// Whether a typed system has the data that its directions ask for.
#pragma once

#include <galerkit/space_time/upwind_system.h>

namespace galerkit {

/// Which of the fields to look at.
enum class Flows { fixed, following_solution };

/// Throws an InputError that gives the place where information enters without data.
void require_data_where_entering(const SpaceTimeForm &form, const WeakSystem &system, ConstView values,
                                 Flows which);

/// Throws an InputError for data that are not finite where they are used.
void require_finite_inflow(const SpaceTimeForm &form, const WeakSystem &system);

/// Warns of data at an end of time where no information enters. If none ever could, it throws an InputError.
void report_unused_data(const SpaceTimeForm &form, const WeakSystem &system, ConstView values, Flows which);

/// Warns of a formula that seems meant to have another period than the mesh has.
void warn_of_other_period(const VariationalProblem &weak);

} // namespace galerkit
