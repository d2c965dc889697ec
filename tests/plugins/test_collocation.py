"""Collocation on a line, against exact solutions, invariants and orders of convergence."""
import math

import numpy as np
import pytest

from driver import example, orders
from typed import RING, ROD, TIME, typed

LINE = ROD | {"Equation/Method": "collocation"}
WAVE = "0.3*sin(2*x + t/2 + 1) + 0.5"


def given(*names):
    return ", ".join(f"{name} = exact" for name in names)


@pytest.mark.parametrize("equation, left, right", [
    ("u_t + u*u_x + u_xxx = 0", ["u"], ["u", "u_x"]), ("u_t = (u^2*u_xx)_x", ["u", "u_xx"], ["u_x"]),
    ("u_t + (u^3*u_xxx)_x = 0", ["u", "u_xxx"], ["u_x", "u^3*u_xxx"]),
    ("u_t - u_xxxxx + u_xx^2 = 0", ["u", "u_x"], ["u", "u_x", "u_xx"]),
    ("u_t = (u_x + u_x^3)_x", ["u_x"], ["u_t + u_x^3 + u_x"]), ("dt(u + u^3) + u_xxx = 0", ["u"], ["u^2", "u_x"]),
    ("u_t - u_xxt + u_xxxx = 0", ["u", "u_x"], ["u", "u_xx"]),
    ("u_tt + ((2 + x)*u_xx)_xx + u_xxxxt/9 = 0", ["u", "u_x"], ["u", "u_xx"])])
@pytest.mark.parametrize("degree", [1, 3])
def test_the_order_is_one_above_the_degree(galerkit, equation, left, right, degree):
    case = typed(LINE | TIME, equation, f"left: {given(*left)}; right: {given(*right)}", Exact=WAVE, Initial=WAVE,
                 Source="manufactured", Initial_rate=f"dt({WAVE})" if "u_tt" in equation else None) | {
        "Mesh/Degree": degree, "Mesh/Grading": "(3*s + s^2)/4", "Time/Order": 5}
    runs = [galerkit.run(case, {"Mesh/Cells": cells}) for cells in (8, 16)]
    assert orders([run["error_l2.u"] for run in runs]) > degree + 0.8 and not runs[1].stderr


def test_a_flux_at_an_end_has_twice_the_order(galerkit):
    case = typed(LINE, "(exp(x)*u_x)_x = u", "all: u = exact", Exact="sin(3*x)", Source="manufactured") | {
        "Output/Integrals": "slope on right = u_n"}
    errors = [abs(galerkit.run(case, {"Mesh/Cells": cells})["slope"] - 3 * math.cos(3)) for cells in (4, 8)]
    assert orders(errors) > 5.7


@pytest.mark.parametrize("case, place, value", [
    (typed(ROD, "u_xx + u = 0", "left: u = 0, u_x = 1"), 1, math.sin(1)),
    (typed(ROD, "u_xxxx + 2*u_xxx/x - u_xx/x^2 + u_x/x^3 = 1", "left: u_x = 0, u_xxx = 0; right: u = 0, u_x = 0")
     | {"Mesh/Degree": 4}, 0, 1 / 64),
    (typed(ROD | {"Mesh/Degree": 4}, "dx(x*dx(L))/x = 1", "left: u_x = 0, u_xxx = 0; right: u = 0, u_x = 0",
           Definitions="L = dx(x*u_x)/x"), 0, 1 / 64),
    (typed(ROD | {"Mesh/Degree": 4}, "dx(x*dx(L))/x = 1", "left: u_x = 0, dx(L) = 0; right: u = 0, u_x = 0",
           Definitions="L = dx(x*u_x)/x"), 0, 1 / 64),
    (typed(ROD, "(EI*u_xx)_xx = 0", "left: u = 0, u_x = 0; right: u_xx = 0, EI*u_xxx = -1",
           Definitions="EI = x < 0.5 ? 2 : 1"), 1, 3 / 16),
    (typed(ROD, "u_xx = (b*u)_x", "left: u = 1; right: u_x = 0", Definitions="b = x < 0.5 ? 1 : 0"), 1, math.exp(0.5)),
    (typed(ROD, "u_xx = 0; w_xx = 0", "left: u = 0, w = 0; right: w_n = 1, u = exp(w)", Fields="u, w"), 1, math.e),
    (typed(ROD, "v_xx = 0; v = u_x", "left: u = 0; right: u = 1, v = 2", Fields="u, v"), 0.5, 0.25),
    (typed(ROD, "u_x*u_xx = 0.5", "left: u = 0, u_x = 1", Initial="x"), 1, (2**1.5 - 1) / 1.5),
    (typed(LINE, "w_xx = 2; w = u^2", "left: u = 1; right: u = 2", Fields="u, w", Initial="1; 1"), 0.5, 1.5),
    (typed(LINE, "(x*u_x)_x = 4*x", "right: u = 1"), 0, 0),
    (typed(LINE, "((1 - x^2)*u_x)_x = 3*u - 5*x") | {"Mesh/Domain": "-1, 1"}, 1, 1),
    (typed(LINE, "(1 - x^2)*u_xx - 2*x*u_x = 3*u - 5*x") | {"Mesh/Domain": "-1, 1"}, 1, 1),
    (typed(LINE, "u_xx = cos(pi*x)", Zero_mean="u"), 0, -1 / math.pi**2),
    (typed(LINE | {"Mesh/Periodic": "x"}, "u_xxx = cos(2*pi*x)", Zero_mean="u"), 0.25, -1 / (2 * math.pi)**3)])
def test_a_known_value(galerkit, case, place, value):
    run = galerkit.run(case, {"Output/Probes": place})
    assert run["probe1.u"] == pytest.approx(value, rel=1e-7, abs=1e-11) and not run.stderr


def test_derivatives_at_a_singular_end(galerkit):
    case = typed(LINE, "(x^2*u_x)_x/x^2 = 6", "left: u_x = 0; right: u = 1")
    run = galerkit.run(case, {"Output/Integrals": "slope on left = u_x; bend on left = u_xx; flux on all = x^2*u_n"})
    assert [run["slope"], run["bend"], run["flux"]] == pytest.approx([0, 2, 2], abs=1e-8)


@pytest.mark.parametrize("length", [1e-8, 1e5])
def test_the_unit_of_length_does_not_matter(galerkit, length):
    case = typed(ROD | {"Constants": f"L = {length}", "Mesh/Domain": "0, L", "Mesh/Cells": 200},
                 "2e11*u_xxxxxxxx = 2e11*40320/L^8", "all: u = 0, u_x = 0, u_xx = 0, u_xxx = 0")
    assert galerkit.run(case, {"Output/Probes": "L/2"})["probe1.u"] == pytest.approx(1 / 256, rel=1e-9)


def test_a_complex_wave_of_third_order(galerkit):
    wave = "exp(i*(2*x + 3*t))"
    case = typed(ROD | TIME, "i*u_t + u_xx + i*u_xxx - abs(u)^2*u = 0", "all: u = exact; right: u_x = exact",
                 Initial=wave, Exact=wave)
    assert galerkit.run(case, {"Time/Order": 5})["error_l2.u"] < 1e-6


def test_a_gauss_scheme_keeps_the_energy_of_a_wave_between_walls(galerkit):
    case = typed(LINE | TIME, "u_tt + u_xxxx = 0", "all: u = 0, u_xx = 0", Initial="sin(pi*x)", Initial_rate=0) | {
        "Time/Order": 4, "Time/End": 1, "Output/Probes": 0.5,
        "Output/Integrals": "energy = u_t^2 + u_xx^2"}
    run = galerkit.run(case)
    assert run["energy"] == pytest.approx(math.pi**4 / 2, rel=1e-6)
    assert run["probe1.u"] == pytest.approx(math.cos(math.pi**2), abs=1e-6)


def test_a_gauss_scheme_amplifies_no_fast_wave(galerkit):
    case = typed(LINE | TIME, "i*u_t + u_xx = 0", "all: u = 0", Initial="sin(pi*x)") | {
        "Time/Order": 4, "Time/End": 5, "Time/Step": 0.02, "Mesh/Cells": 40, "Output/Integrals": "energy = abs(u_x)^2"}
    assert galerkit.run(case)["energy"] == pytest.approx(math.pi**2 / 2, rel=1e-8)


def test_a_divergence_conserves_its_mass(galerkit):
    volumes = galerkit.run(example("pde/thin_film"), {"Mesh/Cells": 7, "Mesh/Degree": 2}).history("volume")
    assert np.ptp(volumes) < 1e-14


def test_a_kink_and_a_table_are_the_start(galerkit):
    # Only the second derivative has a rate here, and its formula is 0 wherever it has one.
    (galerkit.folder / "tent.csv").write_text("x,u\n0,0\n0.5,0.5\n1,0\n")
    for initial in "min(x, 1 - x)", 'data("tent.csv", "u")':
        case = typed(LINE | TIME, "u_t - u_xxt + u_xxx/1e6 = 0", "all: u = 0; right: u_x = -1", Initial=initial)
        assert galerkit.run(case, {"Output/Probes": 0.25})["probe1.u"] == pytest.approx(0.25, abs=5e-3)


def test_step_control_and_resuming(galerkit):
    changes = {"Time/End": 2, "Time/Tolerance": 1e-5, "Time/Max step": 1, "Output/Interval": 1,
               "Mesh/Cells": 40, "Output/Probes": 1}
    case = example("pde/wave_maker")
    whole, part = galerkit.run(case, changes), galerkit.run(case, changes | {"Time/End": 1})
    galerkit.run(case, changes, "--resume", output=part.folder)
    assert part.table("history.csv") == whole.table("history.csv")
    fine = galerkit.run(case, changes | {"Time/Tolerance": None, "Time/Max step": None, "Time/Step": 0.01})
    assert whole["probe1.u"] == pytest.approx(fine["probe1.u"], abs=1e-5)


def test_a_run_resumes_only_by_its_own_method(galerkit):
    case = typed(LINE | TIME, "u_t = u_xx", "all: u = 0")
    folder = galerkit.run(case).folder
    galerkit.run(case, {"Equation/Method": None}, "--resume", output=folder, code=2).says("a run by collocation")


def test_adaptive_cycles_find_a_layer(galerkit):
    case = typed(ROD, "u_xxx = 1e4*u_x", "left: u = exact, u_x = exact; right: u = exact", Exact="exp(-100*x)")
    adapted = galerkit.run(case, {"Mesh/Adaptive cycles": 10})
    uniform = galerkit.run(case, {"Mesh/Cells": adapted["unknowns"] // 9})
    assert adapted["error_l2.u"] < uniform["error_l2.u"] / 30 and not adapted.stderr


def test_an_unnamed_end_means_the_same_for_both_methods(galerkit):
    case = typed(ROD | TIME, "u_t + u_xxxx = (u_x + x*u)_x", "left: u = 0, u_x = 0", Initial="x^2*(3 - 2*x)")
    values = [galerkit.run(case, {"Equation/Method": method, "Output/Probes": 1})["probe1.u"]
              for method in ("galerkin", "collocation")]
    assert values[0] == pytest.approx(values[1], rel=1e-5)


def test_a_run_says_which_method_it_took_and_why(galerkit):
    said = galerkit("run", example("pde/blasius"), "--output", "out", folder=galerkit.folder / "out")
    said.says("Method: collocation, since", "f_xxx")
    assert "Method: collocation" in (said.folder / "report.html").read_text()
    assert "{f_x}_x - {f_xx} = 0" in galerkit("check", example("pde/blasius")).stdout


@pytest.mark.parametrize("case, words", [
    (typed(ROD | TIME, "u_t + u_xxx = 0", "left: u = 0, u_x = 0; right: u = 0"), "takes 1 on left and 2 on right"),
    (typed(ROD | TIME, "u_t = u_xxx", "all: u = 0; right: u_x = 0"), "takes 2 on left and 1 on right"),
    (typed(ROD | TIME, "u_t = u_xxxxx", "all: u = 0, u_x = 0"), "takes 2 on left and 3 on right"),
    (typed(ROD | TIME, "u_t = u_xx", "left: u = 0, u_x = 1"), "wrong end"),
    (typed(ROD | TIME, "u_t + v_xx = 0; v = u_x", "all: u = 0", Fields="u, v", Initial="0; free"), "too few"),
    (typed(ROD, "u_xxx = 1", "all: u = 0, u_x = 0"), "too many conditions: the problem is of order 3"),
    (typed(ROD, "u_xxx = 1", "left: u = 0, 2*u = 1; right: u = 0"), "same value"),
    (typed(ROD, "u_xxx = 1", "left: u_x = 0, u_xx = 0; right: u_x = 1"), "singular"),
    (typed(ROD, "u_xxx + v_xxx = u; u_xxx + v_xxx = 2*v", "all: u = 0, v = 0; left: u_x = 0, v_x = 1", Fields="u, v"),
     "cancel"),
    (typed(LINE | TIME, "u_t + (x - 0.5)*u_x = 0"), "one way at one end"),
    (typed(ROD | TIME, "u_t + u_xxxxxx = 0", "all: u = 0, u_x = 0, u_xx = 0"), "ill-posed"),
    (typed(LINE | RING | {"Time/Theta": 0.5}, "u_t = u_xxx"), "Time/Order"),
    (typed(LINE | TIME | {"Time/Order": 4}, "u_t = u_xx", "all: u = t"), "changes in time; take an odd one"),
    (typed(LINE | TIME | {"Time/Order": 4}, "u_t = u_xx", "all: u_n = -u"), "Initial does not meet"),
    (typed(LINE | TIME | {"Output/Integrals": "c on right = u_t"}, "u_t = u_xx"), "not known at a fixed time"),
    (typed(LINE | {"Mesh/Domain": "0, 1; 0, 1"}, "laplace(u) = u"), "on a line")])
def test_what_has_no_solution_is_refused(galerkit, case, words):
    galerkit.refuses(case, None, words)


@pytest.mark.parametrize("case, words", [
    (typed(LINE, "1e-5*u_xx = u_x", "left: u = 0; right: u = 1"), "wiggles"),
    (typed(LINE | {"Mesh/Degree": 2}, "u_xx + pi^2*u = 1", "all: u = 0"), "nearly singular"),
    (typed(LINE | TIME, "u_t = u_xx", "all: u = 1"), "Initial differs"),
    (typed(LINE, "(if(x < 0.3, 2, 1)*u_x)_x = 1", "all: u = 0"), "inside the cell from x = 0.25 to 0.3125"),
    (typed(LINE | TIME | {"Time/Order": 4, "Output/Integrals": "shear on left = u_xxx"}, "u_t + u_xxxx = 0",
           "all: u = 0, u_xx = 0"), "take an odd order")])
def test_a_doubtful_result_gets_a_warning(galerkit, case, words):
    galerkit.run(case).says(words)
