// report.html: one file that needs no network. The content goes in as JSON, and report.js lays it out with
// Chart.js.
#pragma once

#include <galerkit/output/snapshots.h>
#include <galerkit/output/summary.h>

#include <filesystem>

namespace galerkit {

struct Plot {
  struct Curve {
    std::string label;
    Vector x, y;
  };
  std::string title, x_label, y_label;
  std::vector<Curve> curves;
  bool logarithmic = false; ///< On both axes, with marked points.
};

class Report {
public:
  Report() = default;
  /// Opens with the status and the warnings.
  Report(std::string heading, const Summary &summary);

  void add(const Report &other) { items.insert(items.end(), other.items.begin(), other.items.end()); }
  void add(const Plot &plot);
  void add(const Snapshots &snapshots);
  /// A plot for each column of history.csv, thinned so that no extreme is lost.
  void add_history(const std::filesystem::path &file);
  /// The first row is the head.
  void add_table(const std::string &caption, const std::vector<Names> &rows);
  void add_text(const std::string &caption, const std::string &text);

  /// `assets` is the folder with page.html, report.js and chart.min.js.
  std::string html(const std::filesystem::path &assets) const;

private:
  void add(const Raster &raster);

  std::string title;
  Names items;
};

} // namespace galerkit
