// Work shared among the cores, through deal.II's task library.
#pragma once

#include <cstddef>
#include <functional>

namespace galerkit {

/// Calls work(0) to work(count - 1), in any order and on any thread. Work is to be cut into the same
/// parts on every machine, so that the results do not depend on the number of cores. The work must not call
/// BLAS or LAPACK, which may give wrong results on several threads.
void for_each_part(std::size_t count, const std::function<void(std::size_t)> &work);

/// Calls work(first, last) as parts, for the ranges of this length that make up 0 to count.
void for_each_range(std::size_t count, std::size_t length,
                    const std::function<void(std::size_t, std::size_t)> &work);

/// A pass over fewer entries of a vector is not worth a thread.
constexpr std::size_t entries_per_part = 32768;

/// How many parts can run at once.
std::size_t thread_count();

} // namespace galerkit
