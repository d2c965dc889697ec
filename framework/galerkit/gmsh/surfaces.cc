#include <galerkit/gmsh/surfaces.h>

#include <galerkit/boundary/named_sides.h>
#include <galerkit/cells/point_locator.h>

namespace galerkit {
namespace {

std::vector<CellMap> maps_of(const PlaneCells &mesh) {
  std::vector<CellMap> maps(mesh.count());
  for (size_t cell = 0; cell < maps.size(); ++cell)
    maps[cell] = mesh.map_of(cell);
  return maps;
}

// The formulas outlive the file's content, so they keep its cells.
struct KeptCells {
  explicit KeptCells(const PlaneCells &mesh) : maps(maps_of(mesh)), cells(maps, mesh.corners == 3) {}

  std::vector<CellMap> maps;
  MappedCells cells;
  PointLocator locator{cells};
};

} // namespace

void bind_surfaces(const Parameters &parameters, const PlaneCells &mesh) {
  Names known;
  for (const auto &surface : mesh.surfaces)
    known.push_back(surface.first);
  std::shared_ptr<const KeptCells> kept;
  for (const auto &entry : parameters.all())
    for (const auto &surface : entry.references.surfaces) {
      std::vector<bool> is_member(mesh.count());
      for (const unsigned cell : mesh.surfaces.at(
               group_named(surface->wanted, known, mesh.empty_groups, "physical surface", entry.key)))
        is_member[cell] = true;
      kept = kept ? kept : std::make_shared<KeptCells>(mesh);
      surface->holds = [kept, is_member](const Point &place) {
        const auto found = kept->locator.all_at(place);
        return !found.empty() && is_member[found.front().cell];
      };
    }
}

} // namespace galerkit
