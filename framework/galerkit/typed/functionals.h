// Numbers that a formula takes from the whole solution: integral(f), mean(f) and at(f, x).
#pragma once

#include <galerkit/formula/parser.h>
#include <galerkit/plugin/patterns.h>

namespace galerkit {

struct Functional {
  Formula density;
  Names sides{};  ///< Over which it is integrated. None for the whole domain.
  Vector point{}; ///< Unless it is empty, the density is taken there and not integrated.
  bool is_mean = false;

  /// "integral", "mean" or "at".
  std::string word() const { return !point.empty() ? "at" : is_mean ? "mean" : "integral"; }
  /// As it is typed.
  std::string text() const;
};

/// Adds the three words. They count only before a parenthesis, so they may be names as well.
void add_functionals(Vocabulary &words, Reading &reading);
bool is_functional(Expression part);

/// Puts a scalar in place of each functional. Those that are not `known` yet are added, the inner ones first.
Formula with_functionals_named(const Formula &tree, std::vector<Functional> &known);
/// Of the scalar for known[k]. It holds no number of the formula, so all runs of a sweep have the same.
std::string name_of_functional(const std::vector<Functional> &known, size_t k);

} // namespace galerkit
