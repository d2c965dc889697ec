// How far a solution can be trusted where the exact one is not known.
#pragma once

#include "method.h"

namespace galerkit::forward_backward {

/// phi less the solution of the next higher degree on the same mesh.
class Estimate {
public:
  explicit Estimate(const Method &solved);
  Estimate(const Estimate &) = delete;
  Estimate &operator=(const Estimate &) = delete;
  ~Estimate() = default;

  std::shared_ptr<const Field> field;
  double l2_norm;

private:
  Vector difference;
};

/// Warns if the estimate is large, or if phi leaves the bounds that the maximum principle sets.
void review(const Equation &equation, const Method &solved, const Estimate *estimate);

} // namespace galerkit::forward_backward
