// Where an expression has poles: the denominators that may vanish, and a test of whether the expression
// really blows up where one does.
#pragma once

#include <galerkit/formula/program.h>

namespace galerkit {

/// The factors of all denominators, with the cosine in a tangent, the f in log(abs(f)), and the like. Sums of
/// terms that cannot be negative, such as 1 + u^2, are left out.
Expressions denominators_in(const Expressions &terms);

/// The arguments of its sines and cosines. It may have any number of zeros while one of them goes far.
Expressions phases_in(Expression denominator);

/// Tells a pole from a zero of the denominator that does no harm, as in sin(u)/u or behind an if(...).
class PoleTest {
public:
  PoleTest(Expression denominator, const Expressions &terms, const Names &variables);

  /// On the straight way between two sets of values of the variables, a share of the way at which the
  /// denominator vanishes and a term blows up. It is the first unless they lie very densely.
  std::optional<double> operator()(const Vector &from, const Vector &to);

private:
  Vector on_way(Program &program, size_t outputs, double share) const;
  /// With the sign that makes it positive at the start.
  double denominator(double share);
  std::optional<Point> around_crossing(double first, double last);
  std::optional<Point> around_touch(double first, double last);
  bool blows_up(const Point &around_zero);

  Program divisor, values;
  size_t term_count;
  std::array<Vector, 2> ends;
  double sign = 1;
};

} // namespace galerkit
