// The residual() of a plugin of the first release as a Form.
// It is called point by point, and differentiated by Sacado.
#pragma once

#include <galerkit/assembly/form.h>
#include <galerkit/pointwise/at.h>

namespace galerkit {

using Residual = std::function<Number(const At &)>;

class PointwiseForm final : public Form {
public:
  /// Tries the residual at times up to `end`, to learn its structure. Refuses a source that it never reads.
  PointwiseForm(std::shared_ptr<Quadrature> used, FieldLayout of_fields, Residual pointwise, At point,
                double end);

private:
  void fluxes(const Batch &batch, const Instant &when, std::vector<Flux> &result) override;
  void derivatives(const Batch &batch, const Instant &when, const JacobianWeights &weights,
                   std::vector<FluxDerivative> &result) override;
  void evaluate(const Batch &batch, const Instant &when, const JacobianWeights *weights);
  void load(size_t point, const JacobianWeights *weights);
  void add_point(size_t point, bool with_derivatives);
  double &test(size_t term);
  double with_tests(double factor, bool only_unused = false);
  void require_linear();
  void probe_point(double size);
  void probe(double end);

  Residual residual;
  At at;
  std::vector<Term> terms;
  std::vector<bool> is_used; // Whether the flux of each term has been other than 0.
  Slots slots;
  std::vector<std::array<Jet, 3>> jets; // The value, the rate and the next value of each field.
  std::vector<Vector> values;           // For each test term, or each pair of test and trial term.
  size_t unchecked_cells;
};

} // namespace galerkit
