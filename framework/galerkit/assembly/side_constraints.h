// Conditions a . u = g on sides that no node can take as a fixed value: those on two fields, as on a slip
// wall, and those that hold the normal. They hold weakly,
//
//   C(v) = integral of (a . u - g) (a . v)/|a|^2 = 0,
//
// and at each node one row of C takes the place of a row of the equations. The other row of a pair is the
// combination of its two equations whose flux is known. At a corner both conditions hold.
#pragma once

#include <galerkit/system/discrete_system.h>

namespace galerkit {

class WeakSystem;

struct SideConstraint {
  BoundaryPart where;
  std::vector<size_t> fields; ///< One or two, which share a space.
  Expression equation;        ///< a . u - g
  Expressions kept{};         ///< For two fields: the weights of their equations in the row that stays.
};

class ConstrainedRows {
public:
  ConstrainedRows() = default;
  /// The system has its fixed values already.
  ConstrainedRows(const WeakSystem &system, const std::vector<SideConstraint> &constraints);

  bool empty() const { return !conditions; }
  bool holds(size_t field) const;
  /// The same rows, with a function of each integrand of C in its place.
  ConstrainedRows mapped(const std::function<Expression(Expression)> &of_integrand) const;

  /// This takes a collected residual.
  void replace_rows(const Instant &at, View residual) const;
  void replace_rows(const Instant &at, const JacobianWeights &weights, BlockMatrix &jacobian) const;

private:
  /// A single field is its own second one.
  using Pair = std::array<size_t, 2>;
  /// The new row of each field, from the rows of the equations and of C.
  struct NodeRows {
    Pair fields;
    Index node;
    std::array<Point, 2> of_equations{Point{1, 0}, Point{0, 1}}, of_conditions{};
  };
  void add_rows(const WeakSystem &system, Pair fields, const std::vector<SideConstraint> &constraints);

  std::vector<Pair> pairs;
  std::vector<NodeRows> rows;
  std::shared_ptr<WeakSystem> conditions;
};

} // namespace galerkit
