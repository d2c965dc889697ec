#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/weak_terms.h>

namespace galerkit {

bool is_linear_in_tests(Expression integrand) {
  std::map<std::string, Expression> zeros;
  for (const Expression test : symbols_in(integrand, SymbolRole::test)) {
    zeros[test->name] = 0;
    if (has_symbol(derivative(integrand, test->name), SymbolRole::test))
      return false;
  }
  return substitute(integrand, zeros).constant() == 0.0;
}

Expression integrated_back(Expression integrand, const std::string &field, size_t hoops) {
  Expression sum = 0;
  for (const auto &jet : jet_variables(integrand)) {
    if (jet.function != test_name(field))
      continue;
    Expression term = derivative(integrand, jet.name());
    for (size_t k = 0; k < jet.order_in_space(); ++k)
      term = -divergence_along(term, k < jet.x ? 0 : 1, hoops);
    sum += term;
  }
  return sum;
}

Expression by_gradient_along(Expression f, const std::string &function,
                             const std::array<Expression, 2> &direction) {
  const FieldSymbol u(function);
  return derivative(f, u.x->name) * direction[0] + derivative(f, u.y->name) * direction[1];
}

bool diffuses(Expression integrand, const std::string &field) {
  return !is_zero(by_gradient_along(by_gradient_along(integrand, test_name(field), {1, 0}), field, {1, 0}));
}

} // namespace galerkit
