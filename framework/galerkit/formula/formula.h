// A user's formula: an expression that remembers its key, so that a fault can be traced to it.
#pragma once

#include <galerkit/formula/program.h>

namespace galerkit {

struct Formula : Expression {
  Formula(Expression expression = 0, std::string from_key = {})
      : Expression(expression), key(std::move(from_key)) {}
  std::string key;
};
using Formulas = std::vector<Formula>;

/// A formula of position and time, ready for repeated use.
class Tabulator {
public:
  Tabulator(const Formula &formula, const Region &where);
  /// Takes the limit at a point where the formula is 0/0. Throws an InputError on every rank if a value is
  /// still not finite on any.
  Vector operator()(const Points &points, double time = 0);
  /// The same without communication, then without any check, and then without limits.
  Vector on_this_rank(const Points &points, double time);
  Vector with_limits(const Points &points, double time);
  Vector unchecked(const Points &points, double time);
  /// Throws an InputError on this rank unless the formula's values at the points are finite.
  void require_finite(ConstView values, const Points &points, double time) const;

private:
  /// Names the table or the like that has no value there, if one is to blame.
  std::string missing_data(const Point &point, double time) const;

  Formula source;
  Region region;
  bool in_time;
  Program program;
  std::optional<Program> doubts; // Where a value may be round-off over round-off.
};

/// A formula that is 0/0 at t = 0 on some of the points, continued there by its limit from later times.
/// Any other formula comes back as it is. `step` sets the scale on which the limit is sought.
Formula continued_to_start(const Formula &formula, const Region &region, const Points &points, double step);

inline Vector tabulate(const Formula &formula, const Region &region, const Points &points, double time = 0) {
  return Tabulator(formula, region)(points, time);
}

} // namespace galerkit
