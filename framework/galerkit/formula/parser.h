// Reads the formula language: that of deal.II's FunctionParser, plus pi, sech, erf and **.
// muparser, which deal.II uses, gives no tree to differentiate and reads "1,5" as 5.
#pragma once

#include <galerkit/formula/symbols.h>

namespace galerkit {

using Constants = std::map<std::string, double>;

/// Names and functions beyond those of the plain language. A constant goes before such a name.
struct Vocabulary {
  struct Operator {
    size_t arguments;
    std::function<Expression(const Expressions &)> apply;
    size_t optional_arguments = 0;
    /// If set, an optional argument is a list of names and no formula. This reads its text.
    std::function<Expression(const std::string &)> of_list{};
  };
  /// Nothing for a name that it does not know.
  std::function<std::optional<Expression>(const std::string &)> name = [](const std::string &) {
    return std::nullopt;
  };
  Names examples{}; ///< Of those names, for a message.
  std::map<std::string, Operator> operators{};
  /// Functions whose arguments are names, which may be in quotes.
  std::map<std::string, std::function<Expression(const Names &)>> of_names{};
  /// These go before the constants of their names.
  ConstantSymbols symbols{};
  double start_time = 0; ///< What t is when the variable t is 0.
};

/// Throws an InputError that shows the position of the first fault. In formulas of different `stream`,
/// rand() gives different numbers.
Expression parse_formula(const std::string &text, const Names &variables, const Constants &constants = {},
                         size_t stream = 0, const Vocabulary &vocabulary = {});

/// A formula without variables, whose value must be finite.
double parse_number(const std::string &text, const Constants &constants = {});

bool is_function(const std::string &name);
bool is_identifier(const std::string &name);

} // namespace galerkit
