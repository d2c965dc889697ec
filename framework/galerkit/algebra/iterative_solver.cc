// GMRES with the first of several preconditioners that solves a trial problem on the matrix at hand. If none
// does, as on a singular matrix or one far from definite, a direct solve takes over.
#include <galerkit/algebra/linear_solver.h>

#include <galerkit/algebra/preconditioners.h>
#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

constexpr double trial_reduction = 3e-3;

// It may set the unit of each field, in which the fields then weigh alike.
using Maker = std::function<LinearMap(const BlockMatrix &, Vector &units)>;
using PlainMaker = LinearMap (*)(const BlockMatrix &);

Maker without_units(PlainMaker make) {
  return [make](const BlockMatrix &matrix, Vector &) { return make(matrix); };
}

Maker in_square_blocks(PlainMaker inner) {
  return [inner](const BlockMatrix &matrix, Vector &units) { return square_block(matrix, inner, units[1]); };
}

// Where stiffness dominates, ILU is not worth its trial.
LinearMap incomplete_lu_for_mass(const BlockMatrix &matrix) {
  return has_mass(matrix, 0.01) ? incomplete_lu(matrix) : LinearMap();
}

struct Candidate {
  Maker make;
  size_t iteration_limit;
  double error_limit; // Of the trial. ILU can reduce the residual and still leave a smooth error.
  double margin = 1;  // The residual must fall by this much more than the error is to.
};

class IterativeSolver final : public LinearSolver {
public:
  IterativeSolver(std::vector<Candidate> to_try, size_t *counter, Digits of_direct_solves)
      : candidates(std::move(to_try)), most_iterations(counter), digits(of_direct_solves) {}

  void factor(BlockMatrix given) override {
    direct.reset();
    precondition = {};
    matrix.emplace(std::move(given));
    for (const auto &[make, iteration_limit, error_limit, own_margin] : candidates) {
      margin = own_margin;
      limit = iteration_limit;
      units.assign(matrix->fields(), 1);
      precondition = make(*matrix, units);
      if (precondition && passes_trial(error_limit))
        return;
    }
    count(precondition ? limit : 0);
    precondition = {};
    basis.clear();
    factor_directly();
  }

  void solve(View values) override {
    if (precondition) {
      work.assign(values.begin(), values.end());
      const auto iterations = iterate(work, reduction, enough);
      count(iterations.value_or(limit));
      if (iterations)
        return void(std::ranges::copy(work, values.begin()));
    }
    if (!direct)
      factor_directly();
    direct->solve(values);
  }

  bool is_direct() const override { return !precondition; }

  void aim_at(double by_factor, double small_enough) override {
    reduction = by_factor;
    enough = small_enough;
  }

private:
  void factor_directly() {
    if (digits == Digits::repeatable && parallel::size() > 1 && matrix->layout.unknowns() > 100'000)
      warn("first rank",
           "no iteration suits these equations, so the first rank factors them alone; "
           "Solver/Linear = distributed shares that work, but a resumed run then differs in its last digits");
    auto solver = amesos_solver(digits);
    solver->factor(*matrix);
    direct = std::move(solver);
  }

  void count(size_t iterations) {
    if (most_iterations != nullptr)
      *most_iterations = std::max(*most_iterations, iterations);
  }

  void scale(View x, double power) const {
    for (size_t f = 0; f < units.size(); ++f)
      if (const double factor = std::pow(units[f], power); factor != 1)
        scale_by(matrix->layout.field(x, f), factor);
  }

  // The trial solution has a constant part, which a singular matrix or a weak preconditioner loses, and a
  // rough one.
  bool passes_trial(double error_limit) {
    Vector wanted(matrix->layout.size());
    for (size_t f = 0; f < units.size(); ++f)
      for (size_t node = 0; node < matrix->layout.space(f).owned; ++node)
        matrix->layout.field(wanted, f)[node] =
            units[f] * to_real(((node * node + f) * 2654435761U >> 8U & 255U) + 1) / 128;
    const auto error = [&] {
      double largest = 0;
      add_scaled(work, -1, wanted);
      for (size_t f = 0; f < units.size(); ++f)
        largest = std::max(largest, max_norm(matrix->layout.field(work, f)) / units[f]);
      add_scaled(work, 1, wanted);
      return parallel::max(largest);
    };
    work = wanted;
    matrix->multiply(work);
    precondition(work);
    const double first_error = error();
    suffices_alone = first_error < 0.1;
    return first_error < 0.5 ||
           (std::isfinite(first_error) && improve(work, trial_reduction) && error() < error_limit);
  }

  std::optional<size_t> iterate(Vector &x, double by_factor, double small_enough) {
    precondition(x);
    const double needed =
        small_enough > 0 ? std::max(by_factor, 0.1 * small_enough / parallel::max(max_norm(x))) : by_factor;
    return needed > 0.3 * margin || (suffices_alone && needed > 1e-3) ? 1 : improve(x, needed);
  }

  // From the preconditioned right side. So the residual which GMRES reduces measures the error.
  std::optional<size_t> improve(Vector &x, double by_factor) {
    const LinearMap preconditioned = [&](View v) {
      scale(v, 1);
      matrix->multiply(v);
      precondition(v);
      scale(v, -1);
    };
    scale(x, -1);
    // The limit is for the reduction of the trial.
    const auto iterations = gmres(preconditioned, x, by_factor / margin,
                                  by_factor < trial_reduction / 10 ? 3 * limit : limit, basis);
    scale(x, 1);
    return iterations;
  }

  std::vector<Candidate> candidates;
  size_t *most_iterations;
  Digits digits;
  double reduction = trial_reduction, enough = 0;
  std::optional<BlockMatrix> matrix;
  LinearMap precondition;
  std::vector<Vector> basis;
  Vector work;
  Vector units; // Of each field.
  size_t limit = 0;
  double margin = 1;
  bool suffices_alone = false;
  std::unique_ptr<LinearSolver> direct;
};

} // namespace

std::unique_ptr<LinearSolver> multigrid_solver(size_t fields, size_t &most_iterations) {
  const auto maker = fields == 2 ? in_square_blocks : without_units;
  return std::make_unique<IterativeSolver>(
      std::vector<Candidate>{{maker(incomplete_lu_for_mass), 10, 0.05}, {maker(multigrid_by_field), 60, 0.3}},
      &most_iterations, Digits::repeatable);
}

std::unique_ptr<LinearSolver> linear_solver(const FieldLayout &layout, LinearChoice choice,
                                            size_t *most_iterations, Digits digits) {
  const bool is_automatic = choice == LinearChoice::automatic, is_shared = parallel::size() > 1;
  // Below this size, factors that serve many solves are quicker than many iterations.
  const bool is_large = layout.unknowns() > (is_shared ? 20'000 : 50'000),
             avoids_factors = is_large || !is_automatic;
  if (choice == LinearChoice::distributed)
    return direct_solver(layout.space(0), Digits::may_vary);
  if (!is_large)
    digits = Digits::repeatable;
  if (choice == LinearChoice::direct || layout.space(0).dimension() == 1 ||
      (is_automatic && layout.unknowns() < 3000))
    return direct_solver(layout.space(0), digits);
  std::vector<Candidate> candidates{{without_units(incomplete_lu_for_mass), avoids_factors ? 12U : 6U, 0.05}};
  if (avoids_factors)
    candidates.push_back({without_units(multigrid_by_field), 60, 0.3});
  if (!is_automatic || (is_large && is_shared)) {
    candidates.push_back({without_units(incomplete_lu), is_automatic ? 60U : 200U, 0.3});
    candidates.push_back({saddle_point, 100, 0.05, 1000});
  }
  return std::make_unique<IterativeSolver>(candidates, most_iterations, digits);
}

} // namespace galerkit
