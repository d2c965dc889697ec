#include <galerkit/data/table.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// By this share of their size, two numbers that a program meant to be equal may differ.
constexpr double same_coordinate = 1e-10, same_value = 1e-12;

// In rising order. Each stands for those that exceed it by no more than that share of the largest.
Vector distinct(Vector numbers, double share) {
  std::ranges::sort(numbers);
  const double gap = share * max_norm(numbers);
  Vector kept;
  for (const double number : numbers)
    if (kept.empty() || number - kept.back() > gap)
      kept.push_back(number);
  return kept;
}

class Table final : public Lookup {
public:
  Table(const Columns &columns, const std::string &file) {
    const size_t rows = columns.lines.size();
    // Close coordinates may draw a jump, so they are joined only where the rows would not fill a grid.
    auto places = lay_out(columns, 0);
    if (grid_points() > to_real(rows))
      places = lay_out(columns, same_coordinate);
    if (axes.empty())
      throw InputError(file + ": the table needs rows at two places or more");
    if (grid_points() <= to_real(rows))
      fill(columns, places, file);
    if (values.empty() || std::isinf(max_norm(values)))
      throw InputError(
          fmt::format("{}: the {} rows do not fill a grid in {}, which has {} points; give a row "
                      "for each, rename a column that is no coordinate, or export the field with "
                      "its mesh as .vtu",
                      file, rows, joined(coordinates, " and "), grid_points()));
    extremes = min_and_max(values);
  }

  double at(const Place &place, const std::array<size_t, 3> &orders) const override {
    return along(0, 0, place, orders);
  }

  Interval range(const Ranges &box) const override {
    const Vector &axis = axes[0];
    const size_t first = interval_of(axis, box[0].low), last = interval_of(axis, box[0].high) + 2;
    constexpr size_t most_scanned = 2000; // Beyond, the extremes of the whole table are a cheaper bound.
    if (axes.size() > 1 || last - first > most_scanned)
      return {extremes[0], extremes[1]};
    const auto [least, most] = min_and_max(ConstView(values).subspan(first, last - first));
    return {least, most};
  }

  std::string extent() const override {
    Names parts;
    for (size_t k = 0; k < axes.size(); ++k)
      parts.push_back(fmt::format("for {} from {} to {}", coordinates[k], axes[k].front(), axes[k].back()));
    return joined(parts, " and ");
  }

private:
  // Makes the axes, and gives the place of each row among the values.
  std::vector<size_t> lay_out(const Columns &columns, double share) {
    axes.clear();
    coordinates.clear();
    std::vector<size_t> places(columns.lines.size());
    for (size_t k = 0; k < columns.coordinates.size(); ++k) {
      Vector axis = distinct(columns.numbers[k], share);
      if (axis.size() == 1)
        continue; // A note of when or where the values were taken.
      for (size_t row = 0; row < places.size(); ++row)
        places[row] = places[row] * axis.size() +
                      (std::ranges::upper_bound(axis, columns.numbers[k][row]) - axis.begin() - 1);
      coordinates.push_back(columns.coordinates[k]);
      axes.push_back(std::move(axis));
    }
    return places;
  }

  double grid_points() const {
    double count = 1;
    for (const auto &axis : axes)
      count *= to_real(axis.size());
    return count;
  }

  void fill(const Columns &columns, const std::vector<size_t> &places, const std::string &file) {
    const Vector &given = columns.numbers.back();
    values.assign(static_cast<size_t>(grid_points()), not_a_number);
    for (size_t row = 0; row < places.size(); ++row) {
      double &value = values[places[row]];
      if (std::abs(value - given[row]) > same_value * std::abs(value))
        throw InputError(fmt::format("{}:{}: an earlier row has the same {} and another value; remove one",
                                     file, columns.lines[row], joined(coordinates, " and ")));
      value = given[row];
    }
  }

  static size_t interval_of(const Vector &axis, double x) {
    return std::upper_bound(axis.begin() + 1, axis.end() - 1, x) - axis.begin() - 1;
  }

  double along(size_t k, size_t index, const Place &place, const std::array<size_t, 3> &orders) const {
    if (k == axes.size())
      return values[index];
    const Vector &axis = axes[k];
    constexpr double overhang = 1e-9; // Round-off may put a point on the boundary just outside the table.
    const double slack = overhang * (axis.back() - axis.front());
    if (!(place[k] >= axis.front() - slack && place[k] <= axis.back() + slack))
      return not_a_number;
    const size_t i = interval_of(axis, place[k]);
    const double low = along(k + 1, index * axis.size() + i, place, orders),
                 high = along(k + 1, index * axis.size() + i + 1, place, orders),
                 width = axis[i + 1] - axis[i];
    return orders[k] == 0   ? std::lerp(low, high, std::clamp((place[k] - axis[i]) / width, 0.0, 1.0))
           : orders[k] == 1 ? (high - low) / width
                            : 0;
  }

  std::vector<Vector> axes;
  Vector values; // The last axis runs fastest.
  Point extremes{};
};

} // namespace

std::shared_ptr<Lookup> table_of(const Columns &columns, const std::string &file) {
  return std::make_shared<Table>(columns, file);
}

} // namespace galerkit
