#include <galerkit/pointwise/at.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/noise.h>

#include <algorithm>

namespace galerkit {

At::At(const Names &field_names, Formulas source_terms, Region where)
    : fields(field_names.size()), names(field_names), sources(std::move(source_terms)),
      region(std::move(where)) {}

bool At::has_used(Expression formula) const {
  return std::ranges::any_of(compiled, [&](const auto &used) {
    return std::ranges::count(in_order({Expression(used.first)}), formula) > 0;
  });
}

size_t At::index_of(std::string_view field) const {
  for (size_t k = 0; k < names.size(); ++k)
    if (names[k].size() == field.size() &&
        std::mismatch(field.begin(), field.end(), names[k].begin()).first == field.end())
      return k;
  throw std::logic_error("the plugin's residual uses a field " + std::string(field) +
                         ", but its fields are " + joined(names));
}

const std::array<double, 2> &At::evaluate(Expression formula, double u) const {
  const auto [place, is_new] = compiled.try_emplace(formula.get());
  auto &[program, arguments, results] = place->second;
  if (is_new) {
    formula = placed_in(region, formula);
    for (const auto &name : formula.variables())
      if (!contains({"x", "y", "t", "u"}, name))
        throw std::logic_error("the plugin's residual evaluates a formula in " + name +
                               ", but only u, x, y and t are known there");
    program = Program({formula, derivative(formula, "u")}, {"x", "y", "t", "u"});
  }
  if (const std::array now{program.uses(0) ? x : 0, program.uses(1) ? y : 0, program.uses(2) ? t : 0,
                           program.uses(3) ? u : 0};
      now != arguments) {
    arguments = now;
    program.run(1, std::array<const double *, 4>{&x, &y, &t, &u}, std::array{&results[0], &results[1]});
  }
  return results;
}

Number At::operator()(Expression formula, const Number &u) const {
  const auto [value, slope] = evaluate(formula, u.fad.val());
  Number result = slope * u;
  result.fad.val() = value;
  return result;
}

} // namespace galerkit
