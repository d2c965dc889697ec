// A change w of a field u changes the integral of T over the cells, plus that of B over the sides, by
//
//   (T_u - div P, w) over the cells  +  (P . n + B_u, w) over the sides,    where P = dT/d(grad u),
//
// if P is continuous. The first factor is Euler's operator.
#include <galerkit/assembly/divergence.h>

#include <galerkit/assembly/smoothness.h>
#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

bool is_of_field(const std::string &name) { return JetVariable::named(name).has_value(); }

// Each field, and each function of fields, becomes a number unrelated to the others. Values of the fields
// alone would not do: max(u - 300, 0) vanishes at all small ones.
class GenericFields {
public:
  Expression operator()(Expression f) {
    return rewrite(f, [&](Expression part, const Expressions &of) -> Expression {
      const bool is_arithmetic = part->operation >= Operation::add && part->operation <= Operation::divide;
      if (!is_arithmetic && !jet_variables(part).empty())
        return numbers.try_emplace(part.get(), 1 + std::sin(to_real(numbers.size() + 1)) / 2).first->second;
      return of.empty() ? part : combine(part->operation, of, part->function);
    });
  }

private:
  std::map<const Node *, double> numbers;
};

// The integral of the absolute value, and the size of the place.
Vector size_on(const std::vector<std::shared_ptr<Quadrature>> &place, Expression f) {
  Vector sums(2);
  for (const auto &points : place)
    add_scaled(sums, 1, Integrands(*points, {abs(f), 1}, {}).integrals({}));
  return sums;
}

bool is_continuous(const WeakSystem &system, Expression flux) {
  if (flux.constant() == 0.0)
    return true;
  const auto &mesh = system.layout.space(0).mesh;
  // Tied sides may be turned against each other, so that equal components are no equal flux.
  return mesh->ties.empty() &&
         !may_jump(flux, [](const std::string &name) { return name == "x" || name == "y"; }) &&
         !Smoothness(mesh, system.quadrature_degree, 0).jumps_at_seam(GenericFields()(flux));
}

// `on_sides` has B by boundary id.
bool stays_inside(const WeakSystem &system, const std::string &field, const Expressions &flux,
                  const Expressions &on_sides) {
  constexpr double round_off = 1e-13; // Of the mean flux in the cells. It is what sin(pi) leaves.
  const Mesh &mesh = *system.layout.space(0).mesh;
  GenericFields generic;
  const Vector inside = size_on({system.quadrature}, abs(generic(flux[0])) + abs(generic(flux[1])));
  for (size_t id = 0; id < on_sides.size(); ++id) {
    Expression leaving = derivative(on_sides[id], field);
    for (size_t axis = 0; id < mesh.first_inner_id && axis < mesh.region.dimension; ++axis)
      leaving += flux[axis] * normal(axis);
    if (mesh.side_names[id].empty() || mesh.is_axis(id) || is_zero(leaving))
      continue;
    BoundaryPart side(on_sides.size());
    side[id] = true;
    const Vector there = size_on(
        Quadrature::on_boundary(system.layout.finest(), side, system.quadrature_degree, 0), generic(leaving));
    const bool vanishes = there[0] <= round_off * there[1] * inside[0] / inside[1]; // Not if it is NaN.
    if (!vanishes)
      return false;
  }
  return true;
}

} // namespace

bool is_independent_of_fields(const WeakSystem &system, const std::vector<WeakSystem::Integral> &terms) {
  if (std::ranges::all_of(terms, [](const auto &term) { return jet_variables(term.integrand).empty(); }))
    return true;
  Expression on_cells = 0;
  Expressions on_sides(system.layout.space(0).mesh->side_names.size());
  for (const auto &[where, term] : terms) {
    if (may_jump(term, is_of_field) || highest_derivative(term) > (where.empty() ? 1 : 0))
      return false;
    on_cells += where.empty() ? term : 0;
    for (size_t id = 0; id < where.size(); ++id)
      on_sides[id] += where[id] ? term : 0;
  }
  on_cells = with_cancelled_dropped(on_cells);
  return std::ranges::all_of(system.names, [&](const std::string &field) {
    const FieldSymbol u(field);
    const Expressions flux{derivative(on_cells, u.x->name), derivative(on_cells, u.y->name)};
    return is_zero(derivative(on_cells, field) -
                   divergence_along(flux[0], 0, system.layout.space(0).region().hoops) - dy(flux[1])) &&
           is_continuous(system, flux[0]) && is_continuous(system, flux[1]) &&
           stays_inside(system, field, flux, on_sides);
  });
}

} // namespace galerkit
