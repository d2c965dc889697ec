#include <galerkit/space/fe_triangle.h>

#include <deal.II/base/polynomials_barycentric.h>

namespace galerkit {
namespace {

using Barycentric = dealii::BarycentricPolynomial<2>;
using LatticeNode = std::array<unsigned, 3>; // Its barycentric coordinates times the degree.

// The vertices, then each edge from its first vertex to its second, then the interior.
std::vector<LatticeNode> nodes_of(unsigned degree) {
  std::vector<LatticeNode> nodes{{degree, 0, 0}, {0, degree, 0}, {0, 0, degree}};
  for (unsigned edge = 0; edge < 3; ++edge)
    for (unsigned k = 1; k < degree; ++k) {
      nodes.emplace_back()[edge] = degree - k;
      nodes.back()[(edge + 1) % 3] = k;
    }
  for (unsigned j = 1; j < degree; ++j)
    for (unsigned i = 1; i + j < degree; ++i)
      nodes.push_back({degree - i - j, i, j});
  return nodes;
}

// Silvester's formula: the product over the coordinates b of (degree b - m)/(m + 1), for each m below the
// node's own.
dealii::BarycentricPolynomials<2> triangle_shapes(unsigned degree) {
  std::vector<Barycentric> all;
  for (const LatticeNode &node : nodes_of(degree)) {
    Barycentric shape({0, 0, 0}, 1);
    for (unsigned b = 0; b < 3; ++b)
      for (unsigned m = 0; m < node[b]; ++m)
        shape = shape * ((Barycentric::monomial(b) * static_cast<double>(degree) - static_cast<double>(m)) /
                         (m + 1.0));
    all.push_back(shape);
  }
  return {all};
}

std::vector<dealii::Point<2>> triangle_points(unsigned degree) {
  std::vector<dealii::Point<2>> points;
  for (const LatticeNode &node : nodes_of(degree))
    points.emplace_back(node[1] / static_cast<double>(degree), node[2] / static_cast<double>(degree));
  return points;
}

} // namespace

FE_Triangle::FE_Triangle(unsigned polynomial_degree)
    : FE_Poly<2>(triangle_shapes(polynomial_degree),
                 dealii::FiniteElementData<2>(
                     {1, polynomial_degree - 1, (polynomial_degree - 1) * (polynomial_degree - 2) / 2},
                     dealii::ReferenceCells::Triangle, 1, polynomial_degree, H1),
                 std::vector<bool>(nodes_of(polynomial_degree).size(), false),
                 std::vector(nodes_of(polynomial_degree).size(), dealii::ComponentMask(1, true))) {
  unit_support_points = triangle_points(polynomial_degree);
}

} // namespace galerkit
