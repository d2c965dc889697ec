#include <galerkit/typed/derivatives.h>

#include <galerkit/base/limits.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>
#include <galerkit/typed/point_sources.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// The derivative of a single variable is integrated by parts just the same as a whole divergence.
bool is_single(Expression f) { return f->arguments.empty(); }

// A derivative that is no flux has an operator of another name.
Expression whole_derivative(Expression f, const std::string &axis, bool is_flux) {
  return with_operator((is_flux || axis == "t" ? "d" : "partial_") + axis, {f});
}

} // namespace

Expression derivative_along(Expression f, const std::string &axis, bool is_flux) {
  const Expression inner = expanded(f, axis == "t");
  for (const auto &jet : jet_variables(with_scalars_as_fields(inner)))
    if (axis == "t" ? jet.t == limits::derivatives_in_time
                    : jet.order_in_space() == limits::derivatives_in_space)
      throw InputError(fmt::format(
          "this is past the limit of {} derivatives in space and {} in time; add a field for a lower one",
          limits::derivatives_in_space, limits::derivatives_in_time));
  if (has_point_source(inner))
    throw InputError("a derivative of delta is not covered; in a weak form, write delta(...)*dx(test(u))");
  if (needs_normal(inner))
    throw InputError("a derivative of the normal or of u_n is not covered");
  if (axis == "t")
    return is_affine_in_functions(with_scalars_as_fields(inner)) && !inner.depends_on("t")
               ? checked_derivative(inner, axis)
               : whole_derivative(inner, axis, false);
  return is_single(f) ? total_derivative(f, axis) : whole_derivative(f, axis, is_flux);
}

std::optional<std::string> axis_of(Expression part) {
  if (part->operation != Operation::call)
    return {};
  const std::string &name = part->function->name;
  return contains({"dx", "dy", "dt", "partial_x", "partial_y"}, name)
             ? std::optional(name.substr(name.size() - 1))
             : std::nullopt;
}

bool is_kept_derivative(Expression part) { return is_operator(part, "dx") || is_operator(part, "dy"); }

Expression expanded(Expression f, bool refuses_jumps) {
  return rewrite(f, [refuses_jumps](Expression part, const Expressions &of) {
    if (const auto axis = axis_of(part))
      return (refuses_jumps ? checked_derivative : total_derivative)(of[0], *axis);
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

Expression with_fluxes_kept(Expression f) {
  return rewrite(f, [](Expression part, const Expressions &of) {
    if (const auto axis = axis_of(part)) {
      const Expression inner = expanded(of[0], true);
      return is_kept_derivative(part) && !is_single(inner) ? unevaluated(*part->function, {inner})
                                                           : checked_derivative(inner, *axis);
    }
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

Outline::Outline(Expression f, const std::function<bool(Expression)> &is_picked) {
  rest = rewrite(f, [&](Expression part, const Expressions &of) {
    if (is_picked(part))
      return variable(parts.emplace_back("part " + std::to_string(parts.size()), part).first);
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
  const Names outermost = rest.variables();
  std::erase_if(parts, [&](const auto &part) { return !contains(outermost, part.first); });
}

Expression checked_derivative(Expression f, const std::string &axis) {
  const bool follows_scalars = axis == "t" && has_scalar(f);
  if ((!jet_variables(f).empty() || follows_scalars) && may_jump(f, [&](const std::string &name) {
        return name == axis || JetVariable::named(name) ||
               (follows_scalars && role_by_name(name) == SymbolRole::scalar);
      }))
    throw InputError(fmt::format(
        "this needs the derivative of {}, which may jump. {}. If it has only a kink, write it with min, max "
        "or abs",
        printed(f),
        axis == "t"
            ? "Smooth the jump, as with tanh"
            : "Put a coefficient with a jump inside a divergence with a derivative, as in div(k*grad(u)), or "
              "divide the equation by it"));
  return total_derivative(f, axis);
}

} // namespace galerkit
