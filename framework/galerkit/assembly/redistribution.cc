#include <galerkit/assembly/redistribution.h>

#include <galerkit/base/limits.h>
#include <galerkit/base/parallel.h>

#include <algorithm>

namespace galerkit {
namespace {

const Names nodal_arrays{"solution", "mesh.start"};

// Fields of one degree share their nodes.
std::string nodes_name(const Space &space) { return "cells.nodes." + std::to_string(space.degree); }
std::string count_name(const Space &space) { return "cells.node_count." + std::to_string(space.degree); }

// Corners have the same digits on every rank.
Point centre_of(const CellMap &cell) { return CellMap{cell.corners}({0.25, 0.25}); }

bool is_dropped(const std::string &name) {
  return std::ranges::any_of(Names{"cells.", "jacobian.", "extrapolation.", "newton.has_jacobian",
                                   "consistency.", "follower.last_seen", "run.ringing.recent",
                                   "mesh.refined"},
                             [&](const std::string &start) { return name.starts_with(start); });
}

void copy_cell(const FieldLayout &layout, const State &from, size_t stored_cell, size_t cell, State &to) {
  for (size_t f = 0, offset = 0; f < layout.fields(); ++f) {
    const Space &space = layout.space(f);
    const Vector &nodes = from.arrays.at(nodes_name(space));
    for (const auto &name : nodal_arrays)
      if (const auto stored = from.arrays.find(name);
          stored != from.arrays.end() && !stored->second.empty()) {
        Vector &values = to.arrays[name];
        values.resize(layout.size());
        for (size_t i = 0; i < space.per_cell; ++i)
          values[layout.offset(f) + space.nodes_of(cell)[i]] =
              stored->second.at(offset + static_cast<size_t>(nodes.at(stored_cell * space.per_cell + i)));
      }
    offset += static_cast<size_t>(from.arrays.at(count_name(space)).at(0));
  }
}

} // namespace

void locate_values(const FieldLayout &layout, State &checkpoint) {
  if (layout.space(0).dimension() == 1)
    return;
  Vector &centres = checkpoint.arrays["cells.centres"];
  for (const auto &cell : layout.space(0).cell_maps)
    std::ranges::copy(centre_of(cell), std::back_inserter(centres));
  for (const auto &space : layout.spaces) {
    checkpoint.arrays[nodes_name(*space)].assign(space->cell_nodes.begin(), space->cell_nodes.end());
    checkpoint.arrays[count_name(*space)] = {to_real(space->size())};
  }
}

bool is_of_other_cells(const State &stored, const State &located) {
  return parallel::size() > 1 && !stored.arrays.contains("mesh.refined") &&
         std::ranges::any_of(located.arrays, [&](const auto &now) {
           const auto then = stored.arrays.find(now.first);
           return then != stored.arrays.end() && then->second != now.second;
         });
}

bool restore_mesh(Mesh &mesh, const StoredParts &parts) {
  State refinement{State::Direction::restore, {}};
  size_t part = 0;
  parts([&](const State &stored) {
    if (const auto paths = stored.arrays.find("mesh.refined"); paths != stored.arrays.end())
      if (Vector &own = refinement.arrays[paths->first]; part++ % parallel::size() == parallel::rank())
        own.insert(own.end(), paths->second.begin(), paths->second.end());
  });
  return mesh.exchange(refinement);
}

std::optional<State> redistributed(const FieldLayout &layout, const StoredParts &parts) {
  std::map<Point, size_t> missing;
  for (const auto &cell : layout.space(0).cell_maps)
    missing.emplace(centre_of(cell), missing.size());
  std::optional<State> state;
  bool is_possible = true;
  parts([&](const State &stored) {
    if (!state) {
      state = State{State::Direction::restore, {}};
      for (const auto &[name, values] : stored.arrays)
        if (!is_dropped(name) && !contains(nodal_arrays, name)) {
          state->arrays[name] = values;
          is_possible = is_possible && (name.starts_with("run.") || name.starts_with("newton.") ||
                                        values.size() <= limits::fields);
        }
    }
    const auto centres = stored.arrays.find("cells.centres");
    for (size_t k = 0; centres != stored.arrays.end() && 2 * k < centres->second.size(); ++k)
      if (const auto cell = missing.extract({centres->second[2 * k], centres->second[2 * k + 1]}))
        copy_cell(layout, stored, k, cell.mapped(), *state);
  });
  if (parallel::any(!state || !is_possible || !missing.empty()))
    return {};
  for (const auto &name : nodal_arrays)
    if (parallel::any(state->arrays.contains(name)))
      layout.distribute(state->arrays[name]);
  return state;
}

} // namespace galerkit
