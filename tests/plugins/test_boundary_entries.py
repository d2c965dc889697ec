"""Which entry of a boundary key holds on which side: one rule for all plugins."""
import pytest

DIRICHLET, CONDITIONS = "Boundary/Dirichlet", "Boundary/Conditions"
# Each has a probe on the left and one on the right.
HEAT = {"Plugin": "heat", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 4, "Time/End": 0.1, "Time/Step": 0.1,
        "Equation/Initial": 1, "Output/Probes": "0, 0.5; 1, 0.5"}
SPACE_TIME = {"Plugin": "forward_backward_heat", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 4, "Equation/Sigma": 1,
              "Equation/Method": "upwind", "Output/Probes": "0, 0.5; 1, 0.5"}
SPECTRAL = {"Plugin": "spectral_bvp", "Mesh/Domain": "0, 1", "Mesh/Degree": 8, "Equation/Coefficients": "0; 0; 1",
            "Output/Probes": "0; 1"}


def each(*cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["Plugin"])


def field_of(case):
    return "phi" if case is SPACE_TIME else "u"


def at_the_ends(galerkit, case, key, entries):
    run = galerkit.run(case, {key: entries.replace("u", field_of(case))})
    return pytest.approx([run[f"probe{k}.{field_of(case)}"] for k in (1, 2)])


@each(HEAT, SPACE_TIME, SPECTRAL)
def test_the_last_value_counts_and_a_replaced_one_is_never_evaluated(galerkit, case):
    assert at_the_ends(galerkit, case, DIRICHLET, "left: log(x); ALL: 1; Right: 2") == [1, 2]


@each(HEAT, SPACE_TIME)
@pytest.mark.parametrize("entries", ["all: u = 1; right: u = 2", "right: u = 2; all: u = 1",
                                     "left, right: u = 1; right, top: u = 2"])
def test_a_narrower_or_later_condition_takes_some_sides_from_another(galerkit, case, entries):
    assert at_the_ends(galerkit, case, CONDITIONS, entries) == [1, 2]


@pytest.mark.parametrize("entries", ["left: u = 1; left: u_n = 2", "top: u = 1; top: u = 2"])
def test_a_condition_that_would_hold_nowhere_is_not_passed_over(galerkit, entries):
    galerkit.refuses(HEAT, {CONDITIONS: entries}, "too many conditions on")
    galerkit.run(SPACE_TIME, {CONDITIONS: entries.replace("u", "phi")}).says("replaces", "holds nowhere")


@each(HEAT, SPACE_TIME, SPECTRAL)
def test_a_side_that_one_entry_names_twice_has_its_condition_once(galerkit, case):
    assert at_the_ends(galerkit, case, CONDITIONS, "all, left: u = 1") == [1, 1]


@each(HEAT, SPACE_TIME, SPECTRAL)
def test_an_unknown_side_gets_one_message(galerkit, case):
    for change in ({DIRICHLET: "lfet: 1; all: 0"}, {CONDITIONS: f"lfet: {field_of(case)} = 1"}):
        galerkit.refuses(case, change, *change, "the boundary has no side lfet; it has: all, left, right")
