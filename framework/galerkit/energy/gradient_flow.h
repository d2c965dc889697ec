// An energy model made complete for a mesh: its unknowns, the arguments of its energy, and its data.
#pragma once

#include <galerkit/energy/model.h>
#include <galerkit/mesh/mesh.h>

namespace galerkit {

/// A density on some sides, which is part of the energy.
struct BoundaryEnergy {
  Names sides;
  Formula density;
};

/// The hidden unknowns of a field: p_j of the paper, u_t, the Laplacian w, and the projection of dG/dw.
inline std::string intermediate_of(const std::string &field, size_t j) {
  return "{p" + std::to_string(j) + "." + field + "}";
}
inline std::string rate_of(const std::string &field) { return "{" + field + "_t}"; }
inline std::string laplacian_of(const std::string &field) { return "{laplace(" + field + ")}"; }
inline std::string moment_of(const std::string &field) { return "{moment(" + field + ")}"; }

struct GradientFlow {
  using Field = EnergyModel::Field;
  /// A variable of G, and its value in the unknowns.
  struct Variable {
    std::string name;
    Expression value;
  };

  /// Throws an InputError for a formula that this flow cannot take.
  GradientFlow(const EnergyModel &model, std::vector<BoundaryEnergy> boundary, const Mesh &mesh);
  /// One formula for each component.
  void set_source(const Formulas &given);
  /// The source f with which given functions of position and time solve the equation.
  Expressions manufactured_source(const Formulas &exact) const;

  bool is_complex() const { return flow == Flow::schroedinger; }
  bool has_laplacian(const Field &field) const { return energy.depends_on(laplacian_of(field.name)); }
  /// One, or the real and the imaginary.
  Names parts(const Field &field) const;
  Names components() const;
  /// The components, then the hidden unknowns.
  Names unknowns() const;
  /// The unknowns that carry over from one step to the next.
  Names states() const;
  std::vector<Variable> variables() const;
  Expression in_unknowns(Expression density) const;
  /// G in the unknowns, with the kinetic part of a wave.
  Expression energy_density() const;
  Expression mass_density(const Field &field) const;

  Flow flow;
  Region region;
  std::vector<Field> fields;
  Formula energy;
  std::vector<BoundaryEnergy> on_boundary;
  std::map<std::string, Formula> source; ///< By component.
  Formulas initial_rate;

private:
  void hide_second_derivatives(const Field &field);
  /// With the noise placed. Each variable must be one of `allowed`, with @ for the name of a field.
  Formula checked(const Formula &formula, const Names &allowed) const;
};

} // namespace galerkit
