// The current solution of a weak form, for the plugin to take its own numbers from.
#pragma once

#include <galerkit/formula/notation.h>
#include <galerkit/galerkin/variational_problem.h>
#include <galerkit/plugin/parameters.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

class Solution {
public:
  Solution(const WeakSystem &of_system, const Vector &vector, const Parameters &keys)
      : system(of_system), values(vector), parameters(keys) {}

  /// A field, for use in densities.
  FieldSymbol operator[](const std::string &field) const {
    return FieldSymbol(system.names[index_of(field)]);
  }
  /// That of the first field, or of a named one.
  const Space &space() const { return system.layout.space(0); }
  const Space &space(const std::string &field) const { return *shared_space(field); }
  const std::shared_ptr<const Space> &shared_space(const std::string &field) const {
    return system.layout.spaces[index_of(field)];
  }
  ConstView nodal(const std::string &field) const {
    return system.layout.field(ConstView(values), index_of(field));
  }

  /// The integral of an expression in the fields, their derivatives in space, x, y and t.
  double integral(Expression density);
  /// The same from text, such as "Kappa*u_x^2".
  /// It may use Constants, and the plugin's keys by their last names.
  double integral(const std::string &density);
  /// Over a named side, or a part of the boundary. The density may use normal(axis).
  double integral_on(const std::string &side, Expression density) {
    return integral_on(space().mesh->side(side, ""), density);
  }
  double integral_on(const BoundaryPart &part, Expression density);
  /// Over each of this rank's cells.
  Vector cell_integrals(Expression density);
  /// Shows the values of some expressions at the quadrature points of this rank, a batch of cells at a time.
  void visit_points(const Expressions &wanted,
                    const std::function<void(const Batch &, const std::vector<Vector> &)> &visit);

  Fields fields(const std::vector<VariationalProblem::Shown> &shown) const;
  /// Those, and then the derived ones. These follow `clock`.
  Fields fields(const std::vector<VariationalProblem::Shown> &shown, const std::vector<DerivedField> &derived,
                const double &clock) const;
  /// error_h1.FIELD, and on C1 elements error_h2.FIELD: the seminorms of the error.
  Numbers derivative_errors(const std::vector<VariationalProblem::Shown> &shown) const;

  double time = 0;

private:
  struct Compiled {
    std::vector<std::shared_ptr<Quadrature>> quadratures;
    std::vector<Integrands> integrands;
  };
  size_t index_of(const std::string &field) const;
  /// An empty part stands for the cells.
  std::vector<Integrands> &compiled(const BoundaryPart &part, Expression density);

  const WeakSystem &system;
  const Vector &values;
  const Parameters &parameters;
  std::map<std::string, Expression> parsed;
  std::map<std::pair<BoundaryPart, const Node *>, Compiled> all_compiled;
  std::map<std::vector<const Node *>, Compiled> visited;
  // Richer than the system's: with first and with second derivatives.
  std::array<std::shared_ptr<Quadrature>, 2> richer;
};

} // namespace galerkit
