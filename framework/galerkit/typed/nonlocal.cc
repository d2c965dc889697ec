#include <galerkit/typed/nonlocal.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/printer.h>
#include <galerkit/typed/derivatives.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

std::map<std::string, Nonlocal> &nonlocal_terms() {
  static std::map<std::string, Nonlocal> all;
  return all;
}

} // namespace

Expression nonlocal(const Nonlocal &term) {
  if (term.of.constant() == 0.0 || term.power == 0.0)
    return term.of;
  const std::string argument = replaced(printed(expanded(term.of)), " ", "");
  std::string name = term.power ? fmt::format("{{fractional_laplace({},{})}}", argument, *term.power)
                                : "{hilbert(" + argument + ")}";
  while (nonlocal_terms().try_emplace(name, term).first->second.of != term.of) // Printing rounds numbers.
    name.insert(1, "~");
  return variable(name);
}

const Nonlocal *nonlocal_named(const std::string &function) {
  const auto found = nonlocal_terms().find(function);
  return found == nonlocal_terms().end() ? nullptr : &found->second;
}

bool has_nonlocal(Expression f) {
  return std::ranges::any_of(jet_variables(f),
                             [](const JetVariable &jet) { return nonlocal_named(jet.function) != nullptr; });
}

Expression as_if_local(Expression f) {
  std::map<std::string, Expression> arguments;
  for (const auto &jet : jet_variables(f))
    if (const Nonlocal *term = nonlocal_named(jet.function)) // The factor keeps terms from cancelling.
      arguments[jet.function] = generic_value(variable(jet.function)) * as_if_local(expanded(term->of));
  return arguments.empty() ? f : with_functions(f, arguments);
}

Expression with_functions_throughout(Expression f, const std::map<std::string, Expression> &values) {
  auto all = values;
  for (const auto &jet : jet_variables(f))
    if (const Nonlocal *term = nonlocal_named(jet.function))
      all[jet.function] = nonlocal({with_functions_throughout(expanded(term->of), values), term->power});
  return with_functions(f, all);
}

} // namespace galerkit
