#include <galerkit/boundary/named_sides.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {

void include(BoundaryPart &part, const BoundaryPart &more) {
  for (size_t id = 0; id < more.size(); ++id)
    part[id] = part[id] || more[id];
}

NamedSides NamedSides::of_box(size_t dimension) {
  NamedSides sides;
  for (size_t id = 0; id < 2 * dimension; ++id)
    sides.by_id.push_back({"all", box_sides[id]});
  return sides;
}

BoundaryPart NamedSides::united(const Names &names, const std::string &key) const {
  BoundaryPart all(by_id.size());
  for (const auto &name : names)
    include(all, part(name, key));
  return all;
}

BoundaryPart NamedSides::part(const std::string &name, const std::string &key) const {
  if (contains(points, name))
    return BoundaryPart(by_id.size());
  Names known;
  for (const auto &names : by_id)
    std::ranges::copy_if(names, std::back_inserter(known),
                         [&](const auto &own) { return !contains(known, own); });
  if (is_written_as_point(name) && !contains(known, name))
    throw InputError(key, name + " is a point, which takes only a value in Boundary/Conditions, and only "
                                 "under Galerkin's method; name a side");
  if (known.empty())
    throw InputError(key, is_box ? "a periodic mesh has no boundary; remove this key or Mesh/Periodic"
                                 : "all sides of this mesh are tied, so there is no boundary; remove this "
                                   "key, or set Mesh/Periodic = none");
  if (!contains(known, name) && !matches_of(name, tied_groups).empty())
    throw InputError(key, "the mesh ties " + name +
                              " to another curve, so it is no boundary; name both curves to part them, or "
                              "set Mesh/Periodic = none");
  const std::string meant = group_named(name, known, empty_groups, "side", key);
  BoundaryPart named(by_id.size());
  for (size_t id = 0; id < named.size(); ++id)
    named[id] = contains(by_id[id], meant);
  return named;
}

bool is_written_as_point(const std::string &name) {
  return replaced(lowercase(name), " ", "").starts_with("at(") && name.ends_with(')');
}

size_t NamedSides::id_of(const std::string &name) const {
  for (size_t id = 0; id < by_id.size(); ++id)
    if (contains(by_id[id], name))
      return id;
  throw std::logic_error("the plugin asks for the side " + name + ", which its domain does not have");
}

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

} // namespace galerkit
