#include "support.h"

#include <galerkit/space/fe_hermite.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>

namespace galerkit {
namespace {

void expect_power(const dealii::FEValuesBase<1> &values, const Vector &unknowns, double r) {
  for (unsigned q = 0; q < values.n_quadrature_points; ++q) {
    std::array<double, 3> sum{};
    for (unsigned i = 0; i < unknowns.size(); ++i)
      add_scaled(
          sum, unknowns[i],
          std::array{values.shape_value(i, q), values.shape_grad(i, q)[0], values.shape_hessian(i, q)[0][0]});
    const double x = values.quadrature_point(q)[0];
    EXPECT_NEAR(sum[0], std::pow(x, r), 1e-13) << "degree " << r;
    EXPECT_NEAR(sum[1], r * std::pow(x, r - 1), 1e-11) << "degree " << r;
    EXPECT_NEAR(sum[2], r * (r - 1) * std::pow(x, r - 2), 1e-8) << "degree " << r;
  }
}

TEST(FeHermite, ReproducesPolynomialsThroughDealIIOnUnequalCells) {
  dealii::Triangulation<1> mesh;
  dealii::GridGenerator::subdivided_hyper_rectangle(mesh, std::vector<Vector>{{0.2, 0.2, 0.6}},
                                                    dealii::Point<1>(0.0), dealii::Point<1>(1.0), false);
  const auto flags = dealii::update_values | dealii::update_gradients | dealii::update_hessians |
                     dealii::update_quadrature_points;
  for (unsigned r = 3; r <= 16; ++r) {
    const FE_Hermite element(r);
    dealii::DoFHandler<1> handler(mesh);
    handler.distribute_dofs(element);
    EXPECT_EQ(handler.n_dofs(), 3 * (r - 1) + 2);
    dealii::FEValues<1> inside(element, dealii::QGauss<1>(3), flags);
    dealii::FEFaceValues<1> on_face(element, dealii::QGauss<0>(1), flags);
    for (const auto &cell : handler.active_cell_iterators()) {
      Vector unknowns;
      for (unsigned i = 0; i <= r; ++i) {
        const double x = cell->vertex(0)[0] + cell->measure() * element.get_unit_support_points()[i][0];
        unknowns.push_back(FE_Hermite::is_slope(i) ? r * std::pow(x, r - 1) : std::pow(x, r));
      }
      inside.reinit(cell);
      expect_power(inside, unknowns, r);
      on_face.reinit(cell, 1);
      expect_power(on_face, unknowns, r);
    }
  }
}

} // namespace
} // namespace galerkit
