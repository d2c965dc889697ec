"""Formulas that do not mean what they seem to, and those that are only nearly out of reach."""
import cmath
import math

import pytest

ROD = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Cells": 10, "Time/End": 0.01, "Time/Step": 0.01,
       "Equation/Equations": "u_t = 0", "Equation/Initial": 1, "Output/Probes": 0}
HEAT = ROD | {"Plugin": "heat", "Equation/Equations": None}
ENERGY = HEAT | {"Plugin": "discrete_gradient", "Equation/Flow": "dissipative", "Equation/Order": 0,
                 "Equation/Energy": "u_x^2"}


def check(galerkit, case):
    return galerkit("check", galerkit.file(case))


@pytest.mark.parametrize("power", [10, 30])
def test_a_high_power_is_not_zero(galerkit, power):
    run = galerkit.run(ROD, {"Equation/Equations": f"u_t = i*(x/1.5 - 1)^{power}*u", "Mesh/Degree": 10})
    assert run["probe1.u_imag"] == pytest.approx(cmath.exp(0.01j).imag, rel=1e-6)


@pytest.mark.parametrize("case, key, text, function", [
    (ROD, "Equation/Equations", "u_t = u - avg(u^2)", "avg"), (ROD, "Output/Integrals", "m = MAX(u_x)", "max"),
    (ROD, "Boundary/Conditions", "left: u = sum(u_n)", "sum"), (HEAT, "Equation/Kappa", "1 + min(u)", "min"),
    (ENERGY, "Equation/Energy", "(u - avg(u))^2", "avg")])
def test_a_field_cannot_be_compared_with_nothing(galerkit, case, key, text, function):
    galerkit.refuses(case, {key: text}, key, function + "(a, b)")


@pytest.mark.parametrize("change, words", [
    ({"Equation/Initial": "sin(x) - avg(sin(x))"}, "avg(sin(x))"), ({"Output/Integrals": "m = int(u)"}, "no integral"),
    ({"Equation/Equations": "u_t = u_xx + rand()"}, "frozen"), ({"Equation/Source": "rand()"}, "frozen"),
    ({"Equation/Definitions": "n = rand()", "Equation/Equations": "u_t = n*u"}, "frozen"),
    ({"Boundary/Conditions": "left: u_n = rand()", "Equation/Equations": "u_t = u_xx"}, "frozen")])
def test_a_formula_that_seems_to_mean_more_gets_a_warning(galerkit, change, words):
    check(galerkit, ROD | change).says(words)


@pytest.mark.parametrize("case", [
    ROD | {"Equation/Initial": "rand() + int(3*x) + max(2)"},
    ROD | {"Equation/Equations": "u_t = rand_seed(1) + rint(u)"},
    ROD | {"Equation/Equations": "u_t = max(u, 0) + avg(u, x)"}, HEAT | {"Equation/Kappa": "1 + rand()"},
    ROD | {"Equation/Equations": "u_xx = u + rand()", "Time/End": None, "Time/Step": None}])
def test_a_formula_that_means_what_it_says_gets_none(galerkit, case):
    assert not check(galerkit, case).stderr


@pytest.mark.parametrize("formula, limit", [
    ("sin(pi*x)/x", math.pi), ("(1 - cos(x))/x^2", 1 / 2), ("(x - sin(x))/x^3", 1 / 6), ("x/(exp(x) - 1)", 1),
    ("1 + x*log(x)", 1), ("1 + exp(-1/x)/x", 1), ("abs(x)/x", 1)])
def test_a_formula_takes_its_limit_at_a_node(galerkit, formula, limit):
    run = galerkit.run(ROD, {"Equation/Initial": formula, "Equation/Exact": formula})
    assert run["probe1.u"] == pytest.approx(limit, rel=1e-9) and run["error_max.u"] < 1e-14


@pytest.mark.parametrize("domain, formula, place, limit", [
    ("-1, 1", "sin(11*pi*x)/sin(pi*x)", 1, 11), ("0, 1", "sin(pi*x)/(1 - x)", 1, math.pi),
    ("-0.3, 0.7", "(exp(x) - 1)/x", 0, 1), ("-0.3, 0.7", "x/(exp(x) - 1)", 0, 1),
    ("0, pi", "sin(x)/(x*(pi - x))", "pi", 1 / math.pi), ("0, 1", "if(x == 0, 5, sin(x)/x)", 0, 5)])
def test_a_limit_is_taken_where_round_off_hides_the_zeros(galerkit, domain, formula, place, limit):
    run = galerkit.run(ROD, {"Mesh/Domain": domain, "Equation/Initial": formula, "Output/Probes": place})
    assert run["probe1.u"] == pytest.approx(limit, rel=1e-9)


@pytest.mark.parametrize("case", [
    ENERGY | {"Time/End": 1e-12}, HEAT | {"Mesh/Domain": "-1, 1; -1, 1", "Output/Probes": "0, 0", "Equation/Kappa": 0},
    HEAT | {"Plugin": "fluidized_bed", "Mesh/Domain": "-pi, pi", "Time/End": 1e-12, "Equation/Beta": 0,
            "Equation/Gamma": 0, "Equation/Delta": 0.1, "Equation/Epsilon": 0},
    HEAT | {"Plugin": "spectral_kdv", "Mesh/Domain": "-pi, pi", "Mesh/Cells": None, "Mesh/Degree": 32,
            "Time/End": 1e-12}])
def test_every_kind_of_plugin_takes_the_limit(galerkit, case):
    assert galerkit.run(case, {"Equation/Initial": "(sin(x)/x)^2"})["probe1.u"] == pytest.approx(1, abs=1e-8)


@pytest.mark.parametrize("formula", ["x/x^2", "x/abs(x)", "sin(1/x)", "x*y/(x^2 + y^2)", "sqrt(x - 1e-3)", "1/x"])
def test_a_formula_without_a_limit_is_refused(galerkit, formula):
    change = {"Mesh/Domain": "-1, 1; -1, 1", "Output/Probes": None, "Equation/Initial": formula}
    galerkit.refuses(ROD, change, "Equation/Initial", "not finite")


@pytest.mark.parametrize("change", [
    {"Equation/Equations": "u_x = 1e-9*u_xx", "Boundary/Conditions": "all: u = 1", "Equation/Initial": None,
     "Time/End": None, "Time/Step": None},
    {"Equation/Fields": "h, u", "Equation/Equations": "h_t + dx(h*u) = 0; u_t + u*u_x + h_x = 0", "Time/End": 1,
     "Equation/Initial": "1; 0", "Mesh/Periodic": "x", "Mesh/Degree": 2}])
def test_a_constant_solution_does_not_wiggle(galerkit, change):
    run = galerkit.run(ROD | {"Mesh/Cells": 50} | change)
    assert run["max.u"] - run["min.u"] < 1e-6 and not run.stderr


def test_a_long_chain_of_definitions(galerkit):
    chain = "; ".join(["a0 = u"] + [f"a{k} = a{k - 1} + cos(x)/1000" for k in range(1, 1001)])
    run = galerkit.run(ROD, {"Equation/Definitions": chain, "Equation/Equations": "u_t = a1000 - u", "Mesh/Degree": 5})
    assert run["probe1.u"] == pytest.approx(1.01, abs=1e-9)


def test_a_narrow_peak_in_a_definition_is_found_where_it_is_used(galerkit):
    change = {"Equation/Definitions": "k = 1 + exp(-1e6*(x - 0.33)^2)", "Equation/Equations": "u_t = dx(k*u_x)"}
    check(galerkit, ROD | change).says("Equation/Equations has a peak", "x = 0.33")
