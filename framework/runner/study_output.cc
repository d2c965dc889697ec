#include "study_output.h"

#include <fmt/core.h>

#include <algorithm>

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
    table[i + 1].push_back(value                           ? fmt::format(fmt::runtime(format), *value)
                           : study.rows[i].failure.empty() ? ""
                                                           : "failed");
  }
}

// The errors with their orders, then what else changes from run to run, in tables that fit a terminal.
std::vector<Table> shown_tables(const Convergence &study) {
  Names names = result_names(study);
  std::erase_if(names, [&](const std::string &name) {
    const bool is_constant = std::ranges::all_of(
        study.rows, [&](const StudyRow &row) { return row.find(name) == study.rows[0].find(name); });
    return !is_error(name) && (is_constant || name == "unknowns" || name.starts_with("rate.") ||
                               name.starts_with("min.") || name.starts_with("max."));
  });
  std::stable_partition(names.begin(), names.end(), is_error);
  std::vector<Table> tables{key_columns(study)};
  add_column(tables[0], study, "unknowns", "unknowns", "{:.0f}");
  for (size_t k = 0; k < names.size(); ++k) {
    if (k > 0 && k % 3 == 0)
      tables.push_back(key_columns(study));
    add_column(tables.back(), study, names[k], names[k], is_error(names[k]) ? "{:.6e}" : "{:.10g}");
    if (is_error(names[k]) && study.measure())
      add_column(tables.back(), study, "order", "rate." + names[k], "{:.2f}");
  }
  return tables;
}

std::string explanation(const Convergence &study) {
  const auto k = study.measure();
  if (!k)
    return "No orders: no two completed runs differ in mesh, degree or steps.";
  const bool compares = std::ranges::any_of(
      result_names(study), [](const std::string &name) { return name.starts_with("difference_"); });
  return fmt::format(
      "Orders are with respect to {}.{}", study.size_names[*k],
      compares ? " Without Exact, they are estimated from the differences between successive runs." : "");
}

} // namespace

std::string study_text(const Convergence &study) {
  std::string text;
  for (const auto &table : shown_tables(study)) {
    std::vector<size_t> widths(table[0].size());
    for (const auto &row : table)
      for (size_t k = 0; k < row.size(); ++k)
        widths[k] = std::max(widths[k], row[k].size());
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
  table[0].emplace_back("status");
  for (size_t i = 0; i < study.rows.size(); ++i)
    table[i + 1].emplace_back(study.rows[i].failure.empty() ? "completed" : "failed");
  Names names = result_names(study);
  std::erase_if(names, [](const std::string &name) { return name.starts_with("rate."); });
  for (size_t k = 0; k < names.size(); ++k) {
    if (is_error(names[k]))
      names.push_back("rate." + names[k]);
    table[0].push_back(names[k]);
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

void add_study(const Convergence &study, Report &report) {
  const auto k = study.measure();
  Plot plot{explanation(study), k ? study.size_names[*k] : "run", "error", {}, true};
  for (const auto &name : result_names(study)) {
    if (!is_error(name))
      continue;
    auto &curve = plot.curves.emplace_back(Plot::Curve{name, {}, {}});
    for (size_t i = 0; i < study.rows.size(); ++i)
      if (const auto error = study.rows[i].find(name)) {
        curve.x.push_back(k ? study.rows[i].sizes[*k] : to_real(i + 1));
        curve.y.push_back(*error);
      }
  }
  if (!plot.curves.empty())
    report.add(plot);
  for (const auto &table : shown_tables(study))
    report.add_table("", table);
}

} // namespace galerkit::runner
