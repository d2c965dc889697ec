#include <galerkit/fourier/pointwise_work.h>

#include <galerkit/formula/noise.h>

#include <algorithm>

namespace galerkit {
namespace {

bool is_fixed_data(Expression part) {
  const Names names = part.variables();
  return (is_random(part) || !names.empty()) &&
         std::ranges::all_of(names, [](const std::string &name) { return name == "x" || name == "y"; });
}

// Gives the parts of an outline names that all formulas share.
Expression with_shared_names(const Outline &outline, Expressions &known, const std::string &prefix) {
  std::map<std::string, Expression> names;
  for (const auto &[name, part] : outline.parts) {
    const size_t number = std::ranges::find(known, part) - known.begin();
    if (number == known.size())
      known.push_back(part);
    names[name] = variable(prefix + std::to_string(number));
  }
  return substitute(outline.rest, names);
}

} // namespace

PointwiseWork::PointwiseWork(const Expressions &formulas, ModeEquations &equations, GridTransform &used)
    : transform(used) {
  const PeriodicGrid &grid = transform.grid;
  Expressions spectral, fixed, in_space, in_data;
  for (const Expression formula : formulas) {
    const Expression rest = with_shared_names(pointwise_outline(formula), spectral, "input ");
    in_space.push_back(placed_in(grid.region, rest));
    in_data.push_back(with_shared_names(Outline(in_space.back(), is_fixed_data), fixed, "data "));
  }
  Names names;
  for (const Expression part : spectral) {
    names.push_back("input " + std::to_string(inputs.size()));
    inputs.emplace_back(equations.combination_for(part));
  }
  Names with_place = names;
  with_place.insert(with_place.end(), {"x", "y"});
  anywhere = Program({in_space[0]}, with_place);
  for (const Expression part : fixed) { // One that is not finite may stand in a branch that is not taken.
    names.push_back("data " + std::to_string(data.size()));
    data.push_back(Tabulator({part, equations_key}, grid.region).with_limits(grid.points, 0));
  }
  programs.assign(transform.parts, Program(in_data, names));
}

void PointwiseWork::run(const GridTransform::Block &block, double time, std::span<double *const> results) {
  std::vector<const double *> arrays(block.inputs.begin(), block.inputs.end());
  for (const Vector &values : data)
    arrays.push_back(&values[block.first]);
  programs[block.part].set("t", time);
  programs[block.part].run(block.count, arrays, results);
}

void PointwiseWork::to_spectra(const Spectra &sources, double time, std::span<Spectrum *const> results) {
  transform.round_trip(
      inputs.size(), filling_from(sources),
      [&](const GridTransform::Block &block) { run(block, time, block.outputs); }, results);
}

const Spectrum &PointwiseWork::spectrum_of(size_t input, const Spectra &sources) {
  last_input.resize(transform.grid.modes());
  inputs[input].evaluate(last_input, 0, sources);
  return last_input;
}

GridTransform::Fill PointwiseWork::filling_from(const Spectra &sources) const {
  return [this, &sources](size_t input, size_t first, std::span<Amplitude> modes) {
    inputs[input].evaluate(modes, first, sources);
  };
}

Vector PointwiseWork::on_grid(const Spectra &sources, double time, const Point &offset) {
  const PeriodicGrid &grid = transform.grid;
  Vector all(grid.points.size());
  if (offset == Point{}) {
    transform.round_trip(
        inputs.size(), filling_from(sources),
        [&](const GridTransform::Block &block) { run(block, time, std::array{&all[block.first]}); }, {});
    return all;
  }
  std::vector<Vector> values;
  for (size_t input = 0; input < inputs.size(); ++input)
    values.push_back(transform.values(grid.shifted(spectrum_of(input, sources), offset)));
  for (const size_t axis : {0, 1})
    for (double &place : values.emplace_back(axis == 0 ? grid.points.x : grid.points.y))
      place += offset[axis];
  std::vector<const double *> arrays(values.size());
  std::ranges::transform(values, arrays.begin(), [](const Vector &of) { return of.data(); });
  anywhere.set("t", time);
  anywhere.run(all.size(), arrays, std::array{all.data()});
  return all;
}

std::array<double, 3> PointwiseWork::sample(const Spectra &sources, double time, const Point &at) {
  std::array<double, 3> last{};
  Vector values;
  for (size_t input = 0; input < inputs.size(); ++input)
    values.push_back((last = transform.grid.sample(spectrum_of(input, sources), at))[0]);
  values.insert(values.end(), at.begin(), at.end());
  std::vector<const double *> arrays(values.size());
  std::ranges::transform(values, arrays.begin(), [](const double &value) { return &value; });
  anywhere.set("t", time);
  anywhere.run(1, arrays, std::array{last.data()});
  return last;
}

} // namespace galerkit
