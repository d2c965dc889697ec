// Unknowns that are held at given values.
#pragma once

#include <galerkit/plugin/equation_data.h>
#include <galerkit/space/field_layout.h>

#include <tuple>

namespace galerkit {

struct BoundaryValue {
  size_t field;
  BoundaryPart where;
  Formula value;
  bool is_slope = false;         ///< Of u_x, on Hermite elements.
  std::optional<Point> vertex{}; ///< If set, the value holds there, and `where` is nowhere.

  std::vector<Index> nodes_in(const Space &space) const {
    return vertex ? space.nodes_at(*vertex) : space.nodes_on(where, is_slope);
  }

  /// Released plugins unpack the first four members by a structured binding, so no later one takes part in
  /// that.
  template <size_t K> auto &get() { return std::get<K>(std::tie(field, where, value, is_slope)); }
  template <size_t K> const auto &get() const { return std::get<K>(std::tie(field, where, value, is_slope)); }
};

/// Part k of each entry goes to field k, on the sides where that entry is in force.
std::vector<BoundaryValue> boundary_values(const Mesh &mesh, const std::vector<BoundaryEntry> &entries);

class Dirichlet {
public:
  /// Given the first time step, a value that is 0/0 at t = 0 takes its limit there.
  explicit Dirichlet(FieldLayout fields, double first_step = 0);
  Dirichlet(const std::shared_ptr<const Space> &space, size_t fields)
      : Dirichlet(FieldLayout(space, fields)) {}

  /// Where two conditions meet, the later one counts.
  void add(size_t field, const std::vector<Index> &nodes, const Formula &value);
  void add(const std::vector<BoundaryValue> &values);
  void add(const std::vector<BoundaryEntry> &entries) {
    add(boundary_values(*layout.space(0).mesh, entries));
  }

  void impose(View values, double time);

  /// Of the given values by a constant_symbol(), and 0 at the other unknowns.
  Vector derivative_by(Expression constant, double time) const;
  void clear_fixed(View residual) const;

  /// Where two sides meet, and their conditions give the node different values.
  struct Disagreement {
    Vector jumps;      ///< The later value less the earlier one there, and 0 elsewhere.
    std::string where; ///< Describes one such node. Empty if there is none.
  };
  Disagreement disagreement(const Names &fields, double time);

  /// The numbers of the fields repeat, so that the stages of a step can use them too.
  const std::vector<bool> &fixed_nodes(size_t field) const { return fixed[field % fixed.size()]; }
  bool empty() const { return conditions.empty(); }
  bool depends_on_time() const { return moves; }

private:
  struct Condition {
    size_t field;
    std::vector<size_t> unknowns;
    Points points;
    Tabulator value;
    Formula formula;
  };
  FieldLayout layout;
  double step;
  std::vector<Condition> conditions;
  std::vector<std::vector<bool>> fixed;
  bool moves = false;
};

/// The formulas interpolated, and 0 for the fields that have none. The boundary values at t = 0 are put in,
/// with a warning if they differ from a formula. The fields after `shown_fields` get no such warning: they
/// are derivatives, which may jump where the solution only has a kink.
Vector initial_values(const FieldLayout &layout, const std::vector<std::optional<Formula>> &initial,
                      Dirichlet &dirichlet, size_t shown_fields = std::numeric_limits<size_t>::max());

/// That warning, for `values` that are the `given` ones with boundary values put in.
void warn_of_changed_start(const FieldLayout &layout, const std::vector<std::optional<Formula>> &initial,
                           Vector given, ConstView values, size_t shown_fields);

} // namespace galerkit

template <> struct std::tuple_size<galerkit::BoundaryValue> : std::integral_constant<size_t, 4> {};
template <size_t K>
struct std::tuple_element<K, galerkit::BoundaryValue>
    : std::tuple_element<K, std::tuple<size_t, galerkit::BoundaryPart, galerkit::Formula, bool>> {};
