// Decides which entries of a boundary key hold on each side. An entry holds on the sides that it names.
//
// An entry of values says all about its sides, so it replaces an earlier one. Conditions add up as far as the
// equation takes them. One gives way only to another on the same field: to one for a part of its sides, or
// else to a later one that leaves it some side. Otherwise it would have been typed for nothing, and the
// caller refuses the pair.
#pragma once

#include <galerkit/boundary/named_sides.h>

#include <optional>

namespace galerkit {

/// What an entry says, or one of the conditions after its colon.
struct BoundaryClaim {
  Names sides;
  size_t entry;   ///< It never falls from one claim to the next.
  Names fields{}; ///< Those that a condition speaks of.
};

class BoundaryResolver {
public:
  /// Claims by their rising numbers in the given list.
  using Choice = std::vector<size_t>;

  /// Throws an InputError for the key if a claim names a side that is not there.
  BoundaryResolver(const NamedSides &sides, std::vector<BoundaryClaim> given, const std::string &key);

  /// For values: the claim that holds on a boundary id, if any does.
  std::optional<size_t> last_on(size_t id) const;
  /// For conditions: what may hold there, beginning with all that name it. The first choice that the equation
  /// takes is in force.
  std::vector<Choice> choices_on(size_t id) const;

private:
  enum class Replacing { by_narrower, by_overlapping };
  Choice naming(size_t id) const;
  bool may_replace(size_t winner, size_t loser, Replacing how) const;
  Choice replaceable_among(const Choice &all, Replacing how) const;

  std::vector<BoundaryClaim> claims;
  std::vector<BoundaryPart> parts; // By claim.
};

} // namespace galerkit
