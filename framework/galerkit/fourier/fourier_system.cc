#include <galerkit/fourier/fourier_system.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {

FourierSystem::FourierSystem(const Equation &equation, PeriodicGrid on_grid)
    : grid(std::move(on_grid)), transform(grid), equations(equation, grid), linear(size()) {
  std::vector<SourceSum> of_products(size());
  for (size_t state = 0; state < size(); ++state)
    for (auto &[source, factor] : equations.rates[state])
      if (parallel::any(max_norm(parts_in(factor)) > 0))
        (source < size() ? linear : of_products)[state][source] = std::move(factor);
  add_passes(false);
  require_linear_leading_terms(of_products);
  for (const SourceSum &row : of_products)
    rest.emplace_back(row);
}

// How many products must be found before it, one after another. This notes its orders too.
size_t FourierSystem::depth_of(size_t product, std::vector<size_t> &open) {
  if (depths.contains(product))
    return depths[product];
  const Expression formula = equations.products[product];
  if (std::ranges::count(open, product) > 0)
    throw InputError(
        equations_key,
        fmt::format(
            "the term {} holds a rate or a field that the Fourier method must find from it. Those may "
            "stand in their own equation only with constant factors. Divide by the factor; or set "
            "Equation/Method = galerkin",
            printed(expanded(formula))));
  open.push_back(product);
  size_t depth = 0;
  Vector highest(size(), -infinity);
  for (const auto &named : pointwise_outline(formula).parts) {
    const SourceSum input = equations.combination_for(named.second);
    for (const auto &entry : input)
      if (entry.first >= size())
        depth = std::max(depth, 1 + depth_of(entry.first - size(), open));
    std::ranges::transform(highest, orders_in_states(input), highest.begin(), std::ranges::max);
  }
  open.pop_back();
  orders[product] = highest;
  return depths[product] = depth;
}

Vector FourierSystem::orders_in_states(const SourceSum &combination) {
  Vector highest(size(), -infinity);
  for (const auto &[source, factor] : combination)
    for (size_t state = 0; state < size(); ++state) {
      const double within = source >= size()  ? orders.at(source - size())[state]
                            : source == state ? 0
                                              : -infinity;
      highest[state] = std::max(highest[state], within + equations.order_of(factor));
    }
  return highest;
}

void FourierSystem::add_passes(bool are_for_results) {
  std::map<size_t, std::vector<size_t>> by_depth;
  std::vector<size_t> open;
  for (size_t product = depths.size(); product < equations.products.size(); ++product)
    by_depth[depth_of(product, open)].push_back(product);
  for (const auto &entry : by_depth) {
    Expressions formulas;
    for (const size_t product : entry.second)
      formulas.push_back(equations.products[product]);
    passes.push_back({entry.second, {formulas, equations, transform}, are_for_results});
  }
}

// N is explicit, so above first order it would force steps like h^2 or shorter, unless L is of a higher
// order. Between two states, the mean of the orders there and back counts.
void FourierSystem::require_linear_leading_terms(const std::vector<SourceSum> &of_products) {
  constexpr double slack = 0.05;
  std::vector<Vector> of_linear, of_rest;
  for (size_t i = 0; i < size(); ++i) {
    of_linear.push_back(orders_in_states(linear[i]));
    of_rest.push_back(orders_in_states(of_products[i]));
  }
  for (size_t i = 0; i < size(); ++i) {
    double stepped = -infinity, exact = -infinity;
    for (size_t j = 0; j < size(); ++j) {
      stepped = std::max(stepped, (of_rest[i][j] + std::max(of_rest[j][i], of_linear[j][i])) / 2);
      exact = std::max(exact, (of_linear[i][j] + of_linear[j][i]) / 2);
    }
    if (stepped > 1 + slack && stepped > exact - slack)
      throw InputError(
          equations_key,
          fmt::format("a leading term in the equation of {} has a factor that varies, and the Fourier method "
                      "needs a constant one. Set Equation/Method = galerkin",
                      equations.states[i].function));
  }
}

PointwiseWork &FourierSystem::work_for(Expression formula) {
  PointwiseWork &work = results.emplace_back(Expressions{formula}, equations, transform);
  add_passes(true);
  return work;
}

Spectra FourierSystem::initial_states() {
  const Equation &equation = equations.equation;
  Spectra all;
  for (const auto &state : equations.states) {
    const Equation::Field &field = equation.fields[index_in(equation.names(), state.function)];
    const auto &given = state.t == 0 ? field.initial : field.initial_rate;
    if (!given)
      throw InputError(initial_key,
                       field.name + " has a time derivative, so it needs a formula in place of free");
    all.push_back(transform.spectrum(tabulate(*given, grid.region, grid.points)));
  }
  const Spectra as_given = all;
  for (const auto &[miss, impulse] : equations.constraints) {
    Spectrum missed(grid.modes());
    PackedSum(miss).evaluate(missed, 0, as_given);
    for (const auto &[state, factor] : impulse)
      add_product(std::span(all[state]), factor.data(), missed.data());
  }
  return all;
}

void FourierSystem::find_products(Spectra &sources, double time, bool for_results) {
  sources.resize(size() + equations.products.size());
  for (auto &pass : passes)
    if (for_results == pass.is_for_results) {
      std::vector<Spectrum *> found;
      for (const size_t product : pass.products)
        found.push_back(&sources[size() + product]);
      pass.work.to_spectra(sources, time, found);
    }
}

void FourierSystem::warn_if_unbalanced(const Spectra &sources) const {
  constexpr double noticeable =
      1e-6; // Of the largest wave in the terms. Rough data leave less than their own error.
  if (std::ranges::none_of(equations.equation.fields, &Equation::Field::has_zero_mean))
    return;
  Vector sizes;
  for (const Spectrum &source : sources)
    sizes.push_back(parallel::max(max_norm(parts_in(source))));
  double worst = 0;
  for (const SourceSum &balance : equations.balances) {
    Amplitude sum = 0;
    double size = 0;
    for (const auto &[source, factor] : balance) {
      sum += factor[0] * sources[source][0];
      size += std::abs(factor[0]) * sizes[source];
    }
    worst = std::max(worst, size > 0 ? std::abs(sum) / size : 0);
  }
  if (worst = parallel::max(worst); worst > noticeable)
    warn("zero mean",
         fmt::format(
             "the equation of a field with a zero mean has no solution, since the mean of its other terms is "
             "{:.2g} of their largest wave. That mean is left out; if you mean that, subtract mean(...)",
             worst));
}

std::string FourierSystem::description() const {
  size_t transforms = 0;
  std::string text;
  for (const auto &pass : passes)
    if (!pass.is_for_results) {
      transforms += pass.products.size() + pass.work.inputs.size();
      for (const size_t product : pass.products)
        text += "  " + printed(expanded(equations.products[product])) + "\n";
    }
  return "Linear terms with constant factors are stepped exactly.\n" +
         (text.empty()
              ? text
              : fmt::format(
                    "These are worked out at the points, with {} transforms in each of four stages:\n{}",
                    transforms, text));
}

} // namespace galerkit
