#include <galerkit/weak_form/terms.h>

#include <galerkit/assembly/integrands.h>
#include <galerkit/formula/noise.h>

#include <algorithm>

namespace galerkit {

size_t Terms::index_of(const std::string &field) const {
  if (!contains(names, field))
    throw std::logic_error("the plugin's integrand uses a field " + field + ", but its fields are " +
                           joined(names));
  return index_in(names, field);
}

void require_sound(Expression integrand, const Names &fields, bool on_boundary) {
  Names known{"x", "y", "t", "dt", cell_size()->name, cell_size(0)->name, cell_size(1)->name};
  if (on_boundary)
    known.insert(known.end(), {normal(0)->name, normal(1)->name});
  for (const auto &field : fields)
    for (const auto &function : {field, FieldSymbol(field).t->name, next_name(field), test_name(field)})
      for (const Slot slot : slots_in(2))
        known.push_back(derivative_of(function, slot)->name);
  for (const auto &name : placed_in({}, with_constants_folded(integrand)).variables())
    if (!contains(known, name))
      throw std::logic_error("the plugin's integrand has " + name +
                             ", which nothing defines there. Its fields are " + joined(fields) +
                             ", with up to two derivatives in space and one in time");
  if (!is_linear_in_tests(integrand))
    throw std::logic_error("the plugin's integrand is not linear in the test function; each term needs "
                           "exactly one factor v, v.x, ...");
}

} // namespace galerkit
