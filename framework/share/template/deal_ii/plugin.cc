// -Laplacian u = f in plain deal.II, in 1D and 2D and under MPI.
// Galerkit adds the keys, the output and the studies.
#include <galerkit/deal_ii/plugin.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_boundary.h>

namespace {

using namespace dealii;
using namespace galerkit::deal_ii;

struct Input {
  MeshSettings mesh;
  EquationData data;
  Formula boundary_value;
};

template <int dim> class Poisson final : public StationaryProblem {
public:
  Poisson(const Input &given, std::shared_ptr<Mesh> on_mesh)
      : input(given), mesh(std::move(on_mesh)), element(static_cast<unsigned>(input.mesh.degree)),
        dofs(triangulation_of<dim>(*mesh)) {
    dofs.distribute_dofs(element);
    relevant = DoFTools::extract_locally_relevant_dofs(dofs);
    u.reinit(dofs.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
  }

  Fields fields() override { return {dof_field("u", dofs, u, {.exact = input.data.exact})}; }
  std::size_t unknowns() const override { return dofs.n_dofs(); }

  void solve() override {
    AffineConstraints<double> constraints(relevant);
    for (types::boundary_id id = 0; id < mesh->side_names.size(); ++id)
      VectorTools::interpolate_boundary_values(dofs, id, FormulaFunction<dim>(input.boundary_value),
                                               constraints);
    constraints.close();
    TrilinosWrappers::SparsityPattern pattern(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
    DoFTools::make_sparsity_pattern(dofs, pattern, constraints);
    pattern.compress();
    TrilinosWrappers::SparseMatrix matrix(pattern);
    TrilinosWrappers::MPI::Vector right_side(dofs.locally_owned_dofs(), MPI_COMM_WORLD), solution(right_side);

    const FormulaFunction<dim> f(input.data.source);
    FEValues<dim> values(element, QGauss<dim>(element.degree + 2),
                         update_values | update_gradients | update_quadrature_points | update_JxW_values);
    std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
    std::vector<double> f_values(values.n_quadrature_points);
    for (const auto &cell : dofs.active_cell_iterators()) {
      if (!cell->is_locally_owned())
        continue;
      values.reinit(cell);
      f.value_list(values.get_quadrature_points(), f_values);
      FullMatrix<double> stiffness(indices.size());
      Vector<double> load(element.n_dofs_per_cell());
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices()) {
          load[i] += f_values[q] * values.shape_value(i, q) * values.JxW(q);
          for (const unsigned j : values.dof_indices())
            stiffness(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
        }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(stiffness, load, indices, matrix, right_side);
    }
    matrix.compress(VectorOperation::add);
    right_side.compress(VectorOperation::add);

    SolverControl control;
    TrilinosWrappers::SolverDirect(control).solve(matrix, solution, right_side);
    constraints.distribute(solution);
    u = solution;
  }

private:
  const Input &input;
  std::shared_ptr<Mesh> mesh;
  FE_Q<dim> element;
  DoFHandler<dim> dofs;
  IndexSet relevant;
  TrilinosWrappers::MPI::Vector u; // With ghosts, as a field needs them.
};

class PoissonPlugin final : public StationaryPlugin {
  void declare(Parameters &parameters) override {
    input.mesh.declare(parameters, MeshSettings::Kind::line_or_plane);
    input.data.space_time = {"x", "y"};
    input.data.declare_exact(parameters);
    parameters.add("Equation/Source", input.data.source, formulas({"x", "y"}), "f.").by_default("0");
    parameters.add("Boundary/Value", input.boundary_value, formula({"x", "y"}), "u on the whole boundary.")
        .by_default("0");
  }

  std::unique_ptr<StationaryProblem> make(Parameters &parameters) override {
    input.data.complete(1);
    const auto mesh = input.mesh.make_mesh(parameters);
    if (mesh->has_triangles || mesh->periodic[0] || mesh->periodic[1])
      throw InputError(mesh->has_triangles ? "Mesh/File" : "Mesh/Periodic",
                       "this plugin needs quadrilaterals, and a boundary on all sides");
    if (mesh->region.dimension == 1)
      return std::make_unique<Poisson<1>>(input, mesh);
    return std::make_unique<Poisson<2>>(input, mesh);
  }

  Input input;
};

} // namespace

GALERKIT_PLUGIN(PoissonPlugin, "-Laplacian u = f in plain deal.II")
