"""A plugin in plain deal.II, and what the runner does for it."""
import math

import meshio
import pytest

from driver import QUADRILATERALS, example, gmsh, orders

RING = {"Plugin": "upwind_advection", "Mesh/Domain": "0, 1", "Mesh/Periodic": "x", "Mesh/Cells": 16, "Time/End": 0.1,
        "Time/Step": 2.5e-4, "Output/Interval": 0.05, "Equation/Velocity": 1, "Equation/Initial": "sin(2*pi*x)",
        "Equation/Exact": "sin(2*pi*(x - t))"}
PLANE = RING | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Periodic": None, "Equation/Velocity": "1 + y; x - 0.5",
                "Equation/Initial": "sin(3*x + y)", "Equation/Exact": "sin(3*x + y - t)", "Time/Step": 0.002,
                "Equation/Source": "manufactured"}
BUMP = "exp(-200*(x - 0.3 - {0})^2)"


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("case, cells", [(RING, "16;32"), (PLANE, "6;12")], ids=["ring", "plane"])
def test_a_study_shows_the_order(galerkit, case, cells, degree):
    run = galerkit.run(case, {"Mesh/Degree": degree}, "--vary", f"Mesh/Cells={cells}", command="study")
    assert run["rate.error_l2.u"] == pytest.approx(degree + 1, abs=0.25)


def test_probes_and_frames_on_a_gmsh_mesh(galerkit):
    case = PLANE | gmsh(galerkit.folder, options=QUADRILATERALS) | {
        "Mesh/Domain": None, "Mesh/Cells": None, "Equation/Initial": "x + 2*y", "Equation/Exact": "x + 2*y + t",
        "Time/Step": 0.05, "Output/Probes": "0.77, 0.31"}
    run = galerkit.run(case)
    assert (run["probe1.u"], run["probe1.u_x"], run["probe1.u_y"]) == pytest.approx((1.49, 1, 2))
    picture = meshio.read(run.frames()[-1][1])
    assert picture.point_data["u"] == pytest.approx(picture.points @ [1, 2, 0] + 0.1)
    galerkit.refuses(case, {"Output/Probes": "9, 9"}, "outside")


def test_a_jump_is_drawn_as_one_and_stays_behind_its_front(galerkit):
    run = galerkit.run(RING, {"Mesh/Periodic": None, "Equation/Initial": 0, "Equation/Exact": None, "Mesh/Cells": 64,
                              "Boundary/Inflow": 1, "Time/End": 0.5, "Time/Step": 0.002, "Output/Probes": "0.2; 0.8"})
    assert (run["mass"], run["probe1.u"], run["probe2.u"]) == pytest.approx((0.5, 1, 0), abs=1e-6)
    assert len(meshio.read(run.frames()[-1][1]).points) == 2 * 64


@pytest.mark.parametrize("change", [{}, {"Mesh/Domain": "0, 1; 0, 0.2", "Mesh/Cells": "16, 2", "Mesh/Periodic": "x, y",
                                         "Equation/Velocity": "1; 0.3"},
                                    {"Time/Tolerance": 1e-5, "Time/Max step": 1}])
def test_the_mesh_follows_a_bump_keeps_its_mass_and_resumes(galerkit, change):
    case = RING | {"Equation/Initial": BUMP.format(0), "Equation/Exact": BUMP.format("t"), "Time/End": 0.3,
                   "Time/Step": 0.0025, "Mesh/Adaptive levels": 3} | change
    run, coarse = galerkit.run(case), galerkit.run(case, {"Mesh/Adaptive levels": 0})
    assert run["error_l2.u"] < coarse["error_l2.u"] / 8 and run["mass.drift"] < 1e-12 and not run.stderr
    assert len(set(run.history("cells"))) > 2 and run["unknowns"] < 0.6 * 8**(2 if "Mesh/Cells" in change else 1) * \
        coarse["unknowns"]
    part = galerkit.run(case, {"Time/End": 0.15})
    galerkit.run(case, None, "--resume", output=part.folder)
    assert part.results == pytest.approx(run.results, rel=1e-9, abs=1e-13)


def test_order_2_in_time_and_a_bad_formula(galerkit):
    errors = [galerkit.run(RING, {"Mesh/Degree": 5, "Time/Step": step})["error_l2.u"] for step in (0.02, 0.01)]
    assert orders(errors) == pytest.approx(2, abs=0.02)
    assert errors[1] == pytest.approx(0.1 * (2 * math.pi)**3 * 0.01**2 / 12 / math.sqrt(2), rel=0.01)
    galerkit.refuses(example("upwind_advection/slotted_disk"), {"Equation/Velocity": "sqrt(x); 1"},
                     "Equation/Velocity", "not finite")
