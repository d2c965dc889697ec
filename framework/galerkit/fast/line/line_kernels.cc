#include <galerkit/fast/line/line_kernels.h>

namespace galerkit {
namespace {

GALERKIT_VECTORIZED void residuals(const PolynomialWithRule &load,
                                   const std::array<SemilinearStep::Row, 2> &given, size_t count,
                                   const double *const *in, double *const *out) {
  const double *h = in[1], *per_h = in[2], *u0 = in[3], *u1 = in[4], *old0 = in[5], *old1 = in[6],
               *p0 = in[7], *p1 = in[8];
  double *u_left = out[0], *u_right = out[1], *p_left = out[2], *p_right = out[3];
  with_fixed_degree(load.polynomial, [=, rule = load.rule, of_u = given[0],
                                      of_p = given[1]](const auto potential) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      const double rise = u1[i] - u0[i], old_rise = old1[i] - old0[i], p_left_end = p0[i],
                   p_right_end = p1[i];
      double whole = 0, right = 0;
#pragma GCC unroll 8
      for (size_t q = 0; q < potential.points; ++q) {
        const double xi = rule[q][0], g = rule[q][1] * potential.divided_difference(u0[i] + xi * rise,
                                                                                    old0[i] + xi * old_rise);
        whole += g;
        right += xi * g;
      }
      const double c0 = u0[i] - old0[i], c1 = u1[i] - old1[i], p_rise = p_right_end - p_left_end,
                   length = h[i], per_length = per_h[i];
      const auto linear_terms = [&](const SemilinearStep::Row &row, double &at_left, double &at_right) {
        const double a = row.mass_c * c0 + row.mass_p * p_left_end,
                     b = row.mass_c * c1 + row.mass_p * p_right_end;
        const double flux = per_length * (row.stiffness_c * (c1 - c0) + row.stiffness_old * old_rise +
                                          row.stiffness_p * p_rise),
                     carried = row.transport_p / 2 * p_rise;
        at_left += length * (1.0 / 6) * (2 * a + b) + carried - flux;
        at_right += length * (1.0 / 6) * (a + 2 * b) + carried + flux;
      };
      double first = length * (whole - right), second = length * right, third = 0, fourth = 0;
      linear_terms(of_u, first, second);
      linear_terms(of_p, third, fourth);
      u_left[i] = first;
      u_right[i] = second;
      p_left[i] = third;
      p_right[i] = fourth;
    }
  });
}

GALERKIT_VECTORIZED void integrals(const PolynomialWithRule &given, double kappa, size_t count,
                                   const double *const *in, double *out) {
  const double *h = in[1], *per_h = in[2], *u0 = in[3], *u1 = in[4];
  with_fixed_degree(given.polynomial, [=, rule = given.rule](const auto potential) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      const double rise = u1[i] - u0[i];
      double mean = 0;
#pragma GCC unroll 8
      for (size_t q = 0; q < potential.points; ++q)
        mean += rule[q][1] * potential.value(u0[i] + rule[q][0] * rise);
      out[i] = h[i] * mean + kappa / 2 * per_h[i] * rise * rise;
    }
  });
}

} // namespace

CellKernel residual_kernel(const WeakSystem &system, const Point &range) {
  auto found = SemilinearStep::of(system, range);
  if (!found || !found->load.polynomial)
    return nullptr;
  return [load = PolynomialWithRule(*found->load.polynomial),
          step = *found](size_t count, double dt, const double *const *in, double *const *out) mutable {
    residuals(load, step.rows(dt), count, in, out);
  };
}

CellKernel integral_kernel(const WeakSystem &system, const Expressions &densities, const Point &range) {
  std::vector<std::pair<PolynomialWithRule, double>> parts;
  for (const auto &density : densities) {
    const auto found = SeparableDensity::of(density, system, range);
    if (!found || !found->potential.polynomial)
      return nullptr;
    parts.emplace_back(PolynomialWithRule(*found->potential.polynomial), found->kappa);
  }
  return [parts](size_t count, double /*dt*/, const double *const *in, double *const *out) {
    for (size_t k = 0; k < parts.size(); ++k)
      integrals(parts[k].first, parts[k].second, count, in, out[k]);
  };
}

} // namespace galerkit
