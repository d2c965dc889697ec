// Turns the conditions on one side into boundary values and boundary integrals of a weak form.
//
// The equation with the test function v has the flux G, the factor of grad v. Integrating it by parts
// left out -(G . n) v on the boundary, so a side with no condition has G . n = 0. Each equation takes one
// condition on a side:
//
//   a value of its field     fixes that field, and drops the equation there
//   one with u_n             is solved for u_n, which goes into -(G . n) v
//   one with G . n itself    is solved for that
//   one on two fields        is for both their equations; see combination.h
#pragma once

#include <galerkit/galerkin/combination.h>
#include <galerkit/galerkin/variational_problem.h>
#include <galerkit/typed/conditions.h>

#include <list>

namespace galerkit {

/// The conditions do not fit the equations in number or in kind.
class Mismatch : public InputError {
public:
  explicit Mismatch(const std::string &message) : InputError(conditions_key, message) {}
};

/// What became of the equations on one side.
struct SideReport {
  enum class Fate {
    replaced,   ///< By the value of its field.
    given_flux, ///< A condition gives its flux.
    no_flux,    ///< Its flux is assumed to vanish.
    untouched   ///< It has no flux.
  };
  size_t id;
  std::vector<RealCondition> in_force;
  std::vector<Fate> fates; ///< By the field that tests the equation.
  Expressions fluxes;      ///< Likewise: the part along the normal.
  size_t normal_derivatives_from_solution;
  Names without_flux_along{}; ///< The fields of a Combination that has no second condition.
};

class SideConditions {
public:
  /// Throws a Mismatch, or another InputError for a condition that no equation could take.
  SideConditions(const VariationalProblem &of_form, size_t boundary_id,
                 const std::vector<RealCondition> &conditions);

  struct Value {
    size_t field;
    Expression value;
    bool is_slope;
    size_t entry;
  };
  std::vector<Value> values;
  std::list<Combination> combinations;
  Expression integrand = 0; ///< Without those of the combinations.
  /// What holds there, for people.
  std::string description() const;
  SideReport report() const;

private:
  Expression normal_flux(size_t equation) const;
  Expression with_normal_part(Expression f, const std::map<size_t, Expression> &normal_derivatives) const;
  std::vector<size_t> fields_in_flux(size_t equation) const;
  std::vector<size_t> normal_derivatives_in(Expression f) const;
  Expression with_normal_symbols(Expression f) const;
  bool is_flux_of(size_t equation, Expression condition) const;
  void use_normal_if_straight();
  Expression across_side(Expression equation) const;
  std::optional<Expression> given_value(const std::string &field) const;
  Expression with_curvature_across(Expression equation) const;
  Expression prepared(const RealCondition &condition) const;
  void add_value(const RealCondition &condition, Expression equation);
  void add_flux(const RealCondition &condition, Expression equation);
  void add_combination(const RealCondition &condition, Expression equation);
  void complete_combinations();
  bool add_own_flux(const RealCondition &condition);
  Expression in_gradients(const RealCondition &condition) const;
  Expression given_flux(size_t equation) const;
  void require_needed(const Value &value) const;
  void require_no_multiplier(const Value &value) const;
  void complete_fluxes();
  bool is_fixed(size_t field) const;
  [[noreturn]] void refuse(const RealCondition &condition, const std::string &cause) const;

  const VariationalProblem &form;
  Names fields;
  size_t dimension, id;
  std::vector<RealCondition> in_force;
  std::string side;
  std::array<Expression, 2> n;
  Expression on_cells;
  std::map<size_t, Expression> solved;     // u_n by field.
  std::map<size_t, Expression> own_fluxes; // By equation, where a condition gives one as a whole.
  std::vector<bool> has_flux_condition;    // By equation.
  Names given;
};

/// Throws the Mismatch of the last choice if the equations take none.
SideConditions first_that_fits(const VariationalProblem &form, size_t boundary_id,
                               const ConditionChoices &choices);

} // namespace galerkit
