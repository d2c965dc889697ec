#include <galerkit/derivation/point_loads.h>

#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>

#include <fmt/format.h>

namespace galerkit {

Names add_point_sources(VariationalProblem &form, const Equation &equation, const Pairing &pairing,
                        const std::function<Expression(Expression)> &lowered) {
  const Region &region = form.mesh->region;
  Names remarks;
  for (const auto &source : equation.point_sources) {
    const bool is_on_axis = region.hoops > 0 && source.place[0] == 0;
    const double measure = is_on_axis ? 1 : measure_at(source.place[0], region.hoops);
    const Expression term =
        measure * lowered(source.factor) *
        (source.equation ? Expression(test_function(equation.fields[pairing[*source.equation]].name)) : 1);
    if (!is_linear_in_tests(term))
      throw InputError(source.factor.key,
                       "each term needs exactly one factor test(...), or a derivative of it");
    form.point_integrals.push_back({source.place, {term, source.factor.key}});
    form.description +=
        fmt::format("At {} it has the term {}\n", region.describe(source.place), printed(term));
    if (region.hoops > 0)
      remarks.push_back(fmt::format("The delta at {} has the integral {:.6g} over the whole body.",
                                    region.describe(source.place), measure));
    if (region.dimension == 1 && !is_on_axis)
      continue;
    for (auto &shown : form.shown)
      if (const std::string &field = form.unknowns[shown.first].name;
          term.depends_on(test_name(field)) && diffuses(form.integrand, field))
        shown.poles.push_back(source.place);
    for (const auto &jet : jet_variables(source.factor))
      if (!jet.is_test() && diffuses(form.integrand, jet.function))
        warn("field at a point source", fmt::format("the factor of delta holds {}, which is infinite at a "
                                                    "point source, so the results depend on the mesh; "
                                                    "write a narrow Gaussian",
                                                    jet.function));
  }
  return remarks;
}

} // namespace galerkit
