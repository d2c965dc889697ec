"""Runs that go on with another number of ranks, on meshes that adapt."""
import json
import shutil

import pytest

from driver import QUADRILATERALS, ROOT, example, gmsh
from releases import assert_same_results

STEPS = {"Time/Step": 0.002, "Time/End": 0.024, "Output/Interval": 0.006}
BOX = {"Mesh/Domain": "0, 2; 0, 1", "Mesh/Cells": "7, 3"}
FRONT = "tanh((0.3 - sqrt((x - 0.5)^2 + (y - 0.38)^2))/0.06)"
TYPED = STEPS | {"Plugin": "pde", "Mesh/Adaptive levels": 3, "Equation/Initial": FRONT, "Output/Probes": "0.6, 0.4",
                 "Equation/Equations": "u_t = laplace(u) + 400*(1 - u^2)*(u + 0.7)",
                 "Output/Integrals": "total = u; square = u^2"}
ENERGY = STEPS | {"Plugin": "discrete_gradient", "Mesh/Adaptive levels": 3, "Equation/Initial": FRONT,
                  "Equation/Energy": "(u_x^2 + u_y^2)/2 + 100*(1 - u^2)^2 - 150*u", "Equation/Flow": "dissipative",
                  "Equation/Order": 0, "Output/Probes": "0.6, 0.4"}


@pytest.mark.parametrize("case, shapes", [(TYPED, None), (ENERGY, None), (TYPED, "halves")],
                         ids=["typed", "energy", "gmsh"])
def test_an_adaptive_run_goes_from_one_rank_to_several_and_back(galerkit, case, shapes):
    case = case | (gmsh(galerkit.folder, options=QUADRILATERALS, shapes=shapes) | {"Mesh/Adaptive levels": 2}
                   if shapes else BOX)
    whole, folder = galerkit.run(case), galerkit.folder / "out"
    for ranks, end in ((1, 0.008), (2, 0.016), (1, 0.024)):
        resumed = galerkit.run(case, {"Time/End": end}, "--resume", output=folder, ranks=ranks)
        assert "warning" not in resumed.stderr
    assert_same_results(resumed, whole.results)
    assert_same_results(galerkit.run(case, None, "--resume", output=folder, ranks=3), whole.results)


# On several ranks the cells that meet in a corner across a periodic side differ by one level at most.
@pytest.mark.parametrize("case, totals, end", [
    (TYPED, ("total", "square"), 0.002), (ENERGY, ("mass", "energy"), 0.002),
    (TYPED | {"Equation/Initial": FRONT.replace("0.5", "0.35").replace("0.38", "0.3")}, ("total", "square"), 0.012)],
    ids=["typed", "energy", "typed, on a later mesh"])
def test_cells_that_several_ranks_must_halve_keep_the_solution(galerkit, case, totals, end):
    case = case | BOX | {"Mesh/Periodic": "x, y", "Mesh/Degree": 2, "Time/End": end}
    alone = galerkit.run(case)
    stored = alone.results
    shared = galerkit.run(case, None, "--resume", output=alone.folder, ranks=2)
    assert shared["unknowns"] > stored["unknowns"]
    assert_same_results(shared, {name: stored[name] for name in (*totals, "probe1.u")})
    for ranks, later in ((2, end + 0.002), (2, end + 0.004), (1, end + 0.006)):
        resumed = galerkit.run(case, {"Time/End": later}, "--resume", output=alone.folder, ranks=ranks)
    whole = galerkit.run(case, {"Time/End": later})
    assert [resumed[name] for name in totals] == pytest.approx([whole[name] for name in totals], rel=1e-4)


def test_an_adaptive_run_of_the_second_release_goes_on_with_one_rank(galerkit):
    stored = ROOT / "tests/fixtures/release_2"
    folder = shutil.copytree(stored / "adaptive_mesh", galerkit.folder / "stored")
    run = galerkit.run(stored / "adaptive_mesh/parameters.prm", {"Time/End": 0.06}, "--resume", output=folder)
    assert_same_results(run, json.loads((stored / "extended.json").read_text())["adaptive_mesh"]["results"])


def test_the_list_of_frames_names_the_files_that_each_part_of_a_run_wrote(galerkit):
    folder = galerkit.folder / "out"
    for ranks, end in ((2, 0.04), (1, 0.08), (2, 0.12)):
        run = galerkit.run(example("heat/plate"), {"Time/End": end, "Output/Interval": 0.04}, "--resume",
                           output=folder, ranks=ranks)
        assert all(file.exists() for _, file in run.frames()) and "warning" not in run.stderr
    assert [file.suffix for _, file in run.frames()] == [".pvtu", ".pvtu", ".vtu", ".pvtu"]
