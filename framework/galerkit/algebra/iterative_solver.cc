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

// Where stiffness dominates, ILU is not worth its trial.
LinearMap incomplete_lu_for_mass(const BlockMatrix &matrix) {
  return has_mass(matrix, 0.01) ? incomplete_lu(matrix) : LinearMap();
}

struct Candidate {
  LinearMap (*make)(const BlockMatrix &);
  size_t iteration_limit;
  double error_limit; // Of the trial. ILU can reduce the residual and still leave a smooth error.
  bool in_square_blocks = false;
};

class IterativeSolver final : public LinearSolver {
public:
  IterativeSolver(std::vector<Candidate> to_try, size_t *counter)
      : candidates(std::move(to_try)), most_iterations(counter) {}

  void factor(BlockMatrix given) override {
    direct.reset();
    precondition = {};
    matrix.emplace(std::move(given));
    for (const auto &[make, iteration_limit, error_limit, in_square_blocks] : candidates) {
      limit = iteration_limit;
      units.assign(matrix->fields(), 1);
      precondition = in_square_blocks ? square_block(*matrix, make, units[1]) : make(*matrix);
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
    auto solver = amesos_solver();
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
    return needed > 0.3 || (suffices_alone && needed > 1e-3) ? 1 : improve(x, needed);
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
    const auto iterations =
        gmres(preconditioned, x, by_factor, by_factor < trial_reduction / 10 ? 3 * limit : limit, basis);
    scale(x, 1);
    return iterations;
  }

  std::vector<Candidate> candidates;
  size_t *most_iterations;
  double reduction = trial_reduction, enough = 0;
  std::optional<BlockMatrix> matrix;
  LinearMap precondition;
  std::vector<Vector> basis;
  Vector work;
  Vector units; // Of each field.
  size_t limit = 0;
  bool suffices_alone = false;
  std::unique_ptr<LinearSolver> direct;
};

} // namespace

std::unique_ptr<LinearSolver> multigrid_solver(size_t fields, size_t &most_iterations) {
  return std::make_unique<IterativeSolver>(
      std::vector<Candidate>{{incomplete_lu_for_mass, 10, 0.05, fields == 2},
                             {multigrid_by_field, 60, 0.3, fields == 2}},
      &most_iterations);
}

std::unique_ptr<LinearSolver> linear_solver(const FieldLayout &layout, LinearChoice choice,
                                            size_t *most_iterations) {
  const bool is_automatic = choice == LinearChoice::automatic;
  if (choice == LinearChoice::direct || layout.space(0).dimension() == 1 ||
      (is_automatic && layout.unknowns() < 3000))
    return direct_solver(layout.space(0));
  // Below this size, factors that serve many solves are quicker than many iterations. They are made on one
  // rank.
  const bool avoids_factors = !is_automatic || layout.unknowns() > (parallel::size() > 1 ? 20'000 : 50'000);
  std::vector<Candidate> candidates{{incomplete_lu_for_mass, avoids_factors ? 12U : 6U, 0.05}};
  if (avoids_factors)
    candidates.push_back({multigrid_by_field, 60, 0.3});
  if (!is_automatic || (avoids_factors && parallel::size() > 1))
    candidates.push_back({incomplete_lu, is_automatic ? 60U : 200U, 0.3});
  return std::make_unique<IterativeSolver>(candidates, most_iterations);
}

} // namespace galerkit
