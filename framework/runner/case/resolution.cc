#include "case/resolution.h"

#include <galerkit/base/parallel.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/formula/extremes.h>
#include <galerkit/formula/functions.h>
#include <galerkit/formula/jets.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/plugin/equation_data.h>
#include <galerkit/typed/language.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_set>

namespace galerkit::runner {
namespace {

constexpr size_t time_axis = 2;

// The largest parts of the formulas that depend on nothing but these variables.
Expressions parts_in(const Names &variables, const Formulas &formulas) {
  constexpr size_t most_parts = 200; // Each takes a search, so those nearest the top must do.
  Expressions roots(formulas.size());
  std::ranges::transform(formulas, roots.begin(), as_data);
  std::unordered_set<const Node *> data, seen;
  for (const Expression part : in_order(roots))
    if (is_plain_data(part, variables) && std::ranges::all_of(part->arguments, [&](Expression argument) {
          return data.contains(argument.get());
        }))
      data.insert(part.get());
  Expressions found, open = roots;
  for (size_t k = 0; k < open.size() && found.size() < most_parts; ++k)
    if (const Expression part = open[k]; !part->arguments.empty() && seen.insert(part.get()).second) {
      if (data.contains(part.get()))
        found.push_back(part);
      else
        open.insert(open.end(), part->arguments.begin(), part->arguments.end());
    }
  return found;
}

// The distances between the nodes around a place, or zeros outside the mesh.
Point node_spacing(const Field &field, const Place &place) {
  const Region &region = field.region();
  if (region.dimension == 1) {
    Vector nodes = field.nodes().x;
    nodes.insert(nodes.end(), {region.lower[0], region.upper[0]});
    const double x = std::clamp(place[0], region.lower[0], std::nextafter(region.upper[0], -infinity));
    Point around{-infinity, infinity};
    for (const double node : nodes)
      node <= x ? around[0] = std::max(around[0], node) : around[1] = std::min(around[1], node);
    return {around[1] - around[0], 0};
  }
  const Canvas &canvas = field.canvas();
  Point spacing{};
  for (size_t first = 0; first < canvas.pieces.size(); first += canvas.corners) {
    const auto extent = [&](const Vector &along, double at) {
      Point ends{infinity, -infinity};
      for (size_t k = first; k < first + canvas.corners; ++k)
        ends = {std::min(ends[0], along[canvas.pieces[k]]), std::max(ends[1], along[canvas.pieces[k]])};
      return ends[0] <= at && at <= ends[1] ? ends[1] - ends[0] : 0;
    };
    if (const double width = extent(canvas.points.x, place[0]); width > 0)
      if (const double height = extent(canvas.points.y, place[1]); height > 0)
        spacing = {std::max(spacing[0], width), std::max(spacing[1], height)};
  }
  return {parallel::max(spacing[0]), parallel::max(spacing[1])};
}

// A formula along one axis, within two spacings of a place.
class Section {
public:
  Section(Program &formula, Place centre, size_t axis, double between_nodes, const Interval &within)
      : spacing(between_nodes) {
    constexpr int per_spacing = 16;
    for (int k = -2 * per_spacing; k <= 2 * per_spacing; ++k)
      offsets.push_back(spacing * k / per_spacing);
    // Ever closer to the centre, where the peak is: from within the nearest of those to 1e-12 spacings.
    constexpr double per_halving = 4;
    constexpr int first_rung = 17, end_rung = 160;
    for (int k = first_rung; k < end_rung; ++k)
      offsets.insert(offsets.end(),
                     {spacing * std::exp2(-k / per_halving), -spacing * std::exp2(-k / per_halving)});
    std::ranges::sort(offsets);
    const double middle = centre[axis];
    std::erase_if(offsets, [&](double offset) {
      centre[axis] = middle + offset;
      const double value = formula({centre[0], centre[1], centre[2]});
      const bool counts = centre[axis] >= within.low && centre[axis] <= within.high && std::isfinite(value);
      if (counts)
        values.push_back(value);
      return !counts;
    });
    range = min_and_max(values);
  }

  double height() const { return range[1] - range[0]; }

  /// The integral of the excess over `base`, within a distance of the centre.
  double excess(double base, double distance = infinity) const {
    double sum = 0;
    for (size_t i = 1; i < offsets.size(); ++i)
      if (std::abs(offsets[i] + offsets[i - 1]) / 2 <= distance)
        sum += (offsets[i] - offsets[i - 1]) * ((values[i] + values[i - 1]) / 2 - base);
    return sum;
  }

  // Where a side of the box only grazes the mesh,
  // data from a file have values on too short a stretch to tell.
  bool is_spike() const {
    constexpr double nearly_all = 0.95; // Of its area, within the gap between two nodes.
    return !offsets.empty() && offsets.back() - offsets.front() > spacing &&
           excess(range[0], spacing / 2) > nearly_all * excess(range[0]);
  }

  // Nodes can follow one swing from each to the next, and so four here.
  bool oscillates() const {
    constexpr size_t most_swings = 5;    // One to spare.
    constexpr double least_swing = 0.25; // From the middle, as a share of the height. Ripples do not count.
    size_t swings = 0;
    double side = 0;
    for (const double value : values)
      if (const double from_middle = (value - range[0]) / height() - 0.5;
          std::abs(from_middle) > least_swing && from_middle * side <= 0) {
        swings += side != 0 ? 1 : 0;
        side = from_middle;
      }
    return swings > most_swings;
  }

  Point range{};

private:
  double spacing;
  Vector offsets, values;
};

class Inspection {
public:
  Inspection(const Field &on_field, const StepSettings &settings) : field(on_field), run(settings) {
    const Region &region = field.region();
    variables = {region.axes[0], region.axes[1], region.is_space_time() ? "" : "t"};
    whole = {{{region.lower[0], region.upper[0]}, {region.lower[1], region.upper[1]}, {0, run.end}}};
  }

  void inspect(const Parameter &entry) {
    for (const Expression part : parts_in(variables, entry.formulas))
      for (const auto &box : where_used(entry.key))
        for (const double sign : {1, -1})
          inspect(entry.key, sign * part, box);
  }

private:
  std::vector<Ranges> where_used(const std::string &key) const {
    std::vector<Ranges> boxes;
    for (size_t side = 0; key.starts_with("Boundary/") && side < 2 * field.region().dimension; ++side) {
      const double wall = side % 2 == 0 ? whole[side / 2].low : whole[side / 2].high;
      boxes.emplace_back(whole)[side / 2] = {wall, wall};
    }
    if (boxes.empty())
      boxes.push_back(whole);
    Interval &times = boxes[0][field.region().is_space_time() ? 1 : time_axis];
    if (key.starts_with(initial_key))
      times.high = times.low;
    if (key == final_key)
      times.low = times.high;
    return boxes;
  }

  // The highest of each of some parts of the box, so that a broad peak does not hide a lower narrow one.
  std::vector<Peak> peaks(Expression f, const Ranges &box) const {
    constexpr size_t halvings = 4, most_boxes = 1U << halvings; // Each box takes a search.
    std::vector<Ranges> parts{box};
    for (size_t cut = 0; cut < 3 * halvings && parts.size() < most_boxes; ++cut)
      if (const size_t axis = cut % 3; f.depends_on(variables[axis]) && box[axis].low < box[axis].high)
        for (size_t k = parts.size(); k-- > 0;) {
          const Ranges halved = parts[k];
          parts[k][axis].high = parts.emplace_back(halved)[axis].low =
              std::midpoint(halved[axis].low, halved[axis].high);
        }
    std::vector<Peak> found;
    PeakFinder finder(f, variables);
    for (const auto &part : parts)
      if (const Peak peak = finder(part); std::isfinite(peak.value))
        found.push_back(peak);
    std::ranges::stable_sort(found, std::greater(), &Peak::value);
    return found;
  }

  void inspect(const std::string &key, Expression f, const Ranges &box) {
    // A polynomial of low degree has no narrow peak.
    constexpr double low_degree = 4;
    if (polynomial_degree(f, {{"x", 1}, {"y", 1}, {"t", 1}}).value_or(infinity) <= low_degree)
      return;
    const auto found = peaks(f, box);
    Program formula({f}, variables), size({size_of_terms(f)}, variables);
    // A lower peak is no matter beside the others, or is round-off.
    constexpr double of_range = 0.05, of_size = 1e-9;
    for (const auto &[place, value] : found) {
      const double least_height = of_range * (found.front().value - found.back().value) +
                                  of_size * size({place[0], place[1], place[2]});
      const auto [along_x, along_y] = node_spacing(field, place);
      // Step control sees more of a pulse than its ends, and then follows it.
      constexpr double looks_per_step = 4;
      const Place spacing{along_x, along_y,
                          std::min(run.longest_step(), run.end) / (run.tolerance > 0 ? looks_per_step : 1)};
      for (size_t axis = 0; axis < 3 && along_x > 0; ++axis) {
        if (!f.depends_on(variables[axis]) || box[axis].low == box[axis].high)
          continue;
        const Section section(formula, place, axis, spacing[axis], box[axis]);
        if (section.height() > least_height && value > section.range[0] + section.height() / 2 &&
            (section.oscillates() ||
             (section.is_spike() && !is_tip_of_plateau(formula, place, axis, spacing, box))))
          report(key, place, axis, spacing[axis]);
      }
    }
  }

  // A line may just cut the edge of a broad feature. Then a line beside it cuts more.
  static bool is_tip_of_plateau(Program &formula, const Place &place, size_t axis, const Place &spacing,
                                const Ranges &box) {
    const Section central(formula, place, axis, spacing[axis], box[axis]);
    for (size_t other = 0; other < 3; ++other)
      for (const double shift : {-2, 2}) {
        Place beside = place;
        beside[other] = std::clamp(place[other] + shift * spacing[other], box[other].low, box[other].high);
        if (other != axis &&
            Section(formula, beside, axis, spacing[axis], box[axis]).excess(central.range[0]) >
                central.height() * spacing[axis])
          return true;
      }
    return false;
  }

  void report(const std::string &key, Place place, size_t axis, double spacing) const {
    constexpr double marks_per_spacing = 100; // More digits of the place would tell the user nothing.
    const double last_digit = std::pow(10, std::floor(std::log10(spacing / marks_per_spacing)));
    place[axis] = std::round(place[axis] / last_digit) * last_digit;
    warn((axis == time_axis ? missed_in_time : missed_in_space) + key,
         axis == time_axis ? fmt::format("{} has a pulse or an oscillation near t = {:.6g} that is too short "
                                         "for steps of {:.3g}, so the "
                                         "run misses or misjudges it; lower {}",
                                         key, place[axis], run.longest_step(),
                                         run.tolerance > 0 ? "Time/Max step" : "Time/Step")
                           : fmt::format("{} has a peak or an oscillation near {} that is narrower than the "
                                         "{:.3g} between the nodes "
                                         "there, so the run misses or misjudges it; refine or grade the mesh",
                                         key, field.region().describe({place[0], place[1]}), spacing));
  }

  const Field &field;
  const StepSettings &run;
  Names variables;
  Ranges whole{};
};

} // namespace

Expression as_data(Expression formula) {
  return rewrite(with_constants_folded(formula), [](Expression part, const Expressions &of) {
    if (part->operation == Operation::call && part->function != find_function(part->function->name))
      return is_operator(part, "abs") ? call("abs", of[0]) : unevaluated(*part->function, of);
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

bool is_plain_data(Expression part, const Names &variables) {
  switch (part->operation) {
  case Operation::variable: return contains(variables, part->name);
  case Operation::random: return false;
  // An operator of a typed equation has no value until it is carried out.
  case Operation::call: return part->function == find_function(part->function->name);
  // A material of the mesh is resolved, however thin it is.
  case Operation::lookup: return !part->function->lookup->is_piecewise_constant;
  default: return true;
  }
}

void warn_of_unresolved_data(const Parameters &parameters, const Field &field, const StepSettings &run) {
  Inspection inspection(field, run);
  for (const auto &entry : parameters.all())
    if (entry.must_be_resolved)
      inspection.inspect(entry);
}

} // namespace galerkit::runner
