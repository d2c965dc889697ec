#include <galerkit/typed/evaluation.h>

#include <galerkit/base/limits.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

namespace galerkit {
namespace {

bool holds_derivative(Expression f) { return highest_derivative(expanded(f)) > 0; }

// The derivative of a single variable is integrated by parts just the same as a whole divergence.
bool is_single(Expression f) { return f->arguments.empty(); }

// A derivative that is no flux has an operator of another name.
Expression whole_derivative(Expression f, const std::string &axis, bool is_flux) {
  return with_operator((is_flux || axis == "t" ? "d" : "partial_") + axis, {f});
}

Expression derivative_along(Expression f, const std::string &axis, bool is_flux) {
  const Expression inner = expanded(f, axis == "t");
  for (const auto &jet : jet_variables(with_scalars_as_fields(inner)))
    if (axis == "t" ? jet.t == limits::derivatives_in_time
                    : jet.order_in_space() == limits::derivatives_in_space)
      throw InputError(fmt::format(
          "this is past the limit of {} derivatives in space and {} in time; add a field for a lower one",
          limits::derivatives_in_space, limits::derivatives_in_time));
  if (needs_normal(inner))
    throw InputError("a derivative of the normal or of u_n is not covered");
  if (axis == "t")
    return is_affine_in_functions(with_scalars_as_fields(inner)) && !inner.depends_on("t")
               ? checked_derivative(inner, axis)
               : whole_derivative(inner, axis, false);
  return is_single(f) ? total_derivative(f, axis) : whole_derivative(f, axis, is_flux);
}

Complex derivative_along(const Complex &f, size_t axis, bool is_flux) {
  return {derivative_along(f.real, axis == 0 ? "x" : "y", is_flux),
          derivative_along(f.imaginary, axis == 0 ? "x" : "y", is_flux)};
}

bool holds_derivative(const Complex &f) { return holds_derivative(f.real) || holds_derivative(f.imaginary); }

Complex divergence(const std::vector<Complex> &flux) {
  const bool is_flux = std::ranges::any_of(flux, [](const Complex &part) { return holds_derivative(part); });
  Complex sum;
  for (size_t axis = 0; axis < flux.size(); ++axis)
    sum = sum + derivative_along(flux[axis], axis, is_flux);
  return sum;
}

} // namespace

Names parts_of_field(const std::string &field, bool is_complex) {
  return is_complex ? Names{field + "_real", field + "_imag"} : Names{field};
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

Complex Evaluator::of_variable(Expression part) const {
  if (part == imaginary_unit())
    return {0, 1};
  for (const auto &field : complex_fields)
    if (part == normal_derivative(field))
      return {normal_derivative(field + "_real"), normal_derivative(field + "_imag")};
  auto jet = JetVariable::named(part->name);
  if (dimension == 1 && (part->name == "y" || part == normal(1) || (jet && jet->y > 0)))
    throw InputError(printed(part) +
                     " has no meaning on a 1D mesh; remove it, or give Mesh/Domain a second interval");
  if (!jet || !contains(complex_fields, jet->function))
    return {part};
  const Names parts = parts_of_field(jet->function, true);
  const auto of_part = [&](size_t k) { return JetVariable{parts[k], jet->x, jet->y, jet->t}.expression(); };
  return {of_part(0), of_part(1)};
}

Evaluator::Value Evaluator::of_operator(const std::string &name, const std::vector<Value> &of) const {
  const bool takes_vectors = name == "div" || name == "dot";
  for (const auto &argument : of)
    if (argument.is_vector != takes_vectors && !contains({"modulus", "real", "imag", "conj", "dt"}, name))
      throw InputError(name + (takes_vectors ? " takes vectors, such as grad(u) or vector(a, b)"
                                             : " takes numbers, not vectors"));
  const std::vector<Complex> &a = of.front().components, &b = of.back().components;
  if (dimension == 1 && (name == "dy" || name == "vector"))
    throw InputError(
        name + " has no meaning on a 1D mesh; write the term with dx, or give Mesh/Domain a second interval");
  if (name == "dx" || name == "dy")
    return {{derivative_along(a[0], name == "dx" ? 0 : 1, holds_derivative(a[0]))}};
  if (name == "div")
    return {{divergence(a)}};
  if (name == "vector")
    return {{a[0], b[0]}, true};
  if (name == "modulus")
    return {{{a.size() == 1 && is_real(a[0]) ? abs(a[0].real) : sqrt(squared_modulus(a))}}};
  Value result{{}, of[0].is_vector || name == "grad"};
  if (name == "grad" || name == "laplace") {
    for (size_t axis = 0; axis < dimension; ++axis)
      result.components.push_back(derivative_along(a[0], axis, false));
    return name == "grad" ? result : Value{{divergence(result.components)}};
  }
  Complex sum;
  for (size_t k = 0; k < a.size(); ++k) {
    const auto [re, im] = a[k];
    sum = name == "dot" ? sum + a[k] * b[k] : sum;
    result.components.push_back(
        name == "real"   ? Complex{re}
        : name == "imag" ? Complex{im}
        : name == "dt"   ? Complex{derivative_along(re, "t", false), derivative_along(im, "t", false)}
                         : Complex{re, -im});
  }
  return name == "dot" ? Value{{sum}} : result;
}

Evaluator::Value Evaluator::of_part(Expression part, const std::vector<Value> &of) const {
  if (of.empty())
    return {{part.constant() ? Complex{part} : of_variable(part)}};
  if (part->operation == Operation::call && part->function != find_function(part->function->name))
    return of_operator(part->function->name, of);
  const bool left = of.front().is_vector, right = of.back().is_vector;
  const bool is_sum = part->operation == Operation::add || part->operation == Operation::subtract;
  const bool fits = is_sum                                   ? left == right
                    : part->operation == Operation::multiply ? !(left && right)
                    : part->operation == Operation::divide   ? !right
                                                             : std::ranges::none_of(of, &Value::is_vector);
  if (!fits)
    throw InputError(
        printed(part) +
        " mixes vectors and numbers; multiply two vectors with dot(a, b), and take a length with abs");
  Value result{{}, left || right};
  for (size_t k = 0; k < (result.is_vector ? dimension : 1); ++k) {
    std::vector<Complex> arguments;
    arguments.reserve(of.size());
    for (const auto &argument : of)
      arguments.push_back(argument.components[argument.is_vector ? k : 0]);
    result.components.push_back(complex_operation(*part.get(), arguments));
  }
  return result;
}

Complex Evaluator::as_typed(const Formula &tree) const {
  std::unordered_map<const Node *, Value> values;
  try {
    for (const auto &part : in_order({tree})) {
      std::vector<Value> of;
      for (const auto &argument : part->arguments)
        of.push_back(values.at(argument.get()));
      // The square of a modulus has no root in it, and so no kink at 0.
      const bool is_square = part->operation == Operation::multiply &&
                             part->arguments[0] == part->arguments[1] &&
                             is_operator(part->arguments[0], "abs");
      values[part.get()] =
          is_square ? Value{{{squared_modulus(values.at(part->arguments[0]->arguments[0].get()).components)}}}
                    : of_part(part, of);
    }
    if (values.at(tree.get()).is_vector)
      throw InputError("this is a vector, where a number is needed; write one equation for each component, "
                       "or use div or dot");
  } catch (const InputError &error) {
    throw InputError(tree.key, error.what());
  }
  return values.at(tree.get()).components[0];
}

Complex Evaluator::keeping_divergences(const Formula &tree) const {
  const auto [re, im] = as_typed(tree);
  try {
    return {with_fluxes_kept(re), with_fluxes_kept(im)};
  } catch (const InputError &error) {
    throw InputError(tree.key, error.what());
  }
}

Complex Evaluator::operator()(const Formula &tree) const {
  const auto [re, im] = keeping_divergences(tree);
  return {expanded(re), expanded(im)};
}

Formula Evaluator::real(const Formula &tree) const {
  const Complex value = (*this)(tree);
  if (!is_real(value))
    throw InputError(tree.key, "this is complex where a real number is needed; use real, imag or abs");
  return {value.real, tree.key};
}

} // namespace galerkit
