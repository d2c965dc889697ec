#include <galerkit/branch/diagram_plots.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

using Style = Plot::Curve::Style;

void add_point(const Diagram::Row &row, size_t result, Plot::Curve &curve) {
  curve.x.push_back(row.parameter);
  curve.y.push_back(row.results[result]);
}

Plot plot_of(const Diagram &diagram, size_t result) {
  const std::string &name = diagram.result_names[result];
  Plot plot{fmt::format("{} against {}", name, diagram.parameter), diagram.parameter, name, {}};
  Names in_legend;
  for (const auto &branch : diagram.branches())
    for (size_t k = 1; k < branch.size(); ++k) {
      const Diagram::Row &from = diagram.rows[branch[k - 1]], &to = diagram.rows[branch[k]];
      // A special point ends a stable part and an unstable one alike.
      const bool is_unstable = from.kind.has_value() == to.kind.has_value()
                                   ? from.unstable + to.unstable > 0
                                   : (from.kind ? to : from).unstable > 0;
      if (const Style style = is_unstable ? Style::dashed : Style::line;
          k == 1 || plot.curves.back().style != style) {
        const std::string label = !diagram.has_stability ? "solutions" : is_unstable ? "unstable" : "stable";
        plot.curves.push_back({.label = contains(in_legend, label) ? "" : label,
                               .x = {},
                               .y = {},
                               .style = style,
                               .colour = 0});
        in_legend.push_back(label);
        add_point(from, result, plot.curves.back());
      }
      add_point(to, result, plot.curves.back());
    }
  std::map<SpecialPoint::Kind, Plot::Curve> marks;
  for (const auto &special : diagram.specials) {
    const Plot::Curve none{.label = replaced(name_of(special.kind), "_", " "),
                           .x = {},
                           .y = {},
                           .style = Style::dots,
                           .colour = 1 + static_cast<size_t>(special.kind)};
    add_point(diagram.rows[special.row], result, marks.try_emplace(special.kind, none).first->second);
  }
  for (const auto &mark : marks)
    plot.curves.push_back(mark.second);
  return plot;
}

} // namespace

void add_diagram(const Diagram &diagram, Report &report) {
  constexpr size_t most_plots = 6;
  constexpr double round_off = 1e-9;
  std::vector<size_t> shown;
  for (size_t k = 0; k < diagram.result_names.size() && shown.size() < most_plots; ++k) {
    const std::string &name = diagram.result_names[k];
    Vector values;
    for (const auto &row : diagram.rows)
      values.push_back(row.results[k]);
    const auto [least, most] = min_and_max(values);
    if (most - least > round_off * max_norm(values) && !name.starts_with("error_") &&
        !(name.starts_with("probe") && (name.ends_with("_x") || name.ends_with("_y"))))
      shown.push_back(k);
  }
  for (const size_t k : shown.empty() ? std::vector<size_t>{0} : shown)
    report.add(plot_of(diagram, k));
}

} // namespace galerkit
