"""What can go wrong in the change from one mesh to the next."""
import math
import os

import meshio
import pytest

from driver import QUADRILATERALS, gmsh

# A front moves to the right. Only cells that it has made fine have points in the gap.
FRONT = {"Mesh/Domain": "0, 64", "Mesh/Cells": 8, "Mesh/Adaptive levels": 6, "Time/End": 40, "Time/Step": 0.1,
         "Output/Interval": 7, "Equation/Initial": "1/(1 + exp(x - 4))", "Equation/Exact": "1/(1 + exp(x - 4 - t))"}
GAP = "if(abs(x - 40.25) < 0.05, log(-x), 0)"
TYPED = FRONT | {"Plugin": "pde", "Equation/Equations": "u_t = u_xx + 2*u^2*(1 - u)"}
ENERGY = FRONT | {"Plugin": "discrete_gradient", "Equation/Flow": "dissipative", "Equation/Order": 0,
                  "Equation/Energy": "u_x^2/2 - 2*u^3/3 + u^4/2"}
# glibc then overwrites what is freed.
POISONED = os.environ | {"MALLOC_PERTURB_": "85", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"}


@pytest.mark.parametrize("case, code", [
    (ENERGY | {"Equation/Source": GAP}, 2),
    (TYPED | {"Equation/Equations": f"u_t = u_xx + 2*u*w; w = u*(1 - u) + {GAP}", "Equation/Fields": "u, w",
              "Equation/Initial": "1/(1 + exp(x - 4)); free", "Equation/Exact": None}, 1)], ids=["energy", "typed"])
def test_a_failure_on_a_new_mesh_keeps_the_frames_so_far(galerkit, case, code):
    run = galerkit.run(case, code=code, env=POISONED).says("in adapting the mesh")
    time, file = run.frames()[-1]
    frame = meshio.read(file)
    assert run.says(f"is of t = {time:g}").summary["status"] == "failed" and (run.folder / "report.html").exists()
    assert run.history("time")[-1] == run["time"] >= time > 0
    x, u = frame.points[:, 0], frame.point_data["u"]
    assert x[abs(u - 0.5).argmin()] == pytest.approx(4 + time, abs=0.3)


def test_a_mobility_that_falls_below_zero_later_is_not_blamed_on_the_initial_values(galerkit):
    case = ENERGY | {"Time/End": 20, "Mesh/Cells": 32, "Mesh/Adaptive levels": 3, "Equation/Exact": None,
                     "Equation/Order": 1, "Equation/Energy": "(u_x^2 + u^2)/100", "Equation/Mobility": "1.2 - u",
                     "Equation/Source": "2*exp(-(x - 20 - t)^2/4)"}
    mass = galerkit.run(case).says("falls below 0").history("mass")
    assert mass[-1] - mass[0] == pytest.approx(80 * math.sqrt(math.pi), rel=1e-4)


TIED_SQUARE = QUADRILATERALS + """Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.5}; Point(3) = {1, 1, 0, 0.5};
    Point(4) = {0, 1, 0, 0.5}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
    Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1}; Periodic Curve{2} = {4} Translate{1, 0, 0};"""
# The mesh follows a spot of u across the periodic side. Every mesh holds v exactly, and no step changes it.
PASSENGER = {"Plugin": "pde", "Mesh/Degree": 2, "Mesh/Adaptive levels": 2, "Time/End": 0.4, "Time/Step": 0.02,
             "Equation/Fields": "u, v", "Equation/Equations": "u_t + u_x = laplace(u)/1000; v_t = 0",
             "Equation/Initial": "exp(-20*sin(pi*(x - 0.8))^2 - 200*(y - 0.3)^2); y^2 + y",
             "Output/Integrals": "lost = (v - y^2 - y)^2"}


@pytest.mark.parametrize("has_ties", [False, True], ids=["p4est", "ties"])
def test_cells_that_change_rank_take_their_values_along(galerkit, has_ties):
    mesh = (gmsh(galerkit.folder, options=TIED_SQUARE, shapes=None) if has_ties
            else {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": "7, 5", "Mesh/Periodic": "x"})
    run = galerkit.run(PASSENGER | mesh, ranks=3)
    assert run["lost"] < 1e-22 and run["unknowns"] != galerkit.run(PASSENGER | mesh, {"Time/End": 0.02})["unknowns"]
