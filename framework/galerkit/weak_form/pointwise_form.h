// Turns a pointwise residual into a Form: the theta scheme in time, and the Jacobian by Sacado.
#pragma once

#include <galerkit/assembly/form.h>
#include <galerkit/weak_form/at.h>

namespace galerkit {

using Residual = std::function<Number(const At &)>;

/// A step solves theta R(new) + (1 - theta) R(old) = 0, with u.t = (new - old)/dt in both terms.
class PointwiseForm final : public Form {
public:
  PointwiseForm(Quadrature &used, Residual pointwise, At point);

  void fluxes(const Batch &batch, const Levels &levels, std::vector<Flux> &result) override;
  void derivatives(const Batch &batch, const Levels &levels, std::vector<FluxDerivative> &result) override;

private:
  void evaluate(const Batch &batch, const Levels &levels, bool with_derivatives);
  void load(size_t point, bool new_level, bool with_derivatives);
  void add_stage(size_t point, double weight, bool with_derivatives);
  void require_linear();

  Quadrature &quadrature;
  Residual residual;
  At at;
  std::vector<Term> terms;
  Slots slots;
  std::vector<Jet> now, old;
  std::vector<Vector> values; // For each test term, or each pair of test and trial term.
  bool checked = false;
};

} // namespace galerkit
