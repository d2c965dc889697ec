#include <galerkit/typed/conditions.h>

#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

std::vector<TypedCondition> read_conditions(Reading &reading, const Language &language) {
  std::vector<TypedCondition> conditions;
  size_t entry = 0;
  for (const auto &[sides, list] : side_entries(reading, "left: u = 0; right: u_n = 1")) {
    ++entry;
    for (const auto &text : split(list, ',')) {
      const Names both = sides_of_equation(text);
      const bool is_exact = both.size() == 2 && lowercase(both[1]) == "exact";
      conditions.push_back({sides, entry, text,
                            is_exact ? language.read(reading, both[0], Language::Place::boundary)
                                     : language.read_equation(reading, text, Language::Place::boundary),
                            is_exact});
    }
  }
  return conditions;
}

std::vector<TypedIntegral> read_integrals(Reading &reading, const Language &language) {
  std::vector<TypedIntegral> integrals;
  for (const auto &part : split(reading.text, ';')) {
    const Names both = sides_of_equation(part);
    const auto on = both[0].find(" on ");
    const std::string name = trimmed(both[0].substr(0, on));
    if (both.size() != 2 || !is_identifier(name))
      throw InputError(fmt::format(
          "expected NAME = DENSITY or NAME on SIDE = DENSITY but found '{}' (integrals are separated by ;)",
          part.substr(0, longest_quoted_line)));
    if (is_usual_result(name) || contains(language.scalars, name) ||
        std::ranges::count(integrals, name, &TypedIntegral::name) > 0)
      throw InputError(name + " is a result already; choose another name");
    const bool is_on_sides = on != std::string::npos;
    integrals.push_back(
        {name, is_on_sides ? reading.sides(both[0].substr(on + 4)) : Names(),
         language.read(reading, both[1], is_on_sides ? Language::Place::boundary : Language::Place::cell)});
  }
  return integrals;
}

Names fields_named_in(const TypedCondition &condition) {
  Names fields;
  for (const auto &jet : jet_variables(condition.tree))
    fields.push_back(jet.function);
  for (const Expression u_n : symbols_in(condition.tree, SymbolRole::normal_derivative))
    fields.push_back(field_behind(u_n->name));
  return fields;
}

} // namespace

std::vector<SideEntry> side_entries(Reading &reading, const std::string &example) {
  std::vector<SideEntry> entries;
  for (const auto &piece : split(reading.text, ';')) {
    const auto colon = colon_after_sides(piece);
    if (piece.empty() && !entries.empty())
      continue;
    if (colon >= with_quotes_masked(piece).find('='))
      throw InputError(fmt::format("expected the sides first, as in '{}', but found '{}'", example,
                                   piece.substr(0, longest_quoted_line)));
    entries.push_back({reading.sides(piece.substr(0, colon)), trimmed(piece.substr(colon + 1))});
    if (colon_after_sides(entries.back().text) != std::string::npos)
      throw InputError(fmt::format("entries are separated by ;, as in '{}'", example));
  }
  return entries;
}

void declare_conditions(Parameters &parameters, std::vector<TypedCondition> &conditions,
                        const Language &language, const std::string &help) {
  const Pattern<std::vector<TypedCondition>> pattern{
      "a list such as left, bottom: u = exact; right: u_n = -2*u",
      [&language](Reading &reading) { return read_conditions(reading, language); }};
  parameters.add(conditions_key, conditions, pattern, help)
      .elsewhere_called({"Boundary conditions", "BC", "Neumann", "Robin", "Flux"});
}

void declare_integrals(Parameters &parameters, std::vector<TypedIntegral> &integrals,
                       const Language &language) {
  const Pattern<std::vector<TypedIntegral>> pattern{
      "a list such as total = u; inflow on right = u_n",
      [&language](Reading &reading) { return read_integrals(reading, language); }};
  parameters.add(integrals_key, integrals, pattern,
                 "Integrals over the domain or over sides, as results and as columns of the history.");
}

std::vector<ConditionChoices> choices_by_side(const std::vector<RealCondition> &conditions,
                                              const NamedSides &sides) {
  // The real and the imaginary part of a condition stand or fall together.
  std::vector<const TypedCondition *> typed;
  std::vector<BoundaryClaim> claims;
  for (const auto &condition : conditions)
    if (std::ranges::count(typed, condition.typed) == 0) {
      typed.push_back(condition.typed);
      claims.push_back({condition.typed->sides, condition.typed->entry, fields_named_in(*condition.typed)});
    }
  const BoundaryResolver resolver(sides, std::move(claims), conditions_key);
  std::vector<ConditionChoices> all(sides.by_id.size());
  for (size_t id = 0; id < all.size(); ++id)
    for (const auto &choice : resolver.choices_on(id))
      std::ranges::copy_if(
          conditions, std::back_inserter(all[id].emplace_back()), [&](const RealCondition &condition) {
            return std::ranges::any_of(choice, [&](size_t claim) { return typed[claim] == condition.typed; });
          });
  return all;
}

Expression with_normal_derivatives(Expression f, const Names &fields, size_t dimension) {
  std::map<std::string, Expression> values;
  for (const auto &field : fields) {
    const FieldSymbol u(field);
    values[normal_derivative(field)->name] = u.x * normal(0) + (dimension == 2 ? u.y * normal(1) : 0);
  }
  return substitute(f, values);
}

std::vector<RealIntegral> real_integrals(const std::vector<TypedIntegral> &integrals,
                                         const Evaluator &evaluate, const Names &real_fields) {
  std::vector<RealIntegral> all;
  all.reserve(integrals.size());
  for (const auto &[name, sides, tree] : integrals)
    all.push_back(
        {name, sides, with_normal_derivatives(evaluate.real(tree), real_fields, evaluate.dimension)});
  return all;
}

Expressions equations_of(const TypedCondition &condition, const Evaluator &evaluate,
                         const std::map<std::string, Expression> &exact) {
  if (condition.is_exact && exact.empty())
    throw InputError(conditions_key, "'exact' needs Equation/Exact; set that, or give a formula here");
  Names fields;
  for (const auto &field : exact)
    fields.push_back(field.first);
  const auto [real, imaginary] = evaluate(condition.tree);
  Expressions equations;
  for (const Expression part : {real, imaginary})
    if (!is_zero(part))
      equations.push_back(
          condition.is_exact
              ? part - with_functions(with_normal_derivatives(part, fields, evaluate.dimension), exact)
              : part);
  if (equations.empty())
    throw InputError(conditions_key, "'" + condition.text + "' always holds, so it is no condition");
  return equations;
}

} // namespace galerkit
