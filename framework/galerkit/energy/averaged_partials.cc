#include <galerkit/energy/averaged_partials.h>

#include <galerkit/formula/notation.h>
#include <galerkit/time/scheme.h>

#include <cmath>

namespace galerkit {
namespace {

using Partials = std::vector<Expressions>;

// z(s) = z(0) + the integral of the polynomial through the slopes.
Expression value_at(const ArgumentPath &z, const TimeRule &stages, double s) {
  Vector integrals(z.slopes.size());
  for (size_t m = 0; m < integrals.size(); ++m)
    add_scaled(integrals, s * stages.weights[m], lagrange(stages.times, s * stages.times[m], 0));
  Expression change = 0;
  for (size_t j = 0; j < integrals.size(); ++j)
    change += integrals[j] * z.slopes[j];
  return z.ends.old + change;
}

// D_ki = (1/b_i) times the integral of l_i(s) dG/dz_k, for the Lagrange polynomial l_i of the Gauss points.
Partials projected(Expression G, const std::vector<ArgumentPath> &arguments, size_t points,
                   bool is_polynomial) {
  const TimeRule stages = gauss_in_time(arguments[0].slopes.size()), rule = gauss_in_time(points);
  Partials D(stages.times.size(), Expressions(arguments.size(), 0));
  for (size_t m = 0; m < points; ++m) {
    std::map<std::string, Expression> values{{"t", variable("t") + rule.times[m] * variable("dt")}};
    for (const auto &z : arguments) {
      const Expression value = value_at(z, stages, rule.times[m]);
      values[z.ends.name] = z.is_modulus && !is_polynomial ? abs(value) : value;
    }
    const Vector l = lagrange(stages.times, rule.times[m], 0);
    for (size_t k = 0; k < arguments.size(); ++k) {
      const Expression partial = substitute(derivative(G, arguments[k].ends.name), values);
      for (size_t i = 0; i < D.size(); ++i)
        D[i][k] += rule.weights[m] * l[i] / stages.weights[i] * partial;
    }
  }
  return D;
}

// No rule is exact for G, so the chain rule misses by a defect r, which divided differences give without
// cancellation. Adding r w_k z_k' / sum(b w z'^2) to D_k closes it. The weights w_k = D_k^2 make that
// independent of the units.
void close_chain_rule(Partials &D, Expression G, const std::vector<ArgumentPath> &arguments) {
  const Vector b = gauss_in_time(D.size()).weights;
  std::vector<Argument> ends;
  ends.reserve(arguments.size());
  for (const auto &z : arguments)
    ends.push_back(z.ends);
  const Expressions exact = discrete_partials(G, ends);
  Expressions w;
  Expression r = 0, squares = 0;
  for (size_t k = 0; k < arguments.size(); ++k) {
    w.push_back(exact[k] * exact[k]);
    for (size_t i = 0; i < D.size(); ++i) {
      w[k] += b[i] * D[i][k] * D[i][k];
      r += b[i] * (exact[k] - D[i][k]) * arguments[k].slopes[i];
    }
    for (size_t i = 0; i < D.size(); ++i)
      squares += b[i] * w[k] * pow(arguments[k].slopes[i], 2);
  }
  // A defect that is round-off would only put noise into the Jacobian.
  constexpr double round_off = 8 * machine_epsilon;
  constexpr double near_underflow = 1e-150; // Keeps out 0/0 where the solution is at rest.
  const Expression factor =
      select(r * r <= std::pow(round_off, 2) * squares + near_underflow, 0, r / squares);
  for (size_t k = 0; k < arguments.size(); ++k)
    for (size_t i = 0; i < D.size(); ++i)
      D[i][k] += factor * w[k] * arguments[k].slopes[i];
}

} // namespace

std::vector<Expressions> averaged_partials(Expression energy, const std::vector<ArgumentPath> &arguments) {
  const size_t q = arguments[0].slopes.size();
  std::map<std::string, double> degrees;
  for (const auto &z : arguments)
    degrees[z.ends.name] = 1;
  constexpr double highest_exact_degree = 16; // The points of an exact rule grow with the degree.
  std::map<size_t, Expression> polynomials;   // By the number of points that is exact for them.
  Expression moving = 0, other = 0;
  for (const Expression term : terms_of(energy)) {
    const double degree = polynomial_degree(term, degrees).value_or(infinity);
    if (term.depends_on("t"))
      moving += term;
    else if (degree > highest_exact_degree)
      other += term;
    else
      polynomials.try_emplace(std::max(q, (static_cast<size_t>(degree) * q + 1) / 2), 0).first->second +=
          term;
  }
  Partials total = projected(other, arguments, q + 2, false);
  if (!other.constant())
    close_chain_rule(total, other, arguments);
  const auto add = [&](const Partials &D) {
    for (size_t i = 0; i < q; ++i)
      for (size_t k = 0; k < arguments.size(); ++k)
        total[i][k] += D[i][k];
  };
  add(projected(moving, arguments, q + 1, false));
  for (const auto &[points, G] : polynomials)
    add(projected(G, arguments, points, true));
  return total;
}

} // namespace galerkit
