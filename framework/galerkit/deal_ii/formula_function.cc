#include <galerkit/deal_ii/formula_function.h>

#include <galerkit/base/errors.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/mesh/deal_ii_points.h>

namespace galerkit::deal_ii {

template <int dim>
FormulaFunction<dim>::FormulaFunction(const Formulas &components, const Region &where)
    : dealii::Function<dim>(static_cast<unsigned>(components.size())) {
  for (const auto &formula : components) {
    tabulators.emplace_back(formula, where);
    for (size_t axis = 0; axis < dim; ++axis)
      tabulators.emplace_back(Formula(derivative(formula, where.axes[axis]), formula.key), where);
  }
}

template <int dim>
Vector FormulaFunction<dim>::evaluate(size_t formula, const std::vector<dealii::Point<dim>> &points) const {
  Points places;
  for (const auto &point : points)
    places.add(plain(point));
  const std::lock_guard lock(in_use);
  try {
    return tabulators.at(formula).on_this_rank(places, this->get_time());
  } catch (const InputError &error) {
    defer(error);
    return Vector(points.size());
  }
}

template <int dim>
double FormulaFunction<dim>::value(const dealii::Point<dim> &point, unsigned component) const {
  return evaluate(component * (dim + 1), {point})[0];
}

template <int dim>
void FormulaFunction<dim>::value_list(const std::vector<dealii::Point<dim>> &points,
                                      std::vector<double> &values, unsigned component) const {
  values = evaluate(component * (dim + 1), points);
}

template <int dim>
dealii::Tensor<1, dim> FormulaFunction<dim>::gradient(const dealii::Point<dim> &point,
                                                      unsigned component) const {
  dealii::Tensor<1, dim> result;
  for (unsigned axis = 0; axis < dim; ++axis)
    result[axis] = evaluate(component * (dim + 1) + 1 + axis, {point})[0];
  return result;
}

template class FormulaFunction<1>;
template class FormulaFunction<2>;

} // namespace galerkit::deal_ii
