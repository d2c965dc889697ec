#include <galerkit/equation/symbol.h>

#include <galerkit/formula/calculus.h>

#include <algorithm>

namespace galerkit {
namespace {

constexpr WideComplex imaginary{0, 1};

// Its real part, or 0 if round-off explains that.
long double sure_real_part(const Polynomial &p, WideComplex root) {
  // Another root may lie on the axis, and none would then lie half way there.
  const bool is_on_axis =
      may_vanish_at(p, {0, root.imag()}) && may_vanish_at(p, {root.real() / 2, root.imag()});
  return is_on_axis ? 0 : root.real();
}

// Then terms without derivatives change each lambda by a bounded amount only, and need not tie the fields
// together.
bool has_only_own_derivatives(const std::vector<Symbol::Term> &terms, const Pairing &matched) {
  std::vector<bool> has_own_rate(matched.size());
  for (const auto &[equation, field, jet, factor] : terms) {
    if (field != matched[equation] && jet.t + jet.order_in_space() > 0)
      return false;
    has_own_rate[equation] = has_own_rate[equation] || jet.t > 0;
  }
  return std::ranges::count(has_own_rate, false) == 0;
}

// Whether a form in two variables takes both signs. With b = 1, it can change its sign only at a root.
bool changes_sign(const Bivariate &form) {
  const Polynomial p = at_fixed_b(form, 1);
  std::vector<long double> places{0};
  for (const WideComplex root : roots_of(p))
    places.insert(places.end(), {root.real(), 2 * std::abs(root), -2 * std::abs(root)});
  places.insert(places.end(), {-1, 1});
  std::ranges::sort(places);
  std::array<bool, 2> has_sign{};
  for (size_t k = 1; k < places.size(); ++k) {
    const long double a = (places[k - 1] + places[k]) / 2;
    long double value = 0;
    for (size_t power = p.size(); power-- > 0;)
      value = value * a + p[power].real();
    has_sign[value < 0 ? 0 : 1] |= !may_vanish_at(p, a);
  }
  return has_sign[0] && has_sign[1];
}

} // namespace

Symbol::Symbol(const Expressions &equations, const Names &fields, size_t of_mesh)
    : structure(equations, fields), dimension(of_mesh), blocks(structure.blocks()),
      leading_blocks(structure.blocks(true)) {
  for (size_t k = 0; k < equations.size(); ++k)
    for (const auto &jet : jet_variables(equations[k]))
      terms.push_back({k, index_in(fields, jet.function), jet, derivative(equations[k], jet.name())});
  if (has_only_own_derivatives(terms, structure.matched)) {
    blocks.clear();
    for (size_t k = 0; k < equations.size(); ++k)
      blocks.push_back({k});
  }
  std::erase_if(leading_blocks, [&](const Block &block) {
    return std::ranges::any_of(block,
                               [&](size_t k) { return structure.orders[k][structure.matched[k]] == 1; });
  });
}

Bivariate Symbol::determinant_of(const Block &block, const std::function<Monomial(size_t)> &entry) const {
  std::vector<Monomial> entries;
  for (size_t k = 0; k < terms.size(); ++k) {
    const auto row = std::ranges::find(block, terms[k].equation),
               column = std::ranges::find(block, terms[k].field,
                                          [&](size_t one) { return structure.matched[one]; });
    if (row == block.end() || column == block.end())
      continue;
    entries.push_back(entry(k));
    entries.back().row = row - block.begin();
    entries.back().column = column - block.begin();
  }
  return determinant(entries, block.size());
}

Bivariate Symbol::in_time(const Block &block, ConstView factors, const Point &direction) const {
  return determinant_of(block, [&](size_t k) {
    const JetVariable &jet = terms[k].derivative;
    return Monomial{0,
                    0,
                    {jet.t, jet.order_in_space()},
                    factors[k] * std::pow(direction[0], jet.x) * std::pow(direction[1], jet.y)};
  });
}

Bivariate Symbol::in_plane(const Block &block, ConstView factors) const {
  return determinant_of(block, [&](size_t k) {
    const auto &[equation, field, jet, factor] = terms[k];
    const bool counts = jet.t == 0 && structure.is_leading(equation, field, jet.order_in_space());
    return Monomial{0, 0, {jet.x, jet.y}, counts ? factors[k] : 0};
  });
}

std::vector<Point> Symbol::directions() const {
  if (dimension == 1)
    return {{1, 0}};
  return {{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 1}, {2, -1}, {1, 2}, {1, -2}};
}

const Symbol::Term *Symbol::highest_in(const Block &block) const {
  return &*std::ranges::max_element(terms, {}, [&](const Term &term) {
    return std::tuple(std::ranges::count(block, term.equation), term.derivative.order_in_space(),
                      term.derivative.t == 0);
  });
}

const Symbol::Term *Symbol::growing_at_leading_order(ConstView factors) const {
  for (const auto &block : blocks)
    for (const Point &direction : directions())
      for (const auto &edge : growing_roots(in_time(block, factors, direction), imaginary))
        if (std::ranges::any_of(roots_of(edge),
                                [&](WideComplex root) { return sure_real_part(edge, root) > 0; }))
          return highest_in(block);
  return nullptr;
}

// Such a growth is an ever smaller share of lambda. So it must be seen to rise until round-off hides it.
bool Symbol::grows_without_bound(ConstView factors, size_t axis, double wave_number) const {
  constexpr int decades = 24;
  constexpr long double clear_rise = 2, nearly_hidden = 1e-8;
  for (const auto &block : blocks) {
    const Bivariate p = in_time(block, factors, directions()[axis]);
    long double before = 0;
    for (int decade = 0; decade < decades; ++decade) {
      const Polynomial in_lambda = at_fixed_b(p, imaginary * (wave_number * std::pow(10.0L, decade)));
      WideComplex fastest = 0;
      for (const WideComplex root : roots_of(in_lambda))
        fastest = sure_real_part(in_lambda, root) > fastest.real() ? root : fastest;
      if (before > 0 && fastest.real() > clear_rise * before &&
          fastest.real() < nearly_hidden * std::abs(fastest))
        return true;
      before = fastest.real();
    }
  }
  return false;
}

const Symbol::Term *Symbol::hyperbolic(ConstView factors) const {
  for (const auto &block : leading_blocks)
    if (dimension == 2 && changes_sign(in_plane(block, factors)))
      return highest_in(block);
  return nullptr;
}

Vector Symbol::generic_factors() const {
  Vector factors;
  for (const auto &term : terms) {
    const double value = generic_value(term.factor);
    factors.push_back(std::isnormal(value) ? value : 1 + std::sin(to_real(factors.size() + 1)) / 2);
  }
  return factors;
}

std::vector<bool> Symbol::leading_terms(bool is_in_time) const {
  constexpr Point oblique{0.8, 0.6};
  std::vector<bool> leads(terms.size());
  const Vector generic = generic_factors();
  for (const auto &block : is_in_time ? blocks : leading_blocks) {
    const auto edges = [&](const Vector &factors) {
      return is_in_time ? growing_roots(in_time(block, factors, oblique), 1)
                        : std::vector<Polynomial>{at_fixed_b(in_plane(block, factors), 1)};
    };
    const auto unchanged = edges(generic);
    for (size_t k = 0; k < terms.size(); ++k)
      if (Vector doubled = generic; std::ranges::count(block, terms[k].equation) > 0) {
        doubled[k] *= 2;
        leads[k] = edges(doubled) != unchanged;
      }
  }
  return leads;
}

std::array<size_t, 2> Symbol::boundary_layers(ConstView factors, const Point &direction) const {
  std::array<size_t, 2> counts{};
  for (const auto &block : blocks) {
    Bivariate in_kappa;
    for (const auto &[powers, coefficient] : in_time(block, factors, direction))
      in_kappa[{powers[1], powers[0]}] = coefficient;
    for (const auto &edge : growing_roots(in_kappa, 1))
      for (const WideComplex root : roots_of(edge))
        if (const long double decay = -sure_real_part(edge, root); decay != 0)
          ++counts[decay > 0 ? 0 : 1];
  }
  return counts;
}

bool Symbol::has_hidden_cancellation() const {
  const Vector generic = generic_factors();
  return std::ranges::any_of(blocks, [&](const Block &block) {
    const Bivariate p = in_time(block, generic, {1, 0});
    const double order = structure.order_of(structure.matched, block);
    return !p.empty() &&
           std::ranges::none_of(p, [&](const auto &term) { return to_real(term.first[1]) == order; });
  });
}

} // namespace galerkit
