// Lagrange elements of any degree on triangles, with evenly spaced nodes. Those of deal.II 9.4 end at
// degree 2. It also does not turn the unknowns of an edge with the edge, so whoever numbers the nodes of a
// cell must do that.
#pragma once

#include <deal.II/fe/fe_poly.h>

namespace galerkit {

class FE_Triangle final : public dealii::FE_Poly<2> {
public:
  explicit FE_Triangle(unsigned polynomial_degree);

  std::string get_name() const override { return "FE_Triangle(" + std::to_string(degree) + ")"; }
  std::unique_ptr<dealii::FiniteElement<2>> clone() const override {
    return std::make_unique<FE_Triangle>(degree);
  }
};

} // namespace galerkit
