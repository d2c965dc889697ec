#include <galerkit/typed/evaluation.h>

#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>
#include <galerkit/typed/operators.h>
#include <galerkit/typed/point_sources.h>

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

namespace galerkit {
namespace {

// A term may be long, since definitions have been put in.
std::string quoted_term(Expression part) {
  constexpr size_t longest = 140;
  const std::string text = printed(part);
  return text.size() <= longest
             ? text
             : text.substr(0, longest / 2) + " ... " + text.substr(text.size() - longest / 2);
}

void warn_of_other_convention(Expression part, const std::vector<Tensor> &of) {
  if (is_operator(part, "dot") && is_operator(part->arguments[0], "grad") && of[0].rank == 2 &&
      of[1].rank == 1)
    warn("index order", "in dot(grad(U), V) the index of the derivative comes first, so this is no "
                        "derivative of U along V, as "
                        "it is in some other tools. For that write dot(V, grad(U)); if you mean this one, "
                        "dot(V, transpose(grad(U)))");
}

Names fields_as_component(Expression tree, size_t k) {
  Names fields;
  for (const Expression part : in_order({tree}))
    if (is_operator(part, "vector") && k < part->arguments.size() &&
        part->arguments[k]->role == SymbolRole::field)
      fields.push_back(part->arguments[k]->name);
  return fields;
}

} // namespace

bool vanishes(const Complex &z) { return is_zero(expanded(z.real)) && is_zero(expanded(z.imaginary)); }

Names parts_of_field(const std::string &field, bool is_complex) {
  return is_complex ? Names{field + "_real", field + "_imag"} : Names{field};
}

Formula component_of(const Formula &tree, size_t entry) {
  return {with_operator("component", {tree, to_real(entry)}), tree.key};
}

Tensor Evaluator::of_variable(Expression part) const {
  if (part == imaginary_unit())
    return Complex{0, 1};
  if (part == identity_symbol())
    return identity_matrix(dimension + hoops);
  for (const auto &field : complex_fields)
    if (part == normal_derivative(field))
      return Complex{normal_derivative(field + "_real"), normal_derivative(field + "_imag")};
  auto jet = JetVariable::named(part->name);
  if (dimension == 1 && (part->name == "y" || part == normal(1) || (jet && jet->y > 0)))
    throw InputError(printed(part) +
                     " has no meaning on a 1D mesh; remove it, or give Mesh/Domain a second interval");
  if (!jet || !contains(complex_fields, jet->function))
    return Complex{part};
  const Names parts = parts_of_field(jet->function, true);
  const auto of_part = [&](size_t k) { return JetVariable{parts[k], jet->x, jet->y, jet->t}.expression(); };
  return Complex{of_part(0), of_part(1)};
}

Tensor Evaluator::of_part(Expression part, const std::vector<Tensor> &of) const {
  if (of.empty())
    return part.constant() ? Complex{part} : of_variable(part);
  if (part == normal_vector()) {
    Tensor n(1, dimension + hoops);
    for (size_t axis = 0; axis < dimension; ++axis)
      n.entries[axis] = {normal(axis)};
    return n;
  }
  if (is_operator(part, "delta"))
    return Complex{point_source(part->arguments, dimension)};
  warn_of_other_convention(part, of);
  try {
    return part->operation == Operation::call && part->function != find_function(part->function->name)
               ? operator_applied(part->function->name, of, {dimension, hoops})
               : applied_by_entries(*part.get(), of);
  } catch (const InputError &error) {
    throw InputError(fmt::format("in {}, {}", quoted_term(part), error.what()));
  }
}

Tensor Evaluator::tensor(const Formula &tree) const {
  std::unordered_map<const Node *, Tensor> values;
  try {
    for (const auto &part : in_order({tree})) {
      std::vector<Tensor> of;
      for (const auto &argument : part->arguments)
        of.push_back(values.at(argument.get()));
      // The square of a modulus has no root in it, and so no kink at 0.
      const bool is_square = part->operation == Operation::multiply &&
                             part->arguments[0] == part->arguments[1] &&
                             is_operator(part->arguments[0], "abs");
      values[part.get()] =
          is_square ? Complex{squared_modulus(values.at(part->arguments[0]->arguments[0].get()).entries)}
                    : of_part(part, of);
    }
  } catch (const InputError &error) {
    throw InputError(tree.key, error.what());
  }
  return values.at(tree.get());
}

Complex Evaluator::as_typed(const Formula &tree) const {
  const Tensor value = tensor(tree);
  if (value.rank > 0)
    throw InputError(
        tree.key,
        fmt::format("{} is {}, where a number is needed; take a component with dot, or the length with abs",
                    quoted_term(tree), value.kind()));
  return value.entries[0];
}

std::vector<Evaluator::Component> Evaluator::components(const Formula &tree) const {
  const Tensor value = tensor(tree);
  const auto &entries = value.entries;
  std::vector<Component> all;
  for (size_t k = 0; value.rank > 0 && k < entries.size(); ++k)
    if (!vanishes(entries[k]) &&
        std::ranges::none_of(std::span(entries).first(k), [&](const Complex &earlier) {
          return vanishes(earlier - entries[k]) || vanishes(earlier + entries[k]);
        }))
      all.push_back({component_of(tree, k), hoops > 0 && value.rank == 1 && (k == 0 || k >= dimension),
                     value.rank == 1 ? fields_as_component(tree, k) : Names()});
  if (all.empty())
    all.push_back({value.rank == 0 ? tree : component_of(tree, 0)});
  return all;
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
