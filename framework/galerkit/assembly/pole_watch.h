// Keeps an iteration or a step from passing a pole of the equations. Beyond the pole of u/(u + K) the
// discrete equations have other solutions, which mean nothing.
//
// A solution has no pole inside its domain, so each denominator has one proper sign: the one that it has on
// most of the domain at the start. A point may come over to that side, but none may leave it.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/formula/pole.h>

namespace galerkit {

class PoleWatch {
public:
  /// Watches the integrands of the system, or the given densities in its fields.
  explicit PoleWatch(const WeakSystem &of_system);
  PoleWatch(const WeakSystem &of_system, const Formulas &densities);

  /// All fields at one time.
  struct Moment {
    ConstView values;
    double time = 0;
  };

  bool is_on() const { return !watched.empty() && !is_suspended; }
  /// Begins a solve, and takes the proper signs from its start.
  void start_at(const Moment &start);
  /// The share of the straight way after which the first point passes a pole; infinity if none does.
  double first_pole(const Moment &from, const Moment &to);
  /// The share of an update of Newton's method that stays well clear of all poles.
  double allowed_share(const Moment &from, ConstView update);
  /// Since the start.
  bool was_met() const { return !last_met.empty(); }
  /// Throws an ExplainedError if one was.
  void require_none_met() const;

  /// For a start that is a mere guess, and so may be on the wrong side. If `solve` fails at a pole it runs
  /// again unwatched, and the user is warned of a solution that lies beyond one.
  Vector preferring_side_of(const Moment &guess, const std::function<Vector()> &solve);

private:
  struct Points {
    std::shared_ptr<Quadrature> quadrature;
    Integrands denominators, variables; // The phases come after the denominators.
  };
  /// One integral.
  struct Watched {
    Expressions terms, denominators;
    Names variables;
    std::vector<size_t> owners_of_phases; // Their denominators.
    bool are_affine = true;               // If all denominators are, the ends of a way tell all about it.
    std::vector<Points> points;
    Vector signs;
    std::map<size_t, PoleTest> tests; // By denominator, once it has changed its sign.
  };
  using Way = std::array<Moment, 3>; // Its start, its end and its middle.
  /// A denominator that may vanish at a point of a batch, after about this share of the way.
  struct Suspect {
    size_t denominator, point;
    double share;
  };
  struct Crossing {
    double share = infinity;
    std::string description;
  };

  /// For each denominator, the measure of the points where it is positive and of those where it is negative.
  std::array<Vector, 2> sides_of(Watched &integral, const Moment &at) const;
  bool is_on_one_side(const Moment &at);
  /// Looks for the denominators in `sources`, and for their poles in `terms`.
  void watch(const BoundaryPart &where, const Expressions &sources, const Expressions &terms);
  const std::vector<Vector> &evaluate(Integrands &integrands, const Batch &batch, const Moment &at) const;
  std::vector<Suspect> suspects(Watched &integral, Points &points, const Batch &batch, const Way &way) const;
  void find_crossing(Watched &integral, Points &points, const Batch &batch, const Way &way,
                     Crossing &first) const;

  const WeakSystem &system;
  std::vector<Watched> watched;
  std::string last_met;
  bool is_suspended = false, was_ever_met = false;
};

} // namespace galerkit
