"""Output/Error estimate, against known errors."""
import re

import pytest

from driver import example
from known_errors import BESIDE_A_VERTEX, ROUGH, SMOOTH, ratios

ESTIMATE = {"Output/Error estimate": "true"}


@pytest.mark.parametrize("name", SMOOTH)
def test_the_estimate_covers_the_error_of_a_smooth_problem_and_is_near_it(galerkit, name):
    found = ratios(galerkit, SMOOTH[name]).values()
    assert 1 < min(found) < 10


@pytest.mark.parametrize("name", ROUGH)
def test_the_estimate_has_the_size_of_the_error_of_a_rough_problem(galerkit, name):
    assert 0.5 < min(ratios(galerkit, ROUGH[name]).values()) < 30


@pytest.mark.parametrize("name", BESIDE_A_VERTEX)
def test_a_jump_that_a_mesh_and_its_halves_misplace_alike_is_seen(galerkit, name):
    assert list(ratios(galerkit, BESIDE_A_VERTEX[name]).values()) == [pytest.approx(2.5, rel=0.05)]


@pytest.mark.parametrize("change, limit", [({"Mesh/Degree": 4}, "time step"),
                                           ({"Mesh/Degree": 1, "Time/Theta": 0.5, "Time/Step": 1e-3}, "mesh")])
def test_the_console_shows_the_digits_that_hold_and_what_limits_them(galerkit, change, limit):
    case, known = SMOOTH["backward Euler"]
    run = galerkit.run(case | ESTIMATE | change)
    value, bound, said = re.search(r"^probe1.u +(0\.\d{1,4}) ± (\S+)  \((.*)\)$", run.stdout, re.M).groups()
    assert abs(float(value) - known["probe1.u"]) < float(bound) < 3 * run["estimate.probe1.u"] and said == limit
    assert run["estimate.probe1.u"] == pytest.approx(run["estimate_space.probe1.u"] + run["estimate_time.probe1.u"])
    assert "estimate" not in run.stdout and "estimate.steps" not in run.results and not run.stderr


def test_estimating_changes_no_result_and_no_frame(galerkit):
    case = SMOOTH["step control"][0]
    plain, run = galerkit.run(case), galerkit.run(case | ESTIMATE)
    assert plain.results.items() < run.results.items() and plain.table("history.csv") == run.table("history.csv")
    assert plain.frames()[-1][1].read_bytes() == run.frames()[-1][1].read_bytes()


def test_the_estimate_of_a_field_is_near_its_mean_error(galerkit):
    run = galerkit.run(example("heat/plate"), ESTIMATE | {"Mesh/Cells": 6, "Time/End": 0.1})
    assert 1.5 < run["estimate.u"] / run["error_l2.u"] < 4


def test_two_ranks_give_the_same_estimates(galerkit):
    case = SMOOTH["torsion"][0] | ESTIMATE | {"Equation/Equations": "-laplace(u) = exp(x + 2*y)"}
    assert galerkit.run(case, ranks=2).results == pytest.approx(galerkit.run(case).results, rel=1e-5, abs=1e-12)


def test_the_finer_runs_keep_to_the_solution_that_a_study_has_reached(galerkit):
    case = SMOOTH["Bratu"][0] | ESTIMATE | {"Constants": "a = 1", "Equation/Equations": "u_xx + a*exp(u) = 0",
                                            "Equation/Initial": "4*sin(pi*x)", "Mesh/Cells": 32}
    run = galerkit.run(case, None, "--vary=a=1;3.4", "--continue", command="study")
    assert run["max.u"] > 1.4 and run["estimate.max.u"] < 1e-4 and " ± " in run.stdout
    galerkit.run(SMOOTH["backward Euler"][0] | ESTIMATE, None, "--vary=Mesh/Cells=4;8", "--continue", command="study",
                 code=2).says("inherits the error")


def test_a_finer_run_that_fails_leaves_no_estimate_and_says_so(galerkit):
    # Two cells still have a solution beyond the fold.
    run = galerkit.run(SMOOTH["Bratu"][0] | ESTIMATE, {"Equation/Equations": "u_xx + 3.7*exp(u) = 0", "Mesh/Cells": 2,
                                                       "Mesh/Degree": 1})
    assert "estimate.max.u" not in run.says("no error estimates", "in doubt", "on a finer mesh").results


def test_a_loose_solver_shows_in_the_estimate(galerkit):
    assert 1 < min(ratios(galerkit, SMOOTH["Bratu"], {"Solver/Tolerance": 0.5, "Mesh/Degree": 6}).values()) < 10
