// Keeps the hidden Laplacian w of each field equal to the weak one: (w, v) = -(grad u, grad v) for all v.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/energy/gradient_flow.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

class Laplacians {
public:
  Laplacians(const GradientFlow &flow, const std::shared_ptr<const Space> &space);
  bool empty() const { return pairs.empty(); }
  /// Recomputes them in a vector of all unknowns.
  void settle(View values);

private:
  std::vector<std::pair<size_t, size_t>> pairs; // The numbers of u and w.
  std::optional<WeakSystem> system;
  std::optional<SchemeEquations> equations;
};

} // namespace galerkit
