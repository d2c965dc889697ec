#include <galerkit/output/snapshots.h>

#include <galerkit/base/parallel.h>
#include <galerkit/output/frames.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

constexpr size_t most_points = 1200, most_times = 250, most_rasters = 4;
constexpr double pixels = 120'000;

// Corners are in pixels, with the value as the third coordinate.
void paint_triangle(const std::array<Sample, 3> &corners, Raster &raster, Vector &counts) {
  const auto &[a, b, c] = corners;
  const double area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
  const auto span = [&corners](size_t axis, size_t size) {
    const auto [low, high] = std::minmax({corners[0][axis], corners[1][axis], corners[2][axis]});
    return std::pair(static_cast<size_t>(std::max(low + 1 - 1e-9, 0.0)),
                     std::min(size, static_cast<size_t>(high + 1 + 1e-9)));
  };
  const auto [left, right] = span(0, raster.width);
  const auto [bottom, top] = span(1, raster.height);
  for (size_t j = bottom; j < top; ++j)
    for (size_t i = left; i < right; ++i) {
      const double x = to_real(i) - a[0], y = to_real(j) - a[1];
      const double to_b = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area,
                   to_c = (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area;
      if (std::min({to_b, to_c, 1 - to_b - to_c}) >= -1e-9) {
        raster.values[j * raster.width + i] += a[2] + to_b * (b[2] - a[2]) + to_c * (c[2] - a[2]);
        ++counts[j * raster.width + i];
      }
    }
}

} // namespace

Raster rasterize(const Canvas &canvas, const NamedArray &array, const Region &region) {
  const double shape = region.axes[1] == "t" ? 2 : std::clamp(region.length(0) / region.length(1), 0.25, 4.0);
  Raster raster{array.name,
                region,
                static_cast<size_t>(std::sqrt(pixels * shape)),
                static_cast<size_t>(std::sqrt(pixels / shape)),
                {}};
  raster.values.resize(raster.width * raster.height);
  Vector counts(raster.values.size());
  const Point scale{to_real(raster.width) / region.length(0), to_real(raster.height) / region.length(1)};
  const auto corner = [&](size_t k) {
    const size_t point = canvas.pieces[k];
    return Sample{(canvas.points.x[point] - region.lower[0]) * scale[0] - 0.5,
                  (canvas.points.y[point] - region.lower[1]) * scale[1] - 0.5, array.values[point]};
  };
  for (size_t first = 0; first < canvas.pieces.size(); first += canvas.corners)
    for (size_t k = first + 2; k < first + canvas.corners; ++k)
      paint_triangle({corner(first), corner(k - 1), corner(k)}, raster, counts);
  parallel::sum(raster.values);
  parallel::sum(counts);
  for (size_t pixel = 0; pixel < counts.size(); ++pixel)
    raster.values[pixel] = counts[pixel] > 0 ? raster.values[pixel] / counts[pixel] : not_a_number;
  raster.least = parallel::min(array.values.empty() ? infinity : std::ranges::min(array.values));
  raster.most = parallel::max(array.values.empty() ? -infinity : std::ranges::max(array.values));
  return raster;
}

Snapshots::Snapshots(Fields shown, bool mesh_adapts) : fields(std::move(shown)) {
  for (const auto &array : drawn_arrays(fields))
    names.push_back(array.name);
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
  const Vector &all = fields.front()->canvas().points.x;
  Vector &row = curves.emplace_back();
  for (const auto &array : drawn_arrays(fields))
    for (size_t i = 0; i < x.size(); ++i) {
      const size_t right = kept_points[i], left = right > 0 && all[right] > x[i] ? right - 1 : right;
      row.push_back(left == right ? array.values[right]
                                  : std::lerp(array.values[left], array.values[right],
                                              (x[i] - all[left]) / (all[right] - all[left])));
    }
}

void Snapshots::finish(double time) {
  record(time);
  Region region = fields.front()->region();
  if (region.dimension == 1 && times.size() < 2)
    return;
  const bool in_plane = region.dimension == 2;
  const Canvas over_time = in_plane ? Canvas() : surface();
  if (!in_plane)
    region = {2, {region.lower[0], times.front()}, {region.upper[0], times.back()}, {"x", "t"}};
  for (const auto &array : in_plane ? drawn_arrays(fields) : surface_arrays()) {
    if (rasters.size() == most_rasters)
      break;
    rasters.push_back(rasterize(in_plane ? fields.front()->canvas() : over_time, array, region));
    if (in_plane && time > 0)
      rasters.back().name += fmt::format(" at t = {:.6g}", time);
  }
}

void Snapshots::exchange(State &state) {
  state("run.sketch.times", times);
  state("run.sketch.curves", curves);
}

Canvas Snapshots::surface() const {
  Canvas canvas{{}, 4, {}};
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
    arrays.push_back({names[k], {}});
    for (const auto &row : curves)
      std::copy_n(&row[k * x.size()], x.size(), std::back_inserter(arrays.back().values));
  }
  return arrays;
}

std::string Snapshots::surface_file() const {
  return VtuWriter(surface(), true).piece(surface_arrays(), times.back());
}

} // namespace galerkit
