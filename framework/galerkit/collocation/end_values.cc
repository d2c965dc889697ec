#include <galerkit/collocation/end_values.h>

#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The next number inside the line. It is on the right side of a jump at the end, and a factor such as x is
// not 0.
double just_inside(const Region &region, size_t end) {
  constexpr double beside_zero = 1e-30; // Its tenth power is still a number.
  const double x = end == 0 ? region.lower[0] : region.upper[0], inward = end == 0 ? 1 : -1;
  return x == 0 ? inward * beside_zero * region.length(0) : std::nextafter(x, inward * infinity);
}

bool is_finite(Expression f) {
  return std::ranges::all_of(in_order({f}), [](Expression part) { return std::isfinite(part->value); });
}

class Elimination {
public:
  /// Rows that are `conditions` vanish, so they may serve as pivots. Otherwise they are values.
  Elimination(const FirstOrderSystem &of_system, const Expressions &given, bool are_conditions,
              const Region &region, size_t end)
      : system(of_system), on_end{{"x", end == 0 ? region.lower[0] : region.upper[0]}},
        inside{{"x", just_inside(region, end)}}, kept(are_conditions ? 0 : given.size()) {
    for (const Expression row : given) {
      const Expression there = substitute(row, on_end);
      const bool is_plain = slopes_in(row).empty() &&
                            jet_variables(there).size() == jet_variables(row).size() && is_finite(there);
      rows.push_back(system.with_hidden_rates(is_plain ? there : with_flux_found(row)));
    }
    for (size_t k = 0; k < rows.size(); ++k)
      for (const auto &slope : slopes_in(rows[k]))
        add_equation_for(slope);
    std::ranges::stable_sort(slopes, std::greater(), [&](const JetVariable &jet) { return excess(jet); });
    for (const auto &slope : slopes)
      eliminate(slope.name());
    for (Expression &row : rows)
      row = system.in_unknowns(with_cancelled_dropped(row));
  }

  bool needs_limit() const {
    return has_singular_equation &&
           std::ranges::any_of(slopes, [&](const JetVariable &jet) { return excess(jet) > 0; });
  }

  Expressions rows;

private:
  // Most often the slopes are there as a multiple of one flux.
  Expression with_flux_found(Expression typed) const {
    const Expression row = substitute(typed, inside);
    const auto held = slopes_in(row);
    const auto factor = [&](Expression f) { return derivative(f, held[0].name()); };
    const auto vanishes = [&](Expression f) { return is_zero(substitute(factor(f), on_end)); };
    for (size_t k = 0; k < system.fields.size() && !held.empty(); ++k) {
      const auto &unknown = system.unknowns[k];
      const Expression flux = substitute(unknown.meaning, inside);
      const auto ratio = constant_ratio(factor(row), factor(flux));
      // A flux such as x u_x at 0 tells nothing of the value of u_x.
      if (!ratio || unknown.kind == FirstOrderSystem::Kind::discontinuous ||
          (kept > 0 && vanishes(unknown.meaning) && !vanishes(typed)))
        continue;
      if (const Expression rest = with_cancelled_dropped(row - *ratio * flux); slopes_in(rest).empty())
        return *ratio * variable(system.fields[k]) + rest;
    }
    return row;
  }

  // How far a derivative is above the first that no continuous unknown stands for.
  size_t excess(const JetVariable &jet) const {
    return jet.x - system.structure.field_orders[index_in(system.fields, jet.function)];
  }

  std::vector<JetVariable> slopes_in(Expression f) const {
    auto jets = jet_variables(f);
    std::erase_if(jets, [&](const JetVariable &jet) {
      const size_t field = index_in(system.fields, jet.function);
      return jet.t > 0 || jet.x < system.structure.field_orders[field] ||
             (jet.x == 0 && system.unknowns[field].kind == FirstOrderSystem::Kind::at_nodes);
    });
    return jets;
  }

  // Without one, the slope is that of the polynomial.
  void add_equation_for(const JetVariable &slope) {
    const Pairing &matched = system.structure.matched;
    const size_t k = std::ranges::find(matched, index_in(system.fields, slope.function)) - matched.begin();
    if (std::ranges::count(slopes, slope.name(), &JetVariable::name) > 0 ||
        (kept > 0 && !system.defines_flux(k)))
      return;
    Expression equation = system.equations[k];
    for (size_t times = system.structure.differentiations[k] + excess(slope); times > 0; --times)
      equation = total_derivative(equation, "x");
    const Expression there = substitute(equation, on_end);
    const bool is_singular = !is_finite(there) || is_zero(derivative(there, slope.name()));
    equation = substitute(equation, inside);
    if (is_zero(derivative(equation, slope.name())) || (kept > 0 && (is_singular || holds_rate(equation))))
      return;
    has_singular_equation = has_singular_equation || is_singular;
    slopes.push_back(slope);
    rows.push_back(equation);
  }

  void eliminate(const std::string &slope) {
    const auto factor_in = [&](Expression row) { return derivative(row, slope); };
    const auto is_affine = [&](Expression row) {
      return polynomial_degree(row, {{slope, 1}}).value_or(infinity) <= 1;
    };
    // A constant factor cannot vanish on the way to the solution.
    const auto pivot = std::ranges::min_element(
        rows.begin() + static_cast<std::ptrdiff_t>(kept), rows.end(), {}, [&](Expression row) {
          return std::tuple(is_zero(factor_in(row)), !is_affine(row), !factor_in(row).constant());
        });
    const Expression used = *pivot, factor = factor_in(used);
    rows.erase(pivot);
    for (Expression &row : rows) {
      if (!row.depends_on(slope))
        continue;
      // If the pivot is not linear, the last is a step of Newton's method from the slope of the polynomial.
      if (const auto ratio = constant_ratio(factor_in(row), factor))
        row = with_cancelled_dropped(row - *ratio * used);
      else if (is_affine(used))
        row = substitute(row, {{slope, -substitute(used, {{slope, 0}}) / factor}});
      else
        row -= factor_in(row) / factor * used;
    }
  }

  const FirstOrderSystem &system;
  std::map<std::string, Expression> on_end, inside; // The value of x.
  size_t kept;                                      // The first rows, which are no pivots.
  std::vector<JetVariable> slopes;
  bool has_singular_equation = false;
};

} // namespace

Expressions conditions_in_unknowns(const FirstOrderSystem &system, const Expressions &conditions,
                                   const Region &region, size_t end) {
  return Elimination(system, conditions, true, region, end).rows;
}

bool needs_limit(const FirstOrderSystem &system, const Expressions &conditions, const Region &region,
                 size_t end) {
  return Elimination(system, conditions, true, region, end).needs_limit();
}

Expression value_in_unknowns(const FirstOrderSystem &system, Expression f, const Region &region, size_t end) {
  return Elimination(system, {f}, false, region, end).rows[0];
}

} // namespace galerkit
