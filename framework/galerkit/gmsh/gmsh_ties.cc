#include <galerkit/gmsh/gmsh_ties.h>

#include <galerkit/cells/plane_boundary.h>

#include <cmath>
#include <complex>
#include <set>

namespace galerkit {
namespace {

// Gmsh copies the nodes of a curve either to make a period, or only to mesh two parts alike. The map of a
// period takes the cells along one curve to the outside of the other.
// That of a mere copy takes cells onto cells.
class TieFinder {
public:
  TieFinder(const GmshContent &given, const std::unordered_map<long, unsigned> &vertices, GmshMesh &target)
      : content(given), vertex_of(vertices), mesh(target) {
    for (const auto &entry : boundary_of(mesh)) {
      neighbours[0][entry.first[0]] = entry.first[1];
      neighbours[1][entry.first[1]] = entry.first[0];
    }
    for (const auto &[node, image] : content.point_links)
      if (is_on_boundary(node) && is_on_boundary(image))
        point_images.emplace(vertex_of.at(node), vertex_of.at(image));
  }

  void add(const GmshContent::Link &link) {
    const Curve curve = curve_of(link);
    const bool is_of_surface = follows_from_surface(link);
    std::set<unsigned> reached;
    for (const auto &[path, image] : stretches_of(curve)) {
      reached.insert({path.front(), path.back()});
      const bool keeps_direction = runs_forward(path) == runs_forward(image),
                 is_copy =
                     link.reflects ? keeps_direction != *link.reflects : keeps_direction || is_of_surface;
      for (size_t k = 0; k + 1 < path.size() && !(is_copy && is_of_surface); ++k)
        add_tie({{path[k], path[k + 1]}, {image[k], image[k + 1]}}, is_copy);
    }
    // The two ends of a curve within the domain may lie on the boundary too.
    if (!is_of_surface && !curve.has_inner_vertices && curve.images.size() > 2)
      for (const auto &entry : curve.images)
        if (!reached.contains(entry.first))
          return mesh.broken_links.push_back(mesh.vertices[entry.first]);
  }

private:
  using Path = std::vector<unsigned>;

  // The listed vertices on the boundary.
  struct Curve {
    std::multimap<unsigned, unsigned> images;
    bool has_inner_vertices = false, lists_ends = false, is_reflected = false;
  };

  bool is_on_boundary(long node) const {
    return vertex_of.contains(node) && neighbours[0].contains(vertex_of.at(node));
  }

  bool runs_forward(const Path &path) const { return neighbours[0].at(path[0]) == path[1]; }

  Curve curve_of(const GmshContent::Link &link) const {
    Curve curve;
    curve.is_reflected = link.reflects.value_or(false);
    for (const auto &[node, image] : link.images) {
      if (is_on_boundary(node) && is_on_boundary(image))
        curve.images.emplace(vertex_of.at(node), vertex_of.at(image));
      else if (vertex_of.contains(node) && vertex_of.contains(image))
        curve.has_inner_vertices = true;
      curve.lists_ends = curve.lists_ends || content.point_links.contains(node);
    }
    return curve;
  }

  // Periodic Surface lists the curves round the surface as well.
  bool follows_from_surface(const GmshContent::Link &curve) const {
    return std::ranges::any_of(content.surface_links, [&](const GmshContent::Link &surface) {
      return std::ranges::all_of(curve.images,
                                 [&](const auto &pair) {
                                   const auto same = surface.images.find(pair.first);
                                   return !vertex_of.contains(pair.first) ||
                                          (same != surface.images.end() && same->second == pair.second);
                                 }) &&
             (!curve.reflects || !surface.reflects || curve.reflects == surface.reflects);
    });
  }

  // Older files list the ends of a curve only among the points.
  Path images_of(unsigned vertex, const Curve &curve) const {
    const auto &images = curve.images.contains(vertex) || curve.lists_ends ? curve.images : point_images;
    Path found;
    for (auto [entry, end] = images.equal_range(vertex); entry != end; ++entry)
      found.push_back(entry->second);
    return found;
  }

  template <class Ends> Path walk(unsigned start, size_t direction, const Ends &ends) const {
    Path path{start};
    do
      path.push_back(neighbours[direction].at(path.back()));
    while (!ends(path));
    return path;
  }

  // From each listed vertex to the next, with the image of that path. Refining a mesh does not add to the
  // list, so the paths may have several edges.
  // All have equally many, and the way round the rest of the boundary more.
  std::vector<std::pair<Path, Path>> stretches_of(const Curve &curve) const {
    std::vector<Path> paths;
    size_t shortest = curve.has_inner_vertices ? 2 : mesh.vertices.size();
    for (const auto &entry : curve.images)
      for (const size_t direction : {0U, 1U}) {
        paths.push_back(walk(entry.first, direction, [&](const Path &path) {
          return path.size() >= shortest || !images_of(path.back(), curve).empty();
        }));
        shortest = paths.back().size();
      }
    std::vector<std::pair<Path, Path>> stretches;
    for (const auto &path : paths)
      if (path.size() == shortest && (path.front() < path.back() || !curve.images.contains(path.back())))
        if (const Path image = image_of(path, curve); !image.empty())
          stretches.emplace_back(path, image);
    return stretches;
  }

  // Empty if the boundary has no such path.
  Path image_of(const Path &path, const Curve &curve) const {
    for (const size_t direction : {0U, 1U}) {
      Path image = walk(curve.images.find(path.front())->second, direction,
                        [&](const Path &so_far) { return so_far.size() == path.size(); });
      if (std::ranges::count(images_of(path.back(), curve), image.back()) > 0 &&
          are_similar(path, image, curve.is_reflected))
        return image;
    }
    return {};
  }

  bool are_similar(const Path &path, const Path &image, bool is_reflected) const {
    constexpr double tolerance = 1e-3; // As a share of the distance between the ends.
    const auto relative = [&](const Path &of, size_t k) {
      const auto place = [&](unsigned vertex) {
        return std::complex(mesh.vertices.x[vertex], mesh.vertices.y[vertex]);
      };
      return (place(of[k]) - place(of.front())) / (place(of.back()) - place(of.front()));
    };
    for (size_t k = 1; k + 1 < path.size(); ++k)
      if (!(std::abs(relative(path, k) -
                     (is_reflected ? std::conj(relative(image, k)) : relative(image, k))) < tolerance))
        return false;
    return true;
  }

  void add_tie(const PlaneCells::Tie &tie, bool is_copy) {
    const Edge edge = sorted_edge(tie.first[0], tie.first[1]);
    if (!tied.insert(edge).second)
      return;
    mesh.ties.push_back(tie);
    if (is_copy)
      mesh.copied_edges.insert(edge);
  }

  const GmshContent &content;
  const std::unordered_map<long, unsigned> &vertex_of;
  GmshMesh &mesh;
  std::array<std::map<unsigned, unsigned>, 2> neighbours; // The next along the boundary, and the one before.
  std::multimap<unsigned, unsigned> point_images;
  std::set<Edge> tied;
};

} // namespace

void add_ties(const GmshContent &content, const std::unordered_map<long, unsigned> &vertex_of,
              GmshMesh &mesh) {
  if (content.curve_links.empty())
    return;
  TieFinder finder(content, vertex_of, mesh);
  for (const auto &link : content.curve_links)
    finder.add(link);
}

} // namespace galerkit
