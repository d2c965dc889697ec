#include <galerkit/evolution/nodal_values.h>

#include <galerkit/base/parallel.h>

#include <algorithm>

namespace galerkit {

bool CurrentFields::refresh() {
  if (number == problem.mesh_number())
    return false;
  number = problem.mesh_number();
  fields = problem.fields();
  return true;
}

std::vector<Vector> CurrentFields::scalars() const {
  std::vector<Vector> all;
  for (const double value : problem.scalars_with_rate())
    all.push_back({value, first_scalars[all.size()]});
  return all;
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
  std::ranges::move(fields.scalars(), std::back_inserter(all));
  return all;
}

State snapshot(AdvancingProblem &problem) {
  State state;
  problem.exchange(state);
  state.direction = State::Direction::restore;
  return state;
}

} // namespace galerkit
