#include <galerkit/energy/separable_energy.h>

#include <galerkit/formula/calculus.h>

namespace galerkit {
namespace {

// A polynomial whose degree is known to the compiler, with a Gauss rule on [0, 1] that is exact for it.
template <size_t degree> struct Fixed {
  static constexpr size_t points = degree / 2 + 1;

  double value(double u) const {
    double sum = p.coefficients[degree];
#pragma GCC unroll 8
    for (size_t k = 1; k <= degree; ++k)
      sum = sum * (u - p.centre) + p.coefficients[degree - k];
    return sum;
  }

  // Horner's scheme at u gives the coefficients of the quotient, which is then taken at the old value.
  double divided_difference(double u, double old) const {
    double coefficient = p.coefficients[degree], sum = coefficient;
#pragma GCC unroll 8
    for (size_t k = 1; k < degree; ++k) {
      coefficient = coefficient * (u - p.centre) + p.coefficients[degree - k];
      sum = sum * (old - p.centre) + coefficient;
    }
    return sum;
  }

  Polynomial p;
};

template <class Work> void with_degree(const Polynomial &p, const Work &work) {
  if (p.degree <= 3)
    work(Fixed<3>{p});
  else if (p.degree <= 4)
    work(Fixed<4>{p});
  else
    work(Fixed<Polynomial::most_degree>{p});
}

using LineRule = std::array<std::array<double, 2>, Fixed<Polynomial::most_degree>::points>;

LineRule rule_for(const Polynomial &p, const Space &space) {
  LineRule rule{};
  with_degree(p, [&](const auto &fixed) {
    const Rule gauss = space.backend->rule(2 * fixed.points - 1);
    for (size_t q = 0; q < fixed.points; ++q)
      rule[q] = {gauss.points.x[q], gauss.weights[q]};
  });
  return rule;
}

struct LineScheme {
  Polynomial potential;
  LineRule rule;
  double kappa, diffusion, transport; // The last two are the factors on p_xx and p_x in u_t.
};

// Inputs and outputs are in the order that linear_line.h gives.
GALERKIT_VECTORIZED void line_residuals(const LineScheme &given, size_t count, double dt,
                                        const double *const *in, double *const *out) {
  const double *h = in[1], *per_h = in[2], *u0 = in[3], *u1 = in[4], *old0 = in[5], *old1 = in[6],
               *p0 = in[7], *p1 = in[8];
  double *u_left = out[0], *u_right = out[1], *p_left = out[2], *p_right = out[3];
  with_degree(given.potential, [=, scheme = given](const auto potential) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      const double rise = u1[i] - u0[i], old_rise = old1[i] - old0[i];
      double whole = 0, right = 0;
#pragma GCC unroll 8
      for (size_t q = 0; q < potential.points; ++q) {
        const double xi = scheme.rule[q][0],
                     slope = scheme.rule[q][1] *
                             potential.divided_difference(u0[i] + xi * rise, old0[i] + xi * old_rise);
        whole += slope;
        right += xi * slope;
      }
      const double sixth = h[i] * (1.0 / 6), tension = scheme.kappa / 2 * per_h[i] * (rise + old_rise);
      const double change0 = u0[i] - old0[i], change1 = u1[i] - old1[i], drop = dt * (p1[i] - p0[i]);
      const double flux = scheme.diffusion * per_h[i] * drop, carried = scheme.transport / 2 * drop;
      const double p_sum = p0[i] + p1[i], left_p = p_sum + p0[i], right_p = p_sum + p1[i], length = h[i];
      u_left[i] = length * (whole - right) - sixth * left_p - tension;
      u_right[i] = length * right - sixth * right_p + tension;
      p_left[i] = sixth * (2 * change0 + change1) - flux - carried;
      p_right[i] = sixth * (change0 + 2 * change1) + flux - carried;
    }
  });
}

GALERKIT_VECTORIZED void line_integrals(const LineScheme &given, size_t count, const double *const *in,
                                        double *const *out) {
  const double *h = in[1], *per_h = in[2], *u0 = in[3], *u1 = in[4];
  double *energy = out[0], *mass = out[1];
  with_degree(given.potential, [=, scheme = given](const auto potential) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i) {
      const double rise = u1[i] - u0[i];
      double mean = 0;
#pragma GCC unroll 8
      for (size_t q = 0; q < potential.points; ++q)
        mean += scheme.rule[q][1] * potential.value(u0[i] + scheme.rule[q][0] * rise);
      energy[i] = h[i] * mean + scheme.kappa / 2 * per_h[i] * rise * rise;
      mass[i] = h[i] * (u0[i] + u1[i]) / 2;
    }
  });
}

std::optional<Polynomial> expanded(Expression potential, double centre) {
  const auto degree = polynomial_degree(potential, {{"u", 1}});
  if (!degree || *degree > Polynomial::most_degree ||
      potential.variables().size() > (potential.depends_on("u") ? 1U : 0U))
    return {};
  Polynomial result{static_cast<size_t>(*degree), centre};
  for (size_t k = 0; k <= result.degree; ++k) {
    result.coefficients[k] = substitute(potential, {{"u", centre}})->value;
    potential = derivative(potential, "u") / to_real(k + 1);
  }
  return result;
}

} // namespace

GALERKIT_VECTORIZED void Polynomial::values(size_t count, const double *u, double *results) const {
  with_degree(*this, [=](const auto fixed) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i)
      results[i] = fixed.value(u[i]);
  });
}

GALERKIT_VECTORIZED void Polynomial::divided_differences(size_t count, const double *u, const double *old,
                                                         double *results) const {
  with_degree(*this, [=](const auto fixed) {
#pragma omp simd
    for (size_t i = 0; i < count; ++i)
      results[i] = fixed.divided_difference(u[i], old[i]);
  });
}

std::optional<SeparableEnergy> SeparableEnergy::of(const EnergyModel &model, size_t dimension,
                                                   double typical_u) {
  const Expression G = model.density(dimension), G_x = derivative(G, "u_x"), G_y = derivative(G, "u_y");
  const auto is_zero = [](Expression f) { return f.constant() == 0.0; };
  const auto kappa = derivative(G_x, "u_x").constant();
  if (model.is_complex() || !model.mobility.constant() || !polynomial_degree(G, {{"u_x", 1}, {"u_y", 1}}) ||
      !kappa || !is_zero(substitute(G_x, {{"u_x", 0}})))
    return {};
  if (dimension == 2 &&
      (derivative(G_y, "u_y").constant() != kappa || !is_zero(substitute(G_y, {{"u_y", 0}}))))
    return {};
  const Expression potential = substitute(G, {{"u_x", 0}, {"u_y", 0}});
  return SeparableEnergy{potential, *kappa, expanded(potential, typical_u)};
}

CellKernel line_residual_kernel(const EnergyModel &model, const SeparableEnergy &energy, const Space &space) {
  const double m = model.mobility->value;
  const bool dissipative = model.flow == Flow::dissipative;
  const LineScheme scheme{*energy.polynomial, rule_for(*energy.polynomial, space), energy.kappa,
                          dissipative ? m : 0, dissipative ? 0 : m};
  return [scheme](size_t count, double dt, const double *const *in, double *const *out) {
    line_residuals(scheme, count, dt, in, out);
  };
}

CellKernel line_integral_kernel(const SeparableEnergy &energy, const Space &space) {
  const LineScheme scheme{*energy.polynomial, rule_for(*energy.polynomial, space), energy.kappa, 0, 0};
  return [scheme](size_t count, double /*dt*/, const double *const *in, double *const *out) {
    line_integrals(scheme, count, in, out);
  };
}

} // namespace galerkit
