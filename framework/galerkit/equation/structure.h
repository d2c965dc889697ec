// What follows from which derivatives of which fields each equation holds, whatever their factors. It does
// not depend on the order of the equations. After Pryce, "A simple structural analysis method for DAEs".
#pragma once

#include <galerkit/formula/jets.h>

namespace galerkit {

/// For each equation, the number of a field.
using Pairing = std::vector<size_t>;

/// By the derivatives in space. All derivatives in the equations must have been taken.
struct Structure {
  /// Throws an InputError if the equations cannot each have a field of their own.
  Structure(const Expressions &equations, const Names &fields);

  /// Whether a term of that order is among those that decide the type of the system.
  bool is_leading(size_t equation, size_t field, size_t order) const {
    return order + differentiations[equation] == field_orders[field];
  }
  /// Sets of equations that can be solved one after another, each for its matched fields. With
  /// `only_leading`, lower terms do not count.
  std::vector<std::vector<size_t>> blocks(bool only_leading = false) const;
  /// The sum of the orders of these pairs, or -infinity if an equation lacks its field.
  double order_of(const Pairing &pairing, const std::vector<size_t> &equations) const;

  std::vector<Vector> orders; ///< Of each equation in each field, or -infinity.
  Pairing matched;            ///< It has the largest sum of orders.
  size_t total_order = 0;     ///< That sum. On a line it is the number of conditions.
  /// With each equation differentiated so often, the system can be solved for these derivatives of the
  /// fields.
  std::vector<size_t> differentiations, field_orders;
};

/// The sets in which each member needs each other one, by some path. Each must need itself.
std::vector<std::vector<size_t>> strong_components(std::vector<std::vector<bool>> needs);

/// Whether each of these conditions at one end of a line can have a derivative in x of its own to fix.
bool are_independent(const Expressions &conditions);

/// How much each equation is about each field: by its rate, then by the order in space, and then by having
/// that order along one axis. A sum over any pairing keeps these apart.
std::vector<Vector> affinities(const Expressions &equations, const Names &fields);
/// The pairing with the largest sum of weights, and of several the nearest to the listed order.
Pairing closest_pairing(std::vector<Vector> weights);

} // namespace galerkit
