// A component of a vector on a DoFHandler as a field, from which the runner takes frames, probes and errors.
#pragma once

#include <galerkit/plugin/field.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

namespace galerkit::deal_ii {

template <int dim> struct FieldOptions {
  Formulas exact{};                              ///< One formula, or none.
  unsigned component = 0;                        ///< Of the finite element.
  const dealii::Mapping<dim> *mapping = nullptr; ///< Straight sides if not given.
};

using EntryReader = std::function<double(dealii::types::global_dof_index)>;

template <int dim>
std::shared_ptr<const Field> make_dof_field(const std::string &name, const dealii::DoFHandler<dim> &dofs,
                                            EntryReader entry, const FieldOptions<dim> &options);

/// Follows the changes of the vector, but not of the mesh or the numbering. Under MPI the vector must hold
/// the unknowns of all of this rank's cells. Each cell is drawn by itself, so the element may be
/// discontinuous.
template <int dim, class AnyVector>
std::shared_ptr<const Field> dof_field(const std::string &name, const dealii::DoFHandler<dim> &dofs,
                                       const AnyVector &vector, const FieldOptions<dim> &options = {}) {
  return make_dof_field<dim>(
      name, dofs, [&vector](dealii::types::global_dof_index i) -> double { return vector(i); }, options);
}

} // namespace galerkit::deal_ii
