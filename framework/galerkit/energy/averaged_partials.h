// Discrete partial derivatives of order 2q. Within a step, each argument z_k of G is a polynomial of degree q
// in the share s of the step. Its partial D_k is the projection of dG/dz_k onto degree q - 1, given at the q
// Gauss points. With their weights b_i, the chain rule holds exactly:
//
//   G(new) - G(old) = sum over i and k of b_i D_ki dz_k/ds(s_i).
#pragma once

#include <galerkit/energy/discrete_partials.h>

namespace galerkit {

struct ArgumentPath {
  Argument ends;
  Expressions slopes; ///< dz/ds at the Gauss points.
  bool is_modulus;    ///< It cannot be negative, though its polynomial may dip below 0.
};

/// For each Gauss point, one for each argument. The step goes from t to t + dt.
std::vector<Expressions> averaged_partials(Expression energy, const std::vector<ArgumentPath> &arguments);

} // namespace galerkit
