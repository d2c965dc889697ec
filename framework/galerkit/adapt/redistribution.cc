#include <galerkit/adapt/redistribution.h>

#include <galerkit/base/limits.h>
#include <galerkit/base/parallel.h>
#include <galerkit/mesh/rank_change.h>

#include <algorithm>

namespace galerkit {
namespace {

// Fields of one degree share their nodes.
std::string nodes_name(const Space &space) { return "cells.nodes." + std::to_string(space.degree); }
std::string count_name(const Space &space) { return "cells.node_count." + std::to_string(space.degree); }

// Corners have the same digits on every rank.
Point centre_of(const CellMap &cell) { return CellMap{cell.corners}({0.25, 0.25}); }

// A cell of this rank. It is a stored cell, or the quarter at an offset in one.
struct Destination {
  size_t cell;
  std::optional<Point> offset{};
};

// By the centre of the stored cell that would hold their values.
std::multimap<Point, Destination> destinations_in(const Space &space) {
  std::multimap<Point, Destination> all;
  for (size_t cell = 0; cell < space.cell_count(); ++cell)
    all.emplace(centre_of(space.cell_maps[cell]), Destination{cell});
  if (!space.mesh->is_box || !space.mesh->is_locally_refined)
    return all;
  const auto parents = parent_cells(*space.mesh);
  for (size_t cell = 0; cell < parents.size(); ++cell)
    if (const auto &parent = parents[cell])
      all.emplace(centre_of(parent->map), Destination{cell, parent->offset});
  return all;
}

// The same polynomial at the nodes of a quarter of its cell.
Vector on_quarter(const Space &space, const Vector &values, const Point &offset) {
  Vector result(values.size());
  for (size_t i = 0; i < result.size(); ++i) {
    const Point unit{offset[0] + space.support.x[i] / 2, offset[1] + space.support.y[i] / 2};
    for (size_t j = 0; j < values.size(); ++j)
      result[i] += values[j] * space.backend->shape(j, value_slot, unit);
  }
  return result;
}

void copy_cell(const FieldLayout &layout, const State &from, size_t stored_cell, const Destination &place,
               const Names &nodal_arrays, State &to) {
  for (size_t f = 0, offset = 0; f < layout.fields(); ++f) {
    const Space &space = layout.space(f);
    const Vector &nodes = from.arrays.at(nodes_name(space));
    for (const auto &name : nodal_arrays) {
      const auto stored = from.arrays.find(name);
      if (stored == from.arrays.end() || stored->second.empty())
        continue;
      Vector on_cell(space.per_cell), &values = to.arrays[name];
      for (size_t i = 0; i < space.per_cell; ++i)
        on_cell[i] =
            stored->second.at(offset + static_cast<size_t>(nodes.at(stored_cell * space.per_cell + i)));
      if (place.offset)
        on_cell = on_quarter(space, on_cell, *place.offset);
      values.resize(layout.size());
      for (size_t i = 0; i < space.per_cell; ++i)
        values[layout.offset(f) + space.nodes_of(place.cell)[i]] = on_cell[i];
    }
    offset += static_cast<size_t>(from.arrays.at(count_name(space)).at(0));
  }
}

} // namespace

void locate_values(const FieldLayout &layout, State &checkpoint) {
  if (layout.space(0).dimension() == 1)
    return;
  checkpoint.declare("cells", State::Extent::local);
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
  Vector own;
  size_t ranks = 0;
  bool is_refined = false;
  parts([&](const State &stored) {
    const auto paths = stored.arrays.find("mesh.refined");
    is_refined = paths != stored.arrays.end();
    if (ranks++ % parallel::size() == parallel::rank() && is_refined)
      own.insert(own.end(), paths->second.begin(), paths->second.end());
  });
  return is_refined && refine_as_stored(mesh, std::move(own), ranks);
}

std::optional<State> redistributed(const FieldLayout &layout, const StoredParts &parts, const State &live) {
  using enum State::Extent;
  Names nodal_arrays;
  for (const auto &[name, extent] : live.extents)
    if (live.extent_of(name) == nodal)
      nodal_arrays.push_back(name);
  const auto destinations = destinations_in(layout.space(0));
  size_t filled = 0;
  std::optional<State> state;
  bool is_possible = true;
  parts([&](const State &stored) {
    if (!state) {
      state = State{State::Direction::restore, {}};
      for (const auto &[name, values] : stored.arrays)
        if (const State::Extent extent = live.extent_of(name); extent == shared || extent == unstated) {
          state->arrays[name] = values;
          is_possible = is_possible && (extent == shared || values.size() <= limits::fields);
        }
    }
    const auto centres = stored.arrays.find("cells.centres");
    for (size_t k = 0; centres != stored.arrays.end() && 2 * k < centres->second.size(); ++k)
      for (auto [place, end] = destinations.equal_range({centres->second[2 * k], centres->second[2 * k + 1]});
           place != end; ++place, ++filled)
        copy_cell(layout, stored, k, place->second, nodal_arrays, *state);
  });
  if (parallel::any(!state || !is_possible || filled != layout.space(0).cell_count()))
    return {};
  for (const auto &name : nodal_arrays)
    if (parallel::any(state->arrays.contains(name))) {
      state->arrays[name].resize(layout.size()); // A rank without cells has the scalars too.
      layout.distribute(state->arrays[name]);
    }
  return state;
}

} // namespace galerkit
