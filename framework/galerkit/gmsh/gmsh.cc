#include <galerkit/gmsh/gmsh.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/gmsh/gmsh_content.h>
#include <galerkit/gmsh/gmsh_stream.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {
namespace {

using Tags = GmshContent::Tags;

struct ElementType {
  size_t corners, nodes;
};

// Those that are read, by Gmsh's number.
const std::map<long, ElementType> element_types{
    {15, {.corners = 1, .nodes = 1}}, {1, {.corners = 2, .nodes = 2}}, {8, {.corners = 2, .nodes = 3}},
    {2, {.corners = 3, .nodes = 3}},  {9, {.corners = 3, .nodes = 6}}, {3, {.corners = 4, .nodes = 4}},
    {16, {.corners = 4, .nodes = 8}}, {10, {.corners = 4, .nodes = 9}}};

class GmshReader {
public:
  GmshReader(const std::string &bytes, const std::string &file) : in(bytes, file) {}

  const GmshContent &read() {
    std::string first;
    while (!in.ended() && (first = lowercase(in.word())) == "$comments")
      in.skip_past("$endcomments");
    if (first != "$meshformat")
      in.fail("this is not a Gmsh mesh; make one with: gmsh -2 FILE.geo -format msh41");
    for (std::string section = "$meshformat";; section = lowercase(in.word())) {
      read_section(section);
      if (in.ended())
        return content;
    }
  }

private:
  void read_section(const std::string &section) {
    if (section[0] != '$')
      in.fail(fmt::format("expected a section such as $Nodes but found '{}'",
                          section.substr(0, longest_quoted_word)));
    const std::string end = "$end" + section.substr(1);
    if (section == "$meshformat")
      read_format();
    else if (section == "$physicalnames")
      read_names();
    else if (section == "$entities" && in_blocks) // Format 2.2 has the groups with each element.
      read_entities();
    else if (section == "$nodes" || section == "$parametricnodes")
      in_blocks ? read_node_blocks() : read_node_list(section != "$nodes");
    else if (section == "$elements")
      in_blocks ? read_element_blocks() : read_element_list();
    else if (section == "$periodic")
      read_periodic();
    else if (section == "$partitionedentities")
      in.fail("the mesh is partitioned; save it whole, with Mesh.NbPartitions = 0");
    else
      return in.skip_past(end);
    in.end_numbers();
    if (lowercase(in.word()) != end)
      in.fail(fmt::format("section {} holds more than it announces; save the file again from Gmsh", section));
  }

  Tags list(long count, long (GmshStream::*each)() = &GmshStream::integer) {
    Tags result;
    while (std::ssize(result) < count)
      result.push_back((in.*each)());
    return result;
  }

  void skip_reals(long count) {
    for (; count > 0; --count)
      in.any_real();
  }

  void read_format() {
    const double version = in.real();
    in_blocks = version == 4.1;
    if (!in_blocks && !(version >= 2 && version <= 2.2))
      in.fail(fmt::format("format {} is not read; save with Mesh.MshFileVersion = 4.1 (gmsh -format msh41)",
                          version));
    const Tags kind = list(2);
    in.bytes_of_size = in_blocks ? kind[1] : 4;
    in.begin_numbers();
    if (kind[0] != 0 && (!in.is_binary || in.integer() != 1))
      in.fail(
          "the binary mesh has changed in transfer, or has another byte order; save it with Mesh.Binary = 0");
  }

  void read_names() {
    for (long left = in.size(); left > 0; --left) {
      const Tags group = list(2);
      const std::string name = trimmed(decoded(in.word("\n")));
      content.names[{group[0], group[1]}] = name.size() > 1 && name[0] == '"' && name.back() == '"'
                                                ? trimmed(name.substr(1, name.size() - 2))
                                                : unquoted(name);
    }
  }

  void read_entities() {
    in.begin_numbers();
    const Tags counts = list(4, &GmshStream::size);
    for (long dimension = 0; dimension < 4; ++dimension)
      for (long left = counts[dimension]; left > 0; --left) {
        const long tag = in.integer();
        skip_reals(dimension == 0 ? 3 : 6);
        groups_of[{dimension, tag}] = list(in.size());
        if (dimension > 0)
          list(in.size());
      }
  }

  void read_node(long tag) {
    const std::array position{in.real(), in.real(), in.real()};
    if (!content.nodes.emplace(tag, position).second)
      in.fail(fmt::format("node {} is given twice; save the file again from Gmsh", tag));
  }

  void read_node_list(bool is_parametric) {
    long left = in.size();
    for (in.begin_numbers(); left > 0; --left) {
      read_node(in.size());
      if (is_parametric)
        skip_reals(list(2)[0] % 3); // One for each dimension of its curve or surface.
    }
  }

  void read_node_blocks() {
    in.begin_numbers();
    for (long left = list(4, &GmshStream::size)[0]; left > 0; --left) {
      const Tags block = list(3); // Dimension, entity, and whether parameters follow each node.
      for (const long tag : list(in.size(), &GmshStream::size)) {
        read_node(tag);
        skip_reals(block[2] != 0 ? block[0] : 0);
      }
    }
  }

  // In binary, elements of one type and number of tags share a header.
  void read_element_list() {
    long left = in.size();
    for (in.begin_numbers(); left > 0;) {
      const Tags head = list(3);
      const long type = head[in.is_binary ? 0 : 1], count = in.is_binary ? std::max(head[1], 1L) : 1;
      for (long k = 0; k < count; ++k, --left) {
        list(in.is_binary ? 1 : 0);
        Tags groups = list(head[2]);
        groups.resize(groups.empty() || groups[0] == 0 ? 0 : 1);
        read_element(type, groups);
      }
    }
  }

  void read_element_blocks() {
    in.begin_numbers();
    for (long left = list(4, &GmshStream::size)[0]; left > 0; --left) {
      const Tags block = list(3); // Dimension, entity and type.
      for (long count = in.size(); count > 0; --count) {
        in.size();
        read_element(block[2], groups_of[{block[0], block[1]}]);
      }
    }
  }

  void read_element(long type, const Tags &groups) {
    if (!element_types.contains(type))
      in.fail((type >= 4 && type <= 7) || (type >= 11 && type <= 19)
                  ? "the mesh has 3D cells; make a 2D one with gmsh -2"
                  : "the mesh has elements of order 3 or more; save it with Mesh.ElementOrder = 2 and set "
                    "Mesh/Degree here instead");
    const auto [corners, count] = element_types.at(type);
    const Tags nodes = list(static_cast<long>(count), &GmshStream::size);
    for (const long tag : nodes)
      if (!content.nodes.contains(tag))
        in.fail(
            fmt::format("the element uses node {}, which is not given; save the file again from Gmsh", tag));
    (corners == 1   ? content.points
     : corners == 2 ? content.edges
                    : content.cells)
        .push_back({corners, nodes, groups, in.place()});
  }

  // Format 2.2 has this section as text in a binary file too.
  void read_periodic() {
    if (in_blocks)
      in.begin_numbers();
    for (long left = in.size(); left > 0; --left) {
      const long dimension = list(3)[0];
      GmshContent::Link link{{}, read_map()};
      for (long count = in.size(); count > 0; --count) {
        const Tags pair = list(2, &GmshStream::size);
        link.images[pair[0]] = pair[1];
      }
      if (dimension == 0)
        content.point_links.insert(link.images.begin(), link.images.end());
      if (dimension == 1 && link.images.empty())
        in.fail("a periodic curve lists no nodes; save the file again from Gmsh, or remove the section "
                "$Periodic");
      if (dimension == 1 || dimension == 2)
        (dimension == 1 ? content.curve_links : content.surface_links).push_back(std::move(link));
    }
  }

  // Gives whether the affine map of a periodic part reflects the plane. It is a matrix of 4 by 4, if any.
  std::optional<bool> read_map() {
    Vector map;
    if (in_blocks) {
      for (long left = in.size(); left > 0; --left)
        map.push_back(in.any_real());
    } else if (in.is_next("Affine")) {
      for (in.word(); map.size() < 16;)
        map.push_back(in.any_real());
    }
    const double determinant = map.size() == 16 ? map[0] * map[5] - map[1] * map[4] : 0;
    return std::abs(determinant) > 0 ? std::optional(determinant < 0) : std::nullopt;
  }

  GmshStream in;
  bool in_blocks = false;
  std::map<std::pair<long, long>, Tags> groups_of; // By dimension and entity.
  GmshContent content;
};

} // namespace

GmshMesh parse_gmsh(const std::string &bytes, const std::string &file) {
  return plane_cells(GmshReader(bytes, file).read(), file);
}

GmshMesh read_gmsh(const std::filesystem::path &file) {
  return parse_gmsh(read_bytes(file, limits::mesh_file_bytes), file.string());
}

} // namespace galerkit
