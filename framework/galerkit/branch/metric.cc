#include <galerkit/branch/metric.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The slopes of Hermite elements have another unit, and follow the values.
template <class Visit> void for_each_value(const FieldLayout &layout, size_t field, const Visit &visit) {
  for (size_t node = 0; node < layout.space(field).owned; ++node)
    if (!layout.space(field).is_slope[node])
      visit(layout.offset(field) + node);
}

} // namespace

Vector Metric::sizes_of(const Vector &x) const {
  Vector sizes;
  for (size_t f = 0; f < scales.size(); ++f) {
    double square = 0;
    for_each_value(system.layout, f, [&](size_t i) { square += x[i] * x[i]; });
    sizes.push_back(std::sqrt(parallel::sum(square) / to_real(system.layout.space(f).global_size)));
  }
  return sizes;
}

void Metric::include_solution(const Vector &x) {
  constexpr double least_share = 1e-5; // Of a constant field. Round-off in it must not look like a way.
  const Vector sizes = sizes_of(x);
  for (size_t f = 0; f < scales.size(); ++f) {
    Point ends{infinity, -infinity};
    for_each_value(system.layout, f, [&](size_t i) {
      ends = {std::min(ends[0], x[i]), std::max(ends[1], x[i])};
    });
    const double variation = parallel::max(ends[1]) - parallel::min(ends[0]);
    scales[f] = std::max({scales[f], std::min(variation, sizes[f]), least_share * sizes[f]});
  }
}

void Metric::include_change(const Vector &change, double factor) {
  const Vector sizes = sizes_of(change);
  for (size_t f = 0; f < scales.size(); ++f)
    scales[f] = std::max(scales[f], factor * sizes[f]);
}

Vector Metric::row_of(const Vector &direction) const {
  constexpr double round_off = 1e-9; // A field that is so small beside another has no scale of its own.
  const double least = round_off * std::ranges::max(scales);
  Vector row(direction.size());
  for (size_t f = 0; f < scales.size(); ++f)
    if (const double scale = std::max(scales[f], least); scale > 0)
      for_each_value(system.layout, f,
                     [&, count = to_real(system.layout.space(f).global_size * scales.size())](size_t i) {
                       row[i] = direction[i] / scale / scale / count;
                     });
  system.dirichlet.clear_fixed(row);
  row.back() = direction.back() / (range * range);
  return row;
}

double Metric::product(ConstView row, ConstView x) {
  return parallel::sum(dot(row.first(row.size() - 1), x)) + row.back() * x.back();
}

double Metric::length(const Vector &change) const { return std::sqrt(product(row_of(change), change)); }

Vector Metric::normalized(Vector direction) const {
  scale_by(direction, 1 / length(direction));
  return direction;
}

double Metric::cosine(const Vector &a, const Vector &b) const {
  return product(row_of(a), b) / (length(a) * length(b));
}

} // namespace galerkit
