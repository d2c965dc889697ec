// A sparse LU from Trilinos Amesos: KLU for small systems, else MUMPS.
#pragma once

#include <galerkit/sparse/linear_solver.h>

namespace galerkit {

/// MUMPS on several ranks adds in the order in which messages arrive, so its last digits vary from run to
/// run. A problem that can be resumed must repeat them, and factors on one rank.
enum class Digits { repeatable, may_vary };

std::unique_ptr<LinearSolver> amesos_solver(Digits digits = Digits::repeatable);

} // namespace galerkit
