#include <galerkit/boundary/resolver.h>

#include <algorithm>
#include <iterator>

namespace galerkit {
namespace {

bool lies_within(const BoundaryPart &inner, const BoundaryPart &outer) {
  return std::ranges::equal(inner, outer, std::less_equal());
}

} // namespace

BoundaryResolver::BoundaryResolver(const NamedSides &sides, std::vector<BoundaryClaim> given,
                                   const std::string &key)
    : claims(std::move(given)) {
  for (const auto &claim : claims)
    parts.push_back(sides.united(claim.sides, key));
}

std::optional<size_t> BoundaryResolver::last_on(size_t id) const {
  const Choice all = naming(id);
  return all.empty() ? std::nullopt : std::optional(all.back());
}

// As little as possible gives way, and first what a later entry makes a plain exception to.
std::vector<BoundaryResolver::Choice> BoundaryResolver::choices_on(size_t id) const {
  const Choice all = naming(id);
  std::vector<Choice> choices{all};
  const auto add_without = [&](const Choice &replaced) {
    Choice kept;
    std::ranges::set_difference(all, replaced, std::back_inserter(kept));
    if (std::ranges::count(choices, kept) == 0)
      choices.push_back(kept);
  };
  for (const Replacing how : {Replacing::by_narrower, Replacing::by_overlapping}) {
    const Choice replaceable = replaceable_among(all, how);
    for (const size_t claim : replaceable)
      add_without({claim});
    add_without(replaceable);
  }
  return choices;
}

BoundaryResolver::Choice BoundaryResolver::naming(size_t id) const {
  Choice all;
  for (size_t claim = 0; claim < claims.size(); ++claim)
    if (parts[claim][id])
      all.push_back(claim);
  return all;
}

bool BoundaryResolver::may_replace(size_t later, size_t earlier, Replacing how) const {
  const auto is_shared = [&](const std::string &field) { return contains(claims[earlier].fields, field); };
  return claims[later].entry > claims[earlier].entry &&
         std::ranges::any_of(claims[later].fields, is_shared) && !lies_within(parts[earlier], parts[later]) &&
         (how == Replacing::by_overlapping || lies_within(parts[later], parts[earlier]));
}

BoundaryResolver::Choice BoundaryResolver::replaceable_among(const Choice &all, Replacing how) const {
  Choice replaceable;
  for (const size_t earlier : all)
    if (std::ranges::any_of(all, [&](size_t later) { return may_replace(later, earlier, how); }))
      replaceable.push_back(earlier);
  return replaceable;
}

} // namespace galerkit
