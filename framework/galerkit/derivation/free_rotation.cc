#include <galerkit/derivation/free_rotation.h>

#include <galerkit/assembly/integrands.h>
#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

bool feels_rigid_motion(Expression integrand, const FieldSymbol &u, const FieldSymbol &v) {
  return !is_zero(derivative(integrand, u->name)) || !is_zero(derivative(integrand, v->name)) ||
         !is_zero(derivative(integrand, u.y->name) - derivative(integrand, v.x->name));
}

// The sum of the squares by which the motion (a - w y, b + w x) misses the conditions is a quadratic form in
// a, b and w. This is its matrix.
class Supports {
public:
  Supports(const VariationalProblem &of_form, std::array<size_t, 2> of_vector)
      : form(of_form), fields(of_vector), linear(std::make_shared<Space>(form.mesh, Element::lagrange, 1)) {
    for (const auto &given : form.boundary_values)
      if (given.field == fields[0] || given.field == fields[1])
        add_values(given);
    for (const auto &constraint : form.side_constraints)
      add_constraint(constraint);
    for (const size_t axis : {0, 1})
      matrix[4 * axis] += form.unknowns[fields[axis]].has_zero_mean ? 1 : 0;
  }

  // What is left for w once a and b are at their best. Where a translation is free, the solver says so.
  bool lets_turn() const {
    constexpr double none = 1e-7; // Normals of cells of order 2 leave less.
    const auto [aa, ab, aw, ba, bb, bw, wa, wb, ww] = matrix;
    const double determinant = aa * bb - ab * ab;
    return determinant > none && ww - (bb * aw * aw - 2 * ab * aw * bw + aa * bw * bw) / determinant < none;
  }

private:
  template <class Value> Value scaled(const Value &place, size_t axis) const {
    const Region &box = form.mesh->region;
    return (place - box.lower[axis]) / std::max(box.length(0), box.length(1));
  }

  void add_values(const BoundaryValue &given) {
    constexpr double weight = 1e6; // Nodes are exact, so even a tiny clamp holds.
    std::array<double, 10> sums{};
    for (const Index node : given.nodes_in(*linear)) {
      const double x = scaled(linear->nodes.x[node], 0), y = scaled(linear->nodes.y[node], 1);
      const auto miss = given.field == fields[0] ? std::array{1.0, 0.0, -y} : std::array{0.0, 1.0, x};
      for (size_t k = 0; k < matrix.size(); ++k)
        sums[k] += miss[k / 3] * miss[k % 3];
      ++sums.back();
    }
    parallel::sum(sums);
    for (size_t k = 0; k < matrix.size() && sums.back() > 0; ++k)
      matrix[k] += weight * sums[k] / sums.back();
  }

  void add_constraint(const SideConstraint &constraint) {
    const Expression a = derivative(constraint.equation, form.unknowns[fields[0]].name),
                     b = derivative(constraint.equation, form.unknowns[fields[1]].name);
    if (is_zero(a) && is_zero(b))
      return;
    const Expressions miss{a, b, b * scaled(variable("x"), 0) - a * scaled(variable("y"), 1)};
    Expressions densities;
    for (size_t k = 0; k < matrix.size(); ++k)
      densities.push_back(miss[k / 3] * miss[k % 3] / (a * a + b * b));
    densities.emplace_back(1);
    Vector sums(densities.size());
    for (const auto &points : Quadrature::on_boundary(linear, constraint.where, 3, 0))
      add_scaled(sums, 1, Integrands(*points, densities, {}).integrals({}));
    add_scaled(matrix, 1 / sums.back(), ConstView(sums).first(matrix.size()));
  }

  const VariationalProblem &form;
  std::array<size_t, 2> fields;
  std::shared_ptr<const Space> linear;
  std::array<double, 9> matrix{};
};

} // namespace

std::string free_rotation(const VariationalProblem &form) {
  const Mesh &mesh = *form.mesh;
  if (mesh.region.dimension == 1 || mesh.is_box || !form.scalars.empty() || holds_rate(form.integrand) ||
      !mesh.ties.empty())
    return "";
  const Names names = form.names();
  for (size_t first = 0; first < names.size(); ++first)
    for (size_t second = 0; second < names.size(); ++second) {
      const FieldSymbol u(names[first]), v(names[second]);
      if (first != second && !is_zero(derivative(form.integrand, u.y->name)) &&
          !feels_rigid_motion(form.integrand, u, v) &&
          std::ranges::none_of(form.boundary_integrals,
                               [&](const auto &term) { return feels_rigid_motion(term.integrand, u, v); }) &&
          std::ranges::none_of(form.point_integrals,
                               [&](const auto &term) { return feels_rigid_motion(term.factor, u, v); }) &&
          Supports(form, {first, second}).lets_turn())
        return fmt::format(
            "any rigid rotation may be added to ({0}, {1}). Hold one more component at a point, as in "
            "at(1, 0): {1} = 0",
            names[first], names[second]);
    }
  return "";
}

} // namespace galerkit
