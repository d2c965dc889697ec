// The LU factors of a sparse matrix, by fronts of our own or by one of two libraries.
#pragma once

#include <galerkit/base/numerics.h>

#include <memory>

namespace galerkit {

/// Entries in any order. Those at one place add up. Rows and columns count from 0.
struct Triplets {
  size_t size = 0;
  /// Then `values` has the real and the imaginary part in turn, as has a right side.
  bool is_complex = false;
  std::vector<int> rows, columns;
  Vector values;
  std::vector<int> turns;     ///< When to eliminate each unknown. If it is empty, the library chooses.
  std::vector<int> part_ends; ///< The turn after the last of each part of the dissection.
};

class Factors {
public:
  virtual ~Factors() = default;
  /// All matrices must have the pattern of the first, whose analysis serves again. That does not depend on
  /// the values, and so neither do the digits on what was factored before. Throws a ComputationError.
  virtual void factor(Triplets matrix) = 0;
  virtual void solve(View values) = 0;
};

/// Needs the turns and the parts. It pivots only within a part, which is not safe for every matrix.
class FrontFactors {
public:
  virtual ~FrontFactors() = default;
  /// False unless the factors then solve a trial to round-off. See Factors.
  virtual bool factor(const Triplets &matrix) = 0;
  virtual void solve(View values) = 0;
};
std::unique_ptr<FrontFactors> front_factors(bool is_complex);

/// For a small matrix, since it needs no MPI, whose start would take longer than the run.
std::unique_ptr<Factors> umfpack_factors();

/// Shared among all ranks, each gives some entries, and the first has the right side.
std::unique_ptr<Factors> mumps_factors(bool is_complex, bool is_shared);

[[noreturn]] void fail_for_lack_of_memory();

} // namespace galerkit
