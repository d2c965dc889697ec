#include <galerkit/space/kelly.h>

#include <galerkit/base/parallel.h>
#include <galerkit/mesh/refinement_tree.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/error_estimator.h>

namespace galerkit {
namespace {

template <int dim>
Vector indicators_on(const dealii::Triangulation<dim> &mesh, const Space &space,
                     const std::vector<Vector> &functions) {
  dealii::DoFHandler<dim> handler(mesh);
  handler.distribute_dofs(dealii::FE_Q<dim>(static_cast<unsigned>(space.degree)));
  const auto cells = owned_cells_in_order(handler);
  dealii::LinearAlgebra::distributed::Vector<double> values;
  if (parallel::size() == 1)
    values.reinit(handler.n_dofs());
  else
    values.reinit(handler.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(handler),
                  MPI_COMM_WORLD);
  Vector squares(cells.size());
  std::vector<dealii::types::global_dof_index> dofs(space.per_cell);
  // deal.II gives single precision, which the unit of length must not exhaust.
  const double unit = dim == 1 ? std::sqrt(space.region().length(0)) : 1;
  for (const Vector &function : functions) {
    values.zero_out_ghost_values();
    for (size_t cell = 0; cell < cells.size(); ++cell) {
      cells[cell]->get_dof_indices(dofs);
      for (size_t i = 0; i < dofs.size(); ++i)
        if (values.in_local_range(dofs[i]))
          values(dofs[i]) = unit * function[space.nodes_of(cell)[i]];
    }
    values.update_ghost_values();
    dealii::Vector<float> of_cells(mesh.n_active_cells());
    dealii::KellyErrorEstimator<dim>::estimate(
        handler, dealii::QGauss<dim - 1>(static_cast<unsigned>(space.degree + 1)), {}, values, of_cells);
    for (size_t cell = 0; cell < cells.size(); ++cell)
      squares[cell] += std::pow(of_cells[cells[cell]->active_cell_index()] / unit, 2);
  }
  return squares;
}

} // namespace

Vector squared_kelly_indicators(const Space &space, const std::vector<Vector> &functions) {
  return space.mesh->line ? indicators_on(*space.mesh->line, space, functions)
                          : indicators_on(*space.mesh->plane, space, functions);
}

} // namespace galerkit
