#include <galerkit/formula/jets.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/notation.h>

#include <algorithm>

namespace galerkit {

std::optional<JetVariable> JetVariable::named(const std::string &name) {
  if (contains({"x", "y", "t", "dt"}, name) || name.find(' ') != std::string::npos)
    return {};
  JetVariable jet{name};
  if (const auto bar = name.find_last_not_of("xy"); bar < name.size() - 1 && name[bar] == '_') {
    jet = {name.substr(0, bar), static_cast<size_t>(std::ranges::count(name.substr(bar), 'x'))};
    jet.y = name.size() - 1 - bar - jet.x;
  }
  for (; jet.function.ends_with('\''); ++jet.t)
    jet.function.pop_back();
  return jet;
}

std::string JetVariable::name() const {
  return function + std::string(t, '\'') + (x + y > 0 ? "_" : "") + std::string(x, 'x') + std::string(y, 'y');
}

std::vector<JetVariable> jet_variables(Expression f) {
  std::vector<JetVariable> found;
  for (const auto &name : f.variables())
    if (const auto jet = JetVariable::named(name))
      found.push_back(*jet);
  return found;
}

std::vector<JetVariable> scalars_in(Expression f) {
  std::vector<JetVariable> found;
  for (const Expression symbol : symbols_in(f, SymbolRole::scalar))
    found.push_back(jet_variables(scalar_as_field(symbol)).at(0));
  return found;
}

bool holds_rate(Expression f) {
  return std::ranges::any_of(jet_variables(f), [](const JetVariable &jet) { return jet.t > 0; });
}

Expression without_rates(Expression f) {
  std::map<std::string, Expression> zeros;
  for (const auto &jet : jet_variables(f))
    if (jet.t > 0)
      zeros[jet.name()] = 0;
  return substitute(f, zeros);
}

bool is_affine_in_functions(Expression f) {
  std::map<std::string, double> degrees;
  for (const auto &jet : jet_variables(f))
    degrees[jet.name()] = jet.is_test() ? 0 : 1;
  return polynomial_degree(f, degrees).value_or(infinity) <= 1;
}

Expression with_cancelled_dropped(Expression f, const std::string &function) {
  for (const auto &jet : jet_variables(f))
    if ((function.empty() || jet.function == function) && is_zero(derivative(f, jet.name())) &&
        !may_jump(f, [&](const std::string &name) { return name == jet.name(); }))
      f = substitute(f, {{jet.name(), 0}});
  return f;
}

size_t highest_derivative(Expression f) {
  size_t highest = 0;
  for (const auto &jet : jet_variables(f))
    highest = std::max(highest, jet.order_in_space());
  return highest;
}

Expression total_derivative(Expression f, const std::string &axis) {
  Expression sum = derivative(f, axis);
  for (const auto &jet : jet_variables(f)) {
    JetVariable next = jet;
    ++(axis == "x" ? next.x : axis == "y" ? next.y : next.t);
    sum = sum + derivative(f, jet.name()) * next.expression();
    in_order({sum}); // Refuses a sum that is too large, before more work goes into it.
  }
  for (const auto &scalar : axis == "t" ? scalars_in(f) : std::vector<JetVariable>())
    sum = sum + derivative(f, scalar_symbol(scalar.function, scalar.t)->name) *
                    scalar_symbol(scalar.function, scalar.t + 1);
  return sum;
}

Expression with_functions(Expression f, const std::map<std::string, Expression> &values) {
  std::map<std::string, Expression> replacements;
  for (const auto &jet : jet_variables(f))
    if (const auto given = values.find(jet.function); given != values.end()) {
      Expression &value = replacements[jet.name()] = given->second;
      for (const char axis : std::string(jet.x, 'x') + std::string(jet.y, 'y') + std::string(jet.t, 't'))
        value = total_derivative(value, {axis});
    }
  for (const auto &scalar : scalars_in(f))
    if (const auto given = values.find(scalar.function); given != values.end()) {
      Expression &value = replacements[scalar_symbol(scalar.function, scalar.t)->name] = given->second;
      for (size_t k = 0; k < scalar.t; ++k)
        value = total_derivative(value, "t");
    }
  return substitute(f, replacements);
}

Expression on_a_line(Expression f) {
  std::map<std::string, Expression> zeros;
  for (const auto &jet : jet_variables(f))
    if (jet.y > 0)
      zeros[jet.name()] = 0;
  return substitute(f, zeros);
}

Expressions terms_of(Expression sum) {
  Expressions terms;
  // Shared parts could make the list exponentially long, so a huge sum is left partly closed.
  constexpr size_t most_parts_opened = 10'000;
  size_t budget = most_parts_opened;
  for (std::vector<std::pair<double, Expression>> open{{1, sum}}; !open.empty();) {
    const auto [factor, part] = open.back();
    open.pop_back();
    const auto &of = part->arguments;
    const Operation operation = budget > 0 ? part->operation : Operation::variable;
    budget -= budget > 0 ? 1 : 0;
    if (operation == Operation::add || operation == Operation::subtract)
      open.insert(open.end(), {{operation == Operation::add ? factor : -factor, of[1]}, {factor, of[0]}});
    else if (operation == Operation::multiply && of[0].constant())
      open.emplace_back(factor * of[0]->value, of[1]);
    else if (part.constant() != 0.0)
      terms.push_back(factor * part);
  }
  return terms;
}

Expression size_of_terms(Expression sum) {
  Expression size = 0;
  for (const Expression term : terms_of(sum))
    size += abs(term);
  return size;
}

} // namespace galerkit
