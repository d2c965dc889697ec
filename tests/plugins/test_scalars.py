"""Unknown numbers, and integral, mean and at, against exact solutions."""
import math

import numpy as np
import pytest

from driver import example, gmsh, orders
from typed import PLATE, ROD, typed

both_methods = pytest.mark.parametrize("method", ["galerkin", "collocation"])
FRONT, CONDENSATE = example("pde/travelling_front"), example("pde/ground_state")

# A rod with a lumped mass at its end has the mode cos(k x) exp(-k^2 t), where tan k = -k.
K = 2.028757838110434
TANK = typed(ROD | {"Constants": f"k = {K}", "Mesh/Degree": 5, "Time/End": 0.2, "Time/Step": 0.005},
             "u_t = u_xx; W_t = -at(u_x, 1)", "right: u = W", Scalars="W = cos(k)", Initial="cos(k*x)",
             Exact="cos(k*x)*exp(-k^2*t); cos(k)*exp(-k^2*t)")
PLANE_TANK = TANK | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": "8, 4", "Mesh/Degree": 4,
                     "Equation/Equations": "u_t = laplace(u); W_t = -integral(u_n, right)"}
# The multiplier takes up the mean of the source. Without it the matrix is singular.
NEUMANN = typed(PLATE, "-laplace(u) + m = 3 + pi^2*cos(pi*x); mean(u) = 2", Scalars="m = 0", Exact="2 + cos(pi*x); 3")
KEPT_MASS = typed(ROD | {"Time/End": 1, "Time/Step": 0.1, "Output/Integrals": "mass = u"},
                  "u_t = 0.01*u_xx + u - u^3 - mean(u - u^3)", Initial="0.2 + 0.5*cos(pi*x)")


def quiet(run):
    assert not run.stderr
    return run


@both_methods
def test_the_examples_give_their_known_values(galerkit, method):
    assert quiet(galerkit.run(FRONT, {"Equation/Method": method}))["c"] == pytest.approx(math.sqrt(2) / 4, abs=1e-8)
    assert quiet(galerkit.run(CONDENSATE, {"Equation/Method": method}))["mu"] == pytest.approx(6.552683, abs=2e-6)


@both_methods
@pytest.mark.parametrize("mass", [1e-4, 1e-20])
def test_a_condensate_of_small_mass_is_the_linear_ground_state(galerkit, method, mass):
    run = galerkit.run(CONDENSATE, {"Equation/Method": method, "Constants": f"g = 1, mass = {mass}",
                                    "Equation/Scalars": "mu = 0.6", "Equation/Initial": "sqrt(mass)*exp(-x^2/3)"})
    assert quiet(run)["mu"] == pytest.approx(0.5 + mass / math.sqrt(2 * math.pi), abs=1e-7)


@both_methods
@pytest.mark.parametrize("length, height, speed", [(1e-6, 1e9, 1e-9), (1e5, 1e-9, 1e9), (1, 1, 1e12)])
def test_a_front_in_other_units_and_another_order(galerkit, method, length, height, speed):
    run = galerkit.run(FRONT, {
        "Equation/Method": method, "Constants": f"L = {length}, U = {height}, C = {speed}",
        "Mesh/Domain": "-30*L, 30*L", "Equation/Scalars": "c = 0.2*C", "Equation/Exact": None,
        "Equation/Equations": "1e7*at(u, 0) = 5e6*U; L^2*u_xx + c/C*L*u_x + u*(1 - u/U)*(u/U - 0.25) = 0",
        "Equation/Initial": "U*(1 - tanh(x/L/2))/2", "Boundary/Conditions": "left: u = U; right: u = 0"})
    assert quiet(run)["c"] / speed == pytest.approx(math.sqrt(2) / 4, abs=1e-8)


@both_methods
def test_a_nonlocal_reaction_converges_at_the_order_of_the_elements(galerkit, method):
    case = typed(ROD | {"Mesh/Degree": 2}, "-u_xx = 8*tanh(1)*exp(u)/integral(exp(u))", "all: u = 0", Method=method,
                 Exact="2*log(cosh(1)/cosh(2*x - 1))")
    errors = [quiet(galerkit.run(case, {"Mesh/Cells": cells}))["error_l2.u"] for cells in (8, 16, 32)]
    assert orders(errors) == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("conditions", ["left: u = 0, u_x = 1; right: u = 0", "left: u = 0; right: u_x = -1, u = 0"])
def test_a_scalar_may_take_a_condition(galerkit, conditions):
    case = typed(ROD, "u_xx + s*u = 0", conditions, Scalars="s = 8", Initial="x*(1 - x)")
    assert quiet(galerkit.run(case))["s"] == pytest.approx(math.pi ** 2, abs=1e-7)


def test_the_equation_of_a_tank_may_be_a_condition(galerkit):
    run = galerkit.run(TANK, {"Equation/Equations": "u_t = u_xx",
                              "Boundary/Conditions": "left: u_x = 0; right: W_t = -u_x, u = W"})
    assert quiet(run)["error_max.W"] < 1e-7


@pytest.mark.parametrize("change, ranks", [
    ({"Mesh/Domain": "0, 1", "Mesh/Cells": 16}, 1), ({"Mesh/Domain": "0, 1", "Mesh/Cells": 16, "Mesh/Degree": 4,
                                                      "Equation/Method": "collocation"}, 1),
    ({"Mesh/Cells": 12}, 1), ({"Mesh/Cells": 12}, 3), ({"Mesh/Cells": 40, "Solver/Linear": "iterative"}, 2),
    ({"Mesh/Cells": 8, "Mesh/Adaptive cycles": 3}, 2)])
def test_a_multiplier_makes_neumanns_problem_regular(galerkit, change, ranks):
    run = quiet(galerkit.run(NEUMANN, change, ranks=ranks))
    assert run["error_max.m"] < 1e-9 and run["error_l2.u"] < 1e-5
    assert ("linear_iterations" in run.results) == ("Solver/Linear" in change)


def test_ranks_without_cells_have_the_scalars_too(galerkit):
    case = typed(PLATE | {"Mesh/Cells": 1}, "laplace(u) = c; at(u, 0.3, 0.6) = 0.09", "left: u = 0; right: u = 1",
                 Scalars="c = 0")
    assert galerkit.run(case, ranks=2)["c"] == pytest.approx(2)


@pytest.mark.parametrize("point", ["0.3, 0.6", "0.5, 0.5", "1, 1"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_values_and_slopes_at_a_point_and_means_on_sides(galerkit, point, ranks):
    case = typed(PLATE, f"laplace(u) = 2; a = at(u*u_x + y, {point}); b = mean(u, top, right); c = integral(mean(u)*x)",
                 "all: u = x^2 + y", Scalars="a = 0, b = 0, c = 0")
    x, y = map(float, point.split(","))
    run = galerkit.run(case, ranks=ranks)
    assert [run[name] for name in "abc"] == pytest.approx([(x * x + y) * 2 * x + y, (4 / 3 + 1.5) / 2, 5 / 12])


def test_a_point_on_triangles(galerkit):
    mesh = gmsh(galerkit.folder, shapes=None, options='SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1};')
    case = typed({"Plugin": "pde", "Mesh/Degree": 2} | mesh, "laplace(u) = c; at(u_x, 0.7, 0.4) = 2.4",
                 "left: u = 0; right: u = 6", Scalars="c = 0")
    assert galerkit.run(case)["c"] == pytest.approx(2)


@pytest.mark.parametrize("method, key, value, order", [
    ("galerkin", "Time/Theta", 0.5, 2), ("galerkin", "Time/Order", 1, 1), ("galerkin", "Time/Order", 2, 2),
    ("galerkin", "Time/Order", 3, 3), ("galerkin", "Time/Order", 4, 4), ("collocation", "Time/Order", 3, 3)])
def test_a_tank_has_the_order_of_the_scheme(galerkit, method, key, value, order):
    runs = [quiet(galerkit.run(TANK, {"Equation/Method": method, key: value, "Time/Step": step}))
            for step in (0.025, 0.0125)]
    assert orders([run["error_max.W"] for run in runs]) == pytest.approx(order, abs=0.15)
    assert runs[1].history("W") == pytest.approx(math.cos(K) * np.exp(-K * K * runs[1].history("time")), rel=0.03)


@pytest.mark.parametrize("change, ranks", [({}, 1), ({}, 2), ({"Mesh/Adaptive levels": 1, "Mesh/Cells": 4}, 2)])
def test_a_tank_along_a_side(galerkit, change, ranks):
    run = quiet(galerkit.run(PLANE_TANK, change, ranks=ranks))
    assert run["error_max.W"] < 1e-5 and run["error_max.u"] < 1e-5


@pytest.mark.parametrize("conditions, corner", [("left: u = 1; bottom: u = W", 2), ("bottom: u = W; left: u = 1", 1)])
def test_the_later_value_counts_at_a_corner(galerkit, conditions, corner):
    case = typed(PLATE | {"Output/Probes": "0, 0"}, "laplace(u) = 0; W^3 = 8", conditions, Scalars="W = 1")
    assert galerkit.run(case)["probe1.u"] == pytest.approx(corner)


@both_methods
def test_a_string_with_a_mass_at_its_end(galerkit, method):
    case = typed(TANK | {"Constants": "k = 0.8603335890193797", "Time/End": 2, "Time/Step": 0.05, "Time/Order": 5},
                 "W_tt = -at(u_x, 1); u_tt = u_xx", "left: u = 0; right: u = W", Scalars="W = 0, W_t = k*sin(k)",
                 Initial="0", Initial_rate="k*sin(k*x)", Exact="sin(k*x)*sin(k*t); sin(k)*sin(k*t)", Method=method)
    assert quiet(galerkit.run(case))["error_max.W"] < 1e-8


@both_methods
def test_stefans_problem_on_a_fixed_interval(galerkit, method):
    case = typed(TANK | {"Time/Order": 5}, "dt(s*u) = u_xx/s + s_t*dx(x*u); s_t = -at(u_x, 1)/s",
                 "left: u = exact; right: u = 0", Scalars="s = 1", Initial="exp(1 - x) - 1",
                 Exact="exp((1 + t)*(1 - x)) - 1; 1 + t", Method=method)
    assert quiet(galerkit.run(case))["error_max.s"] < 1e-8


@both_methods
@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("change", [{}, {"Equation/Scalars": "m = 0", "Equation/Equations":
                                         "u_t = 0.01*u_xx + u - u^3 - m; integral(u) = 0.2"}])
def test_a_multiplier_keeps_the_mass(galerkit, method, order, change):
    run = quiet(galerkit.run(KEPT_MASS, change | {"Equation/Method": method, "Time/Order": order}))
    assert run.history("mass") == pytest.approx(0.2, abs=1e-12)
    if change:
        assert run.history("m")[0] == pytest.approx(0.2 - 0.2 ** 3 - 3 * 0.2 * 0.125, abs=1e-5)


@both_methods
@pytest.mark.parametrize("unit, zero", [(1, 0), (1e-6, 0), (1, 300)])
def test_step_control_sees_a_scalar(galerkit, method, unit, zero):
    case = typed(ROD | {"Time/End": 1, "Time/Step": 0.3, "Time/Tolerance": 1e-7},
                 f"u_t = u_xx; W_t = {unit}*40*cos(40*t)", Scalars=f"W = {zero}", Initial="1", Method=method)
    assert (quiet(galerkit.run(case))["W"] - zero) / unit == pytest.approx(math.sin(40), abs=2e-5)


@both_methods
def test_a_steady_state(galerkit, method):
    run = galerkit.run(TANK, {"Solve for": "steady state", "Equation/Method": method, "Output/Integrals": "q = W*u",
                              "Equation/Equations": "u_t = u_xx; W_t = 3 - W - at(u_x, 1)",
                              "Boundary/Conditions": "left: u = 1; right: u = W"})
    assert (quiet(run)["W"], run["q"]) == pytest.approx((2, 3))


@both_methods
def test_a_manufactured_source_covers_scalars_and_functionals(galerkit, method):
    case = typed(ROD | {"Time/End": 0.2, "Time/Step": 0.01, "Time/Order": 5},
                 "W_t = at(u^2, 0.3) - W; u_t = (1 + mean(u^2))*u_xx - W*u", "left: u - W = exact; right: u_n = exact",
                 Scalars="W = 1", Initial="sin(3*x)", Exact="sin(3*x + t); cos(t)", Source="manufactured",
                 Method=method)
    runs = [quiet(galerkit.run(case, {"Mesh/Cells": cells})) for cells in (10, 20)]
    assert orders([run["error_l2.u"] for run in runs]) == pytest.approx(4, abs=0.1) and runs[1]["error_max.W"] < 1e-7


def test_each_source_goes_with_its_equation(galerkit):
    case = typed(ROD, "c = at(u, 0.5); -u_xx = 0", "all: u = 0", Scalars="c = 0", Source="3; 8")
    assert galerkit.run(case)["c"] == pytest.approx(4)


def test_a_typed_weak_form(galerkit):
    run = galerkit.run(NEUMANN, {"Equation/Equations": "mean(u) = 2", "Mesh/Cells": 12, "Equation/Weak form":
                                 "dot(grad(u), grad(test(u))) + (m - 3 - pi^2*cos(pi*x))*test(u)"})
    assert quiet(run)["error_max.m"] < 1e-9 and run["error_l2.u"] < 1e-5


@both_methods
def test_scalars_beside_a_zero_mean_and_a_complex_field(galerkit, method):
    run = galerkit.run(typed(
        ROD | {"Output/Probes": 1}, "-p_xx = 100*c*cos(pi*x); at(p, 0) = 1; w_xx = i*mean(abs(w)^2)",
        "left: w = c; right: w_x = 0", Fields="p, w", Scalars="c = 1", Zero_mean="p", Initial="0; 1", Method=method))
    c = math.pi ** 2 / 100
    m = min(np.roots([2 / 15, -1, c * c]))  # w = c + i m (x^2/2 - x)
    assert (run["c"], run["probe1.w"]) == pytest.approx((c, math.hypot(c, m / 2)), rel=1e-6)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_zero_mean_beside_a_scalar_in_time(galerkit, ranks):
    case = typed(PLATE | {"Mesh/Cells": 8, "Time/End": 0.5, "Time/Step": 0.05, "Time/Order": 5},
                 "-laplace(p) = pi^2*W*cos(pi*x); W_t = -at(p, 0, 0)", Fields="p", Scalars="W = 1", Zero_mean="p",
                 Initial="free", Exact="exp(-t)*cos(pi*x); exp(-t)")
    run = quiet(galerkit.run(case, ranks=ranks))
    assert run["error_max.W"] < 1e-5 and run["error_max.p"] < 1e-4


def test_a_conserved_mass_beside_a_scalar_at_rest(galerkit):
    case = typed(ROD | {"Solve for": "steady state", "Mesh/Degree": 5}, "u_t = dx(u_x - c*u); c = mean(u)",
                 Scalars="c = 1", Initial="4*x", Exact="4*exp(2*x)/(exp(2) - 1); 2")
    assert quiet(galerkit.run(case))["error_max.u"] < 1e-8


def test_the_rate_of_an_integral(galerkit):
    run = galerkit.run(TANK, {"Equation/Equations": "u_t = u_xx; dt(W + integral(u)) = 0"})
    assert quiet(run)["error_max.W"] < 1e-7


@both_methods
def test_the_load_that_gives_a_beam_its_bending_energy(galerkit, method):
    case = typed(ROD, "u_xxxx = q; integral(u_xx^2) = 5", "all: u = 0, u_n = 0", Scalars="q = 50",
                 Initial="sin(pi*x)^2/10", Method=method)
    assert quiet(galerkit.run(case))["q"] == pytest.approx(math.sqrt(5 * 720))


def test_a_study_continues_the_scalars(galerkit):
    run = galerkit.run(FRONT, None, "--vary=a=0.25;0.5;0.7", "--continue", command="study")
    assert [float(row["c"]) for row in run.table("study.csv")] == pytest.approx(
        [(1 - 2 * a) / math.sqrt(2) for a in (0.25, 0.5, 0.7)], abs=1e-7)


@pytest.mark.parametrize("case, ranks", [
    (TANK, 1), (TANK | {"Equation/Method": "collocation"}, 1), (TANK | {"Time/Order": 4}, 1),
    (TANK | {"Time/Tolerance": 1e-8, "Time/Max step": 0.05}, 1), (PLANE_TANK, 2),
    (PLANE_TANK | {"Solver/Linear": "iterative"}, 2), (PLANE_TANK | {"Mesh/Adaptive levels": 1}, 2)])
def test_a_resumed_run_repeats_every_bit(galerkit, case, ranks):
    case = case | {"Time/Step": 2 ** -7, "Time/End": 0.25, "Output/Interval": 0.125}
    whole = galerkit.run(case, ranks=ranks)
    half = galerkit.run(case, {"Time/End": 0.125}, ranks=ranks)
    resumed = galerkit.run(case, None, "--resume", output=half.folder, ranks=ranks)
    assert resumed.table("history.csv") == whole.table("history.csv") and resumed.results == whole.results


def test_resuming_on_other_ranks(galerkit):
    half = galerkit.run(PLANE_TANK, {"Time/End": 0.1}, ranks=2)
    resumed = galerkit.run(PLANE_TANK, None, "--resume", output=half.folder, ranks=3)
    assert resumed["W"] == pytest.approx(galerkit.run(PLANE_TANK)["W"], abs=1e-12)


def test_the_new_words_remain_free_as_names(galerkit):
    case = typed(ROD | {"Constants": "mean = 2", "Output/Probes": 0.5}, "-at_xx = integral*mean", "all: at = 0",
                 Fields="at", Definitions="integral = 4")
    assert galerkit.run(case)["probe1.at"] == pytest.approx(1)


@pytest.mark.parametrize("change, words", [
    ({"Equation/Method": "space_time"}, ["Equation/Scalars", "space_time takes no scalars"]),
    ({"Equation/Scalars": "W"}, ["Equation/Scalars", "NAME = NUMBER"]),
    ({"Equation/Scalars": "W = 1, k = 2"}, ["Equation/Scalars", "another name"]),
    ({"Equation/Scalars": "W = 1, steps = 2"}, ["Equation/Scalars", "a result already"]),
    ({"Output/Integrals": "W = u"}, ["Output/Integrals", "a result already"]),
    ({"Equation/Scalars": "W = 1, V = 2", "Equation/Exact": None}, ["Equation/Scalars", "V occurs nowhere"]),
    ({"Equation/Scalars": "W = 1, W_t = 2"}, ["Equation/Scalars", "no W_tt"]),
    ({"Equation/Equations": "u_t = u_xx; W_tt = -W"}, ["Equation/Scalars", "add W_t = 0"]),
    ({"Equation/Equations": "u_t = u_xx"}, ["Boundary/Conditions", "takes 3 independent conditions"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = u"}, ["Equation/Equations", "only within integral"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = x"}, ["Equation/Equations", "position"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = 1; W = 2"}, ["Equation/Equations", "remove one"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = at(u, 2)"}, ["Equation/Equations", "outside the domain"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = at(u, W)"}, ["Equation/Equations", "fixed number"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = at(u, 0, 0)"}, ["Equation/Equations", "one coordinate"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = integral(u_n)"}, ["Equation/Equations", "name a side"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = integral(u, top)"}, ["Equation/Equations", "top"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = integral(i*u)"}, ["Equation/Equations", "complex"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = at(u_xx, 1)", "Equation/Method": "galerkin"}, ["u_xx in at"]),
    ({"Equation/Equations": "u_t = u_xx; W_t = dt(mean(u_t))"}, ["Equation/Equations", "needs a start"]),
    ({"Equation/Initial": "W"}, ["Equation/Initial", "not on a scalar"]),
    ({"Equation/Source": "1"}, ["Equation/Source", "each of the 2 equations"]),
    ({"Equation/Source": "manufactured", "Equation/Exact": "x"}, ["Equation/Exact", "and then of W"]),
    ({"Mesh/Domain": "0, 1; 0, 1", "Equation/Equations": "u_t = laplace(u)"}, ["none for W"]),
    ({"Solve for": "steady state"}, ["singular"])])
def test_what_is_not_covered_is_refused(galerkit, change, words):
    galerkit.run(TANK, change, code=2).says(*words)
