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

Expression integrated_back(Expression integrand, const std::string &field) {
  Expression sum = 0;
  for (const auto &jet : jet_variables(integrand)) {
    if (jet.function != test_name(field))
      continue;
    Expression term = derivative(integrand, jet.name());
    for (size_t k = 0; k < jet.order_in_space(); ++k)
      term = -total_derivative(term, k < jet.x ? "x" : "y");
    sum += term;
  }
  return sum;
}

} // namespace galerkit
