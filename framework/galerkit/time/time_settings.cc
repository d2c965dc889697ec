#include <galerkit/time/time_settings.h>

namespace galerkit {

void TimeSettings::declare(Parameters &parameters, size_t default_order) {
  parameters
      .add("Time/Theta", theta, real(0, 1),
           "The weight of the new time level: 0.5 is the trapezoidal rule, 1 is backward Euler. It excludes "
           "Order.")
      .by_default(default_order == 0 ? "0.5" : "");
  parameters
      .add("Time/Order", order, integer(1, 6),
           "An odd order is Radau IIA, which damps stiff modes. An even one is Gauss, which does not.")
      .by_default(default_order == 0 ? "" : std::to_string(default_order));
}

void TimeSettings::complete(Parameters &parameters) {
  if (parameters.is_set("Time/Theta") && !parameters.is_set("Time/Order")) {
    parameters.refuse_if_set("Time/Order", "with Time/Theta");
    order = 0;
  }
  if (order > 0)
    parameters.refuse_if_set("Time/Theta", "with Time/Order");
  else if (theta < 0.5)
    warn("theta", "with Time/Theta below 0.5 the scheme is stable only for small steps, if at all");
}

TimeScheme TimeSettings::scheme(const TimeStructure &structure) const {
  if (order > 0 && structure.is_tied_to_step)
    throw InputError("Time/Order",
                     "this method is tied to the theta scheme; remove the key, and choose Time/Theta");
  if (is_gauss() && structure.has_storage)
    warn("storage",
         "an even Time/Order does not conserve what stands in dt(...) exactly, since it extrapolates the "
         "fields to the end of each step; an odd order and Time/Theta do");
  return order > 0 ? collocation_scheme(order)
                   : theta_scheme(theta, structure.has_constant_mass && !structure.is_tied_to_step);
}

} // namespace galerkit
