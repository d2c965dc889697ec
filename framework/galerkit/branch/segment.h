// One step of a branch, and the special points within it. A share s from 0 to 1 stands for the point of the
// curve in the plane through that share of the chord.
#pragma once

#include <galerkit/branch/curve.h>
#include <galerkit/eigen/rightmost.h>

namespace galerkit {

struct SpecialPoint {
  enum class Kind { fold, branch_point, hopf };
  Kind kind;
  double share;
  Vector x;
  double frequency = 0;
  std::vector<Vector> null_vectors{}; ///< Of a branch point, beside the tangent.
};

/// The rightmost eigenvalues at a place, without their vectors.
Stability stability_at(const Curve &curve, Vector x, size_t count);

class Segment {
public:
  /// The ends lie on the curve.
  Segment(Curve &on_curve, const Metric &of_lengths, Vector from, Vector to);

  /// Where the bordered Jacobian is singular. Nothing if it is so all along, as with a symmetry.
  std::optional<std::vector<SpecialPoint>> branch_points();
  /// Given dp/ds at the ends, if those differ in sign. A pitchfork turns the parameter too, but is no fold.
  std::optional<SpecialPoint> fold(const Point &slopes, const std::vector<SpecialPoint> &branch_points);
  /// Given the eigenvalues at the ends. A real one that crosses belongs to one of the others.
  std::vector<SpecialPoint> hopf_points(const Stability &before, const Stability &after,
                                        size_t real_crossings);
  /// The first point at which a condition holds that does at the end.
  Vector first_with(const std::function<bool(const Vector &)> &holds);

private:
  struct Sample {
    double share;
    Vector x;
  };
  std::optional<Sample> sample(double share, const Sample &before, const Sample &after);
  /// The zero of a continuous function whose values at the ends differ in sign.
  Sample zero_of(const std::function<double(const Vector &)> &f, Point at_ends, double tolerance);
  bool is_turning_at(const SpecialPoint &point);
  Eigenpairs singular_shares(const Sample &before, const Sample &after) const;
  void find_singular(const Sample &before, const Sample &after, std::vector<SpecialPoint> &found);

  Curve &curve;
  const Metric &metric;
  Sample first, last;
  Vector row;
  double length;
  size_t samples_left = 0;
};

} // namespace galerkit
