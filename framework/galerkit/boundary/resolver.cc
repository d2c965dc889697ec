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

// As little as possible gives way, and first what a narrower entry makes a plain exception to.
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

bool BoundaryResolver::may_replace(size_t winner, size_t loser, Replacing how) const {
  const auto is_shared = [&](const std::string &field) { return contains(claims[loser].fields, field); };
  return std::ranges::any_of(claims[winner].fields, is_shared) && !lies_within(parts[loser], parts[winner]) &&
         (lies_within(parts[winner], parts[loser]) ||
          (how == Replacing::by_overlapping && claims[winner].entry > claims[loser].entry));
}

BoundaryResolver::Choice BoundaryResolver::replaceable_among(const Choice &all, Replacing how) const {
  Choice replaceable;
  for (const size_t loser : all)
    if (std::ranges::any_of(all, [&](size_t winner) { return may_replace(winner, loser, how); }))
      replaceable.push_back(loser);
  return replaceable;
}

} // namespace galerkit
