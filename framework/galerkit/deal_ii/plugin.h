// For a plugin in plain deal.II, with a Triangulation, a DoFHandler and matrices of its own.
//
// Galerkit and deal.II both have a Vector, a Point and a Function. The namespace galerkit::deal_ii holds all
// that such a plugin needs and none of those, so it can be used beside the namespace dealii.
#pragma once

#include <galerkit/deal_ii/dof_field.h>
#include <galerkit/deal_ii/formula_function.h>
#include <galerkit/mesh/refinement_tree.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/space/mesh_settings.h>

#include <deal.II/lac/vector_operation.h>

namespace galerkit::deal_ii {

using galerkit::AdvancingPlugin, galerkit::AdvancingProblem, galerkit::StationaryPlugin,
    galerkit::StationaryProblem;
using galerkit::Balance, galerkit::Fields, galerkit::Numbers, galerkit::State, galerkit::exchange_refinement,
    galerkit::prepare_refinement;
using galerkit::boolean, galerkit::choice, galerkit::formula, galerkit::formulas, galerkit::integer,
    galerkit::path, galerkit::positive, galerkit::real, galerkit::side_names;
using galerkit::ComputationError, galerkit::InputError, galerkit::warn;
using galerkit::EquationData, galerkit::Formula, galerkit::Formulas, galerkit::Mesh, galerkit::MeshSettings,
    galerkit::Parameters;

/// The triangulation that the Mesh keys describe. In 2D under MPI it is a distributed one. It has straight
/// sides, and no ties from a file, so a mesh with either is refused.
template <int dim> dealii::Triangulation<dim> &triangulation_of(Mesh &mesh) {
  if (mesh.is_curved() || !mesh.ties.empty())
    throw InputError("Mesh/File", "this plugin takes no curved cells and no periodic curves; mesh with "
                                  "Mesh.ElementOrder = 1 and without Periodic");
  if constexpr (dim == 1)
    return *mesh.line;
  else
    return *mesh.plane;
}

/// Hands a vector over to a checkpoint or takes it back, cell by cell, so that the numbering of the unknowns
/// may differ. Saving reads the unknowns of this rank's cells,
/// and restoring writes those that this rank owns.
template <int dim, class AnyVector>
void exchange_vector(State &state, const std::string &name, const dealii::DoFHandler<dim> &dofs,
                     AnyVector &vector) {
  std::vector<dealii::types::global_dof_index> all, of_cell;
  for (const auto &cell : owned_cells_in_order(dofs)) {
    of_cell.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(of_cell);
    all.insert(all.end(), of_cell.begin(), of_cell.end());
  }
  std::vector<double> values;
  for (size_t k = 0; k < all.size() && !state.restoring(); ++k)
    values.push_back(std::as_const(vector)(all[k]));
  state(name, values);
  if (!state.restoring())
    return;
  if (values.size() != all.size())
    throw std::logic_error(
        "the stored " + name +
        " is of another mesh; call exchange_refinement() and distribute the unknowns first");
  for (size_t k = 0; k < all.size(); ++k)
    if (dofs.locally_owned_dofs().is_element(all[k]))
      vector(all[k]) = values[k];
  vector.compress(dealii::VectorOperation::insert);
}

} // namespace galerkit::deal_ii
