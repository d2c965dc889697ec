#include <galerkit/eigen/pencil.h>

#include <galerkit/base/parallel.h>
#include <galerkit/sparse/regularity.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Vector row_sizes(const BlockMatrix &matrix, const Dirichlet &dirichlet) {
  Vector sums(matrix.layout.size());
  matrix.for_each([&](size_t row, size_t, double value) { sums[row] += std::abs(value); });
  matrix.layout.collect(sums);
  dirichlet.clear_fixed(sums);
  return sums;
}

// The place of the first eigenvalue that nearer ones drown in round-off. A double one with a single mode, as
// a free body has it, does so by the square of the gap.
size_t first_drowned(const Disk &disk) {
  constexpr double widest_ratio = 1e6, widest_gap = 1e2;
  const auto distance = [&](size_t k) { return std::abs(disk.pairs[k].value - disk.centre); };
  size_t k = 1;
  while (k < disk.pairs.size() &&
         distance(k) <= std::min(widest_ratio * distance(0), widest_gap * distance(k - 1)))
    ++k;
  return std::min(k, disk.pairs.size());
}

} // namespace

std::unique_ptr<LinearSolver> factoring_solver(const DiscreteSystem &system, LinearChoice choice) {
  return system.constrained(
      SolverChoice(choice == LinearChoice::distributed ? choice : LinearChoice::direct, Digits::may_vary)
          .make(system.layout));
}

std::vector<Part> owned_parts(const FieldLayout &layout, size_t copies) {
  std::vector<Part> parts;
  for (size_t copy = 0; copy < copies; ++copy)
    for (size_t f = 0; f < layout.fields(); ++f)
      parts.push_back({copy * layout.size() + layout.offset(f), layout.space(f).owned});
  return parts;
}

Pencil::Pencil(const DiscreteSystem &of_system, std::vector<BlockMatrix> coefficients,
               LinearChoice linear_choice)
    : system(of_system), K(std::move(coefficients)), choice(linear_choice) {
  const Vector constant = row_sizes(K[0], system.dirichlet);
  Vector degrees(constant.size());
  for (size_t power = 1; power < K.size(); ++power) {
    const Vector sizes = row_sizes(K[power], system.dirichlet);
    for (size_t i = 0; i < sizes.size(); ++i)
      degrees[i] = sizes[i] > 0 ? to_real(power) : degrees[i];
    if (const double size = parallel::sum(sum_of(sizes)); size > 0)
      largest = std::pow(parallel::sum(sum_of(constant)) / size, 1 / to_real(power));
  }
  most_finite = static_cast<size_t>(parallel::sum(sum_of(degrees)));
}

Pencil Pencil::of_stability(DiscreteSystem &system, ConstView state, LinearChoice linear_choice) {
  const Instant at{0, state, {}, state, state};
  std::vector<BlockMatrix> K;
  K.push_back(system.jacobian(at, {.of_u = 1}));
  K.push_back(system.mass_matrix(at));
  return {system, std::move(K), linear_choice};
}

BlockMatrix Pencil::value_at(ComplexNumber shift, ComplexNumber factor) const {
  BlockMatrix sum = system.zero_matrix();
  for (size_t k = 0; k < K.size(); ++k, factor *= shift)
    sum.add(0, 0, Vector(sum.fields(), factor.real()), K[k]);
  return sum;
}

void Pencil::multiply(ComplexNumber shift, View values) const {
  const size_t n = system.layout.size(), parts = values.size() / n;
  Vector sum(values.size());
  for (size_t part = 0; part < parts; ++part) {
    ComplexNumber factor = part == 0 ? 1 : ComplexNumber(0, 1);
    for (size_t k = 0; k < K.size(); ++k, factor *= shift) {
      const ConstView given = values.subspan(part * n, n);
      Vector image(given.begin(), given.end());
      system.dirichlet.clear_fixed(image);
      K[k].multiply(image);
      system.dirichlet.clear_fixed(image);
      for (size_t to = 0; to < parts; ++to)
        add_scaled(View(sum).subspan(to * n, n), to == 0 ? factor.real() : factor.imag(), image);
    }
  }
  std::ranges::copy(sum, values.begin());
}

// With P(lambda) = P + (lambda - shift) P' + (lambda - shift)^2 K2 and w = (lambda - shift) z:
//
//   theta z = -P^-1 (P' z + K2 w),     theta w = z.
//
// A vector holds z and w, and for a complex shift their imaginary parts after them.
Operator Pencil::inverted_at(ComplexNumber shift) const {
  const ComplexNumber minus_i(0, -1);
  const size_t n = system.layout.size(), degree = K.size() - 1, parts = shift.imag() == 0 ? 1 : 2;
  const std::shared_ptr<LinearSolver> solver = factoring_solver(system, choice);
  BlockMatrix matrix = value_at(shift);
  if (parts == 2) {
    solver->factor_complex(std::move(matrix), value_at(shift, minus_i), system.dirichlet);
  } else {
    matrix.fix(system.dirichlet);
    solver->factor(std::move(matrix));
  }
  const auto refinements = std::make_shared<size_t>(0);
  const auto apply = [this, solver, shift, n, degree, parts, refinements](View values) {
    const auto z = [&](size_t part) { return values.subspan(part * degree * n, n); };
    const auto w = [&](size_t part) { return values.subspan((part * degree + 1) * n, n); };
    Vector image(parts * n);
    for (size_t part = 0; part < parts; ++part) {
      system.dirichlet.clear_fixed(z(part));
      const View own = View(image).subspan(part * n, n);
      std::ranges::copy(z(part), own.begin());
      K[1].multiply(own);
    }
    for (size_t part = 0; degree == 2 && part < parts; ++part) {
      Vector factor(w(part).begin(), w(part).end());
      add_scaled(factor, 2 * shift.real(), z(part));
      add_scaled(factor, (part == 0 ? -2 : 2) * shift.imag(), z(parts - 1 - part));
      system.dirichlet.clear_fixed(factor);
      K[2].multiply(factor);
      add_scaled(View(image).subspan(part * n, n), 1, factor);
    }
    for (size_t part = 0; part < parts; ++part)
      system.dirichlet.clear_fixed(View(image).subspan(part * n, n));
    solve_refined([&](View x) { solver->solve(x); }, [&](View x) { multiply(shift, x); }, *refinements,
                  image);
    for (size_t part = 0; part < parts; ++part) {
      if (degree == 2)
        std::ranges::copy(z(part), w(part).begin());
      std::ranges::transform(View(image).subspan(part * n, n), z(part).begin(), std::negate());
      system.dirichlet.clear_fixed(z(part));
    }
  };
  return {apply, parts * degree * n, owned_parts(system.layout, parts * degree), parts == 2, refinements};
}

Disk Pencil::around(ComplexNumber shift, size_t count) const {
  Disk disk{shift, infinity, dominant_pairs(inverted_at(shift), std::min(count, most_finite))};
  disk.pairs.resize(std::min(disk.pairs.size(), most_finite));
  for (auto &pair : disk.pairs) {
    pair.value = shift + 1.0 / pair.value;
    pair.vector.resize(system.layout.size());
  }
  if (count < most_finite && !disk.pairs.empty())
    disk.radius = std::abs(disk.pairs.back().value - shift);
  return disk;
}

void Pencil::require_regular(double shift) const {
  BlockMatrix matrix = value_at(shift);
  matrix.fix(system.dirichlet);
  const RegularityTest test(matrix);
  const auto solver = factoring_solver(system, choice);
  try {
    solver->factor(std::move(matrix));
    if (!test.finds_singular(*solver))
      return;
  } catch (const SingularError &) { // The test knows the cause.
  }
  throw SingularError(test.cause(system.names, system.fields_with_multiplier()));
}

Disk Pencil::around_or_beside(ComplexNumber target, size_t count) const {
  constexpr double round_off = 1e-15; // This and the nudges are shares of the largest eigenvalue.
  const double unit = std::max({largest, std::abs(target), smallest_scale});
  for (const double nudge : {0.0, 1e-12, 1e-9})
    try {
      Disk disk = around(target + nudge * unit, count);
      if (nudge > 0 || disk.pairs.empty() || std::abs(disk.pairs[0].value - target) > round_off * unit)
        return disk;
    } catch (const SingularError &) {
      continue;
    }
  require_regular(target.real() + largest);
  throw SingularError();
}

// Round-off of the largest theta is in all others. So the shift moves away from an eigenvalue that is very
// near. If that brings nothing to light, the rest are infinite.
Disk Pencil::nearest(ComplexNumber target, size_t count) const {
  constexpr size_t most_moves = 6;
  constexpr double most_gain = 1e4, of_next = 0.1;
  Disk disk = around_or_beside(target, count), best = disk;
  for (size_t move = 0; move < most_moves && first_drowned(disk) < disk.pairs.size(); ++move) {
    const ComplexNumber to_next = disk.pairs[first_drowned(disk)].value - disk.centre;
    const double distance =
        std::min(most_gain * std::abs(disk.pairs[0].value - disk.centre),
                 std::isfinite(std::abs(to_next)) ? of_next * std::abs(to_next) : infinity);
    disk = around_or_beside(disk.centre + distance, count);
    if (first_drowned(disk) > first_drowned(best))
      best = disk;
  }
  if (first_drowned(best) < best.pairs.size()) {
    require_regular(disk.centre.real()); // Or else every number would be an eigenvalue.
    best.pairs.resize(first_drowned(best));
    best.radius = infinity;
  }
  if (std::ranges::any_of(best.pairs, &Eigenpair::is_lost_in_round_off))
    warn(
        "steep modes",
        "round-off moves some eigenvalues, so they and `unstable` may be wrong. Their modes grow too steeply "
        "across the domain, as under strong advection; set Eigenvalues/Near close to them, or take the "
        "growth "
        "out by u = exp(c*x)*v");
  return best;
}

} // namespace galerkit
