#include <galerkit/branch/settings.h>

#include <galerkit/plugin/question.h>
#include <galerkit/space/mesh_settings.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {

void BranchSettings::declare(Parameters &parameters) {
  constexpr size_t most_generations = 10;
  parameters
      .add(branch_parameter_key, parameter, identifier(),
           "The name in Constants that varies along the branch. The branch starts at its value.")
      .elsewhere_called({"Continuation parameter"});
  parameters.add(
      "Branch/Range", range, intervals(1, 1),
      "The branch is followed both ways until the parameter leaves this interval, or the branch closes.");
  parameters.add("Branch/Stop when", stop_when, ResultCondition::pattern(),
                 "Ends each way sooner, where the results meet this condition.");
  parameters
      .add("Branch/Switch", generations, integer(0, most_generations),
           "How many generations of side branches to follow from the branch points.")
      .by_default("0");
}

Expression BranchSettings::checked_symbol(const Parameters &parameters) const {
  if (parameter.empty())
    throw InputError(branch_parameter_key, "this key must be set, to a name in Constants");
  if (range.empty())
    throw InputError("Branch/Range",
                     "this key must be set, to the least and the largest value of " + parameter);
  if (const double start = parameters.constants().at(parameter); start < range[0][0] || start > range[0][1])
    throw InputError("Branch/Range",
                     fmt::format("the branch starts at {} = {:.6g} from Constants, which lies outside "
                                 "this range; change one of them",
                                 parameter, start));
  const Expression symbol = parameters.symbols().at(parameter);
  if (!equations_depend_on(parameters, symbol->name))
    throw InputError(branch_parameter_key, parameter + " occurs in no equation or condition");
  return symbol;
}

} // namespace galerkit
