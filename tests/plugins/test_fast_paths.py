"""Each fast path is held against the general one."""
import os

import meshio
import pytest

from driver import example

FLOW = {"Plugin": "discrete_gradient", "Time/End": 0.1, "Time/Step": 0.01, "Output/Interval": 1,
        "Equation/Flow": "dissipative", "Equation/Order": 1, "Equation/Mobility": 0.7}
LINE = FLOW | {"Mesh/Domain": "1, 7", "Mesh/Periodic": "x", "Equation/Initial": "0.2 + 0.5*sin(pi*x/3)"}
PLANE = FLOW | {"Mesh/Domain": "1, 7; -1, 2", "Mesh/Cells": "14, 9",
                "Equation/Initial": "0.2 + 0.5*sin(x)*cos(2*y + x)"}
POTENTIALS = ["u^3/6", "(u^2 - 1)^2", "u^7/9 + u^8", "cosh(u)*(2 + sin(x))"]


def assert_same(galerkit, case, change, fields=("u",), results=("energy", "mass")):
    fast = galerkit.run(case, change)
    general = galerkit.run(case, change, env=os.environ | {"GALERKIT_GENERAL_PATH": "1"})
    for name in results:
        assert fast[name] == pytest.approx(general[name], rel=1e-12)
    ours, theirs = (meshio.read(run.frames()[-1][1]).point_data for run in (fast, general))
    for field in fields:
        assert ours[field] == pytest.approx(theirs[field], abs=1e-11)
        assert (ours[field] != theirs[field]).any(), "no digit differs, so the same path ran twice"
    return fast


@pytest.mark.parametrize("potential", POTENTIALS)
@pytest.mark.parametrize("change", [
    {"Equation/Flow": "conservative", "Mesh/Cells": 64},
    {"Mesh/Cells": 77, "Mesh/Periodic": None, "Mesh/Grading": "(s + s^2)/2"}])
def test_a_line_of_linear_elements(galerkit, change, potential):
    assert_same(galerkit, LINE, change | {"Equation/Energy": f"{potential} + 0.1*u_x^2"})


@pytest.mark.parametrize("change", [
    {"Mesh/Cells": 3, "Equation/Energy": "u^4 + u_x^2"},
    {"Mesh/Cells": 41, "Equation/Energy": "sqrt(1 + u^2*u_x^2) + u_x^2", "Equation/Source": "t*x"},
    {"Mesh/Cells": 50, "Equation/Flow": "schroedinger", "Equation/Order": None,
     "Equation/Energy": "abs2_u^2 - abs2_grad"}])
def test_other_flows_on_a_line(galerkit, change):
    assert_same(galerkit, LINE, change)


@pytest.mark.parametrize("change", [
    {"Mesh/Periodic": "x"}, {"Mesh/Periodic": "y", "Equation/Order": 0},
    {"Equation/Energy": "cosh(u)*(2 + sin(x*y)) + 0.1*(u_x^2 + u_y^2)"},
    {"Mesh/Cells": "131, 128", "Time/End": 0.02}, {"Mesh/Cells": "17, 57", "Mesh/Periodic": "x"},
    {"Mesh/Cells": "128, 131", "Time/End": 0.02, "Mesh/Periodic": "x, y"}])
def test_a_uniform_grid(galerkit, change):
    fast = assert_same(galerkit, PLANE | {"Equation/Energy": "(u^2 - 1)^2/4 + 0.1*u_x^2 + 0.1*u_y^2"}, change)
    assert "linear_iterations" not in fast.results


@pytest.mark.parametrize("gradient", ["u_x^2 + 2*u_y^2", "u_x^2 + u_y^2 + u_x*u_y", "u_x^2 + u_y^2 + u*u_x",
                                      "(1 + x)*(u_x^2 + u_y^2)", "u_x^2 + u_y^2 + abs(u_x)^3"])
def test_an_energy_of_another_form_takes_the_general_path(galerkit, gradient):
    assert galerkit.run(PLANE, {"Equation/Energy": f"u^4 + {gradient}"})["linear_iterations"] > 0


GENERAL = {"Equation/Mobility": "1 + u^2*cos(x)^2", "Time/End": 0.01, "Time/Damp ringing": "false"}


# A vector is shared among threads from 32,768 entries on, and the sum of two parts is the same in either order. So
# the runs that iterate have more than twice as many unknowns.
@pytest.mark.parametrize("change, solvers", [
    ({}, []),
    (GENERAL | {"Mesh/Cells": 64, "Solver/Linear": "direct"}, ["sparse LU by nested dissection"]),
    (GENERAL | {"Mesh/Cells": 192}, ["GMRES with multigrid in square blocks"]),
    (GENERAL | {"Mesh/Cells": 260, "Equation/Order": 0, "Time/Step": 1e-4, "Time/End": 1e-4},
     ["GMRES with ILU"])], ids=["fast", "direct", "multigrid", "ilu"])
def test_threads_change_no_digit(galerkit, change, solvers):
    case = PLANE | {"Equation/Energy": "u^4 + u_x^2 + u_y^2", "Mesh/Cells": 160} | change
    several, one = galerkit.run(case), galerkit.run(case, env=os.environ | {"DEAL_II_NUM_THREADS": "1"})
    assert several.summary["linear_solvers"] == solvers
    if any("GMRES" in name for name in solvers):
        assert several["linear_iterations"] > 1
    assert several.table("history.csv") == one.table("history.csv")
    assert several.frames()[-1][1].read_bytes() == one.frames()[-1][1].read_bytes()


SPACE_TIME = {"Mesh/Cells": "48, 31", "Mesh/Degree": 2, "Output/Error estimate": "false"}


@pytest.mark.parametrize("change", [
    {}, {"Mesh/Grading": "s; (s + s^2)/2"}, {"Mesh/Degree": 1, "Mesh/Cells": "96, 61"},
    {"Equation/Sigma": "sin(3*pi*x)", "Equation/Beta": None, "Mesh/Degree": 3}, {"Equation/Sigma": "x + t/4"}])
def test_a_large_space_time_solve(galerkit, change):
    assert_same(galerkit, example("forward_backward_heat/example_1"), SPACE_TIME | change, ("u1", "u2"),
                ("max.phi_x", "min.u2"))


@pytest.mark.parametrize("change", [
    {}, {"Mesh/Degree": 1, "Mesh/Cells": "200, 40", "Equation/Drift": "3*(1 - x^2)", "Equation/Reaction": "x"},
    {"Equation/Sigma": "sin(3*pi*x)"}, {"Equation/Sigma": "max(x - 0.5, 0) + min(x, 0)"}, {"Equation/Sigma": 2},
    {"Equation/Kappa": 1, "Boundary/Dirichlet": "bottom: 1", "Boundary/Conditions": "right: phi_n = t - phi"}])
def test_a_large_upwind_solve(galerkit, change):
    assert_same(galerkit, example("forward_backward_heat/slab"), SPACE_TIME | {"Mesh/Grade corners": "false"} | change,
                ("phi",), ("transmission",))


@pytest.mark.parametrize("change", [
    {"Equation/Order": 0, "Equation/Energy": "u*log(u) + 0.01*(u_x^2 + u_y^2)",
     "Equation/Initial": "exp(-100*((x - 0.5)^2 + (y - 0.5)^2))"},
    {"Equation/Energy": "abs(u)^1.5 + 0.005*(u_x^2 + u_y^2)", "Equation/Initial": "cos(pi*x)", "Time/Step": 0.001,
     "Solver/Tolerance": 1e-7}])
def test_one_node_of_huge_curvature_does_not_freeze_the_solution(galerkit, change):
    case = PLANE | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 16, "Time/End": 0.01, "Equation/Mobility": 1} | change
    general = galerkit.run(case, env=os.environ | {"GALERKIT_GENERAL_PATH": "1"})
    assert galerkit.run(case)["energy"] == pytest.approx(general["energy"], abs=1e-6)
