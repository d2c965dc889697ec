#include "study/convergence.h"

#include "case/constants.h"

#include "case/samples.h"
#include <galerkit/output/estimates.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit::runner {
namespace {

// The p for which errors C h^p at three sizes give two differences in this ratio.
double order_from_differences(double ratio, const std::array<double, 3> &h) {
  const auto model = [&](double p) {
    return std::abs((std::pow(h[0] / h[1], p) - 1) / (1 - std::pow(h[2] / h[1], p)));
  };
  const bool refines = h[0] > h[1];
  if ((h[0] - h[1]) * (h[1] - h[2]) <= 0)
    return not_a_number;
  // The bracket is lopsided, so that its middle is not p = 0, where the model is 0/0. A result at either end
  // means that no order fits.
  constexpr double lowest = -100.1, highest = 100, near_end = 99;
  constexpr int halvings = 60; // Down to round-off.
  double low = lowest, high = highest;
  for (int halving = 0; halving < halvings; ++halving)
    ((model((low + high) / 2) < ratio) == refines ? low : high) = (low + high) / 2;
  return std::abs(low) < near_end ? low : not_a_number;
}

} // namespace

std::optional<double> StudyRow::find(const std::string &name) const { return value_of(results, name); }

void Convergence::find_sizes(StudyRow &row, Case &finished) {
  const Region region = finished.problem->fields().front()->region();
  size_names.clear();
  shortest_axis = region.dimension == 1 ? region.length(0) : std::min(region.length(0), region.length(1));
  const auto add_size = [&](const std::string &name, double value) {
    size_names.push_back(name);
    row.sizes.push_back(value);
  };
  // A constant stands for the keys that use it.
  Names keys;
  for (const auto &variation : variations)
    for (const auto &entry : finished.parameters.all())
      if (folded(entry.key) == folded(variation.key) ||
          (finished.parameters.constants().contains(variation.key) && mentions(entry.text, variation.key) &&
           (entry.study_sizes || entry.key == "Time/Step")))
        keys.push_back(folded(entry.key));
  for (const auto &key : keys) {
    if (const auto &sizes = finished.parameters.find(key)->study_sizes) {
      for (const auto &[name, value] : sizes(region))
        add_size(name, value);
    } else if (key == "time/step" || key == "time/tolerance") {
      const double mean = finished.run.end / row.find("steps").value_or(1);
      add_size(finished.run.tolerance > 0 ? "mean dt" : "dt", mean);
      constexpr double nearly_even = 0.99; // Among many steps, one short one does not show in the order.
      if (finished.run.tolerance == 0 && mean < nearly_even * finished.run.step)
        warn("uneven",
             fmt::format(
                 "Time/Step = {:.6g} does not divide Time/End, so the order is rough; choose steps that do",
                 finished.run.step));
    } else if (key.starts_with("mesh/")) {
      add_size(region.dimension == 2 ? "1 / sqrt(unknowns)" : "1 / unknowns",
               std::pow(finished.problem->unknowns(), -1 / to_real(region.dimension)));
    }
  }
}

void Convergence::compare_fields(StudyRow &row, const Fields &fields) {
  const Region &region = fields.front()->region();
  if (points.size() == 0)
    points = sample_points(region);
  for (const auto &field : fields) {
    if (!field->exact.empty() || field->is_estimate || field->is_derived)
      continue;
    const Vector samples = sampled(*field, points);
    Vector difference = std::exchange(last_samples[field->name], samples);
    if (difference.size() != samples.size())
      continue;
    add_scaled(difference, -1, samples);
    std::erase_if(difference, [](double value) { return std::isnan(value); }); // Outside the domain.
    const double box = region.length(0) * (region.dimension == 2 ? region.length(1) : 1);
    row.results.push_back({"difference_l2." + field->name,
                           std::sqrt(dot(difference, difference) * box / to_real(points.size()))});
  }
}

void Convergence::compare_eigenvalues(StudyRow &row) const {
  const auto last =
      std::find_if(rows.rbegin(), rows.rend(), [](const StudyRow &other) { return other.failure.empty(); });
  for (size_t k = 1; last != rows.rend(); ++k) {
    const std::string name = fmt::format("eigenvalue{}", k);
    const auto change = [&](const char *part) {
      return row.find(name + part).value_or(not_a_number) - last->find(name + part).value_or(not_a_number);
    };
    const double difference = std::hypot(change(".real"), change(".imag"));
    if (std::isnan(difference))
      return;
    row.results.push_back({"difference." + name, difference});
  }
}

std::optional<size_t> Convergence::measure() const {
  for (size_t k = 0; k < size_names.size(); ++k) {
    Vector seen;
    for (const auto &row : rows)
      if (row.failure.empty())
        seen.push_back(row.sizes[k]);
    if (std::ranges::min(seen) < std::ranges::max(seen))
      return k;
  }
  return {};
}

void Convergence::add_orders() {
  const auto k = measure();
  std::vector<const StudyRow *> before;
  for (size_t i = rows.size() - 1; i-- > 0;)
    if (rows[i].failure.empty())
      before.push_back(&rows[i]);
  StudyRow &row = rows.back();
  for (size_t i = 0, count = row.results.size(); k && i < count; ++i) {
    const auto [name, error] = row.results[i];
    const auto earlier = before[0]->find(name);
    if (!is_error(name) || !earlier)
      continue;
    const double ratio = *earlier / error, h = row.sizes[*k], last_h = before[0]->sizes[*k];
    const double order = name.starts_with("error_")
                             ? std::log(ratio) / std::log(last_h / h)
                             : order_from_differences(ratio, {before.at(1)->sizes[*k], last_h, h});
    if (std::isfinite(order) && std::isnormal(ratio))
      row.results.push_back({"rate." + name, order});
  }
}

Vector numbers_in(const Names &values, const Constants &constants) {
  Vector numbers;
  for (const auto &value : values)
    try {
      numbers.push_back(parse_number(value, constants));
    } catch (const InputError &) {
      numbers.push_back(not_a_number);
    }
  return numbers;
}

void Convergence::add(StudyRow row, Case &finished) {
  row.numbers = numbers_in(row.values, finished.parameters.constants());
  find_sizes(row, finished);
  if (!size_names.empty()) {
    compare_eigenvalues(row);
    // A mode has no sign of its own, and a multiple one no direction.
    if (!row.find("eigenvalue1.real") || row.find("unstable"))
      compare_fields(row, finished.problem->fields());
  }
  rows.push_back(std::move(row));
  add_orders();
}

} // namespace galerkit::runner
