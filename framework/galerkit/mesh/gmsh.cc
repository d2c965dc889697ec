#include <galerkit/mesh/gmsh.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/input/text_file.h>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

namespace galerkit {
namespace {

using Tags = std::vector<long>;

class Words {
public:
  Words(const std::string &bytes, std::string file_name)
      : text(replaced(decoded(bytes), "\u2212", "-")), file(std::move(file_name)) {}

  [[noreturn]] void fail(const std::string &cause) const {
    throw InputError(fmt::format("{}:{}: {}", file, line, cause));
  }
  [[noreturn]] void fail_whole(const std::string &cause) const {
    throw InputError(fmt::format("{}: {}", file, cause));
  }

  bool ended() {
    for (; at < text.size() && (text[at] == ' ' || text[at] == '\n'); ++at)
      line += text[at] == '\n' ? 1 : 0;
    return at == text.size();
  }

  std::string next(const char *separators = " \n") {
    if (ended())
      fail("the file ends too early; save it again from Gmsh");
    const size_t start = at;
    at = std::min(text.find_first_of(separators, at), text.size());
    return text.substr(start, at - start);
  }

  template <class Number> Number read() {
    const std::string word = next();
    std::string digits = replaced(lowercase(word.substr(word[0] == '+' ? 1 : 0)), "d", "e");
    Number value{};
    const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (result.ec != std::errc() || result.ptr != digits.data() + digits.size() ||
        !(std::abs(static_cast<double>(value)) < 1e100))
      fail(fmt::format("expected a number but found '{}'{}", word.substr(0, 40),
                       word.find(',') < word.size() ? " (a decimal number takes a point)"
                                                    : "; save the file again from Gmsh"));
    return value;
  }

  Tags tags(size_t count) {
    Tags result;
    while (result.size() < count)
      result.push_back(read<long>());
    return result;
  }

private:
  std::string text, file;
  size_t at = 0, line = 1;
};

class GmshReader {
public:
  GmshReader(const std::string &bytes, const std::string &file) : words(bytes, file) {}

  PlaneCells read() {
    if (words.ended() || lowercase(words.next()) != "$meshformat")
      words.fail("this is not a Gmsh mesh; make one with: gmsh -2 FILE.geo -format msh41");
    for (std::string section = "$meshformat";; section = lowercase(words.next())) {
      read_section(section);
      if (words.ended())
        return finished();
    }
  }

private:
  void read_section(const std::string &section) {
    if (section[0] != '$')
      words.fail(fmt::format("expected a section such as $Nodes but found '{}'", section.substr(0, 40)));
    const std::string end = "$end" + section.substr(1);
    if (section == "$meshformat")
      read_format();
    else if (section == "$physicalnames")
      read_names();
    else if (section == "$entities")
      read_entities();
    else if (section == "$nodes")
      in_blocks ? read_node_blocks() : read_node_list();
    else if (section == "$elements")
      in_blocks ? read_element_blocks() : read_element_list();
    else if (section == "$partitionedentities")
      words.fail("the mesh is partitioned; save it whole, with Mesh.NbPartitions = 0");
    else {
      while (lowercase(words.next()) != end) {
      }
      return;
    }
    if (lowercase(words.next()) != end)
      words.fail(
          fmt::format("section {} holds more than it announces; save the file again from Gmsh", section));
  }

  void read_format() {
    const auto version = words.read<double>();
    in_blocks = version == 4.1;
    if (!in_blocks && !(version >= 2 && version <= 2.2))
      words.fail(fmt::format(
          "format {} is not read; save with Mesh.MshFileVersion = 4.1 (gmsh -format msh41)", version));
    if (words.tags(2)[0] != 0)
      words.fail("the mesh is binary; save it with Mesh.Binary = 0 (gmsh without -bin)");
  }

  void read_names() {
    for (auto left = words.read<size_t>(); left > 0; --left) {
      const Tags group = words.tags(2);
      const std::string name = unquoted(trimmed(words.next("\n")));
      if (group[0] == 1)
        curve_names[group[1]] = name;
    }
  }

  void read_entities() {
    const Tags counts = words.tags(4);
    for (size_t dimension = 0; dimension < 4; ++dimension)
      for (long left = counts[dimension]; left > 0; --left) {
        const auto tag = words.read<long>();
        for (int bound = dimension == 0 ? 3 : 6; bound > 0; --bound)
          words.next();
        const Tags groups = words.tags(words.read<size_t>());
        if (dimension == 1)
          curve_groups[tag] = groups;
        if (dimension > 0)
          words.tags(words.read<size_t>());
      }
  }

  void read_node(long tag) {
    const std::array position{words.read<double>(), words.read<double>(), words.read<double>()};
    if (!nodes.emplace(tag, position).second)
      words.fail(fmt::format("node {} is given twice; save the file again from Gmsh", tag));
  }

  void read_node_list() {
    for (auto left = words.read<size_t>(); left > 0; --left)
      read_node(words.read<long>());
  }

  void read_node_blocks() {
    for (long left = words.tags(4)[0]; left > 0; --left) {
      const Tags block = words.tags(3); // Dimension, entity, and whether parameters follow each node.
      for (const long tag : words.tags(words.read<size_t>())) {
        read_node(tag);
        for (long skipped = 0; block[2] != 0 && skipped < block[0]; ++skipped)
          words.next();
      }
    }
  }

  void read_element_list() {
    for (auto left = words.read<size_t>(); left > 0; --left) {
      const long type = words.tags(2)[1];
      Tags groups = words.tags(words.read<size_t>());
      groups.resize(groups.empty() || groups[0] == 0 ? 0 : 1);
      read_element(type, groups);
    }
  }

  void read_element_blocks() {
    for (long left = words.tags(4)[0]; left > 0; --left) {
      const Tags block = words.tags(4); // Dimension, entity, type and count.
      for (long i = 0; i < block[3]; ++i) {
        words.next();
        read_element(block[2], block[0] == 1 ? curve_groups[block[1]] : Tags());
      }
    }
  }

  void read_element(long type, const Tags &groups) {
    constexpr long point = 15, edge = 1, quadrilateral = 3, last_solid = 7;
    if (type != point && (type < edge || type > quadrilateral))
      words.fail(type > 0 && type <= last_solid ? "the mesh has 3D cells; make a 2D one with gmsh -2"
                                                : "the mesh has curved elements; save it with "
                                                  "Mesh.ElementOrder = 1 and set Mesh/Degree here instead");
    const Tags corners = words.tags(type == point ? 1 : type + 1);
    for (const long tag : corners)
      if (!nodes.contains(tag))
        words.fail(
            fmt::format("the element uses node {}, which is not given; save the file again from Gmsh", tag));
    if (type == edge)
      tagged_edges.emplace_back(corners, groups);
    else if (type != point)
      add_cell(corners);
  }

  void add_cell(Tags corners) {
    const size_t n = corners.size();
    if (!mesh.cells.empty() && n != mesh.corners)
      words.fail("the mesh mixes triangles and quadrilaterals; mesh with Mesh.SubdivisionAlgorithm = 1 to "
                 "get only quadrilaterals");
    mesh.corners = n;
    // Format 2.2 repeats a cell for each physical group that it is in.
    if (!known_cells.emplace(corners.begin(), corners.end()).second)
      return;
    size_t left_turns = 0, right_turns = 0;
    for (size_t k = 0; k < n; ++k) {
      const auto &a = nodes[corners[k]], &b = nodes[corners[(k + 1) % n]], &c = nodes[corners[(k + 2) % n]];
      const double turn = (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0]),
                   side = std::hypot(b[0] - a[0], b[1] - a[1]);
      if (std::abs(b[2] - a[2]) > 1e-8 * side)
        words.fail("the cell does not lie in a plane z = constant; draw the geometry in the x-y plane");
      left_turns += turn > 0 ? 1 : 0;
      right_turns += turn < 0 ? 1 : 0;
    }
    if (left_turns != n && right_turns != n)
      words.fail("the cell is flat or not convex; mesh again, finer or with Mesh.SubdivisionAlgorithm = 1 "
                 "and no Recombine");
    if (right_turns == n)
      std::ranges::reverse(corners);
    for (size_t k = 0; k < n; ++k) {
      if (!directed_edges.emplace(corners[k], corners[(k + 1) % n]).second)
        words.fail("the cell overlaps another; mesh each surface once");
      const auto [entry, is_new] = vertex_of.emplace(corners[k], mesh.vertices.size());
      if (is_new)
        mesh.vertices.add({nodes[corners[k]][0], nodes[corners[k]][1]});
      mesh.cells.push_back(entry->second);
    }
  }

  PlaneCells finished() {
    if (mesh.cells.empty())
      words.fail_whole("the mesh has no triangles or quadrilaterals; mesh with gmsh -2, and add a Physical "
                       "Surface or set Mesh.SaveAll = 1");
    std::set<Point> places;
    for (size_t i = 0; i < mesh.vertices.size(); ++i)
      if (!places.insert(mesh.vertices[i]).second)
        warn("gmsh cut", fmt::format("the mesh has two nodes at ({}, {}), so it is cut there; unless that is "
                                     "meant, join its parts with 'Coherence Mesh;'",
                                     mesh.vertices.x[i], mesh.vertices.y[i]));
    std::map<std::array<unsigned, 2>, Names> groups_of;
    for (const auto &[ends, groups] : tagged_edges)
      if (vertex_of.contains(ends[0]) && vertex_of.contains(ends[1]))
        for (const long group : groups) {
          const unsigned a = vertex_of[ends[0]], b = vertex_of[ends[1]];
          Names &names = groups_of[{std::min(a, b), std::max(a, b)}];
          // A curve that enters its group backwards carries the group's number with a minus.
          const long number = group < 0 && group > std::numeric_limits<long>::min() ? -group : group;
          names.push_back(std::to_string(number));
          if (curve_names.contains(number))
            names.push_back(curve_names[number]);
        }
    mesh.edge_groups.assign(groups_of.begin(), groups_of.end());
    return mesh;
  }

  Words words;
  bool in_blocks = false;
  PlaneCells mesh;
  std::unordered_map<long, std::array<double, 3>> nodes;
  std::unordered_map<long, unsigned> vertex_of;
  std::map<long, std::string> curve_names;
  std::map<long, Tags> curve_groups;
  std::vector<std::pair<Tags, Tags>> tagged_edges;
  std::set<std::set<long>> known_cells;
  std::set<std::pair<long, long>> directed_edges;
};

} // namespace

PlaneCells parse_gmsh(const std::string &bytes, const std::string &file) {
  return GmshReader(bytes, file).read();
}

PlaneCells read_gmsh(const std::filesystem::path &file) {
  return parse_gmsh(read_bytes(file, limits::mesh_file_bytes), file.string());
}

} // namespace galerkit
