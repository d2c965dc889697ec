#include <galerkit/weak_form/solution.h>

#include <galerkit/assembly/element_field.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/formula/parser.h>

#include <algorithm>

namespace galerkit {

ConstView Solution::nodal(const std::string &field) const {
  if (!contains(names, field))
    throw std::logic_error("the plugin has no field " + field);
  return space().field(ConstView(values), std::ranges::find(names, field) - names.begin());
}

double Solution::integral(const std::string &density) {
  if (!parsed.contains(density)) {
    Names variables{"x", "y", "t"};
    for (const auto &name : names)
      for (const Slot slot : slots_in(2))
        variables.push_back(derivative_of(name, slot)->name);
    parsed[density] = parse_formula(density, variables);
  }
  return integral(parsed[density]);
}

double Solution::integral(Expression density) {
  Integrands &integrand =
      compiled.try_emplace(density.get(), quadrature, Expressions{density}, names).first->second;
  Functions functions;
  for (const auto &name : names)
    functions.push_back(nodal(name));
  integrand.set("t", time);
  return integrand.integrals(functions)[0];
}

Fields Solution::fields(const Formulas &exact) const {
  Fields result;
  for (size_t k = 0; k < names.size(); ++k)
    result.push_back(std::make_shared<ElementField>(names[k], quadrature.space, values, k,
                                                    exact.empty() ? exact : Formulas{exact[k]}));
  return result;
}

Numbers Solution::derivative_errors(const Formulas &exact) const {
  Numbers errors;
  for (size_t k = 0; k < exact.size(); ++k) {
    const auto error = [&](Slot slot, const std::string &axis, size_t order) {
      return derivative_of(names[k], slot) - derivative(exact[k], axis, order);
    };
    const auto norm = [&](const Expressions &parts) {
      return l2_norm(quadrature.space, parts, {names[k]}, {nodal(names[k])}, time);
    };
    errors.push_back({"error_h1." + names[k], norm({error(dx_slot, "x", 1), error(dy_slot, "y", 1)})});
    if (space().element == Element::hermite)
      errors.push_back({"error_h2." + names[k], norm({error(dxx_slot, "x", 2)})});
  }
  return errors;
}

} // namespace galerkit
