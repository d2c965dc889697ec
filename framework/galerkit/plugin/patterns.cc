#include <galerkit/plugin/patterns.h>

#include <galerkit/base/errors.h>
#include <galerkit/input/parameter_file.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Pattern<double> number_where(const std::string &description, const std::function<bool(double)> &fits) {
  return {description,
          [=](Reading &reading) {
            const double value = reading.number(reading.text);
            if (!fits(value))
              throw InputError(fmt::format("expected {} but found {}", description, reading.text));
            return value;
          },
          ValueKind::number};
}

} // namespace

double Reading::number(const std::string &part) const {
  if (!parse_formula(part, {}, constants, 0, {.symbols = symbols}).constant())
    throw InputError("this key takes a fixed number, and cannot follow a constant that varies");
  return parse_number(part, constants);
}

Formula Reading::formula(const std::string &part, const Names &variables, const Vocabulary &vocabulary) {
  Vocabulary words = vocabulary;
  words.symbols = symbols;
  words.start_time = start_time;
  words.of_names["data"] = [&](const Names &arguments) {
    return substitute(references.data.emplace_back(read_data(arguments, folder, variables)).value,
                      {{"t", variable("t") + start_time}});
  };
  words.of_names["inside"] = [&](const Names &arguments) {
    if (arguments.size() != 1 || !contains(variables, "y"))
      throw InputError(
          "inside takes the name of one physical surface, and needs a formula in x and y on a Gmsh mesh");
    return looked_up(references.surfaces.emplace_back(std::make_shared<Surface>(unquoted(arguments[0]))));
  };
  return formulas.emplace_back(parse_formula(part, variables, constants, formulas.size(), words), key);
}

Names Reading::sides(const std::string &list) {
  Names names = split(list, ',');
  std::ranges::transform(names, names.begin(), unquoted);
  references.sides.insert(references.sides.end(), names.begin(), names.end());
  return names;
}

Pattern<double> real(double least, double most) {
  const std::string range = std::isfinite(most)    ? fmt::format(" from {} to {}", least, most)
                            : std::isfinite(least) ? fmt::format(" of at least {}", least)
                                                   : "";
  return number_where("a number" + range, [=](double value) { return value >= least && value <= most; });
}

Pattern<double> positive() {
  return number_where("a number above 0", [](double value) { return value > 0; });
}

Pattern<size_t> integer(size_t least, size_t most) {
  const auto number =
      number_where(fmt::format("a whole number from {} to {}", least, most), [=](double value) {
        return value >= to_real(least) && value <= to_real(most) && value == std::round(value);
      });
  return {number.description, [=](Reading &reading) { return static_cast<size_t>(number.read(reading)); },
          number.kind};
}

Pattern<std::string> identifier() {
  return {"a name", [](Reading &reading) {
            if (!is_identifier(reading.text) || is_function(reading.text) ||
                contains({"x", "y", "t", "i", "pi"}, reading.text))
              throw InputError(
                  fmt::format("expected one name without a meaning of its own, but found {}", reading.text));
            return reading.text;
          }};
}

Pattern<bool> boolean() {
  return {"true or false", [](Reading &reading) {
            const bool value = contains({"true", "yes", "on"}, lowercase(reading.text));
            if (!value && !contains({"false", "no", "off"}, lowercase(reading.text)))
              throw InputError(fmt::format("expected true or false but found {}", reading.text));
            reading.text = value ? "true" : "false";
            return value;
          }};
}

Pattern<std::optional<bool>> boolean_or_automatic() {
  return {"true, false or automatic", [](Reading &reading) -> std::optional<bool> {
            if (!contains({"true", "yes", "on", "false", "no", "off"}, lowercase(reading.text))) {
              choice({"true", "false", "automatic"}).read(reading);
              return {};
            }
            return boolean().read(reading);
          }};
}

Pattern<std::string> choice(const Names &options) {
  return {"one of " + joined(options), [=](Reading &reading) {
            for (const auto &option : options)
              if (folded(option) == folded(reading.text))
                return reading.text = option;
            throw InputError(fmt::format("expected one of {} but found {}{}", joined(options), reading.text,
                                         hint_at_nearest(reading.text, options)));
          }};
}

Pattern<std::filesystem::path> path() {
  return {"a path, relative to the file that gives it",
          [](Reading &reading) {
            auto whole = std::filesystem::absolute(reading.folder / reading.text);
            reading.text = whole.string();
            return whole;
          },
          ValueKind::file};
}

size_t colon_after_sides(const std::string &entry) {
  const std::string signs = with_quotes_masked(entry);
  return signs.find(':') < signs.find('?') ? signs.find(':') : std::string::npos;
}

Pattern<Names> side_names() {
  return {"sides such as left, top", [](Reading &reading) { return reading.sides(reading.text); }};
}

Pattern<Formula> formula(const Names &variables) {
  return {"a formula in " + joined(variables),
          [=](Reading &reading) { return reading.formula(reading.text, variables); }};
}

Pattern<Formulas> formulas(const Names &variables) {
  return {"formulas in " + joined(variables) + ", separated by ;", [=](Reading &reading) {
            Formulas result;
            for (const auto &part : split(reading.text, ';'))
              result.push_back(reading.formula(part, variables));
            return result;
          }};
}

Pattern<std::vector<Vector>> number_rows(const std::string &description) {
  return {description, [](Reading &reading) {
            std::vector<Vector> rows;
            for (const auto &row : split(reading.text, ';')) {
              rows.emplace_back();
              for (const auto &part : split(row, ','))
                rows.back().push_back(reading.number(part));
            }
            return rows;
          }};
}

} // namespace galerkit
