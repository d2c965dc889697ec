#include <galerkit/mesh/dirichlet.h>

#include <galerkit/base/parallel.h>

namespace galerkit {

Dirichlet::Dirichlet(std::shared_ptr<const Space> on_space, size_t fields)
    : space(std::move(on_space)), fixed(fields * space->size()) {}

void Dirichlet::add(size_t field, const std::vector<Index> &nodes, const Formula &value) {
  Condition condition{{}, {}, Tabulator(value, space->region())};
  for (const Index node : nodes) {
    fixed[condition.unknowns.emplace_back(field * space->size() + node)] = true;
    condition.points.add(space->nodes[node]);
  }
  conditions.push_back(std::move(condition));
  moves = moves || value.depends_on("t");
}

void Dirichlet::add(const std::vector<BoundaryEntry> &entries) {
  for (const auto &entry : entries)
    for (const auto &side : entry.sides) {
      const auto nodes = space->nodes_on(side);
      for (size_t field = 0; field < entry.parts.size(); ++field)
        if (const auto &value = entry.parts[field])
          add(field, nodes, *value);
    }
}

void Dirichlet::impose(View values, double time) {
  for (auto &condition : conditions) {
    const Vector given = condition.value(condition.points, time);
    for (size_t i = 0; i < given.size(); ++i)
      values[condition.unknowns[i]] = given[i];
  }
  if (!empty())
    space->distribute(values);
}

bool Dirichlet::holds(ConstView values, double time) {
  Vector change(values.begin(), values.end());
  impose(change, time);
  add_scaled(change, -1, values);
  const double largest = parallel::max(max_norm(change));
  return largest <= 1e-6 * parallel::max(max_norm(values));
}

void Dirichlet::clear_fixed(View residual) const {
  for (const auto &condition : conditions)
    for (const size_t unknown : condition.unknowns)
      residual[unknown] = 0;
}

} // namespace galerkit
