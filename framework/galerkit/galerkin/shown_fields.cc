#include <galerkit/galerkin/shown_fields.h>

namespace galerkit {

std::vector<VariationalProblem::Shown> shown_fields_of(const Equation &equation) {
  std::vector<VariationalProblem::Shown> shown;
  for (size_t f = 0; f < equation.fields.size(); ++f) {
    const Equation::Field &field = equation.fields[f];
    if (shown.size() == field.typed)
      shown.push_back({equation.typed_fields[field.typed], f, 0, {}});
    ++shown.back().count;
    if (field.exact)
      shown.back().exact.push_back(*field.exact);
  }
  return shown;
}

} // namespace galerkit
