// GMRES with the first of several preconditioners that solves a trial problem on the matrix at hand. If none
// does, as on a singular matrix or one far from definite, a direct solve takes over.
#include <galerkit/algebra/linear_solver.h>
#include <galerkit/algebra/preconditioners.h>
#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

constexpr double reduction = 3e-3; // Newton's method does the rest.

enum class Kind { incomplete_lu, multigrid_by_field, square_block };
struct Candidate {
  Kind kind;
  size_t iteration_limit;
};

class IterativeSolver final : public LinearSolver {
public:
  IterativeSolver(std::vector<Candidate> to_try, size_t *counter)
      : candidates(std::move(to_try)), most_iterations(counter) {}

  void factor(BlockMatrix given) override {
    direct.reset();
    preconditioner = {};
    if (!blocks || blocks->fields() != given.fields())
      numbering.emplace(given.layout);
    blocks.emplace(std::move(given));
    matrix = numbering->convert(*blocks);
    for (const auto &candidate : candidates) {
      use(candidate);
      if (preconditioner.apply && passes_trial())
        return;
    }
    preconditioner = {};
    matrix.reset();
    factor_directly();
  }

  void solve(View values) override {
    if (preconditioner.apply) {
      Vector owned(numbering->places.size());
      numbering->gather(values, owned);
      if (iterate(owned))
        return numbering->scatter(owned, values);
    }
    if (!direct)
      factor_directly();
    direct->solve(values);
  }

  bool is_direct() const override { return !preconditioner.apply; }

private:
  void factor_directly() {
    auto solver = amesos_solver();
    solver->factor(*blocks);
    direct = std::move(solver);
  }

  void use(const Candidate &candidate) {
    limit = candidate.iteration_limit;
    preconditioner = candidate.kind == Kind::incomplete_lu        ? incomplete_lu(*blocks, *matrix)
                     : candidate.kind == Kind::multigrid_by_field ? multigrid_by_field(*blocks, *numbering)
                                                                  : square_block_multigrid(*blocks);
    Vector by_place(blocks->layout.size(), 1);
    for (size_t f = 0; f < preconditioner.units.size(); ++f)
      std::ranges::fill(blocks->layout.field(by_place, f), preconditioner.units[f]);
    units.resize(numbering->places.size());
    numbering->gather(by_place, units);
  }

  // The trial solution has a constant part, which a singular matrix or a weak preconditioner loses, and a
  // rough one.
  bool passes_trial() {
    Vector wanted(units.size());
    for (size_t i = 0; i < wanted.size(); ++i)
      wanted[i] = units[i] * (1 + std::sin(to_real(i * i)));
    const auto error = [&](Vector found) {
      for (size_t i = 0; i < found.size(); ++i)
        found[i] = (found[i] - wanted[i]) / units[i];
      return parallel::max(max_norm(found));
    };
    Vector right_side = wanted;
    multiply(*matrix, right_side);
    Vector once = right_side;
    preconditioner.apply(once);
    suffices_alone = error(once) < 0.1;
    return suffices_alone || (std::isfinite(error(once)) && iterate(right_side) && error(right_side) < 0.3);
  }

  // Preconditioned from the left, so that the residual which GMRES reduces measures the error.
  bool iterate(Vector &owned) {
    const auto precondition = [&](View x) {
      preconditioner.apply(x);
      for (size_t i = 0; i < x.size(); ++i)
        x[i] /= units[i];
    };
    const auto restore_units = [&](View x) {
      for (size_t i = 0; i < x.size(); ++i)
        x[i] *= units[i];
    };
    precondition(owned);
    const LinearMap preconditioned = [&](View x) {
      restore_units(x);
      multiply(*matrix, x);
      precondition(x);
    };
    const auto iterations = suffices_alone ? 1 : gmres(preconditioned, owned, reduction, limit);
    restore_units(owned);
    if (most_iterations != nullptr)
      *most_iterations = std::max(*most_iterations, iterations.value_or(limit));
    return iterations.has_value();
  }

  std::vector<Candidate> candidates;
  size_t *most_iterations;
  std::optional<BlockMatrix> blocks;
  std::optional<EpetraNumbering> numbering;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  Preconditioner preconditioner;
  Vector units;
  size_t limit = 0;
  bool suffices_alone = false;
  std::unique_ptr<LinearSolver> direct;
};

} // namespace

std::unique_ptr<LinearSolver> multigrid_solver(size_t fields, size_t &most_iterations) {
  return std::make_unique<IterativeSolver>(
      std::vector<Candidate>{{fields == 1 ? Kind::multigrid_by_field : Kind::square_block, 60}},
      &most_iterations);
}

std::unique_ptr<LinearSolver> linear_solver(const FieldLayout &layout, LinearChoice choice) {
  const bool is_automatic = choice == LinearChoice::automatic;
  if (choice == LinearChoice::direct || layout.space(0).dimension() == 1 ||
      (is_automatic && layout.unknowns() < 3000))
    return direct_solver(layout.space(0));
  std::vector<Candidate> candidates{{Kind::incomplete_lu, 6}};
  // Below this size, factors that serve many solves are quicker than multigrid.
  if (!is_automatic || layout.unknowns() > 100'000)
    candidates.push_back({Kind::multigrid_by_field, 60});
  if (!is_automatic)
    candidates.push_back({Kind::incomplete_lu, 200});
  return std::make_unique<IterativeSolver>(candidates, nullptr);
}

} // namespace galerkit
