"""The energy law at each order in time, for each kind of flow and energy."""
import math
import random

import numpy as np
import pytest

from driver import example, orders

RING = {"Plugin": "discrete_gradient", "Mesh/Domain": "0, 2*pi", "Mesh/Cells": 8, "Mesh/Degree": 3,
        "Mesh/Periodic": "x", "Time/End": 1, "Time/Step": 0.1, "Output/Interval": 1e9}
PLANE = {"Mesh/Domain": "0, 2*pi; 0, 2*pi", "Mesh/Cells": "5, 4", "Mesh/Degree": 2}
WAVY = "0.3 + 0.5*sin(x)"


def flow(name, energy, order=None, initial=WAVY, **keys):
    return RING | {"Equation/Flow": name, "Equation/Energy": energy, "Equation/Order": order,
                   "Equation/Initial": initial} | {f"Equation/{key.replace('_', ' ')}": keys[key] for key in keys}


def breach(run, case):
    return run["energy.rise" if case["Equation/Flow"] == "dissipative" else "energy.drift"]


# The gradients weigh little, so that no mode is stiff and the orders show at long steps.
KINDS = {
    "Allen-Cahn": flow("dissipative", "cosh(u) + u_x^2/100", 0, Mobility="1 + u^2"),
    "Cahn-Hilliard": flow("dissipative", "u^4/4 + u^2/2 + u_x^2/100", 1, Mobility="0.2 + u^2/5"),
    "s = 2": flow("dissipative", "u^4/4 + u^2/2", 2, Mobility=0.01),
    "KdV": flow("conservative", "u^3/6 - u_x^2/20", 1),
    "fifth order": flow("conservative", "exp(u)", 2, Mobility=0.05),
    "Schroedinger": flow("schroedinger", "log(1 + abs2_u)*3 - sqrt(1 + abs2_grad)/5", initial="1 + cos(x); sin(x)/2"),
    "two waves": flow("schroedinger_textbook", "(abs2_grad_a + abs2_grad_b)/9 + abs2_a*abs2_b", Fields="a, b",
                      initial="1 + cos(x); sin(x); cos(x); 0.5", Mobility="1; 0.5"),
    "wave": flow("wave", "u_x^2/4 - 3*cos(u)", initial="2*sin(x)", Initial_rate="cos(x)", Mobility=2),
    "two fields": flow("dissipative", "c^4/4 + c*e^2 + (c_x^2 + e_x^2)/100", "1; 0", "0.3 + sin(x)/4; cos(x)",
                       Fields="c, e", Mobility="0.3; 1"),
    "second derivatives": flow("dissipative", "sqrt(1 + u_xx^2)/100 + u^4", 0),
    "wetting": flow("dissipative", "u^4 + u_x^2/100", 0) | {"Mesh/Periodic": None, "Boundary/Energy": "left: sin(u)/9"},
    "moving trap": flow("schroedinger", "-abs2_grad/9 + cos(x - 3*t)*abs2_u", initial="1; sin(x)"),
    "damping": flow("conservative", "u^3/6", 1, Source="-2*u^3 + cos(3*t)"),
    "plane": flow("wave", "laplace(u)^2/50 + u^4", initial="sin(x)*cos(y)", Initial_rate=1) | PLANE}


@pytest.mark.parametrize("order", [2, 4, 6, 8])
@pytest.mark.parametrize("kind", KINDS)
def test_order_in_time(galerkit, kind, order):
    case = KINDS[kind] | {"Mesh/Cells": 4, "Mesh/Degree": 1 if kind == "plane" else 2, "Time/Order": order,
                          "Time/Damp ringing": "false", "Output/Probes": "1, 2" if kind == "plane" else "1; 4"}
    case["Time/End"] = end = 0.4 if kind in ("Cahn-Hilliard", "second derivatives", "wetting") else 1
    runs = [galerkit.run(case, {"Time/Step": end / (steps * (2 if order < 6 else 1))}) for steps in (5, 10, 20)]
    values = np.array([[value for name, value in run.results.items() if name.startswith("probe")] for run in runs])
    changes = abs(np.diff(values, axis=0)).max(axis=1)
    assert orders(changes) == pytest.approx(order, abs=0.6)
    if kind in ("moving trap", "damping"):
        runs[0].says("not hold")
    else:
        assert breach(runs[0], case) < 1e-13 and not runs[0].stderr


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("wetting", "damping")])
def test_the_equation_is_the_one_stated(galerkit, kind):
    parts = KINDS[kind]["Equation/Initial"].split(";")
    exact = "; ".join(f"({part})*(1 + t) + sin(t)*cos(x)/4" for part in parts)
    case = KINDS[kind] | {"Mesh/Cells": 6 if kind == "plane" else 16, "Mesh/Degree": 5, "Mesh/Periodic": "x",
                          "Time/Order": 4, "Time/End": 0.2, "Time/Step": 0.04, "Equation/Exact": exact,
                          "Equation/Source": "manufactured",
                          "Equation/Initial rate": f"{parts[0]} + cos(x)/4" if kind in ("wave", "plane") else None}
    errors = [value for name, value in galerkit.run(case).results.items() if name.startswith("error_l2")]
    assert errors and max(errors) < 5e-4


@pytest.mark.parametrize("seed", range(24))
def test_the_law_for_a_random_energy_under_large_steps(galerkit, seed):
    dice = random.Random(seed)
    name, order = ["dissipative", "conservative", "schroedinger", "wave"][seed % 4], [4, 6, 8][seed % 3]
    plane, is_complex = seed % 8 > 3 and name != "conservative", name == "schroedinger"
    u, g = ("abs2_u", "abs2_grad") if is_complex else ("u", "(u_x^2 + u_y^2)" if plane else "u_x^2")
    terms = [f"sin({dice.uniform(1, 3):.2f}*{u})/2", f"sqrt(1 + {g})", f"exp(-{u}^2)*(2 + cos(x))/2", f"{u}^4/9",
             f"abs({u} - 0.4)^2.5/3", f"log(2 + {u}^2)*{g}/5", f"if({u} > 0.5, ({u} - 0.5)^2, 0)"]
    energy = f"{'-' * is_complex}({g}/2 + " + " + ".join(dice.sample(terms, 3)) + ")"
    case = flow(name, energy, {"dissipative": seed // 4 % 3, "conservative": 1}.get(name),
                WAVY + "*cos(y)" * plane + "; cos(x)/2" * is_complex, Initial_rate=1 if name == "wave" else None)
    run = galerkit.run(case | (PLANE if plane else {}), {"Time/Order": order, "Time/Step": 0.25})
    assert breach(run, case) < 1e-13 and not run.stderr, case
    assert run["mass.drift"] < 1e-13 or not (is_complex or case["Equation/Order"])


@pytest.mark.parametrize("kind, order", [("KdV", 8), ("Schroedinger", 4), ("wave", 6), ("two waves", 6)])
def test_drifts_over_ten_thousand_steps(galerkit, kind, order):
    run = galerkit.run(KINDS[kind], {"Time/Order": order, "Time/End": 200, "Time/Step": 0.02, "Mesh/Cells": 5})
    conserved = [name for name in run.results if name.endswith(".drift") and (kind != "wave" or "energy" in name)]
    assert run["steps"] == 10000 and max(run[name] for name in conserved) < 1e-11


@pytest.mark.parametrize("order", [4, 6, 8])
def test_step_control_meets_its_tolerance_with_fewer_solves(galerkit, order):
    case = flow("wave", "u_x^2/2", initial="sin(x)", Initial_rate="-cos(x)", Exact="sin(x - t)") | {
        "Mesh/Degree": 10, "Time/End": 200, "Time/Order": order, "Time/Tolerance": 1e-9}
    controlled = galerkit.run(case)
    assert 1e-11 < controlled["error_max.u"] / controlled["steps"] < 2e-9
    fixed = galerkit.run(case, {"Time/Tolerance": None, "Time/Step": 200 / controlled["steps"]})
    assert controlled["iterations"] < 2 * fixed["iterations"]


@pytest.mark.parametrize("order", [4, 6, 8])
@pytest.mark.parametrize("start, wall", [("x < 0.5", 0), ("cos(99*pi*x)*(1 - x)", 0), (0, "t > 0.025")])
def test_a_jump_leaves_no_stiff_modes(galerkit, order, start, wall):
    case = flow("dissipative", "u_x^2/2", 0, start) | {
        "Mesh/Domain": "0, 1", "Mesh/Periodic": None, "Mesh/Cells": 100, "Time/End": 0.2, "Time/Step": 0.01,
        "Boundary/Dirichlet": f"right: {wall}", "Output/Probes": "0.5; 0.999"}
    run, damping = galerkit.run(case, {"Time/Order": order}), {"Plugin": "heat", "Time/Order": 5, "Time/Step": 0.001}
    heat = galerkit.run({key: value for key, value in case.items() if "Equation" not in key} | damping,
                        {"Equation/Initial": start, "Equation/Kappa": 1})
    for name in ("probe1.u", "probe2.u", "probe2.u_x"):
        assert run[name] == pytest.approx(heat[name], abs=0.01)


@pytest.mark.parametrize("order", [4, 6, 8])
@pytest.mark.parametrize("start, wall", [("rand()", 0), ("x < 0.5", 0), ("cos(49*pi*x)*(1 - x)", 0), (0, "t > 20.1")])
def test_step_control_leaves_no_stiff_modes(galerkit, order, start, wall):
    run = galerkit.run(flow("dissipative", "u_x^2/2", 0, start), {
        "Mesh/Domain": "0, 1", "Mesh/Periodic": None, "Mesh/Cells": 50, "Time/End": 60, "Time/Step": 0.5,
        "Time/Tolerance": 1e-3, "Time/Order": order, "Boundary/Dirichlet": f"right: {wall}"})
    assert run["max.u"] - run["min.u"] < 1e-3


def test_a_clamped_beam_vibrates_at_its_known_frequency(galerkit):
    k = 4.730040744862704
    mode = f"(cosh({k}*x) - cos({k}*x) - {(math.cosh(k) - math.cos(k)) / (math.sinh(k) - math.sin(k))}" \
           f"*(sinh({k}*x) - sin({k}*x)))"
    case = flow("wave", "u_xx^2/2", initial=mode, Initial_rate=0, Exact=f"{mode}*cos({k * k}*t)")
    run = galerkit.run(case, {"Mesh/Domain": "0, 1", "Mesh/Periodic": None, "Mesh/Degree": 6, "Time/Step": 0.02,
                              "Time/Order": 8, "Boundary/Dirichlet": "all: 0"})
    assert run["error_l2.u"] < 1e-6 and run["energy"] == pytest.approx(k ** 4 / 2, rel=1e-7)


def test_known_values_of_the_examples(galerkit):
    assert galerkit.run(example("kdv/damped"))["mass"] == pytest.approx(12 / math.e, rel=1e-6)
    assert galerkit.run(example("discrete_gradient/sine_gordon"))["error_l2.u"] < 1e-5


def test_wetting_in_cahn_hilliard(galerkit):
    # At rest, Kappa u_x^2/2 is the potential, and Kappa u_x is the slope of the wall's energy.
    case = {"Plugin": "cahn_hilliard", "Mesh/Domain": "0, 2", "Mesh/Cells": 60, "Mesh/Degree": 3, "Time/End": 100,
            "Time/Step": 1e-3, "Time/Tolerance": 1e-5, "Time/Order": 4, "Equation/Potential": "(u^2 - 1)^2/4",
            "Equation/Kappa": 0.01, "Equation/Initial": "tanh((1 - x)/0.14)", "Boundary/Energy": "left: 0.05*u",
            "Output/Probes": 0}
    run = galerkit.run(case)
    assert run["probe1.u"] == pytest.approx(math.sqrt(1 - 0.05 * math.sqrt(200)), abs=2e-3)
    assert run["energy.rise"] < 1e-13 and run["mass.drift"] < 1e-12


def test_the_textbook_sign_and_the_warning(galerkit):
    case = flow("schroedinger_textbook", "abs2_grad", initial="cos(x); sin(x)", Exact="cos(x - t); sin(x - t)")
    run = galerkit.run(case, {"Time/Order": 4})
    assert run["error_l2.u"] < 1e-3 and run["energy"] > 0 and not run.stderr
    galerkit.run(case, {"Equation/Flow": "schroedinger"}).says("backward in time", "schroedinger_textbook")
    galerkit.run(case, {"Equation/Energy": "-abs2_grad"}).says("backward in time")


def test_two_ranks_agree_with_one(galerkit):
    case = KINDS["plane"] | {"Time/Order": 4, "Time/End": 0.3, "Boundary/Energy": "top: cos(u)", "Mesh/Cells": 8}
    one, two = (galerkit.run(case, ranks=ranks) for ranks in (1, 2))
    assert two["max.u"] == pytest.approx(one["max.u"], rel=1e-11) and two["energy.drift"] < 1e-13


@pytest.mark.parametrize("kind, change, words", [
    ("KdV", {"Time/Order": 3}, "2, 4, 6 or 8"), ("wave", {"Equation/Initial rate": None}, "u_t at the start"),
    ("KdV", {"Equation/Initial rate": 0}, "Flow = conservative"), ("wave", {"Equation/Mobility": -1}, "positive"),
    ("plane", {"Equation/Energy": "u_xx^2"}, "only as laplace(u)"), ("KdV", {"Equation/Energy": "u_t^2"}, "u_t has no"),
    ("two fields", {"Equation/Order": "1; 0; 1"}, "each of c, e"), ("KdV", {"Equation/Source": "u_xx"}, "u_xx has no"),
    ("two waves", {"Equation/Energy": "abs2_grad"}, "abs2_grad_a"),
    ("wetting", {"Boundary/Energy": "u"}, "expected the sides first"),
    ("wetting", {"Boundary/Energy": "left: u_x"}, "u_x has no"), ("wetting", {"Boundary/Energy": "lft: u"}, "lft"),
    ("two waves", {"Equation/Initial": "1; 2; 3"}, "for each field")])
def test_refusals(galerkit, kind, change, words):
    galerkit.refuses(KINDS[kind], change, words)
