#include <galerkit/data/table.h>

#include <galerkit/base/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

class Table final : public Lookup {
public:
  Table(const Columns &columns, const std::string &file) {
    const size_t rows = columns.lines.size();
    std::vector<size_t> places(rows);
    double count = 1;
    for (size_t k = 0; k < columns.coordinates.size(); ++k) {
      Vector axis = columns.numbers[k];
      std::ranges::sort(axis);
      axis.erase(std::unique(axis.begin(), axis.end()), axis.end());
      if (axis.size() == 1)
        continue; // A note of when or where the values were taken.
      for (size_t row = 0; row < rows; ++row)
        places[row] = places[row] * axis.size() +
                      (std::ranges::lower_bound(axis, columns.numbers[k][row]) - axis.begin());
      count *= to_real(axis.size());
      coordinates.push_back(columns.coordinates[k]);
      axes.push_back(std::move(axis));
    }
    if (axes.empty())
      throw InputError(file + ": the table needs rows at two places or more");
    const auto refuse_gaps = [&] {
      throw InputError(fmt::format("{}: the {} rows do not fill a grid in {}, which has {} points; give a "
                                   "row for each, or rename a column that is no coordinate",
                                   file, rows, joined(coordinates, " and "), count));
    };
    if (count > to_real(rows))
      refuse_gaps();
    values.assign(static_cast<size_t>(count), not_a_number);
    for (size_t row = 0; row < rows; ++row) {
      double &value = values[places[row]];
      if (!std::isnan(value) && value != columns.numbers.back()[row])
        throw InputError(fmt::format("{}:{}: an earlier row has the same {} and another value; remove one",
                                     file, columns.lines[row], joined(coordinates, " and ")));
      value = columns.numbers.back()[row];
    }
    if (std::isinf(max_norm(values)))
      refuse_gaps();
    extremes = min_and_max(values);
  }

  double at(const Place &place, const std::array<size_t, 3> &orders) const override {
    return along(0, 0, place, orders);
  }

  Interval range(const Ranges &box) const override {
    const Vector &axis = axes[0];
    const size_t first = interval_of(axis, box[0].low), last = interval_of(axis, box[0].high) + 2;
    if (axes.size() > 1 || last - first > 2000)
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
  static size_t interval_of(const Vector &axis, double x) {
    return std::upper_bound(axis.begin() + 1, axis.end() - 1, x) - axis.begin() - 1;
  }

  double along(size_t k, size_t index, const Place &place, const std::array<size_t, 3> &orders) const {
    if (k == axes.size())
      return values[index];
    const Vector &axis = axes[k];
    const double slack = 1e-9 * (axis.back() - axis.front());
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
