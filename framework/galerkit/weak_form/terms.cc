#include <galerkit/weak_form/terms.h>

#include <galerkit/assembly/expression_form.h>
#include <galerkit/formula/noise.h>

#include <algorithm>

namespace galerkit {

size_t Terms::index_of(const std::string &field) const {
  if (!contains(names, field))
    throw std::logic_error("the plugin's integrand uses a field " + field + ", but its fields are " +
                           joined(names));
  return std::ranges::find(names, field) - names.begin();
}

void require_sound(Expression integrand, const Names &fields, bool on_boundary) {
  Names known{"x", "y", "t", "dt"};
  if (on_boundary)
    known.insert(known.end(), {normal(0)->name, normal(1)->name});
  for (const auto &field : fields)
    for (const auto &function : {field, field + "'", field + "_next", "test_" + field})
      for (const Slot slot : slots_in(2))
        known.push_back(derivative_of(function, slot)->name);
  for (const auto &name : placed_in({}, integrand).variables())
    if (!contains(known, name))
      throw std::logic_error("the plugin's integrand has " + name +
                             ", which nothing defines there. Its fields are " + joined(fields) +
                             ", with up to two derivatives in space and one in time");
  if (!is_linear_in_tests(integrand))
    throw std::logic_error("the plugin's integrand is not linear in the test function; each term needs "
                           "exactly one factor v, v.x, ...");
}

Expression integrated_back(Expression integrand, const std::string &field) {
  Expression sum = 0;
  for (const auto &jet : jet_variables(integrand)) {
    if (jet.function != "test_" + field)
      continue;
    Expression term = derivative(integrand, jet.name());
    for (size_t k = 0; k < jet.order_in_space(); ++k)
      term = -total_derivative(term, k < jet.x ? "x" : "y");
    sum += term;
  }
  return sum;
}

} // namespace galerkit
