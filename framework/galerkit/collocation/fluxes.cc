#include <galerkit/collocation/fluxes.h>

#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>
#include <galerkit/typed/evaluation.h>

#include <algorithm>

namespace galerkit {
namespace {

// A term of an equation that is the derivative of something.
struct Derivative {
  std::string name; // Of its variable in the equation.
  Expression inner;
  size_t order;
};

bool has_constant_factors(Expression f) { return is_affine_in_functions(f) && !f.depends_on("x"); }

bool is_rough(Expression f, Smoothness &smoothness) {
  return may_jump(f, [](const std::string &name) { return name == "x"; }) || smoothness.jumps_at_seam(f) ||
         smoothness.is_unresolved(f);
}

} // namespace

Expression multiplied_out(Expression f, Smoothness &smoothness) {
  return rewrite(f, [&](Expression part, const Expressions &of) {
    if (const auto axis = axis_of(part))
      return axis == "x" ? smooth_derivative(of[0], smoothness) : checked_derivative(of[0], *axis);
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

Expression smooth_derivative(Expression f, Smoothness &smoothness) {
  const auto has_point_mass = [&](Expression part) {
    return smoothness.jumps_visibly_at_seam(part) || smoothness.is_unresolved(part);
  };
  if (const Expressions parts = in_order({f}); has_point_mass(f))
    throw InputError(
        "this needs the derivative of " + printed(*std::ranges::find_if(parts, has_point_mass)) +
        ", which jumps or which the mesh does not resolve. Put it inside the divergence that has the "
        "highest derivative, or divide the equation by the factor of that");
  return checked_derivative(f, "x");
}

WithFlux with_flux_named(Expression equation, const std::string &name, Smoothness &smoothness) {
  const Outline outline(equation, [](Expression part) { return axis_of(part) == "x"; });
  std::vector<Derivative> terms;
  std::optional<Derivative> lead;
  for (const auto &[own_name, part] : outline.parts) {
    const auto &term =
        terms.emplace_back(Derivative{own_name, part->arguments[0], highest_derivative(expanded(part))});
    if (!has_constant_factors(expanded(term.inner)) && (!lead || term.order > lead->order))
      lead = term;
  }
  if (!lead)
    return {multiplied_out(equation, smoothness), {}};
  for (const auto &jet : jet_variables(outline.rest))
    if (jet.x >= std::clamp<size_t>(lead->order, 1, 2))
      terms.push_back({jet.name(), JetVariable{jet.function, jet.x - 1, 0, jet.t}.expression(), jet.x});

  const Expression factor = derivative(outline.rest, lead->name);
  std::map<std::string, Expression> values(outline.parts.begin(), outline.parts.end());
  Expression flux = lead->inner;
  for (const auto &term : terms)
    if (term.name != lead->name && !factor.depends_on(lead->name) && !factor.depends_on(term.name))
      if (const auto ratio = constant_ratio(derivative(outline.rest, term.name), factor)) {
        flux += *ratio * term.inner;
        values[term.name] = 0;
      }
  values[lead->name] = variable("slope of flux");
  const Expression rest = substitute(outline.rest, values);
  // A flux that holds no slope, or not the highest, would only repeat other unknowns.
  const size_t order = highest_derivative(expanded(flux));
  if ((order == 0 || highest_derivative(expanded(rest)) > order) && !is_rough(expanded(flux), smoothness))
    return {multiplied_out(equation, smoothness), {}};
  return {substitute(multiplied_out(rest, smoothness), {{"slope of flux", FieldSymbol(name).x}}), flux};
}

} // namespace galerkit
