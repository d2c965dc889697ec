// A weak form, seen at the quadrature points: each derivative of each test function is multiplied by
// a flux. Assembly turns fluxes into the residual, and their derivatives into the Jacobian.
#pragma once

#include <galerkit/algebra/block_matrix.h>
#include <galerkit/assembly/quadrature.h>

namespace galerkit {

/// The unknowns now and at the start of a step from `time` to `time + step`.
struct Levels {
  ConstView now, old;
  double time = 0, step = 0;
};

/// One derivative of one field.
struct Term {
  size_t field;
  Slot slot;
};

/// Values at the points of a batch. They belong to the form, and last until its next call.
struct Flux {
  Term test;
  const double *values;
};
struct FluxDerivative {
  Term test, trial;
  const double *values;
};

class Form {
public:
  virtual ~Form() = default;
  virtual void fluxes(const Batch &batch, const Levels &levels, std::vector<Flux> &result) = 0;
  virtual void derivatives(const Batch &batch, const Levels &levels, std::vector<FluxDerivative> &result) = 0;
};

/// The residual is collected: complete at the owned nodes and 0 elsewhere.
void assemble_residual(Quadrature &quadrature, Form &form, const Levels &levels, View residual);
void assemble_jacobian(Quadrature &quadrature, Form &form, const Levels &levels, BlockMatrix &jacobian);

} // namespace galerkit
