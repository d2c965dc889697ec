// An integrand of F(t, u, u_t; v), seen at the quadrature points: each derivative of each test function is
// multiplied by a flux. Assembly turns fluxes into the residual, and their derivatives into the Jacobian.
#pragma once

#include <galerkit/assembly/quadrature.h>
#include <galerkit/system/discrete_system.h>

namespace galerkit {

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
  Form(std::shared_ptr<Quadrature> used, FieldLayout of_fields)
      : quadrature(std::move(used)),
        layout(std::move(of_fields)), structure{std::vector<bool>(layout.fields()),
                                                std::vector<bool>(layout.fields())} {}
  virtual ~Form() = default;

  /// Adds this rank's part, without collecting it.
  void add_residual(const Instant &at, View residual);
  void add_jacobian(const Instant &at, const JacobianWeights &weights, BlockMatrix &jacobian);

  const std::shared_ptr<Quadrature> quadrature;
  const FieldLayout layout;
  TimeStructure structure;
  /// If not empty, a factor on each test function. All fields must then share one space.
  ConstView test_factors;

protected:
  /// A form that another thread can evaluate at the same time, or null if there is none.
  virtual std::unique_ptr<Form> copy_for_thread() const { return nullptr; }
  virtual bool uses_position() const { return true; }
  virtual void fluxes(const Batch &batch, const Instant &at, std::vector<Flux> &result) = 0;
  virtual void derivatives(const Batch &batch, const Instant &at, const JacobianWeights &weights,
                           std::vector<FluxDerivative> &result) = 0;

private:
  using CellIntegrals = std::vector<Vector>; // For each field, over the shapes of a batch.
  void integrate(const Batch &batch, const Instant &at, CellIntegrals &result);
  void add_to_nodes(size_t batch_number, const CellIntegrals &integrals, View sums) const;
  void add_cells(const Instant &at, View sums);

  std::vector<Flux> found_fluxes;
  std::vector<std::unique_ptr<Form>> helpers; // One for each further thread.
  std::vector<CellIntegrals> waiting;         // What the helpers have found in each batch.
};

} // namespace galerkit
