// Which field's test functions each equation gets. That decides which equation a boundary value replaces, and
// so which fluxes are assumed to vanish. It follows from the structure, and not from the order in which the
// user lists the equations.
#pragma once

#include <galerkit/equation/equation.h>
#include <galerkit/equation/structure.h>
#include <galerkit/galerkin/side_conditions.h>

namespace galerkit {

/// The weak form for one pairing, with its conditions.
struct PairedForm {
  /// Hidden fields have equations of their own, which come after the typed ones.
  size_t field_of(size_t equation) const { return equation < pairing.size() ? pairing[equation] : equation; }

  Pairing pairing;
  VariationalProblem form;
  std::vector<SideReport> sides;
};

struct PairingChoice {
  PairedForm chosen;
  /// One that the structure likes as well, and that assumes other fluxes to vanish.
  std::optional<PairedForm> rival;
};

/// `attempt` throws a Mismatch if the conditions do not fit a pairing. So does this, if they fit none.
PairingChoice choose_pairing(const Equation &equation,
                             const std::function<PairedForm(const Pairing &)> &attempt);

} // namespace galerkit
