// u_t + c (d/dx)^order u = (d/dx)^j F(u), with zero boundary values. The linear term is implicit and
// F explicit, so the matrix is factored once, and a step is one banded solve and two transforms.
#pragma once

#include <galerkit/plugin/equation_data.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/spectral/spectral_field.h>

namespace galerkit {

struct SemiImplicitModel {
  size_t order;
  double c;
  size_t j;     ///< At most order / 2.
  Expression F; ///< In u.
  /// The reported energy is the integral of potential(u) + gradient_factor u_x^2.
  Expression potential;
  double gradient_factor;
};

class SemiImplicitPlugin : public AdvancingPlugin {
public:
  void declare(Parameters &parameters) final;
  std::unique_ptr<AdvancingProblem> make(Parameters &parameters) final;

protected:
  /// Declares the plugin's own keys, after the shared ones.
  virtual void declare_model(Parameters &parameters) = 0;
  virtual SemiImplicitModel model() const = 0;

private:
  SpectralSettings mesh;
  EquationData data;
  std::string scheme;
};

} // namespace galerkit
