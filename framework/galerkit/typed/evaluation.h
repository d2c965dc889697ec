// Carries out the operators of a typed formula.
// Vectors and matrices become their components, and complex numbers their two parts.
#pragma once

#include <galerkit/typed/derivatives.h>
#include <galerkit/typed/tensor.h>

namespace galerkit {

/// Whatever the fields are.
bool vanishes(const Complex &z);

/// A complex field u has the parts u_real and u_imag.
Names parts_of_field(const std::string &field, bool is_complex);

class Evaluator {
public:
  explicit Evaluator(size_t of_mesh, Names complex = {}, size_t hoop_count = 0)
      : dimension(of_mesh), hoops(hoop_count), complex_fields(std::move(complex)) {}
  explicit Evaluator(const Region &region) : Evaluator(region.dimension, {}, region.hoops) {}

  /// Each derivative in space of more than a single variable stays whole, and so does dt of what is not
  /// linear or holds t. Throws an InputError for the formula's key.
  Tensor tensor(const Formula &tree) const;
  /// The same for a formula that must be a number.
  Complex as_typed(const Formula &tree) const;
  /// That, with_fluxes_kept().
  Complex keeping_divergences(const Formula &tree) const;
  /// With every derivative taken.
  Complex operator()(const Formula &tree) const;
  /// The same for a formula that must be real.
  Formula real(const Formula &tree) const;

  struct Component {
    Formula tree;
    /// Whether it is that of a vector and lies across the axis, so that it is 0 there by symmetry.
    bool is_across_axis = false;
    /// For a vector: the fields that are this component of a vector within it.
    Names own_fields{};
  };
  /// What `tree` = 0 states: the tree itself for a number, and else its components. Those that are always 0
  /// or repeat another are left out.
  std::vector<Component> components(const Formula &tree) const;

  size_t dimension, hoops; ///< See Region.
  Names complex_fields;

private:
  Tensor of_variable(Expression part) const;
  Tensor of_part(Expression part, const std::vector<Tensor> &of) const;
};

/// The tree for one entry of a vector or a matrix, counted row by row.
Formula component_of(const Formula &tree, size_t entry);

} // namespace galerkit
