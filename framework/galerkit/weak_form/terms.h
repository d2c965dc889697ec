// What an author builds an integrand from.
#pragma once

#include <galerkit/formula/formula.h>
#include <galerkit/formula/weak_terms.h>

namespace galerkit {

class Terms {
public:
  Terms(Names field_names, Expressions source_terms, double weight, size_t hoop_count = 0)
      : theta(weight), hoops(to_real(hoop_count)), names(std::move(field_names)),
        sources(std::move(source_terms)) {}

  /// A field and its test function: const auto [u, v] = terms["u"];
  std::pair<FieldSymbol, FieldSymbol> operator[](const std::string &field) const {
    return {FieldSymbol(names[index_of(field)]), test_function(field)};
  }
  /// Equation/Source for that field.
  Expression source(const std::string &field) const { return sources[index_of(field)]; }

  const Expression x = variable("x"), y = variable("y"), t = variable("t");
  const Expression n_x = normal(0), n_y = normal(1); ///< The outward normal, in a side term.
  /// For a method whose test functions depend on the step.
  /// Using dt, or a field's `next`, ties it to Time/Theta.
  const Expression dt = variable("dt");
  const double theta;
  /// With x as a radius: 1 if axisymmetric and 2 if spherical. Else 0. Integrals have their measure already,
  /// and the divergence of (u, v) is u.x + v.y + hoops*u/x.
  const double hoops;

private:
  size_t index_of(const std::string &field) const;

  Names names;
  Expressions sources;
};

/// Throws a logic_error that names the slip, if the integrand is not linear in the test functions or has a
/// name that nothing defines.
void require_sound(Expression integrand, const Names &fields, bool on_boundary);

} // namespace galerkit
