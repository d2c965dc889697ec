// Equation j of a scheme ties p(j-1) to p(j), with p0 standing for u_t. It is tested with the test
// function of p(s+1-j), and the last equation with that of u. So a Dirichlet value of u replaces a row
// of the last equation, as Theorem 7 needs.
#include <galerkit/energy/schemes.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The equations of one field at one stage.
class FieldEquations {
public:
  FieldEquations(const GradientFlow &of_flow, const GradientFlow::Field &of_field, const Stage &at,
                 const Expressions &of_energy)
      : flow(of_flow), field(of_field), stage(at), partials(of_energy), m(stage.inside(field.mobility)) {}

  // The right side of (19), (26) and (27), and the negative of that of (15),
  // with the factor that the flow gives it.
  Expression variation() const {
    const auto variables = flow.variables();
    Expression sum = 0;
    for (size_t k = 0; k < variables.size(); ++k)
      for (const auto &jet : jet_variables(variables[k].value))
        if (contains(flow.parts(field), jet.function))
          sum += partials[k] * stage.inside(derivative(variables[k].value, jet.name())) *
                 with_functions(jet.expression(), {{jet.function, stage.test(jet.function)}});
    return flow.is_complex() ? stage.step * m / 2 * sum : sum;
  }

  Expression on_cells() const {
    const Expression rest = flow.flow == Flow::dissipative    ? dissipative()
                            : flow.flow == Flow::conservative ? conservative()
                            : flow.flow == Flow::wave         ? wave()
                                                              : schroedinger();
    return variation() + rest + (flow.has_laplacian(field) ? second_derivatives() : 0);
  }

private:
  FieldSymbol p(size_t j) const { return stage.unknown(intermediate_of(field.name, j)); }
  FieldSymbol test_of_p(size_t j) const { return stage.test(intermediate_of(field.name, j)); }
  Expression supplied(const std::string &component) const {
    return stage.step * stage.inside(flow.source.at(component));
  }
  // step (u_t - f)
  Expression change() const { return stage.change(field.name) - supplied(field.name); }

  // Schemes 1 and 2.
  Expression dissipative() const {
    const size_t s = field.order;
    if (s == 0)
      return change() / (stage.step * m) * stage.test(field.name);
    Expression form = -p(s) * stage.test(field.name);
    for (size_t j = 1; j <= s; ++j) {
      const FieldSymbol w = test_of_p(s + 1 - j);
      const Expression left = 2 * j == s + 2 ? 1 / m : 1, right = 2 * j == s + 1 ? m : 1;
      form += j == 1 ? change() * w + stage.step * right * dot_gradients(p(1), w) // (17)
                     : right * dot_gradients(p(j), w) - left * p(j - 1) * w;      // (18)
    }
    return form;
  }

  // Schemes 3 and 4.
  Expression conservative() const {
    const size_t s = field.order;
    Expression form = -p(s) * stage.test(field.name);
    for (size_t j = 1; j <= s; ++j) {
      const FieldSymbol w = test_of_p(s + 1 - j);
      const Expression left = j == 1 ? change() : Expression(p(j - 1)),
                       right = j == 1 ? stage.step * m * p(j).x : p(j).x;
      if (2 * j == s + 2)
        form += (left - right) * w.x; // (24)
      else if (2 * j == s + 1)
        form += (left - right) * w; // (20), (25)
      else
        form += left * w + right * w.x; // (22), (23)
    }
    return form;
  }

  // Scheme 5 in real and imaginary parts.
  Expression schroedinger() const {
    const std::string a = flow.parts(field)[0], b = flow.parts(field)[1];
    return (-stage.change(b) - supplied(a)) * stage.test(a) + (stage.change(a) - supplied(b)) * stage.test(b);
  }

  // u_t = v and (v_t - f)/m = -dG/du.
  Expression wave() const {
    const std::string v = rate_of(field.name);
    return (stage.change(v) - supplied(field.name)) / (stage.step * m) * stage.test(field.name) +
           (stage.step * stage.inside(variable(v)) - stage.change(field.name)) * stage.test(v);
  }

  // w is the weak Laplacian of u and r the projection of dG/dw, so that (dG/dw, w_t) = -(grad r, grad u_t).
  Expression second_derivatives() const {
    const std::string w = laplacian_of(field.name), r = moment_of(field.name);
    const auto variables = flow.variables();
    const Expression G_w =
        partials[std::ranges::find(variables, w, &GradientFlow::Variable::name) - variables.begin()];
    return stage.unknown(w) * stage.test(w) + dot_gradients(stage.unknown(field.name), stage.test(w)) +
           (stage.unknown(r) - G_w) * stage.test(r) - dot_gradients(stage.unknown(r), stage.test(field.name));
  }

  const GradientFlow &flow;
  const GradientFlow::Field &field;
  const Stage &stage;
  const Expressions &partials;
  Expression m;
};

} // namespace

void add_equations(WeakSystem &system, const GradientFlow &flow, const std::vector<Stage> &stages) {
  const auto sum = [&](Expression density, Expression (FieldEquations::*terms)() const) {
    Expression form = 0;
    for (const auto &stage : stages) {
      const Expressions partials = stage.partials(density);
      for (const auto &field : flow.fields)
        form += (FieldEquations(flow, field, stage, partials).*terms)();
    }
    return form;
  };
  system.add_on_cells(sum(flow.energy, &FieldEquations::on_cells));
  for (const auto &[sides, density] : flow.on_boundary)
    system.add_on_boundary(system.layout.space(0).mesh->sides(sides, density.key),
                           sum(density, &FieldEquations::variation));
}

size_t scheme_quadrature_degree(const GradientFlow &flow, const Space &space) {
  // For what is no polynomial: a little more than a mass matrix or a quartic energy needs. The cap bounds
  // the work for a high power.
  const double k = to_real(space.degree), modest = 2 * k + 3, generous = 4 * k + 3, cap = 16 * k + 32;
  std::map<std::string, double> degrees{{"x", 1}, {"y", 1}};
  for (const auto &name : flow.unknowns())
    degrees.insert({{name, k}, {name + "_x", flow.region.dimension == 1 ? k - 1 : k}, {name + "_y", k}});
  const auto of_density = [&](Expression density) {
    return polynomial_degree(flow.in_unknowns(density), degrees).value_or(generous);
  };
  double degree = std::max(2 * k, of_density(flow.energy));
  for (const auto &entry : flow.on_boundary)
    degree = std::max(degree, of_density(entry.density));
  for (const auto &field : flow.fields)
    if (!field.mobility.constant())
      degree = std::max(degree, 2 * k + polynomial_degree(field.mobility, degrees).value_or(modest));
  for (const auto &entry : flow.source)
    if (entry.second.constant() != 0.0)
      degree = std::max(degree, jet_variables(entry.second).empty() ? modest : generous);
  // One more is for the Jacobian determinant, which is constant on lines and on straight triangles. The
  // latter still get it where the rule may be inexact, which keeps their released results.
  const bool is_affine = space.dimension() == 1 || (space.mesh->has_straight_triangles() && degree < modest);
  return static_cast<size_t>(std::min(degree, cap)) + (is_affine ? 0 : 1) + flow.region.hoops;
}

} // namespace galerkit
