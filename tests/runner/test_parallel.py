import math
from xml.etree import ElementTree

import meshio
import pytest

from driver import TEST_PLUGINS, example, gmsh

SHORT = {"Time/End": 0.1, "Time/Step": 0.025, "Time/Tolerance": 0, "Output/Interval": 1}
CASES = {
    "space-time": ("forward_backward_heat/example_1", {"Mesh/Degree": 2, "Mesh/Cells": "64, 32"}),
    "adaptive": ("forward_backward_heat/unit_source", {"Mesh/Cells": "8, 4", "Mesh/Adaptive cycles": 5,
                                                       "Mesh/Degree": 2, "Equation/Method": "aziz_liu"}),
    "upwind": ("forward_backward_heat/slab", {"Mesh/Degree": 2, "Mesh/Grade corners": "false",
                                              "Equation/Reaction": "phi", "Output/Probes": "0.3, 0.3"}),
    "periodic": ("cahn_hilliard/pfhub_1a", SHORT | {"Mesh/Cells": "32, 16", "Output/Probes": "0, 200; 100, 100"}),
    "step control": ("cahn_hilliard/pfhub_1b", {"Time/End": 1, "Mesh/Cells": "9, 7", "Mesh/Grading": "(s + s^2)/2",
                                                "Equation/Initial": "0.5 + 0.1*rand()"}),
    "gmsh": ("cahn_hilliard/pfhub_1c", SHORT | {"Mesh/Refinements": 2}),
    "complex": ("nls/plane", SHORT | {"Mesh/Cells": 12}),
    "weak form": ("heat/plate", SHORT),
    "a rank without cells": ("heat/plate", SHORT | {"Mesh/Cells": "2, 1"}),
    "multigrid on a rank without cells": ("cahn_hilliard/pfhub_1b", SHORT | {"Mesh/Cells": "2, 1", "Mesh/Degree": 2})}


def same_results(run):
    return {name: value for name, value in run.results.items() if "iterations" not in name}


@pytest.mark.parametrize("name", CASES)
def test_results_do_not_depend_on_the_ranks(galerkit, name):
    file, change = CASES[name]
    alone, *shared = (galerkit.run(example(file), change, ranks=ranks) for ranks in (1, 2, 3))
    for run in shared:
        assert same_results(run) == pytest.approx(same_results(alone), rel=1e-8, abs=1e-11)
        assert [line.split()[0] for line in run.stdout.splitlines()] == list(run.results)


def test_the_pieces_share_out_the_mesh(galerkit):
    run = galerkit.run(example("heat/plate"), SHORT, ranks=3)
    time, file = run.frames()[-1]
    pieces = [meshio.read(run.folder / piece.get("Source")) for piece in ElementTree.parse(file).iter("Piece")]
    counts = [len(piece.cells[0]) for piece in pieces]
    assert time == 0.1 and sum(counts) == 32 * 32 and max(counts) < 0.4 * sum(counts)
    assert max(abs(piece.point_data["u_error"]).max() for piece in pieces) == pytest.approx(run["error_max.u"])


@pytest.mark.parametrize("file, change, code, words", [
    ("kdv/soliton", {}, 2, "one rank only"), ("spectral_bvp/third_order", {}, 2, "one rank only"),
    ("heat/plate", {"Equation/Initial": "if(x > 0.9 && y > 0.9, log(-x), 0)"}, 2, "not finite"),
    ("heat/plate", {"Boundary/Dirichlet": "top: sqrt(0.05 - t*x)"}, 2, "t = 0.06"),
    ("heat/plate", {"Solver/Max iterations": 1}, 1, "converge")])
def test_an_error_ends_all_ranks_with_one_message(galerkit, file, change, code, words):
    assert galerkit.run(example(file), change, ranks=3, code=code).says(words).stderr.count("error:") == 1


def test_a_rank_that_fails_alone_does_not_hang_the_others(galerkit):
    case = {"Plugin": "fails_in_a_corner", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 8}
    run = galerkit.run(case, None, "--plugin-path", TEST_PLUGINS, ranks=3, code=1)
    assert run.says("out of memory").stderr.count("error:") == 1


@pytest.mark.parametrize("degree", [1, 3])
def test_iterations_stay_level_with_the_mesh_and_the_ranks(galerkit, degree):
    case = {"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Degree": degree, "Solver/Linear": "iterative",
            "Equation/Equations": "-div((1 + x*y)*grad(u)) = 1", "Boundary/Conditions": "all: u = 0",
            "Output/Integrals": "total = u"}
    runs = [galerkit.run(case, {"Mesh/Cells": cells // degree}, ranks=ranks)
            for cells, ranks in ((48, 1), (192, 1), (192, 3))]
    assert all(1 < run["linear_iterations"] <= runs[0]["linear_iterations"] + 5 for run in runs)
    assert runs[2]["total"] == pytest.approx(runs[1]["total"], rel=1e-11)
    assert runs[2]["total"] == pytest.approx(0.02866308, rel=1e-4)


def test_incomplete_lu_stays_nearly_exact_across_strips_and_ranks(galerkit):
    case = {"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 256, "Time/End": 2e-5, "Time/Step": 1e-5,
            "Time/Theta": 0.5, "Equation/Equations": "u_t = laplace(u)", "Equation/Initial": "sin(pi*x)*sin(pi*y)",
            "Boundary/Conditions": "all: u = 0", "Output/Probes": "0.5, 0.5"}
    for ranks in (1, 3):
        run = galerkit.run(case, ranks=ranks)
        assert run["linear_iterations"] <= 2
        assert run["probe1.u"] == pytest.approx(math.exp(-2 * math.pi**2 * 2e-5), abs=2e-8)


# The stream function sin(pi x)^2 sin(pi y)^2 / pi, and the pressure cos(pi x) cos(pi y).
FLOW = {"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Degree": "2; 2; 1", "Solver/Linear": "iterative",
        "Equation/Fields": "u, v, p", "Equation/Zero mean": "p", "Boundary/Conditions": "all: u = 0, v = 0",
        "Equation/Exact": "sin(pi*x)^2*sin(2*pi*y); -sin(2*pi*x)*sin(pi*y)^2; cos(pi*x)*cos(pi*y)"}
MOMENTUM = ("p_x = laplace(u) - 2*pi^2*(2*cos(2*pi*x) - 1)*sin(2*pi*y) - pi*sin(pi*x)*cos(pi*y)",
            "p_y = laplace(v) + 2*pi^2*(2*cos(2*pi*y) - 1)*sin(2*pi*x) - pi*cos(pi*x)*sin(pi*y)")


@pytest.mark.parametrize("continuity", ["u_x + v_y = 0", "-1e6*(u_x + v_y) = 0"])
def test_iterations_stay_level_for_stokes_flow(galerkit, continuity):
    case = FLOW | {"Equation/Equations": "; ".join([*MOMENTUM, continuity])}
    coarse, fine = (galerkit.run(case, {"Mesh/Cells": cells}, ranks=ranks) for cells, ranks in ((16, 1), (64, 2)))
    assert 1 < fine["linear_iterations"] <= coarse["linear_iterations"] + 8 < 50
    assert coarse["error_l2.u"] / fine["error_l2.u"] == pytest.approx(4**3, rel=0.05)
    assert fine["error_l2.p"] < 2e-4


def test_iterations_stay_level_for_a_short_step_of_a_flow(galerkit):
    case = FLOW | {"Equation/Equations": f"u_t + {MOMENTUM[0]}; v_t + {MOMENTUM[1]}; u_x + v_y = 0", "Mesh/Cells": 32,
                   "Equation/Initial": FLOW["Equation/Exact"], "Time/End": 1e-4, "Time/Step": 1e-4, "Time/Theta": 1}
    run = galerkit.run(case, ranks=2)
    assert 1 < run["linear_iterations"] < 40 and run["error_l2.u"] < 1e-4


def test_a_pressure_without_a_mean_is_refused_by_the_iteration_too(galerkit):
    case = FLOW | {"Equation/Equations": "; ".join([*MOMENTUM, "u_x + v_y = 0"]), "Mesh/Cells": 8}
    del case["Equation/Zero mean"]
    galerkit.run(case, ranks=2, code=2).says("singular")


def test_a_large_stationary_problem_is_factored_on_all_ranks_to_the_same_answer(galerkit):
    case = FLOW | {"Equation/Equations": "; ".join([*MOMENTUM, "u_x + v_y = 0"]), "Mesh/Cells": 48,
                   "Solver/Linear": "direct"}
    alone, shared = (galerkit.run(case, ranks=ranks) for ranks in (1, 2))
    assert shared["unknowns"] > 20_000 and shared.results == pytest.approx(alone.results, rel=1e-6, abs=1e-12)


DISK = """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.4; Mesh.ElementOrder = 2;"""


@pytest.mark.parametrize("geometry, refinements, conditions", [
    ({"options": DISK, "shapes": None}, 3, "all: u = x"), ({}, 2, "cold end: u = y; crack: u = 1; 12: u_n = 1"),
    ({"options": "Mesh.MeshSizeFactor = 0.25;"}, 0, "crack: u = 1")], ids=["curved", "inner curve", "unrefined"])
def test_triangles_that_are_shared_out_give_the_same_results_and_resume(galerkit, geometry, refinements, conditions):
    case = gmsh(galerkit.folder, **geometry) | {
        "Plugin": "pde", "Mesh/Degree": 3, "Mesh/Refinements": refinements, "Time/Step": 0.1, "Time/End": 0.2,
        "Time/Theta": 1, "Equation/Equations": "u_t = div((2 + sin(9*x*y))*grad(u))", "Equation/Initial": "x",
        "Boundary/Conditions": conditions, "Output/Integrals": "total = u^2", "Output/Probes": "0.31, 0.77"}
    alone = galerkit.run(case)
    folder = galerkit.run(case, {"Time/End": 0.1}, ranks=3).folder
    resumed = galerkit.run(case, None, "--resume", output=folder, ranks=2)
    assert same_results(resumed) == pytest.approx(same_results(alone), rel=1e-9, abs=1e-11)


def test_the_factors_of_a_run_in_time_can_be_distributed(galerkit):
    file, change = example("discrete_gradient/swift_hohenberg"), SHORT | {"Mesh/Cells": 16}
    alone, shared = galerkit.run(file, change), galerkit.run(file, change | {"Solver/Linear": "distributed"}, ranks=2)
    assert same_results(shared) == pytest.approx(same_results(alone), rel=1e-8, abs=1e-11)
