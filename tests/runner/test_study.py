import math
import re

import pytest

from driver import example

ROD = example("heat/rod")


def study(galerkit, case, *variations, changes=None, **options):
    return galerkit.run(case, changes, *(f"--vary={each}" for each in variations), command="study", **options)


def column(run, name):
    return [float(row[name]) if row[name] else None for row in run.table("study.csv")]


def test_table_5_1_in_one_command(galerkit):
    run = study(galerkit, example("forward_backward_heat/example_1"), "Mesh/Cells=4, 2; 8, 4; 16, 8; 32, 16")
    assert [row["Mesh/Cells"] for row in run.table("study.csv")] == ["4, 2", "8, 4", "16, 8", "32, 16"]
    assert column(run, "error_max.u2") == pytest.approx([4.271, 1.208, 0.316, 0.078], abs=1e-3)
    assert column(run, "rate.error_l2.interpolant")[1:] == pytest.approx([1.99, 2.02, 2.01], abs=0.015)
    assert re.search(r"2.7693\d\de-01 +2.00", run.stdout) and (run.folder / "run-4/solution.pvd").exists()


@pytest.mark.parametrize("variations, changes, order", [
    (["Time/Step=0.02;0.01;0.004"], {"Mesh/Degree": 5}, 2),
    (["Mesh/Cells=2;4;8", "Mesh/Refinements=0;1;2"], {"Mesh/Degree": 1, "Time/Step": 2e-4}, 2),
    (["Mesh/Refinements=0;1;2"], {"Mesh/Cells": 4, "Time/Step": 2e-4}, 3),
    (["Mesh/Cells=8;12;30", "Time/Step=0.1/8;0.1/12;0.1/30"], {"Mesh/Degree": 1}, 2)])
def test_orders_with_and_without_the_exact_solution(galerkit, variations, changes, order):
    known = study(galerkit, ROD, *variations, changes=changes)
    assert column(known, "rate.error_l2.u")[-1] == pytest.approx(order, abs=0.05)
    unknown = study(galerkit, ROD, *variations, changes=changes | {"Equation/Exact": None})
    assert column(unknown, "rate.difference_l2.u") == [None, None, pytest.approx(order, abs=0.25)]


def test_a_difference_is_the_l2_norm_over_the_domain(galerkit):
    run = study(galerkit, example("cahn_hilliard/pfhub_1c"), "Mesh/Refinements=0;1", "Equation/Initial=0.3;0.7",
                changes={"Time/End": 0.01})
    assert column(run, "difference_l2.u")[1] == pytest.approx(0.4 * math.sqrt(4000), rel=0.01)


def test_values_with_semicolons_and_a_key_that_gives_no_order(galerkit):
    run = study(galerkit, example("spectral_bvp/fifth_order"), 'Equation/Coefficients="0;0;0;0;0;1";"10;0;0;0;0;1"')
    assert column(run, "condition_number") == pytest.approx([1, 1.0614], abs=1e-4) and "No orders" in run.stdout


def test_a_failed_run_loses_no_other_and_no_stale_run_stays(galerkit):
    folder = study(galerkit, ROD, "Mesh/Cells=2;4;8;16;32").folder
    run = study(galerkit, ROD, "Mesh/Cells=4;0;8;16", "Solver/Max iterations=9;9;1;9", code=1, output=folder,
                changes={"Time/Step": 2e-4}).says("run 2 of 4", "run 3 of 4", "converge")
    assert [row["status"] for row in run.table("study.csv")] == ["completed", "failed", "failed", "completed"]
    assert column(run, "rate.error_l2.u") == [None, None, None, pytest.approx(3, abs=0.1)]
    assert sorted(each.name for each in folder.glob("run-*")) == ["run-1", "run-3", "run-4"]


def test_resuming_another_study_is_refused_and_loses_nothing(galerkit):
    first = study(galerkit, ROD, "Mesh/Cells=4;8;16")
    rows = first.table("study.csv")
    galerkit.run(ROD, None, "--vary=Mesh/Cells=8;16", "--resume", command="study", output=first.folder, code=2)
    assert first.table("study.csv") == rows and (first.folder / "run-3").exists()


def test_steps_that_are_not_taken_give_no_order(galerkit):
    assert "No orders" in study(galerkit, ROD, "Time/Step=0.4;0.2").says("does not divide").stdout


def test_a_study_on_two_ranks(galerkit):
    run = study(galerkit, example("forward_backward_heat/example_1"), "Mesh/Cells=4,2;8,4", ranks=2)
    assert column(run, "error_max.u2") == pytest.approx([4.271, 1.208], abs=1e-3)


@pytest.mark.parametrize("variations, words", [
    ([], "something to vary"), (["Mesh/Cells=4"], "two or more"), (["Mesh/Cels=4;8"], "nearest is Mesh/Cells"),
    (["Mesh/Cells=4;8", "Time/Step=1;2;3"], "vary together")])
def test_bad_variations(galerkit, variations, words):
    assert study(galerkit, ROD, *variations, code=2).says(words).stderr.count("error:") == 1
