// Counts the conditions of a weak form on a line, typed and assumed, over the whole system. Each equation by
// itself may have what it needs, while a system of third order has two or four.
#pragma once

#include <galerkit/derivation/pairing.h>
#include <galerkit/derivation/unfolding.h>
#include <galerkit/equation/ends.h>

namespace galerkit {

struct LineCount {
  /// Throws a Mismatch if they are too few, or too many in a way that cannot be right.
  LineCount(const Equation &equation, const Unfolding &unfolding, const PairedForm &paired, bool in_time);

  EndConditions in_force; ///< In the user's fields.
  /// Why the weak form may state another problem. Empty if it does not.
  std::string doubt;
  /// For a system of transport equations, which runs with any number of conditions. Empty if the number is
  /// right.
  std::string warning;
};

} // namespace galerkit
