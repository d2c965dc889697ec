// An integrand given as one expression, and differentiated exactly. For a field called u it may use u and its
// rate u' with their derivatives in space (see formula/jets.h), and those of the test function test_u, in
// which it must be linear. A method that is tied to its step may also use u_old, u_next and dt.
#pragma once

#include <galerkit/assembly/form.h>
#include <galerkit/assembly/integrands.h>
#include <galerkit/formula/weak_terms.h>

namespace galerkit {

class ExpressionForm final : public Form {
public:
  ExpressionForm(std::shared_ptr<Quadrature> used, FieldLayout of_fields, Names field_names,
                 Expression integrand);

private:
  std::unique_ptr<Form> copy_for_thread() const override;
  bool uses_position() const override { return flux_values->uses_position(); }
  void fluxes(const Batch &batch, const Instant &at, std::vector<Flux> &result) override;
  void derivatives(const Batch &batch, const Instant &at, const JacobianWeights &weights,
                   std::vector<FluxDerivative> &result) override;
  void note_rates(Expression flux, Term test);
  /// On the first call for a Jacobian, which some forms never get.
  void differentiate();
  Expression weighted_derivative(Expression flux, Term trial) const;
  const std::vector<Vector> &evaluate(Integrands &integrands, const Batch &batch, const Instant &at);

  Expression whole_integrand;
  Names names, function_names;
  FieldLayout::Spaces function_spaces;
  std::vector<Term> terms, tests;
  Expressions all_fluxes; // One for each of the tests.
  std::vector<std::pair<Term, Term>> couplings;
  std::optional<Integrands> flux_values, derivative_values;
  Functions functions;
};

} // namespace galerkit
