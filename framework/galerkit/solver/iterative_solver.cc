#include <galerkit/solver/iterative_solver.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Of the residual in a trial. It is far below the error that may be left, which a residual can hide.
constexpr double trial_reduction = 3e-3;

// In the diagonal blocks. It changes with the step, and with it what preconditioner is good enough.
double largest_entry_of(const BlockMatrix &matrix) {
  double size = 0;
  for (size_t f = 0; f < matrix.fields(); ++f)
    size = std::max(size, max_norm(matrix.block(f, f)));
  return parallel::max(size);
}

class IterativeSolver final : public LinearSolver {
public:
  IterativeSolver(std::vector<Preconditioner> to_try, std::shared_ptr<IterationRecord> kept,
                  Digits of_direct_solves)
      : candidates(std::move(to_try)), record(std::move(kept)), digits(of_direct_solves) {}

  void factor(BlockMatrix given) override {
    // Newton's method changes the largest entry by less, and a new step by more.
    constexpr double alike = 0.1;
    has_factors = false;
    precondition = {};
    matrix.emplace(std::move(given));
    if (const double size = largest_entry_of(*matrix);
        !(std::abs(size - record->largest_entry) <= alike * size))
      *record = {.largest_entry = size, .most_iterations = record->most_iterations};
    for (; record->passed_over < candidates.size(); ++record->passed_over) {
      const Preconditioner &candidate = candidates[record->passed_over];
      margin = candidate.margin;
      limit = candidate.iteration_limit;
      units.assign(matrix->fields(), 1);
      precondition = candidate.make(*matrix, units);
      if (precondition && passes_trial(candidate.error_limit))
        return void(solvers_used().linear.insert("GMRES with " + candidate.name));
    }
    count(precondition ? limit : 0);
    precondition = {};
    basis.clear();
    // A singular matrix says nothing of the next.
    const double size = std::exchange(record->largest_entry, 0);
    factor_directly();
    record->largest_entry = size;
  }

  void solve(View values) override {
    GALERKIT_ASSERT(matrix || has_factors, "factor() before solve()");
    if (precondition) {
      work.assign(values.begin(), values.end());
      const auto iterations = iterate(work, reduction, enough);
      count(iterations.value_or(limit));
      if (iterations)
        return void(std::ranges::copy(work, values.begin()));
    }
    if (!has_factors)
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
    constexpr size_t many_unknowns = 100'000; // With fewer, the other ranks do not wait long.
    if (digits == Digits::repeatable && parallel::size() > 1 && matrix->layout.unknowns() > many_unknowns)
      warn("first rank",
           "no iteration suits these equations, so the first rank factors them alone; "
           "Solver/Linear = distributed shares that work, but a resumed run then differs in its last digits");
    direct->factor_from(*matrix, [this] {
      if (!precondition)
        matrix.reset();
    });
    has_factors = true;
  }

  void count(size_t iterations) { record->most_iterations = std::max(record->most_iterations, iterations); }

  void scale(View x, double power) const {
    for (size_t f = 0; f < units.size(); ++f)
      if (const double factor = std::pow(units[f], power); factor != 1)
        scale_by(matrix->layout.field(x, f), factor);
  }

  // The trial solution has a constant part, which a singular matrix or a weak preconditioner loses,
  // and a rough one.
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
    // The error of the preconditioner alone: one that gains a digit needs no GMRES in a rough solve, and one
    // that halves the error converges even without it.
    constexpr double gains_digit = 0.1, converges = 0.5;
    const double first_error = error();
    suffices_alone = first_error < gains_digit;
    return first_error < converges ||
           (std::isfinite(first_error) && improve(work, trial_reduction) && error() < error_limit);
  }

  std::optional<size_t> iterate(Vector &x, double by_factor, double small_enough) {
    constexpr double safety = 0.1; // The error is to end far below what is small enough.
    // For a reduction above these, any preconditioner will do without GMRES, or one that suffices alone.
    // Newton's method corrects what it leaves.
    constexpr double very_rough = 0.3, rough = 1e-3;
    precondition(x);
    const double needed = small_enough > 0
                              ? std::max(by_factor, safety * small_enough / parallel::max(max_norm(x)))
                              : by_factor;
    return needed > very_rough * margin || (suffices_alone && needed > rough) ? 1 : improve(x, needed);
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
    // The limit is for the reduction of the trial. A much closer solve gets a multiple of it.
    constexpr double much_closer = trial_reduction / 10;
    constexpr size_t multiple = 3;
    const auto iterations = gmres(preconditioned, x, by_factor / margin,
                                  by_factor < much_closer ? multiple * limit : limit, basis);
    scale(x, 1);
    return iterations;
  }

  std::vector<Preconditioner> candidates;
  std::shared_ptr<IterationRecord> record;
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
  std::unique_ptr<SparseLu> direct = sparse_lu(digits);
  bool has_factors = false;
};

} // namespace

std::unique_ptr<LinearSolver> iterative_solver(std::vector<Preconditioner> candidates,
                                               std::shared_ptr<IterationRecord> record, Digits digits) {
  return std::make_unique<IterativeSolver>(std::move(candidates), std::move(record), digits);
}

} // namespace galerkit
