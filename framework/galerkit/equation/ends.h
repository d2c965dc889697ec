// How many conditions each end of a line takes.
#pragma once

#include <galerkit/equation/equation.h>

namespace galerkit {

/// For the left and the right end: expressions that are to vanish there.
using EndConditions = std::array<Expressions, 2>;

/// With the normal of that end put in, and u_n written with u_x.
Expression at_end(Expression f, const Names &fields, size_t end);

struct EndCounts {
  /// By the symbol at the start, with its factors taken just inside each end. At rest, only the total is
  /// fixed.
  EndCounts(const Equation &equation, const Region &region, bool in_time);

  bool admits(const std::array<size_t, 2> &given) const;
  /// Says how the given numbers miss these.
  std::string complaint(const std::array<size_t, 2> &given) const;

  size_t total = 0;
  std::array<size_t, 2> least{};
  /// Waves run one way at one end and the other way at the other. Then `least` need not add up to the total.
  bool turns = false;
};

} // namespace galerkit
