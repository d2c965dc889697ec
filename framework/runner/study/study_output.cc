#include "study/study_output.h"

#include <galerkit/output/distinct_names.h>
#include <galerkit/output/estimates.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit::runner {
namespace {

using Table = std::vector<Names>;

Names result_names(const Convergence &study) {
  Names names;
  for (const auto &row : study.rows)
    for (const auto &result : row.results)
      if (!contains(names, result.name))
        names.push_back(result.name);
  return names;
}

Table key_columns(const Convergence &study) {
  Table table{{}};
  for (const auto &variation : study.variations)
    table[0].push_back(variation.key);
  for (const auto &row : study.rows)
    table.push_back(row.values);
  return table;
}

void add_column(Table &table, const Convergence &study, const std::string &head, const std::string &name,
                const char *format) {
  table[0].push_back(head);
  for (size_t i = 0; i < study.rows.size(); ++i) {
    const auto value = study.rows[i].find(name);
    const auto estimate = study.rows[i].find(estimate_prefix + name);
    table[i + 1].push_back(value && estimate               ? with_estimate(*value, *estimate)
                           : value                         ? fmt::format(fmt::runtime(format), *value)
                           : study.rows[i].failure.empty() ? ""
                                                           : "failed");
  }
}

Vector values_over_runs(const Convergence &study, const std::string &name) {
  Vector seen;
  for (const auto &row : study.rows)
    if (const auto value = row.find(name))
      seen.push_back(*value);
  return seen;
}

// A slope on a line of symmetry changes by round-off alone.
double round_off_in(const Convergence &study, const std::string &name) {
  constexpr double share = 1e-9;
  const size_t dot = name.find('.');
  if (!name.starts_with("probe") || dot + 3 >= name.size() || name[name.size() - 2] != '_')
    return 0;
  const std::string field = name.substr(dot + 1, name.size() - dot - 3);
  return share *
         std::max(max_norm(values_over_runs(study, "min." + field)),
                  max_norm(values_over_runs(study, "max." + field))) /
         study.shortest_axis;
}

// The errors, then what else changes from run to run.
Names shown_names(const Convergence &study) {
  Names names = result_names(study);
  std::erase_if(names, [&](const std::string &name) {
    if (is_estimate_of_result(name))
      return true;
    const Vector seen = values_over_runs(study, name);
    const bool is_constant =
        seen.size() > 1 && std::ranges::max(seen) - std::ranges::min(seen) <= round_off_in(study, name);
    const bool is_extreme = name.starts_with("min.") || name.starts_with("max.");
    return !is_error(name) && (is_constant || name == "unknowns" || name.starts_with("rate.") ||
                               name.ends_with("iterations") || (is_extreme && study.measure()));
  });
  std::stable_partition(names.begin(), names.end(), is_error);
  return names;
}

// In tables that fit a terminal.
std::vector<Table> shown_tables(const Convergence &study) {
  constexpr size_t results_per_table = 3;
  const Names names = shown_names(study);
  std::vector<Table> tables{key_columns(study)};
  add_column(tables[0], study, "unknowns", "unknowns", "{:.0f}");
  for (size_t k = 0; k < names.size(); ++k) {
    if (k > 0 && k % results_per_table == 0)
      tables.push_back(key_columns(study));
    add_column(tables.back(), study, names[k], names[k], is_error(names[k]) ? "{:.6e}" : "{:.10g}");
    if (is_error(names[k]) && study.measure())
      add_column(tables.back(), study, "order", "rate." + names[k], "{:.2f}");
  }
  return tables;
}

// Only then does the difference from the run before say how large an error is.
bool is_in_order(const Convergence &study, size_t k) {
  Vector sizes;
  for (const auto &row : study.rows)
    if (row.failure.empty())
      sizes.push_back(row.sizes[k]);
  return std::ranges::is_sorted(sizes) || std::ranges::is_sorted(sizes, std::greater());
}

std::string explanation(const Convergence &study) {
  const auto k = study.measure();
  if (!k)
    return "No orders: no two completed runs differ in mesh, degree or steps.";
  const bool compares = std::ranges::any_of(
      result_names(study), [](const std::string &name) { return name.starts_with("difference"); });
  return fmt::format("Orders are with respect to {}.{}", study.size_names[*k],
                     !compares ? ""
                     : is_in_order(study, *k)
                         ? " Without Exact, they are estimated from the differences between successive runs."
                         : " Without Exact, they need the values in rising or falling order.");
}

Plot::Curve curve_of(const Convergence &study, const std::string &name,
                     const std::function<double(const StudyRow &)> &abscissa) {
  Plot::Curve curve{name, {}, {}};
  for (const auto &row : study.rows)
    if (const auto value = row.find(name)) {
      curve.x.push_back(abscissa(row));
      curve.y.push_back(*value);
    }
  return curve;
}

Plot::Curve sorted(const Plot::Curve &curve) {
  std::vector<Point> points;
  for (size_t k = 0; k < curve.x.size(); ++k)
    points.push_back({curve.x[k], curve.y[k]});
  std::ranges::stable_sort(points, {}, [](const Point &point) { return point[0]; });
  Plot::Curve result{curve.label, {}, {}};
  for (const auto &[x, y] : points) {
    result.x.push_back(x);
    result.y.push_back(y);
  }
  return result;
}

// With a line of each whole order that the last two runs come near, a little below the curve that shows it.
Plot convergence_plot(const Convergence &study, size_t k) {
  Plot plot{"Errors against " + study.size_names[k], study.size_names[k], "error", {}, true, true};
  constexpr double steepest_guide = 20; // Beyond, the error falls like no power.
  std::map<double, Plot::Curve> guides;
  for (const auto &name : result_names(study)) {
    if (!is_error(name) || (name.starts_with("difference") && !is_in_order(study, k)))
      continue;
    const auto &[label, h, error, style, colour] =
        plot.curves.emplace_back(curve_of(study, name, [&](const StudyRow &row) { return row.sizes[k]; }));
    const size_t n = h.size();
    if (const double order =
            n < 2 ? 0 : std::round(std::log(error[n - 2] / error[n - 1]) / std::log(h[n - 2] / h[n - 1]));
        order >= 1 && order <= steepest_guide)
      guides.emplace(order,
                     Plot::Curve{fmt::format("slope {}", order),
                                 {h[0], h[n - 1]},
                                 {error[n - 1] / 2 * std::pow(h[0] / h[n - 1], order), error[n - 1] / 2},
                                 Plot::Curve::Style::guide});
  }
  std::ranges::transform(plot.curves, plot.curves.begin(), sorted);
  for (const auto &guide : guides)
    plot.curves.push_back(guide.second);
  return plot;
}

// A curve for each stretch over which the parameter rises or falls. Joined, they would look like a fold.
std::vector<Plot::Curve> legs_of(const Plot::Curve &curve, const std::string &key) {
  std::vector<Plot::Curve> legs;
  for (size_t k = 1; k < curve.x.size(); ++k) {
    const std::string label = key + (curve.x[k] < curve.x[k - 1] ? " falling" : " rising");
    if (legs.empty() || legs.back().label != label)
      legs.push_back({label, {curve.x[k - 1]}, {curve.y[k - 1]}});
    legs.back().x.push_back(curve.x[k]);
    legs.back().y.push_back(curve.y[k]);
  }
  return legs.size() > 1 ? legs : std::vector{curve};
}

void add_sweep(const Convergence &study, bool is_continued, Report &report) {
  const bool is_numeric = std::ranges::all_of(
      study.rows, [](const StudyRow &row) { return !row.failure.empty() || !std::isnan(row.numbers[0]); });
  const std::string key = is_numeric ? study.variations[0].key : "run";
  Names names = shown_names(study);
  constexpr size_t most_plots = 12; // The table has the rest.
  names.resize(std::min<size_t>(names.size(), most_plots));
  for (const auto &name : names) {
    const Plot::Curve curve = curve_of(study, name, [&](const StudyRow &row) {
      return is_numeric ? row.numbers[0] : static_cast<double>(&row - study.rows.data() + 1);
    });
    report.add(Plot{fmt::format("{} against {}", name, key), key, name,
                    is_continued ? legs_of(curve, key) : std::vector{sorted(curve)}, false, true});
  }
}

} // namespace

std::string study_text(const Convergence &study) {
  std::string text;
  for (const auto &table : shown_tables(study)) {
    std::vector<size_t> widths(table[0].size());
    for (const auto &row : table)
      for (size_t k = 0; k < row.size(); ++k)
        widths[k] = std::max(widths[k], replaced(row[k], "±", " ").size());
    for (const auto &row : table) {
      Names cells;
      for (size_t k = 0; k < row.size(); ++k)
        cells.push_back(fmt::format("{:>{}}", row[k], widths[k]));
      text += joined(cells, "  ") + "\n";
    }
    text += "\n";
  }
  return text + explanation(study) + "\n";
}

std::string study_csv(const Convergence &study) {
  Table table = key_columns(study);
  DistinctNames distinct({"status"});
  for (auto &key : table[0])
    key = distinct(key);
  table[0].emplace_back("status");
  for (size_t i = 0; i < study.rows.size(); ++i)
    table[i + 1].emplace_back(study.rows[i].failure.empty() ? "completed" : "failed");
  Names names = result_names(study);
  std::erase_if(names, [](const std::string &name) { return name.starts_with("rate."); });
  for (size_t k = 0; k < names.size(); ++k) {
    if (is_error(names[k]))
      names.push_back("rate." + names[k]);
    table[0].push_back(distinct(names[k]));
    for (size_t i = 0; i < study.rows.size(); ++i) {
      const auto value = study.rows[i].find(names[k]);
      table[i + 1].push_back(value ? fmt::format("{}", *value) : "");
    }
  }
  std::string text;
  for (auto &row : table) {
    std::ranges::transform(row, row.begin(), csv_escaped);
    text += joined(row, ",") + "\n";
  }
  return text;
}

void add_study(const Convergence &study, bool is_continued, Report &report) {
  std::string title =
      study.measure() ? "Results. " + explanation(study) : "Results against " + study.variations[0].key;
  for (const auto &table : shown_tables(study))
    report.add_table(std::exchange(title, ""), table);
  if (const auto k = study.measure(); !k)
    add_sweep(study, is_continued, report);
  else if (const Plot plot = convergence_plot(study, *k); !plot.curves.empty())
    report.add(plot);
}

} // namespace galerkit::runner
