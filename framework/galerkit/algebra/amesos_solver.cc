#include <galerkit/algebra/epetra.h>
#include <galerkit/algebra/linear_solver.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_LinearProblem.h>
#include <Teuchos_ParameterList.hpp>

#include <iostream>

namespace galerkit {
namespace {

// Amesos reports a failure on the standard streams as well as by its return value.
class Silence {
public:
  Silence() : out(std::cout.rdbuf(nullptr)), error(std::cerr.rdbuf(nullptr)) {}
  Silence(const Silence &) = delete;
  Silence &operator=(const Silence &) = delete;
  ~Silence() {
    std::cout.rdbuf(out);
    std::cerr.rdbuf(error);
  }

private:
  std::streambuf *out, *error;
};

class AmesosSolver final : public LinearSolver {
public:
  explicit AmesosSolver(Digits wanted) : digits(wanted) {}

  ~AmesosSolver() override {
    // Freeing MUMPS waits for all ranks, and a rank that failed alone must not wait.
    if (std::uncaught_exceptions() > 0 && parallel::size() > 1)
      std::ignore = solver.release();
  }

  void factor(BlockMatrix given) override {
    space = &given.space;
    fields = given.fields;
    solver.reset();
    matrix.reset();
    matrix = to_epetra(BlockMatrix(std::move(given)));
    solution = std::make_unique<Epetra_Vector>(matrix->RowMap());
    right_side = std::make_unique<Epetra_Vector>(matrix->RowMap());
    problem.SetOperator(matrix.get());
    problem.SetLHS(solution.get());
    problem.SetRHS(right_side.get());
    // Pivoting may outgrow the room that MUMPS foresaw, and it then has to start again.
    for (const int spare_percent : {30, 200, 1000})
      if (try_factor(spare_percent))
        return;
    throw ComputationError("the linear system is singular, or too large for the memory; check the "
                           "coefficients and the boundary conditions");
  }

  void solve(View values) override {
    interleave(*space, values, {right_side->Values(), space->owned * fields});
    if (const Silence silence; parallel::any(solver->Solve() != 0))
      throw ComputationError("the sparse direct solver failed");
    separate(*space, {solution->Values(), space->owned * fields}, values);
  }

private:
  bool try_factor(int spare_percent) {
    const Silence silence;
    Amesos factory;
    const bool large = matrix->NumGlobalRows() > 10'000 && factory.Query("Amesos_Mumps");
    solver.reset(factory.Create(large ? "Amesos_Mumps" : "Amesos_Klu", problem));
    Teuchos::ParameterList options;
    constexpr int all_ranks = -3;
    options.set("MaxProcs", digits == Digits::repeatable ? 1 : all_ranks);
    auto &mumps = options.sublist("mumps");
    mumps.set("ICNTL(1)", -1); // No messages.
    mumps.set("ICNTL(7)", 2);  // Minimum fill: Scotch, the default, orders differently in each run.
    mumps.set("ICNTL(14)", spare_percent);
    solver->SetParameters(options);
    return !parallel::any(solver->SymbolicFactorization() != 0) &&
           !parallel::any(solver->NumericFactorization() != 0);
  }

  Digits digits;
  const Space *space = nullptr;
  size_t fields = 0;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  std::unique_ptr<Epetra_Vector> solution, right_side;
  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_BaseSolver> solver;
};

} // namespace

std::unique_ptr<LinearSolver> amesos_solver(Digits digits) { return std::make_unique<AmesosSolver>(digits); }

} // namespace galerkit
