"""What the weak system under every form offers: time schemes, boundary terms, mixed spaces and refinement."""
import math

import meshio
import numpy as np
import pytest

from driver import OWN, QUADRILATERALS, ROOT, example, gmsh, orders

ROD = {"Plugin": "robin", "Mesh/Domain": "0, 1", "Mesh/Cells": 8, "Mesh/Degree": 2, "Time/End": 0.1,
       "Time/Step": 0.01, "Time/Order": 5, "Output/Interval": 9, "Equation/Kappa": "1 + u^2/4",
       "Equation/Source": "manufactured", "Equation/Exact": "sin(2*x + t)", "Equation/Initial": "sin(2*x)",
       "Boundary/Robin sides": "left, right"}
PLATE = ROD | {"Mesh/Domain": "0, 1; 0, 2", "Equation/Exact": "sin(2*x + y + t)", "Equation/Initial": "sin(2*x + y)",
               "Boundary/Robin sides": "right, bottom, top", "Boundary/Dirichlet": "left: exact"}
MIXED = {"Plugin": "mixed_residual", "Mesh/Domain": "0, 4*pi", "Mesh/Cells": 16, "Mesh/Degree": 8, "Mesh/Periodic": "x",
         "Time/End": 4, "Time/Step": 0.1, "Equation/Initial": "cos(x/2); free",
         "Equation/Exact": "exp(3*t/16)*cos(x/2); -exp(3*t/16)*cos(x/2)/4"}
VORTEX = "sin(pi*x)*cos(pi*y)*{0}; -cos(pi*x)*sin(pi*y)*{0}; (x^3 + cos(pi*y) - 1/4)*{0}"
STOKES = {"Plugin": "stokes", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 8, "Time/End": 0.2, "Time/Step": 0.1,
          "Time/Order": 3, "Equation/Source": "manufactured", "Equation/Exact": VORTEX.format("(1 + t)"),
          "Equation/Initial": VORTEX.format(1)}
STOKES["Boundary/Dirichlet"] = "all: " + STOKES["Equation/Exact"].rsplit(";", 1)[0] + "; free"


def amplification(order, z):
    """The Pade approximant of exp(z) that Radau IIA (odd orders) and Gauss (even) are."""
    k, j = order // 2, (order + 1) // 2

    def part(degree, x):
        return sum(math.comb(degree, n) * x**n / math.perm(k + j, n) for n in range(degree + 1))
    return part(k, z) / part(j, -z)


@pytest.mark.parametrize("order", range(1, 7))
def test_a_scheme_is_its_pade_approximant(galerkit, order):
    run = galerkit.run(example("heat/rod"), {"Mesh/Degree": 10, "Mesh/Cells": 4, "Time/End": 0.3, "Time/Step": 0.15,
                                             "Time/Order": order, "Output/Probes": 0.5})
    assert run["probe1.u"] == pytest.approx(amplification(order, -0.15 * math.pi**2)**2, abs=1e-11)


@pytest.mark.parametrize("order", range(1, 7))
def test_order_in_time_of_a_nonlinear_problem(galerkit, order):
    case = ROD | {"Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Boundary/Robin sides": None, "Mesh/Degree": 10,
                  "Plugin": "heat", "Equation/Kappa": "0.02*(2 + u^2 + sin(t))", "Equation/Exact": "sin(x + 2*t)",
                  "Equation/Initial": "sin(x)", "Time/End": 1, "Time/Order": order}
    errors = [galerkit.run(case, {"Time/Step": step})["error_l2.u"] for step in (0.1, 0.05)]
    assert orders(errors) == pytest.approx(order, abs=0.15)


def test_step_control_knows_the_order(galerkit):
    case = {"Mesh/Degree": 6, "Time/Order": 5, "Time/Max step": 1, "Time/End": 1, "Time/Tolerance": 1e-9}
    run = galerkit.run(example("heat/rod"), case)
    assert run["steps"] < 80 and run["error_l2.u"] < 1e-8


def test_a_long_step_of_a_strongly_nonlinear_problem_converges(galerkit):
    # The conductivity changes by a factor of 400 within the step, so one Jacobian cannot serve all stages.
    case = ROD | {"Equation/Kappa": "exp(6*u)", "Equation/Exact": "t*(1 + x/10)", "Equation/Initial": 0,
                  "Time/End": 1, "Time/Step": 1, "Mesh/Degree": 6}
    assert galerkit.run(case, None, *OWN)["error_l2.u"] < 1e-10


@pytest.mark.parametrize("case, change, words", [
    ("conservation_law/figure_1", {"Time/Theta": None}, "tied to the theta scheme"),
    ("fluidized_bed/table_1", {"Equation/Method": "finite_difference", "Time/Theta": None}, "tied to the theta scheme"),
    ("heat/rod", {"Time/Theta": 1}, "no effect with Time/Order")])
def test_order_is_refused_where_it_cannot_hold(galerkit, case, change, words):
    galerkit.refuses(example(case), change | {"Time/Order": 3}, words)


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("case", [ROD, PLATE], ids=["rod", "plate"])
def test_a_robin_side_has_the_order_of_the_elements(galerkit, case, degree):
    errors = [galerkit.run(case, {"Mesh/Degree": degree, "Mesh/Cells": n}, *OWN)["error_l2.u"] for n in (6, 12)]
    assert orders(errors) == pytest.approx(degree + 1, abs=0.2)


@pytest.mark.parametrize("shape", ["", QUADRILATERALS])
def test_boundary_integrals_on_an_unstructured_mesh(galerkit, shape):
    case = PLATE | gmsh(galerkit.folder, options=shape) | {
        "Mesh/Domain": None, "Mesh/Cells": None, "Boundary/Dirichlet": None, "Boundary/Robin sides": "all",
        "Equation/Kappa": 1, "Equation/Exact": "x^2 + 3*x*y + t", "Equation/Initial": "x^2 + 3*x*y"}
    run = galerkit.run(case, None, *OWN)
    assert run["error_l2.u"] < 1e-12 and run["outflow"] == pytest.approx(2 * 2)  # The Laplacian times the area.


def test_integrals_know_the_functions_and_the_keys(galerkit):
    run = galerkit.run(ROD, {"Equation/Kappa": "1 + x", "Equation/Exact": 0.5, "Equation/Initial": 0.5}, *OWN)
    assert (run["weighted"], run["weighted_text"]) == pytest.approx((1.5 * math.erf(0.5), 3 * math.erf(0.5)))


@pytest.mark.parametrize("slip, words", [
    ("nonlinear", "not linear in the test function"), ("untested", "not linear in the test function"),
    ("name", "has w, which nothing defines"), ("second", "second derivatives"), ("integral", "expression in w")])
def test_an_authors_slip_gets_a_message(galerkit, slip, words):
    assert not galerkit.run(ROD, {"Equation/Slip": slip}, *OWN, code=1).says(words).folder.exists()


@pytest.mark.parametrize("degree", [2, 3])
def test_taylor_hood_orders_on_stokes(galerkit, degree):
    runs = [galerkit.run(STOKES, {"Mesh/Degree": degree, "Mesh/Cells": cells}, *OWN) for cells in (8, 16)]
    assert runs[0]["unknowns"] == 2 * (8 * degree + 1)**2 + (8 * degree - 7)**2 and not runs[0].stderr
    assert orders([run["error_l2.u"] for run in runs]) == pytest.approx(degree + 1, abs=0.1)
    assert orders([run["error_h1.v"] for run in runs]) == pytest.approx(degree, abs=0.1)
    assert degree - 0.1 < orders([run["error_l2.p"] for run in runs]) < degree + 1.1


@pytest.mark.parametrize("scheme", [{"Time/Order": None}, {"Time/Order": 2}, {"Time/Order": 3}, {"Time/Order": 4}])
def test_the_pressure_is_right_in_every_frame_without_a_start(galerkit, scheme):
    start = STOKES["Equation/Initial"].rsplit(";", 1)[0] + "; free"
    run = galerkit.run(STOKES | scheme, {"Mesh/Degree": "4; 4; 3", "Equation/Initial": start}, *OWN)
    assert [abs(meshio.read(file).point_data["p_error"]).max() < 2e-3 for _, file in run.frames()] == [True] * 3


def test_an_inflow_without_an_outflow_has_no_solution(galerkit):
    change = {"Boundary/Dirichlet": "all: 0; 0; free; left: y*(1 - y); 0; free"}
    galerkit.run(STOKES, change, *OWN, code=1).says("no solution", "equation of p")


@pytest.mark.parametrize("scheme, order", [({}, 2), ({"Time/Order": 3}, 3), ({"Time/Order": 4}, 4)])
def test_a_field_without_a_time_derivative_has_the_order_of_the_scheme(galerkit, scheme, order):
    runs = [galerkit.run(MIXED | scheme, {"Time/Step": step}, *OWN) for step in (1, 0.5)]
    assert orders([run["error_max.w"] for run in runs]) == pytest.approx(order, abs=0.1)
    assert abs(meshio.read(runs[0].frames()[0][1]).point_data["w_error"]).max() < 1e-6


def test_it_does_not_stall_step_control_and_cannot_be_the_one_with_a_rate(galerkit):
    run = galerkit.run(MIXED, {"Time/Tolerance": 1e-6, "Time/Max step": 9, "Equation/Initial": "cos(x/2); 7"}, *OWN)
    assert run["steps"] < 40 and run["error_max.w"] < 1e-4
    galerkit.run(MIXED, {"Equation/Initial": "free; 0"}, *OWN, code=2).says("Equation/Initial", "u has a time deriv")


@pytest.mark.parametrize("case, ranks", [(ROD, 1), (PLATE, 1), (PLATE, 2)], ids=["rod", "plate", "two ranks"])
def test_a_mesh_that_is_refined_during_the_run(galerkit, case, ranks):
    exact = "x^2 + x*t" + (" + y^2" if case is PLATE else "")
    case = case | {"Equation/Kappa": 1, "Equation/Exact": exact, "Equation/Initial": exact, "Output/Interval": 0.05,
                   "Mesh/Refine where": "abs(t - 0.025) < 0.01 && abs(x - 10*t) < 0.1",
                   "Output/Probes": "0.27, 0.3" if case is PLATE else 0.27}
    run = galerkit.run(case, None, *OWN, ranks=ranks)
    assert run["unknowns"] > 1.2 * galerkit.run(case, {"Mesh/Refine where": None}, *OWN)["unknowns"]
    assert run["error_l2.u"] < 1e-12 and run.history("probe1.u_x") == pytest.approx(0.54 + run.history("time"))
    part = galerkit.run(case, {"Time/End": 0.05}, *OWN, ranks=ranks)
    galerkit.run(case, None, *OWN, "--resume", output=part.folder, ranks=ranks)
    assert part.table("history.csv") == run.table("history.csv")


@pytest.mark.parametrize("kappa", [1e-4, 1e4])
@pytest.mark.parametrize("order", [None, 3])
def test_all_linear_solvers_agree(galerkit, kappa, order):
    case = PLATE | {"Mesh/Cells": 32, "Equation/Kappa": f"{kappa}*(1 + u^2)", "Time/End": 0.02, "Time/Order": order}
    direct, *others = (meshio.read(galerkit.run(case, {"Solver/Linear": kind}, *OWN).frames()[-1][1]).point_data["u"]
                       for kind in ("direct", "automatic", "iterative"))
    assert all(np.abs(other - direct).max() < 1e-11 for other in others)


def test_gray_scott_gives_the_value_of_fenicsx(galerkit):
    run = galerkit.run(ROOT / "tests/benchmarks/cases/gray_scott.prm", None, *OWN)
    assert run["total_b"] == pytest.approx(0.0164126490, abs=1e-9)
