#include "accuracy/estimate.h"

#include "case/constants.h"

#include <galerkit/base/parallel.h>
#include <galerkit/eigen/eigenproblem.h>
#include <galerkit/output/estimates.h>
#include <galerkit/output/results.h>

#include <algorithm>
#include <cmath>

namespace galerkit::runner {
namespace {

constexpr double safety = 2.5;
constexpr double least_error = 2e-14; // As a share of the scale. All runs may round alike.
constexpr double far_smaller = 1e-9;  // Than the other numbers of the run, so that it may be their round-off.

// These tell of the computation, and have no true value.
bool is_bookkeeping(const std::string &name) {
  const auto ends_with = [&](const std::string &ending) { return name.ends_with(ending); };
  return contains({"steps", "rejected_steps", "unknowns", "points", "tail", "condition_number"}, name) ||
         name.starts_with("error_") || name.starts_with("estimate_l2.") ||
         std::ranges::any_of(Names{"iterations", ".drift", ".rise", ".remeshing", ".point", "_estimate"},
                             ends_with);
}

bool is_count(const std::string &name) {
  return contains({"stopped", "unstable", "branches", "folds", "branch_points", "hopf_points"}, name) ||
         name.ends_with(".multiplicity");
}

// Over the points that lie in both domains.
double mean_distance(const Trial::Sampled &a, const Trial::Sampled &b) {
  double sum = 0, count = 0;
  for (size_t k = 0; k < a.samples.size(); ++k)
    if (const double difference = a.samples[k][0] - b.samples.at(k)[0]; std::isfinite(difference)) {
      sum += difference * difference;
      ++count;
    }
  return count > 0 ? std::sqrt(sum / count) : 0;
}

double size_of_field(const Trial &trial, const std::string &name) {
  return std::max(std::abs(value_of(trial.results, "min." + name).value_or(0)),
                  std::abs(value_of(trial.results, "max." + name).value_or(0)));
}

class Comparison {
public:
  Comparison(const Yardstick &given, const Trial &of_base, const FinerTrials &of_finer)
      : yardstick(given), base(of_base), finer(of_finer), largest(yardstick.size_at_start) {
    for (const auto &field : base.fields)
      largest = std::max(largest, field.is_derived ? 0 : size_of_field(base, field.name));
    for (const auto &[name, value] : base.results)
      largest =
          std::max(largest, base.fields.empty() || name.starts_with("eigenvalue") ? std::abs(value) : 0);
    for (size_t k = 0; k < base.fields.size(); ++k)
      of_fields.push_back(of_field(k));
  }

  std::vector<Estimate> all() const {
    std::vector<Estimate> found;
    for (const auto &[name, value] : base.results)
      if (name == "time" ? yardstick.stops_at_event
                         : !is_bookkeeping(name) || mentions(yardstick.typed_names, name))
        found.push_back(of_result(name, value));
    for (size_t k = 0; k < of_fields.size(); ++k)
      if (!base.fields[k].is_derived && !yardstick.shows_mode && !value_of(base.results, of_fields[k].name))
        found.push_back(of_fields[k]);
    return found;
  }

private:
  void fill_in(Estimate &estimate,
               const std::function<double(const Trial &, const Trial &)> &distance) const {
    const double in_time = finer.in_time != nullptr ? distance(base, *finer.in_time) : 0,
                 by_cells = distance(base, *finer.in_space.front()),
                 by_degree = distance(base, *finer.in_space.back());
    // The degree of a space-time method is that in time too.
    estimate.in_space =
        safety * std::max(by_cells, by_degree - (yardstick.region.is_space_time() ? in_time : 0));
    estimate.in_time = safety * in_time;
    if (finer.in_space.size() == 2 && by_cells + by_degree > 0)
      estimate.roughness = distance(*finer.in_space[0], *finer.in_space[1]) / std::max(by_cells, by_degree);
  }

  // What is 0 is all error: round-off, or the error of the mesh, which falls with it.
  bool is_all_error(const Estimate &estimate, double size, double on_finer_mesh) const {
    return estimate.total() >= size && (size <= far_smaller * largest || on_finer_mesh < size / 2);
  }

  Estimate of_field(size_t k) const {
    constexpr double peak_over_mean = 20; // At most, in a field of noise.
    const std::string &name = base.fields[k].name;
    Estimate estimate{.name = name, .scale = size_of_field(base, name), .is_field = true};
    fill_in(estimate,
            [&](const Trial &a, const Trial &b) { return mean_distance(a.fields.at(k), b.fields.at(k)); });
    estimate.value = estimate.scale;
    estimate.round_off = least_error * estimate.scale;
    Estimate at_peak = estimate;
    at_peak.in_space *= peak_over_mean;
    // A field that the mesh fails to resolve may shrink too, but is not small beside the others.
    constexpr double small = 1e-3;
    estimate.may_be_zero = estimate.scale <= small * largest &&
                           is_all_error(at_peak, estimate.scale, size_of_field(*finer.in_space[0], name));
    return estimate;
  }

  // An extreme or a probe has the scale of its field, and a slope that of the field's slopes.
  bool takes_scale_of_field(Estimate &estimate) const {
    const size_t dot = estimate.name.find('.');
    const std::string kind = estimate.name.substr(0, dot), of = estimate.name.substr(dot + 1);
    if (dot == std::string::npos || (kind != "min" && kind != "max" && !kind.starts_with("probe")))
      return false;
    for (const bool is_slope : {false, true})
      for (size_t k = 0; k < of_fields.size(); ++k)
        for (const std::string part : {"", "_real", "_imag"})
          for (size_t axis = 0; axis < yardstick.region.dimension; ++axis)
            if (of == of_fields[k].name + part + (is_slope ? "_" + yardstick.region.axes[axis] : "")) {
              estimate.scale =
                  std::max(std::abs(estimate.value), is_slope ? steepest(k, axis) : of_fields[k].scale);
              estimate.may_be_zero = of_fields[k].may_be_zero;
              return true;
            }
    return false;
  }

  double steepest(size_t field, size_t axis) const {
    const Region &region = yardstick.region;
    double slope = of_fields[field].scale / region.length(axis);
    for (const Sample &sample : base.fields[field].samples) // fmax passes over the points outside.
      slope = std::fmax(slope, region.is_space_time()
                                   ? std::abs(sample[axis + 1])
                                   : std::hypot(sample[1], region.dimension == 2 ? sample[2] : 0));
    return slope;
  }

  // The two parts of an eigenvalue share its modulus.
  static double size_of_result(const Trial &trial, const std::string &name) {
    if (const std::string stem = name.substr(0, name.find('.'));
        stem.starts_with("eigenvalue") && stem != name)
      return std::hypot(value_of(trial.results, stem + ".real").value_or(0),
                        value_of(trial.results, stem + ".imag").value_or(0));
    return std::abs(value_of(trial.results, name).value_or(0));
  }

  Estimate of_result(const std::string &name, double value) const {
    Estimate estimate{.name = name, .value = value, .scale = size_of_result(base, name)};
    // If a finer run lacks the result, as it may a fold, no digit of it holds.
    fill_in(estimate, [&](const Trial &a, const Trial &b) {
      const auto first = value_of(a.with_peaks, name), second = value_of(b.with_peaks, name);
      return first && second ? std::abs(*first - *second) : std::abs(value);
    });
    estimate.in_space += std::abs(value - value_of(base.with_peaks, name).value_or(value));
    if (is_count(name)) {
      estimate.scale = 1;
      return estimate;
    }
    if (!takes_scale_of_field(estimate))
      estimate.may_be_zero = is_all_error(estimate, estimate.scale, size_of_result(*finer.in_space[0], name));
    estimate.round_off = least_error * estimate.scale;
    // A mode has no sign of its own, and a multiple one no direction.
    estimate.is_judged = !yardstick.shows_mode || name.starts_with("eigenvalue");
    return estimate;
  }

  const Yardstick &yardstick;
  const Trial &base;
  const FinerTrials &finer;
  double largest;
  std::vector<Estimate> of_fields;
};

} // namespace

Yardstick::Yardstick(const Case &unsolved) : stops_at_event(unsolved.run.stop_when.has_value()) {
  const Fields fields = unsolved.problem->fields();
  region = fields.front()->region();
  for (const auto &field : fields)
    for (size_t k = 0; k < field->components && !field->is_derived; ++k)
      size_at_start = std::max(size_at_start, parallel::max(max_norm(field->at_nodes(k))));
  for (const auto *key : {"Output/Integrals", "Equation/Scalars"})
    if (const Parameter *entry = unsolved.parameters.find(key))
      typed_names += " " + entry->text;
  const auto *eigenproblem = unsolved.problem_as<Eigenproblem>();
  shows_mode = eigenproblem != nullptr && !eigenproblem->is_of_stability();
}

Estimates Yardstick::compare(const Trial &base, const FinerTrials &finer) const {
  return {Comparison(*this, base, finer).all(), finer.in_time != nullptr};
}

Numbers Estimates::results() const {
  Numbers numbers;
  for (const Estimate &each : all) {
    numbers.push_back({estimate_prefix + each.name, each.total()});
    if (is_in_time)
      append(numbers,
             {{space_part_prefix + each.name, each.in_space}, {time_part_prefix + each.name, each.in_time}});
  }
  return numbers;
}

std::vector<Estimate> Estimates::unmet(double accuracy) const {
  std::vector<Estimate> missed;
  std::ranges::copy_if(all, std::back_inserter(missed),
                       [&](const Estimate &each) { return each.is_judged && each.share() > accuracy; });
  // Numbers that are all in doubt say nothing of which is 0.
  const bool has_witness = std::ranges::any_of(all, [](const Estimate &each) {
    return each.is_judged && !is_count(each.name) && (!each.may_be_zero || each.is_field);
  });
  if (has_witness && std::ranges::all_of(missed, &Estimate::may_be_zero))
    return {};
  std::ranges::stable_sort(missed, std::greater(),
                           [](const Estimate &each) { return std::pair(!each.may_be_zero, each.share()); });
  return missed;
}

} // namespace galerkit::runner
