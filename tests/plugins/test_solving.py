"""Solves that could end on a wrong answer: poles, round-off, singular systems, and first guesses."""
import math

import numpy as np
import pytest

from driver import gmsh

ROD = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Cells": 50, "Mesh/Degree": 2, "Output/Probes": 0.25}
SQUARE = ROD | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 8, "Output/Probes": "0.5, 0.5"}
STOKES = SQUARE | {"Mesh/Degree": "2; 2; 1", "Equation/Fields": "u, v, p", "Equation/Zero mean": "p",
                   "Equation/Equations": "p_x = laplace(u); p_y = laplace(v); u_x + v_y = 0",
                   "Boundary/Conditions": "top: u = 1, v = 0; left, right, bottom: u = 0, v = 0"}
LONG = {"Time/End": 2, "Time/Step": 0.01}


def typed(equations, conditions=None, initial=None, base=ROD):
    return base | {"Equation/Equations": equations, "Boundary/Conditions": conditions, "Equation/Initial": initial}


def uptake(K):
    """u(1/4) for u'' = 10 u/(u + K) with u(0) = 1, by its first integral u'^2 = 20 (u - K log(1 + u/K))."""
    u = np.linspace(1, 0.1, 200_001)
    lengths = 1 / np.sqrt(20 * (u - K * np.log1p(u / K)))
    x = np.concatenate([[0], np.cumsum((lengths[1:] + lengths[:-1]) / 2 * (u[0] - u[1]))])
    return np.interp(0.25, x, u)


@pytest.mark.parametrize("K", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("rate", ["10*u/(u + K)", "10 - 10*K*(K + u)^(-1)", "10*u*(u + K)/(u + K)^2"])
def test_newton_stays_on_its_side_of_a_pole(galerkit, K, rate):
    run = galerkit.run(typed(f"u_xx = {rate}", "left: u = 1", 1), {"Constants": f"K = {K}"})
    assert run["probe1.u"] == pytest.approx(uptake(K), abs=1e-4) and not run.stderr


def test_a_pole_on_two_ranks(galerkit):
    case = typed("laplace(u) = 10*u/(u + 0.01)", "left: u = 1", 1, SQUARE)
    run = galerkit.run(case, {"Mesh/Cells": "32, 2", "Output/Probes": "0.25, 0.3"}, ranks=2)
    assert run["probe1.u"] == pytest.approx(uptake(0.01), abs=1e-4)


@pytest.mark.parametrize("scheme", [
    {"Time/Theta": 0.5}, {"Time/Order": 3}, {"Time/Order": 4}, {"Time/Tolerance": 1e-3}])
def test_a_step_stays_on_its_side_of_a_pole(galerkit, scheme):
    run = galerkit.run(typed("u_t = u_xx - 10*u/(u + 0.001)", "left: u = 1", 1) | LONG | scheme)
    assert run["probe1.u"] == pytest.approx(uptake(1e-3), abs=1e-4) and not run.stderr


@pytest.mark.parametrize("degree", [1, 2])
def test_an_energy_flow_stays_on_its_side_of_a_pole(galerkit, degree):
    run = galerkit.run(ROD | LONG | {
        "Plugin": "discrete_gradient", "Mesh/Degree": degree, "Mesh/Cells": 100, "Equation/Energy": "u_x^2/2",
        "Equation/Flow": "dissipative", "Equation/Order": 0, "Equation/Source": "-10*u/(u + 0.001)",
        "Equation/Initial": 1, "Boundary/Dirichlet": "left: 1", "Time/Tolerance": 1e-3})
    assert run["probe1.u"] == pytest.approx(uptake(1e-3), abs=1e-3)


@pytest.mark.parametrize("source", [10, 100])
@pytest.mark.parametrize("rate, time", [("0", {}), ("u_t", {"Time/End": 5, "Time/Step": 0.1})])
def test_several_poles_are_not_passed_at_once(galerkit, source, rate, time):
    run = galerkit.run(typed(f"{rate} - u_xx + tan(u) = {source}", None, 0) | time)
    assert run["probe1.u"] == pytest.approx(math.atan(source)) and not run.stderr


def test_a_pole_in_the_derivative_of_an_energy(galerkit):
    run = galerkit.run(ROD | LONG | {
        "Plugin": "discrete_gradient", "Equation/Energy": "u_x^2/2 + u - 0.01*log(abs(u + 0.01))", "Time/Step": 0.1,
        "Equation/Flow": "dissipative", "Equation/Order": 0, "Equation/Initial": 1})
    assert abs(run["probe1.u"]) < 1e-3


def test_a_pole_in_a_boundary_condition(galerkit):
    run = galerkit.run(typed("u_t = u_xx", "left: u = 1; right: u_n = -10*u/(u + 0.001)", 1) | LONG)
    assert run["min.u"] == pytest.approx(max(np.roots([1, 9.001, -0.001])), rel=1e-5)


def test_a_field_without_a_rate_starts_on_its_side_of_a_pole(galerkit):
    case = typed("u_xx = 10*u/(u + 0.01); w_t = u", "left: u = 1", "1; 0")
    run = galerkit.run(case | {"Equation/Fields": "u, w", "Time/End": 1, "Time/Step": 1})
    assert run["probe1.w"] == pytest.approx(uptake(0.01), abs=1e-4)


@pytest.mark.parametrize("equation, end, words", [
    ("u_t = 1/(1 - u)^2", 1 / 3, "1 - u"), ("u_t = 1/(0.555 - t)", 0.555, "0.555 - t"),
    ("u_t = 1 + tan(u)", math.pi / 4, "cos(u)"), ("u_t = 1/(1 - 2*u + u^2)", 1 / 3, "u^2"),
    ("u_t = 1/abs(1 - u)", 1 / 2, "1 - u")])
@pytest.mark.parametrize("tolerance", [0, 1e-5])
def test_a_solution_that_reaches_a_pole_ends_there(galerkit, equation, end, words, tolerance):
    run = galerkit.run(typed(equation, None, 0) | LONG, {"Time/Tolerance": tolerance, "Mesh/Cells": 2}, code=1)
    assert run["time"] == pytest.approx(end, abs=0.011)
    assert tolerance or run.says("pole", words)


@pytest.mark.parametrize("term", ["sin(u)/u - sin(u + 1e-30)/(u + 1e-30)", "u/(exp(u) - 1) - u/(1 - exp(-u)) + u",
                                  "if(u > 0, u/(u + 0.1) - 1/(1 + 0.1/u), 0)"])
def test_a_zero_of_a_denominator_that_is_no_pole_is_passed(galerkit, term):
    run = galerkit.run(typed(f"u_t = -1 + {term}", None, "0.3 + 0.1*x") | LONG)
    assert run["probe1.u"] == pytest.approx(0.325 - 2, abs=1e-9) and not run.stderr


@pytest.mark.parametrize("conditions", ["all: u = 300", "all: u_n = 300 - u"])
def test_the_default_guess_does_not_choose_the_side_of_a_pole(galerkit, conditions):
    run = galerkit.run(typed("u_xx = (300 - u)/(u - 40)", conditions))
    assert run["probe1.u"] == pytest.approx(300) and not run.stderr


def test_a_solution_beyond_a_pole_is_marked(galerkit):
    run = galerkit.run(typed("u_xx = u + 5 + 1/(u + 1)", None, 1)).says("beyond a pole", "u + 1")
    assert run["probe1.u"] == pytest.approx(-3 - math.sqrt(3))


@pytest.mark.parametrize("equation, exact", [("dx(u*u_x) = 0", "sqrt(1 + 3*x)"), ("dx(u_x/u) = 0", "2^x")])
def test_the_boundary_values_are_a_first_guess(galerkit, equation, exact):
    run = galerkit.run(typed(equation, "left: u = 1; right: u = 2"), {"Equation/Exact": exact})
    assert run["error_max.u"] < 1e-6 and not run.stderr


@pytest.mark.parametrize("kappa, initial, sides, value", [
    ("1 + u", 1, "left: 0; right: 1", math.sqrt(1.75) - 1), ("exp(3*u)", "x < 0.495", None, 0.495),
    ("1e4/u", "1 + 99*x", "left: 1; right: 100", 100**0.25)])
def test_heat_with_a_jump_and_a_varying_diffusivity(galerkit, kappa, initial, sides, value):
    run = galerkit.run(ROD | {"Plugin": "heat", "Mesh/Cells": 100, "Mesh/Degree": 1, "Time/End": 1, "Time/Step": 0.05,
                              "Equation/Kappa": kappa, "Equation/Initial": initial, "Boundary/Dirichlet": sides})
    assert run["probe1.u"] == pytest.approx(value, rel=2e-3)


@pytest.mark.parametrize("length, cells, equation, exact", [
    ("2*pi", 160, "u_t + u_xxxxx = 0", "sin(x - t)"), ("2*pi", 2000, "u_t + u_xxxxx = 0", "sin(x - t)"),
    (1e-6, 400, "u_t + (5e-7/pi)^8*u_xxxxxxxx = 0", "sin(2e6*pi*x)*exp(-t)"),
    (1e-7, 200, "u_t + 1e-28*u_xxxx = 0", "1 + 0.1*sin(2e7*pi*x)*exp(-(2*pi)^4*t)")])
def test_round_off_is_no_failure(galerkit, length, cells, equation, exact):
    run = galerkit.run(typed(equation, None, exact), {
        "Mesh/Domain": f"0, {length}", "Mesh/Periodic": "x", "Mesh/Cells": cells, "Mesh/Degree": 3,
        "Output/Probes": None, "Time/End": 0.2, "Time/Step": 0.01, "Equation/Exact": exact})
    assert run["error_max.u"] < 1e-7 and not run.stderr


def test_a_solution_may_decay_below_the_round_off_of_its_formula(galerkit):
    run = galerkit.run(typed("u_t = u_xx + 1 - exp(u)", "left: u = 0", "x"), {"Time/End": 20, "Time/Step": 0.05})
    assert abs(run["probe1.u"]) < 1e-15 and not run.stderr


@pytest.mark.parametrize("case", [
    typed("u_xx + pi^2*u = 1", "all: u = 0"), typed("u_xx + pi^2*u = 1", "all: u = 0") | {"Mesh/Degree": 1},
    typed("u_xxxx + pi^2*u_xx = 1", "all: u = 0, u_xx = 0"), typed("u_xx + 4*pi^2*u = x^2"),
    typed("u_xx + 1e14*pi^2*u = 0", "left: u = 0; right: u = 1") | {"Mesh/Domain": "0, 1e-7", "Output/Probes": 0},
    typed("laplace(u) + 2*pi^2*u = 1", "all: u = 0", base=SQUARE)])
def test_a_resonance_is_called_nearly_singular(galerkit, case):
    galerkit.run(case).says("nearly singular")


def test_a_resonance_on_triangles(galerkit, tmp_path):
    mesh = gmsh(tmp_path, shapes=None, options='SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};'
                                               "Mesh.MeshSizeMax = 0.1;")
    case = typed("laplace(u) + k2*u = 1", "all: u = 0", base=SQUARE) | mesh | {"Mesh/Domain": None, "Mesh/Cells": None}
    galerkit.run(case, {"Constants": "k2 = 2*pi^2"}, ranks=2).says("nearly singular")
    assert not galerkit.run(case, {"Constants": "k2 = 1.99*pi^2"}).stderr


def test_a_load_near_a_resonance_that_the_mesh_resolves_gets_no_warning(galerkit):
    k = 1.0001 * math.pi
    run = galerkit.run(typed(f"u_xx + {k}^2*u = 1", "all: u = 0"))
    assert run["probe1.u"] == pytest.approx((1 - math.cos(k / 4) / math.cos(k / 2)) / k**2, rel=1e-3) and not run.stderr


CAUSES = ["any constant may be added to", "coefficient that is 0", "lower degree", "eigenvalue", "first guess"]


@pytest.mark.parametrize("case, causes", [
    (typed("u_xx = 1"), ["any constant may be added to u"]),
    (STOKES | {"Equation/Zero mean": None}, ["any constant may be added to p"]),
    (STOKES | {"Mesh/Degree": 2}, ["lower degree"]),
    (typed("dx((x < 0.5)*u_x) = 1", "all: u = 0"), ["coefficient that is 0"]),
    (typed("dx(u*u_x) = -1", "all: u = 0"), ["coefficient that is 0", "first guess"]),
    (typed("u_xx = 1", "left: u = 0; right: u_n = u"), ["eigenvalue"])])
def test_a_singular_system_gets_its_own_cause(galerkit, case, causes):
    run = galerkit.refuses(case, None, "singular", *causes)
    assert sum(cause in run.stderr for cause in CAUSES) == len(causes) and "round-off" not in run.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_leaking_corner_is_named(galerkit, ranks):
    sides = "left, bottom: u = 0, v = 0; top: u = 1, v = 0; right: u = 0, v = 0"
    run = galerkit.run(STOKES, {"Boundary/Conditions": sides}, ranks=ranks)
    run.says("corner x = ", "y = 1, u is given both", f"leaks {1 / 48:.2g}")
    assert run["probe1.u"] == pytest.approx(-0.2052, abs=0.02)


def test_a_corner_does_not_excuse_an_inflow_without_an_outlet(galerkit):
    sides = "left: u = 1, v = 0; top, bottom, right: u = 0, v = 0"
    galerkit.run(STOKES, {"Boundary/Conditions": sides}, code=1).says("miss their balance by 100%")


@pytest.mark.parametrize("value", ["0", "300 + x - 2*y"])
def test_an_exact_solution_is_not_refined(galerkit, value):
    run = galerkit.run(typed("laplace(u) = 0", f"all: u = {value}", base=SQUARE), {"Mesh/Adaptive cycles": 30})
    assert run["unknowns"] == 17**2


def test_a_mesh_too_coarse_for_an_indicator_is_refined(galerkit):
    case = typed("laplace(u) = -1", "all: u = 0", base=SQUARE)
    run = galerkit.run(case, {"Mesh/Cells": 1, "Mesh/Degree": 1, "Mesh/Adaptive cycles": 7})
    assert run["probe1.u"] == pytest.approx(0.0736714, rel=0.02)


def test_a_tail_at_round_off_is_no_pole(galerkit):
    """The sum diffuses, and the share of I in it grows logistically."""
    bell = "exp(-(x - 25)^2/8)"
    case = typed("S_t = 0.1*S_xx - S*I/(S + I); I_t = 0.1*I_xx + S*I/(S + I)", None, f"{bell}; {bell}")
    run = galerkit.run(case | LONG | {"Equation/Fields": "S, I", "Mesh/Domain": "0, 50", "Output/Probes": 25})
    assert run["probe1.I"] == pytest.approx(2 / math.sqrt(1.1) / (1 + math.exp(-2)), rel=1e-3) and not run.stderr


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("tolerance", [0, 1e-4])
def test_the_undershoot_beside_a_jump_is_not_held_at_a_pole(galerkit, degree, tolerance):
    def mass(denominator):
        case = typed(f"u_t = 0.1*u_xx - 0.1*u/({denominator})", None, "x < 0.505") | LONG
        run = galerkit.run(case, {"Mesh/Degree": degree, "Time/Tolerance": tolerance, "Output/Integrals": "m = u"})
        assert not run.stderr
        return run["m"]
    assert mass("u + 0.01") == pytest.approx(mass("abs(u) + 0.01"), rel=0.01)


def test_rough_data_do_not_lead_far_beyond_a_pole_unnoticed(galerkit):
    case = typed("u_t = 1e-3*u_xx - 10*u/(u + 0.001)", None, "x < 0.505") | LONG
    run = galerkit.run(case, {"Mesh/Degree": 1})
    assert abs(run["min.u"]) < 1e-9 and not run.stderr
    galerkit.run(case).says("beyond a pole", "u + 0.001")  # Quadratic elements start beyond it.


@pytest.mark.parametrize("case", [
    typed("c_t = mu_xx; mu = c^3 - c - 0.002*c_xx", None, "tanh((x - 0.35)/0.06); free") | {
        "Equation/Fields": "c, mu", "Solve for": "steady state", "Mesh/Cells": 400, "Mesh/Degree": 5},
    typed("u_xx = u - (1 + pi^2)*sin(pi*x); v_xx = u - sin(pi*x)", "all: u = 0, v = 0") | {
        "Equation/Fields": "u, v", "Mesh/Degree": 1}])
def test_a_field_that_is_merely_near_zero_is_no_resonance(galerkit, case):
    assert not galerkit.run(case).stderr


@pytest.mark.parametrize("method", ["galerkin", "collocation"])
def test_a_zero_mean_that_changes_initial_gets_a_warning(galerkit, method):
    case = typed("u_t + u*u_x = 0.05*u_xx") | {"Mesh/Periodic": "x", "Equation/Zero mean": "u", "Time/End": 0.02,
                                               "Time/Step": 0.01, "Equation/Method": method}
    galerkit.run(case, {"Equation/Initial": "1 + 0.1*sin(2*pi*x)"}).says("gives u the mean 1,", "Zero mean")
    for initial in ["sin(2*pi*x)", "x*(1 - x) - 1/6"]:
        assert not galerkit.run(case, {"Equation/Initial": initial, "Mesh/Cells": 9, "Mesh/Degree": 3}).stderr
