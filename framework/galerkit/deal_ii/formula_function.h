// A user's formulas as a dealii::Function.
#pragma once

#include <galerkit/formula/formula.h>

#include <deal.II/base/function.h>

#include <mutex>

namespace galerkit::deal_ii {

/// One component for each formula, in x, y and the time of set_time(). Gradients are exact. A value that is
/// not finite counts as 0, and ends the run with an InputError for the formula's key when the plugin returns.
template <int dim> class FormulaFunction final : public dealii::Function<dim> {
public:
  /// rand() needs the region if the cells are below 1e-6 in size.
  explicit FormulaFunction(const Formulas &components, const Region &where = {dim});
  explicit FormulaFunction(const Formula &scalar, const Region &where = {dim})
      : FormulaFunction(Formulas{scalar}, where) {}

  double value(const dealii::Point<dim> &point, unsigned component = 0) const override;
  /// Much quicker than one point at a time.
  void value_list(const std::vector<dealii::Point<dim>> &points, std::vector<double> &values,
                  unsigned component = 0) const override;
  dealii::Tensor<1, dim> gradient(const dealii::Point<dim> &point, unsigned component = 0) const override;

private:
  Vector evaluate(size_t formula, const std::vector<dealii::Point<dim>> &points) const;

  mutable std::vector<Tabulator> tabulators; // For each component, its value and its derivatives.
  mutable std::mutex in_use;                 // deal.II calls a function from several threads.
};

} // namespace galerkit::deal_ii
