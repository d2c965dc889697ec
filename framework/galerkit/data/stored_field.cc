#include <galerkit/data/periodic_values.h>
#include <galerkit/data/stored_basis.h>
#include <galerkit/data/stored_field.h>

#include <galerkit/cells/point_locator.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit {
namespace {

// It has no second derivatives.
class StoredField : public Lookup, protected LocatableCells {
public:
  explicit StoredField(StoredFrame stored) : frame(std::move(stored)), extremes(min_and_max(frame.values)) {
    for (const auto &group : frame.cells)
      for (const size_t point : group.second) {
        box.include(frame.points[point]);
        has_gaps = has_gaps || std::isnan(frame.values[point]);
      }
  }

  double at(const Place &place, const std::array<size_t, 3> &orders) const final {
    if (orders[0] + orders[1] > 1)
      return not_a_number;
    return jet_at({place[0], place[1]})[orders[0] + 2 * orders[1]];
  }

  Interval range(const Ranges & /*box*/) const final { return {extremes[0], extremes[1]}; }

  std::string extent() const final {
    return has_gaps ? "on some of its cells " + span_of_axes() +
                          ", since the file has no value (NaN or masked) in part of its extent"
                    : (coordinates.size() == 1 ? "" : "on its own mesh, ") + span_of_axes();
  }

protected:
  const LocatableCells &as_cells() const { return *this; }
  virtual std::string span_of_axes() const = 0;
  virtual StoredJet jet_at(const Point &place) const = 0;

  StoredFrame frame;
  Point extremes;
  Bounds box;
  bool has_gaps = false;
  std::unique_ptr<const PointLocator> locator; // Made once the cells are known.
};

class OnLine final : public StoredField {
public:
  explicit OnLine(StoredFrame stored) : StoredField(std::move(stored)), slack(slack_at_ends()) {
    coordinates = {"x"};
    for (const auto &[shape, points] : frame.cells)
      for (size_t first = 0; first < points.size(); first += shape.degree + 1)
        if (const auto cell = std::span(points).subspan(first, shape.degree + 1); left(cell) < right(cell))
          cells.push_back(cell);
    std::ranges::stable_sort(cells, {}, [&](Cell cell) { return left(cell); });
    locator = std::make_unique<PointLocator>(as_cells());
  }

  std::string span_of_axes() const override {
    return fmt::format("for x from {} to {}", box.lower[0], box.upper[0]);
  }

private:
  using Cell = std::span<const size_t>;

  double left(Cell cell) const { return std::min(frame.points.x[cell.front()], frame.points.x[cell.back()]); }
  double right(Cell cell) const {
    return std::max(frame.points.x[cell.front()], frame.points.x[cell.back()]);
  }

  double width(size_t cell) const { return right(cells[cell]) - left(cells[cell]); }

  size_t count() const override { return cells.size(); }
  bool is_triangle(size_t /*cell*/) const override { return false; }
  double reach(size_t cell) const override { return slack / width(cell); }
  Bounds bounds(size_t cell) const override {
    return {{left(cells[cell]) - slack, 0}, {right(cells[cell]) + slack, 0}};
  }
  std::optional<Point> reference_point(size_t cell, const Point &place) const override {
    return Point{(place[0] - left(cells[cell])) / width(cell), 0};
  }

  // Where two cells meet, the right one counts.
  std::optional<size_t> cell_at(double x) const {
    std::optional<size_t> cell;
    for (const Location &found : locator->all_at({x, 0}))
      if (!cell || found.unit[0] >= 0)
        cell = found.cell;
    return cell;
  }

  double slack_at_ends() const {
    constexpr double round_off = 1e-9; // As a share of the length: a mesh's computed ends are not exact.
    return std::max(round_off * (box.upper[0] - box.lower[0]), frame.round_off);
  }

  // Those of the cell, or for a smooth field some on either side.
  std::vector<size_t> points_for(size_t cell) const {
    if (!frame.is_smooth)
      return {cells[cell].begin(), cells[cell].end()};
    constexpr size_t stencil = 11; // Cells. An odd number, so that the cell itself is in the middle.
    const size_t used = std::min(stencil, cells.size()),
                 first = std::min(cell - std::min(cell, used / 2), cells.size() - used);
    std::vector<size_t> points{cells[first].front()};
    for (size_t k = first; k < first + used; ++k)
      points.push_back(cells[k].back());
    return points;
  }

  StoredJet jet_at(const Point &place) const override {
    const auto cell = cell_at(place[0]);
    if (!cell)
      return {not_a_number, not_a_number};
    const auto points = points_for(*cell);
    Vector nodes(points.size());
    std::ranges::transform(points, nodes.begin(), [&](size_t point) { return frame.points.x[point]; });
    StoredJet sum{};
    for (size_t k = 0; k < nodes.size(); ++k) {
      const auto [value, slope] = cardinal(nodes, nodes.size(), k, place[0]);
      sum = {sum[0] + value * frame.values[points[k]], sum[1] + slope * frame.values[points[k]]};
    }
    return sum;
  }

  double slack;
  std::vector<Cell> cells; // From left to right.
};

class InPlane final : public StoredField {
public:
  InPlane(StoredFrame stored, const std::string &second_axis, double reach_of_others)
      : StoredField(std::move(stored)) {
    coordinates = {"x", second_axis};
    bases.reserve(frame.cells.size());
    for (const auto &[shape, points] : frame.cells) {
      const StoredBasis &basis = bases.emplace_back(shape);
      for (size_t first = 0; first < points.size(); first += basis.nodes.size())
        cells.push_back({&basis, &points[first], 0});
    }
    constexpr double reach_of_rectangle = 1e-8;
    const double least_reach = fills_box() ? reach_of_rectangle : reach_of_others;
    for (auto &cell : cells) {
      const auto [lower, upper] = around_nodes(cell);
      const double width = std::min(upper[0] - lower[0], upper[1] - lower[1]);
      cell.reach = width > 0 ? std::clamp(frame.round_off / width, least_reach, reach_of_others) : 0;
    }
    locator = std::make_unique<PointLocator>(as_cells());
    if (frame.is_smooth)
      grid = PeriodicValues::of(frame.points, frame.values);
  }

  std::string span_of_axes() const override {
    return fmt::format("within x from {:.6g} to {:.6g} and {} from {:.6g} to {:.6g}", box.lower[0],
                       box.upper[0], coordinates[1], box.lower[1], box.upper[1]);
  }

private:
  struct Cell {
    const StoredBasis *basis;
    const size_t *points;
    double reach; // Beyond itself, as a share of its size.
  };

  bool fills_box() const {
    double total = 0;
    for (const auto &cell : cells) {
      const auto &rim = cell.basis->rim;
      double area = 0;
      for (size_t k = 0; k < rim.size(); ++k) {
        const Point a = frame.points[cell.points[rim[k]]],
                    b = frame.points[cell.points[rim[(k + 1) % rim.size()]]];
        area += (b[1] - a[1]) * ((a[0] + b[0]) / 2 - box.lower[0]);
      }
      total += std::abs(area);
    }
    constexpr double round_off = 1e-9; // Of a sum over many cells.
    return total > (1 - round_off) * (box.upper[0] - box.lower[0]) * (box.upper[1] - box.lower[1]);
  }

  Bounds around_nodes(const Cell &cell) const {
    Bounds all;
    for (size_t node = 0; node < cell.basis->nodes.size(); ++node)
      all.include(frame.points[cell.points[node]]);
    return all;
  }

  // The position less `origin`, and the field, with their derivatives in the reference cell.
  std::array<StoredJet, 3> jets_in(const Cell &cell, const Point &unit, const Point &origin) const {
    StoredJet x{}, y{}, u{};
    const std::vector<StoredJet> &shapes = (*cell.basis)(unit);
    for (size_t node = 0; node < cell.basis->nodes.size(); ++node) {
      const size_t point = cell.points[node];
      const StoredJet &weights = shapes[node];
      for (size_t k = 0; k < 3; ++k) {
        x[k] += weights[k] * (frame.points.x[point] - origin[0]);
        y[k] += weights[k] * (frame.points.y[point] - origin[1]);
        u[k] += weights[k] * frame.values[point];
      }
    }
    return {x, y, u};
  }

  size_t count() const override { return cells.size(); }
  bool is_triangle(size_t cell) const override { return cells[cell].basis->is_triangle; }
  double reach(size_t cell) const override { return cells[cell].reach; }
  Bounds bounds(size_t cell) const override { return around_nodes(cells[cell]).widened(reach(cell)); }

  std::optional<Point> reference_point(size_t cell, const Point &place) const override {
    constexpr int most_passes = 20;    // Newton's method takes a few, unless the place is far outside.
    constexpr double last_step = 1e-8; // It leaves an error of its square.
    Point unit{0.4, 0.4};              // Inside a triangle too.
    for (int pass = 0; pass < most_passes; ++pass) {
      const auto [x, y, u] = jets_in(cells[cell], unit, place);
      const double area = x[1] * y[2] - x[2] * y[1];
      const Point step{(x[2] * y[0] - y[2] * x[0]) / area, (y[1] * x[0] - x[1] * y[0]) / area};
      unit = {unit[0] + step[0], unit[1] + step[1]};
      if (max_norm(step) < last_step)
        return unit;
    }
    return {};
  }

  StoredJet jet_at(const Point &place) const override {
    const auto found = locator->nearest_to(place);
    if (!found)
      return {not_a_number, not_a_number, not_a_number};
    if (grid)
      return grid->jet_at(place);
    const auto [x, y, u] = jets_in(cells[found->cell], found->unit, place);
    const double area = x[1] * y[2] - x[2] * y[1];
    return {u[0], (u[1] * y[2] - u[2] * y[1]) / area, (u[2] * x[1] - u[1] * x[2]) / area};
  }

  std::vector<StoredBasis> bases;
  std::optional<PeriodicValues> grid;
  std::vector<Cell> cells;
};

} // namespace

std::shared_ptr<Lookup> field_of(StoredFrame frame, const std::string &second_axis, double reach) {
  if (frame.cells.begin()->first.corners == 2)
    return std::make_shared<OnLine>(std::move(frame));
  return std::make_shared<InPlane>(std::move(frame), second_axis, reach);
}

} // namespace galerkit
