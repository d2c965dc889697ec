#include <galerkit/gmsh/shape_mesh.h>

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <cmath>
#include <fmt/ranges.h>
#include <numbers>
#include <set>

namespace galerkit {
namespace {

namespace kernel = gmsh::model::occ;
using Entities = gmsh::vectorpair;

double extent_of(const Shape &shape) {
  const Bounds box = shape.bounds();
  return std::max(box.upper[0] - box.lower[0], box.upper[1] - box.lower[1]);
}

// How far from an outline the geometry kernel may put a node that belongs on it.
double tolerance_of(const Shape &shape) {
  constexpr double share = 1e-9;
  return share * extent_of(shape);
}

class GmshSession {
public:
  GmshSession() {
    gmsh::initialize(0, nullptr, false);
    for (const auto &[option, value] : {std::pair{"General.Terminal", 0},
                                        {"General.NumThreads", 1},
                                        {"Geometry.OCCUnionUnify", 0},
                                        {"Mesh.MeshSizeExtendFromBoundary", 0},
                                        {"Mesh.MeshSizeFromPoints", 0}})
      gmsh::option::setNumber(option, value);
    gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1e-5); // The default takes most of the time.
  }
  GmshSession(const GmshSession &) = delete;
  GmshSession &operator=(const GmshSession &) = delete;
  ~GmshSession() { gmsh::finalize(); }
};

class Mesher {
public:
  explicit Mesher(const Shape &given)
      : shape(given), origin(shape.bounds().lower), unit(extent_of(shape) / drawn_size) {}

  void draw(const std::vector<Vector> &points) {
    const auto surfaces = shape.folded<Entities>(
        [&](const Shape::Part &part) {
          return Entities{{2, surface_of(part)}};
        },
        joined_surfaces);
    if (surfaces.empty())
      throw InputError(shape_key, "the shape is empty, since all of it is taken away");
    Entities vertices, pieces;
    for (const Vector &point : std::set(points.begin(), points.end()))
      if (point.size() == 2)
        vertices.emplace_back(0, add_point({point[0], point[1]}));
    if (std::vector<Entities> origins; !vertices.empty())
      kernel::fragment(surfaces, vertices, pieces, origins);
    kernel::synchronize();
  }

  void mesh(CellSizes &sizes) const {
    std::exception_ptr fault; // It must not pass through Gmsh.
    gmsh::model::mesh::setSizeCallback([&](int /*dimension*/, int /*tag*/, double x, double y, double /*z*/) {
      try {
        return fault ? drawn_size : sizes(true_place(x, y)) / unit;
      } catch (const InputError &) {
        fault = std::current_exception();
        return drawn_size;
      }
    });
    gmsh::model::mesh::generate(2);
    gmsh::model::mesh::setOrder(2);
    if (fault)
      std::rethrow_exception(fault);
  }

  std::string text() {
    constexpr int edge_type = 8, triangle_type = 9;
    read_nodes();
    Entities surfaces, curves;
    gmsh::model::getEntities(surfaces, 2);
    gmsh::model::getBoundary(surfaces, curves, true, false);
    Names elements, groups, places;
    const auto add = [&](int type, size_t group, std::span<const size_t> of_nodes) {
      elements.push_back(
          fmt::format("{0} {1} 2 {2} {2} {3}\n", elements.size() + 1, type, group, fmt::join(of_nodes, " ")));
    };
    std::set<size_t> named;
    for (const auto &curve : curves)
      for (const auto &edge : elements_of(edge_type, 3, curve.second))
        for (size_t k = 0; k < shape.parts.size(); ++k)
          if (std::ranges::all_of(edge, [&](size_t node) {
                return shape.parts[k].distance_to_outline(nodes.at(node)) <= tolerance;
              }))
            add(edge_type, *named.insert(k + 1).first, edge);
    for (const auto &triangle : elements_of(triangle_type, 6, -1))
      add(triangle_type, 1, triangle);
    for (const size_t group : named)
      groups.push_back(fmt::format("1 {} \"{}\"\n", group, shape.parts[group - 1].name));
    for (const auto &[tag, place] : nodes)
      places.push_back(fmt::format("{} {} {} 0\n", tag, place[0], place[1]));
    const auto section = [](const char *name, const Names &lines) {
      return fmt::format("${0}\n{1}\n{2}$End{0}\n", name, lines.size(), joined(lines, ""));
    };
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + section("PhysicalNames", groups) +
           section("Nodes", places) + section("Elements", elements);
  }

private:
  // The kernel's tolerances are absolute, so every shape is drawn at this size.
  static constexpr double drawn_size = 1000;

  Point true_place(double x, double y) const { return {origin[0] + unit * x, origin[1] + unit * y}; }
  Point drawn_place(const Point &place) const {
    return {(place[0] - origin[0]) / unit, (place[1] - origin[1]) / unit};
  }
  int add_point(const Point &place) const {
    return kernel::addPoint(drawn_place(place)[0], drawn_place(place)[1], 0);
  }

  int surface_of(const Shape::Part &part) const {
    if (part.is_round()) {
      const auto [x, y] = drawn_place(part.centre);
      const int tag =
          kernel::addDisk(x, y, 0, std::ranges::max(part.radii) / unit, std::ranges::min(part.radii) / unit);
      if (part.radii[1] > part.radii[0]) // The kernel takes the longer axis along x.
        kernel::rotate({{2, tag}}, x, y, 0, 0, 0, 1, std::numbers::pi / 2);
      return tag;
    }
    std::vector<int> corners, lines;
    for (const Point &corner : part.corners)
      corners.push_back(add_point(corner));
    for (size_t k = 0; k < corners.size(); ++k)
      lines.push_back(kernel::addLine(corners[k], corners[(k + 1) % corners.size()]));
    return kernel::addPlaneSurface({kernel::addCurveLoop(lines)});
  }

  static Entities joined_surfaces(const Entities &a, const Entities &b, bool adds) {
    Entities result = a.empty() && adds ? b : a;
    std::vector<Entities> origins;
    if (a.empty() && !adds)
      kernel::remove(b, true);
    else if (!a.empty() && !b.empty())
      adds ? kernel::fragment(a, b, result, origins) : kernel::cut(a, b, result, origins);
    return result;
  }

  // Scaling has moved them by round-off, and a formula may compare x with the very number of a side.
  Point snapped(Point place) const {
    for (const auto &part : shape.parts)
      if (part.is_round() && part.distance_to_outline(place) <= tolerance)
        place = part.at_angle(part.angle_of(place));
    for (const auto &part : shape.parts)
      for (const Point &typed : part.is_round() ? std::vector{part.centre} : part.corners)
        for (const size_t axis : {0, 1})
          place[axis] = std::abs(place[axis] - typed[axis]) <= tolerance ? typed[axis] : place[axis];
    return place;
  }

  void read_nodes() {
    for (const int dimension : {0, 1, 2}) {
      std::vector<size_t> tags;
      Vector places, unused;
      gmsh::model::mesh::getNodes(tags, places, unused, dimension, -1, false, false);
      for (size_t k = 0; k < tags.size(); ++k) {
        const Point place = true_place(places[3 * k], places[3 * k + 1]);
        nodes[tags[k]] = dimension < 2 ? snapped(place) : place;
      }
    }
  }

  static std::vector<std::vector<size_t>> elements_of(int type, std::ptrdiff_t node_count, int entity) {
    std::vector<size_t> tags, of_all;
    gmsh::model::mesh::getElementsByType(type, tags, of_all, entity);
    std::vector<std::vector<size_t>> elements;
    for (auto first = of_all.begin(); first != of_all.end(); first += node_count)
      elements.emplace_back(first, first + node_count);
    return elements;
  }

  const Shape &shape;
  Point origin;
  double unit, tolerance = tolerance_of(shape);
  GmshSession session;
  std::map<size_t, Point> nodes;
};

} // namespace

std::string shape_mesh_text(const Shape &shape, CellSizes &sizes, const std::vector<Vector> &points) {
  try {
    Mesher mesher(shape);
    mesher.draw(points);
    mesher.mesh(sizes);
    return mesher.text();
  } catch (const InputError &) {
    throw;
  } catch (const std::bad_alloc &) {
    throw;
  } catch (...) { // Gmsh throws strings and numbers.
    throw InputError(shape_key, "Gmsh cannot mesh this shape; look for parts that nearly touch, or that are "
                                "a million times smaller than the whole");
  }
}

GmshMesh read_shape_mesh(const std::string &text, const Shape &shape) {
  GmshMesh mesh;
  try {
    mesh = parse_gmsh(text, "");
  } catch (const InputError &error) {
    const std::string cause = error.what();
    throw InputError(shape_key,
                     "this gives no sound mesh, as where parts touch at a point, or where Mesh/Size is too "
                     "large for a narrow gap:" +
                         cause.substr(cause.find(": ") + 1, cause.find(';') - cause.find(": ") - 1));
  }
  mesh.surfaces.clear();
  const double tolerance = tolerance_of(shape);
  for (auto &entry : mesh.edge_groups) // The numbers of the groups are no names of the user's.
    std::erase_if(entry.second, [](const std::string &name) { return !is_identifier(name); });
  for (const auto &[edge, middle] : mesh.middles)
    for (const auto &part : shape.parts) {
      const std::array places{mesh.vertices[edge[0]], mesh.vertices[edge[1]], middle};
      if (!part.is_round() || std::ranges::any_of(places, [&](const Point &place) {
            return part.distance_to_outline(place) > tolerance;
          }))
        continue;
      const double start = part.angle_of(places[0]),
                   turn = std::remainder(part.angle_of(places[1]) - start, 2 * std::numbers::pi);
      mesh.arcs[edge] = [part, start, turn](double share) { return part.at_angle(start + share * turn); };
    }
  return mesh;
}

} // namespace galerkit
