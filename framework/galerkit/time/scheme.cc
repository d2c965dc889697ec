#include <galerkit/time/scheme.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/base/quadrature_lib.h>

namespace galerkit {

TimeRule gauss_in_time(size_t points) {
  const dealii::QGauss<1> gauss(static_cast<unsigned>(points));
  TimeRule rule{{}, gauss.get_weights()};
  for (const auto &point : gauss.get_points())
    rule.times.push_back(point[0]);
  return rule;
}

Vector lagrange(const Vector &nodes, double s, unsigned derivative) {
  std::vector<dealii::Point<1>> points(nodes.begin(), nodes.end());
  Vector result, jet(2);
  for (unsigned j = 0; j < nodes.size(); ++j) {
    dealii::Polynomials::Polynomial<double>(points, j).value(s, jet);
    // Exactly 0 or 1 at a node, so that a stage enters F with the very digits that Newton's method holds.
    const bool is_node = derivative == 0 && std::ranges::count(nodes, s) > 0;
    result.push_back(is_node ? (nodes[j] == s ? 1 : 0) : jet[derivative]);
  }
  return result;
}

namespace {

// u is the polynomial through the old value and the stages.
// A field without a rate has no use for its old value.
TimeScheme::Sample sample_at(const Vector &stage_times, double s, const Vector &weight) {
  Vector nodes = stage_times;
  nodes.push_back(0);
  TimeScheme::Sample sample{.time = s,
                            .value = lagrange(nodes, s, 0),
                            .rate = lagrange(nodes, s, 1),
                            .weight = weight,
                            .algebraic_value = lagrange(stage_times, s, 0)};
  sample.value.pop_back();
  sample.rate.pop_back();
  return sample;
}

// On [0, 1], the zeros of the Jacobi polynomial P^(a,0).
Vector jacobi_zeros(size_t count, int a) {
  return dealii::Polynomials::jacobi_polynomial_roots<double>(static_cast<unsigned>(count), a, 0);
}

} // namespace

TimeScheme theta_scheme(double theta, bool has_constant_mass) {
  // With F = M u_t + G(t, u), the whole of M u_t can move into the new term.
  const bool moves_rate = has_constant_mass && theta > 0;
  const TimeScheme::Sample at_new{.time = 1,
                                  .value = {1},
                                  .rate = {moves_rate ? 1 / theta : 1},
                                  .weight = {theta},
                                  .algebraic_value = {1},
                                  .algebraic_weight = {1}};
  const TimeScheme::Sample at_old{.time = 0,
                                  .value = {0},
                                  .rate = {moves_rate ? 0.0 : 1.0},
                                  .weight = {1 - theta},
                                  .algebraic_value = {0},
                                  .algebraic_weight = {0}};
  return {.order = theta == 0.5 ? 2U : 1U,
          .damps_stiff_modes = theta == 1,
          .stage_times = {1},
          .samples = theta == 1 ? std::vector{at_new} : std::vector{at_new, at_old},
          .end = at_new};
}

TimeScheme collocation_scheme(size_t order) {
  const bool is_radau = order % 2 == 1;
  Vector times = jacobi_zeros(order / 2, is_radau ? 1 : 0);
  if (is_radau)
    times.push_back(1);
  TimeScheme scheme{.order = order,
                    .damps_stiff_modes = is_radau,
                    .stage_times = times,
                    .samples = {},
                    .end = sample_at(times, 1, {}),
                    .middle = sample_at(times, 0.5, {})};
  for (const double s : times)
    scheme.stage_rates.push_back(
        scheme.samples.emplace_back(sample_at(times, s, lagrange(times, s, 0))).rate);
  return scheme;
}

} // namespace galerkit
