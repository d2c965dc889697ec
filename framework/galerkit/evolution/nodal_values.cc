#include <galerkit/evolution/nodal_values.h>

#include <galerkit/base/parallel.h>

namespace galerkit {

bool CurrentFields::refresh() {
  if (number == problem.mesh_number())
    return false;
  number = problem.mesh_number();
  fields = problem.fields();
  return true;
}

NodalValues nodal_values(CurrentFields &fields) {
  fields.refresh();
  NodalValues all;
  for (const auto &field : *fields) {
    if (field->is_algebraic)
      continue;
    Vector &values = all.emplace_back(field->at_nodes(0));
    for (size_t k = 1; k < field->components; ++k) {
      const Vector part = field->at_nodes(k);
      values.insert(values.end(), part.begin(), part.end());
    }
  }
  return all;
}

State snapshot(AdvancingProblem &problem) {
  State state;
  problem.exchange(state);
  state.direction = State::Direction::restore;
  return state;
}

Point range_of(ConstView values) {
  const auto [least, most] = min_and_max(values);
  return {parallel::min(least), parallel::max(most)};
}

} // namespace galerkit
