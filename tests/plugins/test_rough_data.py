"""Jumps, narrow peaks, and solutions that reach the edge of a formula's range."""
import math

import numpy as np
import pytest

from driver import orders

ROD = {"Plugin": "heat", "Mesh/Domain": "0, 1", "Mesh/Cells": 200, "Time/End": 1, "Time/Step": 0.05,
       "Output/Interval": 9, "Equation/Initial": 0}
PLATE = {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 20}
MIXTURE = ROD | {"Plugin": "cahn_hilliard", "Equation/Potential": "(u^2 - 1)^2/4", "Equation/Kappa": 0.01}
LOGARITHMIC = MIXTURE | {"Equation/Potential": "u*log(u) + (1 - u)*log(1 - u) + 3*u*(1 - u)", "Equation/Kappa": 1e-3,
                         "Equation/Initial": "x < 0.5 ? 0.05 : 0.95"}


def cosine_series(jump_at, x, t):
    """The insulated rod that starts at 1 left of the jump and at 0 right of it."""
    k = math.pi * np.arange(1, 200)
    return jump_at + (2 * np.sin(k * jump_at) / k * np.cos(k * x) * np.exp(-k * k * t)).sum()


def test_a_jump_is_damped_and_keeps_order_2(galerkit):
    case = ROD | {"Mesh/Cells": 2000, "Time/End": 0.2, "Equation/Initial": "300 + 100*(x < 0.5001)",
                  "Output/Probes": "0.1; 0.4995"}
    runs = [galerkit.run(case, {"Time/Step": step}) for step in (0.01, 0.005)]
    errors = [abs(run["probe1.u"] - 300 - 100 * cosine_series(0.50025, 0.1, 0.2)) for run in runs]
    assert orders(errors) == pytest.approx(2, abs=0.15) and not runs[0].stderr
    assert runs[0]["probe2.u"] == pytest.approx(300 + 100 * cosine_series(0.50025, 0.4995, 0.2), abs=1e-3)
    assert runs[0]["steps"] == 20 and runs[0]["mass.drift"] < 1e-12
    assert galerkit.run(case, {"Time/Step": 0.01, "Time/Damp ringing": "false"})["max.u"] > 390


@pytest.mark.parametrize("change, flat", [
    ({"Equation/Initial": 1, "Boundary/Dirichlet": "all: 0"}, 0),
    (PLATE | {"Equation/Initial": 1, "Boundary/Dirichlet": "all: 0"}, 0),
    ({"Equation/Initial": "abs(x - 0.5)", "Time/End": 3}, 0.25),
    ({"Equation/Initial": "100*cos(pi*x) + (x < 0.501)", "Time/End": 3}, 0.5025)])
def test_other_rough_starts_end_flat(galerkit, change, flat):
    run = galerkit.run(ROD, change)
    assert (run["min.u"], run["max.u"]) == pytest.approx((flat, flat), abs=1e-4)


def test_a_small_jump_does_not_ring_on_a_large_steady_slope(galerkit):
    run = galerkit.run(ROD, {"Equation/Initial": "100*x + (abs(x - 0.5) < 0.2)", "Equation/Exact": "100*x",
                             "Boundary/Dirichlet": "all: exact", "Time/End": 2})
    assert run["error_max.u"] < 1e-5


def test_a_cahn_hilliard_jump_relaxes_to_one_interface_under_the_law(galerkit):
    run = galerkit.run(MIXTURE, {"Mesh/Domain": "-1, 1", "Mesh/Cells": 400, "Time/Step": 0.01,
                                 "Equation/Initial": "x < 0 ? -1 : 1"})
    assert run["energy"] == pytest.approx(2 * math.sqrt(2) / 3 * 0.1, rel=1e-3)
    assert run["energy.rise"] < 1e-13 and run["mass.drift"] < 1e-12


@pytest.mark.parametrize("change", [{"Time/Step": 1e-5, "Time/Tolerance": 1e-4}, {"Time/Step": 1e-3}])
def test_a_logarithmic_potential_relaxes_from_a_jump_to_its_wells(galerkit, change):
    run = galerkit.run(LOGARITHMIC, change)
    for u in (run["min.u"], run["max.u"]):
        assert math.log(u / (1 - u)) == pytest.approx(3 * (2 * u - 1), abs=1e-3) and abs(u - 0.5) > 0.4
    assert run["energy.rise"] < 1e-12


def test_a_mobility_below_0_counts_as_0(galerkit):
    case = MIXTURE | {"Mesh/Cells": 50, "Time/Step": 1e-3, "Time/End": 0.05, "Equation/Initial": "1.02*cos(pi*x)"}
    for order in (0, 1):
        flow = case | {"Plugin": "discrete_gradient", "Equation/Potential": None, "Equation/Kappa": None,
                       "Equation/Flow": "dissipative", "Equation/Order": order,
                       "Equation/Energy": "(u^2 - 1)^2/4 + 0.005*u_x^2"}
        dips = galerkit.run(flow, {"Equation/Mobility": "1 - u^2"}).says("Equation/Mobility falls below 0")
        clamped = galerkit.run(flow, {"Equation/Mobility": "max(1 - u^2, 1e-14)"})
        assert dips["energy"] == pytest.approx(clamped["energy"], rel=1e-3) and dips["energy.rise"] < 1e-12
        assert dips["energy"] < 0.99 * dips.history("energy")[0] and not clamped.stderr


@pytest.mark.parametrize("case, words", [
    (LOGARITHMIC | {"Time/Step": 1e-8}, ["Equation/Potential is not finite at x = 0.", "where u = ", "takes log of -"]),
    (ROD | {"Equation/Source": "sqrt(0.52 - t)"}, ["Equation/Source", "t = 0.55", "sqrt of -0.03"]),
    (ROD | {"Plugin": "conservation_law", "Mesh/Periodic": "x", "Equation/Flux": "u^1.5",
            "Equation/Initial": "x < 0.5 ? 1 : 0.01"}, ["Equation/Flux", "where u = -", "to the power 1.5"])])
def test_leaving_a_formulas_range_names_the_key_the_value_and_the_place(galerkit, case, words):
    assert "blow" not in galerkit.run(case, code=1).says(*words).stderr


@pytest.mark.parametrize("change, key, place", [
    ({"Equation/Source": "exp(-((x - 0.5)/5e-4)^2)/5e-4"}, "Source", "x = 0.5 "),
    ({"Equation/Source": "exp(-((x - 0.5)/5e-4)^2)/5e-4", "Mesh/Cells": 51}, "Source", "x = 0.5 "),
    ({"Equation/Source": "sin(x) + 1e9*(abs(x - 0.3123) < 1e-9)"}, "Source", "x = 0.3123 "),
    ({"Equation/Source": "2*exp(-99*x^2) + sech((x - 0.811)/1e-5)"}, "Source", "x = 0.811"),
    ({"Equation/Source": "exp(-((t - 0.512)/1e-4)^2)"}, "Source", "t = 0.512"),
    ({"Equation/Kappa": "abs(x - 0.707) < 1e-4 ? 1e-6 : 1"}, "Kappa", "x = 0.70"),
    ({"Equation/Initial": "sin(100*pi*x)"}, "Initial", "x = "),
    (PLATE | {"Equation/Source": "exp(-((x - 0.31)^2 + (y - 0.77)^2)/1e-10)"}, "Source", "x = 0.3"),
    (PLATE | {"Equation/Source": "exp(-(x + y - 0.9)^2/1e-8)"}, "Source", "x = "),
    (PLATE | {"Boundary/Dirichlet": "left: exp(-(y - 0.512)^2/1e-8)"}, "Dirichlet", "y = 0.51")])
def test_data_that_the_mesh_cannot_see_get_a_warning(galerkit, change, key, place):
    galerkit("check", galerkit.file(ROD | {"Mesh/Cells": 50} | change)).says("warning", f"/{key} has a", place)


@pytest.mark.parametrize("change", [
    {"Equation/Source": "x < 0.313"}, {"Equation/Initial": "abs(x - 0.4) < 0.03"}, {"Equation/Source": "t > 0.33"},
    {"Equation/Source": "x^-0.5"}, {"Equation/Initial": "tanh((x - 0.31)/1e-6)"}, {"Equation/Initial": "rand()"},
    {"Equation/Source": "exp(-((x - 0.5)/0.02)^2)"}, {"Equation/Kappa": "sin(x)^2 + cos(x)^2"},
    {"Equation/Initial": "x - 0.3*floor(x/0.3)"}, {"Mesh/Cells": 2, "Equation/Initial": "sin(pi*x)"},
    PLATE | {"Equation/Initial": "(x - 0.43)^2 + (y - 0.52)^2 < 0.18^2"},
    PLATE | {"Equation/Source": "abs(x - 0.5) + abs(y - 0.5) < 0.26"}])
def test_jumps_and_resolved_data_get_none(galerkit, change):
    assert not galerkit("check", galerkit.file(ROD | {"Mesh/Cells": 50} | change)).stderr


@pytest.mark.parametrize("exact, initial, source, bound", [
    ("erfc(x/(2*sqrt(t)))", "x == 0", None, 2e-4), ("(1 + x^2)*(1 - exp(-t))/t", "1 + x^2", "manufactured", 1e-5)])
def test_an_exact_solution_may_be_0_over_0_at_the_start(galerkit, exact, initial, source, bound):
    run = galerkit.run(ROD, {"Equation/Exact": exact, "Equation/Initial": initial, "Equation/Source": source,
                             "Boundary/Dirichlet": "all: exact", "Time/Step": 0.005, "Time/End": 0.2})
    assert run["error_max.u"] < bound


def test_a_source_without_a_limit_at_the_start_is_refused(galerkit):
    galerkit.refuses(ROD, {"Equation/Source": "1/sqrt(t)"}, "Equation/Source", "not finite", "t = 0")
