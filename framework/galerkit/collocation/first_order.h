// Writes a system on a line as one of first order in x and in t. Hidden unknowns stand for
//
//   {u_t}              the rate of a field with u_tt
//   {flux1}            what stands in a typed dx(...), so that it is conserved and its factors may jump
//   {u_x}, {u_xx}      each derivative below the highest
#pragma once

#include <galerkit/assembly/smoothness.h>
#include <galerkit/equation/equation.h>
#include <galerkit/equation/structure.h>

namespace galerkit {

class FirstOrderSystem {
public:
  enum class Fluxes { named, multiplied_out };
  /// Throws an InputError if a derivative would have a point mass.
  FirstOrderSystem(const Equation &equation, Smoothness &smoothness, Fluxes fluxes);

  enum class Kind {
    with_slope,   ///< It is continuous, its equation holds at the Gauss points, and it makes room for a
                  ///< condition.
    at_nodes,     ///< It is continuous, and its equation holds no slope, so that it can hold at the nodes.
    discontinuous ///< It has one degree less, and its equation holds at the Gauss points.
  };
  struct Unknown {
    std::string name;
    Expression meaning; ///< In the user's fields.
    Kind kind;
    /// dt(stored) + equation = 0 is in its rows.
    Expression equation{}, stored{};
  };

  /// In the unknowns, and the derivatives of the highest one of each field.
  Expression in_unknowns(Expression f) const;
  Names names() const;
  /// The unknowns that stand for a field and for its derivatives, in that order.
  const std::vector<size_t> &chain_of(size_t field) const { return chains[field]; }

  std::vector<Unknown> unknowns; ///< The user's fields come first.

  /// The system before its derivatives were given names. It has the rates and the fluxes as further fields.
  Names fields;
  Expressions equations; ///< With dt(stored) multiplied out.
  Structure structure;
  /// Whether an equation only defines a flux.
  bool defines_flux(size_t equation) const { return equation >= first_flux; }
  /// With u_tt as the rate of {u_t}.
  Expression with_hidden_rates(Expression f) const;
  /// With u_t as {u_t}, where there is one.
  Expression with_rates_as_fields(Expression f) const;

private:
  struct Lowered;
  FirstOrderSystem(const Equation &equation, const Lowered &lowered, Smoothness &smoothness);
  void add_chains(const Expressions &meanings);
  void choose_nodal_fields(size_t typed_fields);
  void place_equations(const Equation &equation, Smoothness &smoothness);
  Expression in_chains(Expression f, bool takes_rates_of_slopes) const;

  Expressions unstored; // The equations less dt(stored).
  size_t first_flux;
  std::vector<std::vector<size_t>> chains;
};

} // namespace galerkit
