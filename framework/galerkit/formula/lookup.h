// A function of position and time that is known by its values, not by a formula: a table, a stored field, or
// a part of a mesh. Where it has no value it gives NaN, so that if(...) can guard it.
#pragma once

#include <galerkit/formula/extremes.h>

#include <memory>

namespace galerkit {

class Lookup {
public:
  virtual ~Lookup() = default;

  /// The value, or with `orders` a derivative along each of its coordinates.
  virtual double at(const Place &place, const std::array<size_t, 3> &orders) const = 0;
  /// Holds the values on a box.
  virtual Interval range(const Ranges &box) const = 0;
  /// Where it has values, for a message.
  virtual std::string extent() const = 0;

  std::string name;  ///< As in a formula.
  Names coordinates; ///< Up to three of x, y and t.
  bool is_piecewise_constant = false;
};

/// The lookup then lives as long as all expressions do.
Expression looked_up(const std::shared_ptr<const Lookup> &lookup);
/// Of such an expression, by its argument k.
Expression lookup_derivative(Expression part, size_t k);
bool has_lookup(Expression formula);
/// Says which lookup of the formula has no value at the place in x, y and t. Empty if all have one.
std::string missing_value(Expression formula, const Place &place);

} // namespace galerkit
