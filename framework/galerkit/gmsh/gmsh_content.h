// What a Gmsh file holds, by its own tags.
#pragma once

#include <galerkit/gmsh/gmsh.h>

#include <unordered_map>

namespace galerkit {

struct GmshContent {
  using Tags = std::vector<long>;
  struct Element {
    size_t corners; ///< They come first among the nodes, then the middles of the edges, then the centre.
    Tags nodes, groups;
    std::string place; ///< In the file.
  };
  /// A periodic curve or surface.
  struct Link {
    std::map<long, long> images;  ///< The node that each of its nodes copies.
    std::optional<bool> reflects; ///< Whether its map does, if the file gives one.
  };

  std::unordered_map<long, std::array<double, 3>> nodes;
  std::vector<Element> points, edges, cells;
  std::map<std::pair<long, long>, std::string> names; ///< By dimension and group.
  std::vector<Link> curve_links, surface_links;
  std::multimap<long, long> point_links; ///< The images of all periodic points.
};

/// A mesh that mixes both shapes gets its quadrilaterals cut into triangles. Throws an InputError.
GmshMesh plane_cells(const GmshContent &content, const std::string &file);

} // namespace galerkit
