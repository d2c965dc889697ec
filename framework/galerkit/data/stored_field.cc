#include <galerkit/data/stored_field.h>

#include <galerkit/base/box_tree.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace galerkit {
namespace {

using Jet = std::array<double, 3>; // A value and its derivatives along two axes.

// The value and the slope at x of the polynomial that is 1 at nodes[own] and 0 at the first `count` others.
Point cardinal(ConstView nodes, size_t count, size_t own, double x) {
  Point result{1, 0};
  for (size_t k = 0; k < count; ++k)
    if (const double distance = nodes[own] - nodes[k]; k != own)
      result = {result[0] * (x - nodes[k]) / distance, (result[1] * (x - nodes[k]) + result[0]) / distance};
  return result;
}

// On [0, 1]. Newton's method finds the zeros of x P_n - P_(n-1) from Chebyshev's points.
Vector lobatto_points(size_t degree) {
  Vector points;
  for (size_t k = 0; k <= degree; ++k) {
    double x = -std::cos(std::acos(-1) * to_real(k) / to_real(degree));
    for (int pass = 0; pass < 30; ++pass) {
      double before = 1, P = x;
      for (size_t n = 2; n <= degree; ++n)
        before = std::exchange(P, (to_real(2 * n - 1) * x * P - to_real(n - 1) * before) / to_real(n));
      x -= (x * P - before) / (to_real(degree + 1) * P);
    }
    points.push_back((x + 1) / 2);
  }
  return points;
}

// It has no second derivatives.
class StoredField : public Lookup {
public:
  explicit StoredField(StoredFrame stored) : frame(std::move(stored)), extremes(min_and_max(frame.values)) {
    for (size_t k = 0; k < frame.values.size(); ++k)
      box.include(frame.canvas.points[k]);
  }

  double at(const Place &place, const std::array<size_t, 3> &orders) const final {
    if (orders[0] + orders[1] > 1)
      return not_a_number;
    return jet_at({place[0], place[1]})[orders[0] + 2 * orders[1]];
  }

  Interval range(const Ranges & /*box*/) const final { return {extremes[0], extremes[1]}; }

protected:
  virtual Jet jet_at(const Point &place) const = 0;

  StoredFrame frame;
  Point extremes;
  Bounds box;
};

class OnLine final : public StoredField {
public:
  explicit OnLine(StoredFrame stored) : StoredField(std::move(stored)) {
    coordinates = {"x"};
    std::vector<size_t> order(frame.canvas.pieces.size() / 2);
    for (size_t k = 0; k < order.size(); ++k)
      order[k] = 2 * k;
    std::ranges::stable_sort(order, {}, [&](size_t first) { return x_of(first); });
    starts = std::move(order);
  }

  std::string extent() const override {
    return fmt::format("for x from {} to {}", box.lower[0], box.upper[0]);
  }

private:
  double x_of(size_t corner) const { return frame.canvas.points.x[frame.canvas.pieces[corner]]; }

  Jet jet_at(const Point &place) const override {
    if (!box.widened(1e-9).holds({place[0], box.lower[1]}))
      return {not_a_number, not_a_number};
    const size_t after = std::ranges::upper_bound(starts, place[0], {},
                                                  [&](size_t first) { return x_of(first); }) -
                         starts.begin(),
                 piece = std::max<size_t>(after, 1) - 1, degree = frame.canvas.degree,
                 stride = degree > 1 ? 2 : 1;
    // The pieces of the cell, or for a smooth field some on either side.
    const size_t count = degree == 0 ? std::min<size_t>(11, starts.size()) : stride * degree,
                 first = degree == 0 ? std::min(piece - std::min(piece, count / 2), starts.size() - count)
                                     : piece / count * count;
    Vector nodes, values;
    for (size_t k = 0; k <= count; k += stride) {
      const size_t corner = k < count ? starts[first + k] : starts[first + k - 1] + 1;
      nodes.push_back(x_of(corner));
      values.push_back(frame.values[frame.canvas.pieces[corner]]);
    }
    Jet sum{};
    for (size_t k = 0; k < nodes.size(); ++k) {
      const auto [value, slope] = cardinal(nodes, nodes.size(), k, place[0]);
      sum = {sum[0] + value * values[k], sum[1] + slope * values[k]};
    }
    return sum;
  }

  std::vector<size_t> starts; // Of the pieces, from left to right.
};

class InPlane final : public StoredField {
public:
  InPlane(StoredFrame stored, const std::string &second_axis)
      : StoredField(std::move(stored)), degree(frame.canvas.degree), has_triangles(frame.canvas.corners == 3),
        nodes(lobatto_points(degree)) {
    coordinates = {"x", second_axis};
    const auto corners = pieces_of_cell(frame.canvas.corners, degree);
    per_cell = corners.size();
    for (size_t k = 0; k < per_cell; ++k)
      corner_of.emplace(corners[k], k);
    for (size_t k = 0; has_triangles && k <= degree; ++k)
      nodes[k] = to_real(k) / to_real(degree);

    const Canvas &canvas = frame.canvas;
    std::vector<Bounds> cells(canvas.pieces.size() / per_cell);
    double area = 0;
    for (size_t k = 0; k < canvas.pieces.size(); ++k) {
      const Point a = canvas.points[canvas.pieces[k]],
                  b = canvas.points[canvas.pieces[k - k % canvas.corners + (k + 1) % canvas.corners]];
      cells[k / per_cell].include(a);
      area += (b[1] - a[1]) * ((a[0] + b[0]) / 2 - box.lower[0]);
    }
    // Two meshes of one curved domain stick out of each other a little. Those of a rectangle do not.
    slack = area > (1 - 1e-9) * (box.upper[0] - box.lower[0]) * (box.upper[1] - box.lower[1]) ? 1e-8 : 0.15;
    for (auto &cell : cells)
      cell = cell.widened(slack);
    tree = BoxTree(cells);
  }

  std::string extent() const override {
    return fmt::format("on the mesh of that run, within x from {:.6g} to {:.6g} and {} from {:.6g} to {:.6g}",
                       box.lower[0], box.upper[0], coordinates[1], box.lower[1], box.upper[1]);
  }

private:
  Jet shape(size_t i, size_t j, const Point &unit) const {
    const auto factor = [&](size_t own, double x) {
      return cardinal(nodes, has_triangles ? own : degree + 1, own, x);
    };
    const Point a = factor(i, unit[0]), b = factor(j, unit[1]),
                c = has_triangles ? factor(degree - i - j, 1 - unit[0] - unit[1]) : Point{1, 0};
    return {a[0] * b[0] * c[0], (a[1] * c[0] - a[0] * c[1]) * b[0], (b[1] * c[0] - b[0] * c[1]) * a[0]};
  }

  // The jet of the field, and by how much the place lies outside the reference cell.
  std::pair<Jet, double> in_cell(size_t cell, const Point &place) const {
    Point unit{0.4, 0.4};
    for (int pass = 0; pass < 20; ++pass) {
      Jet x{}, y{}, u{};
      for (const auto &[node, corner] : corner_of) {
        const size_t point = frame.canvas.pieces[cell * per_cell + corner];
        const Jet weights = shape(node[0], node[1], unit);
        for (size_t k = 0; k < 3; ++k) {
          x[k] += weights[k] * (frame.canvas.points.x[point] - place[0]);
          y[k] += weights[k] * (frame.canvas.points.y[point] - place[1]);
          u[k] += weights[k] * frame.values[point];
        }
      }
      const double area = x[1] * y[2] - x[2] * y[1];
      const Point step{(x[2] * y[0] - y[2] * x[0]) / area, (y[1] * x[0] - x[1] * y[0]) / area};
      unit = {unit[0] + step[0], unit[1] + step[1]};
      if (max_norm(step) < 1e-8)
        return {{u[0] + u[1] * step[0] + u[2] * step[1], (u[1] * y[2] - u[2] * y[1]) / area,
                 (u[2] * x[1] - u[1] * x[2]) / area},
                std::max({-unit[0], -unit[1],
                          (has_triangles ? unit[0] + unit[1] : std::max(unit[0], unit[1])) - 1})};
    }
    return {{}, infinity};
  }

  Jet jet_at(const Point &place) const override {
    std::pair<Jet, double> best{{not_a_number, not_a_number, not_a_number}, slack};
    tree.around(place, [&](size_t cell) {
      if (const auto found = best.second > 1e-12 ? in_cell(cell, place) : best; found.second < best.second)
        best = found;
    });
    return best.first;
  }

  size_t degree, per_cell = 0;
  bool has_triangles;
  Vector nodes;
  std::map<std::array<size_t, 2>, size_t>
      corner_of; // For each point of a cell, one of the corners that it is.
  double slack = 0;
  BoxTree tree;
};

} // namespace

std::shared_ptr<Lookup> field_of(StoredFrame frame, const std::string &second_axis) {
  if (frame.canvas.corners == 2)
    return std::make_shared<OnLine>(std::move(frame));
  return std::make_shared<InPlane>(std::move(frame), second_axis);
}

} // namespace galerkit
