// report.html: one file that needs no network.
// The content goes in as JSON, and the scripts in share/report draw it.
#pragma once

#include <galerkit/output/summary.h>
#include <galerkit/report/movie.h>

#include <filesystem>

namespace galerkit {

struct Plot {
  struct Curve {
    std::string label; ///< If empty, it is not in the legend.
    Vector x, y;
    enum class Style { line, dashed, dots, guide }; ///< A guide is thin, grey and dashed.
    Style style = Style::line;
    std::optional<size_t> colour{}; ///< By default each curve has the next.
  };
  std::string title, x_label, y_label;
  std::vector<Curve> curves;
  bool logarithmic = false; ///< On both axes.
  bool marks_points = false;
  Subject subject = Subject::other;
  /// For the slider: at each of these times, the values at the x of the first curve.
  Vector times{};
  std::vector<Vector> in_time{};
};

/// Five digits of the range are more than a plot can show, and keep the file small.
int digits_to_show(ConstView values);

class Report {
public:
  Report() = default;
  /// Opens with the status and the warnings.
  Report(std::string heading, const Summary &summary);

  void add(const Report &other) { items.insert(items.end(), other.items.begin(), other.items.end()); }
  void add(const Plot &plot);
  void add(const Film &film);
  /// Names and values, in columns across the page.
  void add_results(const std::string &caption, const std::vector<Names> &rows);
  /// Each is a text, and a path from the report's folder.
  void add_links(const std::string &caption, const std::vector<Names> &links);
  /// The first row is the head.
  void add_table(const std::string &caption, const std::vector<Names> &rows);
  void add_heading(const std::string &text);
  void add_text(const std::string &caption, const std::string &text);

  /// `assets` is the folder with page.html and its scripts.
  std::string html(const std::filesystem::path &assets) const;

private:
  std::string title;
  Names items;
};

} // namespace galerkit
