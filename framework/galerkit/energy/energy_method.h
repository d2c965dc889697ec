// The method of a flow: Matsuo's schemes in time, and the flow's own equations at rest.
#pragma once

#include <galerkit/energy/gradient_flow.h>
#include <galerkit/method/method.h>

namespace galerkit {

struct EnergySettings : MethodSettings {
  size_t order = 2; ///< In time.
};

/// `data` must be complete, and the flow must have its source. The settings must outlive the method.
std::unique_ptr<DiscreteMethod> energy_method(const GradientFlow &flow, const EnergySettings &settings,
                                              std::shared_ptr<const Space> space, const EquationData &data,
                                              Question question);

} // namespace galerkit
