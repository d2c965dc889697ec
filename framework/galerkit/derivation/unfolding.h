// Lowers equations to first order in time and second order in space.
// Hidden fields stand for the derivatives between:
//
//   {u_t}            for u_tt
//   {laplace(u)}     for any order on a periodic mesh, and for fourth order between walls; in 1D it is {u_xx}
//   {u_xx}, {u_yy}   for what is no power of the Laplacian, along periodic axes
#pragma once

#include <galerkit/formula/jets.h>

namespace galerkit {

class Unfolding {
public:
  struct Hidden {
    std::string name, parent;
    Expression value; ///< In the derivatives of its parent.
  };

  /// In an equation with u_tt, how u_xxt is taken. As {u_t}_xx, a condition on u_x or u_xx does not reach it,
  /// and neither does a jump of a boundary value.
  enum class MixedRates { of_hidden_rate, of_field };

  /// Throws an InputError that names the term and the way out, if the rules do not cover the equations.
  Unfolding(Expressions given, size_t of_mesh, std::array<bool, 2> periodic_axes,
            MixedRates taken = MixedRates::of_hidden_rate, size_t hoop_count = 0);
  /// For an integrand, which takes only the step in time.
  explicit Unfolding(Expression integrand);

  /// A condition or a density, in terms of the hidden fields as far as they go.
  Expression rewritten(Expression f) const;
  Expression rewritten_condition(Expression f) const;
  /// The way back, to the user's fields.
  Expression in_typed_terms(Expression f) const;
  const Hidden *rate_of(const std::string &field) const;

  Expressions equations; ///< The given ones, then one for each hidden field.
  std::vector<Hidden> hidden;

private:
  void unfold_time();
  void unfold_space();
  void unfold(const JetVariable &obstacle);
  bool unfolds_by(const Hidden &field, bool needs_flux);
  [[noreturn]] void refuse(const JetVariable &obstacle) const;
  Hidden laplacian_of(const std::string &field) const;

  MixedRates mixed_rates = MixedRates::of_hidden_rate;
  size_t dimension = 1, hoops = 0;
  std::array<bool, 2> periodic{};
};

} // namespace galerkit
