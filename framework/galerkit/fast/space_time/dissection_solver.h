// The fast path for one large direct solve on a tensor mesh: MUMPS in single precision, with the cells as
// elements and a nested dissection order. The factors take half the memory and time, and Newton's method
// around it restores the digits. If that does not converge, use sparse_lu().
#pragma once

#include <galerkit/sparse/linear_solver.h>

namespace galerkit {

/// Nothing if the space is small, distributed or no tensor mesh.
std::unique_ptr<LinearSolver> dissection_solver(const Space &space);

} // namespace galerkit
