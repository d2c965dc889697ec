// The system is solved for the coefficients of the trial functions. That is the same polynomial as from
// the nodal matrix (27), without the loss of digits that its condition number would cause.
#include "methods.h"

namespace galerkit::spectral_bvp {

Collocation::Collocation(const SpectralSpace &on_space, const Formulas &a)
    : space(on_space), nodes(gauss_jacobi(space.size(), -space.trial.k, -space.trial.l).nodes),
      values(space.size()), images(space.size()) {
  for (size_t k = 0; k < a.size(); ++k) {
    const Vector coefficient = tabulate(a[k], space.region, space.points_at(nodes));
    for (size_t j = 0; j < space.size() && (k == 0 || a[k].constant() != 0.0); ++j) {
      Vector unit(space.size());
      unit[j] = 1;
      const Vector derivative = space.values(unit, nodes, k);
      add_product(images.column(j), coefficient.data(), derivative.data());
      if (k == 0)
        add_scaled(values.column(j), 1, derivative);
    }
  }
}

Vector Collocation::right_side(const Formula &f) const {
  return tabulate(f, space.region, space.points_at(nodes));
}

Vector Collocation::solve(const Formula &f) const {
  Vector coefficients = right_side(f);
  images.solve(coefficients);
  return coefficients;
}

// The smallest singular value would drown in round-off, so it is taken as the largest of the inverse.
double Collocation::condition_number() const {
  return images.divided_by(values).singular_values().front() *
         values.divided_by(images).singular_values().front();
}

} // namespace galerkit::spectral_bvp
