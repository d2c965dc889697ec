#include <galerkit/adapt/remeshed_values.h>

#include <galerkit/adapt/cell_migration.h>
#include <galerkit/base/assertions.h>

#include <algorithm>
#include <map>

namespace galerkit {
namespace {

// Takes the reference coordinates of a new cell to those of an old one: shift + scale * unit.
struct Nesting {
  auto operator<=>(const Nesting &) const = default; // NOLINT(modernize-use-nullptr)

  Point shift{};
  double scale = 1;
};

// One of the cells holds the other.
Nesting nesting_of(const CellPath &new_cell, const CellPath &old_cell) {
  const bool is_part = old_cell.holds(new_cell);
  const std::string_view outer = (is_part ? old_cell : new_cell).children,
                         inner = (is_part ? new_cell : old_cell).children;
  Point corner{};
  double size = 1;
  for (const char child : inner.substr(outer.size())) {
    const int column = child % 2, row = child / 2;
    size /= 2;
    corner = {corner[0] + size * column, corner[1] + size * row};
  }
  return is_part ? Nesting{corner, size} : Nesting{{-corner[0] / size, -corner[1] / size}, 1 / size};
}

// A row for each node of the new cell, on the factors of the old cell's reference shapes. The row is empty if
// the node lies outside the old cell.
Combinations interpolation_for(const Space &space, const Nesting &nesting) {
  Combinations rows;
  for (Index i = 0; i < space.per_cell; ++i) {
    Point unit = nesting.shift;
    add_scaled(unit, nesting.scale, space.support[i]);
    const bool is_slope = space.is_slope[space.nodes_of(0)[i]];
    if (nesting == Nesting())
      rows.add(i, 1);
    else if (std::ranges::min(unit) >= 0 && std::ranges::max(unit) <= 1)
      for (Index j = 0; j < space.per_cell; ++j)
        rows.add(j, is_slope ? nesting.scale * space.backend->shape(j, dx_slot, unit)
                             : space.backend->shape(j, value_slot, unit));
    rows.end_row();
  }
  return rows;
}

// For each cell, the factors of its reference shapes, field after field.
std::vector<CellValues> by_cell(const FieldLayout &layout, ConstView values,
                                const std::vector<CellPath> &paths) {
  GALERKIT_ASSERT(paths.size() == layout.space(0).cell_count(), "the layout is of these cells");
  std::vector<CellValues> cells(paths.size());
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    cells[cell].path = paths[cell];
    for (size_t field = 0; field < layout.fields(); ++field) {
      const Space &space = layout.space(field);
      for (size_t i = 0; i < space.per_cell; ++i)
        cells[cell].values.push_back(space.shape_scale(cell, i) *
                                     layout.field(values, field)[space.nodes_of(cell)[i]]);
    }
  }
  return cells;
}

// The one of the sorted cells that holds the path, or else those that it holds.
std::span<const CellValues> overlapping(const std::vector<CellValues> &cells, const CellPath &path) {
  const auto after = std::ranges::upper_bound(cells, path, {}, &CellValues::path);
  if (after != cells.begin() && std::prev(after)->path.holds(path))
    return {std::prev(after), after};
  return {after, std::find_if(after, cells.end(), [&](const auto &cell) { return !path.holds(cell.path); })};
}

// Sets the nodes of a new cell that lie in an old one.
void fill_cell(const FieldLayout &layout, size_t cell, const std::vector<Combinations> &by_field,
               ConstView old_factors, View values) {
  for (size_t field = 0; field < layout.fields(); ++field) {
    const Space &space = layout.space(field);
    const Combinations &rows = by_field[field];
    for (size_t i = 0; i < space.per_cell; ++i)
      if (rows.starts[i] < rows.starts[i + 1])
        layout.field(values, field)[space.nodes_of(cell)[i]] =
            rows.row(i, old_factors) / space.shape_scale(cell, i);
    old_factors = old_factors.subspan(space.per_cell);
  }
}

} // namespace

Vector remeshed_values(const FieldLayout &from, ConstView values, const FieldLayout &to) {
  const Mesh &mesh = *to.space(0).mesh;
  GALERKIT_ASSERT(from.space(0).mesh.get() == &mesh, "both layouts are of one mesh");
  const auto paths = mesh.cell_paths();
  const auto old_cells =
      migrated(by_cell(from, values, mesh.former_cell_paths()), paths, size_t{1} << mesh.region.dimension);
  std::map<Nesting, std::vector<Combinations>> interpolations;
  Vector result(to.size());
  for (size_t cell = 0; cell < paths.size(); ++cell) {
    const auto sources = overlapping(old_cells, paths[cell]);
    GALERKIT_ASSERT(!sources.empty(), "the old cells cover the new ones");
    for (const auto &source : sources) {
      const Nesting nesting = nesting_of(paths[cell], source.path);
      auto &by_field = interpolations[nesting];
      while (by_field.size() < to.fields())
        by_field.push_back(interpolation_for(to.space(by_field.size()), nesting));
      fill_cell(to, cell, by_field, source.values, result);
    }
  }
  to.distribute(result);
  return result;
}

} // namespace galerkit
