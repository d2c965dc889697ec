// u_t + beta u u_x + alpha u_xxx = 0 by dual-Petrov-Galerkin, with u = 0 at both ends and u_x = 0 at the
// right (at the left if alpha < 0): section 6.2 of the lecture "High-order differential equations".
#include <galerkit/spectral/semi_implicit.h>

namespace {

using namespace galerkit;

class SpectralKdv final : public SemiImplicitPlugin {
  void declare_model(Parameters &parameters) override {
    parameters.add("Equation/Nonlinearity", beta, real(), "u_t + Nonlinearity u u_x + Dispersion u_xxx = 0.")
        .by_default("1");
    parameters.add("Equation/Dispersion", alpha, real(), "See Nonlinearity. It must not be 0.")
        .by_default("1");
    parameters["Time/Scheme"].by_default("leapfrog");
    parameters["Mesh/Domain"].for_example("-50, 50");
    parameters["Mesh/Degree"].for_example("160");
    parameters["Equation/Initial"].for_example("1.08*sech(0.3*x)^2");
  }

  SemiImplicitModel model() const override {
    if (alpha == 0)
      throw InputError("Equation/Dispersion",
                       "without dispersion the equation is of first order; use the plugin conservation_law");
    const Expression u = variable("u");
    return {.order = 3,
            .c = alpha,
            .j = 1,
            .F = -beta / 2 * u * u,
            .potential = beta / 6 * pow(u, 3),
            .gradient_factor = -alpha / 2};
  }

  double alpha = 0, beta = 0;
};

} // namespace

GALERKIT_PLUGIN(SpectralKdv, "u_t + u u_x + u_xxx = 0 between walls, by a Legendre spectral method")
