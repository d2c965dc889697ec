"""Constants on the command line, studies over a parameter, and continuation."""
import math
import re

import pytest

from driver import example

DECAY = {"Plugin": "pde", "Constants": "k = 1, K = 3, rate = 2*k", "Mesh/Domain": "0, 1", "Mesh/Cells": 2,
         "Time/End": 1, "Time/Step": 0.1, "Time/Order": 6, "Equation/Equations": "u_t = u_xx - rate*u",
         "Boundary/Conditions": "all: u_n = 0", "Equation/Initial": "K", "Output/Probes": 0.5}


def study(galerkit, case, variation, *flags, changes=None, **options):
    return galerkit.run(case, changes, f"--vary={variation}", *flags, command="study", **options)


def column(run, name):
    return [float(row[name]) for row in run.table("study.csv") if row["status"] == "completed"]


def test_a_constant_is_set_with_those_that_follow_from_it(galerkit):
    run = galerkit.run(DECAY, {"k": "1/4", "K": 5})
    assert run["probe1.u"] == pytest.approx(5 * math.exp(-0.5))
    assert galerkit.run(run.folder / "parameters.prm")["probe1.u"] == run["probe1.u"]


@pytest.mark.parametrize("change, words", [({"k": "0,5"}, "one number"), ({"k": "nothing"}, "nothing"),
                                           ({"kk": 1}, "kk")])
def test_a_bad_constant_is_refused(galerkit, change, words):
    galerkit.refuses(DECAY, change, "--set", words)


def test_a_sweep_tabulates_the_results(galerkit):
    run = study(galerkit, DECAY, "k=0;0.5;1")
    assert column(run, "probe1.u") == pytest.approx([3 * math.exp(-k) for k in range(3)])
    assert "probe1.u" in run.stdout and "1.10363832" in run.stdout


def test_a_constant_that_sets_the_mesh_gives_orders(galerkit):
    changes = {"Constants": "n = 2", "Mesh/Cells": "2*n", "Time/Step": 1e-4}
    run = study(galerkit, example("heat/rod"), "n=4;8", changes=changes)
    assert run["rate.error_l2.u"] == pytest.approx(3, abs=0.05)


def test_bratus_branch_is_followed_to_its_fold(galerkit):
    run = study(galerkit, example("pde/bratu"), "lambda=6;6.8;7", "--continue", changes={"Mesh/Cells": 8}, code=1)
    assert column(run, "probe1.u")[0] == pytest.approx(0.797109, abs=1e-5)
    assert float(re.search(r"as far as lambda = ([\d.]+)", run.stderr)[1]) == pytest.approx(6.808124, abs=1e-4)


def test_continuation_stays_on_the_upper_branch(galerkit):
    # u = 2 log(cosh(a)/cosh(a (1 - 2x))) solves u'' + lambda exp(u) = 0 for lambda = 8 a^2/cosh(a)^2.
    case = {"Plugin": "pde", "Constants": "a = 2, lambda = 8*a^2/cosh(a)^2", "Mesh/Domain": "0, 1", "Mesh/Cells": 32,
            "Mesh/Degree": 4, "Equation/Equations": "u_xx + lambda*exp(u) = 0", "Boundary/Conditions": "all: u = 0",
            "Equation/Initial": "2.6*sin(pi*x)", "Output/Probes": 0.5}
    run = study(galerkit, case, "a=2;3;5", "--continue")
    assert column(run, "probe1.u") == pytest.approx([2 * math.log(math.cosh(a)) for a in (2, 3, 5)])


def test_the_cavity_reaches_botella_and_peyrets_values(galerkit):
    run = study(galerkit, example("pde/cavity_400"), "Re=100;1000", "--continue",
                changes={"Output/Probes": "0.5, 0.1717; 0.9092, 0.5"})
    assert (run["probe1.u"], run["probe2.v"]) == pytest.approx((-0.3885698, -0.5270771), abs=3e-4)


@pytest.mark.parametrize("case", [DECAY, DECAY | {
    "Plugin": "discrete_gradient", "Equation/Equations": None, "Boundary/Conditions": None,
    "Equation/Energy": "(u_x^2 + rate*u^2)/2", "Equation/Flow": "dissipative", "Equation/Order": 0}])
def test_a_run_in_time_starts_where_the_last_one_ended(galerkit, case):
    run = study(galerkit, case, "k=0.5;1", "--continue")
    assert column(run, "probe1.u") == pytest.approx([3 * math.exp(-1), 3 * math.exp(-3)])


def test_a_plugin_that_cannot_continue_says_so(galerkit):
    study(galerkit, example("spectral_bvp/third_order"), "Mesh/Degree=16;32", "--continue", code=2).says("without it")


LINE = {"Plugin": "pde", "Constants": "k = 1", "Mesh/Domain": "0, 1", "Mesh/Cells": 16, "Mesh/Degree": 3,
        "Output/Probes": 0.5}


@pytest.mark.parametrize("changes", [
    {}, {"Solver/Tolerance": 1e-6}, {"Equation/Equations": "u_xx + k*(exp(u) - 1) = 0"},
    {"Equation/Equations": "w_xx = k; u_xx + k*(exp(u) - 1) = w*u", "Equation/Fields": "w, u",
     "Equation/Initial": "0; 0.01*sin(pi*x)", "Boundary/Conditions": "all: w = 0, u = 0"}])
def test_the_branch_of_zero_has_no_fold(galerkit, changes):
    case = LINE | {"Equation/Equations": "u_xx + k*sin(u) = 0", "Boundary/Conditions": "all: u = 0",
                   "Equation/Initial": "0.1*sin(pi*x)"}
    run = study(galerkit, case, "k=1;5;12;20", "--continue", changes=changes)
    assert column(run, "probe1.u") == pytest.approx([0] * 4, abs=changes.get("Solver/Tolerance", 1e-14))


@pytest.mark.parametrize("cells", [1, 2, 3, 16])
@pytest.mark.parametrize("fields", ["u, v", "v, u"])
def test_a_field_that_is_all_round_off_has_no_fold(galerkit, fields, cells):
    case = LINE | {"Equation/Fields": fields, "Mesh/Cells": cells, "Boundary/Conditions": "all: u = 0, v = 0",
                   "Equation/Equations": "; ".join({"u": "u_xx = -2*k", "v": "v_xx = u - k*x*(1 - x)"}[name]
                                                   for name in fields.split(", "))}
    run = study(galerkit, case, "k=0;0.7;1.3;3.1;10", "--continue")
    assert column(run, "probe1.u") == pytest.approx([k / 4 for k in (0, 0.7, 1.3, 3.1, 10)])


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_a_jump_to_another_branch_is_seen_in_any_field(galerkit, unit):
    # The lower branch of v^3 - 3 v = k ends at k = 2, and Newton's method goes on to the upper one.
    case = LINE | {"Constants": f"k = 1, c = {unit}", "Mesh/Cells": 2, "Mesh/Degree": 1, "Equation/Fields": "u, v",
                   "Equation/Equations": "u_xx = u - 1; v_xx = c*((v/c)^3 - 3*v/c - k)", "Equation/Initial": "1; -2*c"}
    run = study(galerkit, case, "k=0;9", "--continue", code=1)
    assert float(re.search(r"as far as k = ([\d.]+)", run.stderr)[1]) == pytest.approx(2, abs=2e-3)


@pytest.mark.parametrize("lengths", [(1, 0.8), (0.8, 1)])
def test_a_branch_is_followed_as_the_domain_changes(galerkit, lengths):
    case = LINE | {"Mesh/Domain": "0, k", "Equation/Equations": "u_xx = u - 1", "Boundary/Conditions": "all: u = 0"}
    run = study(galerkit, case, "k={};{}".format(*lengths), "--continue")
    assert column(run, "probe1.u") == pytest.approx([1 - math.cosh(0.5 - k / 2) / math.cosh(k / 2) for k in lengths])


@pytest.mark.parametrize("text, values", [
    ("0 to 0.3 step 0.1", [0, 0.1, 0.2, 0.3]), ("4 to 1 factor 2", [4, 2, 1]),
    ("5; -pi to pi count 3", [5, -math.pi, 0, math.pi])])
def test_a_range_has_both_its_ends(galerkit, text, values):
    assert column(study(galerkit, DECAY, "K=" + text), "K") == pytest.approx(values, rel=1e-13, abs=0)


@pytest.mark.parametrize("text, words", [("0 to 1 step 0.3", "does not lead"), ("0 to 1 factor 2", "from 2 to"),
                                         ("0:1:0.1", "1 to 5 step 0.5"), ("0 to 1 count 2.5", "whole number")])
def test_a_range_that_is_in_doubt_is_refused(galerkit, text, words):
    study(galerkit, DECAY, "k=" + text, code=2).says("--vary: k", words)


def test_slopes_are_shown_where_they_change_by_more_than_round_off(galerkit):
    run = study(galerkit, DECAY, "k=1;2", changes={"Equation/Initial": "cos(2*pi*x)", "Output/Probes": "0.5; 0.3",
                                                   "Time/End": 0.1, "Time/Step": 0.01, "Mesh/Cells": 8})
    assert "probe2.u_x" in run.stdout and "probe1.u_x" not in run.stdout
