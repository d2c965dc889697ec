// An equation as every method gets it: real fields, their equations, conditions and data. It knows no mesh,
// only the number of axes and the names of sides. Each complex field is two real ones, and each complex
// equation likewise.
#pragma once

#include <galerkit/equation/scalars.h>
#include <galerkit/equation/typed_equation.h>
#include <galerkit/typed/point_sources.h>

#include <algorithm>

namespace galerkit {

struct Equation {
  /// A field is complex if its equation, its data or a condition on it would otherwise have an imaginary
  /// part. The conditions refer to those of `input`.
  Equation(const TypedEquation &input, const Evaluator &geometry);

  struct Field {
    std::string name;
    size_t typed; ///< The user's field that it is, or is a part of.
    std::optional<Formula> initial, initial_rate, exact;
    bool has_zero_mean;
    /// Final and First guess. Beside them, `initial` and `at_end` may hold fields.
    std::optional<Formula> at_end, guess;
  };
  /// The highest derivatives of a field in any equation.
  struct Orders {
    size_t in_space = 0, in_time = 0;
  };

  Names names() const;
  size_t dimension() const { return evaluate.dimension; }
  size_t hoops() const { return evaluate.hoops; } ///< See Region.
  /// Throws an InputError if it has anything that only Galerkin's method takes.
  void require_plain(const std::string &method) const;
  bool is_weak_form() const { return equations.empty(); }
  Orders orders_of(const std::string &field) const;
  /// How many conditions there must be beyond those of the fields, since scalars have no equation.
  size_t surplus_conditions() const { return std::ranges::count_if(scalars, &Scalar::awaits_condition); }
  /// Refuses an Initial rate that no u_tt asks for, or one that an evolution lacks.
  void require_initial_rates(Question question) const;

  /// f at the start, as far as Initial and Initial rate tell. The other fields and rates count as 0.
  /// A scalar has its start. One without any counts as 1, so that its terms keep their order.
  Expression at_start(Expression f) const;

  /// By how much that differs from 0, beyond the round-off of its terms.
  Expression miss_at_start(Expression f) const;

  Names typed_fields;
  std::vector<Field> fields;
  /// Equation k is dt(stored[k]) + equations[k] = sources[k], with its derivatives in space left whole.
  /// There is one for each field, unless there is a weak form. Only a dt of what is not linear or holds t is
  /// stored, since a time scheme conserves it only in that form.
  Expressions equations, stored;
  Expressions multiplied_out; ///< The left side of each, with all derivatives taken.
  Expression weak_form, stored_weak_form;
  std::vector<std::pair<Names, Formula>> boundary_weak_form;
  Formulas sources;                           ///< One for each equation.
  std::vector<TypedEquation::Origin> origins; ///< Likewise, unless there is a weak form.
  /// Terms with delta, which are on the left side of an equation and in none of the above.
  struct PointSource : PointTerm {
    std::optional<size_t> equation; ///< Nothing if the factor has its test function already.
  };
  std::vector<PointSource> point_sources;
  Stabilization stabilization;
  std::vector<RealCondition> conditions;
  std::vector<RealIntegral> integrals;
  std::vector<DerivedField> derived;
  /// All expressions above may hold these, as scalar_symbol().
  Scalars scalars;
  bool is_nonlocal = false; ///< Whether any of them holds hilbert or fractional_laplace.
  Names remarks;            ///< On how the input was taken, for the user.

private:
  void add_fields(const TypedEquation &input);
  void add_scalars(const TypedEquation &input);
  void add_scalar_equations(const TypedEquation &input);
  std::vector<Expression *> expressions();
  void require_each_scalar_fixed();
  void require_starts_of_functionals();
  void add_equations(const TypedEquation &input);
  void take_point_sources(Expression &f, const std::string &key, std::optional<size_t> equation,
                          Expression factor = 1);
  void add_conditions(const TypedEquation &input);
  void require_each_field_used() const;
  std::map<std::string, Expression> exact() const;
  Names parts_of(const std::string &typed_field) const;
  /// An integrand with test(u) for a complex u, as the sum of those for its two parts.
  Expression real_integrand(const Complex &value) const;

  Evaluator evaluate;
};

} // namespace galerkit
