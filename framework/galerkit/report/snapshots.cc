#include <galerkit/report/snapshots.h>

#include <galerkit/output/frames.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

constexpr size_t most_points = 1200, most_times = 250, most_films = 4;

} // namespace

Snapshots::Snapshots(Fields shown, bool mesh_adapts) : names(drawn_names(shown)), fields(std::move(shown)) {
  for (const auto &field : fields)
    is_derived.resize(is_derived.size() + drawn_names({field}).size(), field->is_derived);
  if (fields.front()->region().dimension == 2)
    return;
  if (const Region &region = fields.front()->region(); mesh_adapts) {
    for (size_t k = 0; k < most_points; ++k)
      x.push_back(std::lerp(region.lower[0], region.upper[0], to_real(k) / (most_points - 1)));
    kept_points.resize(most_points);
    show(fields);
    return;
  }
  // An odd stride does not turn a saw-tooth into a smooth curve.
  const Vector &all = fields.front()->canvas().points.x;
  for (size_t point = 0; point + 1 < all.size(); point += (all.size() + most_points - 1) / most_points | 1U)
    kept_points.push_back(point);
  kept_points.push_back(all.size() - 1);
  for (const size_t point : kept_points)
    x.push_back(all[point]);
}

void Snapshots::show(Fields shown) {
  fields = std::move(shown);
  const Vector &all = fields.front()->canvas().points.x;
  for (size_t i = 0; i < x.size(); ++i)
    kept_points[i] = std::min<size_t>(std::ranges::lower_bound(all, x[i]) - all.begin(), all.size() - 1);
}

void Snapshots::record(double time) {
  if (x.empty() || (!times.empty() && times.back() == time))
    return;
  if (times.size() == most_times) {
    for (size_t k = 1; 2 * k < most_times; ++k) {
      times[k] = times[2 * k];
      curves[k].swap(curves[2 * k]);
    }
    times.resize(most_times / 2);
    curves.resize(most_times / 2);
  }
  times.push_back(time);
  Vector &row = curves.emplace_back();
  for (const auto &array : drawn_arrays(fields))
    std::ranges::copy(curve_of(array.values), std::back_inserter(row));
}

Vector Snapshots::curve_of(const Vector &values) const {
  const Vector &all = fields.front()->canvas().points.x;
  Vector curve(x.size());
  for (size_t i = 0; i < x.size(); ++i) {
    const size_t right = kept_points[i], left = right > 0 && all[right] > x[i] ? right - 1 : right;
    curve[i] = left == right
                   ? values[right]
                   : std::lerp(values[left], values[right], (x[i] - all[left]) / (all[right] - all[left]));
  }
  return curve;
}

std::vector<Film> Snapshots::surface_films() const {
  const Region region{2, {x.front(), times.front()}, {x.back(), times.back()}, {"x", "t"}};
  const Painter painter(surface(), region);
  std::vector<Film> films;
  for (const auto &array : surface_arrays())
    if (films.size() < most_films)
      films.push_back(
          {names[films.size()].second + " over x and t",
           region,
           {painter.paint(array.values)},
           names[films.size()].second,
           subject_of(films.size()),
           fmt::format("It joins {} stored times, and misses whatever is faster.", times.size())});
  return films;
}

Subject Snapshots::subject_of(size_t array) const {
  return is_derived.at(array) ? Subject::derived_field : Subject::solved_field;
}

void Snapshots::exchange(State &state) {
  state("run.sketch.times", times);
  state("run.sketch.curves", curves);
}

Canvas Snapshots::surface() const {
  Canvas canvas{.points = {}, .corners = 4, .pieces = {}};
  const auto width = static_cast<std::int32_t>(x.size());
  for (size_t row = 0; row < times.size(); ++row)
    for (size_t i = 0; i < x.size(); ++i) {
      if (const auto point = static_cast<std::int32_t>(canvas.points.size()); row > 0 && i > 0)
        canvas.pieces.insert(canvas.pieces.end(), {point - width - 1, point - width, point, point - 1});
      canvas.points.add({x[i], times[row]});
    }
  return canvas;
}

Arrays Snapshots::surface_arrays() const {
  Arrays arrays;
  for (size_t k = 0; k < names.size(); ++k) {
    arrays.push_back({names[k].first, {}});
    for (const auto &row : curves)
      std::copy_n(&row[k * x.size()], x.size(), std::back_inserter(arrays.back().values));
  }
  return arrays;
}

std::string Snapshots::surface_file() const {
  return VtuWriter(surface(), true).piece(surface_arrays(), times.back());
}

} // namespace galerkit
