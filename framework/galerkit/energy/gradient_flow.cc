#include <galerkit/energy/gradient_flow.h>

#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/printer.h>
#include <galerkit/typed/evaluation.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

Expression diffusion(Expression factor, Expression p, size_t hoops) {
  return divergence_along(factor * dx(p), 0, hoops) + dy(factor * dy(p));
}

// (-Laplacian)^s p, with m in the middle.
Expression dissipation(size_t s, Expression m, Expression p, size_t hoops) {
  for (size_t j = 0; j < s / 2; ++j)
    p = -laplacian(p, hoops);
  p = s % 2 == 0 ? m * p : -diffusion(m, p, hoops);
  for (size_t j = 0; j < s / 2; ++j)
    p = -laplacian(p, hoops);
  return p;
}

} // namespace

GradientFlow::GradientFlow(const EnergyModel &model, std::vector<BoundaryEnergy> boundary, const Mesh &mesh)
    : flow(model.flow), region(mesh.region), fields(model.fields), energy(model.energy),
      on_boundary(std::move(boundary)), initial_rate(model.initial_rate) {
  if (fields.empty())
    fields = {{"u", model.order, model.mobility}};
  for (auto &field : fields) {
    if (flow != Flow::dissipative && !field.mobility.constant())
      throw InputError(field.mobility.key,
                       "only a dissipative flow keeps its law with a mobility that varies; give a constant");
    if (flow == Flow::wave && field.mobility.constant() <= 0.0)
      throw InputError(field.mobility.key, "a wave needs a positive mobility");
    field.mobility = checked(field.mobility, {"@"});
  }
  if (flow == Flow::conservative && region.dimension == 2)
    throw InputError(
        "Equation/Flow",
        "a conservative flow has an odd derivative in x and no meaning in 2D; use a 1D mesh or another flow");
  if (flow == Flow::conservative && !mesh.periodic[0])
    throw InputError("Mesh/Periodic", "a conservative flow is of odd order, so equal conditions at both ends "
                                      "do not pose it; set Periodic = x");
  if (flow == Flow::wave && initial_rate.size() != fields.size())
    throw InputError("Equation/Initial rate",
                     "a wave needs u_t at the start: give one formula for each field, separated by ;");
  if (fields.size() == 1)
    energy = {substitute(energy, {{"abs2_grad", variable("abs2_grad_" + fields[0].name)}}), energy.key};
  for (const auto &field : fields)
    if (const FieldSymbol u(field.name);
        region.hoops > 0 && !is_zero(derivative(energy, u.xx->name) - derivative(energy, u.yy->name)))
      throw InputError(
          energy.key,
          fmt::format("with x as a radius, second derivatives may occur only as laplace({})", field.name));
  energy = checked(energy,
                   is_complex() ? Names{"abs2_@", "abs2_grad_@"} : Names{"@", "@_x", "@_y", "@_xx", "@_yy"});
  for (const auto &field : fields)
    hide_second_derivatives(field);
  for (auto &entry : on_boundary)
    entry.density = checked(entry.density, {is_complex() ? "abs2_@" : "@"});
}

Formula GradientFlow::checked(const Formula &formula, const Names &allowed) const {
  Names names, shown;
  for (const auto &field : fields)
    for (const auto &pattern : allowed)
      shown.push_back(printed(variable(names.emplace_back(replaced(pattern, "@", field.name)))));
  const Expression placed = placed_in(region, formula);
  for (const auto &jet : jet_variables(placed))
    if (!contains(names, jet.name()))
      throw InputError(formula.key, fmt::format("{} has no meaning here; use {}", printed(jet.expression()),
                                                joined(shown)));
  return {region.dimension == 1 ? on_a_line(placed) : placed, formula.key};
}

void GradientFlow::hide_second_derivatives(const Field &field) {
  const FieldSymbol u(field.name), w(laplacian_of(field.name));
  const Expression G = region.dimension == 1 ? substitute(energy, {{u.xx->name, w}})
                                             : substitute(energy, {{u.yy->name, w - u.xx}});
  if (!is_zero(derivative(G, u.xx->name)))
    throw InputError(energy.key,
                     fmt::format("in 2D, second derivatives may occur only as laplace({})", field.name));
  energy = {substitute(G, {{u.xx->name, 0}}), energy.key};
}

void GradientFlow::set_source(const Formulas &given) {
  const Names names = components();
  const Names allowed = is_complex()         ? Names{"@_real", "@_imag", "abs2_@"}
                        : flow == Flow::wave ? Names{"@", "@_x", "@_y", "@'"}
                                             : Names{"@", "@_x", "@_y"};
  std::map<std::string, Expression> rates;
  for (const auto &field : fields)
    rates[FieldSymbol(field.name).t->name] = variable(rate_of(field.name));
  for (size_t k = 0; k < names.size(); ++k)
    source[names[k]] = {in_unknowns(substitute(checked(given[k], allowed), rates)), given[k].key};
}

Names GradientFlow::parts(const Field &field) const { return parts_of_field(field.name, is_complex()); }

Names GradientFlow::components() const {
  Names names;
  for (const auto &field : fields)
    std::ranges::copy(parts(field), std::back_inserter(names));
  return names;
}

Names GradientFlow::states() const {
  Names names = components();
  for (const auto &field : fields) {
    if (flow == Flow::wave)
      names.push_back(rate_of(field.name));
    if (has_laplacian(field))
      names.push_back(laplacian_of(field.name));
  }
  return names;
}

Names GradientFlow::unknowns() const {
  Names names = states();
  for (const auto &field : fields) {
    if (has_laplacian(field))
      names.push_back(moment_of(field.name));
    for (size_t j = 1; j <= field.order; ++j)
      names.push_back(intermediate_of(field.name, j));
  }
  return names;
}

std::vector<GradientFlow::Variable> GradientFlow::variables() const {
  std::vector<Variable> all;
  for (const auto &field : fields) {
    const FieldSymbol a(parts(field).front()), b(parts(field).back()), w(laplacian_of(field.name));
    const Expression gradients = dot_gradients(a, a) + dot_gradients(b, b);
    if (is_complex())
      all.insert(all.end(),
                 {{"abs2_" + field.name, a * a + b * b},
                  {"abs2_grad_" + field.name, region.dimension == 1 ? on_a_line(gradients) : gradients}});
    else
      for (const Expression each : Expressions{a, a.x, a.y, w})
        all.push_back({each->name, each});
  }
  return all;
}

Expression GradientFlow::in_unknowns(Expression density) const {
  std::map<std::string, Expression> values;
  for (const auto &[name, value] : variables())
    values[name] = value;
  return substitute(density, values);
}

Expression GradientFlow::energy_density() const {
  Expression density = in_unknowns(energy);
  for (const auto &field : fields)
    if (flow == Flow::wave)
      density += pow(variable(rate_of(field.name)), 2) / (2 * field.mobility);
  return density;
}

Expression GradientFlow::mass_density(const Field &field) const {
  return in_unknowns(variable((is_complex() ? "abs2_" : "") + field.name));
}

Expressions GradientFlow::manufactured_source(const Formulas &exact) const {
  std::map<std::string, Expression> u;
  const Names names = components();
  for (size_t k = 0; k < names.size(); ++k) {
    u[names[k]] = exact[k];
    u[laplacian_of(names[k])] = laplacian(exact[k], region.hoops);
  }
  const auto partial = [&](const std::string &name) {
    return with_functions(derivative(in_unknowns(energy), name), u);
  };
  const auto variation = [&](const std::string &name) {
    return partial(name) - divergence_along(partial(name + "_x"), 0, region.hoops) -
           derivative(partial(name + "_y"), "y") + laplacian(partial(laplacian_of(name)), region.hoops);
  };
  Expressions f;
  for (const auto &field : fields) {
    const std::string first = parts(field).front(), last = parts(field).back();
    const Expression m = with_functions(field.mobility, u), p = variation(first),
                     u_t = derivative(u[first], "t");
    switch (flow) {
    case Flow::dissipative: f.push_back(u_t + dissipation(field.order, m, p, region.hoops)); break;
    case Flow::conservative: f.push_back(u_t - m * derivative(p, "x", 2 * field.order - 1)); break;
    case Flow::wave: f.push_back(derivative(u_t, "t") + m * p); break;
    case Flow::schroedinger:
      f.insert(f.end(), {m * p / 2 - derivative(u[last], "t"), m * variation(last) / 2 + u_t});
    }
  }
  return f;
}

} // namespace galerkit
