#include <galerkit/space/mesh_settings.h>

#include <galerkit/base/limits.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/printer.h>
#include <galerkit/gmsh/plane_ties.h>
#include <galerkit/gmsh/shape_mesh.h>
#include <galerkit/gmsh/surfaces.h>
#include <galerkit/input/text_file.h>
#include <galerkit/output/folder.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fmt/ranges.h>

namespace galerkit {
namespace {

const std::string coordinates_key = "Mesh/Coordinates";

Pattern<std::vector<size_t>> cell_counts(bool plane) {
  return {
      plane ? "a whole number, or one for each axis as in 64, 32" : "a whole number", [](Reading &reading) {
        std::vector<size_t> counts;
        for (const auto &part : split(reading.text, ',')) {
          if (part.size() == 3 && part[0] == '0')
            throw InputError("a comma separates the axes here; write the number without one");
          counts.push_back(reading.part(integer(1, static_cast<size_t>(limits::unknowns_per_rank)), part));
        }
        return counts;
      }};
}

Pattern<std::array<bool, 2>> periodic_axes(bool plane) {
  const auto spelling = choice(plane ? Names{"x", "y", "x, y", "y, x", "none"} : Names{"x", "none"});
  return {plane ? "x, y, both as in 'x, y', or none" : "x or none", [=](Reading &reading) {
            const Names axes = split(spelling.read(reading), ',');
            return std::array{contains(axes, "x"), contains(axes, "y")};
          }};
}

double most_unknowns() {
  return std::min(limits::unknowns, limits::unknowns_per_rank * to_real(parallel::size()));
}

// For 8 by 8 cells in a square, and at most 64 along a strip.
double first_cell_size(const Point &lengths) {
  return std::max(std::sqrt(lengths[0] * lengths[1]) / 8, std::ranges::max(lengths) / 64);
}

// Only the last cell can differ.
bool is_evenly_spaced(const Vector &levels) {
  constexpr double round_off = 1e-9;
  const size_t n = levels.size();
  return n < 3 || std::abs((levels[n - 1] - levels[n - 2]) / (levels[1] - levels[0]) - 1) < round_off;
}

} // namespace

Pattern<std::vector<Point>> intervals(size_t least, size_t most) {
  const std::string form = most == 1 ? "a, b" : least == 2 ? "a, b; c, d" : "a, b or a, b; c, d";
  return {form, [=](Reading &reading) {
            constexpr double shortest = 1e-100, longest = 1e100; // Their cubes still fit into a double.
            std::vector<Point> result;
            const auto rows = number_rows(form).read(reading);
            for (const auto &row : rows) {
              if (row.size() != 2 || rows.size() < least || rows.size() > most)
                throw InputError(fmt::format("expected {} but found {} (a decimal number takes a point)",
                                             form, reading.text));
              if (!(row[1] - row[0] > shortest && row[1] - row[0] < longest))
                throw InputError(fmt::format("expected an interval with the lower end first and a length "
                                             "from 1e-100 to 1e100, but found {}, {}",
                                             row[0], row[1]));
              result.push_back({row[0], row[1]});
            }
            return result;
          }};
}

void require_one_rank(const std::string &what) {
  if (parallel::size() > 1)
    throw InputError(what + " runs on one rank only; start it without mpirun");
}

void MeshSettings::declare(Parameters &parameters, Kind offered, Element family) {
  kind = offered;
  element = family;
  const bool plane = kind != Kind::line, in_time = kind == Kind::space_time;
  auto &extent = parameters.add("Mesh/Domain", domain, intervals(in_time ? 2 : 1, plane ? 2 : 1),
                                in_time ? "The intervals of x and of t."
                                : plane ? "An interval or a rectangle. Needed unless File or Shape is set."
                                        : "The interval.");
  auto &count = parameters.add("Mesh/Cells", cells, cell_counts(plane), "The number of cells.");
  extent.elsewhere_called({"Interval", "Bounds", "Extent", "Length", "Domain size"});
  count.elsewhere_called({"Number of cells", "Elements", "Number of elements", "Subdivisions", "Repetitions",
                          "Resolution", "N", "nx"});
  extent.required(in_time ? "-1, 1; 0, 1" : "0, 1").is_required =
      count.required(in_time ? "32, 16" : "100").is_required = kind != Kind::line_or_plane;
  const size_t lowest = element == Element::hermite ? 3 : 1;
  const auto one_degree = integer(lowest, limits::element_degree);
  const Pattern<size_t> several_degrees{one_degree.description + ", or one for each field as in 2; 2; 1",
                                        [this, one_degree](Reading &reading) {
                                          for (const auto &part : split(reading.text, ';'))
                                            listed_degrees.push_back(reading.part(one_degree, part));
                                          return std::ranges::max(listed_degrees);
                                        }};
  parameters
      .add("Mesh/Degree", degree, takes_degree_per_field ? several_degrees : one_degree,
           "The polynomial degree of the elements.")
      .by_default(std::to_string(lowest))
      .elsewhere_called({"Polynomial degree", "Finite element degree", "FE degree", "Element order"});
  if (!in_time)
    parameters
        .add("Mesh/Periodic", periodic, periodic_axes(plane),
             plane ? "The periodic directions. A Gmsh mesh has its own ties: x or y also ties its matching "
                     "sides, and none drops all ties."
                   : "The periodic directions.")
        .by_default("none");
  parameters.add("Mesh/Grading", grading,
                 plane ? formulas({"s"})
                       : Pattern<Formulas>{formula({"s"}).description, formulas({"s"}).read},
                 std::string("An increasing map of [0, 1] onto itself that moves the vertices.") +
                     (plane ? " One for all axes, or one for each." : ""));
  if (kind == Kind::line_or_plane)
    parameters
        .add("Mesh/File", file, path(), "A 2D Gmsh mesh in format 2.2 or 4.1, in place of Domain and Cells.")
        .elsewhere_called({"Mesh file", "File name"});
  parameters
      .add("Mesh/Refinements", refinements, integer(0, 30), "How often every cell is halved along each axis.")
      .by_default("0")
      .elsewhere_called({"Global refinements", "Initial global refinement", "Number of refinements"});
  count.first_try = [this] { return first_cells(); };
  parameters["Mesh/Degree"].first_try = [this] { return domain.size() == 1 ? "4" : "3"; };
  parameters["Mesh/Cells"].study_sizes = parameters["Mesh/Refinements"].study_sizes =
      [this](const Region &region) { return cell_sizes(region); };
  parameters["Mesh/Degree"].study_sizes = [this](const Region &) {
    return Numbers{{"1 / degree", 1 / to_real(degree)}};
  };
}

void MeshSettings::declare_geometry(Parameters &parameters) {
  if (kind != Kind::line_or_plane)
    return;
  if (parameters.find(shape_key) == nullptr && parameters.find(size_key) == nullptr) {
    parameters
        .add(shape_key, shape, shape_pattern(),
             "A domain that Galerkit meshes itself, in place of Domain and Cells. The K-th disk gives the "
             "side diskK, and so on.")
        .elsewhere_called({"Geometry"});
    Parameter &of_cells =
        parameters.add(size_key, size, formula({"x", "y"}), "The length of the cells' edges in a Shape.");
    of_cells.elsewhere_called({"Cell size", "Mesh size", "Element size", "h", "lc", "maxh"})
        .must_be_resolved = false;
    of_cells.first_try = [this] {
      const Bounds box = shape ? shape->bounds() : Bounds();
      return shape ? fmt::format("{:.2g}",
                                 first_cell_size({box.upper[0] - box.lower[0], box.upper[1] - box.lower[1]}))
                   : "";
    };
    of_cells.study_sizes = [this](const Region &) {
      return Numbers{{"h", generic_value(size) * std::exp2(-to_real(refinements))}};
    };
  }
  if (parameters.find(coordinates_key) == nullptr)
    parameters
        .add(coordinates_key, hoops, choice_of<size_t>({"cartesian", "axisymmetric", "spherical"}),
             "In the last two, x is the radius, and operators and integrals follow. Spherical ones are 1D.")
        .by_default("cartesian");
}

std::string MeshSettings::first_cells() const {
  if (domain.size() < 2 || kind == Kind::space_time)
    return domain.empty() ? "" : domain.size() == 1 ? "16" : "16, 8";
  const Point lengths{domain[0][1] - domain[0][0], domain[1][1] - domain[1][0]};
  // Even counts put a vertex in the middle, where data often jump.
  const auto along = [&](size_t axis) {
    return std::max(4.0, 2 * std::round(lengths[axis] / first_cell_size(lengths) / 2));
  };
  return fmt::format("{}, {}", along(0), along(1));
}

size_t MeshSettings::axis_count() const {
  const bool is_box = file.empty() && !shape;
  if (is_box && (domain.empty() || cells.empty()))
    throw InputError(domain.empty() ? "Mesh/Domain" : "Mesh/Cells",
                     "set both Domain and Cells, or File, or Shape and Size");
  const size_t count = is_box ? domain.size() : 2;
  if (hoops == 2 && count == 2)
    throw InputError(coordinates_key, "spherical coordinates have only the radius; for a body that is round "
                                      "about one axis, take axisymmetric");
  return count;
}

Region MeshSettings::region() const {
  Region box{axis_count()};
  box.axes[1] = kind == Kind::space_time ? "t" : "y";
  box.hoops = hoops;
  for (size_t axis = 0; axis < domain.size(); ++axis)
    std::tie(box.lower[axis], box.upper[axis]) = std::pair(domain[axis][0], domain[axis][1]);
  return box;
}

MeshSettings MeshSettings::over_time(const Vector &levels, bool is_periodic) const {
  MeshSettings rectangle = *this;
  rectangle.kind = Kind::space_time;
  rectangle.time_levels = levels;
  rectangle.domain.push_back({levels.front(), levels.back()});
  rectangle.cells.push_back(levels.size() - 1);
  rectangle.periodic[1] = is_periodic;
  return rectangle;
}

Numbers MeshSettings::cell_sizes(const Region &region) const {
  const double halvings = std::exp2(-to_real(refinements));
  if (cells.empty())
    return {{"h / coarsest h", halvings}};
  Numbers sizes{{"h", halvings * region.length(0) / to_real(cells.front())}};
  if (domain.size() == 2)
    sizes.push_back({"h along " + region.axes[1], halvings * region.length(1) / to_real(cells.back())});
  return sizes;
}

std::vector<size_t> MeshSettings::degrees(const Names &fields, const std::vector<size_t> &lower_by) const {
  if (listed_degrees.size() == fields.size() && fields.size() > 1)
    return listed_degrees;
  if (listed_degrees.size() > 1)
    throw InputError("Mesh/Degree", fmt::format("give one degree, or one for each of {}", joined(fields)));
  std::vector<size_t> result(fields.size(), degree);
  for (size_t k = 0; k < lower_by.size(); ++k) {
    if (degree <= lower_by[k])
      throw InputError("Mesh/Degree", fmt::format("{} is {} degree(s) lower than this, so give at least {}",
                                                  fields.at(k), lower_by[k], lower_by[k] + 1));
    result.at(k) -= lower_by[k];
  }
  return result;
}

double MeshSettings::most_cells(size_t dimension, size_t fields) const {
  return most_unknowns() / std::pow(degree, dimension) / to_real(fields);
}

void MeshSettings::refuse_if_too_large(double cell_count, size_t dimension, size_t fields,
                                       const std::string &key) const {
  const double limit = most_unknowns();
  const double coarse = cell_count * std::pow(degree, dimension) * to_real(fields),
               fine = coarse * std::pow(2, refinements * dimension);
  if (fine > limit)
    throw InputError(
        coarse > limit ? key : "Mesh/Refinements",
        fmt::format("this gives about {:.3g} unknowns{} and the limit is {:.3g}; use fewer cells{}", fine,
                    fields > 1 ? fmt::format(", {} at each node with all hidden fields and stages,", fields)
                               : "",
                    limit, dimension == 2 ? " or more ranks" : ""));
}

Vector MeshSettings::vertices(size_t axis) const {
  constexpr double round_off = 1e-10; // Of the map at its ends, which are then set exactly.
  // As a share of its coordinate. The length of a cell keeps two digits, even after the refinements.
  constexpr double shortest_cell = 100 * machine_epsilon;
  if (axis == 1 && !time_levels.empty())
    return time_levels;
  const size_t count = axis == 0 ? cells.front() : cells.back();
  Points steps;
  for (size_t i = 0; i <= count; ++i)
    steps.add({to_real(i) / to_real(count), 0});
  Vector result = grading.empty()
                      ? steps.x
                      : tabulate(axis == 0 ? grading.front() : grading.back(), {1, {}, {}, {"s", ""}}, steps);
  if (std::abs(result.front()) > round_off || std::abs(result.back() - 1) > round_off)
    throw InputError("Mesh/Grading",
                     fmt::format("the map must take 0 to 0 and 1 to 1, but gives {:.12g} and {:.12g}",
                                 result.front(), result.back()));
  result.front() = 0;
  result.back() = 1;
  const auto [a, b] = domain[axis];
  for (size_t i = 0; i <= count; ++i) {
    // The second form puts a vertex such as 0.3 or 0 on the very number that a formula means by it.
    result[i] = !grading.empty() || i % count == 0
                    ? std::lerp(a, b, result[i])
                    : (a * to_real(count - i) + b * to_real(i)) / to_real(count);
    if (i > 0 &&
        !(result[i] - result[i - 1] > shortest_cell * std::abs(result[i]) * std::pow(2, refinements)))
      throw InputError(
          grading.empty() ? "Mesh/Cells" : "Mesh/Grading",
          fmt::format("the vertices must increase by more than round-off, and do not at s = {:.6g}",
                      steps.x[i]));
  }
  return result;
}

void MeshSettings::check_box(Parameters &parameters, size_t fields) const {
  for (const auto &entry : parameters.all())
    if (!entry.references.surfaces.empty())
      throw InputError(entry.key, "inside(...) needs a Gmsh mesh from Mesh/File; on a box, compare "
                                  "coordinates, as in if(x < 1, 4, 1)");
  const size_t dimension = axis_count();
  if (cells.size() > dimension || grading.size() > dimension)
    throw InputError(
        cells.size() > dimension ? "Mesh/Cells" : "Mesh/Grading",
        fmt::format("Domain has {} axis(es), so give no more values than that (and no thousands separator)",
                    dimension));
  if (dimension == 1) {
    require_one_rank("a 1D problem");
    if (periodic[1])
      throw InputError("Mesh/Periodic", "a 1D mesh has no y; use x, or give Domain a second interval");
    for (const auto *name : {"y", "u_y"})
      parameters.refuse_variable(name, "on a 1D mesh; remove it, or give Mesh/Domain a second interval");
  }
  const size_t per_node = unknowns_per_node ? unknowns_per_node(dimension, periodic) : fields;
  refuse_if_too_large(to_real(cells.front()) * (dimension == 2 ? to_real(cells.back()) : 1), dimension,
                      per_node, "Mesh/Cells");
}

double MeshSettings::box_nodes() const {
  return to_real(cells.front() * (axis_count() == 2 ? cells.back() : 1)) *
         std::pow(degree << refinements, axis_count());
}

bool MeshSettings::is_periodic_box() const {
  return file.empty() && !shape && grading.empty() && periodic[0] && (axis_count() == 1 || periodic[1]);
}

std::array<size_t, 2> MeshSettings::periodic_grid(Parameters &parameters, size_t fields) const {
  if (!is_periodic_box())
    throw InputError(!file.empty()      ? "Mesh/File"
                     : shape            ? shape_key
                     : !grading.empty() ? "Mesh/Grading"
                                        : "Mesh/Periodic",
                     fmt::format("the Fourier method needs Mesh/Domain with even cells, and Mesh/Periodic = "
                                 "{}; other meshes need Equation/Method = galerkin",
                                 axis_count() == 1 ? "x" : "x, y"));
  parameters.refuse_if_set(size_key, "without " + shape_key);
  check_box(parameters, fields);
  constexpr size_t least_points = 4;
  const auto points = [&](size_t count) {
    if (count * degree << refinements < least_points)
      throw InputError(
          "Mesh/Cells",
          fmt::format("the Fourier method needs at least {} points along each axis", least_points));
    return count * degree << refinements;
  };
  return {points(cells.front()), axis_count() == 2 ? points(cells.back()) : 1};
}

std::shared_ptr<Mesh> MeshSettings::box_mesh(Parameters &parameters, size_t fields) const {
  check_box(parameters, fields);
  const size_t dimension = axis_count();
  const size_t per_node = unknowns_per_node ? unknowns_per_node(dimension, periodic) : fields;
  Box box{{}, periodic, grading.empty() && is_evenly_spaced(time_levels), region().axes[1], hoops};
  for (size_t axis = 0; axis < dimension; ++axis) {
    box.vertices[axis] = vertices(axis);
    if (periodic[axis] && box.vertices[axis].size() < 3)
      throw InputError("Mesh/Cells", "a periodic direction needs at least 2 cells");
  }
  if (adjust_box) {
    adjust_box(box);
    refuse_if_too_large(to_real(box.vertices[0].size() * std::max<size_t>(box.vertices[1].size(), 1)),
                        dimension, per_node, "Mesh/Cells");
  }
  return std::make_shared<Mesh>(box, refinements);
}

// Another release of Gmsh may mesh otherwise, so a resumed run takes the stored mesh of the same keys.
GmshMesh MeshSettings::shape_mesh(Parameters &parameters, size_t fields) const {
  parameters.refuse_if_set("Mesh/File", "beside " + shape_key);
  if (parameters[size_key].text.empty())
    throw InputError(shape_key, "this needs " + size_key + ", the length of the cells' edges");
  if (!size.constant() && has_constant_symbol(size))
    throw InputError(size_key, "the mesh cannot follow a constant that varies");
  CellSizes sizes(*shape, size);
  refuse_if_too_large(sizes.count_cells(most_cells(2, fields)) / 2, 2, fields,
                      size_key); // Two triangles have the nodes of a square.
  std::vector<Vector> points;
  for (const auto &entry : parameters.all())
    points.insert(points.end(), entry.references.points.begin(), entry.references.points.end());
  const std::string recipe =
      fmt::format("$Comments\n{}\n{}\n{}\n$EndComments\n", shape->text(), printed(size), points);
  std::string &text = parameters.made_files[shape_mesh_file];
  parallel::on_root([&] {
    const auto stored = parameters.resumed_folder / shape_mesh_file;
    if (std::error_code missing;
        !parameters.resumed_folder.empty() && std::filesystem::exists(stored, missing))
      text = read_bytes(stored, limits::mesh_file_bytes);
    if (!text.ends_with(recipe))
      text = shape_mesh_text(*shape, sizes, points) + recipe;
  });
  return read_shape_mesh(text = parallel::broadcast(text), *shape);
}

std::shared_ptr<Mesh> MeshSettings::plane_mesh(Parameters &parameters, size_t fields) const {
  const std::string source_key = shape ? shape_key : "Mesh/File";
  for (const auto *key : {"Mesh/Domain", "Mesh/Cells", "Mesh/Grading"})
    parameters.refuse_if_set(key, "on a mesh from " + source_key);
  if (!parameters.is_set("Mesh/Periodic"))
    parameters.refuse_if_set("Mesh/Periodic", ""); // Forgets a plugin's default, which is meant for a box.
  GmshMesh plane;
  try {
    if (shape)
      plane = shape_mesh(parameters, unknowns_per_node ? unknowns_per_node(2, periodic) : fields);
    else
      parallel::together([&] { plane = read_gmsh(file); });
  } catch (const InputError &error) {
    throw InputError(error.key.empty() ? source_key : error.key, error.what());
  }
  plane.hoops = region().hoops;
  if (plane.corners == 3 && degree > limits::triangle_degree)
    throw InputError("Mesh/Degree",
                     fmt::format("triangles have degree 1 to {}; lower it, or use quadrilaterals",
                                 limits::triangle_degree));
  settle_ties(parameters, periodic, plane);
  if (takes_degree_per_field && fields > 1 &&
      std::ranges::any_of(plane.ties, [&](const auto &tie) { return turns(plane, tie); }))
    warn("turned ties", "the mesh file ties curves by a rotation or a reflection, and each field is tied as "
                        "a scalar; the components of a vector would need turning too");
  bind_surfaces(parameters, plane);
  const bool is_tied = !plane.ties.empty();
  refuse_if_too_large(to_real(plane.count()), 2,
                      unknowns_per_node ? unknowns_per_node(2, {is_tied, is_tied}) : fields,
                      shape ? size_key : source_key);
  return std::make_shared<Mesh>(plane, refinements, triangles);
}

void MeshSettings::require_sound_radius(const Mesh &mesh) const {
  if (hoops > 0 && mesh.region.lower[0] < 0 && !touches_axis(mesh.region))
    throw InputError(
        coordinates_key,
        fmt::format("x is the radius, but the domain reaches x = {:.6g}; keep only its part with x >= 0",
                    mesh.region.lower[0]));
  if (hoops > 0 && mesh.periodic[0])
    throw InputError("Mesh/Periodic", "x is the radius, which cannot be periodic");
}

std::shared_ptr<Mesh> MeshSettings::make_mesh(Parameters &parameters, size_t fields) const {
  if (!shape && !size.key.empty())
    parameters.refuse_if_set(size_key, "without " + shape_key);
  auto mesh = file.empty() && !shape ? box_mesh(parameters, fields) : plane_mesh(parameters, fields);
  require_sound_radius(*mesh);
  return mesh;
}

std::shared_ptr<const Space> MeshSettings::make_space(Parameters &parameters, size_t fields) const {
  return std::make_shared<Space>(make_mesh(parameters, fields), element, degree);
}

} // namespace galerkit
