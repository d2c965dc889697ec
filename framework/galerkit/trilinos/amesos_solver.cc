#include <galerkit/trilinos/amesos_solver.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/trilinos/epetra.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_Import.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_MpiComm.h>
#include <Teuchos_ParameterList.hpp>
#ifdef HAVE_AMESOS_MUMPS
#include <Amesos_Mumps.h>
#endif

#include <cerrno>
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
    if (!numbering || given.fields() != fields)
      numbering.emplace(given.layout);
    fields = given.fields();
    solver.reset();
    matrix.reset();
    matrix = numbering->convert(BlockMatrix(std::move(given)));
    owned = std::make_unique<Epetra_Vector>(matrix->RowMap());
    if (digits == Digits::repeatable && parallel::size() > 1)
      move_to_first_rank();
    solution = std::make_unique<Epetra_Vector>(matrix->RowMap());
    right_side = std::make_unique<Epetra_Vector>(matrix->RowMap());
    problem.SetOperator(matrix.get());
    problem.SetLHS(solution.get());
    problem.SetRHS(right_side.get());
    // Pivoting may outgrow the room that MUMPS foresaw, and it then has to start again.
    for (const int spare_percent : {30, 200, 1000}) {
      const Outcome outcome = takes_part() ? try_factor(spare_percent) : Outcome::factored;
      if (parallel::any(outcome == Outcome::lacks_memory))
        throw ComputationError(
            "the factors of the linear system do not fit into the memory; use fewer unknowns");
      if (parallel::any(outcome == Outcome::singular))
        break;
      if (!parallel::any(outcome == Outcome::lacks_room))
        return;
    }
    throw SingularError();
  }

  void solve(View values) override {
    GALERKIT_ASSERT(right_side != nullptr, "factor() before solve()");
    const View own(owned->Values(), numbering->places.size());
    const auto seen_on = [&](Epetra_Vector &vector) {
      return Epetra_Vector(Epetra_DataAccess::View, gather ? gather->TargetMap() : owned->Map(),
                           vector.Values());
    };
    numbering->gather(values, own);
    gather ? seen_on(*right_side).Import(*owned, *gather, Insert) : right_side->Scale(1, *owned);
    if (const Silence silence; parallel::any(takes_part() && solver->Solve() != 0))
      throw ComputationError("the sparse direct solver failed");
    gather ? owned->Export(seen_on(*solution), *gather, Insert) : owned->Scale(1, *solution);
    numbering->scatter(own, values);
  }

private:
  enum class Outcome { factored, singular, lacks_room, lacks_memory };

  bool takes_part() const { return !gather || parallel::is_root(); }

  // Amesos would give MUMPS all ranks of the matrix's communicator, whatever MaxProcs says.
  void move_to_first_rank() {
    const int rows = matrix->NumGlobalRows(), here = parallel::is_root() ? rows : 0;
    const Epetra_Map on_first(rows, here, 0, matrix->Comm());
    gather = std::make_unique<Epetra_Import>(on_first, matrix->RowMap());
    Epetra_CrsMatrix gathered(Copy, on_first, 0);
    gathered.Import(*matrix, *gather, Insert);
    matrix =
        std::make_unique<Epetra_FECrsMatrix>(Copy, Epetra_Map(here, 0, Epetra_MpiComm(MPI_COMM_SELF)), 0);
    for (int row = 0; row < here; ++row) {
      int count = 0, *columns = nullptr;
      double *entries = nullptr;
      gathered.ExtractGlobalRowView(row, count, entries, columns);
      matrix->InsertGlobalValues(row, count, entries, columns);
    }
    matrix->GlobalAssemble();
  }

  Outcome try_factor(int spare_percent) {
    const Silence silence;
    solver.reset();
    errno = 0;
    Amesos factory;
    constexpr int most_rows_for_klu = 10'000; // MUMPS's dense blocks pay only on a large matrix.
    // KLU works on one rank, and only that one would learn of a failure.
    const bool large = (matrix->NumGlobalRows() > most_rows_for_klu || matrix->Comm().NumProc() > 1) &&
                       factory.Query("Amesos_Mumps");
    solver.reset(factory.Create(large ? "Amesos_Mumps" : "Amesos_Klu", problem));
    solvers_used().linear.insert(large ? "sparse LU by MUMPS" : "sparse LU by KLU");
    Teuchos::ParameterList options;
    options.set("MaxProcs", -3); // All ranks.
    auto &mumps = options.sublist("mumps");
    mumps.set("ICNTL(1)", -1); // No messages.
    mumps.set("ICNTL(7)", 2);  // Minimum fill: Scotch, the default, orders differently in each run.
    mumps.set("ICNTL(14)", spare_percent);
    solver->SetParameters(options);
    return solver->SymbolicFactorization() == 0 && solver->NumericFactorization() == 0 ? Outcome::factored
                                                                                       : cause_of_failure();
  }

  // Amesos does not say why it fails, but MUMPS does.
  Outcome cause_of_failure() const {
    const Outcome by_errno = errno == ENOMEM ? Outcome::lacks_memory : Outcome::singular;
#ifdef HAVE_AMESOS_MUMPS
    if (auto *mumps = dynamic_cast<Amesos_Mumps *>(solver.get())) {
      constexpr int singular_in_structure = -6, singular_in_values = -10;
      const int code = mumps->GetINFOG()[0];
      return code == singular_in_structure || code == singular_in_values ? Outcome::singular
             : by_errno == Outcome::lacks_memory                         ? by_errno
                                                                         : Outcome::lacks_room;
    }
#endif
    return by_errno;
  }

  Digits digits;
  std::optional<EpetraNumbering> numbering;
  size_t fields = 0;
  std::unique_ptr<Epetra_FECrsMatrix> matrix;
  std::unique_ptr<Epetra_Vector> owned, solution, right_side;
  std::unique_ptr<Epetra_Import> gather;
  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_BaseSolver> solver;
};

} // namespace

std::unique_ptr<LinearSolver> amesos_solver(Digits digits) { return std::make_unique<AmesosSolver>(digits); }

} // namespace galerkit
