// The LU factors of a sparse matrix, by one of two libraries.
#pragma once

#include <galerkit/base/numerics.h>

#include <memory>

namespace galerkit {

/// Entries in any order. Those at one place add up. Rows and columns count from 0.
struct Triplets {
  size_t size = 0;
  bool is_complex =
      false; ///< Then `values` has the real and the imaginary part in turn, as has a right side.
  std::vector<int> rows, columns;
  Vector values;
  std::vector<int> turns; ///< When to eliminate each unknown. If it is empty, the library chooses.
};

class Factors {
public:
  virtual ~Factors() = default;
  /// With `has_same_pattern`, the analysis of the last matrix serves again. It does not depend on the values,
  /// and so neither do the digits on what was factored before. Throws a ComputationError.
  virtual void factor(Triplets matrix, bool has_same_pattern) = 0;
  virtual void solve(View values) = 0;
};

/// For a small matrix, since it needs no MPI, whose start would take longer than the run.
std::unique_ptr<Factors> umfpack_factors();

/// Shared among all ranks, each gives some entries, and the first has the right side.
std::unique_ptr<Factors> mumps_factors(bool is_complex, bool is_shared);

[[noreturn]] void fail_for_lack_of_memory();

} // namespace galerkit
