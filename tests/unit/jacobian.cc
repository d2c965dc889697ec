// The Jacobians of discrete systems against central differences of their residuals.
#include "cases.h"

#include <galerkit/adapt/refinement.h>
#include <galerkit/collocation/collocation.h>
#include <galerkit/energy/energy_plugin.h>

namespace galerkit {
namespace {

// Column by column, at random values. Each field's rows are judged on their own scale.
void expect_jacobian(DiscreteSystem &system, const JacobianWeights &weights) {
  constexpr double h = 1e-6, time = 0.3, step = 0.1;
  const FieldLayout &layout = system.layout;
  Dice dice;
  const auto random_fields = [&] {
    Vector values = dice.reals(layout.size());
    layout.distribute(values);
    return values;
  };
  const Vector u = random_fields(), rate = random_fields(), old = random_fields();
  const auto residual_along = [&](const Vector &direction, double length) {
    Vector moved_u = u, moved_rate = rate, result(layout.size());
    add_scaled(moved_u, length * weights.of_u, direction);
    add_scaled(moved_rate, length * weights.of_rate, direction);
    system.residual({time, moved_u, moved_rate, old, u, step}, result);
    return result;
  };
  const BlockMatrix matrix = system.jacobian({time, u, rate, old, u, step}, weights);
  Vector sizes(layout.fields()), errors(layout.fields());
  for (const size_t unknown : owned_by_position(layout)) {
    Vector column(layout.size());
    column[unknown] = 1;
    layout.distribute(column);
    Vector difference = residual_along(column, h);
    add_scaled(difference, -1, residual_along(column, -h));
    scale_by(difference, 1 / (2 * h));
    matrix.multiply(column);
    system.dirichlet.clear_fixed(column);
    add_scaled(column, -1, difference);
    for (size_t f = 0; f < layout.fields(); ++f) {
      sizes[f] = std::max(sizes[f], max_norm(layout.field(difference, f)));
      errors[f] = std::max(errors[f], max_norm(layout.field(column, f)));
    }
  }
  EXPECT_GT(max_norm(sizes), 0);
  for (size_t f = 0; f < layout.fields(); ++f)
    EXPECT_LE(errors[f], 1e-6 * sizes[f]) << "in the rows of " << system.names[f] << ", with the weights "
                                          << weights.of_u << " and " << weights.of_rate;
}

void expect_both_jacobians(DiscreteSystem &system) {
  for (const JacobianWeights &weights : {JacobianWeights{1, 0}, {0, 1}, {0.6, -170}})
    expect_jacobian(system, weights);
}

TEST(Jacobian, OfANonlinearMassAndFluxAtEachDegreeOnAGradedLine) {
  for (const char *degree : {"1", "2", "5"})
    expect_both_jacobians(
        Discretized(
            on_interval(5) |
            Keys{{"Mesh/Degree", degree},
                 {"Mesh/Grading", "(s + s^2)/2"},
                 {"Equation/Equations", "(2 + sin(u))*u_t + u_t^3 + u*u_x = dx((1 + t*u^2)*u_x) + exp(x*u)"},
                 {"Equation/Initial", "0"},
                 {"Boundary/Conditions", "left: u = t"}})
            .system());
}

TEST(Jacobian, OfFieldsOfDifferentDegreesInThePlane) {
  expect_both_jacobians(
      Discretized(on_square(2) |
                  Keys{{"Mesh/Degree", "2; 2; 1; 3"},
                       {"Equation/Fields", "u, v, p, T"},
                       {"Equation/Equations", "u_t + u*u_x + v*u_y + p_x = div((1 + T^2)*grad(u));"
                                              "v_t + u*v_x + v*v_y + p_y = laplace(v) + y*T; u_x + v_y = 0;"
                                              "(2 + u^2)*T_t + u*T_x + v*T_y = laplace(T) + u_y^2"},
                       {"Equation/Initial", "0; 0; 0; 0"},
                       {"Boundary/Conditions", "left, bottom: u = 0, v = 0; top: T = t; right: p = 0"}})
          .system());
}

struct CollocatedPlugin final : TypedPlugin {
  std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) override {
    typed.complete(parameters, question, Evaluator(1));
    return collocation_method(equation(), {}, galerkin, parameters, question);
  }
};

TEST(Jacobian, OfCollocationWithEachKindOfUnknown) {
  expect_both_jacobians(
      Discretized<CollocatedPlugin>(
          on_interval(3) |
          Keys{{"Mesh/Degree", "3"},
               {"Equation/Fields", "u, v, w"},
               {"Equation/Equations",
                "u_t + (x*v + (2 + u^2)*u_xx)_x = w*u_xt; v = sin(u); w_t = u_xx*w + (x > 0.5)"},
               {"Equation/Initial", "0; 0; 0"},
               {"Boundary/Conditions", "left: u_xx = u^2; right: u_t = u_x*t, u^3 = 1"}})
          .system());
}

TEST(Jacobian, OfCollocationWithScalarsAndAConditionForOne) {
  expect_both_jacobians(
      Discretized<CollocatedPlugin>(
          on_interval(3) |
          Keys{{"Mesh/Degree", "3"},
               {"Equation/Scalars", "W = 1, c = 2"},
               {"Equation/Equations", "u_t = exp(c)*u_xx + W_t*mean(u*u_x); c^3 = at(u_x^2, 0.4)"},
               {"Equation/Initial", "0"},
               {"Boundary/Conditions", "left: u_x = c*u; right: u = W^2, W_t = u*u_x"}})
          .system());
}

TEST(Jacobian, OfCollocationByAConstantInTheRowsOfScalars) {
  constexpr double h = 1e-5;
  const Discretized<CollocatedPlugin> problem(
      on_interval(3) | Keys{{"Constants", "k = 0.5"},
                            {"Equation/Scalars", "a = 1, b = 2"},
                            {"Equation/Equations", "u_xx = a*mean(sin(k*u)); k^2*b = at(k*u, 0.4)"},
                            {"Boundary/Conditions", "left: u = k*b, u_x = k^3; right: u = 0"}},
      {"k"});
  const Expression k = problem.parameters.symbols().at("k");
  const Vector u = Dice().reals(problem.initial.size());
  const Instant at{0, u, {}, u, u};
  Vector found(u.size()), above(u.size()), below(u.size());
  problem.system().derivative_by(k, at, found);
  set_constant(k, 0.5 + h);
  problem.system().residual(at, above);
  set_constant(k, 0.5 - h);
  problem.system().residual(at, below);
  add_scaled(above, -1, below);
  scale_by(above, 1 / (2 * h));
  EXPECT_LT(relative_error(found, above), 1e-8);
}

TEST(Jacobian, OfNonlinearBoundaryLawsThatCoupleTheFields) {
  for (const Keys &mesh : {on_interval(3), on_square(2)})
    expect_both_jacobians(
        Discretized(mesh | Keys{{"Mesh/Degree", "2"},
                                {"Equation/Fields", "a, b"},
                                {"Equation/Equations", "a_t = div((1 + b^2)*grad(a)); b_t = laplace(b)"},
                                {"Equation/Initial", "0; 0"},
                                {"Boundary/Conditions",
                                 "left: a_n = 1 - a^4, b_n = sin(a*b); right: a_n + a_t*(2 + b) = 0, b = 0"}})
            .system());
}

TEST(Jacobian, OfHiddenFieldsForHighDerivativesInSpaceAndTime) {
  const Keys beam{{"Equation/Equations", "u_tt + u^2*u_t + dx(dx((1 + u^2)*u_xx)) = u_x^2"},
                  {"Equation/Initial rate", "0"},
                  {"Boundary/Conditions", "all: u = 0, u_x = 0"}},
      dispersive{{"Equation/Equations", "u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx"},
                 {"Mesh/Periodic", "x"}},
      film{{"Equation/Equations", "u_t + div((1 + u^2)*grad(laplace(u))) = 0"}, {"Mesh/Periodic", "x, y"}};
  for (const Keys &keys : {on_interval(4) | beam, on_interval(4) | dispersive, on_square(3) | film}) {
    const Discretized problem(keys | Keys{{"Mesh/Degree", "2"}, {"Equation/Initial", "0"}});
    EXPECT_GT(problem.system().names.size(), problem.system().shown_fields);
    expect_both_jacobians(problem.system());
  }
}

TEST(Jacobian, OfAComplexFieldBesideARealOne) {
  const Discretized problem(
      on_square(2) |
      Keys{{"Equation/Fields", "w, n"},
           {"Equation/Equations",
            "i*w_t + (1 + i*n)*laplace(w) + abs(w)^2*w = n*conj(w); n_t = laplace(n) + imag(w^2)"},
           {"Equation/Initial", "0; 0"},
           {"Boundary/Conditions", "right: w_n = i*w^2"}});
  EXPECT_EQ(problem.system().names, (Names{"w_real", "w_imag", "n"}));
  expect_both_jacobians(problem.system());
}

TEST(Jacobian, OfATypedWeakFormOnHangingNodes) {
  Discretized problem(
      on_square(2) |
      Keys{{"Mesh/Degree", "2"},
           {"Mesh/Adaptive levels", "1"},
           {"Equation/Weak form", "exp(u)*u_t*test(u) + atan(u_y)*dy(test(u)) + u*u_x*u_y*dx(test(u))/10"},
           {"Equation/Initial", "0"},
           {"Boundary/Weak form", "all: u^3*test(u) + u*u_n*dx(test(u))/10"}});
  ASSERT_TRUE(refine(*problem.method->mesh, Vector{1, 0, 0, 0}, 0.5));
  problem.begin_on_mesh();
  ASSERT_GT(problem.system().layout.space(0).hanging.size(), 0U);
  expect_both_jacobians(problem.system());
}

TEST(Jacobian, OfScalarsFunctionalsAndTiedValuesOnHangingNodes) {
  Discretized problem(
      on_square(2) |
      Keys{{"Mesh/Degree", "2"},
           {"Mesh/Adaptive levels", "1"},
           {"Equation/Scalars", "W = 1, c = 2"},
           {"Equation/Equations", "u_t + W_t*u_x = div(exp(c)*grad(u)) + u*mean(u^2*integral(c*u));"
                                  "c*W_t = integral(u*u_n, top); at(u*u_y, 0.5, 0.3) = sin(c)"},
           {"Equation/Initial", "1"},
           {"Boundary/Conditions", "left: u = 1; bottom: u = W^2 + x*c*t; right: u_n = W*u"}});
  ASSERT_TRUE(refine(*problem.method->mesh, Vector{1, 0, 0, 0}, 0.5));
  problem.begin_on_mesh();
  EXPECT_EQ(problem.system().layout.scalar_count(), 6U);
  expect_both_jacobians(problem.system());
}

template <Flow flow, size_t order> class FlowOfTypedEnergy final : public EnergyPlugin {
  void declare_model(Parameters &parameters) override {
    parameters.add("Equation/Energy", energy, formula_in_fields(), "G");
    parameters.add("Equation/Mobility", mobility, formula_in_fields(), "m").by_default("1");
  }
  EnergyModel model(Parameters & /*parameters*/) const override { return {flow, order, energy, mobility}; }

  Formula energy, mobility;
};

// The midpoint schemes hold the step's change in u, and no rate.
template <Flow flow, size_t order> void expect_jacobian_of_flow(const Keys &keys) {
  const Discretized<FlowOfTypedEnergy<flow, order>> problem(
      keys | Keys{{"Mesh/Degree", "2"}, {"Equation/Initial", "0.1*cos(2*pi*x)"}});
  expect_jacobian(problem.system(), {.of_u = 1});
}

TEST(Jacobian, OfTheDiscreteGradientsOfAnEnergy) {
  expect_jacobian_of_flow<Flow::dissipative, 1>(
      on_square(2) | Keys{{"Equation/Energy", "cosh(u) + sqrt(1 + u_x^2 + 2*u_y^2)"},
                          {"Equation/Mobility", "1 + u^2"},
                          {"Boundary/Energy", "left: u^3"}});
  expect_jacobian_of_flow<Flow::conservative, 1>(
      on_interval(4) | Keys{{"Mesh/Periodic", "x"}, {"Equation/Energy", "u^3/6 - (1 + u^2)*u_x^2/50"}});
  expect_jacobian_of_flow<Flow::schroedinger, 0>(on_interval(4) |
                                                 Keys{{"Equation/Energy", "log(1 + abs2_u) - abs2_grad"}});
}

} // namespace
} // namespace galerkit
