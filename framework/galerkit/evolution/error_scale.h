// What step control measures a step's error against. Each field has a scale of its own, so that neither its
// unit nor where its unit has its zero changes the steps.
#pragma once

#include <galerkit/evolution/nodal_values.h>

namespace galerkit {

class ErrorScale {
public:
  /// Takes the fields and the scalars with a rate at the start.
  ErrorScale(const Fields &fields, const Vector &scalars);

  /// Notes values that the solution has had.
  void include(const NodalValues &values);
  /// The largest error in a step that ends on `values`, as a multiple of what the tolerance allows.
  double relative(const NodalValues &errors, const NodalValues &values, double tolerance);
  void exchange(State &state);

private:
  double distance(size_t field, const Vector &values) const;

  // For each field and component, the initial value nearest to 0: it is 0 unless all have an offset.
  std::vector<Vector> origins;
  Vector sizes;    // The furthest that each field has been from its origin.
  double peak = 0; // The largest value of any field, which sets the round-off.
};

} // namespace galerkit
