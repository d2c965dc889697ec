#include <galerkit/gmsh/shape.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <fmt/ranges.h>

namespace galerkit {
namespace {

constexpr size_t most_parts = 1000, most_corners = 1000;

// Above 0 if c lies to the left of the line from a to b.
double side_of(const Point &a, const Point &b, const Point &c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

double distance_to_segment(const Point &a, const Point &b, const Point &place) {
  const Point along{b[0] - a[0], b[1] - a[1]}, to_place{place[0] - a[0], place[1] - a[1]};
  const double share = std::clamp(dot(along, to_place) / dot(along, along), 0.0, 1.0);
  return std::hypot(to_place[0] - share * along[0], to_place[1] - share * along[1]);
}

std::vector<Point> polygon_of(const Vector &numbers) {
  std::vector<Point> corners;
  for (size_t k = 0; k + 1 < numbers.size(); k += 2)
    corners.push_back({numbers[k], numbers[k + 1]});
  if (corners.size() > 1 && corners.back() == corners.front())
    corners.pop_back();
  const size_t n = corners.size();
  if (numbers.size() % 2 == 1 || n < 3)
    throw InputError("polygon takes x and y of three corners or more, as in polygon(0, 0, 1, 0, 0, 1)");
  for (size_t i = 0; i < n; ++i)
    for (size_t j = 0; j < n; ++j) {
      const Point &a = corners[i], &b = corners[(i + 1) % n], &c = corners[j], &d = corners[(j + 1) % n];
      const bool crosses = side_of(a, b, c) * side_of(a, b, d) < 0 && side_of(c, d, a) * side_of(c, d, b) < 0;
      if (a == b || crosses || (j != i && j != (i + 1) % n && distance_to_segment(a, b, c) == 0))
        throw InputError(
            "the outline of a polygon touches itself; list each corner once, in their order round it");
    }
  return corners;
}

Shape::Part part_of(const std::string &kind, const Vector &n) {
  if (kind == "polygon")
    return {kind, polygon_of(n)};
  if (kind == "rectangle" && !(n[0] < n[1] && n[2] < n[3]))
    throw InputError(
        "the rectangle is empty; it is rectangle(x0, x1, y0, y1), with the lower end of each axis first");
  if (kind == "rectangle")
    return {kind, {{n[0], n[2]}, {n[1], n[2]}, {n[1], n[3]}, {n[0], n[3]}}};
  if (!(n[2] > 0 && n.back() > 0))
    throw InputError("the " + kind + " is empty; after its centre give " +
                     (kind == "disk" ? "a radius" : "two semi-axes") + " above 0");
  return {kind, {}, {n[0], n[1]}, {n[2], n.back()}};
}

void add_steps(Expression tree, Shape &shape) {
  if (tree->operation == Operation::variable) {
    shape.steps.push_back(
        {std::ranges::find(shape.parts, tree->name, &Shape::Part::name) - shape.parts.begin()});
    if (shape.steps.back().part < shape.parts.size())
      return;
  }
  if (tree->operation != Operation::add && tree->operation != Operation::subtract)
    throw InputError("expected shapes joined by + and -, as in rectangle(0, 2, 0, 1) - disk(1, 0.5, 0.2)");
  add_steps(tree->arguments[0], shape);
  add_steps(tree->arguments[1], shape);
  shape.steps.push_back({{}, tree->operation == Operation::add});
}

Shape read_shape(Reading &reading) {
  Shape shape;
  std::map<std::string, size_t> counts;
  const auto adding = [&](const std::string &kind) {
    return [&, kind](const Expressions &of) {
      Vector numbers;
      for (const Expression argument : of)
        if (!std::isfinite(numbers.emplace_back(argument.constant().value_or(not_a_number))))
          throw InputError(kind + " takes fixed numbers, and cannot follow a constant that varies");
      if (shape.parts.size() == most_parts)
        throw InputError(fmt::format("the limit is {} parts; make a mesh file with Gmsh", most_parts));
      shape.parts.push_back(part_of(kind, numbers));
      return variable(shape.parts.back().name += std::to_string(++counts[kind]));
    };
  };
  const Vocabulary words{.operators = {{"rectangle", {4, adding("rectangle")}},
                                       {"disk", {3, adding("disk")}},
                                       {"ellipse", {4, adding("ellipse")}},
                                       {"polygon", {1, adding("polygon"), 2 * most_corners}}},
                         .symbols = reading.symbols};
  add_steps(parse_formula(reading.text, {}, reading.constants, 0, words), shape);
  return shape;
}

} // namespace

double Shape::Part::angle_of(const Point &place) const {
  return std::atan2((place[1] - centre[1]) / radii[1], (place[0] - centre[0]) / radii[0]);
}

Point Shape::Part::at_angle(double angle) const {
  return {centre[0] + radii[0] * std::cos(angle), centre[1] + radii[1] * std::sin(angle)};
}

bool Shape::Part::holds(const Point &place) const {
  if (is_round())
    return std::hypot((place[0] - centre[0]) / radii[0], (place[1] - centre[1]) / radii[1]) < 1;
  bool is_inside = false; // Each edge that a ray to the right crosses changes it.
  for (size_t k = 0; k < corners.size(); ++k)
    if (const Point &a = corners[k], &b = corners[(k + 1) % corners.size()];
        (a[1] > place[1]) != (b[1] > place[1]) && (side_of(a, b, place) > 0) == (b[1] > a[1]))
      is_inside = !is_inside;
  return is_inside;
}

double Shape::Part::distance_to_outline(const Point &place) const {
  if (is_round()) {
    const Point nearest = at_angle(angle_of(place));
    return std::hypot(place[0] - nearest[0], place[1] - nearest[1]);
  }
  double least = infinity;
  for (size_t k = 0; k < corners.size(); ++k)
    least = std::min(least, distance_to_segment(corners[k], corners[(k + 1) % corners.size()], place));
  return least;
}

bool Shape::holds(const Point &place) const {
  return folded<char>([&](const Part &part) -> char { return part.holds(place) ? 1 : 0; },
                      [](char a, char b, bool adds) -> char { return (adds ? a + b > 0 : a > b) ? 1 : 0; }) !=
         0;
}

Bounds Shape::bounds() const {
  const auto of_part = [](const Part &part) {
    Bounds box;
    for (const Point &corner : part.corners)
      box.include(corner);
    for (const double sign : part.is_round() ? Vector{-1, 1} : Vector())
      box.include({part.centre[0] + sign * part.radii[0], part.centre[1] + sign * part.radii[1]});
    return box;
  };
  return folded<Bounds>(of_part, [](Bounds a, const Bounds &b, bool adds) {
    for (const Point &corner : adds ? std::vector{b.lower, b.upper} : std::vector<Point>())
      a.include(corner);
    return a;
  });
}

std::string Shape::text() const {
  return folded<std::string>(
      [](const Part &part) {
        return part.name + (part.is_round() ? fmt::format("{}{}", part.centre, part.radii)
                                            : fmt::format("{}", part.corners));
      },
      [](const std::string &a, const std::string &b, bool adds) {
        return fmt::format("({} {} {})", a, adds ? '+' : '-', b);
      });
}

Pattern<Shape> shape_pattern() {
  return {"rectangle(x0, x1, y0, y1), disk(x, y, r), ellipse(x, y, a, b) and polygon(x1, y1, x2, y2, ...), "
          "joined by + and -",
          read_shape};
}

} // namespace galerkit
