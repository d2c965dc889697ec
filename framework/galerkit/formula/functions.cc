#include <galerkit/formula/functions.h>

#include <algorithm>
#include <numbers>

namespace galerkit {
namespace {

using E = Expression;
E flat(E /*argument*/) { return 0; }
E bell(E a) { return 2 * std::numbers::inv_sqrtpi * call("exp", -a * a); }

} // namespace

const std::vector<Function> &functions() {
  static const std::vector<Function> table{
      {"sin", [](double a) { return std::sin(a); }, [](E a) { return call("cos", a); }},
      {"cos", [](double a) { return std::cos(a); }, [](E a) { return -call("sin", a); }},
      {"tan", [](double a) { return std::tan(a); }, [](E a) { return pow(call("sec", a), 2); }},
      {"cot", [](double a) { return 1 / std::tan(a); }, [](E a) { return -pow(call("csc", a), 2); }},
      {"sec", [](double a) { return 1 / std::cos(a); }, [](E a) { return call("sec", a) * call("tan", a); }},
      {"csc", [](double a) { return 1 / std::sin(a); }, [](E a) { return -call("csc", a) * call("cot", a); }},
      {"asin", [](double a) { return std::asin(a); }, [](E a) { return 1 / call("sqrt", 1 - a * a); }},
      {"acos", [](double a) { return std::acos(a); }, [](E a) { return -1 / call("sqrt", 1 - a * a); }},
      {"atan", [](double a) { return std::atan(a); }, [](E a) { return 1 / (1 + a * a); }},
      {"sinh", [](double a) { return std::sinh(a); }, [](E a) { return call("cosh", a); }},
      {"cosh", [](double a) { return std::cosh(a); }, [](E a) { return call("sinh", a); }},
      {"tanh", [](double a) { return std::tanh(a); }, [](E a) { return pow(call("sech", a), 2); }},
      {"sech", [](double a) { return 1 / std::cosh(a); },
       [](E a) { return -call("sech", a) * call("tanh", a); }},
      {"asinh", [](double a) { return std::asinh(a); }, [](E a) { return 1 / call("sqrt", a * a + 1); }},
      {"acosh", [](double a) { return std::acosh(a); }, [](E a) { return 1 / call("sqrt", a * a - 1); }},
      {"atanh", [](double a) { return std::atanh(a); }, [](E a) { return 1 / (1 - a * a); }},
      {"exp", [](double a) { return std::exp(a); }, [](E a) { return call("exp", a); }},
      {"log", [](double a) { return std::log(a); }, [](E a) { return 1 / a; }},
      {"ln", [](double a) { return std::log(a); }, [](E a) { return 1 / a; }},
      {"log2", [](double a) { return std::log2(a); }, [](E a) { return std::numbers::log2e / a; }},
      {"log10", [](double a) { return std::log10(a); }, [](E a) { return std::numbers::log10e / a; }},
      {"sqrt", [](double a) { return std::sqrt(a); }, [](E a) { return 0.5 / call("sqrt", a); }},
      {"erf", [](double a) { return std::erf(a); }, bell},
      {"erfc", [](double a) { return std::erfc(a); }, [](E a) { return -bell(a); }},
      {"abs", [](double a) { return std::abs(a); }, [](E a) { return call("sign", a); }},
      {"sign", [](double a) { return a > 0   ? 1
                                     : a < 0 ? -1
                                             : a; }, flat},
      {"floor", [](double a) { return std::floor(a); }, flat},
      {"ceil", [](double a) { return std::ceil(a); }, flat},
      {"rint", [](double a) { return std::floor(a + 0.5); }, flat},
      {"int", [](double a) { return std::round(a); }, flat},
      {"isfinite", [](double a) { return std::isfinite(a) ? 1.0 : 0.0; }, flat}};
  return table;
}

const Function *find_function(const std::string &name) {
  const auto found = std::ranges::find(functions(), name, &Function::name);
  return found == functions().end() ? nullptr : &*found;
}

} // namespace galerkit
