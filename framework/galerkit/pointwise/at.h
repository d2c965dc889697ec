// What the residual() of a plugin of the first release sees at one quadrature point.
#pragma once

#include <galerkit/formula/formula.h>
#include <galerkit/pointwise/number.h>

#include <unordered_map>

namespace galerkit {

/// The value of an unknown, with its derivatives as members: u, u.x, u.xx, u.t, u.xt and so on.
struct Unknown : Number {
  Number x, y, xx, xy, yy;
  Number t, xt, yt, xxt, xyt, yyt;
  /// The value at the end of the step, whichever time level the residual is being evaluated at.
  Number next;
};

/// A test function, likewise: v, v.x, v.xx.
struct TestFunction {
  double value = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  operator double() const { return value; }
};

struct FieldAt {
  Unknown u;
  TestFunction v;
};

class At {
public:
  At(const Names &field_names, Formulas source_terms, Region where);

  /// Whether the residual has evaluated the formula, or one made from it.
  bool has_used(Expression formula) const;

  /// const auto &[u, v] = at["u"];
  const FieldAt &operator[](std::string_view field) const { return fields[index_of(field)]; }
  /// Equation/Source for that field.
  double source(std::string_view field) const { return evaluate(sources[index_of(field)], 0)[0]; }
  /// A formula in x, y and t.
  double operator()(Expression formula) const { return evaluate(formula, 0)[0]; }
  /// A formula in u, x, y and t.
  Number operator()(Expression formula, const Number &u) const;

  double x = 0, y = 0, t = 0;
  double dt = 0, theta = 1; ///< For schemes whose test functions depend on the step.
  std::vector<FieldAt> fields;

private:
  friend class PointwiseForm;
  // The residual is called once for each derivative of the test function, with the same arguments.
  struct Compiled {
    Program program;
    std::array<double, 4> arguments{not_a_number};
    std::array<double, 2> value_and_slope{};
  };
  size_t index_of(std::string_view field) const;
  const std::array<double, 2> &evaluate(Expression formula, double u) const;

  Names names;
  Formulas sources;
  Region region;
  mutable std::unordered_map<const Node *, Compiled> compiled;
};

/// grad u . grad v
inline Number dot_gradients(const Unknown &u, const TestFunction &v) { return u.x * v.x + u.y * v.y; }

} // namespace galerkit
