#include <galerkit/space/fe_hermite.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/tensor_product_polynomials.h>
#include <deal.II/fe/fe_values.h>

namespace galerkit {
namespace {

using Polynomial = dealii::Polynomials::Polynomial<double>;
using UnitPoints = std::vector<dealii::Point<1>>;

UnitPoints support_points(unsigned degree) {
  UnitPoints points{dealii::Point<1>(0.0), dealii::Point<1>(0.0), dealii::Point<1>(1.0),
                    dealii::Point<1>(1.0)};
  const dealii::QGaussLobatto<1> lobatto(degree + 1);
  for (unsigned i = 2; i + 1 < degree; ++i)
    points.push_back(lobatto.point(i));
  return points;
}

// Shapes are kept as products over their roots: monomial coefficients lose digits at high degree.
Polynomial with_roots(UnitPoints roots, const dealii::Point<1> &where_one) {
  roots.push_back(where_one);
  return {roots, static_cast<unsigned>(roots.size() - 1)};
}

double slope_at(const Polynomial &polynomial, double x) {
  std::vector<double> jet(2);
  polynomial.value(x, jet);
  return jet[1];
}

std::vector<Polynomial> hermite_shapes(unsigned degree) {
  const UnitPoints points = support_points(degree);
  std::vector<Polynomial> result;
  for (unsigned i = 0; i <= degree; ++i) {
    UnitPoints roots = points;
    roots.erase(roots.begin() + i);
    const double x = points[i][0];
    if (FE_Hermite::is_slope(i)) {
      Polynomial shape = with_roots(roots, dealii::Point<1>(2.0));
      result.push_back(shape *= 1 / slope_at(shape, x));
      continue;
    }
    if (i < 4) {
      // The twin root at this vertex moves to where it makes the slope vanish.
      roots.erase(roots.begin() + i);
      roots.emplace_back(x + 1 / slope_at(with_roots(roots, points[i]), x));
    }
    result.push_back(with_roots(roots, points[i]));
  }
  return result;
}

// Slopes are with respect to x, not the reference coordinate, so their shapes grow with the cell.
// The base class writes the derivatives anew for each cell, but not the values.
void scale_slopes(dealii::internal::FEValuesImplementation::FiniteElementRelatedData<1> &output,
                  double length) {
  const auto scale = [length](auto &table) {
    for (const unsigned i : {1, 3})
      for (unsigned q = 0; i < table.size(0) && q < table.size(1); ++q)
        table[i][q] *= length;
  };
  scale(output.shape_gradients);
  scale(output.shape_hessians);
  scale(output.shape_3rd_derivatives);
}

} // namespace

FE_Hermite::FE_Hermite(unsigned polynomial_degree)
    : FE_Poly<1>(dealii::TensorProductPolynomials<1>(hermite_shapes(polynomial_degree)),
                 dealii::FiniteElementData<1>({2, polynomial_degree - 3}, 1, polynomial_degree, H2),
                 std::vector<bool>(polynomial_degree + 1, false),
                 std::vector<dealii::ComponentMask>(polynomial_degree + 1, dealii::ComponentMask(1, true))) {
  unit_support_points = support_points(polynomial_degree);
}

std::string FE_Hermite::get_name() const { return "FE_Hermite<1>(" + std::to_string(degree) + ")"; }

std::unique_ptr<dealii::FiniteElement<1>> FE_Hermite::clone() const {
  return std::make_unique<FE_Hermite>(degree);
}

void FE_Hermite::fill_fe_values(
    const dealii::Triangulation<1>::cell_iterator &cell, dealii::CellSimilarity::Similarity /*similarity*/,
    const dealii::Quadrature<1> &quadrature, const dealii::Mapping<1> &mapping,
    const dealii::Mapping<1>::InternalDataBase &mapping_internal,
    const dealii::internal::FEValuesImplementation::MappingRelatedData<1> &mapping_data,
    const dealii::FiniteElement<1>::InternalDataBase &fe_internal,
    dealii::internal::FEValuesImplementation::FiniteElementRelatedData<1> &output) const {
  FE_Poly<1>::fill_fe_values(cell, dealii::CellSimilarity::none, quadrature, mapping, mapping_internal,
                             mapping_data, fe_internal, output);
  scale_slopes(output, cell->measure());
  for (const unsigned i : {1, 3})
    for (unsigned q = 0; !output.shape_values.empty() && q < quadrature.size(); ++q)
      output.shape_values[i][q] = cell->measure() * shape_value(i, quadrature.point(q));
}

void FE_Hermite::fill_fe_face_values(
    const dealii::Triangulation<1>::cell_iterator &cell, unsigned face,
    const dealii::hp::QCollection<0> &quadrature, const dealii::Mapping<1> &mapping,
    const dealii::Mapping<1>::InternalDataBase &mapping_internal,
    const dealii::internal::FEValuesImplementation::MappingRelatedData<1> &mapping_data,
    const dealii::FiniteElement<1>::InternalDataBase &fe_internal,
    dealii::internal::FEValuesImplementation::FiniteElementRelatedData<1> &output) const {
  FE_Poly<1>::fill_fe_face_values(cell, face, quadrature, mapping, mapping_internal, mapping_data,
                                  fe_internal, output);
  scale_slopes(output, cell->measure()); // Their values are 0 at a vertex.
}

} // namespace galerkit
