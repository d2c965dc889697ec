// u_t + div(b u) = f by upwind discontinuous Galerkin, in plain deal.II. The mesh can follow the solution.
#include "transport.h"

#include <galerkit/formula/calculus.h>

namespace {

using namespace galerkit::deal_ii;

class UpwindAdvection final : public AdvancingPlugin {
  void declare(Parameters &parameters) override {
    mesh.declare(parameters, MeshSettings::Kind::line_or_plane);
    parameters
        .add("Mesh/Adaptive levels", input.levels, integer(0, 10),
             "Cells in which the solution is steep are halved up to this often.")
        .by_default("0");
    parameters
        .add("Equation/Velocity", input.velocity, formulas({"x", "y"}),
             "b in u_t + div(b u) = f, one part for each axis.")
        .required("1");
    input.data.declare_initial(parameters, "exp(-100*(x - 0.5)^2)");
    input.data.declare_exact(parameters);
    input.data.declare_source(parameters);
    parameters.add("Boundary/Inflow", input.inflow, formula({"x", "y", "t"}),
                   "u where the flow enters. If not set, Exact or 0.");
    parameters["Mesh/Periodic"].for_example("x");
    parameters["Time/Step"].for_example("0.002");
  }

  std::unique_ptr<AdvancingProblem> make(Parameters &parameters) override {
    galerkit::require_one_rank("this plugin");
    input.mesh = mesh.make_mesh(parameters);
    input.degree = static_cast<unsigned>(mesh.degree);
    if (input.mesh->has_triangles)
      throw InputError("Mesh/File",
                       "this plugin needs quadrilaterals; mesh with Mesh.SubdivisionAlgorithm = 1");
    if (input.velocity.size() != input.mesh->region.dimension)
      throw InputError("Equation/Velocity", "give one formula for each axis of the mesh, separated by ;");
    if (input.mesh->is_closed())
      parameters.refuse_if_set("Boundary/Inflow", "on a periodic mesh");
    input.data.complete(1);
    input.data.manufacture([&](const Formulas &u) {
      galerkit::Expression left = derivative(u[0], "t");
      for (std::size_t axis = 0; axis < input.velocity.size(); ++axis)
        left = left + derivative(input.velocity[axis] * u[0], input.mesh->region.axes[axis]);
      return galerkit::Expressions{left};
    });
    if (!parameters.is_set("Boundary/Inflow") && !input.data.exact.empty())
      input.inflow = input.data.exact[0];
    return upwind_advection::make_transport(input);
  }

  MeshSettings mesh;
  upwind_advection::Input input;
};

} // namespace

GALERKIT_PLUGIN(UpwindAdvection, "u_t + div(b u) = f by upwind discontinuous Galerkin, in plain deal.II")
