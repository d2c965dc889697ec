"""Solve for = steady state, on files that run in time."""
import math

import pytest

from driver import example

STEADY = {"Solve for": "steady state"}
ROD = {"Mesh/Domain": "0, 1", "Mesh/Cells": 40, "Mesh/Degree": 3, "Time/End": 3, "Time/Step": 0.05,
       "Output/Probes": 0.25}
SQUARE = ROD | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 8, "Output/Probes": "0.25, 0.5"}
HEAT = ROD | {"Plugin": "heat", "Equation/Initial": "x", "Equation/Kappa": "1 + u",
              "Boundary/Dirichlet": "left: 0; right: 1"}


def typed(equations, conditions=None, initial=0, base=ROD):
    return base | {"Plugin": "pde", "Equation/Equations": equations, "Boundary/Conditions": conditions,
                   "Equation/Initial": initial}


@pytest.mark.parametrize("case", [HEAT, typed("u_t = dx((1 + u)*u_x)", "left: u = 0; right: u = 1", "x")])
def test_one_file_gives_its_evolution_and_its_steady_state(galerkit, case):
    steady, evolved = galerkit.run(case, STEADY), galerkit.run(case, {"Solve for": "evolution", "Time/Order": 3})
    # u + u^2/2 is linear in x.
    assert steady["probe1.u"] == pytest.approx(math.sqrt(1.75) - 1, abs=1e-9) and not steady.stderr
    assert evolved["probe1.u"] == pytest.approx(steady["probe1.u"], abs=1e-9)
    assert "steps" not in steady.results and not (steady.folder / "history.csv").exists()


def test_the_keys_of_a_run_in_time_are_not_needed(galerkit):
    without = {"Time/End": None, "Time/Step": None}
    assert galerkit.run(HEAT | without | STEADY)["probe1.u"] == pytest.approx(math.sqrt(1.75) - 1)
    beam = typed("u_tt + 0.1*u_t + u_xxxx = 24", "left, right: u = 0, u_x = 0", None) | without | STEADY
    assert galerkit.run(beam)["probe1.u"] == pytest.approx((0.25 * 0.75) ** 2, abs=1e-8)
    galerkit.refuses(HEAT | without, {"Solve for": "evolution"}, "Time/End", "must be set")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_conserved_mass_is_that_of_the_start(galerkit, ranks):
    """The steady state is C exp(-x), and the start has the mass 2."""
    case = typed("u_t = div(grad(u) + vector(u, 0))", None, "3*x^2 + 2*y", SQUARE) | STEADY
    expected = 2 * math.exp(-0.25) / (1 - math.exp(-1))
    assert galerkit.run(case, ranks=ranks)["probe1.u"] == pytest.approx(expected, abs=1e-6)


def test_the_mass_comes_from_initial_on_the_last_mesh_and_in_each_run_of_a_study(galerkit):
    case = typed("u_t = u_xx + 10*cos(pi*x)", None, "c*exp(x)") | STEADY | {"Constants": "c = 1"}
    exact = [c * (math.e - 1) + 10 * math.cos(math.pi / 4) / math.pi**2 for c in (1, 2)]
    coarse = {"Mesh/Cells": 4, "Mesh/Degree": 1, "Mesh/Adaptive cycles": 6, "Mesh/Adaptive share": 1}
    assert galerkit.run(case, coarse)["probe1.u"] == pytest.approx(exact[0], abs=1e-5)
    study = galerkit.run(case, None, "--vary", "c=1;2", "--continue", command="study")
    assert [float(row["probe1.u"]) for row in study.table("study.csv")] == pytest.approx(exact, abs=1e-8)


COPPER = ROD | STEADY | {"Mesh/Domain": "0, 1e-6", "Mesh/Degree": 2, "Output/Probes": 5e-7}


@pytest.mark.parametrize("source, flux", [(1e9, 0), (1e-7, 0), (0, 1000)])
def test_sources_that_feed_a_conserved_mass_leave_no_steady_state(galerkit, source, flux):
    case = typed(f"3.45e6*u_t = 400*u_xx + {source}", f"left: 400*u_n = {flux}", 300, COPPER)
    galerkit.run(case, code=1).says("no steady state", "of u miss their balance by 100%")


def test_a_weak_sink_conserves_nothing(galerkit):
    case = typed("3.45e6*u_t = 400*u_xx - 1e5*(u - 310)", None, 300, COPPER | {"Mesh/Cells": 10})
    assert galerkit.run(case)["probe1.u"] == pytest.approx(310)


@pytest.mark.parametrize("equation, conditions", [("u_t = -u_xxxx", "all: u_xx = 0, u_xxx = 0"),
                                                  ("u_t = -u_xxxx + x - 0.5", "all: u_xx = 0, u_xxx = 0"),
                                                  ("u_t = (1 + x)*u_xx", None)])
@pytest.mark.parametrize("cells, degree", [(10, 2), (16, 3), (40, 2)])
def test_what_else_is_conserved_makes_it_singular(galerkit, equation, conditions, cells, degree):
    mesh = {"Mesh/Cells": cells, "Mesh/Degree": degree}
    galerkit.refuses(typed(equation, conditions, "x^2") | STEADY, mesh, "singular", "run it in time")


def test_a_uniform_mixture_with_no_potential(galerkit):
    run = galerkit.run(example("cahn_hilliard/logarithmic"), STEADY)
    assert run["max.u"] - run["min.u"] < 1e-12


@pytest.mark.parametrize("plugin", [
    {"Plugin": "cahn_hilliard", "Equation/Potential": "(u^2 - 1)^2/4", "Equation/Kappa": 0.0005},
    {"Plugin": "pde", "Equation/Equations": "u_t = laplace(u^3 - u - 0.0005*u_xx)"}])
def test_an_interface_lies_where_its_mass_puts_it(galerkit, plugin):
    case = ROD | plugin | STEADY | {"Mesh/Cells": 200, "Equation/Initial": "tanh((x - 0.4)/0.04)",
                                    "Output/Probes": 0.42}
    for mesh in [{}, {"Mesh/Cells": 50, "Mesh/Adaptive cycles": 2, "Mesh/Adaptive share": 1}]:
        assert galerkit.run(case, mesh)["probe1.u"] == pytest.approx(math.tanh(0.02 / math.sqrt(0.001)), abs=1e-6)
    assert "conserved mass is that of Initial" in galerkit("check", galerkit.file(case)).stdout


@pytest.mark.parametrize("flow", [{"Equation/Flow": "dissipative", "Equation/Order": 0},
                                  {"Equation/Flow": "wave", "Equation/Initial rate": 1}])
def test_a_flow_rests_where_its_energy_is_stationary(galerkit, flow):
    case = ROD | STEADY | flow | {"Plugin": "discrete_gradient", "Equation/Energy": "(u_x^2 + u^2)/2",
                                  "Equation/Initial": 0, "Boundary/Dirichlet": "left: 0; right: 1"}
    run = galerkit.run(case)
    assert run["probe1.u"] == pytest.approx(math.sinh(0.25) / math.sinh(1), abs=1e-9) and not run.stderr
    assert run["energy"] == pytest.approx(0.5 / math.tanh(1), abs=1e-9)


def test_data_that_change_in_time_are_refused(galerkit):
    galerkit.refuses(HEAT | STEADY, {"Equation/Source": "sin(t)"}, "Equation/Source", "depends on t")
    galerkit.refuses(typed("u_t = u_xx", "left: u = 1 - exp(-t)"), STEADY, "Boundary/Conditions", "depends on t")
    galerkit.refuses(typed("u_t = k*u_xx", "left: u = 1") | STEADY, {"Equation/Definitions": "k = 1 + t"},
                     "Equation/Equations", "depends on t")
    moving = {"Equation/Exact": "x + exp(-t)", "Boundary/Dirichlet": "all: exact"}
    galerkit.refuses(HEAT | STEADY, moving, "Equation/Exact", "depends on t")


def test_an_exact_evolution_is_not_held_against_the_steady_state(galerkit):
    case = typed("u_t = u_xx", "left: u = 0; right: u = 1", "x + sin(pi*x)") | STEADY
    assert "error_l2.u" not in galerkit.run(case, {"Equation/Exact": "x + sin(pi*x)*exp(-pi^2*t)"}).results
    assert galerkit.run(case, {"Equation/Exact": "x"})["error_l2.u"] < 1e-12


def test_a_question_that_a_plugin_cannot_answer_is_refused(galerkit):
    galerkit.refuses(typed("u_xx = 1", "all: u = 0"), {"Solve for": "evolution"}, "Solve for", "no time derivative")
    for name in ["spectral_kdv", "conservation_law"]:
        file = next(example(f"{name}/any").parent.glob("*.prm"))
        galerkit.refuses(file, STEADY, "Solve for", "plugin pde")


def test_the_summary_and_the_report_name_the_solvers(galerkit):
    assert galerkit.run(HEAT, STEADY).summary["linear_solvers"] == ["band LU by LAPACK"]
    plate = typed("u_t = laplace(u) + 1", "all: u = 0", base=SQUARE) | STEADY
    run = galerkit.run(plate, {"Solver/Linear": "iterative", "Mesh/Cells": 32})
    assert run.summary["linear_solvers"] == ["GMRES with multigrid"] and "fast_path" not in run.summary
    assert "GMRES with multigrid" in (run.folder / "report.html").read_text()
    grid = SQUARE | {"Plugin": "cahn_hilliard", "Mesh/Degree": 1, "Mesh/Cells": 32, "Time/End": 1e-3, "Time/Step": 1e-4,
                     "Equation/Potential": "(u^2 - 1)^2/4", "Equation/Kappa": 0.01, "Equation/Initial": "cos(pi*x)/9"}
    assert galerkit.run(grid).summary["fast_path"] == "transforms on a uniform grid"
