// The C1 element in 1D, which deal.II 9.4 lacks. Its unknowns are the value and the slope at each
// vertex, and above degree 3 the values at interior points.
#pragma once

#include <deal.II/fe/fe_poly.h>

namespace galerkit {

class FE_Hermite final : public dealii::FE_Poly<1> {
public:
  explicit FE_Hermite(unsigned polynomial_degree);

  std::string get_name() const override;
  std::unique_ptr<dealii::FiniteElement<1>> clone() const override;

  static bool is_slope(unsigned shape) { return shape == 1 || shape == 3; }

protected:
  void fill_fe_values(
      const dealii::Triangulation<1>::cell_iterator &cell, dealii::CellSimilarity::Similarity similarity,
      const dealii::Quadrature<1> &quadrature, const dealii::Mapping<1> &mapping,
      const dealii::Mapping<1>::InternalDataBase &mapping_internal,
      const dealii::internal::FEValuesImplementation::MappingRelatedData<1> &mapping_data,
      const dealii::FiniteElement<1>::InternalDataBase &fe_internal,
      dealii::internal::FEValuesImplementation::FiniteElementRelatedData<1> &output) const override;

  void fill_fe_face_values(
      const dealii::Triangulation<1>::cell_iterator &cell, unsigned face,
      const dealii::hp::QCollection<0> &quadrature, const dealii::Mapping<1> &mapping,
      const dealii::Mapping<1>::InternalDataBase &mapping_internal,
      const dealii::internal::FEValuesImplementation::MappingRelatedData<1> &mapping_data,
      const dealii::FiniteElement<1>::InternalDataBase &fe_internal,
      dealii::internal::FEValuesImplementation::FiniteElementRelatedData<1> &output) const override;
};

} // namespace galerkit
