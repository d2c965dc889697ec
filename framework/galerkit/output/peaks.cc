#include <galerkit/output/peaks.h>

#include <galerkit/base/parallel.h>
#include <galerkit/output/results.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

struct Summit {
  Point place, step;   // The second is to the farthest neighbour, along each axis.
  double height, hope; // How high the field may rise around it.
};

// The points of the canvas that are as high as their neighbours, and may have the highest value near them.
std::vector<Summit> summits_on(const Canvas &canvas, const Vector &heights, double highest) {
  std::vector<Summit> all;
  for (size_t point = 0; point < heights.size(); ++point)
    all.push_back({canvas.points[point], {}, heights[point], heights[point]});
  for (size_t k = 0; k < canvas.pieces.size(); ++k)
    for (size_t first = k - k % canvas.corners, other = first; other < first + canvas.corners; ++other) {
      Summit &own = all[canvas.pieces[k]];
      const Summit &beside = all[canvas.pieces[other]];
      own.hope = own.height >= beside.height && own.hope > -infinity
                     ? std::max(own.hope, 2 * own.height - beside.height)
                     : -infinity;
      for (const size_t axis : {0, 1})
        own.step[axis] = std::max(own.step[axis], std::abs(own.place[axis] - beside.place[axis]));
    }
  std::erase_if(all, [&](const Summit &summit) { return !(summit.hope >= highest); });
  return all;
}

// The highest few of each rank, on all.
std::vector<Summit> shared_summits(std::vector<Summit> own) {
  constexpr size_t most = 12, numbers = 5;
  std::ranges::stable_sort(own, std::greater(), &Summit::height);
  Vector sent;
  for (const Summit &summit : std::span(own).first(std::min(own.size(), most)))
    sent.insert(sent.end(),
                {summit.place[0], summit.place[1], summit.step[0], summit.step[1], summit.height});
  std::vector<Summit> all;
  for (const Vector &part : parallel::all_to_all(std::vector(parallel::size(), sent)))
    for (size_t k = 0; k < part.size(); k += numbers)
      all.push_back({{part[k], part[k + 1]}, {part[k + 2], part[k + 3]}, part[k + 4], 0});
  return all;
}

// Each summit moves to the highest point of a small grid round it, which then shrinks.
double climb(const Field &field, double sign, double highest) {
  constexpr size_t passes = 22; // The height is then right to 4^-22 of the drop to a neighbour.
  constexpr double shrink = 0.5;
  Vector heights = value_or_modulus(field, [&](size_t k) { return field.on_canvas(k); });
  scale_by(heights, sign);
  auto summits = shared_summits(summits_on(field.canvas(), heights, highest));
  const Vector along_x{0, -0.5, 0.5, -1, 1}, along_y = field.region().dimension == 2 ? along_x : Vector{0};
  for (size_t pass = 0; pass < passes && !summits.empty(); ++pass) {
    Points points;
    for (const Summit &summit : summits)
      for (const double x : along_x)
        for (const double y : along_y)
          points.add({summit.place[0] + x * summit.step[0], summit.place[1] + y * summit.step[1]});
    const Vector found = shown_values_at(field, points);
    for (size_t k = 0; k < found.size(); ++k)
      if (Summit &summit = summits[k / (along_x.size() * along_y.size())];
          std::isfinite(found[k]) && sign * found[k] > summit.height) {
        summit.height = sign * found[k];
        summit.place = points[k];
      }
    for (Summit &summit : summits) {
      scale_by(summit.step, shrink);
      highest = std::max(highest, summit.height);
    }
  }
  return highest;
}

} // namespace

Numbers with_true_extremes(Numbers results, const Fields &fields) {
  for (const auto &field : fields)
    for (const double sign : {-1, 1})
      if (const auto result =
              std::ranges::find(results, (sign < 0 ? "min." : "max.") + field->name, &NamedNumber::name);
          result != results.end() && !field->is_estimate)
        result->value = sign * climb(*field, sign, sign * result->value) + 0.0;
  return results;
}

} // namespace galerkit
