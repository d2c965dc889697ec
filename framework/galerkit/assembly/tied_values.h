// Boundary values that depend on scalars. Such a node cannot be fixed beforehand, so its row in the system
// gives way to u - value = 0.
#pragma once

#include <galerkit/formula/formula.h>
#include <galerkit/sparse/block_matrix.h>
#include <galerkit/system/discrete_system.h>

namespace galerkit {

class TiedValues {
public:
  TiedValues(Names field_names, FieldLayout of_fields)
      : names(std::move(field_names)), layout(std::move(of_fields)) {}

  /// The value holds x, y, t and scalars as fields, but no rate. No node may be given twice.
  void add(size_t field, std::vector<Index> nodes, Expression value);
  bool empty() const { return ties.empty(); }
  bool holds(size_t field) const;
  bool is_linear() const;
  /// At the same nodes, with a function of each u - value in its place.
  TiedValues mapped(const std::function<Expression(Expression)> &of_row) const;

  /// These take a collected residual.
  void clear_rows(View residual) const;
  void replace_rows(const Instant &at, View residual);
  void replace_rows(const Instant &at, double of_u, BlockMatrix &jacobian);
  /// Sets the values whose scalars all have rates. Any other scalar may be a mere guess, and a wrong value
  /// that is put right later would leave a trace in the mass of the field.
  void impose(View values, double time, const std::vector<bool> &field_has_rate);

private:
  struct Tie {
    size_t field;
    std::vector<Index> nodes;
    Expression row;
    std::vector<size_t> held{}; // The fields in the row.
    Program program{};          // It gives the row, and then its derivative by each of those.
  };

  void add_row(size_t field, std::vector<Index> nodes, Expression row);
  std::vector<Vector> evaluate(Tie &tie, ConstView values, double time) const;

  Names names;
  FieldLayout layout;
  std::vector<Tie> ties;
};

} // namespace galerkit
