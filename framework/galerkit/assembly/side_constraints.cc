#include <galerkit/assembly/side_constraints.h>

#include <galerkit/assembly/weak_system.h>
#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace galerkit {
namespace {

// Directions that differ by less belong to one curve, which a polygon stands for.
constexpr double least_corner = 35 * std::numbers::pi / 180;

// At each node, the weighted sum of d d^T over the unit vectors d of the sides that meet there.
class Directions {
public:
  explicit Directions(const WeakSystem &of_system) : system(of_system) {}

  void add(const BoundaryPart &where, size_t field, const std::array<Expression, 2> &d) {
    const Region &region = system.layout.space(field).region();
    // Each edge counts alike, whatever its length.
    const Expression weight = test_function(system.names[field]) / (d[0] * d[0] + d[1] * d[1]) /
                              (cell_size() * measure_at(variable("x"), region.hoops));
    const std::array products{d[0] * d[0], d[0] * d[1], d[1] * d[1]};
    for (size_t k = 0; k < sums.size(); ++k) {
      const Vector all = system.tested_on(where, products[k] * weight, {});
      sums[k].resize(system.layout.space(field).size());
      add_scaled(sums[k], 1, system.layout.field(ConstView(all), field));
      system.layout.space(field).distribute(sums[k]);
    }
  }

  double total(Index node) const { return sums[0][node] + sums[2][node]; }
  double share_of(size_t axis, Index node) const { return sums[2 * axis][node] / total(node); }
  bool has_corner(Index node) const {
    return sums[0][node] * sums[2][node] - std::pow(sums[1][node], 2) >
           std::pow(std::sin(least_corner) * total(node) / 2, 2);
  }
  Point principal(Index node) const {
    const double angle = std::atan2(2 * sums[1][node], sums[0][node] - sums[2][node]) / 2;
    return {std::cos(angle), std::sin(angle)};
  }

private:
  const WeakSystem &system;
  std::array<Vector, 3> sums;
};

Point with_positive(size_t entry, Point direction) {
  scale_by(direction, direction[entry] < 0 ? -1 : 1);
  return direction;
}

} // namespace

ConstrainedRows::ConstrainedRows(const WeakSystem &system, const std::vector<SideConstraint> &constraints) {
  if (constraints.empty())
    return;
  conditions = system.without_terms();
  for (const auto &[where, fields, equation, kept] : constraints) {
    Expression tested = 0, size = 0;
    for (const size_t field : fields) {
      const Expression a = derivative(equation, system.names[field]);
      tested += a * test_function(system.names[field]);
      size += a * a;
    }
    conditions->add_on_boundary(where, with_scalars_as_fields(equation * tested / size));
  }
  for (const size_t count : {2, 1})
    for (const auto &constraint : constraints) {
      const Pair pair{constraint.fields.front(), constraint.fields.back()};
      if (constraint.fields.size() != count ||
          (count == 1 ? holds(pair[0]) : std::ranges::count(pairs, pair) > 0))
        continue;
      if (holds(pair[0]) || holds(pair[1]))
        throw InputError("Boundary/Conditions",
                         "conditions combine one field with several others, which is not covered");
      add_rows(system, pairs.emplace_back(pair), constraints);
    }
}

void ConstrainedRows::add_rows(const WeakSystem &system, Pair fields,
                               const std::vector<SideConstraint> &constraints) {
  Directions given(system), known(system);
  BoundaryPart all(constraints[0].where.size());
  for (const auto &[where, held, equation, kept] : constraints) {
    if (std::ranges::count(fields, held[0]) == 0)
      continue;
    const std::array a{derivative(equation, system.names[fields[0]]),
                       fields[1] == fields[0] ? 0 : derivative(equation, system.names[fields[1]])};
    given.add(where, fields[0], a);
    known.add(where, fields[0], held.size() == 2 ? std::array{kept[0], kept[1]} : std::array{a[1], a[0]});
    include(all, where);
  }
  for (const Index node : system.layout.space(fields[0]).nodes_on(all)) {
    if (!(given.total(node) > 0))
      continue;
    NodeRows &here = rows.emplace_back(NodeRows{fields, node});
    const auto impose = [&](size_t row, const Point &direction) {
      here.of_equations[row] = {};
      here.of_conditions[row] = with_positive(row, direction);
    };
    const bool has_fixed = std::ranges::any_of(
        fields, [&](size_t field) -> bool { return system.dirichlet.fixed_nodes(field)[node]; });
    if (has_fixed || fields[0] == fields[1] || given.has_corner(node)) {
      for (const size_t row : {0, 1})
        if (given.share_of(row, node) > std::pow(std::sin(least_corner / 2), 2) || given.has_corner(node))
          impose(row, {to_real(1 - row), to_real(row)});
      continue;
    }
    const size_t row = given.share_of(0, node) > 0.5 ? 0 : 1;
    impose(row, given.principal(node));
    here.of_equations[1 - row] = with_positive(1 - row, known.principal(node));
  }
}

bool ConstrainedRows::holds(size_t field) const {
  return std::ranges::any_of(pairs, [&](const Pair &pair) { return std::ranges::count(pair, field) > 0; });
}

ConstrainedRows ConstrainedRows::mapped(const std::function<Expression(Expression)> &of_integrand) const {
  ConstrainedRows other = *this;
  if (empty())
    return other;
  other.conditions = conditions->without_terms();
  for (const auto &[where, integrand] : conditions->integrals)
    other.conditions->add_on_boundary(where, of_integrand(integrand));
  return other;
}

void ConstrainedRows::replace_rows(const Instant &at, View residual) const {
  if (empty())
    return;
  const FieldLayout &layout = conditions->layout;
  Vector misses(layout.size());
  conditions->residual(at, misses);
  for (const auto &[fields, node, of_equations, of_conditions] : rows) {
    const Pair places{layout.offset(fields[0]) + node, layout.offset(fields[1]) + node};
    const Point equations{residual[places[0]], residual[places[1]]},
        missed{misses[places[0]], misses[places[1]]};
    for (const size_t row : {1, 0}) // For a single field, the first counts.
      residual[places[row]] = dot(of_equations[row], equations) + dot(of_conditions[row], missed);
  }
}

void ConstrainedRows::replace_rows(const Instant &at, const JacobianWeights &weights,
                                   BlockMatrix &jacobian) const {
  if (empty())
    return;
  const BlockMatrix slopes = conditions->jacobian(at, weights);
  for (const auto &[fields, node, of_equations, of_conditions] : rows)
    for (size_t column = 0; column < jacobian.fields(); ++column) {
      const auto entries = [&, &pair = fields](const BlockMatrix &matrix, size_t k) {
        const Vector &first = matrix.block(pair[0], column), &second = matrix.block(pair[1], column);
        return Point{first.empty() ? 0 : first[k], second.empty() ? 0 : second[k]};
      };
      if (std::ranges::all_of(fields, [&](size_t field) {
            return jacobian.block(field, column).empty() && slopes.block(field, column).empty();
          }))
        continue;
      const auto &starts = jacobian.pattern(fields[0], column).row_starts;
      for (size_t k = starts[node]; k < starts[node + 1]; ++k) {
        const Point equations = entries(jacobian, k), missed = entries(slopes, k);
        for (const size_t row : {1, 0})
          jacobian.filled_block(fields[row], column)[k] =
              dot(of_equations[row], equations) + dot(of_conditions[row], missed);
      }
    }
}

} // namespace galerkit
