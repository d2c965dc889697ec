#include <galerkit/equation/scalars.h>

#include <galerkit/equation/structure.h>
#include <galerkit/equation/typed_equation.h>
#include <galerkit/formula/printer.h>

#include <algorithm>
#include <fmt/format.h>

namespace galerkit {

Names names_of(const Scalars &scalars) {
  Names names(scalars.size());
  std::ranges::transform(scalars, names.begin(), &Scalar::name);
  return names;
}

std::string describe(const Scalars &scalars) {
  std::string text = scalars.empty() ? "" : "Scalars:\n";
  for (const auto &scalar : scalars)
    text += fmt::format("  {} = {}\n", scalar.functional ? printed(-scalar.local) : printed(scalar.local),
                        scalar.functional ? scalar.functional->text() : "0");
  return text;
}

void pair_with_equations(Scalars &scalars, const Formulas &equations) {
  const size_t typed = std::ranges::count(scalars, Scalar::Kind::typed, &Scalar::kind);
  const Names names = names_of(scalars);
  std::vector<Vector> weights(typed, Vector(typed));
  for (size_t k = 0; k < equations.size(); ++k)
    for (const auto &held : scalars_in(equations[k]))
      if (const size_t own = index_in(names, held.function); own < typed)
        weights[k][own] = std::max(weights[k][own], to_real(1 + held.t * typed));
  const Pairing pairing = equations.empty() ? Pairing() : closest_pairing(weights);
  for (size_t k = 0; k < equations.size(); ++k)
    scalars[pairing[k]].local = equations[k];
}

Scalars unfold_second_rates(const std::vector<TypedScalar> &typed,
                            const std::vector<Expression *> &expressions) {
  Names of_second_order;
  for (const Expression *f : expressions)
    for (const auto &held : scalars_in(*f)) {
      if (held.t == 2 && std::ranges::count(typed, held.function, &TypedScalar::name) == 0)
        throw InputError(
            equations_key,
            "the second derivative in time of integral, mean or at needs a start; make it a scalar in " +
                scalars_key);
      if (held.t == 2)
        of_second_order.push_back(held.function);
    }
  Scalars rates;
  std::map<std::string, Expression> values;
  for (const auto &[name, start, start_rate, exact] : typed) {
    if (!contains(of_second_order, name) && start_rate)
      throw InputError(scalars_key,
                       fmt::format("there is no {0}_tt, so {0}_t takes no start; remove it", name));
    if (!contains(of_second_order, name))
      continue;
    const std::string rate = "{" + name + "_t}";
    for (const size_t order : {1, 2})
      values[scalar_symbol(name, order)->name] = scalar_symbol(rate, order - 1);
    rates.push_back({.name = rate,
                     .kind = Scalar::Kind::rate,
                     .start = start_rate,
                     .local = scalar_symbol(name, 1) - scalar_symbol(rate)});
  }
  for (Expression *f : expressions)
    *f = values.empty() || !has_scalar(*f) ? *f : substitute(*f, values);
  return rates;
}

} // namespace galerkit
