// Work shared among the cores, through deal.II's task library.
#pragma once

#include <cstddef>
#include <functional>

namespace galerkit {

/// Calls work(0) to work(count - 1), in any order and on any thread. Work is to be cut into the same
/// parts on every machine, so that the results do not depend on the number of cores. The work must not call
/// BLAS or LAPACK, which may give wrong results on several threads.
void for_each_part(std::size_t count, const std::function<void(std::size_t)> &work);

/// How many parts can run at once.
std::size_t thread_count();

} // namespace galerkit
