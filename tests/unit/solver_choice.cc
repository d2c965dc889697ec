#include "matrices.h"

#include <galerkit/base/solvers_used.h>
#include <galerkit/solver/solver_choice.h>

namespace galerkit {
namespace {

// What the summary would name. The solver must also find a known solution.
std::string named_after_solving(LinearSolver &solver, const BlockMatrix &matrix) {
  solvers_used() = {};
  solver.factor(matrix);
  solver.aim_at(1e-10, 0);
  const Vector known = Dice().reals(matrix.layout.size());
  Vector values = image_of(matrix, known);
  solver.solve(values);
  EXPECT_LT(relative_error(values, known), 1e-4);
  return joined(Names(solvers_used().linear.begin(), solvers_used().linear.end()));
}

std::string picked_for(const BlockMatrix &matrix, LinearChoice choice = LinearChoice::automatic,
                       MatrixStructure structure = MatrixStructure::general) {
  return named_after_solving(*SolverChoice(choice).make(matrix.layout, structure), matrix);
}

constexpr JacobianWeights of_short_step{1e-6, 1};

TEST(SolverChoice, ALineGetsTheBandSolverWhateverIsAsked) {
  const BlockMatrix matrix = Discretized(on_interval(4000) | diffusion_between_walls()).matrix(of_short_step);
  for (const auto choice : {LinearChoice::automatic, LinearChoice::iterative, LinearChoice::distributed})
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "band", picked_for(matrix, choice));
}

TEST(SolverChoice, ASmallSystemIsFactoredUnlessIterationsAreAskedFor) {
  const Discretized problem(on_square(30) | diffusion_between_walls());
  EXPECT_EQ(picked_for(problem.matrix(of_short_step)), "sparse LU by nested dissection");
  EXPECT_EQ(picked_for(problem.matrix(of_short_step), LinearChoice::iterative), "GMRES with ILU");
  EXPECT_EQ(picked_for(problem.matrix(), LinearChoice::iterative), "GMRES with multigrid");
}

TEST(SolverChoice, AMediumSystemIteratesOnlyWhereItsMassDominates) {
  const Discretized problem(on_square(60) | diffusion_between_walls());
  EXPECT_EQ(picked_for(problem.matrix(of_short_step)), "GMRES with ILU");
  EXPECT_TRUE(picked_for(problem.matrix()).starts_with("sparse LU"));
  EXPECT_TRUE(picked_for(problem.matrix(of_short_step), LinearChoice::direct).starts_with("sparse LU"));
}

TEST(SolverChoice, ALargeSystemGetsMultigrid) {
  EXPECT_EQ(
      picked_for(
          Discretized(on_square(114) | diffusion_between_walls() | Keys{{"Mesh/Degree", "2"}}).matrix()),
      "GMRES with multigrid");
}

TEST(SolverChoice, AKnownStructureIteratesAtAnySize) {
  EXPECT_EQ(picked_for(Discretized(on_square(30) | diffusion_between_walls()).matrix(),
                       LinearChoice::automatic, MatrixStructure::mass_and_stiffness),
            "GMRES with multigrid");
  for (const auto &[step, name] :
       {std::pair(1e-9, "GMRES with ILU in square blocks"), {1.0, "GMRES with multigrid in square blocks"}})
    EXPECT_EQ(picked_for(Discretized(on_square(30) | cahn_hilliard_blocks(0.1, step)).matrix(),
                         LinearChoice::automatic, MatrixStructure::square_blocks),
              name);
}

TEST(SolverChoice, APressureIsFoundFromTheMatrix) {
  EXPECT_EQ(picked_for(Discretized(on_square(8) | stokes_with_an_outlet()).matrix(), LinearChoice::iterative),
            "GMRES with blocks of velocity and pressure");
}

// The solvers take the largest entry for the size of a matrix.
BlockMatrix with_size(BlockMatrix matrix, double largest_entry) {
  scale_by(matrix.filled_block(0, 0), largest_entry / max_norm(matrix.block(0, 0)));
  return matrix;
}

// ILU suits the mass matrix, so multigrid gets that only if ILU is passed over.
class SolverChoiceAfterIluFailed : public testing::Test {
protected:
  void SetUp() override {
    ASSERT_EQ(named_after_solving(*solver, with_size(problem.matrix(), 1)), "GMRES with multigrid");
  }
  BlockMatrix mass_of_size(double size) const { return with_size(problem.matrix(of_short_step), size); }

  Discretized<> problem{on_square(30) | diffusion_between_walls()};
  SolverChoice choice{LinearChoice::iterative};
  std::unique_ptr<LinearSolver> solver = choice.make(problem.system().layout);
};

TEST_F(SolverChoiceAfterIluFailed, ItIsRememberedUntilTheSizeChanges) {
  EXPECT_EQ(named_after_solving(*solver, mass_of_size(1.05)), "GMRES with multigrid");
  EXPECT_EQ(named_after_solving(*solver, mass_of_size(2)), "GMRES with ILU");
}

TEST_F(SolverChoiceAfterIluFailed, AResumedRunRemembersItAndANewOneDoesNot) {
  State state;
  choice.exchange(state);
  state.direction = State::Direction::restore;
  SolverChoice resumed(LinearChoice::iterative);
  const auto of_resumed = resumed.make(problem.system().layout);
  resumed.exchange(state);
  EXPECT_EQ(resumed.results().at(0).value, choice.results().at(0).value);
  EXPECT_EQ(named_after_solving(*of_resumed, mass_of_size(1)), "GMRES with multigrid");
  resumed.start_over();
  EXPECT_EQ(named_after_solving(*resumed.make(problem.system().layout), mass_of_size(1)), "GMRES with ILU");
}

TEST(IterativeSolver, ACandidateThatFailsItsTrialIsMadeOnceAndTheFactorsTakeOver) {
  const BlockMatrix matrix = Discretized(on_square(16) | diffusion_between_walls()).matrix();
  size_t made = 0;
  const auto identity = [&](const BlockMatrix &, Vector &) -> LinearMap {
    ++made;
    return [](View) {};
  };
  const auto solver = iterative_solver({{"nothing", identity, 2, 0.05}}, std::make_shared<IterationRecord>(),
                                       Digits::repeatable);
  for (const auto &[size, times_made] : {std::pair(1.0, 1U), {0.95, 1U}, {0.5, 2U}}) {
    EXPECT_EQ(named_after_solving(*solver, with_size(matrix, size)), "sparse LU by nested dissection");
    EXPECT_TRUE(solver->is_direct());
    EXPECT_EQ(made, times_made);
  }
}

} // namespace
} // namespace galerkit
