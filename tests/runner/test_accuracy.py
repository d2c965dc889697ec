"""The key Accuracy."""
import numpy as np
import pytest

from known_errors import BESIDE_A_VERTEX, ROUGH, SMOOTH
from typed import typed

CHOSEN = ("Mesh/Cells", "Mesh/Size", "Mesh/Degree", "Time/Step", "Time/Tolerance", "Time/Max step", "Time/Theta")
LINE = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Accuracy": 1e-7}


def left_to_choose(case, accuracy):
    return {key: value for key, value in case.items() if key not in CHOSEN} | {"Accuracy": accuracy}


@pytest.mark.parametrize("name, accuracy", [
    ("a peak between nodes", 1e-9), ("backward Euler", 1e-7), ("an event", 1e-7), ("collocation", 1e-9),
    ("a fold", 1e-8), ("stability", 1e-8), ("a drum", 1e-7), ("Fourier", 1e-9), ("space-time", 1e-5),
    ("a soliton", 1e-3), ("Legendre", 1e-11), ("torsion", 1e-5), ("two materials", 1e-9)])
def test_a_file_without_mesh_or_step_meets_the_accuracy(galerkit, name, accuracy):
    case, known = (SMOOTH | ROUGH)[name]
    run = galerkit.run(left_to_choose(case, accuracy))
    assert run["accuracy_met"] == 1 and not run.stderr
    for result, value in known.items():
        assert run[result] == pytest.approx(value, abs=accuracy * max(abs(value), run.results.get("max.u", 0)))


@pytest.mark.parametrize("name", BESIDE_A_VERTEX)
def test_the_mesh_and_the_steps_are_fitted_to_jumps(galerkit, name):
    case, known = BESIDE_A_VERTEX[name]
    run = galerkit.run(left_to_choose(case, 1e-8))
    assert run["accuracy_met"] == 1 and run["probe1.u"] == pytest.approx(known["probe1.u"], abs=1e-8)


def test_a_point_load_gets_a_vertex(galerkit):
    run = galerkit.run(typed(LINE, "-u_xx = delta(x - 0.37)", "all: u = 0") | {"Output/Probes": 0.37})
    assert run["accuracy_met"] == 1 and run["probe1.u"] == pytest.approx(0.37 * 0.63, abs=1e-12)


def test_a_thin_layer_in_si_units_and_the_stored_file_repeats_the_run(galerkit):
    case = typed(LINE, "2e-3*u_x = 1e-9*u_xx", "left: u = 0; right: u = 3e-12") | {
        "Mesh/Domain": "0, 5e-3", "Output/Probes": "5e-3 - 5e-7"}
    run = galerkit("run", galerkit.file(case), "--output=layer", folder=galerkit.folder / "layer")
    run.says("trying Cells = 16; Degree = 4", "of its scale", "the estimates meet it")
    assert run["probe1.u"] == pytest.approx(3e-12 / np.e, abs=3e-19) and "warning" not in run.stderr
    assert galerkit.run(run.folder / "parameters.prm").results == run.results


def test_a_source_that_the_first_tries_all_miss_is_found(galerkit):
    run = galerkit.run(typed(LINE, "-u_xx = exp(-((x - 0.3141)/1e-4)^2)/1e-4/sqrt(pi)", "all: u = 0") | {
        "Accuracy": 1e-3, "Output/Probes": 0.5})
    assert run["probe1.u"] == pytest.approx(0.3141 / 2, rel=1e-3)


def test_results_that_are_zero_do_not_hold_it_up(galerkit):
    run = galerkit.run(typed(LINE, "-u_xx = sin(2*pi*x); -v_xx = u - sin(2*pi*x)/(2*pi)^2", "all: u = 0, v = 0",
                             Fields="u, v") | {"Output/Integrals": "total = u"})
    assert run["accuracy_met"] == 1 and run["unknowns"] < 2000 and abs(run["total"]) < 1e-12


def test_a_singularity_is_named_and_the_rest_is_met(galerkit):
    run = galerkit.run(typed(LINE, "-u_xx = x^-1.5/4", "left: u = 0; right: u = 1") | {
        "Accuracy": 1e-2, "Output/Probes": "0; 0.25", "Effort": 0.05})
    run.says("Accuracy = 0.01 is not met", "For probe1.u_x (", "grows with each refinement")
    assert run["accuracy_met"] == 0 and run["probe2.u"] == pytest.approx(0.5, abs=1e-2)


def test_chaos_ends_within_the_limits(galerkit):
    run = galerkit.run(typed(LINE, "u_t + u*u_x + u_xx + u_xxxx = 0", Initial="cos(x/8) + 0.3*sin(x/4 + 1)",
                             Method="fourier") | {"Mesh/Domain": "0, 16*pi", "Mesh/Periodic": "x", "Time/End": 1000,
                                                  "Time/Step": 0.5, "Accuracy": 1e-3, "Effort": 0.1})
    assert run.says("is not met", "the field u", "chaos")["estimate.u"] > 0.1 and run["accuracy_met"] == 0


def test_a_run_resumes_with_what_was_chosen(galerkit):
    case = left_to_choose(SMOOTH["backward Euler"][0], 1e-5)
    first = galerkit.run(case)
    run = galerkit.run(case, {"Time/End": 0.2}, "--resume", output=first.folder)
    assert run["max.u"] == pytest.approx(np.exp(-np.pi**2 / 5), rel=1e-5) and run["accuracy_met"] == 1


def test_a_problem_without_a_solution_fails_as_it_would_without_accuracy(galerkit):
    case = typed(LINE, "u_xx + 10*exp(u) = 0", "all: u = 0") | {"Mesh/Cells": 16, "Mesh/Degree": 4}
    assert galerkit.run(case, code=1).stderr == galerkit.run(case, {"Accuracy": None}, code=1).stderr


def test_keys_that_contradict_it_are_refused(galerkit):
    case = typed(LINE, "-u_xx = 1", "all: u = 0")
    galerkit.refuses(case, {"Output/Error estimate": "false"}, "no effect with Accuracy")
    galerkit.refuses(case, {"Accuracy": None, "Effort": 2, "Mesh/Cells": 4}, "Effort", "without Accuracy")
    galerkit.refuses(case, {"Accuracy": 0}, "Accuracy")
