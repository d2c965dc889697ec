"""Equation/Method = fourier."""
import math

import meshio
import numpy as np
import pytest

from driver import orders
from typed import typed

LINE = {"Plugin": "pde", "Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Mesh/Cells": 64, "Time/End": 1,
        "Time/Step": 0.01, "Output/Interval": 1, "Equation/Method": "fourier"}
BOX = LINE | {"Mesh/Domain": "0, 2*pi; -pi, 3*pi", "Mesh/Periodic": "x, y", "Mesh/Cells": "24, 48"}


def solved_by(base, equations, exact, **more):
    return typed(base, equations, Initial=more.pop("Initial", exact), Exact=exact, **more)


def worst_error(run):
    return max(value for name, value in run.results.items() if name.startswith("error"))


@pytest.mark.parametrize("case", [
    solved_by(LINE, "u_t + u_xxx = 1e-3*u_xx + 2", "2*t + exp(-0.049*t)*sin(7*x + 343*t)"),
    solved_by(LINE, "u_t - u_xxt + u_x = 0", "cos(2*x - 0.4*t)"),
    solved_by(LINE, "u_tt + u_xxxx = 0", "1 + 3*t + sin(5*x)*cos(25*t)", Initial_rate=3),
    solved_by(LINE, "u_t = hilbert(u_xx) - fractional_laplace(u, 0.5)", "exp(-3*t)*cos(3*x + 9*t)", Method=None),
    solved_by(BOX, "i*u_t + laplace(u) = 0", "exp(i*(2*x - 1.5*y - 6.25*t))"),
    solved_by(LINE, "1e-12*a_t = b_x; 1e12*b_t = a_x", "1e6*sin(x + t); 1e-6*sin(x + t)", Fields="a, b"),
    solved_by(LINE, "u_t = mean(u) - u + integral(u_t)", "2 + exp(-t)*sin(x)")],
    ids=["airy", "bbm", "beam", "nonlocal", "schroedinger", "units", "mean"])
def test_a_linear_equation_is_exact_in_one_step(galerkit, case):
    run = galerkit.run(case, {"Time/Step": 1})
    for field in {name.partition(".")[2] for name in run.results if name.startswith("error")}:
        assert max(run["error_max." + field], run["error_l2." + field]) < 1e-11 * abs(run["max." + field])
    assert not run.stderr


@pytest.mark.parametrize("case", [
    solved_by(LINE, "u_t + u*u_x - hilbert(u_xx) = 0", "2*sinh(1)/(cosh(1) - cos(x - t/tanh(1)))"),
    solved_by(LINE, "u_t + (u^2)_xx + u_xxxx = u*hilbert(u^2)", "sin(x - t)*exp(t)", Source="manufactured"),
    solved_by(LINE, "i*u_t + u_xx + abs(u)^2*u = cos(x)*u", "exp(i*t + sin(x))", Source="manufactured"),
    solved_by(LINE, "u_tt - u_xx + sin(u) + u_t^3 = 0", "cos(x)*cos(2*t)", Source="manufactured", Initial_rate=0),
    solved_by(LINE, "mu = c^3 - c - c_xx; c_t = mu_xx", "sin(x + t)/3; cos(x - t)", Fields="c, mu",
              Source="manufactured", Initial="sin(x)/3; free"),
    solved_by(BOX | {"Mesh/Cells": "15, 27"}, "w_t + dot(curl(psi), grad(w)) = laplace(w)/10; laplace(psi) + w = 0",
              "sin(x + t)*cos(y/2) + cos(2*x); sin(x - t) + cos(y)", Fields="w, psi", Source="manufactured",
              Zero_mean="psi", Initial="sin(x)*cos(y/2) + cos(2*x); free")],
    ids=["benjamin ono", "nested", "complex", "wave", "mixed", "odd grid"])
def test_the_order_is_four(galerkit, case):
    runs = [galerkit.run(case, {"Time/Step": step}) for step in (0.01, 0.005)]
    errors = [worst_error(run) for run in runs]
    assert errors[1] < 1e-5 and orders(errors)[0] > 3.7 and not runs[1].stderr


FLOW = solved_by(BOX, "U_t + dot(U, grad(U)) + grad(p) = laplace(U)/2; div(U) = 0",
                 "sin(x)*cos(y)*exp(-t); -cos(x)*sin(y)*exp(-t); (cos(2*x) + cos(2*y))*exp(-2*t)/4", Fields="u, v, p",
                 Definitions="U = vector(u, v)", Zero_mean="p",
                 Initial="sin(x)*cos(y) + sin(2*x); -cos(x)*sin(y); free") | {
    "Output/Fields": "w = curl(U); U", "Output/Probes": "1, 2", "Output/Integrals": "energy = dot(U, U)/2"}


@pytest.mark.parametrize("ranks", [1, 3])
def test_taylor_and_greens_vortex_with_all_its_output(galerkit, ranks):
    run = galerkit.run(FLOW, ranks=ranks)
    assert worst_error(run) < 1e-12 and not run.stderr
    assert run["energy"] == pytest.approx(2 * math.pi**2 * math.exp(-2))
    assert [run["probe1.w"], run["probe1.u_y"], run["probe1.v_x"]] == pytest.approx(
        np.array([2, -1, 1]) * math.sin(1) * math.sin(2) / math.e)
    for piece in run.folder.glob("solution-000001*.vtu"):
        frame = meshio.read(piece)
        x, y, _ = frame.points.T
        assert np.allclose(frame.point_data["U"][:, 0], np.sin(x) * np.cos(y) / math.e)


CHAOS = typed(LINE | {"Mesh/Domain": "0, 32*pi", "Mesh/Cells": 256, "Time/End": 50, "Output/Probes": 0,
                      "Time/Tolerance": 1e-9, "Output/Interval": 25},
              "u_t + u*u_x + u_xx + u_xxxx = 0", Initial="cos(x/16)*(1 + sin(x/16)) + 0.1*cos(x/8)")


def test_step_control_resumes_exactly(galerkit):
    case = CHAOS | {"Time/Max step": 0.5}
    whole, half = galerkit.run(case), galerkit.run(case, {"Time/End": 25})
    assert whole["probe1.u"] == pytest.approx(-0.0185517, abs=2e-6)  # By a Fourier script in NumPy.
    assert galerkit.run(case, None, "--resume", output=half.folder).results == whole.results


@pytest.mark.parametrize("first, second", [("fourier", "galerkin"), ("galerkin", "fourier")])
def test_a_run_resumes_only_by_its_own_method(galerkit, first, second):
    case = typed(LINE, "u_t = u_xx", Initial="sin(x)")
    folder = galerkit.run(case, {"Equation/Method": first}).folder
    galerkit.run(case, {"Equation/Method": second}, "--resume", output=folder, code=2).says("Equation/Method", first)
    galerkit.run(case, {"Equation/Method": first, "Time/End": 2}, "--resume", output=folder)


PATTERN = typed(BOX | {"Mesh/Cells": 32, "Time/Step": 0.5, "Time/End": 300, "Output/Interval": 300},
                "u_t = -u/2 - 2*laplace(u) - laplace(laplace(u)) - u^3", Initial="cos(y)/2") | {"Output/Probes": "0, 0"}


def test_a_long_run_stays_real_and_resumes_on_other_ranks(galerkit):
    case = PATTERN | {"Equation/Initial": "cos(y)/2 + sin(y)/7"}
    whole, half = galerkit.run(case), galerkit.run(case, {"Time/End": 5}, ranks=2)
    assert whole["max.u"] == pytest.approx(math.sqrt(2 / 3), rel=0.02)
    resumed = galerkit.run(case, None, "--resume", output=half.folder)
    assert resumed["probe1.u"] == pytest.approx(whole["probe1.u"], rel=1e-9)


def test_dealiasing_keeps_the_energy_of_a_truncated_flow(galerkit):
    case = typed(LINE, "u_t + u*u_x = 0", Initial="sin(x) + cos(2*x)/2") | {
        "Mesh/Cells": 16, "Time/Step": 0.001, "Time/End": 2, "Output/Integrals": "energy = u^2"}
    kept = galerkit.run(case, {"Equation/Dealiasing": "two thirds"}).says("too coarse")
    assert kept["energy"] == pytest.approx(1.25 * math.pi, rel=1e-9)
    galerkit.run(case, code=1).says("blew up")


def test_a_mean_that_cannot_balance_gets_a_warning(galerkit):
    case = typed(LINE, "u_t = u_xx; -v_xx = u", Fields="u, v", Initial="1 + sin(x); free", Zero_mean="v")
    galerkit.run(case).says("no solution")
    assert not galerkit.run(case, {"Equation/Equations": "u_t = u_xx; -v_xx = u - mean(u)"}).stderr


@pytest.mark.parametrize("equation, initial, changes, words", [
    ("u_t + u_x = 0", "sin(x) + cos(24*x)", {"Equation/Dealiasing": "two thirds"}, "miss Equation/Initial"),
    ("u_t = u_xx", "cos(32*x)", {}, "miss Equation/Initial"),
    ("u_t = cos(24*x)", "sin(x)", {"Equation/Dealiasing": "two thirds"}, "too coarse for the term"),
    ("u_t + u*u_x = u_xx/50", "sin(8*x)", {}, "too coarse for the term"),
    ("u_t = u_xx + mean(x)", "0", {}, "misses mean(x)"),
    ("u_t = u_xx/100 + u - u^3", "0.5", {"Time/End": 50, "Time/Step": 1}, "step is too long")])
def test_what_the_last_coefficients_do_not_show_gets_a_warning(galerkit, equation, initial, changes, words):
    galerkit.run(typed(LINE, equation, Initial=initial), changes).says(words)


def test_terms_that_cancel_in_the_initial_values_are_not_rough(galerkit):
    assert not galerkit.run(typed(LINE, "u_t = u_xx; v_t = v_xx", Fields="u, v",
                                  Initial="sin(x); sin(x)^2 + cos(x)^2 - 1")).stderr


def test_a_tiny_rough_field_may_be_round_off(galerkit):
    case = typed(LINE, "u_t = 0; v_t = 0", Fields="u, v", Initial="sin(x); 1e-11*(sin(x) + sin(30*x)/10)")
    galerkit.run(case).says("If it should be 0", "too coarse")


def test_a_moment_is_exact_although_it_is_not_periodic(galerkit):
    run = galerkit.run(typed(BOX, "u_t = u_xx", Initial="sin(x)"), {"Output/Integrals": "moment = x*y*u"})
    assert run["moment"] == pytest.approx(-8 * math.pi**3 / math.e)


def test_a_study_goes_on_from_the_last_run(galerkit):
    case = typed(LINE, "u_t = a*u_xx", Initial="cos(x)") | {"Constants": "a = 1", "Output/Probes": 0}
    rows = galerkit.run(case, None, "--vary=a=1;2", "--continue", command="study").table("study.csv")
    assert float(rows[1]["probe1.u"]) == pytest.approx(math.exp(-3))


def test_a_blow_up_is_no_result(galerkit):
    galerkit.run(typed(LINE, "u_t = u^2", Initial=2), code=1).says("blew up")


def test_a_long_galerkin_run_names_the_method(galerkit):
    def checked(equation):
        run = galerkit("check", galerkit.file(typed(LINE | {"Time/End": 1000}, equation, Initial=1, Method=None)))
        return run.stdout + run.stderr
    assert "= fourier" in checked("u_t = u_xx") and "= fourier" not in checked("u_t = (2 + sin(x))*u_xx")


@pytest.mark.parametrize("equation, changes, words", [
    ("u_t = (2 + sin(x))*u_xx", {}, ["leading term", "galerkin"]),
    ("u_t = dx((1 + u^2)*u_x)", {}, ["leading term"]),
    ("(2 + u)*u_t = u_xx", {}, ["factor"]), ("dt(u + u^3) = u_xx", {}, ["factor"]),
    ("u_t = -u_xx", {}, ["ill posed"]),
    ("u_t = u_xx", {"Time/Order": 3}, ["order 4"]), ("u_t = u_xx", {"Mesh/Periodic": None}, ["Mesh/Periodic = x"]),
    ("u_t = u_xx", {"Solver/Tolerance": 1e-9}, ["no effect"]),
    ("u_t = u_xx", {"Solve for": "eigenvalues"}, ["only steps in time"]),
    ("u_t = hilbert(u_x)", {"Equation/Method": "galerkin"}, ["Fourier method"]),
    ("u_t = u_xx", {"Equation/Method": None, "Equation/Dealiasing": "none"}, ["no effect"]),
    ("u_t = u_xx; v_xx = u", {"Equation/Fields": "u, v", "Equation/Initial": "sin(x); free"}, ["Zero mean = v"]),
    ("u_t = u_xx; v_xx = v + v^3 + u", {"Equation/Fields": "u, v", "Equation/Initial": "1; free"},
     ["constant factors"])])
def test_refusals(galerkit, equation, changes, words):
    galerkit.refuses(typed(LINE, equation, Initial="sin(x)"), changes, *words)
