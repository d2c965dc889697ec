#include <galerkit/formula/noise.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace galerkit {
namespace {

// Stands for y or t until placed_in() knows which. No user's name can have a space.
const char *const second_axis = "second axis";

std::uint64_t single_precision_bits(double value) {
  return std::bit_cast<std::uint32_t>(static_cast<float>(value + 1) + 0.0F);
}

// Single precision would merge large or tiny seeds with their neighbours.
std::uint64_t seed_bits(double seed) {
  constexpr double smallest = 1e-3, largest = 0x1p24; // Single precision holds each whole number up to 2^24.
  const bool is_distinct = seed == 0 || (std::abs(seed) >= smallest && std::abs(seed + 1) <= largest);
  return is_distinct ? single_precision_bits(seed) : std::bit_cast<std::uint64_t>(seed);
}

// The coordinate itself if single precision tells the nodes apart, else its share of the region's length.
Expression distinct(const Region &region, size_t axis, Expression coordinate) {
  constexpr double assumed_cell = 1e-4; // As a share of the length, where there is no mesh.
  constexpr double few_last_digits = 4 * 0x1p-23, near_overflow = 1e30; // Both in single precision.
  const double reach = 1 + std::max(std::abs(region.lower[axis]), std::abs(region.upper[axis]));
  const double cell =
      region.finest_cell[axis] > 0 ? region.finest_cell[axis] : assumed_cell * region.length(axis);
  return axis >= region.dimension || (cell > few_last_digits * reach && reach < near_overflow)
             ? coordinate
             : (coordinate - region.lower[axis]) / region.length(axis);
}

} // namespace

double scrambled(double seed, double x, double y) {
  std::uint64_t state = 0;
  for (const std::uint64_t part : {seed_bits(seed), single_precision_bits(x), single_precision_bits(y)}) {
    state += part + 0x9e3779b97f4a7c15ULL;
    state = (state ^ (state >> 30U)) * 0xbf58476d1ce4e5b9ULL; // The SplitMix64 finalizer.
    state = (state ^ (state >> 27U)) * 0x94d049bb133111ebULL;
    state ^= state >> 31U;
  }
  return std::ldexp(static_cast<double>(state >> 11U), -53);
}

Expression noise(Expression seed) {
  return combine(Operation::random, {seed, variable("x"), variable(second_axis)});
}

bool is_random(Expression formula) {
  return std::ranges::any_of(in_order({formula}),
                             [](Expression part) { return part->operation == Operation::random; });
}

bool has_unseeded_noise(Expression formula) {
  return std::ranges::any_of(in_order({formula}), [](Expression part) {
    return part->operation == Operation::random &&
           part->arguments[0].constant().value_or(0) < own_seeds_below;
  });
}

Expression placed_in(const Region &region, Expression formula) {
  if (!formula.depends_on(second_axis))
    return formula;
  return rewrite(formula, [&](Expression part, const Expressions &of) {
    if (part->operation == Operation::random && of[2] == variable(second_axis))
      return combine(Operation::random,
                     {of[0], distinct(region, 0, of[1]),
                      region.dimension == 1 ? 0 : distinct(region, 1, variable(region.axes[1]))});
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

} // namespace galerkit
