#include "transport.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_interface_values.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/meshworker/mesh_loop.h>
#include <deal.II/numerics/solution_transfer.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

namespace upwind_advection {
namespace {

using namespace dealii;
using namespace galerkit::deal_ii;

template <int dim> class Transport final : public AdvancingProblem {
public:
  explicit Transport(const Input &given)
      : input(given), mesh(triangulation_of<dim>(*input.mesh)),
        first_level(static_cast<int>(mesh.n_levels()) - 1), element(input.degree), dofs(mesh),
        velocity(input.velocity), source(input.data.source), inflow(input.inflow) {
    if (dim == 1 && input.mesh->periodic[0]) {
      std::vector<GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>> ends;
      GridTools::collect_periodic_faces(mesh, 0, 1, 0, ends);
      mesh.add_periodicity(ends);
    }
    set_up();
    for (std::size_t level = 0; level <= input.levels; ++level) {
      if (level > 0)
        adapt_mesh(0);
      VectorTools::interpolate(dofs, FormulaFunction<dim>(input.data.initial, input.mesh->region), u);
    }
  }

  Fields fields() override { return {dof_field("u", dofs, u, {.exact = input.data.exact})}; }
  std::size_t unknowns() const override { return dofs.n_dofs(); }
  std::size_t mesh_number() const override { return meshes; }
  Numbers numbers() override { return {{"mass", integrals * u}, {"cells", 1.0 * mesh.n_active_cells()}}; }

  std::vector<Balance> balances() override {
    double size = 0;
    for (types::global_dof_index i = 0; i < u.size(); ++i)
      size += std::abs(integrals(i) * u(i));
    const bool is_closed = input.mesh->is_closed() && !input.data.has_source();
    return {{"mass", size, is_closed ? Balance::Law::conserved : Balance::Law::none}};
  }

  // (M + dt/2 A) (u+ - u) = dt (g(t + dt/2) - A u)
  void advance(double time, double step) override {
    if (step != factored_step) {
      matrix.copy_from(M);
      matrix.add(step / 2, A);
      solver.initialize(matrix);
      factored_step = step;
    }
    TrilinosWrappers::MPI::Vector right_side(u), change(u);
    A.vmult(right_side, u);
    right_side.sadd(-step, step, load(time + step / 2));
    solver.solve(change, right_side);
    u += change;
  }

  // A cell is steep if u varies across it by more than a fiftieth of its whole range.
  void adapt_mesh(double /*time*/) override {
    if (input.levels == 0)
      return;
    constexpr double steps_in_range = 50;
    constexpr double hysteresis = 4; // A merged cell varies twice as much, and must not be steep at once.
    const double steep = (u.max() - u.min()) / steps_in_range;
    const int finest = first_level + static_cast<int>(input.levels);
    Vector<double> local(element.n_dofs_per_cell());
    for (const auto &cell : dofs.active_cell_iterators()) {
      cell->get_dof_values(u, local);
      const auto [least, most] = std::minmax_element(local.begin(), local.end());
      if (*most - *least > steep && cell->level() < finest)
        cell->set_refine_flag();
      else if (*most - *least < steep / hysteresis && cell->level() > first_level)
        cell->set_coarsen_flag();
    }
    prepare_refinement(mesh);
    const auto is_marked = [](const auto &cell) { return cell.refine_flag_set() || cell.coarsen_flag_set(); };
    if (std::none_of(mesh.begin_active(), typename Triangulation<dim>::active_cell_iterator(mesh.end()),
                     is_marked))
      return;
    // The element coarsens by projection, which keeps the mass.
    SolutionTransfer<dim, TrilinosWrappers::MPI::Vector> transfer(dofs);
    const TrilinosWrappers::MPI::Vector before = u;
    transfer.prepare_for_coarsening_and_refinement(before);
    mesh.execute_coarsening_and_refinement();
    set_up();
#if DEAL_II_VERSION_GTE(9, 7, 0)
    transfer.interpolate(u);
#else
    transfer.interpolate(before, u);
#endif
  }

  void exchange(State &state) override {
    if (input.levels > 0 && exchange_refinement(state, mesh))
      set_up();
    exchange_vector(state, "u", dofs, u);
  }

private:
  using Cell = typename DoFHandler<dim>::active_cell_iterator;

  // mesh_loop gives each thread a copy of the first, and adds the terms of the cells in their order.
  struct Scratch {
    explicit Scratch(const Transport &given)
        : owner(given),
          on_cell(owner.element, owner.cell_rule, update_values | update_gradients | owner.geometry),
          on_face(owner.element, owner.face_rule, update_values | update_normal_vectors | owner.geometry) {}
    Scratch(const Scratch &other) : Scratch(other.owner) {}
    const Transport &owner;
    FEValues<dim> on_cell;
    FEInterfaceValues<dim> on_face;
  };
  struct Term {
    TrilinosWrappers::SparseMatrix *target;
    std::vector<types::global_dof_index> indices;
    FullMatrix<double> entries;
  };
  using Terms = std::vector<Term>;

  void set_up() {
    dofs.distribute_dofs(element);
    DynamicSparsityPattern pattern(dofs.n_dofs());
    DoFTools::make_flux_sparsity_pattern(dofs, pattern);
    for (auto *each : {&M, &A})
      each->reinit(pattern);
    for (auto *each : {&u, &integrals})
      each->reinit(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
    assemble();
    TrilinosWrappers::MPI::Vector one(u);
    M.vmult(integrals, one = 1);
    factored_step = 0;
    ++meshes;
  }

  Tensor<1, dim> b(const Point<dim> &point) const {
    Tensor<1, dim> result;
    for (unsigned axis = 0; axis < dim; ++axis)
      result[axis] = velocity.value(point, axis);
    return result;
  }

  void assemble() {
    const auto cell_terms = [&](const Cell &cell, Scratch &scratch, Terms &terms) {
      FEValues<dim> &on_cell = scratch.on_cell;
      on_cell.reinit(cell);
      terms.clear();
      FullMatrix<double> mass(element.n_dofs_per_cell()), flow(mass);
      for (const unsigned q : on_cell.quadrature_point_indices()) {
        const Tensor<1, dim> b_q = b(on_cell.quadrature_point(q));
        for (const unsigned i : on_cell.dof_indices())
          for (const unsigned j : on_cell.dof_indices()) {
            mass(i, j) += on_cell.shape_value(i, q) * on_cell.shape_value(j, q) * on_cell.JxW(q);
            flow(i, j) -= b_q * on_cell.shape_grad(i, q) * on_cell.shape_value(j, q) * on_cell.JxW(q);
          }
      }
      std::vector<types::global_dof_index> indices(element.n_dofs_per_cell());
      cell->get_dof_indices(indices);
      terms.push_back({&M, indices, mass});
      terms.push_back({&A, indices, flow});
    };
    // On the boundary there is no other side: what flows in is part of the load.
    const auto face_terms = [&](const FEInterfaceValues<dim> &on_face, Terms &terms) {
      FullMatrix<double> flux(on_face.n_current_interface_dofs());
      for (unsigned q = 0; q < face_rule.size(); ++q) {
        const double b_n = b(on_face.get_quadrature_points()[q]) * on_face.normal(q);
        for (unsigned i = 0; i < flux.m() && (b_n > 0 || !on_face.at_boundary()); ++i)
          for (unsigned j = 0; j < flux.n(); ++j)
            flux(i, j) += on_face.jump_in_shape_values(i, q) * on_face.shape_value(b_n > 0, j, q) * b_n *
                          on_face.JxW(q);
      }
      terms.push_back({&A, on_face.get_interface_dof_indices(), flux});
    };
    const auto boundary_terms = [&](const Cell &cell, unsigned face, Scratch &scratch, Terms &terms) {
      scratch.on_face.reinit(cell, face);
      face_terms(scratch.on_face, terms);
    };
    const auto inner_terms = [&](const Cell &cell, unsigned face, unsigned part, const Cell &other,
                                 unsigned other_face, unsigned other_part, Scratch &scratch, Terms &terms) {
      scratch.on_face.reinit(cell, face, part, other, other_face, other_part);
      face_terms(scratch.on_face, terms);
    };
    const auto add = [](const Terms &terms) {
      for (const auto &[target, indices, entries] : terms)
        target->add(indices, entries);
    };
    const auto all = MeshWorker::assemble_own_cells | MeshWorker::assemble_boundary_faces |
                     MeshWorker::assemble_own_interior_faces_once;
    MeshWorker::mesh_loop(dofs.begin_active(), dofs.end(), cell_terms, add, Scratch(*this), Terms(), all,
                          boundary_terms, inner_terms);
    M.compress(VectorOperation::add);
    A.compress(VectorOperation::add);
  }

  TrilinosWrappers::MPI::Vector load(double time) {
    source.set_time(time);
    inflow.set_time(time);
    FEValues<dim> on_cell(element, cell_rule, update_values | geometry);
    FEFaceValues<dim> on_face(element, face_rule, update_values | update_normal_vectors | geometry);
    TrilinosWrappers::MPI::Vector g(dofs.locally_owned_dofs(), MPI_COMM_WORLD);
    Vector<double> local(element.n_dofs_per_cell());
    const auto add = [&](const FEValuesBase<dim> &values, unsigned q, double density) {
      for (const unsigned i : values.dof_indices())
        local[i] += density * values.shape_value(i, q) * values.JxW(q);
    };
    for (const Cell &cell : dofs.active_cell_iterators()) {
      local = 0;
      if (input.data.has_source()) {
        on_cell.reinit(cell);
        for (const unsigned q : on_cell.quadrature_point_indices())
          add(on_cell, q, source.value(on_cell.quadrature_point(q)));
      }
      for (const unsigned face : cell->face_indices()) {
        if (!cell->at_boundary(face) || cell->has_periodic_neighbor(face))
          continue;
        on_face.reinit(cell, face);
        for (const unsigned q : on_face.quadrature_point_indices())
          if (const double b_n = b(on_face.quadrature_point(q)) * on_face.normal_vector(q); b_n < 0)
            add(on_face, q, -b_n * inflow.value(on_face.quadrature_point(q)));
      }
      cell->distribute_local_to_global(local, g);
    }
    g.compress(VectorOperation::add);
    return g;
  }

  const Input &input;
  Triangulation<dim> &mesh;
  const int first_level;
  const FE_DGQ<dim> element;
  const QGauss<dim> cell_rule{input.degree + 2};
  const QGauss<dim - 1> face_rule{input.degree + 2};
  const UpdateFlags geometry = update_quadrature_points | update_JxW_values;
  DoFHandler<dim> dofs;
  FormulaFunction<dim> velocity, source, inflow;
  TrilinosWrappers::SparseMatrix M, A, matrix;
  TrilinosWrappers::MPI::Vector u, integrals;
  SolverControl control;
  TrilinosWrappers::SolverDirect solver{control};
  double factored_step = 0;
  std::size_t meshes = 0;
};

} // namespace

std::unique_ptr<AdvancingProblem> make_transport(const Input &input) {
  if (input.mesh->region.dimension == 1)
    return std::make_unique<Transport<1>>(input);
  return std::make_unique<Transport<2>>(input);
}

} // namespace upwind_advection
