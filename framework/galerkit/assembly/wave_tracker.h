// What a stabilization needs to know of the neighbourhood of each cell: how fast the waves are there, and a
// switch from 0, where the solution is smooth, to 1 at a jump.
//
// The switch is made from how much the slope jumps between cells, times the distance between nodes, over the
// range of the field. That has no unit, and on a smooth solution it is as small as the error. A step takes
// all this from its start, so Newton's method sees fixed coefficients and a run has no more state.
#pragma once

#include <galerkit/assembly/integrands.h>
#include <galerkit/formula/linear.h>

namespace galerkit {

/// Fields that carry one another along, and so share a viscosity.
struct CarriedFields {
  /// Variables for the fastest wave nearby along an axis, each with the formula of that speed.
  std::vector<std::pair<Expression, Expression>> speeds_nearby;
  std::optional<Expression> switch_variable;
  std::vector<size_t> fields;
  Expression speed, cells_per_time; ///< Of the fastest wave.
  ExpressionRows couplings;         ///< How fast a slope of each field changes each other one.
};

class WaveTracker {
public:
  /// Gives the quadrature their variables. Switches start at 1, and speeds at 0.
  WaveTracker(std::vector<CarriedFields> carried, Names field_names, FieldLayout of_fields,
              std::shared_ptr<Quadrature> on_cells);

  /// For a step from these values.
  void follow(ConstView start, double time, double step);
  /// After a solve at rest. False if the switches have settled, which they do since after the first call none
  /// falls.
  bool revise(ConstView solution);

private:
  Vector maxima(Expression f, ConstView values, double time) const;
  void track_speeds(const CarriedFields &group, ConstView values, double time, double step);
  Vector switches(const CarriedFields &group, ConstView values, double time, double step) const;
  Vector roughness(size_t field, ConstView values) const;
  Vector scales(const CarriedFields &group, ConstView values, double time) const;
  void spread(Vector &by_cell) const;
  void spread(Vector &by_cell, double cells_crossed) const;

  std::vector<CarriedFields> groups;
  Names names;
  FieldLayout layout;
  std::shared_ptr<Quadrature> quadrature;
  Vector followed;
  Point followed_when{};
  size_t revisions = 0;
};

} // namespace galerkit
