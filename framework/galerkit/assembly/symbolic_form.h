// A weak form given as one expression, differentiated exactly. For a field called "u" it may use u,
// u_x, ... (see integrands.h), the same of u_old, and of the test function test_u, in which it must
// be linear. It may also use the position, the time t at the start of the step, and the step dt.
#pragma once

#include <galerkit/assembly/form.h>
#include <galerkit/assembly/integrands.h>

namespace galerkit {

/// The variables for a function and its gradient.
struct Symbols {
  explicit Symbols(const std::string &name)
      : value(variable(name)), x(derivative_of(name, dx_slot)), y(derivative_of(name, dy_slot)) {}
  Expression value, x, y;
};

class SymbolicForm final : public Form {
public:
  SymbolicForm(Quadrature &quadrature, Expression integrand, const Names &fields);

  void fluxes(const Batch &batch, const Levels &levels, std::vector<Flux> &result) override;
  void derivatives(const Batch &batch, const Levels &levels, std::vector<FluxDerivative> &result) override;

private:
  const std::vector<Vector> &evaluate(Integrands &integrands, const Batch &batch, const Levels &levels);

  const Space &space;
  size_t field_count;
  std::vector<Term> tests;
  std::vector<std::pair<Term, Term>> couplings;
  std::optional<Integrands> flux_values, derivative_values;
  Functions functions;
};

} // namespace galerkit
