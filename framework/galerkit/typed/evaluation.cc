#include <galerkit/typed/evaluation.h>

#include <galerkit/base/limits.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

namespace galerkit {
namespace {

bool holds_derivative(Expression f) {
  return std::ranges::any_of(jet_variables(f),
                             [](const JetVariable &jet) { return jet.order_in_space() > 0; });
}

Expression derivative_along(Expression f, const std::string &axis, bool keeps) {
  const Expression inner = expanded(f, true);
  // A single derivative is integrated by parts just the same.
  const bool is_single = inner->operation == Operation::variable;
  for (const auto &jet : jet_variables(inner))
    if (axis == "t" ? jet.t == limits::derivatives_in_time
                    : jet.order_in_space() == limits::derivatives_in_space)
      throw InputError(fmt::format(
          "this is past the limit of {} derivatives in space and {} in time; add a field for a lower one",
          limits::derivatives_in_space, limits::derivatives_in_time));
  if (needs_normal(inner))
    throw InputError("a derivative of the normal or of u_n is not covered");
  return keeps && !is_single && inner.constant() != 0.0 ? with_operator("d" + axis, {inner})
                                                        : checked_derivative(inner, axis);
}

Complex derivative_along(const Complex &f, size_t axis, bool keeps) {
  return {derivative_along(f.real, axis == 0 ? "x" : "y", keeps),
          derivative_along(f.imaginary, axis == 0 ? "x" : "y", keeps)};
}

bool holds_derivative(const Complex &f) { return holds_derivative(f.real) || holds_derivative(f.imaginary); }

Complex divergence(const std::vector<Complex> &flux) {
  const bool keeps = std::ranges::any_of(flux, [](const Complex &part) { return holds_derivative(part); });
  Complex sum;
  for (size_t axis = 0; axis < flux.size(); ++axis)
    sum = sum + derivative_along(flux[axis], axis, keeps);
  return sum;
}

} // namespace

Names parts_of_field(const std::string &field, bool is_complex) {
  return is_complex ? Names{field + "_real", field + "_imag"} : Names{field};
}

bool is_kept_derivative(Expression part) { return is_operator(part, "dx") || is_operator(part, "dy"); }

Expression expanded(Expression f, bool refuses_jumps) {
  return rewrite(f, [refuses_jumps](Expression part, const Expressions &of) {
    if (is_kept_derivative(part))
      return (refuses_jumps ? checked_derivative : total_derivative)(of[0],
                                                                     is_operator(part, "dx") ? "x" : "y");
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

Expression checked_derivative(Expression f, const std::string &axis) {
  if (!jet_variables(f).empty() &&
      may_jump(f, [&](const std::string &name) { return name == axis || JetVariable::named(name); }))
    throw InputError(fmt::format(
        "this needs the derivative of {}, which may jump. Put a coefficient with a jump inside a divergence "
        "with a derivative, as in div(k*grad(u)), or divide the equation by it. If it has only a kink, write "
        "it with min, max or abs",
        printed(f)));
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

Complex Evaluator::keeping_divergences(const Formula &tree) const {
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
