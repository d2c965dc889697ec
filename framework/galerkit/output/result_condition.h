// A condition on the results of a run, such as max.u > 200.
#pragma once

#include <galerkit/plugin/parameters.h>

namespace galerkit {

class ResultCondition {
public:
  static Pattern<ResultCondition> pattern();

  /// `more` go before the results and the constants of their names. The first call learns the names, and
  /// throws an InputError if the condition uses another.
  bool is_met(Numbers results, const Numbers &more = {});

  std::string text;

private:
  void compile(const Numbers &known);

  std::string key;
  Constants constants;
  Names names;
  std::optional<Program> program;
};

} // namespace galerkit
