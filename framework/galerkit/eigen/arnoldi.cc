#include <galerkit/eigen/arnoldi.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <mpi.h>

#include <arpack/parpack.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Of a residual, as a share of its eigenvalue. One more product with the operator follows.
constexpr double arnoldi_tolerance = 1e-12;

MPI_Fint all_ranks() {
  parallel::start();
  return MPI_Comm_c2f(MPI_COMM_WORLD);
}

int as_int(size_t count) { return static_cast<int>(count); }

} // namespace

// Each vector has one more entry, which stays 0, since ARPACK takes no rank without any.
int Arnoldi::iterate(size_t count, size_t steps) {
  constexpr int most_restarts = 30; // Beyond, more steps serve better.
  constexpr int done = 99, start_is_given = 1;
  const size_t n = residual.size() + 1;
  residual.push_back(0);
  vectors.resize(n * steps);
  work.resize(3 * n);
  small_work.resize(3 * steps * (steps + 2));
  settings = {1, 0, most_restarts, 1, 0, 0, 1}; // Its own shifts, and a standard problem.
  int task = 0, status = start_is_given;
  for (;;) {
    pdnaupd_c(all_ranks(), &task, "I", as_int(n), "LM", as_int(count), arnoldi_tolerance, residual.data(),
              as_int(steps), vectors.data(), as_int(n), settings.data(), pointers.data(), work.data(),
              small_work.data(), as_int(small_work.size()), &status);
    if (task == done)
      return status;
    const View image(&work[pointers[1] - 1], n);
    std::copy_n(&work[pointers[0] - 1], n, image.begin());
    image.back() = 0;
    apply(image.first(n - 1));
    if (std::isinf(parallel::max(max_norm(image))))
      throw ComputationError("the linearized equations are not finite, so they have no eigenvalues");
  }
}

std::optional<Arnoldi::Subspace> Arnoldi::dominant_subspace(size_t count, size_t steps) {
  if (iterate(count, steps) != 0)
    return {};
  const size_t n = residual.size();
  const std::vector<int> selection(steps);
  Vector real(steps + 1), imaginary(steps + 1), room(3 * steps);
  int status = 0;
  pdneupd_c(all_ranks(), 1, "P", selection.data(), real.data(), imaginary.data(), vectors.data(), as_int(n),
            0, 0, room.data(), "I", as_int(n), "LM", as_int(count), arnoldi_tolerance, residual.data(),
            as_int(steps), vectors.data(), as_int(n), settings.data(), pointers.data(), work.data(),
            small_work.data(), as_int(small_work.size()), &status);
  const auto converged = static_cast<size_t>(settings[4]);
  if (status != 0 || converged < count)
    return {};
  Subspace found{DenseMatrix(n - 1, converged), {}};
  for (size_t k = 0; k < converged; ++k) {
    std::copy_n(&vectors[k * n], n - 1, found.basis.entries.data() + k * (n - 1));
    found.moduli.push_back(std::hypot(real[k], imaginary[k]));
  }
  return found;
}

} // namespace galerkit
