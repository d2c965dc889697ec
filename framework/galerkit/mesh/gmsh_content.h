// What a Gmsh file holds, by its own tags.
#pragma once

#include <galerkit/mesh/plane_cells.h>

#include <unordered_map>

namespace galerkit {

struct GmshContent {
  using Tags = std::vector<long>;
  struct Element {
    size_t corners; ///< They come first among the nodes, then the middles of the edges, then the centre.
    Tags nodes, groups;
    std::string place; ///< In the file.
  };

  std::unordered_map<long, std::array<double, 3>> nodes;
  std::vector<Element> edges, cells;
  std::map<std::pair<long, long>, std::string> names; ///< By dimension and group.
  /// For each periodic curve, and for all periodic points together: the node that each of its nodes copies.
  std::vector<std::map<long, long>> curve_links;
  std::multimap<long, long> point_links;
};

/// A mesh that mixes both shapes gets its quadrilaterals cut into triangles. Throws an InputError.
PlaneCells plane_cells(const GmshContent &content, const std::string &file);

} // namespace galerkit
