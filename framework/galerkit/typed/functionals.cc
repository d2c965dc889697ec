#include <galerkit/typed/functionals.h>

#include <galerkit/formula/printer.h>
#include <galerkit/input/text_file.h>
#include <galerkit/typed/language.h>

#include <algorithm>
#include <cmath>
#include <fmt/format.h>

namespace galerkit {

namespace {

// The sides are an argument in the tree: a variable with their list in its name.
constexpr std::string_view sides_prefix = "sides ";

Functional functional_of(Expression part, const Expressions &of, const std::string &key) {
  Functional found{.density = {of[0], key}, .is_mean = is_operator(part, "mean")};
  for (const Expression place : std::span(of).subspan(1))
    if (is_operator(part, "at"))
      found.point.push_back(place->value);
    else
      std::ranges::transform(split(place->name.substr(sides_prefix.size()), ','),
                             std::back_inserter(found.sides), unquoted);
  return found;
}

Expression checked_functional(const std::string &word, const Expressions &of) {
  std::vector<Functional> inner;
  if ((word == "at" || of.size() == 1) && needs_normal(with_functionals_named(of[0], inner)))
    throw InputError(
        word +
        " has no normal here; name a side, as in integral(u_n, right), or write a derivative such as u_x");
  if (std::ranges::any_of(in_order({of[0]}), [](Expression part) { return is_operator(part, "delta"); }))
    throw InputError(word + " takes no delta; write at(f, x) for a value at a point");
  if (has_symbol(of[0], SymbolRole::test))
    throw InputError(word + " takes no test function; multiply by that outside");
  for (const Expression place : std::span(of).subspan(1))
    if (word == "at" && !std::isfinite(place.constant().value_or(not_a_number)))
      throw InputError("the point of at(...) must be a fixed number, and not " + printed(place) +
                       "; for a point that moves, change the coordinates so that it stays");
  return with_operator(word, of);
}

} // namespace

std::string Functional::text() const {
  Names arguments{printed(density)};
  arguments.insert(arguments.end(), sides.begin(), sides.end());
  for (const double coordinate : point)
    arguments.push_back(printed(coordinate));
  return word() + "(" + joined(arguments) + ")";
}

void add_functionals(Vocabulary &words, Reading &reading) {
  const auto sides = [&reading](const std::string &list) {
    reading.sides(list);
    return variable(std::string(sides_prefix) + trimmed(list));
  };
  const auto applying = [](const std::string &word) {
    return [word](const Expressions &of) { return checked_functional(word, of); };
  };
  for (const char *word : {"integral", "mean"})
    words.operators[word] = {
        .arguments = 1, .apply = applying(word), .optional_arguments = 1, .of_list = sides};
  words.operators["at"] = {.arguments = 2, .apply = applying("at"), .optional_arguments = 1};
}

bool is_functional(Expression part) {
  return is_operator(part, "integral") || is_operator(part, "mean") || is_operator(part, "at");
}

Formula with_functionals_named(const Formula &tree, std::vector<Functional> &known) {
  const auto rule = [&](Expression part, const Expressions &of) {
    if (!is_functional(part))
      return of == part->arguments ? part : combine(part->operation, of, part->function);
    const Functional found = functional_of(part, of, tree.key);
    const size_t k = std::ranges::find_if(known,
                                          [&](const Functional &other) {
                                            return other.density == found.density &&
                                                   other.sides == found.sides && other.point == found.point &&
                                                   other.is_mean == found.is_mean;
                                          }) -
                     known.begin();
    if (k == known.size())
      known.push_back(found);
    return scalar_symbol(name_of_functional(known, k));
  };
  return {rewrite(tree, rule), tree.key};
}

std::string name_of_functional(const std::vector<Functional> &known, size_t k) {
  return fmt::format("{{{}{}}}", known[k].word(), k + 1);
}

} // namespace galerkit
