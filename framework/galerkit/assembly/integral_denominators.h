// The denominators of one integral at its quadrature points: where they are, and where they pass through 0.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/formula/pole.h>

namespace galerkit {

class IntegralDenominators final : public Denominators {
public:
  /// Looks for them in `sources`, and for their poles in `terms`. An empty part stands for the cells.
  IntegralDenominators(const WeakSystem &of_system, const BoundaryPart &where, const Expressions &sources,
                       const Expressions &terms);
  bool empty() const { return divisors.empty(); }

  std::vector<Survey> surveys(const Moment &at) override;
  void find_crossing(const Way &way, PoleCrossing &first) override;
  std::string pole_inside(const Moment &at) override;

private:
  struct AtPoints {
    std::shared_ptr<Quadrature> quadrature;
    Integrands divisors, variables; // The phases come after the divisors.
  };
  /// A denominator that may vanish at a point of a batch, after about this share of the way.
  struct Suspect {
    size_t divisor, point;
    double share;
  };

  void for_each_batch(const std::function<void(AtPoints &, const Batch &)> &visit);
  const std::vector<Vector> &evaluate(Integrands &integrands, const Batch &batch, const Moment &at) const;
  std::vector<Suspect> suspects(AtPoints &points, const Batch &batch, const Way &way) const;
  PoleCrossing tested(size_t divisor, const std::array<Vector, 2> &ends, const Point &place);

  const WeakSystem &system;
  Expressions placed_terms, divisors;
  Names variable_names;
  std::vector<size_t> owners_of_phases; // Their divisors.
  bool are_affine = true;               // If all are, the ends of a way tell all about it.
  std::vector<AtPoints> all_points;
  std::map<size_t, PoleTest> tests; // By divisor, once it has been suspected.
};

std::vector<std::unique_ptr<Denominators>> denominators_of_integrands(const WeakSystem &system);
/// Of densities in the system's fields, such as an energy, and of their derivatives.
std::vector<std::unique_ptr<Denominators>> denominators_of_densities(const WeakSystem &system,
                                                                     const Formulas &densities);

} // namespace galerkit
