#include "commands.h"
#include "process/console.h"

#include <galerkit/data/stored_run.h>
#include <galerkit/data/vtu_reader.h>
#include <galerkit/input/text_file.h>
#include <galerkit/output/json.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit::runner {
namespace {

class Sampling {
public:
  explicit Sampling(const Options &given) : options(given), folder(options.argument) {
    if (std::error_code missing; !std::filesystem::exists(folder / "solution.pvd", missing))
      throw InputError(
          fmt::format("{} has no solution.pvd; {}", folder.string(),
                      std::filesystem::exists(folder / "study.csv", missing)
                          ? "name the output folder of a run, such as run-1 in this study"
                      : std::filesystem::exists(folder / "parameters.prm", missing)
                          ? "this run ended before it had a solution, and its summary.json says why"
                          : "name the output folder of a run"));
    if (!options.line.empty() && !options.grid.empty())
      throw InputError("give either --line or --grid");
    settings = read_parameter_file(folder / "parameters.prm");
    const Setting *constants = find_setting(settings, "Constants");
    parameters.read(constants != nullptr ? Settings{*constants} : Settings(), folder / "parameters.prm");
    times = stored_times(folder);
  }

  void print_table() {
    warn_unless_completed();
    const bool has_times = options.time == "all";
    for (bool is_first = true; const double time : has_times ? times : Vector{chosen_time()}) {
      const StoredFields fields(folder, time, find_setting(settings, "Equation/Exact") != nullptr);
      const Region &region = fields.region;
      if (region.is_space_time() && !options.time.empty())
        throw InputError(
            "--time: this run has t as its second axis; give it in --line, as in '0, 0.5; 1, 0.5'");
      Names head(region.axes.begin(), region.axes.begin() + static_cast<std::ptrdiff_t>(region.dimension));
      if (has_times)
        head.emplace_back("t");
      std::ranges::transform(fields.names, std::back_inserter(head), csv_escaped);
      print((std::exchange(is_first, false) ? joined(head, ",") + "\n" : "") +
            rows_of(fields, has_times ? Vector{time} : Vector()));
    }
  }

private:
  void warn_unless_completed() const {
    constexpr size_t largest_summary = 1U << 26U;
    std::error_code missing;
    const Json summary =
        std::filesystem::exists(folder / "summary.json", missing)
            ? Json::parse(read_bytes(folder / "summary.json", largest_summary), nullptr, false)
            : Json();
    if (!summary.is_object() || !summary.contains("status") || summary["status"] != "completed")
      warn("incomplete",
           fmt::format("this run has not completed, and its last frame is of t = {:.10g}", times.back()));
  }

  std::vector<Vector> rows_in(const std::string &option, const std::string &text) const {
    std::vector<Vector> rows;
    try {
      for (const auto &row : split(text, ';'))
        std::ranges::transform(
            split(row, ','), std::back_inserter(rows.emplace_back()),
            [&](const std::string &part) { return parse_number(part, parameters.constants()); });
    } catch (const InputError &error) {
      throw InputError(option + ": " + error.what());
    }
    return rows;
  }

  bool has_frames_in_time() const {
    return times.size() > 1 || !StoredFields(folder, times[0], false).region.is_space_time();
  }

  // Modes and the points of a branch are stored as times too, and there the first is the one to start with.
  double chosen_time() const {
    constexpr double same = 1e-4; // Of the distance to the next frame. The report shows five digits.
    std::error_code missing;
    if (options.time.empty() && times.size() > 1 &&
        !std::filesystem::exists(folder / "history.csv", missing)) {
      tell(fmt::format("This is frame {}. --time chooses another, up to {}.", times.front(), times.back()));
      return times.front();
    }
    if (options.time.empty() || !has_frames_in_time())
      return times.back();
    const auto rows = rows_in("--time", options.time);
    if (rows.size() != 1 || rows[0].size() != 1)
      throw InputError("--time: give one number, with a point for decimals, or all");
    Vector near = times;
    std::ranges::stable_sort(near, {}, [&](double time) { return std::abs(time - rows[0][0]); });
    if (std::abs(near[0] - rows[0][0]) <= (near.size() > 1 ? same * std::abs(near[1] - near[0]) : 0))
      return near[0];
    near.resize(std::min<size_t>(near.size(), 2));
    std::ranges::sort(near);
    throw InputError(
        fmt::format("--time: no frame is stored at {}; the nearest: {:.10g}. Take one of those, or run "
                    "again with an Output/Interval that leads there",
                    options.time, fmt::join(near, " and ")));
  }

  std::array<size_t, 2> counts_in(const std::string &option, const std::string &text, size_t most) const {
    constexpr double most_points = 1e8;
    const auto rows = rows_in(option, text.empty() ? "101" : text);
    const Vector &counts = rows[0];
    if (rows.size() != 1 || counts.size() > most ||
        counts.front() * (most == 2 ? counts.back() : 1) > most_points ||
        std::ranges::any_of(counts, [](double count) { return count < 1 || count != std::round(count); }))
      throw InputError(
          fmt::format("{}: expected a whole number{} that gives from 1 to {:.0g} points, but found {}",
                      option, most == 2 ? ", or one for each axis," : "", most_points, text));
    return {static_cast<size_t>(counts.front()), static_cast<size_t>(counts.back())};
  }

  Points places_in(const Region &region) const {
    const bool is_line = !options.line.empty(), is_plane = !is_line && region.dimension == 2;
    const std::string option = is_line ? "--line" : "--grid", &text = is_line ? options.line : options.grid;
    const bool gives_counts = !is_line && !text.empty() && split(text, ';').size() == 1;
    if (gives_counts && !options.points.empty())
      throw InputError(
          "--grid gives the numbers of points already; leave out --points, or give --grid two corners");
    const auto counts =
        counts_in(gives_counts ? option : "--points", gives_counts ? text : options.points, is_plane ? 2 : 1);
    std::array<Point, 2> ends{region.lower, region.upper};
    if (!text.empty() && !gives_counts) {
      const auto rows = rows_in(option, text);
      if (rows.size() != 2 || rows[0].size() != region.dimension || rows[1].size() != region.dimension ||
          (is_plane && (rows[0][0] == rows[1][0] || rows[0][1] == rows[1][1])))
        throw InputError(fmt::format("{}: expected {}, as in '{}', but found '{}'", option,
                                     is_plane ? "two opposite corners" : "both ends",
                                     region.dimension == 1 ? "0; 1" : "0, 0; 1, 0.5", text));
      for (const size_t k : {0, 1})
        std::ranges::copy(rows[k], ends[k].begin());
    }
    // This form puts 0.3 on the very number that is meant by it.
    const auto along = [&](size_t axis, size_t k, size_t count) {
      return k == 0 || ends[0][axis] == ends[1][axis] ? ends[0][axis]
             : k + 1 == count
                 ? ends[1][axis]
                 : (ends[0][axis] * to_real(count - 1 - k) + ends[1][axis] * to_real(k)) / to_real(count - 1);
    };
    Points places;
    for (size_t j = 0; j < (is_plane ? counts[1] : 1); ++j)
      for (size_t i = 0; i < counts[0]; ++i)
        places.add({along(0, i, counts[0]), is_plane ? along(1, j, counts[1]) : along(1, i, counts[0])});
    return places;
  }

  std::string rows_of(const StoredFields &fields, const Vector &time) const {
    const Region &region = fields.region;
    const Points places = places_in(region);
    std::string text;
    size_t outside = 0;
    for (size_t k = 0; k < places.size(); ++k) {
      Vector row{places.x[k], places.y[k]};
      row.resize(region.dimension);
      row.insert(row.end(), time.begin(), time.end());
      for (const double value : fields.at(places[k]))
        row.push_back(std::isnan(value) ? not_a_number : value); // Without a sign.
      outside += std::isnan(row[region.dimension + time.size()]) ? 1 : 0;
      text += fmt::format("{}\n", fmt::join(row, ","));
    }
    if (outside == places.size())
      throw InputError(fmt::format("all points lie outside the domain, which is within {} and {}",
                                   region.describe(region.lower), region.describe(region.upper)));
    if (outside > 0 && split(options.line + options.grid, ';').size() == 2)
      warn("outside", fmt::format("{} of the {} points lie outside the domain, and have nan for values",
                                  outside, places.size()));
    return text;
  }

  const Options &options;
  std::filesystem::path folder;
  Settings settings;
  Parameters parameters;
  Vector times;
};

} // namespace

int sample(const Options &options) {
  Sampling(options).print_table();
  return 0;
}

} // namespace galerkit::runner
