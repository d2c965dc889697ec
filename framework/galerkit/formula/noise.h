// rand(): numbers that depend on a seed and the position alone, and so not on ranks or the order of calls.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

/// A number in [0, 1). The coordinates count to single precision, which forgives the round-off by which two
/// ranks' copies of a node may differ.
double scrambled(double seed, double x, double y);

/// rand_seed(seed) as the parser gives it, before the domain is known.
Expression noise(Expression seed);
bool is_random(Expression formula);

/// Each rand() gets a seed of its own below this one.
constexpr double own_seeds_below = -1000;
/// Whether it has a rand(), as opposed to a rand_seed(...).
bool has_unseeded_noise(Expression formula);

/// Ties each rand() in a formula to the axes of a region. Do so before evaluating it there.
Expression placed_in(const Region &region, Expression formula);

} // namespace galerkit
