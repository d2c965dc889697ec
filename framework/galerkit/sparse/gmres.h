// Restarted GMRES on plain arrays, for operators that have no matrix.
#pragma once

#include <galerkit/base/numerics.h>

#include <functional>
#include <optional>

namespace galerkit {

/// Replaces a vector by its image.
using LinearMap = std::function<void(View)>;

/// Replaces the right side by the solution, once the residual has fallen by the factor `reduction`.
/// Gives the iterations, or nothing if `most_iterations` were too few; `values` is then unchanged.
/// The caller preconditions both the map and the right side. Under MPI the entries that a rank does not own
/// must be 0.
std::optional<size_t> gmres(const LinearMap &matrix, View values, double reduction, size_t most_iterations);

/// The same in vectors that the caller keeps for the next solve, since fresh memory is slow.
std::optional<size_t> gmres(const LinearMap &matrix, View values, double reduction, size_t most_iterations,
                            std::vector<Vector> &basis);

} // namespace galerkit
