#include <galerkit/energy/discrete_partials.h>

#include <galerkit/formula/calculus.h>

namespace galerkit {

Expressions discrete_partials(Expression energy, const std::vector<Argument> &arguments) {
  Expressions partials;
  for (size_t k = 0; k < arguments.size(); ++k) {
    const Expression difference =
        divided_difference(energy, arguments[k].name, variable("#now"), variable("#old"));
    const auto in_order = [&](bool forward) {
      std::map<std::string, Expression> values{{"#now", arguments[k].now}, {"#old", arguments[k].old}};
      for (size_t other = 0; other < arguments.size(); ++other)
        values[arguments[other].name] = (other < k) == forward ? arguments[other].now : arguments[other].old;
      return substitute(difference, values);
    };
    partials.push_back((in_order(true) + in_order(false)) / 2);
  }
  return partials;
}

} // namespace galerkit
