#include <galerkit/typed/language.h>

#include <galerkit/base/limits.h>
#include <galerkit/formula/notation.h>
#include <galerkit/typed/functionals.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

const std::map<std::string, size_t> argument_counts{{"dx", 1},   {"dy", 1},      {"dt", 1},   {"grad", 1},
                                                    {"div", 1},  {"laplace", 1}, {"dot", 2},  {"vector", 2},
                                                    {"real", 1}, {"imag", 1},    {"conj", 1}, {"abs", 1}};

// With their least and most arguments. These count only before a parenthesis, so they may be names as well.
const std::map<std::string, std::array<size_t, 2>> tensor_operators{
    {"vector", {1, 3}}, {"matrix", {1, 9}}, {"sym", {1, 1}},     {"transpose", {1, 1}},
    {"trace", {1, 1}},  {"det", {1, 1}},    {"inverse", {1, 1}}, {"curl", {1, 1}},
    {"outer", {2, 2}},  {"ddot", {2, 2}},   {"hilbert", {1, 1}}, {"fractional_laplace", {2, 2}}};

// Not "abs" itself, whose square expressions take to be that of its argument.
const Function &function_of(const std::string &name) {
  static std::map<std::string, Function> all;
  return all
      .try_emplace(name, Function{name == "abs" ? "modulus" : name, [](double) { return not_a_number; },
                                  [](Expression) { return Expression(not_a_number); }})
      .first->second;
}

std::optional<Expression> derivative_named(const std::string &name, const Names &fields) {
  const auto bar = name.rfind('_');
  if (bar == std::string::npos || bar + 1 == name.size() || !contains(fields, name.substr(0, bar)))
    return {};
  const std::string field = name.substr(0, bar), suffix = name.substr(bar + 1);
  if (suffix == "n")
    return normal_derivative(field);
  const auto count = [&](char axis) { return static_cast<size_t>(std::ranges::count(suffix, axis)); };
  const JetVariable jet{field, count('x'), count('y'), count('t')};
  if (jet.order_in_space() + jet.t != suffix.size())
    return {};
  if (jet.order_in_space() > limits::derivatives_in_space || jet.t > limits::derivatives_in_time)
    throw InputError(fmt::format(
        "{} is past the limit of {} derivatives in space and {} in time; add a field for a lower one", name,
        limits::derivatives_in_space, limits::derivatives_in_time));
  return jet.expression();
}

// U_t, U_x or U_n of a definition U.
std::optional<Expression> derivative_of_definition(const std::string &name,
                                                   const std::map<std::string, Expression> &definitions) {
  const size_t bar = std::min(name.rfind('_'), name.size());
  const auto found = definitions.find(name.substr(0, bar));
  std::string suffix = name.substr(std::min(bar + 1, name.size()));
  if (found != definitions.end() && suffix == "n")
    return with_operator("dot", {normal_vector(), with_operator("grad", {found->second})});
  if (found == definitions.end() || suffix.empty() || suffix.find_first_not_of("xyt") != std::string::npos)
    return {};
  std::ranges::sort(suffix); // The time first, so that a divergence stays one.
  Expression value = found->second;
  for (const char axis : suffix)
    value = with_operator(std::string("d") + axis, {value});
  return value;
}

Expression test_of(Expression tested, const Names &fields) {
  if (is_operator(tested, "vector")) {
    Expressions tests;
    for (const Expression component : tested->arguments)
      tests.push_back(component.constant() == 0.0 ? component : test_of(component, fields));
    return with_operator("vector", tests);
  }
  if (!contains(fields, tested->name))
    throw InputError(
        "test(...) takes the name of a field, or a vector of fields; for a derivative write dx(test(u))");
  return test_function(tested->name);
}

} // namespace

Expression with_operator(const std::string &name, const Expressions &arguments) {
  return unevaluated(function_of(name), arguments);
}

bool is_operator(Expression part, const std::string &name) { return part->function == &function_of(name); }

std::map<std::string, Expression> values_of_keys(const Parameters &parameters) {
  std::map<std::string, Expression> values;
  for (const auto &entry : parameters.all()) {
    const std::string name = replaced(entry.key.substr(entry.key.rfind('/') + 1), " ", "");
    if (!entry.key.starts_with("Equation/") || entry.text.empty() || parameters.constants().contains(name))
      continue;
    if (entry.formulas.size() == 1)
      values[name] = entry.formulas[0];
    else if (entry.kind == ValueKind::number && split(entry.text, ';').size() == 1)
      values[name] = parameters.number(entry.key);
  }
  return values;
}

Names sides_of_equation(const std::string &text) {
  const std::string signs = with_quotes_masked(text);
  Names sides{""};
  for (size_t k = 0; k < text.size(); ++k)
    if (signs[k] == '=' && text[k + 1] != '=' &&
        (k == 0 || std::string_view("<>=!").find(text[k - 1]) == std::string_view::npos))
      sides.emplace_back();
    else
      sides.back() += text[k];
  std::ranges::transform(sides, sides.begin(), trimmed);
  return sides;
}

bool is_usual_result(const std::string &name) {
  return contains({"time", "step", "steps", "rejected_steps", "unknowns", "iterations"}, name);
}

Vocabulary Language::vocabulary() const {
  auto named = keys != nullptr ? values_of_keys(*keys) : definitions;
  Vocabulary words;
  for (const auto &field : fields)
    words.examples.insert(words.examples.end(), {as_typed(field), as_typed(field) + "_x"});
  for (const auto &entry : named)
    words.examples.push_back(entry.first);
  for (const auto &scalar : scalars) {
    words.examples.push_back(scalar);
    named.insert({{scalar, scalar_symbol(scalar)},
                  {scalar + "_t", scalar_symbol(scalar, 1)},
                  {scalar + "_tt", scalar_symbol(scalar, 2)}});
  }
  named.insert({{"i", imaginary_unit()},
                {"n_x", normal(0)},
                {"n_y", normal(1)},
                {"n", normal_vector()},
                {"identity", identity_symbol()},
                {"cell_size", cell_size()}});
  words.name = [this, named](const std::string &name) -> std::optional<Expression> {
    const size_t bar = std::min(name.rfind('_'), name.size());
    if (contains(fields, in_expressions(name)))
      return variable(in_expressions(name));
    if (const auto derivative =
            derivative_named(in_expressions(name.substr(0, bar)) + name.substr(bar), fields))
      return derivatives_read.emplace_back(*derivative);
    return named.contains(name) ? named.at(name) : derivative_of_definition(name, definitions);
  };
  for (const auto &[name, count] : argument_counts)
    words.operators[name] = {count, [this, called = name](const Expressions &of) {
                               if (contains({"dx", "dy", "grad", "div", "laplace"}, called))
                                 derivatives_read.push_back(with_operator(called, of));
                               return called == "abs" && of[0].constant() ? abs(of[0])
                                                                          : with_operator(called, of);
                             }};
  for (const auto &[name, counts] : tensor_operators)
    words.operators[name] = {counts[0],
                             [called = name](const Expressions &of) { return with_operator(called, of); },
                             counts[1] - counts[0]};
  words.operators["test"] = {1, [this](const Expressions &of) { return test_of(of[0], fields); }};
  return words;
}

Formula Language::read(Reading &reading, const std::string &text, Place place) const {
  Vocabulary words = vocabulary();
  if (has_functionals)
    add_functionals(words, reading);
  if (!keys_with_point_sources.empty())
    words.operators["delta"] = {1, [](const Expressions &of) { return with_operator("delta", of); }, 1};
  Formula tree =
      reading.formula(text, contains(fields, field_y) ? Names{"x", "t"} : Names{"x", "y", "t"}, words);
  if (std::vector<Functional> apart;
      place == Place::cell && needs_normal(with_functionals_named(tree, apart)))
    throw InputError(
        "the normal and u_n have a meaning only on the boundary; here write a derivative such as u_x" +
        std::string(std::ranges::count(in_order({tree}), normal_vector()) > 0 ? ", or define n in Constants"
                                                                              : ""));
  if (!contains(keys_with_point_sources, reading.key) &&
      std::ranges::any_of(in_order({tree}), [](Expression part) { return is_operator(part, "delta"); }))
    throw InputError(
        "delta is a source in an equation; here write a narrow Gaussian, or at(f, x) for a value at a point");
  return tree;
}

Formula Language::read_equation(Reading &reading, const std::string &text, Place place) const {
  const Names sides = sides_of_equation(text);
  if (sides.size() != 2)
    throw InputError(fmt::format(
        "expected LEFT = RIGHT but found '{}'{}", text.substr(0, longest_quoted_line),
        place == Place::cell ? " (equations are separated by ;)"
                             : " (conditions are separated by commas, and a decimal number takes a point)"));
  const Formula left = read(reading, sides[0], place);
  return {left - read(reading, sides[1], place), reading.key};
}

void Language::require_free(const std::string &name, const Reading &reading) const {
  if (!is_identifier(name))
    throw InputError(fmt::format("expected a name of letters, digits and _ but found '{}'",
                                 name.substr(0, longest_quoted_line)));
  const std::string ending = name.substr(std::min(name.rfind('_'), name.size()));
  const bool looks_derived = (ending.size() > 1 && ending.find_first_not_of("_xyt") == std::string::npos) ||
                             contains({"_n", "_real", "_imag", "_error"}, ending) ||
                             field_behind(name) != name;
  if (looks_derived || contains({"x", "y", "t", "pi", "test", "exact", "free"}, name) || is_function(name) ||
      argument_counts.contains(name) || reading.constants.contains(name) || contains(fields, name) ||
      definitions.contains(name) || contains(scalars, name))
    throw InputError(fmt::format("{} is defined twice or has a meaning already; choose another name", name));
}

Pattern<Names> Language::field_names() {
  return {"names separated by commas", [this](Reading &reading) {
            fields.clear();
            for (const auto &name : split(reading.text, ',')) {
              if (name != "y" || contains(fields, field_y) || reading.constants.contains(name))
                require_free(name, reading);
              fields.push_back(in_expressions(name));
              if (fields.size() > limits::fields)
                throw InputError(fmt::format("the limit is {} fields", limits::fields));
            }
            return fields;
          }};
}

Pattern<bool> Language::named_parts() {
  return {"a list such as k = 1 + u; q = k*grad(u)", [this](Reading &reading) {
            for (const auto &part : split(reading.text, ';')) {
              const Names sides = sides_of_equation(part);
              if (sides.size() != 2)
                throw InputError(
                    fmt::format("expected NAME = FORMULA but found '{}' (definitions are separated by ;)",
                                part.substr(0, longest_quoted_line)));
              require_free(sides[0], reading);
              const Expression value = read(reading, sides[1], Place::boundary);
              definitions[sides[0]] = value;
            }
            return true;
          }};
}

Pattern<std::vector<TypedScalar>> Language::scalars_with_starts() {
  return {"a list such as c = 0.5, W = 1", [this](Reading &reading) {
            std::vector<TypedScalar> all;
            scalars.clear();
            for (const auto &part : split(reading.text, ',')) {
              const Names sides = sides_of_equation(part);
              if (sides.size() != 2)
                throw InputError(fmt::format("expected NAME = NUMBER, with a first guess or a start, but "
                                             "found '{}' (scalars are separated by commas)",
                                             part.substr(0, longest_quoted_line)));
              const std::string &name = sides[0];
              const Formula start = reading.formula(sides[1], {});
              if (!std::isfinite(with_constants_folded(start).constant().value_or(not_a_number)))
                throw InputError("the start of " + name + " must be a finite number");
              const auto owner =
                  std::ranges::find(all, name, [](const TypedScalar &scalar) { return scalar.name + "_t"; });
              if (owner != all.end() && !owner->start_rate) {
                owner->start_rate = start;
                continue;
              }
              require_free(name, reading);
              if (is_usual_result(name) || name == "linear_iterations")
                throw InputError(name + " is a result already; choose another name");
              scalars.push_back(name);
              all.push_back({name, start});
            }
            return all;
          }};
}

} // namespace galerkit
