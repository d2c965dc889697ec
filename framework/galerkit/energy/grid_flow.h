// The fast path for Allen-Cahn and Cahn-Hilliard flows on bilinear elements on a uniform rectangle.
// Transforms diagonalize the linear terms and eliminate the chemical potential exactly. What remains is a
// fixed-point iteration with Anderson acceleration, which needs no Jacobian.
#pragma once

#include <galerkit/algebra/anderson.h>
#include <galerkit/assembly/implicit_stepper.h>
#include <galerkit/energy/grid_quadrature.h>

namespace galerkit {

class GridFlow final : public Shortcut {
public:
  /// Whether the flow is dissipative with s <= 1 and kappa > 0, and the space is such a grid.
  static bool applies(const EnergyModel &model, const SeparableEnergy &energy, const Space &space);

  GridFlow(const EnergyModel &model, const SeparableEnergy &energy, const Quadrature &quadrature);

  bool solve(const Levels &levels, View now, const SolverSettings &settings, size_t &iterations) override;
  /// The energy and the mass.
  Vector integrals(ConstView values);

private:
  void gather(ConstView values, Vector &on_grid) const;
  double typical_curvature(double rate);
  void prepare(const Levels &levels);
  double iterate();

  GridTransform::Lines rows(Vector &values) const { return {values.data(), 1, grid.x.nodes()}; }
  GridTransform::Lines columns(Vector &values) const { return {values.data(), grid.x.nodes(), 1}; }
  GridTransform::Lines modes(Vector &values) const { return {values.data(), 1, grid.y.nodes()}; }
  /// Runs visit(part, first line, last line) on all parts of the rows, or of the columns.
  void on_lines(size_t count, const std::function<void(size_t, size_t, size_t)> &visit) const;

  size_t order;
  double kappa, mobility;
  double understatement = 1; // By how much the iteration's update can fall short of the error.
  double defect = 0;         // The root mean square of the last update before acceleration.
  Grid grid;
  GridQuadrature potential;
  Program curvature;
  Anderson anderson;
  Points grid_points;
  Vector u, old, work;                     // On the grid.
  Vector mass, laplacian, change, load;    // By mode, column after column.
  Vector from_change, from_load, from_old; // The iteration's factors, likewise.
};

} // namespace galerkit
