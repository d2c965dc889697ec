#include <galerkit/formula/printer.h>

#include <galerkit/formula/functions.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <unordered_map>

namespace galerkit {
namespace {

constexpr size_t longest = 3000;

// How tightly a text holds together.
enum Binding { comparison, sum, product, power, atom };
struct Text {
  std::string text;
  Binding binding;
  std::string within(Binding least) const { return binding >= least ? text : "(" + text + ")"; }
};

std::string printed_name(Expression symbol) {
  const std::string &name = symbol->name;
  if (symbol->role == SymbolRole::normal)
    return symbol == normal(0) ? "n_x" : "n_y";
  if (name == "identity matrix")
    return "identity";
  if (symbol == cell_size())
    return "cell_size";
  if (symbol->role == SymbolRole::constant)
    return name_of_constant(symbol);
  if (symbol->role == SymbolRole::scalar)
    return printed_name(scalar_as_field(symbol));
  const auto jet = JetVariable::named(name);
  if (!jet)
    return name;
  const bool is_test = jet->is_test();
  const std::string suffix = std::string(jet->x, 'x') + std::string(jet->y, 'y') + std::string(jet->t, 't');
  std::string text = is_test ? "test(" + jet->field() + ")" : jet->function;
  for (size_t k = 0; is_test && k < suffix.size(); ++k)
    text = fmt::format("d{}({})", suffix[k], text);
  return is_test || suffix.empty() ? text : text + "_" + suffix;
}

Text signed_sum(const Text &a, const Text &b, bool adds) {
  const bool is_negative = b.binding == product && b.text.starts_with('-');
  const std::string second = is_negative ? b.text.substr(1) : b.within(adds ? sum : product);
  if (adds && second.starts_with('-'))
    return {a.within(sum) + " - " + second.substr(1), sum};
  return {a.within(sum) + (adds != is_negative ? " + " : " - ") + second, sum};
}

Text text_of(Expression part, const std::vector<Text> &of) {
  const auto listed = [&](const std::string &function) {
    Names arguments;
    for (const auto &argument : of)
      arguments.push_back(argument.text);
    return Text{function + "(" + joined(arguments) + ")", atom};
  };
  const auto between = [&](const char *sign, Binding binding, Binding left, Binding right) {
    return Text{of[0].within(left) + sign + of[1].within(right), binding};
  };
  switch (part->operation) {
  case Operation::constant:
    return {fmt::format("{:.12g}", part->value + 0.0), part->value < 0 ? product : atom};
  case Operation::variable: return {printed_name(part), atom};
  case Operation::add: return signed_sum(of[0], of[1], true);
  case Operation::subtract: return signed_sum(of[0], of[1], false);
  case Operation::multiply:
    if (part->arguments[0] == part->arguments[1])
      return {of[0].within(atom) + "^2", power};
    return of[0].text == "-1" ? Text{"-" + of[1].within(product), product}
                              : between("*", product, product, product);
  case Operation::divide: return between("/", product, product, power);
  case Operation::power: return between("^", power, atom, atom);
  case Operation::less: return between(" < ", comparison, sum, sum);
  case Operation::less_equal: return between(" <= ", comparison, sum, sum);
  case Operation::equal: return between(" == ", comparison, sum, sum);
  case Operation::call:
    return part->function->name == "normal"      ? Text{"n", atom}
           : part->function->name == "component" ? of[0]
                                                 : listed(part->function->name);
  case Operation::atan2: return listed("atan2");
  case Operation::select: return listed("if");
  case Operation::lookup: return {part->function->name, atom};
  default: return {"rand()", atom};
  }
}

} // namespace

std::string printed(Expression f) {
  std::unordered_map<const Node *, Text> texts;
  for (const auto &part : in_order({f})) {
    std::vector<Text> of;
    for (const auto &argument : part->arguments)
      of.push_back(texts.at(argument.get()));
    Text text = text_of(part, of);
    if (text.text.size() > longest)
      return "a formula too long to show";
    texts.emplace(part.get(), std::move(text));
  }
  return texts.at(f.get()).text;
}

} // namespace galerkit
