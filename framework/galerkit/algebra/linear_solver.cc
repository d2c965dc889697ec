#include <galerkit/algebra/linear_solver.h>

#include <algorithm>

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
  const Names names{"automatic", "direct", "iterative", "distributed"}; // In the order of the enum.
  const auto name = choice(names);
  const Pattern<LinearChoice> linear{name.description, [=](Reading &reading) {
                                       return static_cast<LinearChoice>(
                                           std::ranges::find(names, name.read(reading)) - names.begin());
                                     }};
  parameters
      .add("Solver/Linear", linear_choice, linear,
           "How the linear systems of a 2D problem are solved. Where no iteration works, the direct solver "
           "takes over. 'distributed' is 'direct' with the factors on all ranks, whose last digits do not "
           "repeat.")
      .by_default("automatic");
}

} // namespace galerkit
