// The question `eigenvalues`. Its parts each have a file:
//
//   arnoldi, dominant       the largest eigenvalues of an operator
//   pencil                  those of a discrete system near a shift
//   named                   those of equations that hold the eigenvalue by name
//   base_state, rightmost   the stability of a steady state
#pragma once

#include <galerkit/eigen/settings.h>
#include <galerkit/method/method.h>

namespace galerkit {

/// Its fields and numbers are those of the steady state, or with a name those of the first mode.
class Eigenproblem : public StationaryProblem {
public:
  virtual bool is_of_stability() const = 0;
  virtual std::vector<std::complex<double>> eigenvalues() const = 0;
  /// Puts a mode into the fields, or with nothing what they held before. Its largest value is 1. Of a
  /// conjugate pair, the first shows the real part and the second the imaginary one.
  virtual void show_mode(std::optional<size_t> index) = 0;
};

std::unique_ptr<Eigenproblem> eigenvalues_of(std::unique_ptr<DiscreteMethod> method,
                                             const EigenvalueSettings &settings,
                                             const Parameters &parameters);

} // namespace galerkit
