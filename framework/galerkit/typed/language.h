// The language of typed equations: fields with their derivatives, differential operators, complex numbers,
// and named parts. Reading gives a tree in which the operators still stand.
// typed/evaluation.h carries them out.
#pragma once

#include <galerkit/formula/functions.h>
#include <galerkit/formula/symbols.h>
#include <galerkit/plugin/parameters.h>

namespace galerkit {

/// The node of an operator by its name in formulas, such as "grad".
Expression with_operator(const std::string &name, const Expressions &arguments);
bool is_operator(Expression part, const std::string &name);

inline Expression imaginary_unit() { return variable("imaginary unit"); }
inline Expression identity_symbol() { return variable("identity matrix"); }
inline Expression normal_vector() { return with_operator("normal", {normal(0)}); }

/// An unknown number, with its first guess or its start.
struct TypedScalar {
  std::string name;
  Formula start;
  std::optional<Formula> start_rate{}, exact{};
};

/// Whether a run may have a result of this name, whatever its equation.
bool is_usual_result(const std::string &name);

struct Language {
  enum class Place { cell, boundary };

  /// Throws an InputError that shows the position of a fault.
  Formula read(Reading &reading, const std::string &text, Place place = Place::cell) const;
  /// Reads "left = right" as left - right.
  Formula read_equation(Reading &reading, const std::string &text, Place place = Place::cell) const;

  /// "a, b" for `fields`, and "k = 1 + u; q = k*grad(u)" for `definitions`.
  Pattern<Names> field_names();
  Pattern<bool> named_parts();
  /// "c = 0.5, W = 1, W_t = 0" for `scalars`.
  Pattern<std::vector<TypedScalar>> scalars_with_starts();

  /// A field called y gets another name in expressions, where y is the second axis.
  static inline const std::string field_y = "\U0001D466";
  static std::string as_typed(const std::string &field) { return field == field_y ? "y" : field; }
  static std::string in_expressions(const std::string &field) { return field == "y" ? field_y : field; }

  Names fields{"u"}, scalars;
  bool has_functionals = false; ///< Whether it knows integral, mean and at.
  /// The keys whose formulas may hold delta.
  Names keys_with_point_sources;
  std::map<std::string, Expression> definitions;
  /// If set, its keys are known by their last names, such as Kappa.
  const Parameters *keys = nullptr;
  /// Each derivative that has been read, even if a factor 0 then removed it.
  mutable Expressions derivatives_read;

private:
  Vocabulary vocabulary() const;
  void require_free(const std::string &name, const Reading &reading) const;
};

/// The value of each key of the Equation subsection that is one formula or one number,
/// by its last name without spaces.
std::map<std::string, Expression> values_of_keys(const Parameters &parameters);

/// The two sides of an equation, or one text if it has no equals sign. Comparisons such as <= do not count.
Names sides_of_equation(const std::string &text);

} // namespace galerkit
