// A formula is differentiated point by point. That misses the point mass of a jump, also of one where
// periodic sides meet, and most of a step that lies between two quadrature points. These measure how much is
// missed.
#pragma once

#include <galerkit/assembly/integrands.h>

namespace galerkit {

/// In each formula the fields count as constants, and the time is both 0 and `end`. Call on all ranks.
class Smoothness {
public:
  /// `degree` is that of the quadrature.
  Smoothness(std::shared_ptr<Mesh> on_mesh, size_t degree, double end)
      : mesh(std::move(on_mesh)), quadrature_degree(degree), times{0, end} {}

  /// Whether it jumps where periodic sides meet: by more than round-off, and by enough to spoil a result.
  bool jumps_at_seam(Expression f);
  bool jumps_visibly_at_seam(Expression f);
  /// Whether the integral of its derivative misses its change over some cell by a noticeable share of its
  /// value, or misses a jump.
  bool is_unresolved(Expression f);
  /// Whether those misses add up to a noticeable share of all its changes.
  bool hides_point_masses(Expression f);

private:
  struct Misses {
    double in_worst_cell = 0, of_all_changes = 0;
  };
  /// As a share of the formula's largest value.
  double jump_at_seam(Expression f);
  Misses misses(Expression f);
  bool add_up(const Misses &found) const;
  Expressions of_position(Expression f) const;
  const std::shared_ptr<const Space> &space();

  std::shared_ptr<Mesh> mesh;
  size_t quadrature_degree;
  Point times;
  std::shared_ptr<const Space> quadratic; // Made when first needed, which most equations never do.
};

} // namespace galerkit
