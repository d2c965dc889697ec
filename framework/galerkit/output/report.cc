#include <galerkit/output/report.h>

#include <galerkit/base/errors.h>
#include <galerkit/input/text_file.h>
#include <galerkit/output/json.h>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

namespace galerkit {
namespace {

// Five digits of the range are more than a plot can show, and keep the file small.
Vector rounded(Vector values) {
  const auto [least, most] = min_and_max(values);
  const double hidden = std::log10(max_norm(values) / (most - least));
  const int digits = 5 + (hidden > 0 && hidden < 12 ? static_cast<int>(hidden) : 0);
  for (double &value : values) {
    const std::string text = fmt::format("{:.{}g}", value, digits);
    std::from_chars(text.data(), text.data() + text.size(), value);
  }
  return values;
}

// Safe inside an HTML script.
std::string for_script(const Json &json) { return replaced(json_text(json), "<", "\\u003c"); }

// Keeps the lowest and the highest point of each run of rows, and doubles the runs as they pile up.
class Envelope {
public:
  void add(const Point &point) {
    if (count++ % run_length == 0)
      runs.push_back({point, point});
    merge(runs.back(), {point, point});
    if (count == 1)
      first = point;
    last = point;
    if (count == 400 * run_length) {
      for (size_t k = 0; k < 200; ++k)
        merge(runs[k] = runs[2 * k], runs[2 * k + 1]);
      runs.resize(200);
      run_length *= 2;
    }
  }

  Plot plot(const std::string &name) const {
    std::vector<Point> points{first, last};
    for (const auto &run : runs)
      points.insert(points.end(), run.begin(), run.end());
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end()), points.end());
    // What is constant but for round-off is shown as its change.
    const bool is_flat = std::ranges::all_of(points, [&](const Point &point) {
      return std::abs(point[1] - first[1]) < 1e-4 * std::abs(first[1]);
    });
    Plot result{is_flat ? fmt::format("{}: change from {:.12g}", name, first[1]) : name,
                "t",
                is_flat ? "change" : name,
                {{name, {}, {}}}};
    for (const auto &[time, value] : points) {
      result.curves[0].x.push_back(time);
      result.curves[0].y.push_back(value - (is_flat ? first[1] : 0));
    }
    return result;
  }

private:
  using Extremes = std::array<Point, 2>;
  static void merge(Extremes &run, const Extremes &other) {
    run = {other[0][1] < run[0][1] ? other[0] : run[0], other[1][1] > run[1][1] ? other[1] : run[1]};
  }

  std::vector<Extremes> runs;
  Point first{}, last{};
  size_t count = 0, run_length = 1;
};

std::string asset(const std::filesystem::path &file) {
  try {
    return read_bytes(file, 1U << 24U);
  } catch (const InputError &error) {
    throw OutputError(
        fmt::format("cannot make the report: {}; build or install Galerkit again", error.what()));
  }
}

} // namespace

Report::Report(std::string heading, const Summary &summary) : title(std::move(heading)) {
  Names notes = summary.warnings;
  for (auto &note : notes)
    note.insert(0, "Warning: ");
  if (summary.status != "completed")
    notes.insert(notes.begin(), fmt::format("Status: {}. {}", summary.status, summary.message));
  items.push_back(for_script({{"kind", "notes"}, {"lines", notes}}));
}

void Report::add(const Plot &plot) {
  Json curves = Json::array();
  for (const auto &curve : plot.curves)
    curves.push_back({{"label", curve.label}, {"x", rounded(curve.x)}, {"y", rounded(curve.y)}});
  items.push_back(for_script({{"kind", "plot"},
                              {"title", plot.title},
                              {"axes", Names{plot.x_label, plot.y_label}},
                              {"logarithmic", plot.logarithmic},
                              {"curves", curves}}));
}

void Report::add(const Raster &raster) {
  std::string shades; // 0 is outside the domain.
  const double range = raster.most > raster.least ? raster.most - raster.least : 1;
  for (const double value : raster.values)
    shades += static_cast<char>(
        std::isnan(value) ? 0 : 1 + std::lround(254 * std::clamp((value - raster.least) / range, 0.0, 1.0)));
  const Region &box = raster.region;
  items.push_back(for_script({{"kind", "map"},
                              {"title", raster.name},
                              {"axes", box.axes},
                              {"lower", box.lower},
                              {"upper", box.upper},
                              {"range", Point{raster.least, raster.least + range}},
                              {"width", raster.width},
                              {"height", raster.height},
                              {"shades", base64(shades)}}));
}

void Report::add(const Snapshots &snapshots) {
  const size_t n = snapshots.x.size(), shown = std::min<size_t>(snapshots.times.size(), 5);
  for (size_t k = 0; k < snapshots.names.size(); ++k) {
    Plot plot{snapshots.names[k], "x", snapshots.names[k], {}};
    for (size_t i = 0; i < shown; ++i) {
      const size_t row = i * (snapshots.times.size() - 1) / std::max<size_t>(shown - 1, 1);
      const double *values = &snapshots.curves[row][k * n];
      plot.curves.push_back(
          {fmt::format("t = {:.4g}", snapshots.times[row]), snapshots.x, Vector(values, values + n)});
    }
    if (shown > 0)
      add(plot);
    if (k < snapshots.rasters.size())
      add(snapshots.rasters[k]);
  }
}

void Report::add_history(const std::filesystem::path &file) {
  constexpr size_t most_columns = 14;
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  const Names names = split(line, ',');
  std::vector<Envelope> columns(std::min(names.size(), most_columns));
  while (std::getline(stream, line)) {
    const char *at = line.data(), *end = at + line.size();
    double time = 0, value = 0;
    for (size_t k = 0; k < columns.size() && at < end; ++k) {
      at = std::from_chars(at, end, k == 1 ? time : value).ptr + 1;
      if (k > 1)
        columns[k].add({time, value});
    }
  }
  for (size_t k = 2; k < columns.size(); ++k)
    if (names[k] != "iterations")
      add(columns[k].plot(names[k]));
}

void Report::add_table(const std::string &caption, const std::vector<Names> &rows) {
  items.push_back(for_script({{"kind", "table"}, {"title", caption}, {"rows", rows}}));
}

void Report::add_text(const std::string &caption, const std::string &text) {
  items.push_back(for_script({{"kind", "text"}, {"title", caption}, {"text", text}}));
}

std::string Report::html(const std::filesystem::path &assets) const {
  const std::string scripts = fmt::format("<script>{}</script>\n<script>{}\nshow({}, [\n{}]);</script>",
                                          asset(assets / "chart.min.js"), asset(assets / "report.js"),
                                          for_script(title), joined(items, ",\n"));
  return replaced(asset(assets / "page.html"), "<!-- scripts -->", scripts);
}

} // namespace galerkit
