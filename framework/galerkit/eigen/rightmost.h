// The eigenvalues that decide on stability may lie far from any shift. This finds all near one shift, and
// then looks at the rim of the spectrum from real shifts that grow up to the largest eigenvalue. Each hint of
// one further right is settled by a shift of its own.
#pragma once

#include <galerkit/eigen/pencil.h>

namespace galerkit {

struct Stability {
  /// By falling real part, and ties by the size of the imaginary part, the positive one first. There are at
  /// least as many as were asked for or are unstable, if the problem has them.
  Eigenpairs pairs;
  size_t unstable = 0;
  double scale = 0;        ///< Of the eigenvalues near the first shift.
  bool is_complete = true; ///< False if the search ran out, so that more may be unstable.

  /// The real part that round-off may give an eigenvalue on the imaginary axis.
  double neutral_width(ComplexNumber value) const;
};

Stability rightmost(const Pencil &pencil, ComplexNumber near, size_t count);

/// Sorts by a rising key. Those whose keys are within `same` of each other go as in Stability.
void sort_with_ties(Eigenpairs &pairs, const std::function<double(ComplexNumber)> &key,
                    const std::function<double(ComplexNumber)> &same);

} // namespace galerkit
