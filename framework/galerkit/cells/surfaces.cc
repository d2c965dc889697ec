#include <galerkit/cells/surfaces.h>

#include <fmt/format.h>

namespace galerkit {
namespace {

struct Locator {
  explicit Locator(const PlaneCells &mesh) : has_triangles(mesh.corners == 3) {
    std::vector<Bounds> boxes;
    for (size_t cell = 0; cell < mesh.count(); ++cell)
      boxes.push_back(maps.emplace_back(mesh.map_of(cell)).bounds());
    tree = BoxTree(boxes);
  }

  std::optional<size_t> cell_at(const Point &place) const {
    std::optional<size_t> found;
    tree.around(place, [&](size_t cell) {
      if (cell < found.value_or(maps.size()) && maps[cell].locate(place, has_triangles))
        found = cell;
    });
    return found;
  }

  bool has_triangles;
  std::vector<CellMap> maps;
  BoxTree tree;
};

} // namespace

std::string group_named(const std::string &name, const Names &known, const Names &empty_groups,
                        const std::string &kind, const std::string &key) {
  Names all = known;
  all.insert(all.end(), empty_groups.begin(), empty_groups.end());
  const Names found = matches_of(name, all);
  if (found.size() > 1)
    throw InputError(
        key, fmt::format("{} could mean {}; write the name as the mesh has it", name, joined(found, " or ")));
  if (found.empty())
    throw InputError(key, fmt::format("the {} has no {} {}; it has: {}", kind == "side" ? "boundary" : "mesh",
                                      kind, name, known.empty() ? "none" : joined(known)));
  if (!contains(known, found[0]))
    throw InputError(key, fmt::format("the mesh file has the name {} but no {} that carries it, as when "
                                      "format 2.2 is saved with Mesh.SaveAll = 1; "
                                      "save it in format 4.1",
                                      found[0], kind));
  return found[0];
}

void bind_surfaces(const Parameters &parameters, const PlaneCells &mesh) {
  Names known;
  for (const auto &surface : mesh.surfaces)
    known.push_back(surface.first);
  std::shared_ptr<const Locator> locator;
  for (const auto &entry : parameters.all())
    for (const auto &surface : entry.references.surfaces) {
      std::vector<bool> is_member(mesh.count());
      for (const unsigned cell : mesh.surfaces.at(
               group_named(surface->wanted, known, mesh.empty_groups, "physical surface", entry.key)))
        is_member[cell] = true;
      locator = locator ? locator : std::make_shared<Locator>(mesh);
      surface->holds = [locator, is_member](const Point &place) {
        const auto cell = locator->cell_at(place);
        return cell && is_member[*cell];
      };
    }
}

} // namespace galerkit
