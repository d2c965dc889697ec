// The discrete system of Gauss collocation, for a system of first order on a line.
//
// Each unknown is a continuous polynomial of degree k on each cell, and its equation holds at the k Gauss
// points of each cell. That leaves one row of each such unknown over, which a condition takes. The slope of a
// polynomial is then a skew operator, so a wave keeps the dispersion relation of some true wave number,
// whatever the order. That is why the method is stable where Galerkin's is not.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/collocation/first_order.h>
#include <galerkit/equation/ends.h>
#include <galerkit/equation/scalars.h>

namespace galerkit {

class CollocationSystem final : public DiscreteSystem {
public:
  struct Equations {
    std::vector<FirstOrderSystem::Kind> kinds;
    Expressions by_unknown;
    EndConditions at_ends;
  };

  /// `unknowns` has no forms. It gives the names, the layout and the Gauss points.
  CollocationSystem(std::shared_ptr<WeakSystem> unknowns, Equations given);

  /// On the same unknowns, with a function of each equation and of each condition in its place.
  std::unique_ptr<CollocationSystem> mapped(const std::function<Expression(Expression)> &of_equation,
                                            const std::function<Expression(Expression)> &of_condition) const;
  /// See DiscreteSystem::set_storage().
  void store(const Expressions &by_unknown);
  /// The rows of the scalars, which are integrals. mapped() leaves them out.
  void add_scalars(const Scalars &scalars);
  /// Gives the field the mean 0, and its equation a Lagrange multiplier.
  void fix_mean(size_t field);

  void residual(const Instant &at, View result) override;
  BlockMatrix jacobian(const Instant &at, const JacobianWeights &weights) override;
  void derivative_by(Expression constant, const Instant &at, View result) override;
  bool is_linear() const override;
  void require_in_range(ConstView values, double time) override { measure->require_in_range(values, time); }
  std::vector<std::unique_ptr<Denominators>> denominators() const override;

private:
  /// Some equations that hold at the same points.
  struct Rows {
    struct Partial {
      size_t equation, unknown;
      Slot slot;
      bool is_by_rate;
    };
    std::shared_ptr<Quadrature> points;
    std::vector<size_t> hosts;              // For each equation, the unknown in whose rows it is,
    std::vector<std::vector<size_t>> nodes; // and for each point, the node of the cell.
    std::vector<Partial> partials{};
    std::unique_ptr<Integrands> values{}, of_partials{};
  };
  void add_rows(Rows rows, const Expressions &left_sides);
  void add_cell_rows(const std::vector<size_t> &ends_of_hosts);
  Functions values_and_rates(const Instant &at) const;

  std::shared_ptr<WeakSystem> measure;
  Equations equations;
  std::vector<Rows> all_rows;
  std::unique_ptr<WeakSystem> of_scalars; // Null without any.
  std::map<std::string, std::unique_ptr<CollocationSystem>> by_constant;
};

} // namespace galerkit
