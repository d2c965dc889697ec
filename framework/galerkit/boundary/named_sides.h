// What the sides of a domain are called. This is all that boundary conditions need to know of a mesh.
#pragma once

#include <galerkit/base/text.h>

namespace galerkit {

/// By their boundary ids in a box.
inline const Names box_sides{"left", "right", "bottom", "top"};

/// For each boundary id, whether it belongs to the part.
using BoundaryPart = std::vector<bool>;
/// Adds the sides of one part to another.
void include(BoundaryPart &part, const BoundaryPart &more);

struct NamedSides {
  /// An interval or a rectangle with no periodic side.
  static NamedSides of_box(size_t dimension);

  /// Throws an InputError for the key if there is no such side.
  BoundaryPart part(const std::string &name, const std::string &key) const;
  /// Likewise, for all that any of the names means.
  BoundaryPart united(const Names &names, const std::string &key) const;
  /// The first that answers to a name from the code. Throws a std::logic_error if none does.
  size_t id_of(const std::string &name) const;

  std::vector<Names> by_id; ///< What each boundary id answers to. A periodic side has no names.
  /// These only explain a refusal: the groups of a mesh file that have no edge, and those that are tied.
  Names empty_groups{}, tied_groups{};
  bool is_box = true;
  /// Names that the caller takes as points. They mean no part of the boundary.
  Names points{};
};

/// As in at(0, 1).
bool is_written_as_point(const std::string &name);

/// The one of the `known` names of groups that `name` means. Throws an InputError if it is ambiguous,
/// unknown, or one of the groups that have lost their elements.
std::string group_named(const std::string &name, const Names &known, const Names &empty_groups,
                        const std::string &kind, const std::string &key);

} // namespace galerkit
