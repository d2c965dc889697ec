// The scalars of an equation in a discrete system, by any method. They are its last fields.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/equation/scalars.h>

namespace galerkit {

/// Their equations, each tested with 1. The densities must be in the system's own fields.
void add_scalar_rows(WeakSystem &system, const Scalars &scalars);
/// Gives each its start, and each functional the value that it has for the fields.
void start_scalars(DiscreteSystem &system, const Scalars &scalars, View values);

/// The fields of a system that are scalars without a rate.
std::vector<size_t> algebraic_scalars(const DiscreteSystem &system);

/// The value of each typed one.
Numbers scalar_results(const Scalars &scalars, ConstView values);
/// error_max.NAME for each typed one with an exact value.
Numbers scalar_errors(const Scalars &scalars, ConstView values, double time);

} // namespace galerkit
