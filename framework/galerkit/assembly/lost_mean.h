// A zero mean shifts a field. If that field has a rate, the run then starts from other values than Initial.
#pragma once

#include <galerkit/assembly/integrands.h>

namespace galerkit {

/// Warns if the mean of `initial` is not 0. Call it on all ranks.
void warn_of_lost_mean(const std::string &field, const Formula &initial,
                       const std::shared_ptr<const Space> &space);

} // namespace galerkit
