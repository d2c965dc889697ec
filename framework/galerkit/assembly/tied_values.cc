#include <galerkit/assembly/tied_values.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/jets.h>
#include <galerkit/formula/noise.h>

#include <algorithm>

namespace galerkit {

void TiedValues::add(size_t field, std::vector<Index> nodes, Expression value) {
  add_row(field, std::move(nodes), variable(names[field]) - value);
}

void TiedValues::add_row(size_t field, std::vector<Index> nodes, Expression row) {
  const Region &region = layout.space(field).region();
  Tie &tie = ties.emplace_back(Tie{field, std::move(nodes), row});
  Expressions outputs{placed_in(region, row)};
  for (const auto &jet : jet_variables(row)) {
    tie.held.push_back(index_in(names, jet.function));
    outputs.push_back(derivative(outputs[0], jet.function));
  }
  tie.program = Program(outputs, {region.axes[0], region.axes[1], names[field]});
}

bool TiedValues::holds(size_t field) const { return std::ranges::count(ties, field, &Tie::field) > 0; }

bool TiedValues::is_linear() const { return std::ranges::all_of(ties, is_affine_in_functions, &Tie::row); }

TiedValues TiedValues::mapped(const std::function<Expression(Expression)> &of_row) const {
  TiedValues other(names, layout);
  for (const Tie &tie : ties)
    other.add_row(tie.field, tie.nodes, of_row(tie.row));
  return other;
}

std::vector<Vector> TiedValues::evaluate(Tie &tie, ConstView values, double time) const {
  Points points;
  Vector own;
  for (const Index node : tie.nodes) {
    points.add(layout.space(tie.field).nodes[node]);
    own.push_back(layout.field(values, tie.field)[node]);
  }
  tie.program.set("t", time);
  for (const size_t field : tie.held)
    if (layout.is_scalar(field))
      tie.program.set(names[field], values[layout.offset(field)]);
  tie.program.require_all_set();
  std::vector<Vector> results(1 + tie.held.size(), Vector(own.size()));
  std::vector<double *> outputs(results.size());
  std::ranges::transform(results, outputs.begin(), [](Vector &result) { return result.data(); });
  tie.program.run(own.size(), std::array<const double *, 3>{points.x.data(), points.y.data(), own.data()},
                  outputs);
  return results;
}

void TiedValues::clear_rows(View residual) const {
  for (const Tie &tie : ties)
    for (const Index node : tie.nodes)
      layout.field(residual, tie.field)[node] = 0;
}

void TiedValues::replace_rows(const Instant &at, View residual) {
  for (Tie &tie : ties) {
    const Vector rows = evaluate(tie, at.u, at.time)[0];
    for (size_t i = 0; i < rows.size(); ++i)
      if (tie.nodes[i] < layout.space(tie.field).owned)
        layout.field(residual, tie.field)[tie.nodes[i]] = rows[i];
  }
}

void TiedValues::replace_rows(const Instant &at, double of_u, BlockMatrix &jacobian) {
  for (Tie &tie : ties) {
    jacobian.clear_rows(tie.field, tie.nodes);
    const auto results = evaluate(tie, at.u, at.time);
    for (size_t k = 0; k < tie.held.size() && of_u != 0; ++k) {
      const size_t by = tie.held[k];
      Vector &block = jacobian.filled_block(tie.field, by);
      for (size_t i = 0; i < tie.nodes.size(); ++i)
        if (const Index node = tie.nodes[i]; node < layout.space(tie.field).owned)
          block[jacobian.pattern(tie.field, by).position(node, layout.is_scalar(by) ? 0 : node)] =
              of_u * results[1 + k][i];
    }
  }
}

void TiedValues::impose(View values, double time, const std::vector<bool> &field_has_rate) {
  for (Tie &tie : ties) {
    if (std::ranges::any_of(tie.held,
                            [&](size_t field) { return layout.is_scalar(field) && !field_has_rate[field]; }))
      continue;
    const View own = layout.field(values, tie.field);
    const Vector misses = evaluate(tie, values, time)[0];
    for (size_t i = 0; i < misses.size(); ++i)
      own[tie.nodes[i]] -= misses[i];
    layout.space(tie.field).distribute(own);
  }
}

} // namespace galerkit
