// From the typed equations, or the typed weak form, to the formulation that the framework solves.
#pragma once

#include "real_system.h"
#include "unfolding.h"

#include <galerkit/weak_form/side_conditions.h>

namespace galerkit::pde {

/// The real and the hidden fields, before there is a mesh.
size_t count_unknowns(const Input &input, const std::vector<TypedCondition> &conditions, size_t dimension,
                      std::array<bool, 2> periodic);

class Derivation {
public:
  /// `start` has the mesh and the times, and `degrees` one for each of the user's fields.
  Derivation(const Input &typed, const std::vector<TypedCondition> &conditions, Formulation start,
             const std::vector<size_t> &degrees);

  RealSystem system;
  Formulation form;
  Unfolding unfolding;

private:
  void add_unknowns(const std::vector<size_t> &degrees);
  void add_hidden_unknowns();
  void add_equations(const std::vector<RealCondition> &conditions);
  void add_weak_form(const std::vector<RealCondition> &conditions);
  void add_rates_of_boundary_values();
  void require_each_field_used() const;
  void warn_of_equal_degrees() const;

  const Input &input;
};

} // namespace galerkit::pde
