#include <galerkit/formula/symbols.h>

#include <galerkit/base/assertions.h>
#include <galerkit/formula/jets.h>

#include <algorithm>
#include <deque>

namespace galerkit {
namespace {

struct Spelling {
  SymbolRole role;
  std::string before, after; // The name of the field.

  bool fits(const std::string &function) const {
    return function.starts_with(before) && function.ends_with(after);
  }
};

// The first that fits counts.
const std::vector<Spelling> &spellings() {
  static const std::vector<Spelling> all{{SymbolRole::normal_derivative, "normal derivative of ", ""},
                                         {SymbolRole::test, "test_", ""},
                                         {SymbolRole::old, "", "_old"},
                                         {SymbolRole::next, "", "_next"},
                                         {SymbolRole::field, "", ""}};
  return all;
}

const Spelling &spelling_of(const std::string &function) {
  return *std::ranges::find_if(spellings(), [&](const Spelling &each) { return each.fits(function); });
}

constexpr std::string_view scalar_prefix = "scalar ";

const char *name_of_normal(size_t axis) { return axis == 0 ? "normal x" : "normal y"; }

} // namespace

SymbolRole role_by_name(const std::string &name) {
  if (const auto jet = JetVariable::named(name))
    return spelling_of(jet->function).role;
  if (name.starts_with(scalar_prefix))
    return SymbolRole::scalar;
  if (spelling_of(name).role == SymbolRole::normal_derivative)
    return SymbolRole::normal_derivative;
  return name == name_of_normal(0) || name == name_of_normal(1) ? SymbolRole::normal : SymbolRole::plain;
}

std::string function_in_role(SymbolRole role, const std::string &field) {
  const auto spelling = std::ranges::find(spellings(), role, &Spelling::role);
  GALERKIT_ASSERT(spelling != spellings().end(), "a role that belongs to a field");
  return spelling->before + field + spelling->after;
}

std::string field_behind(const std::string &function) {
  const auto &[role, before, after] = spelling_of(function);
  return function.substr(before.size(), function.size() - before.size() - after.size());
}

Expression normal(size_t axis) { return variable(name_of_normal(axis)); }

Expressions symbols_in(Expression f, SymbolRole role) {
  Expressions found = in_order({f});
  std::erase_if(found, [role](Expression part) {
    return part->operation != Operation::variable || part->role != role;
  });
  return found;
}

Expression constant_symbol(const std::string &name, double value) {
  static std::deque<double> values; // They live as long as all expressions do.
  // The count keeps the constants of two runs apart, and the space keeps the name from being a field's.
  const std::string distinct = std::to_string(values.size()) + " " + name;
  return variable_with_value(distinct, values.emplace_back(value));
}

void set_constant(Expression symbol, double value) {
  GALERKIT_ASSERT(symbol->role == SymbolRole::constant, "a symbol from constant_symbol()");
  *symbol->current = value;
}

std::string name_of_constant(Expression symbol) { return symbol->name.substr(symbol->name.find(' ') + 1); }

Expression with_constants_folded(Expression f) {
  std::map<std::string, Expression> values;
  for (const Expression symbol : symbols_in(f, SymbolRole::constant))
    values[symbol->name] = *symbol->current;
  return values.empty() ? f : substitute(f, values);
}

Expression scalar_symbol(const std::string &name, size_t order) {
  return variable(std::string(scalar_prefix) + JetVariable{name, 0, 0, order}.name());
}

Expression scalar_as_field(Expression symbol) { return variable(symbol->name.substr(scalar_prefix.size())); }

Expression with_scalars_as_fields(Expression f) {
  std::map<std::string, Expression> values;
  for (const Expression symbol : symbols_in(f, SymbolRole::scalar))
    values[symbol->name] = scalar_as_field(symbol);
  return values.empty() ? f : substitute(f, values);
}

} // namespace galerkit
