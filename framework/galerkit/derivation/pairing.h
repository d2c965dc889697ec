// Which field's test functions each equation gets. That decides which equation a boundary value replaces, so
// it must not hang on the order in which the user lists them.
#pragma once

#include <galerkit/formula/jets.h>

namespace galerkit {

/// For each equation, the number of its field.
using Pairing = std::vector<size_t>;

/// The pairings worth trying, the more likely first: the listed order, and each equation with the field whose
/// highest derivative it has.
std::vector<Pairing> pairings(const Expressions &equations, const Names &fields);

} // namespace galerkit
