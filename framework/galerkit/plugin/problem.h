// What a plugin makes: fields and named numbers, either solved for once or advanced step by step.
// The runner owns the loop and all output.
#pragma once

#include <galerkit/plugin/field.h>
#include <galerkit/plugin/state.h>

#include <optional>

namespace galerkit {

class Problem {
public:
  virtual ~Problem() = default;
  virtual Fields fields() = 0;
  virtual size_t unknowns() const = 0;
  /// Results of the problem's own, in a fixed order. In time, each is also a column of history.csv.
  virtual Numbers numbers() { return {}; }
  /// What was derived from the input, in lines of plain text, for `check` and the report.
  virtual std::string description() const { return {}; }
  /// Sentences that every run shows, on the method and on what was assumed.
  virtual Names remarks() const { return {}; }
  /// Takes the solution of another run of the same plugin for its first guess, or its initial values. False
  /// if it cannot.
  virtual bool continue_from(Problem & /*earlier*/) { return false; }
  /// Further results that are too costly to compute at every step.
  virtual Numbers final_numbers(double /*time*/) { return {}; }
};

class StationaryProblem : public Problem {
public:
  virtual void solve() = 0;
  /// After solve(), in a space-time run whose error is to be estimated. It may add the fields FIELD_estimate.
  virtual void add_error_fields() {}
};

/// One of numbers() whose change over the run is reported as NAME.drift.
struct Balance {
  enum class Law { none, conserved, dissipated };
  std::string name;
  double scale; ///< The initial integral of the absolute value of the density.
  Law law;      ///< What the scheme promises. The runner warns if the run breaks it.
  bool reports_rise =
      name == "energy"; ///< Whether NAME.rise, the largest increase in one step, is a result too.
};

class AdvancingProblem : public Problem {
public:
  /// Goes from `time` to `time + step`. After a ComputationError, the fields must be as before.
  virtual void advance(double time, double step) = 0;
  /// Everything on which later steps depend, down to the last bit.
  virtual void exchange(State &state) = 0;
  /// For resuming on another number of ranks. The first adds to a checkpoint where its values lie. The second
  /// goes through the states of all earlier ranks, and gives what exchange() needs on this one, or nothing if
  /// it cannot. `live` tells the extent of each array.
  virtual void locate_values(State & /*checkpoint*/) {}
  virtual std::optional<State> redistribute(const StoredParts & /*parts*/, const State & /*live*/) {
    return {};
  }
  /// The unknown numbers that have a time derivative. Step control judges them beside the fields.
  virtual Vector scalars_with_rate() const { return {}; }
  /// The order of accuracy in time, for step control.
  virtual size_t order() const { return 2; }
  /// If the step just taken is a polynomial in time of degree 2 or more: for each field, its highest Legendre
  /// coefficient as a share of its range. Step control then needs fewer solves.
  virtual Vector top_coefficients() const { return {}; }
  /// True for a scheme that flips stiff modes in place of damping them, as the trapezoidal rule does. The
  /// runner then watches for that, and tries steps that it may take back.
  virtual bool may_ring() const { return false; }
  /// Whether the last step had to be held back from a pole of the equations, which is a sign of ringing too.
  virtual bool has_overshot() const { return false; }
  /// Called between accepted steps, and the only place where the mesh may change.
  virtual void adapt_mesh(double /*time*/) {}
  /// Changes whenever the mesh does. The runner then asks for the fields again.
  virtual size_t mesh_number() const { return 0; }
  /// Asked once, before the first step.
  virtual std::vector<Balance> balances() { return {}; }
};

} // namespace galerkit
