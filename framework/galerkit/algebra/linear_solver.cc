#include <galerkit/algebra/linear_solver.h>

namespace galerkit {

void LinearSolver::factor_complex(const BlockMatrix &real, const BlockMatrix &imaginary,
                                  const Dirichlet &dirichlet) {
  BlockMatrix matrix = real.tiled(2);
  for (const size_t i : {0, 1}) {
    matrix.add(i, i, Vector(real.fields(), 1), real);
    matrix.add(i, 1 - i, Vector(real.fields(), i == 0 ? -1 : 1), imaginary);
  }
  matrix.fix(dirichlet);
  factor(std::move(matrix));
}

void declare_linear_choice(Parameters &parameters, LinearChoice &linear_choice) {
  if (parameters.find("Solver/Linear") != nullptr)
    return;
  const auto name = choice({"automatic", "direct", "iterative"});
  const Pattern<LinearChoice> linear{name.description, [name](Reading &reading) {
                                       const std::string chosen = name.read(reading);
                                       return chosen == "direct"      ? LinearChoice::direct
                                              : chosen == "iterative" ? LinearChoice::iterative
                                                                      : LinearChoice::automatic;
                                     }};
  parameters
      .add("Solver/Linear", linear_choice, linear,
           "How the linear systems of a 2D problem are solved. Where no iteration works, the direct solver "
           "takes over.")
      .by_default("automatic");
}

} // namespace galerkit
