#include <galerkit/report/plots.h>

#include <galerkit/output/frames.h>
#include <galerkit/output/results.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <fstream>

namespace galerkit {
namespace {

constexpr size_t most_curves = 5, most_numbers = 12, most_probes = 14;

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
    constexpr size_t most_runs = 400; // About as many as a plot can show.
    if (count == most_runs * run_length) {
      for (size_t k = 0; k < most_runs / 2; ++k)
        merge(runs[k] = runs[2 * k], runs[2 * k + 1]);
      runs.resize(most_runs / 2);
      run_length *= 2;
    }
  }

  Plot::Curve curve(const std::string &label) const {
    std::vector<Point> points{first, last};
    for (const auto &run : runs)
      points.insert(points.end(), run.begin(), run.end());
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end()), points.end());
    Plot::Curve result{label, {}, {}};
    for (const auto &[time, value] : points) {
      result.x.push_back(time);
      result.y.push_back(value);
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

// What is constant but for round-off is shown as its change.
Plot plot_in_time(Plot::Curve curve) {
  constexpr double invisible = 1e-4; // As a share of the value.
  const double first = curve.y.front();
  const std::string name = curve.label;
  if (std::ranges::any_of(
          curve.y, [&](double value) { return !(std::abs(value - first) < invisible * std::abs(first)); }))
    return {name, "t", name, {curve}};
  for (double &value : curve.y)
    value -= first;
  return {fmt::format("{}: change from {:.12g}", name, first), "t", "change", {curve}};
}

// As many as leave the report small.
void add_times(const Snapshots &snapshots, size_t array, Plot &plot) {
  constexpr size_t most_values = 150'000;
  const size_t n = snapshots.x.size(), last = snapshots.times.size() - 1;
  const size_t stride = last * n * snapshots.names.size() / most_values + 1;
  for (size_t row = 0; row < last + stride; row += stride) {
    const double *values = &snapshots.curves[std::min(row, last)][array * n];
    plot.times.push_back(snapshots.times[std::min(row, last)]);
    plot.in_time.emplace_back(values, values + n);
  }
}

// Between the nodes too, where it is largest.
Plot::Curve error_curve(const Field &field, const Vector &x, double time) {
  constexpr size_t least_points = 1200;
  const size_t parts = std::max<size_t>(least_points / x.size(), 2);
  Points points;
  for (size_t k = 0; k <= (x.size() - 1) * parts; ++k)
    points.add({k % parts == 0
                    ? x[k / parts]
                    : std::lerp(x[k / parts], x[k / parts + 1], to_real(k % parts) / to_real(parts)),
                0});
  const Sampler sampler = field.sampler(points);
  return {"", points.x, value_or_modulus(field, [&](size_t component) {
            Vector errors = Tabulator(field.exact[component], field.region()).with_limits(points, time);
            for (size_t k = 0; const Sample &sample : sampler(component)) {
              errors[k] = sample[0] - errors[k];
              ++k;
            }
            return errors;
          })};
}

} // namespace

std::string place_of_probe(const Region &region, const Vector &probe) {
  return region.describe({probe.front(), probe.back()});
}

void add_curves(const Snapshots &snapshots, const Fields &fields, double time, Report &report) {
  const size_t n = snapshots.x.size(), shown = std::min(snapshots.times.size(), most_curves);
  const auto films = shown > 1 ? snapshots.surface_films() : std::vector<Film>();
  for (size_t k = 0; shown > 0 && k < snapshots.names.size(); ++k) {
    Plot plot{snapshots.names[k].second, "x", snapshots.names[k].second, {}};
    for (size_t i = 0; i < shown; ++i) {
      const size_t row = i * (snapshots.times.size() - 1) / std::max<size_t>(shown - 1, 1);
      const double *values = &snapshots.curves[row][k * n];
      plot.curves.push_back(
          {shown > 1 ? fmt::format("t = {:.{}g}", snapshots.times[row], digits_to_show(snapshots.times)) : "",
           snapshots.x, Vector(values, values + n)});
    }
    plot.subject = snapshots.subject_of(k);
    if (shown > 1)
      add_times(snapshots, k, plot);
    report.add(plot);
    if (k < films.size())
      report.add(films[k]);
  }
  for (const auto &field : fields)
    if (const std::string title = error_title(*field); shown > 0 && !field->exact.empty())
      report.add(Plot{title + (time > 0 ? fmt::format(" at t = {:.10g}", snapshots.times.back()) : ""),
                      "x",
                      title,
                      {error_curve(*field, snapshots.x, time)},
                      false,
                      false,
                      Subject::derived_field});
}

void add_states(const Fields &fields, const Names &labels, const std::function<void(size_t)> &show,
                Report &report) {
  constexpr size_t most_states = 7, most_pictures = 14; // There are seven colours.
  const size_t count = std::min(labels.size(), most_states);
  Snapshots snapshots(fields);
  for (size_t k = 0; k < count; ++k) {
    show(k);
    snapshots.record(to_real(k));
    Movie movie(fields, false, Movie::Errors::left_out);
    movie.record_last(0, 0, drawn_arrays(fields));
    for (size_t i = 0; i < std::min({movie.films.size(), snapshots.names.size(), most_pictures / count});
         ++i) {
      movie.films[i].title += " of " + labels[k];
      report.add(movie.films[i]);
    }
  }
  const size_t n = snapshots.x.size();
  for (size_t i = 0; n > 0 && i < snapshots.names.size(); ++i) {
    Plot plot{snapshots.names[i].second + (count == 1 ? " of " + labels[0] : ""),
              "x",
              snapshots.names[i].second,
              {}};
    for (size_t k = 0; k < count; ++k) {
      const double *values = &snapshots.curves[k][i * n];
      plot.curves.push_back({labels[k], snapshots.x, Vector(values, values + n)});
    }
    plot.subject = snapshots.subject_of(i);
    report.add(plot);
  }
}

void add_cuts(const Field &field, Report &report) {
  constexpr size_t samples = 401;
  const Region &region = field.region();
  const auto at = [&](size_t axis, double share) {
    return std::lerp(region.lower[axis], region.upper[axis], share);
  };
  for (const size_t along : {0, 1}) {
    const std::string title = shown_title(field, field.name);
    Plot plot{fmt::format("{} at fixed {}", title, region.axes[1 - along]), region.axes[along], title, {}};
    Points points;
    for (size_t k = 0; k < most_curves; ++k) {
      // The walls show little, but the first and the last time show what leaves.
      const double fixed =
          at(1 - along, along == 0 ? to_real(k) / (most_curves - 1) : to_real(k + 1) / (most_curves + 1));
      auto &curve = plot.curves.emplace_back(
          Plot::Curve{fmt::format("{} = {:.4g}", region.axes[1 - along], fixed), {}, {}});
      for (size_t i = 0; i < samples; ++i) {
        const double place = curve.x.emplace_back(at(along, to_real(i) / (samples - 1)));
        points.add(along == 0 ? Point{place, fixed} : Point{fixed, place});
      }
    }
    const Vector values = shown_values_at(field, points);
    for (size_t k = 0; k < values.size(); ++k)
      plot.curves[k / samples].y.push_back(values[k]);
    report.add(plot);
  }
}

void add_history(const std::filesystem::path &file, const Fields &fields, const std::vector<Vector> &probes,
                 Report &report) {
  std::ifstream stream(file);
  std::string line;
  std::getline(stream, line);
  const Names names = split(line, ',');
  std::vector<Envelope> columns(names.size());
  while (std::getline(stream, line)) {
    const char *at = line.data(), *end = at + line.size();
    double time = 0, value = 0;
    for (size_t k = 0; k < columns.size() && at < end; ++k) {
      at = std::from_chars(at, end, k == 1 ? time : value).ptr + 1;
      if (k > 1)
        columns[k].add({time, value});
    }
  }
  for (size_t k = 2; k < std::min(names.size(), 2 + most_numbers) && !names[k].starts_with("probe1."); ++k)
    if (names[k] != "iterations")
      report.add(plot_in_time(columns[k].curve(names[k])));
  for (const auto &field : fields) {
    const std::string title = shown_title(*field, field->name);
    Plot plot{
        title + (probes.size() == 1 ? " at " + place_of_probe(field->region(), probes[0]) : " at the probes"),
        "t",
        title,
        {}};
    for (size_t k = 0; k < std::min(probes.size(), most_probes); ++k)
      if (const auto name = std::ranges::find(names, fmt::format("probe{}.{}", k + 1, field->name));
          name != names.end())
        plot.curves.push_back(
            columns[name - names.begin()].curve(place_of_probe(field->region(), probes[k])));
    if (!plot.curves.empty())
      report.add(plot);
  }
}

} // namespace galerkit
