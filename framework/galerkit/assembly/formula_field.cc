#include <galerkit/assembly/formula_field.h>

#include <galerkit/assembly/integrands.h>
#include <galerkit/base/parallel.h>
#include <galerkit/cells/point_locator.h>

#include <cmath>
#include <numeric>

namespace galerkit {
namespace {

// A point on the edge of a cell may belong to the next material, and on the axis u/x is 0/0. So a formula is
// also taken at these shares of the way to the middle of the cell.
constexpr std::array<double, 4> inward_shares{0, 1e-6, 2e-6, 4e-6};

Rule rule_near(const Points &units, const Space &space) {
  const Point middle =
      space.mesh->has_triangles ? Point{1.0 / 3, 1.0 / 3} : Point{0.5, space.dimension() == 2 ? 0.5 : 0};
  Rule rule{{}, Vector(units.size() * inward_shares.size(), 1)};
  for (size_t i = 0; i < units.size(); ++i)
    for (const double share : inward_shares)
      rule.points.add({std::lerp(units.x[i], middle[0], share), std::lerp(units.y[i], middle[1], share)});
  return rule;
}

// The value at the point, unless the limit from within the cell is another. That is a of c/s + a + b s. On
// the axis, c is only the error of a slope that should vanish there.
double value_from_within(const std::array<double, 4> &f, bool has_axis) {
  constexpr double slack = 10, round_off = 1e-9, growing = 1.01;
  const double limit = -2 * f[1] + 5 * f[2] - 2 * f[3];
  const bool agrees = std::abs(f[0] - limit) <= slack * std::abs(f[1] - f[2]) + round_off * std::abs(limit),
             is_pole = !has_axis && std::isinf(f[0]) && std::abs(f[1]) > growing * std::abs(f[2]);
  return agrees || is_pole || !std::isfinite(limit) ? f[0] : limit;
}

class FormulaField final : public Field {
public:
  FormulaField(const DerivedField &given, const WeakSystem &of_system, std::shared_ptr<const Space> drawn_on,
               const Vector &vector, const double &clock)
      : Field(given.name, given.parts.size(), {}), parts(given.parts), names(of_system.names),
        layout(of_system.layout), space(std::move(drawn_on)), values(vector), time(clock) {
    is_algebraic = is_derived = true;
    arrow = given.arrow;
    is_in_arrow = given.is_in_arrow;
    for (size_t node = 0; node < space->owned; ++node)
      owned_nodes.add(space->nodes[node]);
  }

  const Region &region() const override { return space->region(); }
  const Points &nodes() const override { return owned_nodes; }
  const Canvas &canvas() const override { return space->canvas; }
  double error_l2(double /*time*/) const override {
    throw std::logic_error("a derived field has no exact solution");
  }
  Vector on_canvas(size_t component) const override { return space->canvas_values(nodal(component)); }

  Vector at_nodes(size_t component) const override {
    Vector all = nodal(component);
    all.resize(space->owned);
    return all;
  }

  Sampler sampler(const Points &points) const override {
    std::vector<std::pair<size_t, Location>> found;
    locate_all(MappedCells(space->cell_maps, space->mesh->has_triangles), points,
               [&](size_t point, const Location &at) { found.emplace_back(point, at); });
    return [this, found, count = points.size()](size_t component) {
      Vector sums(2 * count);
      for (const auto &[point, at] : found) {
        sums[2 * point] +=
            within_cells(component, {{at.unit[0]}, {at.unit[1]}}, {static_cast<Index>(at.cell)})[0];
        ++sums[2 * point + 1];
      }
      parallel::sum(sums);
      std::vector<Sample> samples(count);
      for (size_t k = 0; k < count; ++k)
        samples[k] = {sums[2 * k] / sums[2 * k + 1], not_a_number, not_a_number};
      return samples;
    };
  }

private:
  // At the same points of each cell, one cell after another.
  Vector within_cells(size_t component, const Points &units, std::vector<Index> cells) const {
    const Expression formula = with_scalars_as_fields(parts[component]);
    Quadrature points(space, rule_near(units, *space), std::move(cells), highest_derivative(formula),
                      Quadrature::Use::once);
    Integrands integrand(points, {formula}, names, layout.spaces);
    integrand.set("t", time);
    const bool has_axis = touches_axis(region());
    Vector all;
    points.for_each_batch([&](const Batch &batch) {
      const Vector &found = integrand.at(batch, layout.split(values))[0];
      for (size_t c = 0; c < batch.cells; ++c)
        for (size_t i = 0; i < units.size(); ++i) {
          const auto near = [&](size_t k) { return found[(i * inward_shares.size() + k) * batch.width + c]; };
          all.push_back(value_from_within({near(0), near(1), near(2), near(3)}, has_axis));
        }
    });
    return all;
  }

  Vector nodal(size_t component) const {
    std::vector<Index> cells(space->cell_count());
    std::iota(cells.begin(), cells.end(), 0);
    return nodal_means(*space, within_cells(component, space->support, std::move(cells)));
  }

  Expressions parts;
  Names names;
  FieldLayout layout;
  std::shared_ptr<const Space> space;
  const Vector &values;
  const double &time;
  Points owned_nodes;
};

} // namespace

Vector nodal_means(const Space &space, ConstView by_cell) {
  Vector sums(2 * space.size());
  for (size_t k = 0; k < by_cell.size(); ++k)
    if (const Index node = space.cell_nodes[k]; node < space.owned_and_ghosts) {
      sums[node] += by_cell[k];
      ++sums[space.size() + node];
    }
  space.collect(sums);
  for (size_t node = 0; node < space.owned; ++node)
    sums[node] /= sums[space.size() + node];
  sums.resize(space.size());
  space.distribute(sums);
  return sums;
}

Fields formula_fields(const std::vector<DerivedField> &derived, const WeakSystem &system,
                      const Vector &values, const double &time) {
  std::shared_ptr<const Space> space = system.layout.finest();
  if (!derived.empty() && space->element != Element::lagrange)
    space = std::make_shared<Space>(space->mesh, Element::lagrange, space->degree);
  Fields all;
  for (const auto &field : derived) {
    for (const Expression part : field.parts)
      for (const auto &jet : jet_variables(part))
        if (jet.order_in_space() > system.layout.space(index_in(system.names, jet.function)).degree)
          throw InputError("Mesh/Degree", field.name + " holds " + jet.name() +
                                              ", which is 0 on linear elements; raise the degree");
    all.push_back(std::make_shared<FormulaField>(field, system, space, values, time));
  }
  return all;
}

} // namespace galerkit
