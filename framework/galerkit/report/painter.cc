#include <galerkit/base/packing.h>
#include <galerkit/data/stored_basis.h>
#include <galerkit/data/vtk_cells.h>
#include <galerkit/output/results.h>
#include <galerkit/report/painter.h>

#include <galerkit/base/parallel.h>
#include <galerkit/data/periodic_values.h>
#include <galerkit/input/text_file.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

std::string big_endian(size_t number) {
  return {static_cast<char>(number >> 24U), static_cast<char>(number >> 16U), static_cast<char>(number >> 8U),
          static_cast<char>(number)};
}

std::string png_of(const std::vector<std::uint8_t> &shades, size_t width) {
  if (!parallel::is_root())
    return {};
  std::string rows; // Each is stored as its difference from the one above, which packs well.
  rows.reserve(shades.size() + shades.size() / width);
  for (size_t k = 0; k < shades.size(); ++k) {
    if (k % width == 0)
      rows += '\2';
    rows += static_cast<char>(shades[k] - (k < width ? 0 : shades[k - width]));
  }
  std::string data = "IDAT";
  append_packed(data, rows, Packing::quick);
  const auto chunk = [](const std::string &content) {
    return big_endian(content.size() - 4) + content + big_endian(checksum_of(content));
  };
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR" + big_endian(width) + big_endian(shades.size() / width) + std::string{8, 0, 0, 0, 0}) +
         chunk(data) + chunk("IEND");
}

// Leaves out a hundredth of the picture at either end, if that much holds two thirds of the range.
Point range_to_show(const Vector &values, const Point &extremes) {
  constexpr size_t stride = 13; // A prime, so that the sample seldom lines up with the columns.
  constexpr size_t per_outlier = 100;
  constexpr double flat = 1e-6; // If the rest has so little of the range, the outliers are the picture.
  Vector sample;
  for (size_t k = 0; k < values.size(); k += stride)
    if (std::isfinite(values[k]))
      sample.push_back(values[k]);
  if (sample.size() < per_outlier)
    return extremes;
  const auto ranked = [&](size_t rank) {
    std::ranges::nth_element(sample, sample.begin() + static_cast<std::ptrdiff_t>(rank));
    return sample[rank];
  };
  const Point most{ranked(sample.size() / per_outlier),
                   ranked(sample.size() - 1 - sample.size() / per_outlier)};
  const double share = (most[1] - most[0]) / (extremes[1] - extremes[0]);
  return share < 1.0 / 3 && share > flat ? most : extremes;
}

} // namespace

Painter::Painter(const Canvas &canvas, const Region &region, double pixel_count)
    : corners_per_piece(canvas.corners),
      corners_per_cell(pieces_of_cell(canvas.corners, std::max<size_t>(canvas.degree, 1)).size()),
      pieces(canvas.pieces) {
  // Width over height. Space and time have no common unit, and a thin domain is stretched to be seen.
  constexpr double of_space_time = 1.5, tallest = 0.1, widest = 12.0;
  const double shape = region.is_space_time()
                           ? of_space_time
                           : std::clamp(region.length(0) / region.length(1), tallest, widest);
  width = static_cast<size_t>(std::sqrt(pixel_count * shape));
  height = static_cast<size_t>(std::sqrt(pixel_count / shape));
  pixels.resize(width * height);
  const Point scale{to_real(width) / region.length(0), to_real(height) / region.length(1)};
  const auto corner = [&](std::int32_t point) {
    return Point{(canvas.points.x[point] - region.lower[0]) * scale[0] - 0.5,
                 (region.upper[1] - canvas.points.y[point]) * scale[1] - 0.5};
  };

  for (size_t first = 0; first < canvas.pieces.size(); first += canvas.corners)
    for (size_t k = first + 2; k < first + canvas.corners; ++k) {
      const std::array points{canvas.pieces[first], canvas.pieces[k - 1], canvas.pieces[k]};
      cover({corner(points[0]), corner(points[1]), corner(points[2])},
            {points, {}, static_cast<std::int32_t>(k)});
    }
  for (const auto &pixel : pixels)
    ranks.push_back(pixel.corner >= 0 ? 1 : 0);
  parallel::sum(ranks);
}

void Painter::cover(const std::array<Point, 3> &corners, const Pixel &source) {
  constexpr double overlap = 1e-9; // So that round-off leaves no pixel on an edge to neither triangle.
  const auto &[a, b, c] = corners;
  const double area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
  const auto span = [&corners](size_t axis, size_t size) {
    const auto [low, high] = std::minmax({corners[0][axis], corners[1][axis], corners[2][axis]});
    return std::pair(static_cast<size_t>(std::max(low + 1 - overlap, 0.0)),
                     std::min(size, static_cast<size_t>(std::max(high + 1 + overlap, 0.0))));
  };
  const auto [left, right] = span(0, width);
  const auto [top, bottom] = span(1, height);
  for (size_t j = top; j < bottom; ++j)
    for (size_t i = left; i < right; ++i) {
      const double x = to_real(i) - a[0], y = to_real(j) - a[1];
      const double to_b = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area,
                   to_c = (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area;
      if (std::min({to_b, to_c, 1 - to_b - to_c}) >= -overlap)
        pixels[j * width + i] = {
            source.points, {static_cast<float>(to_b), static_cast<float>(to_c)}, source.corner};
    }
}

Vector Painter::over_ranks(Vector values) const {
  parallel::sum(values);
  for (size_t k = 0; k < values.size(); ++k)
    values[k] = ranks[k] > 0 ? values[k] / ranks[k] : not_a_number;
  return values;
}

Vector Painter::at_pixels(ConstView values) const {
  Vector shown(pixels.size());
  for (size_t k = 0; k < pixels.size(); ++k)
    if (const auto &[points, weights, corner] = pixels[k]; corner >= 0)
      shown[k] = values[points[0]] + weights[0] * (values[points[1]] - values[points[0]]) +
                 weights[1] * (values[points[2]] - values[points[0]]);
  return over_ranks(std::move(shown));
}

Vector Painter::arrows(ConstView along_x, ConstView along_y) const {
  constexpr double most_arrows = 350;
  const auto spacing = static_cast<size_t>(std::sqrt(to_real(pixels.size()) / most_arrows));
  const Vector u = at_pixels(along_x), v = at_pixels(along_y);
  Vector all;
  double longest = 0;
  for (size_t j = (height % spacing + spacing) / 2; j < height; j += spacing)
    for (size_t i = (width % spacing + spacing) / 2; i < width; i += spacing)
      if (const size_t k = j * width + i; std::isfinite(u[k] + v[k])) {
        all.insert(all.end(),
                   {(to_real(i) + 0.5) / to_real(width), (to_real(j) + 0.5) / to_real(height), u[k], v[k]});
        longest = std::max(longest, std::hypot(u[k], v[k]));
      }
  for (size_t k = 0; k < all.size(); k += 4)
    scale_by(View(all).subspan(k + 2, 2), longest > 0 ? 1 / longest : 0);
  return all;
}

std::vector<Vector> Painter::polynomials_at_pixels(const Canvas &canvas,
                                                   const std::vector<ConstView> &arrays) const {
  const VtkCell cell = cell_of_pieces(canvas.corners, canvas.degree);
  const StoredBasis basis(cell.shape);
  const auto nodes = pieces_of_cell(canvas.corners, canvas.degree);
  std::vector<Vector> shown(arrays.size(), Vector(pixels.size()));
  for (size_t k = 0; k < pixels.size(); ++k) {
    if (pixels[k].corner < 0)
      continue;
    const size_t last = pixels[k].corner % corners_per_cell, first_of_cell = pixels[k].corner - last;
    const Point a = basis.place_of(nodes[last - last % canvas.corners]), b = basis.place_of(nodes[last - 1]),
                c = basis.place_of(nodes[last]);
    const auto along = [&](size_t axis) {
      return a[axis] + pixels[k].weights[0] * (b[axis] - a[axis]) +
             pixels[k].weights[1] * (c[axis] - a[axis]);
    };
    const auto &shapes = basis({along(0), along(1)});
    for (size_t i = 0; i < arrays.size(); ++i)
      for (size_t node = 0; node < shapes.size(); ++node)
        shown[i][k] += shapes[node][0] * arrays[i][canvas.pieces[first_of_cell + cell.order[node]]];
  }
  return shown;
}

Vector Painter::waves_at_pixels(const Canvas &canvas, ConstView values) const {
  const auto of_all_ranks = [](ConstView own) {
    Vector all;
    for (const Vector &part :
         parallel::all_to_all(std::vector(parallel::size(), Vector(own.begin(), own.end()))))
      all.insert(all.end(), part.begin(), part.end());
    return all;
  };
  Points points;
  points.x = of_all_ranks(canvas.points.x);
  points.y = of_all_ranks(canvas.points.y);
  const auto grid = PeriodicValues::of(points, of_all_ranks(values));
  if (!grid)
    return at_pixels(values);
  const Vector x = at_pixels(canvas.points.x), y = at_pixels(canvas.points.y);
  Vector shown(pixels.size());
  for (size_t k = 0; k < shown.size(); ++k)
    shown[k] = std::isnan(x[k]) ? x[k] : grid->roughly_at({x[k], y[k]});
  return shown;
}

double Painter::drop_from(const Point &extremes, ConstView values) const {
  constexpr double near = 0.02;
  const auto share = [&](size_t k) {
    return (values[pieces[k]] - extremes[0]) / (extremes[1] - extremes[0]);
  };
  double drop = 0;
  for (size_t k = 0; k < pieces.size(); ++k)
    if (const size_t first = k - k % corners_per_piece; share(k) < near || share(k) > 1 - near)
      for (size_t other = first; other < first + corners_per_piece; ++other)
        drop = std::fmax(drop, std::abs(share(k) - share(other)));
  return parallel::max(drop);
}

bool Painter::fills_picture() const { return std::ranges::min(ranks) > 0; }

Picture Painter::paint(ConstView values) const { return picture_of(at_pixels(values), values); }

Picture Painter::paint_exactly(const Canvas &canvas, ConstView values) const {
  if (canvas.degree == 0)
    return picture_of(waves_at_pixels(canvas, values), values);
  return canvas.holds_polynomials ? picture_of(over_ranks(polynomials_at_pixels(canvas, {values})[0]), values)
                                  : paint(values);
}

Picture Painter::paint_error(const Field &field, double time, ConstView at_nodes) const {
  const Canvas &canvas = field.canvas();
  if (!canvas.holds_polynomials)
    return paint(at_nodes);
  const Vector errors = value_or_modulus(field, [&](size_t component) {
    auto found =
        polynomials_at_pixels(canvas, {canvas.points.x, canvas.points.y, field.on_canvas(component)});
    Points own;
    for (size_t k = 0; k < pixels.size(); ++k)
      if (pixels[k].corner >= 0)
        own.add({found[0][k], found[1][k]});
    const Vector exact = Tabulator(field.exact[component], field.region()).unchecked(own, time);
    for (size_t k = 0, next = 0; k < pixels.size(); ++k)
      found[2][k] -= pixels[k].corner >= 0 ? exact[next++] : 0;
    return over_ranks(std::move(found[2]));
  });
  return picture_of(errors, at_nodes);
}

Picture Painter::picture_of(const Vector &shown, ConstView on_canvas) const {
  Point extremes{infinity, -infinity};
  for (const ConstView values : {on_canvas, ConstView(shown)})
    for (const double value : values)
      if (std::isfinite(value))
        extremes = {std::min(extremes[0], value), std::max(extremes[1], value)};
  extremes = {parallel::min(extremes[0]), parallel::max(extremes[1])};
  if (extremes[0] > extremes[1])
    extremes = {};
  // A peak that the mesh resolves is the picture. One that falls by a fifth within a piece is a singularity.
  constexpr double unresolved = 0.2;
  Point range = range_to_show(shown, extremes);
  if (range != extremes && drop_from(extremes, on_canvas) < unresolved)
    range = extremes;
  constexpr double last_shade = 255; // The first is 1, and 0 is for no value.
  const double per_shade = range[1] > range[0] ? (range[1] - range[0]) / (last_shade - 1) : 1;
  std::vector<std::uint8_t> shades(shown.size());
  for (size_t k = 0; k < shown.size(); ++k)
    shades[k] =
        std::isfinite(shown[k])
            ? static_cast<std::uint8_t>(std::clamp(1.5 + (shown[k] - range[0]) / per_shade, 1.0, last_shade))
            : 0;
  return {0, range, extremes, png_of(shades, width)};
}

Picture Painter::paint_mesh() const {
  constexpr std::uint8_t dark = 60, light = 245;
  Vector cells(pixels.size());
  for (size_t k = 0; k < pixels.size(); ++k)
    cells[k] = pixels[k].corner < 0
                   ? 0
                   : to_real(pixels[k].corner / corners_per_cell * parallel::size() + parallel::rank());
  cells = over_ranks(std::move(cells));
  std::vector<std::uint8_t> shades(cells.size());
  for (size_t k = 0; k < cells.size(); ++k) {
    const bool is_edge = k < width || k % width == 0 || cells[k] != cells[k - 1] ||
                         cells[k] != cells[k - width] ||
                         (k + width < cells.size() && std::isnan(cells[k + 1] + cells[k + width]));
    shades[k] = std::isnan(cells[k]) ? 0 : is_edge ? dark : light;
  }
  return {0, {}, {}, png_of(shades, width)};
}

} // namespace galerkit
