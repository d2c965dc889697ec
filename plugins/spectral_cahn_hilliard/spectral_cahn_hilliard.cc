// u_t = -gamma (u_xx - (u^2 - 1) u/epsilon^2)_xx by Legendre-Galerkin, with u = u_x = 0 at both ends:
// section 6.1 of the lecture "High-order differential equations".
#include <galerkit/spectral/semi_implicit.h>

namespace {

using namespace galerkit;

class SpectralCahnHilliard final : public SemiImplicitPlugin {
  void declare_model(Parameters &parameters) override {
    parameters.add("Equation/Epsilon", epsilon, positive(), "u_t = -Gamma (u_xx - (u^2 - 1) u/Epsilon^2)_xx.")
        .required("0.1");
    parameters.add("Equation/Gamma", gamma, positive(), "See Epsilon.").required("0.01");
    parameters["Time/End"].for_example("0.1");
    parameters["Time/Step"].for_example("1e-4");
    parameters["Mesh/Degree"].for_example("128");
  }

  SemiImplicitModel model() const override {
    const Expression u = variable("u"), well = (u * u - 1) / epsilon;
    return {.order = 4,
            .c = gamma,
            .j = 2,
            .F = gamma / epsilon * well * u,
            .potential = well * well / 4,
            .gradient_factor = 0.5};
  }

  double epsilon = 0, gamma = 0;
};

} // namespace

GALERKIT_PLUGIN(SpectralCahnHilliard, "Cahn-Hilliard between clamped walls, by a Legendre spectral method")
