#include <galerkit/steady/conserved_norm.h>

#include <galerkit/base/parallel.h>
#include <galerkit/typed/evaluation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The sum of the integrals of |u|^2 over some complex fields, with the factors that their rates have.
class SquaredNorm {
public:
  // Each field is given by its real part, which the imaginary part follows.
  SquaredNorm(DiscreteSystem &of_system, const BlockMatrix &of_rates, const std::vector<size_t> &fields)
      : system(of_system), layout(system.layout), M(of_rates) {
    for (const size_t real : fields)
      for (const size_t equation : {real, real + 1}) {
        const Point factors{mean_factor(equation, real), mean_factor(equation, real + 1)};
        for (const size_t part : {0, 1})
          terms.push_back({equation, real + part, factors[part] / std::hypot(factors[0], factors[1])});
      }
  }

  double of(const Vector &values) const {
    Vector image = values;
    M.multiply(image);
    return parallel::sum(dot(test_for(values), image));
  }

  // Galerkin's method keeps the law at every quadrature point, so any rough state shows it to round-off.
  bool is_conserved(Vector state) const {
    constexpr double round_off = 1e-13, roughness = 0.1;
    const double size = parallel::max(max_norm(state));
    for (size_t i = 0; i < state.size(); ++i)
      state[i] += roughness * size * std::sin(to_real(i * i));
    layout.distribute(state);
    system.dirichlet.impose(state, 0);
    Vector residual(state.size());
    system.residual({0, state, {}, state, state}, residual);
    const Vector test = test_for(state);
    double gross = 0;
    for (size_t i = 0; i < test.size(); ++i)
      gross += std::abs(test[i] * residual[i]);
    return std::abs(parallel::sum(dot(test, residual))) <= round_off * parallel::sum(gross);
  }

private:
  struct Share {
    size_t equation, field;
    double factor;
  };

  double mean_factor(size_t equation, size_t field) const {
    return parallel::sum(sum_of(M.block(equation, field)));
  }

  // The test function that turns the terms with rates into half the rate of the norm: u, or i u.
  Vector test_for(const Vector &values) const {
    Vector test(values.size());
    for (const auto &[equation, field, factor] : terms)
      add_scaled(layout.field(test, equation), factor, layout.field(ConstView(values), field));
    return test;
  }

  DiscreteSystem &system;
  const FieldLayout &layout;
  const BlockMatrix &M;
  std::vector<Share> terms;
};

// Those with a rate, by their real parts.
std::map<size_t, std::string> complex_fields_of(const DiscreteSystem &system) {
  std::map<size_t, std::string> fields;
  for (size_t f = 0; f + 1 < system.shown_fields; ++f)
    if (const std::string name = system.names[f].substr(0, system.names[f].rfind('_'));
        system.structure.field_has_rate[f] &&
        parts_of_field(name, true) == Names{system.names[f], system.names[f + 1]})
      fields[f] = name;
  return fields;
}

} // namespace

bool has_free_phase(DiscreteSystem &system, const Vector &state) {
  std::vector<size_t> all;
  for (const auto &field : complex_fields_of(system))
    all.push_back(field.first);
  // Any other field may be singular for a cause of its own, which the phase must not excuse.
  if (2 * all.size() != system.names.size() || !system.structure.has_constant_mass || system.is_linear())
    return false;
  const BlockMatrix M = system.mass_matrix({0, state, {}, state, state});
  const SquaredNorm norm(system, M, all);
  return norm.of(state) != 0 && norm.is_conserved(state);
}

void warn_of_lost_norm(DiscreteSystem &system, const Vector &start, const Vector &solution) {
  // Within this factor the start was a fair guess of the state. Newton's method otherwise ends at 0, or at a
  // spike of the mesh.
  constexpr double of_fair_guess = 2;
  const auto fields = complex_fields_of(system);
  if (fields.empty() || !system.structure.has_constant_mass)
    return;
  const BlockMatrix M = system.mass_matrix({0, start, {}, start, start});
  const auto review = [&](const std::vector<size_t> &group, const std::string &density) {
    const SquaredNorm norm(system, M, group);
    if (const double share = norm.of(solution) / norm.of(start);
        std::isfinite(share) && std::max(share, 1 / share) > of_fair_guess && norm.is_conserved(start))
      warn("lost norm",
           fmt::format(
               "the equation conserves the integral of {}, and this steady state has {:.3g} times that "
               "of Initial, so no run from there comes near it. A standing wave exp(-i*omega*t)*f is "
               "steady only as f, with the term in omega added to the equation",
               density, share));
  };
  std::vector<size_t> all;
  Names densities;
  for (const auto &[field, name] : fields) {
    all.push_back(field);
    review({field}, densities.emplace_back("|" + name + "|^2"));
  }
  if (all.size() > 1)
    review(all, joined(densities, " + "));
}

} // namespace galerkit
