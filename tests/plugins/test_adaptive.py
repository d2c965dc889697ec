"""Meshes that follow the solution."""
import math

import meshio
import pytest

from driver import example, gmsh

L_SHAPE, CIRCLE = example("pde/l_shape"), example("discrete_gradient/shrinking_circle")
FRONT = {"Plugin": "pde", "Mesh/Domain": "-100, 412", "Mesh/Cells": 64, "Mesh/Adaptive levels": 5, "Time/End": 40,
         "Time/Step": 0.2, "Equation/Equations": "u_t = u_xx + u*(1 - u)*(u - 1/4)", "Output/Probes": 14,
         "Mesh/Degree": 2,
         "Equation/Initial": "1/(1 + exp(x/sqrt(2)))", "Equation/Exact": "1/(1 + exp(x/sqrt(2) - t/4))"}
DROP = {"Plugin": "cahn_hilliard", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 4, "Mesh/Adaptive levels": 3,
        "Time/End": 0.02, "Time/Step": 0.001, "Equation/Potential": "(1 - u^2)^2/4", "Equation/Kappa": 1e-3,
        "Equation/Initial": "tanh((1 - sqrt((x/0.6)^2 + (y/0.2)^2))/0.1)", "Output/Probes": "0.4, 0.1"}
SOLITON = {"Plugin": "nls", "Mesh/Domain": "-30, 30", "Mesh/Cells": 20, "Mesh/Degree": 2, "Mesh/Adaptive levels": 5,
           "Time/End": 2, "Time/Step": 0.02, "Equation/Gamma": 2,
           "Equation/Initial": "sech(x)*cos(2*x); sech(x)*sin(2*x)"}
SPOT = {"Plugin": "heat", "Mesh/Domain": "0, 2e-3; 0, 1e-3", "Mesh/Cells": "8, 4", "Mesh/Periodic": "x",
        "Mesh/Degree": 2, "Mesh/Adaptive levels": 3, "Time/End": 4e-3, "Time/Step": 1e-5, "Time/Tolerance": 1e-3,
        "Time/Max step": 1e-3, "Time/Order": 3, "Equation/Kappa": 1e-5,
        "Equation/Initial": "300 + 50*(abs(x - 2e-4) < 1e-4 && abs(y - 5e-4) < 2e-4)"}


def meshes_of(run):
    return {meshio.read(file).points.tobytes() for _, file in run.frames()[::5]}


def test_the_l_shaped_domain_regains_the_optimal_order(galerkit):
    def order(changes):
        coarse, fine = (galerkit.run(L_SHAPE, change) for change in changes)
        return math.log(coarse["error_l2.u"] / fine["error_l2.u"]) / math.log(fine["unknowns"] / coarse["unknowns"])
    assert order({"Mesh/Adaptive cycles": 0, "Mesh/Refinements": r} for r in (3, 4)) < 0.8
    assert order({"Mesh/Adaptive cycles": cycles} for cycles in (12, 18)) > 1.4


def test_a_front_has_the_accuracy_of_the_finest_uniform_mesh(galerkit):
    adaptive = galerkit.run(FRONT)
    uniform = galerkit.run(FRONT, {"Mesh/Adaptive levels": None, "Mesh/Refinements": 5})
    assert adaptive["unknowns"] < uniform["unknowns"] / 8 and adaptive["error_l2.u"] < 2 * uniform["error_l2.u"]
    assert adaptive["probe1.u"] == pytest.approx(1 / (1 + math.exp(14 / 2**0.5 - 10)), abs=1e-4)
    assert len(meshes_of(adaptive)) > 3 and not adaptive.stderr


@pytest.mark.parametrize("case", [DROP, SOLITON, SPOT], ids=lambda case: case["Plugin"])
def test_remeshing_keeps_the_mass_and_stands_apart_from_the_law(galerkit, case):
    run = galerkit.run(case)
    mass = run.history("mass")
    assert abs(mass - mass[0]).max() < 1e-12 * max(abs(mass[0]), 1e-9) and len(meshes_of(run)) > 1 and not run.stderr
    if case is not SPOT:
        assert run["energy.rise" if case is DROP else "energy.drift"] < 1e-12 and abs(run["energy.remeshing"]) < 1e-3
    if case is SOLITON:
        energy = run.history("energy")
        assert abs(energy[-1] / energy[0] - 1) > abs(run["energy.remeshing"]) / 2 > 1e-10


@pytest.mark.parametrize("case, ranks", [(FRONT, 1), (SOLITON, 1), (DROP, 2)], ids=["pde", "nls", "cahn_hilliard"])
def test_a_resumed_run_repeats_every_digit(galerkit, case, ranks):
    case = galerkit.file(case | {"Output/Interval": 100})
    end = float(case.read_text().split("set End = ")[1].split()[0])
    whole, half = (galerkit.run(case, {"Time/End": time}, ranks=ranks) for time in (end, end / 2))
    resumed = galerkit.run(case, None, "--resume", output=half.folder, ranks=ranks)
    assert resumed.results == whole.results


@pytest.mark.parametrize("case, result", [(DROP, "energy"), (L_SHAPE, "error_l2.u")], ids=["levels", "cycles"])
def test_two_ranks_adapt_alike(galerkit, case, result):
    one, two = (galerkit.run(case, ranks=ranks) for ranks in (1, 2))
    assert two[result] == pytest.approx(one[result], rel=1e-4)


def test_a_circle_shrinks_by_its_curvature(galerkit):
    run = galerkit.run(CIRCLE, {"Time/End": 0.01, "Output/Interval": 1})
    mass = run.history("mass")
    assert mass[0] - mass[-1] == pytest.approx(math.pi * 0.01, rel=0.02)


def test_refusals(galerkit):
    galerkit.refuses(FRONT, {"Mesh/Adaptive cycles": 2}, "Adaptive levels takes its place")
    galerkit.refuses(L_SHAPE, {"Mesh/Adaptive levels": 2}, "Adaptive cycles takes its place")
    galerkit.refuses(L_SHAPE, gmsh(galerkit.folder), "Mesh/Adaptive cycles", "SubdivisionAlgorithm")
