#include <galerkit/energy/stage.h>

#include <galerkit/energy/averaged_partials.h>
#include <galerkit/time/scheme.h>

namespace galerkit {
namespace {

// f with each state, and its derivatives, replaced by a function of its name.
Expression with_states(const GradientFlow &flow, Expression f,
                       const std::function<Expression(const std::string &)> &value) {
  std::map<std::string, Expression> values;
  for (const auto &name : flow.states())
    values[name] = value(name);
  return with_functions(f, values);
}

Expression with_suffix(const GradientFlow &flow, Expression f, const std::string &suffix) {
  return with_states(flow, f, [&](const std::string &name) { return variable(name + suffix); });
}

std::string suffix_of(size_t stage) { return "@" + std::to_string(stage); }
const std::string old_suffix = old_name(suffix_of(0));

// The sum of the weights times the changes from the old value to the stages.
Expression changes(const std::string &name, const Vector &weights) {
  Expression sum = 0;
  for (size_t j = 0; j < weights.size(); ++j)
    sum += weights[j] * (variable(name + suffix_of(j)) - variable(name + old_suffix));
  return sum;
}

// The slope of |u|^2 is 2 Re(conj(u) u_s) at the Gauss points,
// as the chain rule gives it for any other argument.
std::vector<ArgumentPath> paths(const GradientFlow &flow, const TimeScheme &gauss) {
  std::vector<ArgumentPath> all;
  for (const auto &[name, value] : flow.variables()) {
    const Expression now = with_states(flow, value, [&](const std::string &state) {
      return variable(state + old_suffix) + changes(state, gauss.end.value);
    });
    auto &path = all.emplace_back(
        ArgumentPath{{name, now, with_suffix(flow, value, old_suffix)}, {}, flow.is_complex()});
    for (size_t i = 0; i < gauss.stages(); ++i) {
      Expression slope = 0;
      for (const auto &jet : jet_variables(value))
        slope +=
            with_suffix(flow, derivative(value, jet.name()), suffix_of(i)) *
            with_functions(jet.expression(), {{jet.function, changes(jet.function, gauss.stage_rates[i])}});
      path.slopes.push_back(slope);
    }
  }
  return all;
}

} // namespace

Stage instant_stage(const GradientFlow &flow) {
  return {"", 1, [](const std::string &name) { return FieldSymbol(name).t; }, [](Expression f) { return f; },
          [&flow](Expression G) {
            Expressions partials;
            for (const auto &each : flow.variables())
              partials.push_back(flow.in_unknowns(derivative(G, each.name)));
            return partials;
          }};
}

Stage midpoint_stage(const GradientFlow &flow) {
  const auto at_mid_time = [](Expression f) {
    return substitute(f, {{"t", variable("t") - variable("dt") / 2}});
  };
  return {"", variable("dt"),
          [](const std::string &name) { return variable(name) - variable(old_name(name)); },
          [&flow, at_mid_time](Expression f) {
            return with_states(flow, at_mid_time(f), [](const std::string &name) {
              return (variable(name) + variable(old_name(name))) / 2;
            });
          },
          [&flow, at_mid_time](Expression G) {
            std::vector<Argument> arguments;
            for (const auto &[name, value] : flow.variables())
              arguments.push_back({name, value, with_suffix(flow, value, old_name(""))});
            return discrete_partials(at_mid_time(G), arguments);
          }};
}

std::vector<Stage> gauss_stages(const GradientFlow &flow, size_t order) {
  const TimeScheme gauss = collocation_scheme(order);
  const auto arguments = paths(flow, gauss);
  const Expression dt = variable("dt");
  std::vector<Stage> stages;
  for (size_t i = 0; i < gauss.stages(); ++i)
    stages.push_back(
        {suffix_of(i), 1,
         [dt, rates = gauss.stage_rates[i]](const std::string &name) { return changes(name, rates) / dt; },
         [&flow, i, time = variable("t") + gauss.stage_times[i] * dt](Expression f) {
           return with_suffix(flow, substitute(f, {{"t", time}}), suffix_of(i));
         },
         [arguments, i](Expression G) { return averaged_partials(G, arguments)[i]; }});
  return stages;
}

} // namespace galerkit
