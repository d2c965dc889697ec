import numpy as np
import pytest

from driver import KDV, NLS, example, orders

RING = {"Plugin": "discrete_gradient", "Mesh/Domain": "0, 2*pi", "Mesh/Cells": 32, "Mesh/Periodic": "x",
        "Mesh/Grading": "s + 0.05*sin(2*pi*s)", "Time/End": 0.1, "Time/Step": 0.002, "Output/Interval": 100,
        "Equation/Energy": "(u^2 + u_x^2)/2", "Equation/Flow": "dissipative", "Equation/Order": 1,
        "Equation/Initial": "sin(x)"}
COMPLEX = {"Equation/Flow": "schroedinger", "Equation/Order": None, "Equation/Energy": "-abs2_grad + abs2_u^2"}


def linear_solution(flow, s):
    return "exp(-2*t)*sin(x)" if flow == "dissipative" else f"sin(x + {2 * (-1) ** (s + 1)}*t)"


@pytest.mark.parametrize("cells", [63, 64])
@pytest.mark.parametrize("s", [1, 2, 3, 4])
@pytest.mark.parametrize("flow", ["dissipative", "conservative"])
def test_schemes_2_and_4(galerkit, flow, s, cells):
    case = RING | {"Equation/Flow": flow, "Equation/Order": s, "Mesh/Cells": cells}
    assert galerkit.run(case, {"Equation/Exact": linear_solution(flow, s)})["error_l2.u"] < 3e-3
    run = galerkit.run(case, {"Equation/Energy": "u^4/4 + u_x^2/2", "Equation/Initial": "0.3 + 0.5*sin(x)"})
    assert run["energy.rise" if flow == "dissipative" else "energy.drift"] < 1e-11
    assert run["mass.drift"] < 1e-11 and not run.stderr


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("flow, s", [("dissipative", 0), ("dissipative", 1), ("schroedinger", None)])
def test_order_in_space(galerkit, flow, s, degree):
    case = RING | {"Equation/Order": s, "Mesh/Degree": degree, "Time/Step": 2e-4, "Equation/Source": "manufactured",
                   "Equation/Energy": "cosh(u) + (2 + cos(x))*u_x^2/2", "Equation/Exact": "sin(x - t)"}
    if flow == "schroedinger":
        case |= COMPLEX | {"Equation/Exact": "sin(x - t); t*cos(x)"}
    errors = [galerkit.run(case, {"Mesh/Cells": cells})["error_l2.u"] for cells in (16, 32)]
    assert orders(errors) == pytest.approx(degree + 1, abs=0.25)


# A Galerkin first derivative loses one order at even degree.
@pytest.mark.parametrize("degree, order", [(1, 2), (2, 2), (3, 4)])
@pytest.mark.parametrize("s", [1, 2])
def test_order_in_space_of_conservative_flows(galerkit, s, degree, order):
    case = RING | {"Equation/Flow": "conservative", "Equation/Order": s, "Mesh/Degree": degree, "Time/Step": 1e-4,
                   "Equation/Exact": linear_solution("conservative", s)}
    assert orders([galerkit.run(case, {"Mesh/Cells": cells})["error_l2.u"] for cells in (16, 32)]) > order - 0.25


@pytest.mark.parametrize("change", [
    {"Equation/Order": 0, "Equation/Mobility": "1 + u^2"},
    {"Equation/Order": 1, "Equation/Mobility": "1 + u^2"},
    {"Equation/Order": 2, "Equation/Mobility": "2 + sin(x)"},
    {"Equation/Flow": "conservative", "Equation/Mobility": -0.5},
    {"Equation/Order": 0, "Mesh/Periodic": None, "Boundary/Dirichlet": "left: exact; right: -sin(t)"},
    {"Mesh/Periodic": None, "Boundary/Dirichlet": "all: exact", "Equation/Exact": "cos(x)*cos(t)",
     "Equation/Initial": "cos(x)"},
    COMPLEX | {"Equation/Exact": "sin(x - t); t*cos(x)", "Mesh/Periodic": None, "Boundary/Dirichlet": "all: exact"}])
def test_order_2_in_time(galerkit, change):
    case = RING | {"Mesh/Degree": 5, "Mesh/Cells": 24, "Time/End": 0.5, "Equation/Source": "manufactured",
                   "Equation/Energy": "u^4/4 + (1 + u^2/4)*u_x^2/2", "Equation/Exact": "sin(x - t)"} | change
    runs = [galerkit.run(case, {"Time/Step": step}).says("laws do not hold") for step in (0.01, 0.005)]
    assert orders([run["error_l2.u"] for run in runs]) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("case, start", [(KDV, 7.2), (NLS, -4 / 3)])
@pytest.mark.parametrize("time", [{"Time/End": 100, "Time/Step": 0.01}, {"Time/End": 10, "Time/Tolerance": 1e-6}])
def test_energy_is_conserved(galerkit, case, start, time):
    run = galerkit.run(case, time | {"Output/Interval": 100, "Equation/Exact": None})
    energy = run.history("energy")
    assert len(energy) == 10001 or len(set(np.diff(run.history("time")).round(8))) > 3
    assert energy[0] == pytest.approx(start, rel=0.01)
    assert np.abs(energy / energy[0] - 1).max() < 1e-11
    assert run["energy.drift"] < 1e-11 and run["mass.drift"] < 1e-11


def test_a_power_that_is_no_polynomial_with_values_that_are_zero(galerkit):
    run = galerkit.run(NLS, {"Equation/Power": 2, "Equation/Initial": "max(0, 1 - x^2)^2", "Time/End": 0.5})
    assert run["energy.drift"] < 1e-12 and run["mass.drift"] < 1e-12


@pytest.mark.parametrize("name", ["spinodal", "logarithmic"])
def test_the_energy_never_rises_on_the_way_into_a_steady_state(galerkit, name):
    run = galerkit.run(example(f"cahn_hilliard/{name}"), {"Mesh/Domain": "0, 0.25", "Mesh/Cells": 50, "Time/End": 2,
                                                          "Time/Tolerance": 0, "Time/Step": 2e-4,
                                                          "Equation/Initial": "0.1*cos(4*pi*x)"})
    energy = run.history("energy")
    assert np.diff(energy).max() < 1e-15 and run["energy.rise"] < 1e-13
    assert energy[-1] < energy[0] - 0.003 and np.ptp(energy[-100:]) < 1e-14


def test_fixed_dirichlet_values_keep_the_law_and_moving_ones_void_it(galerkit):
    case = RING | {"Mesh/Periodic": None, "Equation/Energy": "u^4 + u_x^2"}
    run = galerkit.run(case, {"Boundary/Dirichlet": "left: 0; right: 1"}).says("Initial differs")
    assert run["energy.rise"] == 0 and run["mass.drift"] < 1e-13
    galerkit.run(case, {"Boundary/Dirichlet": "left: t"}).says("energy law does not hold")


@pytest.mark.parametrize("change, words", [
    ({"Equation/Flow": "conservative", "Mesh/Periodic": None}, "set Periodic = x"),
    ({"Equation/Flow": "conservative", "Equation/Order": 0}, "at least 1"),
    ({"Equation/Flow": "conservative", "Equation/Mobility": "1 + u^2"}, "give a constant"),
    ({"Equation/Order": None}, "needs its order"),
    (COMPLEX | {"Equation/Order": 1}, "no effect"),
    ({"Equation/Energy": "abs2_u"}, "real field"),
    ({"Equation/Energy": "u_y^2"}, "1D mesh"),
    ({"Equation/Energy": "log(u)"}, "energy is not finite"),
    ({"Equation/Mobility": "u"}, "positive mobility"),
    ({"Equation/Initial": "1; 2"}, "one formula"),
    ({"Boundary/Dirichlet": "left: 0"}, "periodic mesh has no boundary")])
def test_what_cannot_be_posed_is_refused(galerkit, change, words):
    galerkit.refuses(RING, change, words)
