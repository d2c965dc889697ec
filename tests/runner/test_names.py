"""Names that the user chooses, where they meet those of the results and the tables."""
import csv

import pytest

# u = k, so that the integral of n*u is n k.
LEVEL = {"Plugin": "pde", "Constants": "k = 1", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 4,
         "Equation/Equations": "laplace(u) = u - k"}


def columns(run, file):
    with open(run.folder / file, newline="") as lines:
        names, *rows = csv.reader(lines)
    assert len(set(names)) == len(names)
    return dict(zip(names, zip(*rows)))


def study(galerkit, changes, variation):
    run = galerkit.run(LEVEL, changes, f"--vary={variation}", command="study")
    return run, columns(run, "study.csv")


@pytest.mark.parametrize("name, values", [("status", ("completed",) * 2), ("k", ("1", "2"))])
def test_an_integral_leaves_a_column_of_the_study_its_name(galerkit, name, values):
    changes = {"Output/Integrals": f"{name} = 7*u"}
    run, table = study(galerkit, changes, "k=1;2")
    assert table[name] == values and list(map(float, table[f"{name}.2"])) == pytest.approx([7, 14])
    assert run.says(f"{name}.2").stderr.count("warning") == len(run.summary["warnings"]) == 1
    alone = galerkit.run(LEVEL, changes)
    assert alone[name] == pytest.approx(7) and not alone.stderr


def test_a_constant_may_be_called_status(galerkit):
    _, table = study(galerkit, {"Constants": "status = 1, k = status"}, "status=3;4")
    assert table["status"] == ("completed",) * 2 and table["status.2"] == ("3", "4")


def test_an_integral_is_not_overwritten_by_a_later_result(galerkit):
    run = galerkit.run(LEVEL, {"Output/Integrals": "linear_iterations = u/2", "Solver/Linear": "iterative"})
    assert run.says("linear_iterations.2")["linear_iterations"] == pytest.approx(0.5)
    assert run["linear_iterations.2"] >= 1


def test_an_integral_is_not_taken_for_a_difference_between_runs(galerkit):
    run, table = study(galerkit, {"Output/Integrals": "difference_a = 7*u"}, "Mesh/Cells=2;4")
    assert list(map(float, table["difference_a"])) == pytest.approx([7, 7]) and not run.stderr
