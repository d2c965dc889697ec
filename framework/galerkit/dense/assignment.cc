// The Hungarian method, after Kuhn, "The Hungarian method for the assignment problem".
#include <galerkit/dense/assignment.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

class Hungarian {
public:
  explicit Hungarian(const std::vector<Vector> &given)
      : weights(given), n(given.empty() ? 0 : given[0].size()), owners(n) {}

  /// False if the rows cannot all have a column.
  bool add(size_t row) {
    for (;;) {
      is_contested.assign(n, false);
      double least_gap = infinity;
      rivals.clear();
      if (finds_column(row))
        return true;
      for (const size_t rival : rivals)
        for (size_t column = 0; column < n; ++column)
          least_gap = is_contested[column] ? least_gap : std::min(least_gap, gap(rival, column));
      if (!std::isfinite(least_gap))
        return false;
      for (size_t column = 0; column < n; ++column)
        shifts[column] -= is_contested[column] ? least_gap : 0;
    }
  }

  Assignment result() const {
    Assignment found{std::vector<size_t>(weights.size()), shifts};
    for (size_t column = 0; column < n; ++column)
      if (const auto &owner = owners[column])
        found.columns[*owner] = column;
    return found;
  }

private:
  // How far a weight is below the largest one of its row.
  double gap(size_t row, size_t column) const {
    double largest = -infinity;
    for (size_t other = 0; other < n; ++other)
      largest = std::max(largest, weights[row][other] + shifts[other]);
    return largest - weights[row][column] - shifts[column];
  }

  // Among its largest weights, if need be by moving an owner on to another of its own.
  bool finds_column(size_t row) {
    rivals.push_back(row);
    for (size_t column = 0; column < n; ++column) {
      if (is_contested[column] || gap(row, column) != 0)
        continue;
      is_contested[column] = true;
      if (auto &owner = owners[column]; !owner || finds_column(*owner)) {
        owner = row;
        return true;
      }
    }
    return false;
  }

  const std::vector<Vector> &weights;
  size_t n;
  Vector shifts = Vector(n);
  std::vector<std::optional<size_t>> owners;
  std::vector<size_t> rivals;
  std::vector<bool> is_contested;
};

} // namespace

std::optional<Assignment> best_assignment(const std::vector<Vector> &weights) {
  Hungarian method(weights);
  for (size_t row = 0; row < weights.size(); ++row)
    if (!method.add(row))
      return {};
  return method.result();
}

} // namespace galerkit
