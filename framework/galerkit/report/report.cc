#include <galerkit/report/report.h>

#include <galerkit/base/errors.h>
#include <galerkit/input/text_file.h>
#include <galerkit/output/json.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace galerkit {
namespace {

Vector rounded(Vector values) {
  const int digits = digits_to_show(values);
  for (double &value : values) {
    const std::string text = fmt::format("{:.{}g}", value, digits);
    std::from_chars(text.data(), text.data() + text.size(), value);
  }
  return values;
}

const char *name_of(Subject subject) {
  return std::array{"other", "solved", "derived"}.at(static_cast<size_t>(subject));
}

// Safe inside an HTML script.
std::string for_script(const Json &json) { return replaced(json_text(json), "<", "\\u003c"); }

std::string asset(const std::filesystem::path &file) {
  constexpr size_t largest_asset = 1U << 24U; // Far above any that is installed.
  try {
    return read_bytes(file, largest_asset);
  } catch (const InputError &error) {
    throw OutputError(
        fmt::format("cannot make the report: {}; build or install Galerkit again", error.what()));
  }
}

} // namespace

int digits_to_show(ConstView values) {
  constexpr int of_range = 5, most_hidden = 12; // Together all 17 that a double has.
  const auto [least, most] = min_and_max(values);
  const double hidden = std::log10(max_norm(values) / (most - least));
  return of_range + (hidden > 0 ? static_cast<int>(std::min<double>(hidden, most_hidden)) : 0);
}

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
    curves.push_back(
        {{"label", curve.label},
         {"x", rounded(curve.x)},
         {"y", rounded(curve.y)},
         {"style", std::array{"line", "dashed", "dots", "guide"}.at(static_cast<size_t>(curve.style))},
         {"colour", curve.colour.value_or(curves.size())}});
  std::vector<Vector> in_time(plot.in_time.size());
  std::ranges::transform(plot.in_time, in_time.begin(), rounded);
  items.push_back(for_script({{"kind", "plot"},
                              {"title", plot.title},
                              {"axes", Names{plot.x_label, plot.y_label}},
                              {"logarithmic", plot.logarithmic},
                              {"marksPoints", plot.marks_points},
                              {"subject", name_of(plot.subject)},
                              {"times", rounded(plot.times)},
                              {"inTime", in_time},
                              {"curves", curves}}));
}

void Report::add(const Film &film) {
  Json pictures = Json::array();
  Vector times(film.pictures.size());
  std::ranges::transform(film.pictures, times.begin(), &Picture::time);
  for (const auto &[time, range, extremes, png, arrows] : film.pictures)
    pictures.push_back(
        {{"range", range}, {"extremes", extremes}, {"png", base64(png)}, {"arrows", rounded(arrows)}});
  if (!pictures.empty())
    items.push_back(for_script({{"kind", "film"},
                                {"title", film.title.empty() ? "The mesh" : film.title},
                                {"isMesh", film.title.empty()},
                                {"quantity", film.quantity},
                                {"remark", film.remark},
                                {"times", rounded(times)},
                                {"subject", name_of(film.subject)},
                                {"axes", film.region.axes},
                                {"lower", film.region.lower},
                                {"upper", film.region.upper},
                                {"pictures", pictures}}));
}

void Report::add_links(const std::string &caption, const std::vector<Names> &links) {
  items.push_back(for_script({{"kind", "links"}, {"title", caption}, {"links", links}}));
}

void Report::add_results(const std::string &caption, const std::vector<Names> &rows) {
  items.push_back(for_script({{"kind", "results"}, {"title", caption}, {"rows", rows}}));
}

void Report::add_table(const std::string &caption, const std::vector<Names> &rows) {
  items.push_back(for_script({{"kind", "table"}, {"title", caption}, {"rows", rows}}));
}

void Report::add_heading(const std::string &text) {
  items.push_back(for_script({{"kind", "heading"}, {"title", text}}));
}

void Report::add_text(const std::string &caption, const std::string &text) {
  items.push_back(for_script({{"kind", "text"}, {"title", caption}, {"text", text}}));
}

std::string Report::html(const std::filesystem::path &assets) const {
  std::string code;
  for (const auto *script : {"axes.js", "figure.js", "curves.js", "pictures.js", "report.js"})
    code += asset(assets / script);
  const std::string scripts =
      fmt::format("<script>{}\nshow({}, [\n{}]);</script>", code, for_script(title), joined(items, ",\n"));
  return replaced(asset(assets / "page.html"), "<!-- scripts -->", scripts);
}

} // namespace galerkit
