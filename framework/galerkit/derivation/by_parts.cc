#include <galerkit/derivation/by_parts.h>

#include <galerkit/formula/notation.h>
#include <galerkit/typed/evaluation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// A term dx(flux[0]) + dy(flux[1]), under a name that stands for it in the equation.
struct Divergence {
  std::string name;
  Expression whole;
  std::array<Expression, 2> flux;
};

// The equation with a variable in place of each kept divergence, and all its terms of second order.
struct Separated {
  explicit Separated(Expression equation) {
    rest = rewrite(equation, [&](Expression part, const Expressions &of) {
      if (!is_kept_derivative(part))
        return of.empty() ? part : combine(part->operation, of, part->function);
      Divergence &term =
          terms.emplace_back(Divergence{"divergence " + std::to_string(terms.size()), part, {}});
      term.flux[is_operator(part, "dx") ? 0 : 1] = of[0];
      return variable(term.name);
    });
    for (const auto &jet : jet_variables(rest))
      if (jet.order_in_space() == 2) {
        // A mixed derivative is shared between the axes, which keeps the form symmetric.
        const auto without = [&](size_t x, size_t y) {
          return JetVariable{jet.function, jet.x - x, jet.y - y, jet.t}.expression();
        };
        terms.push_back({jet.name(),
                         jet.expression(),
                         {jet.x > 0 ? to_real(jet.x) / 2 * without(1, 0) : 0,
                          jet.y > 0 ? to_real(jet.y) / 2 * without(0, 1) : 0}});
      }
  }

  bool has_plain_factor(const Divergence &term) const {
    const Names names = derivative(rest, term.name).variables();
    return polynomial_degree(rest, {{term.name, 1}}) &&
           std::ranges::none_of(names, [](const std::string &name) {
             const auto jet = JetVariable::named(name);
             return name.starts_with("divergence ") || (jet && jet->order_in_space() > 0);
           });
  }

  Expression rest;
  std::vector<Divergence> terms;
};

} // namespace

std::vector<JetVariable> obstacles(Expression equation) {
  const Separated separated(equation);
  auto found = jet_variables(separated.rest);
  std::erase_if(found, [](const JetVariable &jet) { return jet.order_in_space() < 3; });
  for (const auto &term : separated.terms)
    if (is_kept_derivative(term.whole))
      std::ranges::copy_if(jet_variables(term.whole), std::back_inserter(found),
                           [](const JetVariable &jet) { return jet.order_in_space() > 1; });
    else if (!separated.has_plain_factor(term))
      found.push_back(jet_variables(term.whole)[0]);
  std::ranges::stable_sort(found, std::greater(), &JetVariable::order_in_space);
  return found;
}

Expression with_tangled_divergences_expanded(Expression equation) {
  const Separated separated(equation);
  std::map<std::string, Expression> terms;
  for (const auto &term : separated.terms)
    terms[term.name] = separated.has_plain_factor(term) ? term.whole : expanded(term.whole, true);
  return substitute(separated.rest, terms);
}

Expressions outer_factors(Expression equation) {
  const Separated separated(equation);
  Expressions factors;
  for (const auto &term : separated.terms)
    factors.push_back(derivative(separated.rest, term.name));
  return factors;
}

Expression by_parts(Expression equation, Expression test_function, size_t hoops) {
  const Separated separated(equation);
  std::map<std::string, Expression> zeros;
  Expression integrand = 0, of_measure = 0;
  for (const auto &term : separated.terms) {
    zeros[term.name] = 0;
    const Expression tested = derivative(separated.rest, term.name) * test_function;
    for (const size_t axis : {0, 1})
      if (term.flux[axis].constant() != 0.0)
        integrand -= term.flux[axis] * checked_derivative(tested, axis == 0 ? "x" : "y");
    of_measure += to_real(hoops) * derivative(separated.rest, term.name) * term.flux[0] / variable("x");
  }
  // That cancels the term in 1/x of each divergence.
  const Expression rest = substitute(separated.rest, zeros) - of_measure,
                   shorter = hoops > 0 ? with_cancelled_dropped(rest) : rest;
  return (hoops == 0 || std::isfinite(generic_value(shorter)) ? shorter : rest) * test_function + integrand;
}

} // namespace galerkit
