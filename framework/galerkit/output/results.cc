#include <galerkit/output/results.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

Sample modulus(const Sample &a, const Sample &b) {
  const double size = std::hypot(a[0], b[0]);
  const auto slope = [&](size_t k) { return size > 0 ? (a[0] * a[k] + b[0] * b[k]) / size : 0; };
  return {size, slope(1), slope(2)};
}

void warn_of_poles(const Fields &fields, const Points &probes) {
  const Region &region = fields.front()->region();
  for (const auto &field : fields)
    for (const Point &pole : field->poles)
      for (size_t k = 0; k < probes.size(); ++k)
        if (std::hypot(probes.x[k] - pole[0], probes.y[k] - pole[1]) < region.finest_cell[0] / 2)
          warn("probe at a point source", fmt::format("probe {} lies at or beside the point source at {}, "
                                                      "where {} is infinite. Its value there, and its "
                                                      "largest one, only tell how fine the mesh is",
                                                      k + 1, region.describe(pole), field->name));
}

} // namespace

Vector value_or_modulus(const Field &field, const std::function<Vector(size_t)> &component) {
  Vector values = component(0);
  if (field.components == 2) {
    const Vector imaginary = component(1);
    for (size_t i = 0; i < values.size(); ++i)
      values[i] = std::hypot(values[i], imaginary[i]);
  }
  return values;
}

Vector shown_values_at(const Field &field, const Points &points) {
  const Sampler sampler = field.sampler(points);
  return value_or_modulus(field, [&](size_t component) {
    Vector found;
    for (const Sample &sample : sampler(component))
      found.push_back(sample[0]);
    return found;
  });
}

Numbers field_results(const Fields &fields, double time) {
  Numbers results;
  for (const auto &field : fields) {
    if (!field->exact.empty()) {
      const Vector errors = value_or_modulus(*field, [&](size_t k) {
        Vector error = field->at_nodes(k);
        add_scaled(error, -1, tabulate(field->exact[k], field->region(), field->nodes(), time));
        return error;
      });
      results.push_back({"error_l2." + field->name, field->error_l2(time)});
      results.push_back({"error_max." + field->name, parallel::max(max_norm(errors))});
    }
    const Vector values = value_or_modulus(*field, [&](size_t k) { return field->at_nodes(k); });
    const bool finite = std::isfinite(max_norm(values));
    results.push_back( // Adding 0 turns -0 into 0.
        {"min." + field->name, 0.0 + parallel::min(values.empty() ? infinity : std::ranges::min(values))});
    results.push_back(
        {"max." + field->name, 0.0 + parallel::max(!finite          ? infinity
                                                   : values.empty() ? -infinity
                                                                    : std::ranges::max(values))});
  }
  return results;
}

void check_exact(const Fields &fields, double time) {
  for (const auto &field : fields)
    for (const auto &part : field->exact)
      tabulate(part, field->region(), field->nodes(), time);
}

void require_finite(const Numbers &numbers) {
  for (const auto &[name, value] : numbers)
    if (!std::isfinite(value))
      throw ComputationError(name +
                             " is not finite: the solution has blown up or left the range of a formula");
}

void append(Numbers &numbers, const Numbers &more) {
  numbers.insert(numbers.end(), more.begin(), more.end());
}

Numbers current_results(Problem &problem, const Probes &probes, double time) {
  Numbers all = problem.numbers();
  append(all, field_results(problem.fields(), time));
  append(all, probes());
  return all;
}

Probes::Probes(Fields probed, const std::vector<Vector> &places) : fields(std::move(probed)) {
  if (places.empty())
    return;
  const Region &region = fields.front()->region();
  Points points;
  for (const auto &place : places) {
    if (place.size() != region.dimension)
      throw InputError(
          "Output/Probes",
          fmt::format(
              "a probe needs {} coordinate(s) here{}; separate probes by ; and write decimals with a point",
              region.dimension, region.is_space_time() ? ", x and t" : ""));
    points.add({place[0], region.dimension == 2 ? place[1] : 0});
  }
  for (const auto &field : fields)
    samplers.push_back(field->sampler(points));
  warn_of_poles(fields, points);
  const auto samples = samplers.front()(0);
  for (size_t k = 0; k < points.size(); ++k)
    if (std::isnan(samples[k][0]))
      throw InputError("Output/Probes", fmt::format("probe {} at {} lies outside the domain; move it inside",
                                                    k + 1, region.describe(points[k])));
}

Numbers Probes::operator()() const {
  Numbers results;
  const auto add = [&](size_t probe, const Field &field, const std::string &suffix, const Sample &sample) {
    const Region &region = field.region();
    const std::string name = field.name + suffix;
    const std::string prefix = fmt::format("probe{}.", probe + 1);
    results.push_back({prefix + name, sample[0]});
    // A field of its own, such as phi_x, goes before the derivative of the same name.
    for (size_t axis = 0; axis < region.dimension && !field.is_estimate && !field.is_derived; ++axis)
      if (const std::string slope = name + "_" + region.axes[axis];
          std::ranges::find(fields, slope, &Field::name) == fields.end())
        results.push_back({prefix + slope, sample[axis + 1]});
  };
  for (size_t f = 0; f < samplers.size(); ++f) {
    const Field &field = *fields[f];
    const bool complex = field.components == 2;
    const auto real = samplers[f](0), imaginary = complex ? samplers[f](1) : real;
    for (size_t probe = 0; probe < real.size(); ++probe) {
      add(probe, field, "", complex ? modulus(real[probe], imaginary[probe]) : real[probe]);
      if (complex) {
        add(probe, field, "_real", real[probe]);
        add(probe, field, "_imag", imaginary[probe]);
      }
    }
  }
  return results;
}

} // namespace galerkit
