"""The question `branch`, against diagrams that are known exactly."""
import signal
import subprocess
import time

import numpy as np
import pytest
from pytest import approx

from driver import example
from typed import PLATE, ROD, typed


def along(base, equation, conditions, start, ends, **more):
    return typed(base | {"Solve for": "branch", "Mesh/Degree": 4, "Constants": f"r = {start}", "Branch/Parameter": "r",
                         "Branch/Range": ends}, equation, conditions, **more)


def places(run, kind, of="r"):
    return [value for name, value in run.results.items() if name.startswith(kind) and name.endswith("." + of)]


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


@pytest.mark.parametrize("name, known", [
    ("bratu_branch", {"folds": 1, "fold1.lambda": 6.808124, "branch_points": 0}),
    ("brusselator", {"hopf_points": 2, "hopf1.L": 0.5130199, "hopf1.frequency": 2.1395093, "hopf2.L": 1.0260399}),
    ("falkner_skan", {"folds": 1, "fold1.beta": -0.1988377}),
    ("snaking", {"folds": 5, "fold1.r": -0.712642, "fold5.r": -0.625962})])
def test_the_examples_give_their_known_values(galerkit, name, known):
    run = galerkit.run(example("pde/" + name))
    assert {result: run[result] for result in known} == approx(known, rel=2e-6) and not run.stderr


@pytest.mark.parametrize("method", ["galerkin", "collocation"])
def test_each_row_solves_bratus_problem_and_knows_its_stability(galerkit, method):
    run = galerkit.run(along(ROD, "u_t = u_xx + r*exp(u)", "all: u = 0", 1, "0.5, 4", Method=method))
    rows = run.table("branch.csv")
    peak = column(rows, "max.u")
    assert column(rows, "r") == approx(8 * np.exp(-peak) * np.arccosh(np.exp(peak / 2)) ** 2, rel=1e-6)
    assert list(column(rows, "unstable")) == list(1.0 * (peak > 1.18685))
    assert (np.diff(peak) > 0).all() and column(rows, "r")[[0, -1]] == approx([0.5, 0.5], abs=1e-12)
    assert [row["special"] for row in rows if row["special"]] == ["fold1"] and run["fold1.r"] == approx(3.5138307191)


def test_an_equation_without_time_gets_no_claim_about_stability(galerkit):
    run = galerkit.run(along(ROD, "u_xx + r*u - u^3 = 0", "all: u = 0", 0, "0, 50"))
    assert places(run, "branch_point") == approx([np.pi ** 2, 4 * np.pi ** 2])
    assert "hopf_points" not in run.results and "unstable" not in run.table("branch.csv")[0]


def test_a_boundary_value_may_be_the_parameter_in_any_units(galerkit):
    """Bratu's problem for (T - 300)/1e-3, on a slab of 1 micrometre."""
    run = galerkit.run(along(ROD, "T_xx + 1e9*exp((T - 300)/1e-3) = 0", "all: T = r", 300, "299.999, 300.002",
                             Fields="T", Initial=300), {"Mesh/Domain": "0, 1e-6"})
    assert run["folds"] == 1 and (run["fold1.r"] - 300) / 1e-3 == approx(np.log(3.5138307191), abs=1e-6)


def test_a_closed_branch_is_followed_once(galerkit):
    run = galerkit.run(along(ROD, "u_xx + 1 - r^2 - u^2 = 0", None, 0, "-2, 2", Initial=1))
    assert places(run, "fold") == approx([-1, 1]) and run["branches"] == 1 and not run.stderr


def test_side_branches_are_followed_both_ways_and_a_pitchfork_is_no_fold(galerkit):
    """The constant states r + u^2 - u^4 = 0 leave u = 0 at r = 0, and fold at r = -1/4."""
    run = galerkit.run(along(ROD, "u_t = u_xx + r*u + u^3 - u^5", None, -0.1, "-0.5, 0.5"), {"Branch/Switch": 1})
    assert places(run, "fold") == approx([-0.25, -0.25]) and places(run, "branch_point") == approx([0], abs=1e-9)
    assert run["branches"] == 3 and not run.stderr
    back = galerkit.run(along(ROD, "u_t = u_xx + r*u - u^3", None, 0.4, "-0.5, 0.5", Initial=0.6))
    assert back["folds"] == 0 and places(back, "branch_point") == approx([0], abs=1e-8)


def test_a_side_branch_that_comes_back_is_not_followed_twice(galerkit):
    run = galerkit.run(along(ROD, "u_t = u_xx + (1 - r^2)*u - u^3", None, -1.5, "-2, 2"), {"Branch/Switch": 2})
    assert places(run, "branch_point") == approx([-1, 1]) and run["branches"] == 3 and run["folds"] == 0


def test_a_transcritical_point_has_its_side_branch(galerkit):
    run = galerkit.run(along(ROD, "u_t = u_xx + r*u - 1e-6*u^2", None, -1, "-1, 1"), {"Branch/Switch": 1})
    rows = [row for row in run.table("branch.csv") if row["branch"] != "1"]
    assert column(rows, "max.u") == approx(1e6 * column(rows, "r"), abs=1e-2)
    assert sorted(column(rows, "r"))[::len(rows) - 1] == approx([-1, 1])


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_double_point_of_a_square_has_eight_ways(galerkit, ranks):
    case = along(PLATE, "laplace(u) + r*u - u^3 = 0", "all: u = 0", 45, "45, 52")
    run = galerkit.run(case, {"Branch/Switch": 1}, ranks=ranks)
    assert places(run, "branch_point") == approx([5 * np.pi ** 2], rel=1e-5) and run["branch_point1.multiplicity"] == 2
    assert run["branches"] == 9


def test_a_field_that_is_even_in_the_mode_hides_no_way(galerkit):
    case = along(ROD, "a_t = 10*a_xx + (r - 1)*a - a*c; c_t = 10*c_xx + a^2 - c", None, 0, "0, 2", Fields="a, c")
    rows = galerkit.run(case, {"Branch/Switch": 1}).table("branch.csv")
    assert [min(column(rows, "max.a")), max(column(rows, "max.a"))] == approx([-1, 1])


def test_a_pattern_begins_to_drift_where_it_should(galerkit):
    """Kuramoto-Sivashinsky's first cell starts to travel at 4/r = 13.005 (Kevrekidis, Nicolaenko and Scovel)."""
    case = along(ROD, "u_t + u*u_x + u_xx + r*u_xxxx = 0", None, 1.2, "0.28, 1.3")
    run = galerkit.run(case, {"Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Mesh/Cells": 24, "Branch/Switch": 1})
    assert places(run, "branch_point") == approx([4 / 13.005, 1], rel=2e-4)


def test_advection_gives_no_false_points(galerkit):
    case = along(ROD, "u_t + u_x = 0.01*u_xx + r*u - u^3", "all: u = 0", 0, "0, 26")
    run = galerkit.run(case, {"Mesh/Cells": 100})
    assert places(run, "branch_point") == approx(25 + 0.01 * (np.pi * np.arange(1, 4)) ** 2) and run["hopf_points"] == 0


def test_a_pattern_on_a_ring_keeps_its_phase(galerkit):
    run = galerkit.run(along(ROD, "u_t = u_xx + r*u - u^3", None, 0.5, "0.5, 1.5"),
                       {"Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Branch/Switch": 1,
                        "Output/Integrals": "square = u^2; fourth = u^4; slope = u_x^2"})
    assert places(run, "branch_point") == approx([1]) and run["branches"] == 2 and not run.stderr
    last = {name: float(value or 0) for name, value in run.table("branch.csv")[-1].items()}
    assert last["r"] == 1.5 and last["unstable"] == 1 and last["slope"] + last["fourth"] == approx(1.5 * last["square"])


def test_a_conserved_mass_stays_along_the_branch(galerkit):
    run = galerkit.run(along(ROD, "u_t = (u^3 - u)_xx - r*u_xxxx", None, 0.2, "0.05, 0.2", Initial=0.2),
                       {"Branch/Switch": 1, "Output/Integrals": "mass = u"})
    assert places(run, "branch_point") == approx([0.88 / np.pi ** 2], rel=1e-6)
    assert column(run.table("branch.csv"), "mass") == approx(0.2, abs=1e-9) and run["branches"] == 3


def test_a_scalar_follows_the_branch(galerkit):
    """Nagumo's front has the speed (1 - 2 r)/sqrt(2)."""
    run = galerkit.run(along(ROD, "u_xx + c*u_x + u*(1 - u)*(u - r) = 0; at(u, 0) = 0.5", "left: u = 1; right: u = 0",
                             0.25, "0.1, 0.9", Scalars="c = 0.2", Initial="(1 - tanh(x/2))/2"),
                       {"Mesh/Domain": "-30, 30", "Mesh/Cells": 60})
    rows = run.table("branch.csv")
    assert column(rows, "c") == approx((1 - 2 * column(rows, "r")) / np.sqrt(2), abs=1e-6) and not run.stderr


def test_a_branch_that_ends_says_where_and_keeps_its_points(galerkit):
    run = galerkit.run(along(ROD, "u_xx + sqrt(r) - u = 0", None, 1, "-1, 1")).says("a branch stops at r = ")
    assert min(column(run.table("branch.csv"), "r")) == approx(0, abs=1e-6)
    galerkit.run(along(PLATE, "laplace(u) + r*exp(u) = 0", "all: u = 0", 0, "0, 8")).says("no longer resolves")


def test_a_run_in_time_starts_from_a_stored_point(galerkit):
    case = along(ROD, "u_t = u_xx + r*exp(u)", "all: u = 0", 1, "1, 4")
    run = galerkit.run(case)
    row = run.table("branch.csv")[-1]
    frame = run.frames()[int(row["point"])][1]
    again = galerkit.run(case, {"Solve for": "eigenvalues", "Equation/Initial": f'data("{frame}", "u")'})
    assert again["max.u"] == approx(float(row["max.u"])) and again["unstable"] == 1


def test_an_interrupted_branch_resumes(galerkit):
    file, folder = example("pde/snaking"), galerkit.folder / "cut"
    whole = galerkit.run(file)
    process = subprocess.Popen(galerkit.command("run", file, "--output", folder, "--quiet"), stderr=subprocess.DEVNULL)
    while not (folder / "solution-000020.vtu").exists():
        assert process.poll() is None
        time.sleep(0.001)
    process.send_signal(signal.SIGINT)
    assert process.wait() != 0 and 20 < len((folder / "branch.csv").read_text().splitlines()) < whole["points"]
    galerkit.run(file, {"Solve for": "evolution", "Time/End": 1, "Time/Step": 1}, "--resume", output=folder,
                 code=2).says("is of a branch")
    assert galerkit.run(file, None, "--resume", output=folder).results == approx(whole.results, rel=1e-9)


@pytest.mark.parametrize("changes, words", [
    ({"Branch/Parameter": "s"}, ["Constants", "s is to vary"]),
    ({"Branch/Parameter": None}, ["must be set"]),
    ({"Branch/Range": "2, 3"}, ["outside"]),
    ({"Equation/Equations": "u_xx = u", "Equation/Initial": "r"}, ["occurs in no equation"]),
    ({"Mesh/Domain": "0, r"}, ["cannot follow"]),
    ({"Branch/Stop when": "max.v > 1"}, ["max.v is no result", "max.u"]),
    ({"Solve for": None}, ["Solve for = branch"])])
def test_a_branch_that_is_asked_wrongly_is_refused(galerkit, changes, words):
    galerkit.refuses(along(ROD, "u_xx + r*exp(u) = 0", "all: u = 0", 1, "0.5, 4"), changes, *words)
