// Unknowns that are held at given values.
#pragma once

#include <galerkit/mesh/space.h>
#include <galerkit/plugin/equation_data.h>

namespace galerkit {

class Dirichlet {
public:
  /// Given the first time step, a value that is 0/0 at t = 0 takes its limit there.
  Dirichlet(std::shared_ptr<const Space> on_space, size_t fields, double first_step = 0);

  /// Where two conditions meet, the later one counts.
  void add(size_t field, const std::vector<Index> &nodes, const Formula &value);
  /// Part k of each entry goes to field k.
  void add(const std::vector<BoundaryEntry> &entries);

  void impose(View values, double time);

  void clear_fixed(View residual) const;

  bool is_fixed(size_t unknown) const { return fixed[unknown]; }
  bool empty() const { return conditions.empty(); }
  bool depends_on_time() const { return moves; }

private:
  struct Condition {
    std::vector<size_t> unknowns;
    Points points;
    Tabulator value;
  };
  std::shared_ptr<const Space> space;
  double step;
  std::vector<Condition> conditions;
  std::vector<bool> fixed;
  bool moves = false;
};

/// The formulas interpolated one field after another, with the boundary values at t = 0 put in. Warns
/// if those differ from the formulas.
Vector initial_values(const Space &space, const Formulas &initial, Dirichlet &dirichlet);

} // namespace galerkit
