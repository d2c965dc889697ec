// Builds a Space's tables with deal.II, and answers what stays with deal.II afterwards.
#include <galerkit/base/parallel.h>
#include <galerkit/mesh/deal_ii_points.h>
#include <galerkit/mesh/refinement_tree.h>
#include <galerkit/space/canvas.h>
#include <galerkit/space/fe_hermite.h>
#include <galerkit/space/fe_triangle.h>
#include <galerkit/space/space.h>
#include <galerkit/space/tied_sides.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace galerkit {
namespace {

using Dof = dealii::types::global_dof_index;

template <int dim> class Backend final : public SpaceBackend {
public:
  Backend(const dealii::Triangulation<dim> &triangulation, Space &space, Space::Tables tables)
      : element(make_element(space)) {
    dealii::DoFHandler<dim> handler(triangulation);
    handler.distribute_dofs(*element);
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(handler);
    space.per_cell = element->n_dofs_per_cell();
    find_face_shapes();
    std::vector<Dof> dofs, of_cell(space.per_cell);
    const auto cells = owned_cells_in_order(handler);
    space.cells = cells.size();
    space.cell_maps.reserve(cells.size());
    dofs.reserve(cells.size() * space.per_cell);
    for (const auto &cell : cells) {
      space.cell_maps.push_back(cell_map(cell, *space.mesh));
      find_dofs(cell, of_cell);
      dofs.insert(dofs.end(), of_cell.begin(), of_cell.end());
    }
    number_nodes(handler, dofs, space);
    place_nodes(space);
    find_boundary(cells, space);
    for (const auto &point : element->get_unit_support_points())
      space.support.add(plain(point));
    if (tables == Space::Tables::numbering) {
      space.cell_maps = std::vector<CellMap>();
      return;
    }
    for (Dof &dof : dofs)
      dof = local_number(dof);
    make_canvas(space, *this, {dofs.begin(), dofs.end()});
  }

  Rule rule(size_t degree) const override {
    // From degree 5 a triangle gets the square's rule, collapsed. deal.II's own rules have fewer points, but
    // stop at a low degree, and would change the released results for data that are no polynomials.
    const bool is_triangle = !element->reference_cell().is_hyper_cube(),
               collapsed = is_triangle && degree > 4;
    const auto count = static_cast<unsigned>((degree + (collapsed ? 1 : 0)) / 2 + 1);
    dealii::Quadrature<dim> gauss = dealii::QGauss<dim>(count);
    if (is_triangle && !collapsed)
      gauss = dealii::QWitherdenVincentSimplex<dim>(degree > 2 ? 2 : 1, false);
    Rule result;
    for (unsigned q = 0; q < gauss.size(); ++q) {
      const Point point = plain(gauss.point(q));
      const double shrink = collapsed ? 1 - point[1] : 1;
      result.points.add({point[0] * shrink, point[1]});
      result.weights.push_back(gauss.weight(q) * shrink);
    }
    return result;
  }

  std::vector<Rule> face_rules(size_t degree) const override {
    if (dim == 1)
      return {{{{0}, {0}}, {1}, Point{-1, 0}}, {{{1}, {0}}, {1}, Point{1, 0}}};
    const dealii::ReferenceCell cell = element->reference_cell();
    const dealii::QGauss<1> gauss(static_cast<unsigned>(degree / 2 + 1));
    std::vector<Rule> rules;
    for (const unsigned face : cell.face_indices()) {
      const auto end = [&](unsigned k) { return cell.vertex<dim>(cell.face_to_cell_vertices(face, k, 1)); };
      Rule &on_face = rules.emplace_back();
      on_face.normal = plain(cell.unit_normal_vectors<dim>(face));
      for (unsigned q = 0; q < gauss.size(); ++q) {
        on_face.points.add(plain(end(0) + gauss.point(q)[0] * (end(1) - end(0))));
        on_face.weights.push_back(gauss.weight(q) * end(0).distance(end(1)));
      }
    }
    return rules;
  }

  double shape(size_t index, Slot slot, const Point &unit) const override {
    const auto i = static_cast<unsigned>(index);
    const auto point = for_deal_ii<dim>(unit);
    if (slot == value_slot)
      return element->shape_value(i, point);
    if (dim == 1 && slot != dx_slot && slot != dxx_slot)
      return 0;
    if (slot < dxx_slot)
      return element->shape_grad(i, point)[slot == dx_slot ? 0 : dim - 1];
    return element->shape_grad_grad(i, point)[slot == dyy_slot ? dim - 1 : 0][slot == dxx_slot ? 0 : dim - 1];
  }

  void copy_to_ghosts(View values) const override {
    if (parallel::size() == 1)
      return;
    for (const auto &[node, place] : lent)
      exchange.local_element(place) = values[node];
    exchange.update_ghost_values();
    for (const auto &[node, place] : ghosts)
      values[node] = exchange.local_element(place);
    exchange.zero_out_ghost_values();
  }

  void add_to_owners(View values) const override {
    if (parallel::size() == 1)
      return;
    for (const auto *list : {&lent, &ghosts})
      for (const auto &[node, place] : *list)
        exchange.local_element(place) = values[node];
    exchange.compress(dealii::VectorOperation::add);
    for (const auto &[node, place] : lent)
      values[node] = exchange.local_element(place);
  }

private:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  static std::unique_ptr<dealii::FiniteElement<dim>> make_element(const Space &space) {
    const auto degree = static_cast<unsigned>(space.degree);
    if constexpr (dim == 1) {
      if (space.element == Element::hermite)
        return std::make_unique<FE_Hermite>(degree);
      if (space.element == Element::discontinuous)
        return std::make_unique<dealii::FE_DGQArbitraryNodes<1>>(dealii::QGauss<1>(degree + 1));
    } else if (space.mesh->has_triangles) {
      return std::make_unique<FE_Triangle>(degree);
    }
    return std::make_unique<dealii::FE_Q<dim>>(degree);
  }

  static Cell coarse_cell_of(Cell cell) {
    while (cell->level() > 0)
      cell = cell->parent();
    return cell;
  }

  static CellMap straight_map(const Cell &cell) {
    std::array<Point, 4> corners{};
    for (const unsigned v : cell->vertex_indices())
      corners[v] = plain(cell->vertex(v));
    return CellMap::through(std::span(corners).first(cell->n_vertices()));
  }

  static CellMap cell_map(const Cell &cell, const Mesh &mesh) {
    return mesh.is_curved() ? mesh.bent(straight_map(cell), coarse_cell_of(cell)->index())
                            : straight_map(cell);
  }

  // On an edge of a triangle, the unknowns run from the end that comes first by position. The ranks may
  // number the vertices differently.
  template <class DofCell> void find_dofs(const DofCell &cell, std::vector<Dof> &dofs) const {
    cell->get_dof_indices(dofs);
    for (unsigned edge = 0, count = element->degree - 1; cell->n_vertices() == 3 && edge < 3; ++edge) {
      const std::span inner(dofs.data() + 3 + edge * count, count);
      std::ranges::sort(inner);
      if (plain(cell->vertex(edge)) > plain(cell->vertex((edge + 1) % 3)))
        std::ranges::reverse(inner);
    }
  }

  void find_face_shapes() {
    constexpr double on_the_face = 1e-12; // Round-off in the reference cell, whose size is 1.
    for (const Rule &face : face_rules(0)) {
      auto &shapes = face_shapes.emplace_back();
      for (unsigned i = 0; i < element->n_dofs_per_cell(); ++i)
        if (const auto from_face = element->unit_support_point(i) - for_deal_ii<dim>(face.points[0]);
            std::abs(from_face * for_deal_ii<dim>(face.normal.value_or(Point()))) < on_the_face)
          shapes.push_back(i);
    }
  }

  // Of this rank's cells and of its ghosts.
  std::vector<BoundaryFace> tied_faces(const dealii::DoFHandler<dim> &handler, const Mesh &mesh) const {
    std::vector<BoundaryFace> faces;
    std::vector<Dof> dofs(element->n_dofs_per_cell());
    for (const auto &cell : handler.active_cell_iterators())
      for (const unsigned face : cell->face_indices()) {
        if (cell->is_artificial() || !cell->at_boundary(face) ||
            !mesh.side_names[cell->face(face)->boundary_id()].empty())
          continue;
        const auto coarse = coarse_cell_of(cell);
        unsigned number = 0;
        const auto holds = [&](const auto &self, const auto &edge) -> bool {
          return edge->index() == cell->face(face)->index() ||
                 (edge->has_children() && (self(self, edge->child(0)) || self(self, edge->child(1))));
        };
        while (!holds(holds, coarse->face(number)))
          ++number;
        BoundaryFace &found = faces.emplace_back();
        found.coarse_edge =
            sorted_edge(coarse->face(number)->vertex_index(0), coarse->face(number)->vertex_index(1));
        const auto &vertices = handler.get_triangulation().get_vertices();
        const auto start = vertices[found.coarse_edge[0]];
        const auto along = vertices[found.coarse_edge[1]] - start;
        find_dofs(cell, dofs);
        for (const unsigned i : face_shapes[face]) {
          found.shares.push_back(
              (for_deal_ii<dim>(straight_map(cell)(plain(element->unit_support_point(i)))) - start) * along /
              along.norm_square());
          found.unknowns.push_back(dofs[i]);
        }
      }
    return faces;
  }

  dealii::AffineConstraints<double> constraints_of(const dealii::DoFHandler<dim> &handler,
                                                   const Mesh &mesh) const {

#if DEAL_II_VERSION_GTE(9, 6, 0)
    dealii::AffineConstraints<double> constraints(handler.locally_owned_dofs(), relevant);
#else
    dealii::AffineConstraints<double> constraints(relevant);
#endif

    if (!mesh.has_triangles && handler.get_triangulation().has_hanging_nodes())
      dealii::DoFTools::make_hanging_node_constraints(handler, constraints);
    for (unsigned axis = 0; axis < dim; ++axis)
      if (mesh.is_box && mesh.periodic[axis])
        dealii::DoFTools::make_periodicity_constraints(handler, 2 * axis, 2 * axis + 1, axis, constraints);
    if constexpr (dim == 2)
      for (const auto &[dof, weights] :
           mesh.ties.empty() ? TiedUnknowns() : tied_unknowns(mesh.ties, tied_faces(handler, mesh))) {
        constraints.add_line(static_cast<Dof>(dof));
        for (const auto &[other, weight] : weights)
          constraints.add_entry(static_cast<Dof>(dof), static_cast<Dof>(other), weight);
      }
    constraints.close();
    return constraints;
  }

  // On one rank the two are the same, and the search was a tenth of the time for a space.
  Dof local_number(Dof dof) const { return is_serial ? dof : relevant.index_within_set(dof); }

  static Dof merged_here(const dealii::AffineConstraints<double> &constraints, Dof dof) {
    return constraints.is_identity_constrained(dof) ? constraints.get_constraint_entries(dof)->front().first
                                                    : dof;
  }

  // A node may hang from one on a periodic side, whose image lies beyond this rank's ghost cells. Its owner
  // knows.
  std::map<Dof, Dof> merged_by_owners(const dealii::IndexSet &own,
                                      const dealii::AffineConstraints<double> &constraints) {
    std::map<Dof, Dof> beyond;
    if (parallel::size() == 1)
      return beyond;
    dealii::LinearAlgebra::distributed::Vector<double> images(own, relevant, MPI_COMM_WORLD);
    for (const Dof dof : own)
      images(dof) = merged_here(constraints, dof);
    images.update_ghost_values();
    for (const Dof dof : relevant)
      if (const auto image = static_cast<Dof>(images(dof)); image != merged_here(constraints, dof))
        beyond[dof] = image;
    for (const auto &entry : beyond)
      relevant.add_index(entry.second);
    relevant.compress();
    return beyond;
  }

  // A degree of freedom that merely equals another shares its node.
  void number_nodes(const dealii::DoFHandler<dim> &handler, const std::vector<Dof> &dofs, Space &space) {
    const auto constraints = constraints_of(handler, *space.mesh);
    const dealii::IndexSet &own = handler.locally_owned_dofs();
    const std::map<Dof, Dof> beyond = merged_by_owners(own, constraints);
    constexpr Index unseen = std::numeric_limits<Index>::max();
    std::vector<Index> node_of(relevant.n_elements(), unseen);
    const auto node = [&](Dof dof) -> Index & { return node_of[local_number(dof)]; };
    std::array<std::vector<Dof>, 3> kinds; // Owned, ghost and hanging.
    const auto meet = [&](Dof dof, size_t kind) {
      if (std::exchange(node(dof), 0) == unseen)
        kinds[kind].push_back(dof);
    };
    const auto merged = [&](Dof dof) {
      return beyond.contains(dof) ? beyond.at(dof) : merged_here(constraints, dof);
    };
    for (const Dof dof : dofs)
      if (constraints.is_constrained(dof) && !constraints.is_identity_constrained(dof)) {
        meet(dof, 2);
        for (const auto &entry : *constraints.get_constraint_entries(dof))
          meet(merged(entry.first), own.is_element(merged(entry.first)) ? 0 : 1);
      } else {
        meet(merged(dof), own.is_element(merged(dof)) ? 0 : 1);
      }
    Index count = 0;
    for (const auto &kind : kinds)
      for (const Dof dof : kind)
        node(dof) = count++;
    space.cell_nodes.reserve(dofs.size());
    for (const Dof dof : dofs)
      space.cell_nodes.push_back(node(merged(dof)));
    for (const Dof dof : kinds[2]) {
      for (const auto &[other, weight] : *constraints.get_constraint_entries(dof))
        space.hanging.add(node(merged(other)), weight);
      space.hanging.end_row();
    }
    space.owned = owned = kinds[0].size();
    space.owned_and_ghosts = owned + kinds[1].size();
    space.nodes = {Vector(count), Vector(count)};
    if (parallel::size() > 1)
      connect_ranks(own, kinds[0], kinds[1]);

    Vector numbers(count);
    std::iota(numbers.begin(), numbers.end(), to_real(parallel::sum_below(owned)));
    copy_to_ghosts(numbers);
    space.global_number.assign(numbers.begin(),
                               numbers.begin() + static_cast<std::ptrdiff_t>(space.owned_and_ghosts));
    space.global_size = static_cast<size_t>(parallel::sum(to_real(owned)));
  }

  void connect_ranks(const dealii::IndexSet &own, const std::vector<Dof> &owned_dofs,
                     const std::vector<Dof> &ghost_dofs) {
    dealii::IndexSet of_others(own.size());
    for (const Dof dof : ghost_dofs)
      of_others.add_index(dof);
    exchange.reinit(own, of_others, MPI_COMM_WORLD);
    const auto &partitioner = *exchange.get_partitioner();
    std::vector<bool> is_lent(own.n_elements());
    for (const auto &[first, last] : partitioner.import_indices())
      std::fill(is_lent.begin() + first, is_lent.begin() + last, true);
    for (size_t node = 0; node < owned; ++node)
      if (const unsigned place = partitioner.global_to_local(owned_dofs[node]); is_lent[place])
        lent.emplace_back(node, place);
    for (const Dof dof : ghost_dofs)
      ghosts.emplace_back(owned + ghosts.size(), partitioner.global_to_local(dof));
  }

  void place_nodes(Space &space) const {
    const Region &region = space.region();
    space.is_slope.resize(space.size());
    for (size_t cell = 0; cell < space.cell_count(); ++cell)
      for (unsigned i = 0; i < space.per_cell; ++i) {
        Point place = space.cell_maps[cell](plain(element->get_unit_support_points()[i]));
        for (size_t axis = 0; axis < dim; ++axis)
          if (space.mesh->periodic[axis] && place[axis] == region.upper[axis])
            place[axis] = region.lower[axis];
        const Index node = space.nodes_of(cell)[i];
        space.nodes.x[node] = place[0];
        space.nodes.y[node] = place[1];
        space.is_slope[node] = space.element == Element::hermite && FE_Hermite::is_slope(i);
      }
    copy_to_ghosts(space.nodes.x);
    copy_to_ghosts(space.nodes.y);
  }

  template <class Cells> void find_boundary(const Cells &cells, Space &space) const {
    space.boundary_nodes.resize(space.mesh->side_names.size());
    space.boundary_faces.resize(space.mesh->side_names.size());
    for (Index cell = 0; cell < cells.size(); ++cell)
      for (const unsigned face : cells[cell]->face_indices()) {
        const auto edge = cells[cell]->face(face);
        const size_t id = edge->at_boundary() ? edge->boundary_id() : edge->manifold_id();
        if (id >= space.boundary_nodes.size())
          continue;
        space.boundary_faces[id].push_back({cell, face});
        for (const unsigned i : face_shapes[face])
          space.boundary_nodes[id].push_back(space.nodes_of(cell)[i]);
      }
  }

  std::unique_ptr<dealii::FiniteElement<dim>> element;
  std::vector<std::vector<unsigned>> face_shapes;
  const bool is_serial = parallel::size() == 1;
  dealii::IndexSet relevant;
  size_t owned = 0;
  mutable dealii::LinearAlgebra::distributed::Vector<double> exchange;
  // The owned nodes that are ghosts on other ranks, and the ghosts, each with its place in `exchange`.
  std::vector<std::pair<size_t, unsigned>> lent, ghosts;
};

} // namespace

Space::Space(std::shared_ptr<Mesh> on_mesh, Element family, size_t polynomial_degree, Tables tables)
    : mesh(std::move(on_mesh)), element(family), degree(polynomial_degree) {
  if (mesh->line)
    backend = std::make_unique<Backend<1>>(*mesh->line, *this, tables);
  else
    backend = std::make_unique<Backend<2>>(*mesh->plane, *this, tables);
}

} // namespace galerkit
