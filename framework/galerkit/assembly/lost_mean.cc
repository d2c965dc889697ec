#include <galerkit/assembly/lost_mean.h>

#include <galerkit/base/errors.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {

void warn_of_lost_mean(const std::string &field, const Formula &initial,
                       const std::shared_ptr<const Space> &space) {
  constexpr double noticeable = 1e-4; // Of the mean of |Initial|. Less may come from a rounded constant.
  const Vector nodal = space->interpolate(initial);
  const Expression given = initial, interpolant = variable("w");
  Quadrature points(space, fine_degree(*space), 0, Quadrature::Use::once);
  const Vector sums =
      Integrands(points, {given, abs(given), abs(given - interpolant), 1}, {"w"}).integrals({nodal});
  // The error of the interpolant bounds that of the quadrature, also beside a jump.
  if (std::abs(sums[0]) > noticeable * sums[1] + sums[2])
    warn("lost mean " + field,
         fmt::format("Initial gives {0} the mean {1:.3g}, which Equation/Zero mean takes away. To keep it, "
                     "remove {0} from that key",
                     field, sums[0] / sums[3]));
}

} // namespace galerkit
