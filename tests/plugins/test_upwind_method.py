"""The upwind method of forward_backward_heat, and the error estimate of both methods."""
import math

import meshio
import numpy as np
import pytest

from driver import example, orders

UNIT_SOURCE, SLAB = (example(f"forward_backward_heat/{name}") for name in ("unit_source", "slab"))
SMOOTH = {"Plugin": "forward_backward_heat", "Mesh/Domain": "-1, 1; 0, 1", "Mesh/Cells": "16, 8", "Mesh/Degree": 2,
          "Equation/Method": "upwind", "Equation/Sigma": "x", "Equation/Source": "manufactured",
          "Equation/Exact": "2 + sin(2*x + 3*t)*exp(x - t)/4"}
# From a solver of degree 8 with jumps in time, on a geometric mesh.
UNIT_SOURCE_VALUES, SLAB_VALUES = [0.499168, 0.359568, 0.294457], [0.792645, 0.663986, 0.336014]


def probes(run, field="phi"):
    return np.array([run[f"probe{k}.{field}"] for k in (1, 2, 3)])


def order_of(galerkit, change):
    runs = [galerkit.run(SMOOTH, change | {"Mesh/Cells": cells, "Output/Error estimate": "false"})
            for cells in ("16, 8", "32, 16")]
    return orders([run["error_l2.phi"] for run in runs])[0]


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_the_order_is_one_above_the_degree(galerkit, degree):
    assert order_of(galerkit, {"Mesh/Degree": degree}) == pytest.approx(degree + 1, abs=0.2)


@pytest.mark.parametrize("change", [
    {"Equation/Sigma": "x + t/2 - 0.2", "Equation/Kappa": "2 + sin(x*t)", "Equation/Drift": "t - x",
     "Equation/Reaction": "x*t"},
    {"Equation/Sigma": "sign(x)"},
    {"Equation/Kappa": "1 - x^2", "Boundary/Dirichlet": "left, right: free"},
    {"Equation/Kappa": "2 + x", "Boundary/Conditions": "left: phi_x = exact; right: Kappa*phi_n + 2*phi = exact"},
    {"Boundary/Conditions": "right: phi_n + phi^4 = exact; bottom: phi = exact", "Equation/First guess": 1},
    {"Equation/Kappa": "phi^2", "Equation/Drift": "phi", "Equation/Reaction": "exp(phi)", "Equation/First guess": 1},
    {"Equation/Sigma": "x + phi - 2", "Equation/First guess": 2}], ids=str)
def test_each_term_and_condition_keeps_the_order(galerkit, change):
    assert order_of(galerkit, change) == pytest.approx(3, abs=0.25)


def test_a_robin_wall_and_a_source_in_phi_against_closed_forms(galerkit):
    case = SMOOTH | {"Equation/Exact": None, "Mesh/Domain": "0, 1; 0, 50", "Mesh/Degree": 3, "Output/Probes": "1, 50",
                     "Equation/Sigma": 1, "Equation/Source": None}
    # In the end phi = 1 + a x, with 2 a = 3 (5 - 1 - a).
    robin = galerkit.run(case, {"Equation/Kappa": 2, "Output/Integrals": "inflow on right = Kappa*phi_n*(t > 25)",
                                "Boundary/Conditions": "left: phi = 1; right: Kappa*phi_n = 3*(5 - phi)"})
    assert (robin["probe1.phi"], robin["inflow"]) == pytest.approx((3.4, 25 * 4.8), rel=1e-5)
    logistic = galerkit.run(case, {"Mesh/Domain": "0, 1; 0, 2", "Output/Probes": "0.3, 2",
                                   "Equation/Source": "phi*(1 - phi)", "Equation/First guess": 0.5,
                                   "Boundary/Dirichlet": "bottom: 0.2; left, right: free"})
    assert logistic["probe1.phi"] == pytest.approx(1 / (1 + 4 * math.exp(-2)), abs=1e-7)


def test_the_unit_source_has_five_digits(galerkit):
    run = galerkit.run(UNIT_SOURCE)
    assert probes(run) == pytest.approx(UNIT_SOURCE_VALUES, abs=3e-6)
    assert run["min.phi"] > -2e-4


def test_the_slab_loses_no_particle(galerkit):
    run = galerkit.run(SLAB)
    assert run["reflection"] + run["transmission"] == pytest.approx(1, abs=1e-10)
    assert probes(run) == pytest.approx(SLAB_VALUES, abs=3e-6)


def test_the_corners_are_found_off_the_vertices_and_in_other_units(galerkit):
    run = galerkit.run(UNIT_SOURCE, {
        "Constants": "L = 2e-9, T = 3600", "Mesh/Domain": "4*L, 6*L; 7*T, 8*T", "Mesh/Cells": "15, 8",
        "Equation/Sigma": "T*(x/L - 5)", "Equation/Kappa": "L^2", "Boundary/Dirichlet": "all: 300",
        "Output/Probes": "5*L, 7.5*T; 5.5*L, 7.25*T; 5.5*L, 8*T"})
    assert probes(run) - 300 == pytest.approx(UNIT_SOURCE_VALUES, abs=5e-6) and not run.stderr


@pytest.mark.parametrize("degree", [1, 2])
def test_a_jump_in_the_inflow_leaves_no_ripples_in_time(galerkit, degree):
    run = galerkit.run(UNIT_SOURCE, {"Mesh/Degree": degree, "Mesh/Cells": "32, 32", "Mesh/Grade corners": "false",
                                     "Equation/Source": None, "Boundary/Dirichlet": "bottom: x > 0.25 && x < 0.75"})
    frame = meshio.read(run.frames()[0][1])
    x, t, _ = frame.points.T
    for place in (0, 0.5):
        on_line = np.flatnonzero((x == place) & (t > 0.3) & (t < 0.7))
        assert (np.diff(frame.point_data["phi"][on_line[np.argsort(t[on_line])]]) < 0).all()


@pytest.mark.parametrize("method", ["aziz_liu", "upwind"])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_estimate_is_near_a_known_error(galerkit, method, degree):
    run = galerkit.run(SMOOTH, {"Equation/Method": method, "Mesh/Degree": degree})
    assert 0.5 < run["estimate_l2.phi"] / run["error_l2.phi"] < 2


def test_the_estimate_sees_the_error_that_the_corners_spread(galerkit):
    run = galerkit.run(UNIT_SOURCE, {"Mesh/Grade corners": "false", "Mesh/Degree": 2})
    assert 0.25 < abs(probes(run, "phi_estimate")).max() / abs(probes(run) - UNIT_SOURCE_VALUES).max() < 2


def test_integrals_of_the_two_methods_agree_with_the_exact_ones(galerkit):
    change = {"Equation/Exact": "x^2*exp(t)", "Mesh/Degree": 3,
              "Output/Integrals": "total = phi; rate = phi_t; wall on left = phi_n; out on top = max(Sigma, 0)*phi"}
    for method in ("aziz_liu", "upwind"):
        run = galerkit.run(SMOOTH, change | {"Equation/Method": method})
        assert [run[name] for name in ("total", "rate", "wall", "out")] == pytest.approx(
            [2 / 3 * (math.e - 1), 2 / 3 * (math.e - 1), 2 * (math.e - 1), math.e / 4], rel=1e-5)


@pytest.mark.parametrize("case, change, words", [
    (UNIT_SOURCE, {"Equation/Method": "aziz_liu", "Mesh/Degree": 2, "Mesh/Adaptive cycles": 12}, ["maximum principle"]),
    (UNIT_SOURCE, {"Equation/Drift": 3000, "Mesh/Degree": 2, "Mesh/Grade corners": "false"}, ["estimated at"]),
    (SLAB, {"Boundary/Dirichlet": "bottom: 1; left: free", "Mesh/Degree": 2}, ["Kappa vanishes", "right: free"])])
def test_a_doubtful_result_gets_a_warning(galerkit, case, change, words):
    galerkit.run(case, change).says("warning", *words)


@pytest.mark.parametrize("change", [
    {"Equation/Kappa": 2}, {"Equation/Drift": "x"}, {"Equation/Reaction": 1}, {"Equation/Source": "phi^2"},
    {"Boundary/Dirichlet": "left: free"}, {"Boundary/Conditions": "left: phi_n = 1"}], ids=str)
def test_aziz_liu_points_to_upwind_for_what_it_lacks(galerkit, change):
    galerkit.refuses(SMOOTH, change | {"Equation/Method": None}, *change, "Method = upwind")


@pytest.mark.parametrize("change, words", [
    ({"Equation/Lambda": 1}, "no effect"), ({"Equation/First guess": 1}, "linear"),
    ({"Mesh/Adaptive cycles": 2}, "Grade corners"), ({"Equation/Kappa": "x"}, "ill-posed"),
    ({"Boundary/Dirichlet": "top: free"}, "cannot be free"), ({"Boundary/Conditions": "top: phi_t = 0"}, "a value"),
    ({"Boundary/Conditions": "left: phi = 0, phi_n = 1"}, "too many"),
    ({"Boundary/Dirichlet": "bottom: log(0.5 - x)"}, "not finite")], ids=str)
def test_refusals(galerkit, change, words):
    galerkit.refuses(SMOOTH, change, *change, words)
