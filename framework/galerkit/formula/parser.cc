#include <galerkit/formula/parser.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/formula/functions.h>
#include <galerkit/formula/jets.h>
#include <galerkit/formula/noise.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numbers>
#include <utility>

namespace galerkit {
namespace {

const Constants built_in_constants{{"pi", std::numbers::pi},
                                   {"Pi", std::numbers::pi},
                                   {"PI", std::numbers::pi},
                                   {"_pi", std::numbers::pi},
                                   {"_e", std::numbers::e}};
constexpr int any_count = -1;
const std::map<std::string, int> argument_counts{{"if", 3},          {"pow", 2},         {"atan2", 2},
                                                 {"rand", 0},        {"rand_seed", 1},   {"min", any_count},
                                                 {"max", any_count}, {"sum", any_count}, {"avg", any_count}};

// What other tools call a function, and how to write it here.
const std::map<std::string, std::string> spelt_elsewhere{
    {"heaviside", "(x > 0)"},
    {"step", "(x > 0)"},
    {"unitstep", "(x > 0)"},
    {"h", "(x > 0)"},
    {"arcsin", "asin"},
    {"arccos", "acos"},
    {"arctan", "atan"},
    {"arctan2", "atan2"},
    {"arcsinh", "asinh"},
    {"arccosh", "acosh"},
    {"arctanh", "atanh"},
    {"fabs", "abs"},
    {"sgn", "sign"},
    {"signum", "sign"},
    {"round", "rint"},
    {"power", "a^b"},
    {"sqr", "x^2"},
    {"square", "x^2"},
    {"cbrt", "x^(1/3)"},
    {"coth", "1/tanh(x)"},
    {"csch", "1/sinh(x)"},
    {"sinc", "if(x == 0, 1, sin(x)/x)"},
    {"mod", "a - b*floor(a/b)"},
    {"fmod", "a - b*floor(a/b)"},
    {"hypot", "sqrt(a^2 + b^2)"},
    {"where", "if(condition, a, b)"},
    {"conditional", "if(condition, a, b)"},
    {"ifelse", "if(condition, a, b)"},
    {"piecewise", "if(condition, a, b)"},
    {"minimum", "min"},
    {"maximum", "max"},
    {"random", "rand()"},
    {"randn", "sqrt(-2*log(1 - rand()))*cos(2*pi*rand())"},
    {"expm1", "exp(x) - 1"},
    {"log1p", "log(1 + x)"},
    {"lap", "laplace, in an equation"},
    {"laplacian", "laplace, in an equation"},
    {"delta", "laplace or a point source in an equation of pde, and elsewhere a narrow Gaussian"},
    {"diff", "dx, dy or dt, in an equation"},
    {"inner", "dot, in an equation"}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

// A run of raised characters is one exponent: 10²³ is 10^23, not (10^2)^3.
std::string with_plain_exponents(const std::string &text) {
  const Names raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁺", "⁻"};
  constexpr std::string_view plain = "0123456789+-";
  std::string result, exponent;
  for (size_t at = 0; at <= text.size();) {
    const auto sign = std::ranges::find_if(
        raised, [&](const std::string &one) { return text.compare(at, one.size(), one) == 0; });
    if (sign != raised.end()) {
      exponent += plain[sign - raised.begin()];
      at += sign->size();
      continue;
    }
    if (!exponent.empty())
      result += "^(" + std::exchange(exponent, "") + ")";
    result += text.substr(at++, 1);
  }
  return result;
}

// Signs as they come when pasted from a paper.
std::string in_ascii(std::string text) {
  for (const auto &[from, to] : {std::pair{"\u2212", "-"},
                                 {"\u2013", "-"},
                                 {"\u2010", "-"},
                                 {"\u2011", "-"},
                                 {"\u00d7", "*"},
                                 {"\u00b7", "*"},
                                 {"\u22c5", "*"},
                                 {"\u03c0", " pi "},

                                 {"\u2264", "<="},
                                 {"\u2265", ">="},
                                 {"\t", " "}})
    text = replaced(std::move(text), from, to);
  return with_plain_exponents(text);
}

// Names in quotes stay as they are.
std::string in_ascii_outside_quotes(const std::string &text) {
  const std::string masked = with_quotes_masked(text);
  std::string result;
  for (size_t at = 0; at < text.size();) {
    const size_t quoted =
                     std::mismatch(&text[at], text.data() + text.size(), &masked[at]).first - text.data(),
                 end = std::min(masked.find_first_not_of('_', quoted), text.size());
    result += in_ascii(text.substr(at, quoted - at)) + text.substr(quoted, end - quoted);
    at = end;
  }
  return result;
}

// deal.II rounds a condition to the nearest integer.
Expression truth(Expression a) {
  const bool compares = a->operation == Operation::less || a->operation == Operation::less_equal ||
                        a->operation == Operation::equal;
  return compares ? a : less_equal(0.5, call("abs", a));
}

Expression nonzero(Expression a) { return 1 - equal(a, 0); }

class Parser {
public:
  Parser(const std::string &formula, const Names &known_variables, const Constants &known_constants,
         size_t stream, const Vocabulary &more)
      : text(in_ascii_outside_quotes(formula)), variables(known_variables), constants(known_constants),
        vocabulary(more), unseeded(own_seeds_below * to_real(stream + 1)) {}

  Expression whole() {
    const Expression result = conditional();
    if (peek() != 0 || at < text.size())
      unexpected("an operator such as *");
    return result;
  }

private:
  [[noreturn]] void fail(const std::string &cause) const {
    constexpr size_t shown = 100, shown_before = 60; // One line, so that the mark stands below the fault.
    const size_t from = at > shown_before ? at - shown_before : 0;
    throw InputError(fmt::format("{}, at position {} of\n    {}\n    {}^", cause, at + 1,
                                 text.substr(from, shown), std::string(at - from, ' ')));
  }

  [[noreturn]] void unexpected(const std::string &wanted) {
    if (peek() == ',')
      fail("a comma cannot stand here (a decimal number takes a point, as in 1.5)");
    if (peek() == '=')
      fail("a formula cannot hold an assignment (compare with ==, or name a number in Constants)");
    if (peek() == ')' && depth == 0)
      fail("this ) closes nothing");
    fail(fmt::format("expected {}{}", wanted, at == text.size() ? " but the formula ends" : ""));
  }

  char peek() {
    at = std::min(text.find_first_not_of(' ', at), text.size());
    return text[at];
  }

  bool take(std::string_view token) {
    peek();
    const bool found = text.compare(at, token.size(), token) == 0;
    at += found ? token.size() : 0;
    return found;
  }

  void expect(const std::string &token) {
    if (!take(token))
      unexpected(token);
  }

  Expression nested(Expression (Parser::*part)()) {
    if (++depth > limits::formula_nesting)
      fail(fmt::format("the formula is nested more than {} deep", limits::formula_nesting));
    const Expression result = (this->*part)();
    --depth;
    return result;
  }

  Expression conditional() {
    const Expression condition = either();
    if (!take("?"))
      return condition;
    const Expression chosen = nested(&Parser::conditional);
    expect(":");
    return select(condition, chosen, nested(&Parser::conditional));
  }

  Expression either() {
    for (Expression a = both();;)
      if (take("||"))
        a = select(a, 1, nonzero(both()));
      else if (take("|"))
        a = select(truth(a), 1, truth(both()));
      else
        return a;
  }

  Expression both() {
    for (Expression a = comparison();;)
      if (take("&&"))
        a = select(a, nonzero(comparison()), 0);
      else if (take("&"))
        a = select(truth(a), truth(comparison()), 0);
      else
        return a;
  }

  Expression comparison() {
    Expression a = sum();
    if (take("<="))
      a = less_equal(a, sum());
    else if (take(">="))
      a = less_equal(sum(), a);
    else if (take("=="))
      a = equal(a, sum());
    else if (take("!="))
      a = 1 - equal(a, sum());
    else if (take("<"))
      a = less(a, sum());
    else if (take(">"))
      a = less(sum(), a);
    if (peek() == '<' || peek() == '>')
      fail("comparisons do not chain (write a < x && x < b)");
    return a;
  }

  Expression sum() {
    for (Expression a = product();;)
      if (take("+"))
        a = a + product();
      else if (take("-"))
        a = a - product();
      else
        return a;
  }

  Expression product() {
    for (Expression a = signed_power();;)
      if (take("*"))
        a = a * signed_power();
      else if (take("/"))
        a = a / signed_power();
      else
        return a;
  }

  Expression signed_power() {
    if (take("-"))
      return -nested(&Parser::signed_power);
    if (take("+"))
      return nested(&Parser::signed_power);
    const Expression base = atom();
    return take("^") || take("**") ? pow(base, nested(&Parser::signed_power)) : base;
  }

  Expression atom() {
    if (take("(")) {
      const Expression inner = nested(&Parser::conditional);
      expect(")");
      return with_suffix(inner);
    }
    if (is_digit(peek()) || peek() == '.')
      return number();
    if (!is_letter(peek()))
      unexpected("a number, a name or (");
    const size_t start = at;
    while (is_letter(text[at]) || is_digit(text[at]))
      ++at;
    return with_suffix(named(text.substr(start, at - start), start));
  }

  // (f)_xt is dt(dx(f)), where the vocabulary has those.
  Expression with_suffix(Expression bracket) {
    if (text[at] != '_' || !vocabulary.operators.contains("dx"))
      return bracket;
    Names operators;
    for (++at; text[at] == 'x' || text[at] == 'y' || text[at] == 't'; ++at)
      operators.push_back(std::string("d") + text[at]);
    if (operators.empty() || is_letter(text[at]) || is_digit(text[at]))
      fail("expected the axes of a derivative, as in (u^2)_x or (u^2)_xt");
    std::ranges::sort(operators); // The time first, so that a divergence stays one.
    for (const auto &name : operators)
      bracket = vocabulary.operators.at(name).apply({bracket});
    return bracket;
  }

  Expression number() {
    constexpr size_t longest_number = 400; // Room for 1e308 written out.
    std::string digits = lowercase(
        text.substr(at, text.find_first_not_of("0123456789.eEdD+-", at) - at).substr(0, longest_number));
    std::ranges::replace(digits, 'd', 'e'); // Fortran's exponent.
    double value = 0;
    const auto read = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (read.ec != std::errc())
      fail("this is no number in the range of double precision");
    at += read.ptr - digits.data();
    return value;
  }

  std::optional<Expression> value_of(const std::string &name) const {
    if (contains(variables, name))
      return variable(name) + (name == "t" ? vocabulary.start_time : 0);
    if (vocabulary.symbols.contains(name))
      return vocabulary.symbols.at(name);
    for (const auto *table : {&constants, &built_in_constants})
      if (table->contains(name))
        return table->at(name);
    return vocabulary.name(name);
  }

  std::string text_before_parenthesis() {
    const size_t length = with_quotes_masked(text.substr(at)).find(')');
    if (length == std::string::npos)
      fail("this ( is never closed");
    at += length;
    return text.substr(at - length, length);
  }

  Names names_in_parentheses() {
    expect("(");
    const std::string list = text_before_parenthesis();
    ++at;
    return split(list, ',');
  }

  Expression named(const std::string &name, size_t start) {
    const std::string function = lowercase(name);
    if (vocabulary.of_names.contains(function) && peek() == '(')
      return vocabulary.of_names.at(function)(names_in_parentheses());
    const auto added = vocabulary.operators.find(function);
    const bool is_added = added != vocabulary.operators.end();
    if (const auto value = is_added && peek() == '(' ? std::nullopt : value_of(name))
      return *value;
    if (!is_function(function) && (!is_added || peek() != '(')) {
      const bool called = peek() == '(';
      at = start;
      fail(called ? unknown_function(name) : unknown_name(name));
    }
    expect("(");
    Expressions arguments;
    if (peek() != ')')
      do
        arguments.push_back(is_added && added->second.of_list && arguments.size() == added->second.arguments
                                ? added->second.of_list(text_before_parenthesis())
                                : nested(&Parser::conditional));
      while (take(","));
    expect(")");
    const int wanted =
        is_added ? static_cast<int>(std::clamp(arguments.size(), added->second.arguments,
                                               added->second.arguments + added->second.optional_arguments))
        : argument_counts.contains(function) ? argument_counts.at(function)
                                             : 1;
    if (wanted == any_count ? arguments.empty() : std::ssize(arguments) != wanted) {
      at = start;
      fail(fmt::format("{} takes {} argument(s), not {}{}", function, std::abs(wanted), arguments.size(),
                       std::ssize(arguments) > wanted ? " (a decimal number takes a point, not a comma)"
                                                      : ""));
    }
    if (!is_added && arguments.size() == 1)
      check_pointwise(function, arguments[0], start);
    return is_added ? added->second.apply(arguments) : applied(function, arguments);
  }

  // On paper these names mean something over the whole domain, but every function here works point by point.
  void check_pointwise(const std::string &function, Expression argument, size_t start) {
    const bool compares = contains({"min", "max", "sum", "avg"}, function);
    if (!compares && function != "int")
      return;
    const Names names = argument.variables();
    const bool holds_field = std::ranges::any_of(names, [](const std::string &name) {
      return role_by_name(name) == SymbolRole::normal_derivative || (name != "s" && JetVariable::named(name));
    });
    const std::string
        call = text.substr(start, std::min<size_t>(at - start, longest_quoted_line)),
        way_out =
            vocabulary.operators.contains("integral")
                ? "For the whole domain there are integral(f) and mean(f), and the results min.u and max.u"
                : "Output/Integrals and the results min.u and max.u report on the whole domain, "
                  "but no formula can use them";
    if (!compares && holds_field)
      warn("int", fmt::format("{} rounds to a whole number at each point, and is no integral; write rint if "
                              "you mean to round. {}",
                              call, way_out));
    if (!compares || names.empty())
      return;
    const std::string cause = fmt::format("{0} works on several arguments at one point, as in {0}(a, b), and "
                                          "with one it is just that argument. {1}",
                                          function, way_out);
    if (!holds_field)
      return warn("one argument", "in " + call + ", " + cause);
    at = start;
    fail(cause);
  }

  std::string unknown_function(const std::string &name) const {
    if (const auto spelling = spelt_elsewhere.find(lowercase(name)); spelling != spelt_elsewhere.end())
      return fmt::format("unknown function {} (write {})", name, spelling->second);
    Names known;
    for (const auto &function : functions())
      known.push_back(function.name);
    for (const auto &function : argument_counts)
      known.push_back(function.first);
    for (const auto &added : vocabulary.operators)
      known.push_back(added.first);
    for (const auto &added : vocabulary.of_names)
      known.push_back(added.first);
    const std::string close = nearest(name, known);
    return fmt::format("unknown function {} ({})", name,
                       close.empty() ? "known are: " + joined(known) : "the nearest is " + close);
  }

  std::string unknown_name(const std::string &name) const {
    Names known = variables;
    known.insert(known.end(), vocabulary.examples.begin(), vocabulary.examples.end());
    for (const auto &constant : constants)
      known.push_back(constant.first);
    known.emplace_back("pi");
    return fmt::format("unknown name {} (known here: {}; define others in Constants{})", name, joined(known),
                       name == "e" ? "; for e^x write exp(x)" : "");
  }

  Expression applied(const std::string &function, const Expressions &arguments) {
    if (function == "if")
      return select(truth(arguments[0]), arguments[1], arguments[2]);
    if (function == "pow" || function == "atan2")
      return combine(function == "pow" ? Operation::power : Operation::atan2, arguments);
    if (function.starts_with("rand")) {
      if (!contains(variables, "x"))
        fail("random numbers need a formula that depends on x");
      return noise(arguments.empty() ? Expression(--unseeded) : arguments[0]);
    }
    if (find_function(function) != nullptr)
      return call(function, arguments[0]);
    Expression a = arguments[0];
    for (size_t i = 1; i < arguments.size(); ++i) {
      const Expression b = arguments[i];
      a = function == "min" ? select(less(b, a), b, a) : function == "max" ? select(less(a, b), b, a) : a + b;
    }
    return function == "avg" ? a / to_real(arguments.size()) : a;
  }

  std::string text;
  const Names &variables;
  const Constants &constants;
  const Vocabulary &vocabulary;
  size_t at = 0, depth = 0;
  double unseeded;
};

} // namespace

Expression parse_formula(const std::string &text, const Names &variables, const Constants &constants,
                         size_t stream, const Vocabulary &vocabulary) {
  if (text.size() > limits::formula_length)
    throw InputError(
        fmt::format("the formula is longer than {} characters; shorten it", limits::formula_length));
  const Expression result = Parser(text, variables, constants, stream, vocabulary).whole();
  if (result.constant() && !std::isfinite(result->value))
    throw InputError(fmt::format("the value of {} is not finite", text));
  return result;
}

double parse_number(const std::string &text, const Constants &constants) {
  return parse_formula(text, {}, constants)->value;
}

bool is_function(const std::string &name) {
  return argument_counts.contains(name) || find_function(name) != nullptr;
}

bool is_identifier(const std::string &name) {
  return !name.empty() && is_letter(name[0]) &&
         std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); });
}

} // namespace galerkit
