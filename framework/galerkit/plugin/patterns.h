// Patterns say what a parameter accepts and turn its text into a value.
#pragma once

#include <algorithm>
#include <galerkit/data/sources.h>
#include <galerkit/formula/formula.h>
#include <galerkit/formula/parser.h>

#include <filesystem>
#include <utility>

namespace galerkit {

template <class Value> struct Pattern;

/// What a value refers to outside the parameter file.
struct References {
  std::vector<DataSource> data;
  std::vector<std::shared_ptr<Surface>> surfaces;
  Names sides;
  std::vector<Vector> points; ///< Where the mesh should have a vertex.
};

/// What a pattern may draw on while it reads one value.
struct Reading {
  std::string key;
  std::string text; ///< A pattern may put its standard spelling here.
  std::filesystem::path folder;
  const Constants &constants;
  Formulas formulas; ///< Those read so far.
  References references{};
  ConstantSymbols symbols{}; ///< The constants that are not folded into numbers.
  /// Time/Start. The clock of a problem begins at 0, so a formula's t is that much more.
  double start_time = 0;

  double number(const std::string &part) const;
  Formula formula(const std::string &part, const Names &variables, const Vocabulary &vocabulary = {});
  /// Names separated by commas. One in quotes may hold any sign.
  Names sides(const std::string &list);
  /// Reads a part of the text by another pattern.
  template <class Value> Value part(const Pattern<Value> &pattern, const std::string &piece) {
    std::string whole = std::exchange(text, trimmed(piece));
    Value value = pattern.read(*this);
    text = std::move(whole);
    return value;
  }
};

/// What the rest of a run may do with a key's text, whoever declared the key.
enum class ValueKind { other, number, file };

template <class Value> struct Pattern {
  std::string description;
  /// Throws an InputError that gives the cause. The key and the line are added by the caller.
  std::function<Value(Reading &)> read;
  ValueKind kind = ValueKind::other;
};

/// Every number may be a constant formula such as 2*pi.
Pattern<double> real(double least = -infinity, double most = infinity);
Pattern<double> positive();
Pattern<size_t> integer(size_t least, size_t most);
/// A name that a formula could use.
Pattern<std::string> identifier();
Pattern<bool> boolean();
/// Nothing for "automatic".
Pattern<std::optional<bool>> boolean_or_automatic();
Pattern<std::string> choice(const Names &options);
/// The same for an enum, whose values are in the order of the options.
template <class Enum> Pattern<Enum> choice_of(const Names &options) {
  const auto word = choice(options);
  return {word.description, [=](Reading &reading) {
            return static_cast<Enum>(std::ranges::find(options, word.read(reading)) - options.begin());
          }};
}
Pattern<std::filesystem::path> path();
/// Names of sides, separated by commas.
Pattern<Names> side_names();
/// Where the colon of "SIDES: TEXT" is, or npos. One after a question mark belongs to a formula.
size_t colon_after_sides(const std::string &entry);
Pattern<Formula> formula(const Names &variables);
/// Separated by semicolons.
Pattern<Formulas> formulas(const Names &variables);
/// Values of one pattern, separated by semicolons.
template <class Value> Pattern<std::vector<Value>> list_of(const Pattern<Value> &each) {
  return {each.description + ", or several separated by ;",
          [each](Reading &reading) {
            std::vector<Value> values;
            for (const auto &piece : split(reading.text, ';'))
              values.push_back(reading.part(each, piece));
            return values;
          },
          each.kind == ValueKind::number ? each.kind : ValueKind::other};
}
/// Rows separated by semicolons, of numbers separated by commas.
Pattern<std::vector<Vector>> number_rows(const std::string &description);

} // namespace galerkit
