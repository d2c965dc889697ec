#include <galerkit/space/space.h>

#include <galerkit/formula/calculus.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

void Combinations::add(Index node, double weight) {
  nodes.push_back(node);
  weights.push_back(weight);
}

double Combinations::row(size_t i, ConstView values) const {
  double sum = 0;
  for (size_t k = starts[i]; k < starts[i + 1]; ++k)
    sum += weights[k] * values[nodes[k]];
  return sum;
}

Vector Combinations::operator()(ConstView values) const {
  Vector result(size());
  for (size_t i = 0; i < size(); ++i)
    result[i] = row(i, values);
  return result;
}

double Space::shape_scale(size_t cell, size_t i) const {
  return is_slope[nodes_of(cell)[i]] ? cell_maps[cell].corners[1][0] - cell_maps[cell].corners[0][0] : 1;
}

// A rank without cells has empty vectors, but no neighbours to wait for it either.
void Space::distribute(View values) const {
  for (size_t first = 0; first < values.size(); first += size()) {
    const View part = values.subspan(first, size());
    backend->copy_to_ghosts(part);
    for (size_t i = 0; i < hanging.size(); ++i)
      part[owned_and_ghosts + i] = hanging.row(i, part);
  }
}

void Space::collect(View values) const {
  for (size_t first = 0; first < values.size(); first += size()) {
    const View part = values.subspan(first, size());
    for (size_t i = 0; i < hanging.size(); ++i)
      for (size_t k = hanging.starts[i]; k < hanging.starts[i + 1]; ++k)
        part[hanging.nodes[k]] += hanging.weights[k] * part[owned_and_ghosts + i];
    backend->add_to_owners(part);
    std::fill(part.begin() + static_cast<std::ptrdiff_t>(owned), part.end(), 0);
  }
}

const std::shared_ptr<const Space> &Space::linear() const {
  if (!of_degree_one)
    of_degree_one = std::make_shared<Space>(mesh, Element::lagrange, 1, Tables::numbering);
  return of_degree_one;
}

Vector Space::interpolate(const Formula &formula, double time) const {
  Vector values = tabulate(formula, region(), nodes, time);
  if (element == Element::hermite) {
    const Vector slopes = tabulate({derivative(formula, "x"), formula.key}, region(), nodes, time);
    for (size_t i = 0; i < size(); ++i)
      values[i] = is_slope[i] ? slopes[i] : values[i];
  }
  distribute(values);
  return values;
}

Vector Space::interpolate(const Space &other, ConstView values) const {
  Vector result(size());
  for (size_t i = 0; i < per_cell; ++i) {
    const bool takes_slope = cell_count() > 0 && is_slope[nodes_of(0)[i]];
    Vector shapes(other.per_cell);
    for (size_t j = 0; j < shapes.size(); ++j)
      shapes[j] = other.backend->shape(j, takes_slope ? dx_slot : value_slot, support[i]);
    for (size_t cell = 0; cell < cell_count(); ++cell) {
      double &value = result[nodes_of(cell)[i]] = 0;
      for (size_t j = 0; j < shapes.size(); ++j)
        value +=
            shapes[j] * other.shape_scale(cell, j) / shape_scale(cell, i) * values[other.nodes_of(cell)[j]];
    }
  }
  return result;
}

Vector Space::canvas_values(ConstView values) const {
  if (dimension() == 1)
    return line_samples(values);
  Vector result(canvas_nodes.size());
  std::ranges::transform(canvas_nodes, result.begin(), [&](Index node) { return values[node]; });
  return result;
}

std::vector<Index> Space::nodes_on(const BoundaryPart &part, bool of_slopes) const {
  Vector touches(size());
  for (size_t id = 0; id < boundary_nodes.size(); ++id)
    for (const Index node : boundary_nodes[id])
      touches[node] += part[id] ? 1 : 0;
  return marked_nodes(std::move(touches), of_slopes);
}

std::vector<Index> Space::nodes_at(const Point &vertex) const {
  constexpr double round_off = 1e-6; // As a share of the cell.
  const auto distance = [](const Point &a, const Point &b) { return std::hypot(a[0] - b[0], a[1] - b[1]); };
  Vector marks(size());
  for (size_t i = 0; i < per_cell; ++i)
    if (const auto [r, s] = support[i]; r == std::round(r) && s == std::round(s))
      for (size_t cell = 0; cell < cell_count(); ++cell)
        if (const auto &corners = cell_maps[cell].corners;
            distance(corners.at(static_cast<size_t>(r + 2 * s)), vertex) <=
            round_off * distance(corners[0], corners[1]))
          marks[nodes_of(cell)[i]] = 1;
  return marked_nodes(std::move(marks), false);
}

std::vector<Index> Space::marked_nodes(Vector marks, bool of_slopes) const {
  collect(marks);
  distribute(marks);
  std::vector<Index> result;
  for (Index node = 0; node < owned_and_ghosts; ++node)
    if (marks[node] > 0 && is_slope[node] == of_slopes)
      result.push_back(node);
  return result;
}

} // namespace galerkit
