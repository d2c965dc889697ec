#include <galerkit/deal_ii/dof_field.h>

#include <galerkit/base/parallel.h>
#include <galerkit/cells/point_locator.h>
#include <galerkit/mesh/deal_ii_points.h>
#include <galerkit/mesh/refinement_tree.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_values.h>

namespace galerkit::deal_ii {
namespace {

using Dof = dealii::types::global_dof_index;

// The reference cell cut into `parts` along each edge. A triangle is the square with its top edge drawn
// together.
template <int dim> struct Patch {
  Patch(unsigned parts, bool is_triangle) {
    for (unsigned j = 0; j <= (dim == 2 ? parts : 0); ++j)
      for (unsigned i = 0; i <= parts; ++i) {
        const auto last = static_cast<std::int32_t>(points.size()),
                   row = static_cast<std::int32_t>(parts + 1);
        auto &point = points.emplace_back();
        point[dim - 1] = to_real(j) / parts;
        point[0] = to_real(i) / parts * (is_triangle ? 1 - to_real(j) / parts : 1);
        if (dim == 1 && i > 0)
          pieces.insert(pieces.end(), {last - 1, last});
        if (i > 0 && j > 0)
          pieces.insert(pieces.end(), {last - row - 1, last - row, last, last - 1});
      }
  }
  std::vector<dealii::Point<dim>> points;
  std::vector<std::int32_t> pieces;
};

template <int dim> class DofField final : public Field, LocatableCells {
public:
  DofField(const std::string &field_name, const dealii::DoFHandler<dim> &dofs, EntryReader reader,
           const FieldOptions<dim> &options)
      : Field(field_name, 1, options.exact), element(dofs.get_fe()), component(options.component),
        mapping(options.mapping != nullptr ? *options.mapping
                                           : dealii::get_default_linear_mapping(dofs.get_triangulation())),
        cells(owned_cells_in_order(dofs)), entry(std::move(reader)),
        patch(std::max(element.degree, 1U) * (dim == 1 && element.degree > 1 ? 2 : 1),
              !element.reference_cell().is_hyper_cube()) {
    if (component >= element.n_components() || exact.size() > 1)
      throw std::logic_error("the field " + name +
                             " needs a component of its element, and at most one exact solution");
    drawing.corners = dim == 1 ? 2 : 4;
    for_each_cell(dealii::Quadrature<dim>(patch.points), [&](const auto &values, const Vector &) {
      for (const std::int32_t corner : patch.pieces)
        drawing.pieces.push_back(static_cast<std::int32_t>(drawing.points.size()) + corner);
      for (const auto &point : values.get_quadrature_points())
        drawing.points.add(plain(point));
    });
    box.dimension = dim;
    for (size_t axis = 0; axis < dim; ++axis) {
      const auto [least, most] = min_and_max(axis == 0 ? drawing.points.x : drawing.points.y);
      box.lower[axis] = parallel::min(least);
      box.upper[axis] = parallel::max(most);
    }
  }

  const Region &region() const override { return box; }
  const Points &nodes() const override { return drawing.points; }
  Vector at_nodes(size_t part) const override { return on_canvas(part); }
  const Canvas &canvas() const override { return drawing; }

  Vector on_canvas(size_t /*component*/) const override {
    Vector all;
    for_each_cell(dealii::Quadrature<dim>(patch.points),
                  [&](const auto &, const Vector &u) { all.insert(all.end(), u.begin(), u.end()); });
    return all;
  }

  Sampler sampler(const Points &points) const override {
    return [this, size = points.size(), shares = shares_of(points)](size_t /*component*/) {
      Vector sums(4 * size); // The sample, and the number of cells that it is the mean of.
      for (const auto &share : shares) {
        ++sums[4 * share.point + 3];
        for (size_t i = 0; i < share.dofs.size(); ++i)
          add_scaled(View(sums).subspan(4 * share.point), entry(share.dofs[i]), share.shapes[i]);
      }
      parallel::sum(sums);
      std::vector<Sample> samples(size);
      for (size_t k = 0; k < 3 * size; ++k)
        samples[k / 3][k % 3] = sums[k / 3 * 4 + k % 3] / sums[k / 3 * 4 + 3]; // 0/0 outside the mesh.
      return samples;
    };
  }

  double error_l2(double time) const override {
    Points points;
    Vector errors, weights;
    // The exact solution is no polynomial, so the rule goes well beyond the degree + 1 that u^2 needs.
    constexpr unsigned extra_points = 4;
    constexpr unsigned finest_simplex_rule = 4; // The last that QGaussSimplex has for triangles.
    const unsigned per_axis = element.degree + extra_points;
    for_each_cell(element.reference_cell().is_hyper_cube()
                      ? dealii::Quadrature<dim>(dealii::QGauss<dim>(per_axis))
                      : dealii::QGaussSimplex<dim>(finest_simplex_rule),
                  [&](const auto &values, const Vector &u) {
                    for (const unsigned q : values.quadrature_point_indices()) {
                      points.add(plain(values.quadrature_point(q)));
                      errors.push_back(u[q]);
                      weights.push_back(values.JxW(q));
                    }
                  });
    add_scaled(errors, -1, tabulate(exact[0], box, points, time));
    for (double &error : errors)
      error *= error;
    return std::sqrt(parallel::sum(dot(errors, weights)));
  }

private:
  // What one cell adds to the sample at one point.
  struct Share {
    size_t point;
    std::vector<Dof> dofs;
    std::vector<Sample> shapes;
  };

  template <class Visit> void for_each_cell(const dealii::Quadrature<dim> &rule, const Visit &visit) const {
    const bool has_weights = std::isfinite(rule.weight(0));
    dealii::FEValues<dim> values(mapping, element, rule,
                                 dealii::update_values | dealii::update_quadrature_points |
                                     (has_weights ? dealii::update_JxW_values : dealii::update_default));
    std::vector<Dof> dofs(element.n_dofs_per_cell());
    Vector u;
    for (const auto &cell : cells) {
      values.reinit(cell);
      cell->get_dof_indices(dofs);
      u.assign(rule.size(), 0);
      for (const unsigned i : values.dof_indices()) {
        const double coefficient = entry(dofs[i]);
        for (const unsigned q : values.quadrature_point_indices())
          u[q] += coefficient * values.shape_value_component(i, q, component);
      }
      visit(values, u);
    }
  }

  size_t count() const override { return cells.size(); }
  bool is_triangle(size_t /*cell*/) const override { return !element.reference_cell().is_hyper_cube(); }

  Bounds bounds(size_t cell) const override {
    constexpr double room_to_curve = 0.125; // A side may bulge between the points that draw it.
    Bounds drawn;
    for (size_t k = 0; k < patch.points.size(); ++k)
      drawn.include(drawing.points[cell * patch.points.size() + k]);
    return drawn.widened(room_to_curve);
  }

  std::optional<Point> reference_point(size_t cell, const Point &place) const override {
    try {
      return plain(mapping.transform_real_to_unit_cell(cells[cell], for_deal_ii<dim>(place)));
    } catch (const typename dealii::Mapping<dim>::ExcTransformationFailed &) {
      return {};
    }
  }

  std::vector<Share> shares_of(const Points &points) const {
    std::vector<Share> shares;
    locate_all(*this, points,
               [&](size_t point, const Location &at) { shares.push_back(share_of(point, at)); });
    return shares;
  }

  Share share_of(size_t point, const Location &at) const {
    dealii::FEValues<dim> values(mapping, element, dealii::Quadrature<dim>(for_deal_ii<dim>(at.unit)),
                                 dealii::update_values | dealii::update_gradients);
    values.reinit(cells[at.cell]);
    Share share{point, std::vector<Dof>(element.n_dofs_per_cell()), {}};
    cells[at.cell]->get_dof_indices(share.dofs);
    for (const unsigned i : values.dof_indices()) {
      const Point slope = plain(values.shape_grad_component(i, 0, component));
      share.shapes.push_back({values.shape_value_component(i, 0, component), slope[0], slope[1]});
    }
    return share;
  }

  const dealii::FiniteElement<dim> &element;
  unsigned component;
  const dealii::Mapping<dim> &mapping;
  std::vector<typename dealii::DoFHandler<dim>::active_cell_iterator> cells;
  EntryReader entry;
  Patch<dim> patch;
  Canvas drawing;
  Region box;
};

} // namespace

template <int dim>
std::shared_ptr<const Field> make_dof_field(const std::string &name, const dealii::DoFHandler<dim> &dofs,
                                            EntryReader entry, const FieldOptions<dim> &options) {
  return std::make_shared<DofField<dim>>(name, dofs, std::move(entry), options);
}

template std::shared_ptr<const Field> make_dof_field(const std::string &, const dealii::DoFHandler<1> &,
                                                     EntryReader, const FieldOptions<1> &);
template std::shared_ptr<const Field> make_dof_field(const std::string &, const dealii::DoFHandler<2> &,
                                                     EntryReader, const FieldOptions<2> &);

} // namespace galerkit::deal_ii
