// The results that every plugin has: errors, extremes and probes, all taken from its fields.
#pragma once

#include <galerkit/plugin/problem.h>

namespace galerkit {

/// What is shown of a field whose components are given: signed for a real one, the modulus for a complex one.
Vector value_or_modulus(const Field &field, const std::function<Vector(size_t)> &component);
/// The same at any points. Not a number outside the domain.
Vector shown_values_at(const Field &field, const Points &points);
inline std::string shown_title(const Field &field, const std::string &text) {
  return field.components == 2 || !field.arrow.empty() ? "|" + text + "|" : text;
}

/// min.FIELD and max.FIELD, and error_l2.FIELD and error_max.FIELD where the exact solution is known.
Numbers field_results(const Fields &fields, double time);

/// Throws an InputError if an exact solution is not finite at a node.
void check_exact(const Fields &fields, double time);

/// Throws a ComputationError if a number is not finite.
void require_finite(const Numbers &numbers);

void append(Numbers &numbers, const Numbers &more);

class Probes {
public:
  /// Throws an InputError for a point that has the wrong dimension or lies outside the domain.
  Probes(Fields probed, const std::vector<Vector> &places);
  /// probeK.FIELD and its derivatives.
  Numbers operator()() const;

private:
  Fields fields;
  std::vector<Sampler> samplers;
};

/// The problem's own numbers, those of its fields, and the probes.
Numbers current_results(Problem &problem, const Probes &probes, double time);

} // namespace galerkit
