// Solves a periodic tridiagonal system of 2 x 2 blocks. Each level removes every second node, so all
// loops are independent and vectorize, where a band LU is bound by the latency of one long chain.
#pragma once

#include <galerkit/dense/band_matrix.h>

namespace galerkit {

/// A 2 x 2 block for each node, as one array for each entry, row by row.
using Blocks = std::array<Vector, 4>;

/// Row i is lower[i] x[i-1] + diagonal[i] x[i] + upper[i] x[i+1], with indices taken round the ring.
struct BlockRing {
  size_t size() const { return diagonal[0].size(); }
  void resize(size_t nodes);
  Blocks lower, diagonal, upper;
};

class CyclicReduction {
public:
  /// Reduction does not pivot. It is tested on the matrix, and replaced by a pivoted LU if it fails.
  void factor(const BlockRing &matrix);
  /// `values` holds the first component at all nodes, then the second.
  void solve(View values);

  struct Level {
    size_t nodes = 0;
    Blocks inverse, odd_lower, odd_upper, even_lower, even_upper;
    BlockRing reduced;
    std::array<Vector, 2> odd, even; // Right sides, then solutions.
  };

private:
  void factor_down_to(const BlockRing &matrix, size_t smallest);
  bool is_accurate(const BlockRing &matrix);
  void solve_from(size_t depth, double *first, double *second);

  std::vector<Level> levels;
  BandMatrix last;
};

} // namespace galerkit
