// Equation j of a scheme ties p(j-1) to p(j), with p0 standing for u_t. It is tested with the test
// function of p(s+1-j), and the last equation with that of u. So a Dirichlet value of u replaces a row
// of the last equation, as Theorem 7 needs.
#include <galerkit/energy/schemes.h>

#include <galerkit/energy/discrete_partials.h>
#include <galerkit/formula/notation.h>

#include <cmath>

namespace galerkit {
namespace {

FieldSymbol p(size_t j) { return FieldSymbol("p" + std::to_string(j)); }
FieldSymbol test_of_p(size_t j) { return FieldSymbol("test_p" + std::to_string(j)); }

// The system is evaluated at the end of the step.
Expression at_midpoint(Expression f) {
  return substitute(
      f, {{"u", (variable("u") + variable("u_old")) / 2}, {"t", variable("t") - variable("dt") / 2}});
}

// The right side of (19) and (26), and the negative of that of (15).
Expression discrete_variation(Expression energy) {
  const FieldSymbol u("u"), old("u_old"), v("test_u");
  const auto G = discrete_partials(energy, {{"u", u, old}, {"u_x", u.x, old.x}, {"u_y", u.y, old.y}});
  return G[0] * v + G[1] * v.x + G[2] * v.y;
}

// Schemes 1 and 2. `change` is dt (u_t - f), and the first equation is multiplied by dt.
Expression dissipative(const EnergyModel &model, Expression change) {
  const size_t s = model.order;
  const Expression dt = variable("dt"), m = at_midpoint(model.mobility), v = variable("test_u");
  if (s == 0)
    return change / (dt * m) * v + discrete_variation(model.energy);
  Expression form = discrete_variation(model.energy) - p(s) * v;
  for (size_t j = 1; j <= s; ++j) {
    const FieldSymbol w = test_of_p(s + 1 - j);
    const Expression left = 2 * j == s + 2 ? 1 / m : 1, right = 2 * j == s + 1 ? m : 1;
    form = form + (j == 1 ? change * w + dt * right * dot_gradients(p(1), w)       // (17)
                          : right * dot_gradients(p(j), w) - left * p(j - 1) * w); // (18)
  }
  return form;
}

// Schemes 3 and 4.
Expression conservative(const EnergyModel &model, Expression change) {
  const size_t s = model.order;
  Expression form = discrete_variation(model.energy) - p(s) * variable("test_u");
  for (size_t j = 1; j <= s; ++j) {
    const FieldSymbol w = test_of_p(s + 1 - j);
    const Expression left = j == 1 ? change : Expression(p(j - 1)),
                     right = j == 1 ? variable("dt") * model.mobility * p(j).x : p(j).x;
    if (2 * j == s + 2)
      form = form + (left - right) * w.x; // (24)
    else if (2 * j == s + 1)
      form = form + (left - right) * w; // (20), (25)
    else
      form = form + left * w + right * w.x; // (22), (23)
  }
  return form;
}

// Scheme 5 in real and imaginary parts, with (27) and (28).
Expression schroedinger(const EnergyModel &model, const Formulas &source) {
  const FieldSymbol a("re"), b("im"), a0("re_old"), b0("im_old"), v("test_re"), w("test_im");
  const auto G = discrete_partials(model.energy, {{"abs2_u", a * a + b * b, a0 * a0 + b0 * b0},
                                                  {"abs2_grad", dot_gradients(a, a) + dot_gradients(b, b),
                                                   dot_gradients(a0, a0) + dot_gradients(b0, b0)}});
  const auto variation = [&](const FieldSymbol &now, const FieldSymbol &old, const FieldSymbol &test) {
    return model.mobility *
           (G[0] * (now + old) * test + G[1] * (dot_gradients(now, test) + dot_gradients(old, test))) / 2;
  };
  const Expression dt = variable("dt");
  return (b0 - b) * v + dt * (variation(a, a0, v) - at_midpoint(source[0]) * v) + (a - a0) * w +
         dt * (variation(b, b0, w) - at_midpoint(source[1]) * w);
}

} // namespace

Expression scheme_form(const EnergyModel &model, const Formulas &source) {
  const Expression change = variable("u") - variable("u_old") - variable("dt") * at_midpoint(source[0]);
  return model.is_complex()                ? schroedinger(model, source)
         : model.flow == Flow::dissipative ? dissipative(model, change)
                                           : conservative(model, change);
}

size_t scheme_quadrature_degree(const EnergyModel &model, size_t dimension, size_t element_degree,
                                bool has_source) {
  const double k = to_real(element_degree), slope = dimension == 1 ? k - 1 : k, generous = 4 * k + 3;
  const std::map<std::string, double> degrees{{"x", 1},
                                              {"y", 1},
                                              {"u", k},
                                              {"u_x", slope},
                                              {"u_y", slope},
                                              {"abs2_u", 2 * k},
                                              {"abs2_grad", 2 * slope}};
  const double energy = polynomial_degree(model.energy, degrees).value_or(generous);
  const double mobility =
      model.mobility.constant() ? 0 : 2 * k + polynomial_degree(model.mobility, degrees).value_or(2 * k + 3);
  // The last term is for the Jacobian determinant of a quadrilateral.
  return static_cast<size_t>(
             std::min(std::max({2 * k, energy, mobility, has_source ? 2 * k + 3 : 0}), 16 * k + 32)) +
         dimension - 1;
}

} // namespace galerkit
