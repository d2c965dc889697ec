// The unknown numbers of an equation: those that the user declares, the rate of each that has a second
// derivative in time, and one for each integral, mean and at.
#pragma once

#include <galerkit/typed/functionals.h>
#include <galerkit/typed/language.h>

#include <optional>

namespace galerkit {

/// Its row in the system says that local + functional = 0. Neither need hold the scalar itself.
struct Scalar {
  enum class Kind { typed, rate, functional };
  std::string name;
  Kind kind;
  std::optional<Formula> start{}; ///< A functional has none, since it follows from the fields.
  std::optional<Formula> exact{};
  Formula local{}; ///< In the scalars and t.
  std::optional<Functional> functional{};

  /// Whether the user gave it no equation, so that a boundary condition must take its row.
  bool awaits_condition() const { return !functional && local.constant() == 0.0; }
};

/// A functional comes after those within it.
using Scalars = std::vector<Scalar>;

Names names_of(const Scalars &scalars);
/// Their equations in lines of text. Empty if there are none.
std::string describe(const Scalars &scalars);
/// Gives each typed scalar one of the equations, where it can one that has its highest rate.
void pair_with_equations(Scalars &scalars, const Formulas &equations);
/// Gives a scalar {W_t} for each W_tt in the expressions, which then have it in place of W_t.
Scalars unfold_second_rates(const std::vector<TypedScalar> &typed,
                            const std::vector<Expression *> &expressions);

} // namespace galerkit
