// An instance of MUMPS from its start to its end, in any of its precisions.
#pragma once

#include <galerkit/base/parallel.h>

#include <mpi.h>

#include <exception>

namespace galerkit {

/// MUMPS's numbers for them.
enum class MumpsJob { end = -2, start = -1, analysis = 1, factor = 2, solve = 3 };

/// `Instance` is the library's structure for one precision, and `Call` its function.
template <class Instance, void (*Call)(Instance *)> struct Mumps : Instance {
  explicit Mumps(bool on_all_ranks) : Instance(), is_shared(on_all_ranks) {
    parallel::start();
    this->par = 1;
    this->comm_fortran = MPI_Comm_c2f(is_shared ? MPI_COMM_WORLD : MPI_COMM_SELF);
    run(MumpsJob::start);
    control(1) = control(2) = control(3) = -1; // No messages.
  }
  Mumps(const Mumps &) = delete;
  Mumps &operator=(const Mumps &) = delete;
  ~Mumps() {
    // Freeing waits for all ranks, and a rank that failed alone must not wait.
    if (!is_shared || std::uncaught_exceptions() == 0)
      run(MumpsJob::end);
  }

  /// ICNTL, numbered as in MUMPS's manual.
  int &control(int number) { return this->icntl[number - 1]; }
  /// False if it failed, and then infog[0] tells why.
  bool run(MumpsJob wanted) {
    this->job = static_cast<int>(wanted);
    Call(this);
    return this->infog[0] >= 0;
  }

  const bool is_shared;
};

} // namespace galerkit
