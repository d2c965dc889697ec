#include <galerkit/typed/conditions.h>

#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

std::map<std::string, Vector> points_among(const Names &sides, Reading &reading) {
  std::map<std::string, Vector> points;
  for (const auto &side : sides)
    if (is_written_as_point(side)) {
      const size_t first = side.find('(') + 1;
      for (const auto &coordinate : split(side.substr(first, side.size() - first - 1), ','))
        points[side].push_back(reading.number(coordinate));
      reading.references.points.push_back(points[side]);
    }
  return points;
}

std::vector<TypedCondition> read_conditions(Reading &reading, const Language &language) {
  std::vector<TypedCondition> conditions;
  size_t entry = 0;
  for (const auto &[sides, list] : side_entries(reading, "left: u = 0; right: u_n = 1")) {
    ++entry;
    const auto points = points_among(sides, reading);
    for (const auto &text : split(list, ',')) {
      const Names both = sides_of_equation(text);
      const bool is_exact = both.size() == 2 && lowercase(both[1]) == "exact";
      conditions.push_back({sides,
                            entry,
                            text,
                            is_exact ? language.read(reading, both[0], Language::Place::boundary)
                                     : language.read_equation(reading, text, Language::Place::boundary),
                            is_exact,
                            {},
                            points});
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

Names fields_named_in(Expression f) {
  Names fields;
  for (const auto &jet : jet_variables(f))
    fields.push_back(jet.function);
  for (const Expression u_n : symbols_in(f, SymbolRole::normal_derivative))
    fields.push_back(field_behind(u_n->name));
  return fields;
}

// A condition between vectors gives way as a whole to one on all its fields, as U = 0 does to dot(n, U) = 0.
// To one on fewer, such as u = 1, it gives way by components.
bool counts_as_whole(const TypedCondition &condition, const std::vector<RealCondition> &all,
                     const std::function<bool(const TypedCondition &)> &names_side) {
  return condition.fields_of_component.empty() || std::ranges::any_of(all, [&](const RealCondition &other) {
           const Names theirs = fields_named_in(other.typed->tree);
           return other.typed->entry != condition.entry && names_side(*other.typed) &&
                  std::ranges::all_of(fields_named_in(condition.tree),
                                      [&](const auto &field) { return contains(theirs, field); });
         });
}

// The real and the imaginary part of a condition stand or fall together.
ConditionChoices choices_on_side(const std::vector<RealCondition> &conditions, const NamedSides &sides,
                                 size_t id) {
  const auto names_side = [&](const TypedCondition &condition) -> bool {
    return sides.united(condition.sides, conditions_key)[id];
  };
  std::vector<BoundaryClaim> claims;
  std::vector<size_t> claim_of;
  const TypedCondition *last = nullptr;
  for (const auto &[typed, equation] : conditions) {
    const bool is_whole = counts_as_whole(*typed, conditions, names_side),
               is_next_component = last != nullptr && !typed->fields_of_component.empty() &&
                                   last->entry == typed->entry && last->text == typed->text;
    if (std::exchange(last, typed) != typed && !(is_whole && is_next_component))
      claims.push_back(
          {typed->sides, typed->entry, is_whole ? fields_named_in(typed->tree) : typed->fields_of_component});
    claim_of.push_back(claims.size() - 1);
  }
  ConditionChoices all;
  for (const auto &choice : BoundaryResolver(sides, std::move(claims), conditions_key).choices_on(id)) {
    all.emplace_back();
    for (size_t k = 0; k < conditions.size(); ++k)
      if (std::ranges::count(choice, claim_of[k]) > 0)
        all.back().push_back(conditions[k]);
  }
  return all;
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
  std::vector<ConditionChoices> all;
  for (size_t id = 0; id < sides.by_id.size(); ++id)
    all.push_back(choices_on_side(conditions, sides, id));
  return all;
}

void split_into_components(std::vector<TypedCondition> &conditions, const Evaluator &evaluate) {
  for (const TypedCondition &whole : std::exchange(conditions, {}))
    for (const auto &component : evaluate.components(whole.tree)) {
      TypedCondition &part = conditions.emplace_back(whole);
      part.tree = component.tree;
      if (const auto [real, imaginary] = evaluate(part.tree); part.tree != whole.tree)
        part.fields_of_component = fields_named_in(real + imaginary);
    }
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
  // m/rho = 0 says m = 0.
  const bool is_quotient = !condition.is_exact && real->operation == Operation::divide &&
                           is_zero(imaginary) && !jet_variables(real->arguments[0]).empty() &&
                           !jet_variables(real->arguments[1]).empty();
  for (const Expression part : {is_quotient ? real->arguments[0] : real, imaginary})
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
