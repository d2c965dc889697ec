#include <galerkit/typed/point_sources.h>

#include <galerkit/base/errors.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// A delta of one coordinate.
struct Spike {
  size_t axis;
  double place;
};

// By the names of their variables, which live as long as all expressions do.
std::map<std::string, Spike> &spikes() {
  static std::map<std::string, Spike> all;
  return all;
}

Names spikes_in(Expression f) {
  Names names = f.variables();
  std::erase_if(names, [](const std::string &name) { return !spikes().contains(name); });
  return names;
}

// delta(s (x - a)) = delta(x - a)/|s|
Expression spike_of(Expression argument) {
  const size_t axis = argument.depends_on("y") ? 1 : 0;
  const std::string coordinate = axis == 0 ? "x" : "y";
  const double slope = derivative(argument, coordinate).constant().value_or(0),
               place =
                   -substitute(argument, {{coordinate, 0}}).constant().value_or(not_a_number) / slope + 0.0;
  if (!std::isfinite(place) || !polynomial_degree(argument, {{coordinate, 1}}))
    throw InputError("delta takes x - a, or x - a and y - b, for a fixed point, but gets " +
                     printed(argument) +
                     ". For a source that moves or lies on a curve, write a narrow Gaussian");
  const std::string name = fmt::format("delta({} - {})", coordinate, place);
  spikes()[name] = {axis, place};
  return variable(name) / std::abs(slope);
}

// `place` has the coordinates that earlier factors have given.
void add_point_terms(Formula f, const std::map<size_t, double> &place, size_t dimension,
                     std::vector<PointTerm> &terms) {
  for (const auto &name : spikes_in(f)) {
    auto further = place;
    if (!further.emplace(spikes().at(name).axis, spikes().at(name).place).second ||
        polynomial_degree(f, {{name, 1}}).value_or(infinity) > 1)
      throw InputError(f.key, "delta may only be a factor of a term, once for each axis");
    add_point_terms({derivative(f, name), f.key}, further, dimension, terms);
    f = {substitute(f, {{name, 0}}), f.key};
  }
  if (place.empty() || is_zero(f))
    return;
  if (place.size() < dimension)
    throw InputError(f.key,
                     "on a 2D mesh a point source is delta(x - a, y - b); a source on a line is not covered, "
                     "so write a narrow Gaussian for it");
  terms.push_back({{place.at(0), dimension == 2 ? place.at(1) : 0}, f});
}

} // namespace

Expression point_source(const Expressions &arguments, size_t dimension) {
  if (arguments.size() > dimension)
    throw InputError("on a 1D mesh a point source is delta(x - a)");
  Expression product = 1;
  for (const Expression argument : arguments)
    product = product * spike_of(argument);
  return product;
}

bool has_point_source(Expression f) { return !spikes_in(f).empty(); }

std::vector<PointTerm> take_point_terms(Expression &f, size_t dimension, const std::string &key) {
  std::vector<PointTerm> terms;
  if (!has_point_source(f))
    return terms;
  add_point_terms({f, key}, {}, dimension, terms);
  std::map<std::string, Expression> zeros;
  for (const auto &name : spikes_in(f))
    zeros[name] = 0;
  f = substitute(f, zeros);
  return terms;
}

} // namespace galerkit
