#include <galerkit/fourier/mode_equations.h>

#include <galerkit/base/parallel.h>
#include <galerkit/dense/assignment.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace galerkit {
namespace {

const std::string to_galerkin = "; or set Equation/Method = galerkin";

size_t place_among(const std::vector<JetVariable> &jets, const JetVariable &jet) {
  return std::ranges::find(jets, jet.name(), &JetVariable::name) - jets.begin();
}

JetVariable rate_of_jet(JetVariable jet) {
  ++jet.t;
  return jet;
}

[[noreturn]] void refuse_as_open(const JetVariable &unknown, const Point &k) {
  const std::string name = printed(unknown.expression());
  if (k == Point{} && unknown.t == 0)
    throw InputError(
        equations_key,
        fmt::format("the problem is singular: any constant may be added to {0}. Set Equation/Zero mean = {0}",
                    name));
  throw InputError(equations_key, fmt::format("the terms with constant factors do not fix {} in the wave "
                                              "with k = ({:.6g}, {:.6g}). Look for a missing term{}",
                                              name, k[0], k[1], to_galerkin));
}

// Gauss-Jordan elimination in which an entry that has cancelled is exactly 0, whatever the units.
class Elimination {
public:
  Elimination(size_t row_count, size_t column_count)
      : width(column_count), entries(row_count * width), is_used(row_count) {}

  void add(size_t row, size_t column, Amplitude value) {
    constexpr double cancelled = 1e-13;
    Amplitude &entry = entries[row * width + column];
    entry = std::norm(entry + value) <= cancelled * cancelled * std::norm(value) ? 0 : entry + value;
  }
  Amplitude operator()(size_t row, size_t column) const { return entries[row * width + column]; }

  // The row in which the column then has its only entry, or nothing if no row is left for it.
  std::optional<size_t> eliminate(size_t column) {
    std::optional<size_t> pivot;
    double best = 0;
    for (size_t row = 0; row < is_used.size(); ++row) {
      double of_row = 0;
      for (size_t other = 0; other < is_used.size(); ++other)
        of_row += std::norm((*this)(row, other));
      if (const double share = std::norm((*this)(row, column)) / of_row; !is_used[row] && share > best)
        std::tie(best, pivot) = std::pair(share, row);
    }
    if (!pivot)
      return pivot;
    is_used[*pivot] = true;
    for (size_t row = 0; row < is_used.size(); ++row)
      if (row != *pivot && (*this)(row, column) != 0.0) {
        const Amplitude factor = -(*this)(row, column) / (*this)(*pivot, column);
        for (size_t other = 0; other < width; ++other)
          add(row, other, factor * (*this)(*pivot, other));
      }
    return pivot;
  }

  size_t width;
  Spectrum entries;
  std::vector<bool> is_used;
};

} // namespace

ModeEquations::ModeEquations(const Equation &of_system, const PeriodicGrid &on_grid)
    : equation(of_system), grid(on_grid),
      measure(grid.region.length(0) * (grid.region.dimension == 2 ? grid.region.length(1) : 1)) {
  for (size_t mode = 0; mode < grid.modes(); ++mode)
    waves.push_back(grid.wave_vector(mode));
  constexpr double far_shorter = 1e6, askew = 0.6180339887;
  for (const double k = far_shorter * std::numbers::pi / grid.region.finest_cell[0];
       const double times : {1, 2})
    waves.push_back({times * k, grid.region.dimension == 2 ? times * askew * k : 0});

  for (const auto &field : equation.fields) {
    const size_t order = equation.orders_of(field.name).in_time;
    for (size_t t = 0; t < order; ++t)
      states.push_back({field.name, 0, 0, t});
    unknowns.push_back({field.name, 0, 0, order});
    has_zero_mean.push_back(field.has_zero_mean);
    if (field.has_zero_mean && order > 0)
      throw InputError("Equation/Zero mean",
                       field.name + " has a rate, so Initial fixes its mean; remove it here");
  }
  for (size_t k = 0; k < equation.equations.size(); ++k) {
    rows.push_back(
        split_terms(total_derivative(equation.stored[k], "t") + equation.equations[k] - equation.sources[k],
                    equation, measure));
    make_rate_of_constraint(rows.back(), k);
    std::ranges::transform(rows.back(), std::back_inserter(columns.emplace_back()),
                           [this](const SplitTerm &term) { return column_of(term); });
  }
  const auto needed = rows_needed();
  solutions.resize(unknowns.size());
  for (size_t j = 0; j < unknowns.size(); ++j)
    for (size_t row = 0; row < rows.size(); ++row)
      for (const size_t column : needed[j][row] ? columns[row] : std::vector<size_t>())
        if (column >= unknowns.size())
          solutions[j][column - unknowns.size()].resize(waves.size());
  parallel::together([&] {
    for (size_t mode = 0; mode < waves.size(); ++mode)
      if (mode >= grid.modes() || grid.is_kept(mode))
        solve_in_mode(mode, needed);
  });
  for (const auto &state : states)
    rates.push_back(combination_for(rate_of_jet(state).expression()));
}

size_t ModeEquations::column_of(const SplitTerm &term) {
  if (const auto jet = term.field()) {
    const size_t unknown = place_among(unknowns, *jet), state = place_among(states, *jet);
    if (unknown == unknowns.size() && state == states.size())
      throw InputError(equations_key, "the equations do not give " + printed(term.of));
    return unknown < unknowns.size() ? unknown : unknowns.size() + state;
  }
  const size_t known = std::ranges::find(products, term.of) - products.begin();
  if (known == products.size())
    products.push_back(term.of);
  return unknowns.size() + states.size() + known;
}

void ModeEquations::make_rate_of_constraint(SplitTerms &terms, size_t row) {
  if (!std::ranges::all_of(terms, [&](const SplitTerm &term) {
        const auto jet = term.field();
        return jet && place_among(states, *jet) < states.size();
      }))
    return;
  constraints.push_back({});
  constraint_rows.push_back(row);
  for (auto &term : terms) {
    Spectrum &factor = constraints.back().miss[column_of(term) - unknowns.size()];
    factor.resize(waves.size());
    for (size_t mode = 0; mode < waves.size(); ++mode)
      factor[mode] += term.factor * term.by(waves[mode]);
    term.of = total_derivative(term.of, "t");
  }
}

// For each unknown, the rows on which it depends by some path.
std::vector<std::vector<bool>> ModeEquations::rows_needed() const {
  const size_t n = unknowns.size();
  std::vector weights(n, Vector(n, -infinity));
  for (size_t row = 0; row < n; ++row)
    for (const size_t column : columns[row])
      if (column < n)
        weights[column][row] = 0;
  const auto own = best_assignment(weights);
  if (!own) {
    Names all;
    for (const auto &unknown : unknowns)
      all.push_back(printed(unknown.expression()));
    throw InputError(
        equations_key,
        fmt::format(
            "the Fourier method must find {} from linear terms with constant factors, and cannot. "
            "It takes no rate with a factor that varies, and no constraint with a source. Rewrite them{}",
            joined(all), to_galerkin));
  }
  std::vector needed(n, std::vector<bool>(n));
  for (size_t j = 0; j < n; ++j)
    for (std::vector open{j}; !open.empty();) {
      const size_t row = own->columns[open.back()];
      open.pop_back();
      if (!needed[j][row])
        std::ranges::copy_if(columns[row], std::back_inserter(open),
                             [n](size_t column) { return column < n; });
      needed[j][row] = true;
    }
  return needed;
}

void ModeEquations::solve_in_mode(size_t mode, const std::vector<std::vector<bool>> &needed) {
  const size_t n = unknowns.size(), sources = states.size() + products.size();
  const bool is_mean = waves[mode] == Point{};
  Elimination system(n, n + sources + constraints.size());
  for (size_t row = 0; row < n; ++row)
    for (size_t k = 0; k < rows[row].size(); ++k)
      system.add(row, columns[row][k], rows[row][k].factor * rows[row][k].by(waves[mode]));
  for (size_t c = 0; c < constraints.size(); ++c)
    system.add(constraint_rows[c], n + sources + c, 1);
  std::vector<std::pair<size_t, size_t>> pivots;
  for (size_t j = 0; j < n; ++j) {
    if (is_mean && has_zero_mean[j])
      continue;
    const auto row = system.eliminate(j);
    if (!row)
      refuse_as_open(unknowns[j], waves[mode]);
    pivots.emplace_back(j, *row);
  }
  for (const auto &[j, row] : pivots) {
    const Amplitude scale = -1.0 / system(row, j);
    for (auto &[source, factor] : solutions[j])
      factor[mode] = scale * system(row, n + source);
    for (size_t c = 0; c < constraints.size() && unknowns[j].t > 0; ++c)
      if (needed[j][constraint_rows[c]]) {
        Spectrum &impulse =
            constraints[c].impulse[place_among(states, {unknowns[j].function, 0, 0, unknowns[j].t - 1})];
        impulse.resize(waves.size());
        impulse[mode] = scale * system(row, n + sources + c);
      }
  }
  for (size_t row = 0; row < n; ++row)
    if (!system.is_used[row]) {
      for (size_t j = 0; j < n; ++j)
        if (system(row, j) != 0.0)
          throw InputError("Equation/Zero mean", "the equations fix the mean of " + unknowns[j].function +
                                                     " already; remove it here");
      balances.emplace_back();
      for (size_t source = 0; source < sources; ++source)
        balances.back()[source] = {system(row, n + source)};
    }
}

SourceSum ModeEquations::combination_for(Expression f) {
  SourceSum sum;
  const Spectrum ones(waves.size(), 1);
  for (const SplitTerm &term : split_terms(f, equation, measure)) {
    Spectrum symbol(waves.size());
    for (size_t mode = 0; mode < waves.size(); ++mode)
      symbol[mode] = term.factor * term.by(waves[mode]);
    const size_t column = column_of(term);
    for (const auto &[source, factor] :
         column < unknowns.size() ? solutions[column] : SourceSum{{column - unknowns.size(), ones}}) {
      sum[source].resize(waves.size());
      add_product(sum[source], symbol.data(), factor.data());
    }
  }
  return sum;
}

double ModeEquations::order_of(const Spectrum &factor) const {
  const double longer = std::abs(factor[grid.modes()]), shorter = std::abs(factor[grid.modes() + 1]);
  return longer > 0 ? std::log2(shorter / longer) : -infinity;
}

} // namespace galerkit
