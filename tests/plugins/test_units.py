"""Units and origins must not change an answer. Each case is posed twice: as it is, and with x = X0 + L x', t = T t'
and u = U0 + U u' for seeded random scales."""
import random
import re

import meshio
import numpy as np
import pytest

from driver import OWN

XI, ETA, TAU = "((x - X0)/L)", "((y - X0)/L)", "(t/T)"
LINE = {"Mesh/Domain": "X0, X0 + L", "Mesh/Cells": 24, "Time/End": "0.05*T", "Time/Step": "0.005*T"}
PLANE = LINE | {"Mesh/Domain": "X0, X0 + L; X0, X0 + L", "Mesh/Cells": "30, 28"}
WELL = "(((u - U0)/U)^2 - 1)^2/4"
MIXTURE = {"Plugin": "cahn_hilliard", "Equation/Potential": WELL, "Equation/Kappa": "0.01*L^2/U^2",
           "Equation/Mobility": "0.1*L^2*U^2/T", "Equation/Initial": f"U0 + 0.4*U*cos(2*pi*{XI})"}
HEAT = {"Plugin": "heat", "Equation/Kappa": f"(1 + {XI})*L^2/T/10", "Equation/Source": f"U/T*sin({XI} + {TAU})",
        "Equation/Initial": f"U0 + U*{XI}^2", "Boundary/Dirichlet": f"left: U0 + U*sin(9*{TAU})"}
ADAPTIVE = {"Time/Tolerance": 1e-5, "Time/Max step": "T"}
RING = LINE | {"Mesh/Periodic": "x"}
BED = RING | {"Plugin": "fluidized_bed", "Time/End": "0.002*T", "Time/Step": "2e-4*T", "Equation/Beta": "-3/U/L^2",
              "Equation/Gamma": "1/U/L", "Equation/Delta": "0.04*L", "Equation/Epsilon": "1/L",
              "Equation/Initial": f"U*sin(2*pi*{XI})"}
SPECTRAL = {"Mesh/Domain": "X0, X0 + L", "Mesh/Degree": 80, "Time/End": "0.01*T", "Time/Step": "0.001*T"}
# What the equation itself ties to the unit of length.
FREE, NO_OFFSET = "", "U0 = 0"
CASES = {
    "heat": (LINE | HEAT, FREE),
    "heat with step control": (LINE | HEAT | ADAPTIVE, FREE),
    "heat from a jump": (LINE | HEAT | {"Equation/Initial": f"U0 + U*({XI} > 0.512)", "Mesh/Cells": 200}, FREE),
    "heat in the plane": (PLANE | HEAT | {"Mesh/Cells": 8}, FREE),
    "cahn_hilliard": (LINE | MIXTURE, FREE),
    "cahn_hilliard on a grid": (PLANE | MIXTURE, FREE),
    "cahn_hilliard by multigrid": (PLANE | MIXTURE | {"Mesh/Grading": "(s + s^2)/2"}, FREE),
    "discrete_gradient by multigrid": (PLANE | {
        "Plugin": "discrete_gradient", "Equation/Flow": "dissipative", "Equation/Order": 0,
        "Equation/Energy": f"{WELL} + (u_x^2 + u_y^2)*L^2/U^2", "Equation/Mobility": "U^2/T",
        "Equation/Initial": f"U0 + U*sin(pi*{XI})*cos(pi*{ETA})", "Boundary/Dirichlet": "left: U0"}, FREE),
    "kdv": (RING | {"Plugin": "kdv", "Time/End": "0.002*T", "Time/Step": "2e-4*T",
                    "Equation/Initial": f"30*U*sin(2*pi*{XI})"}, "T = L^3, U = L^-2, U0 = 0"),
    "nls": (RING | {"Plugin": "nls", "Equation/Gamma": "20/U^2/T",
                    "Equation/Initial": f"U*(1 + sin(2*pi*{XI})/2); U*cos(2*pi*{XI})"}, "T = L^2, U0 = 0"),
    "conservation_law": (RING | {"Plugin": "conservation_law", "Equation/Flux": "(u - U0)^2/2*L/T/U",
                                 "Equation/Regularization": "0.01*L",
                                 "Equation/Initial": f"U0 + U*(2 + sin(2*pi*{XI}))"}, FREE),
    "fluidized_bed": (BED, "T = L^3, U0 = 0"),
    "fluidized_bed by differences": (BED | {"Equation/Method": "finite_difference"}, "T = L^3, U0 = 0"),
    "forward_backward_heat": ({
        "Plugin": "forward_backward_heat", "Mesh/Domain": "X0 - L, X0 + L; 1e4*T, 1e4*T + 50*T", "Mesh/Cells": "8, 32",
        "Mesh/Adaptive cycles": 2, "Equation/Sigma": f"{XI}*T/L^2", "Equation/Source": f"U*(2 + {XI})/L^2"}, NO_OFFSET),
    "spectral_bvp": ({
        "Plugin": "spectral_bvp", "Mesh/Domain": "X0, X0 + L", "Mesh/Degree": 24, "Equation/Source": f"U*exp({XI})",
        "Equation/Coefficients": f"0; L*{XI}; -3*L^2; 0; L^4",
        "Boundary/Dirichlet": "left: U0; U/L; right: U0; 0"}, FREE),
    "spectral_kdv": (SPECTRAL | {"Plugin": "spectral_kdv", "Equation/Nonlinearity": "L/T/U",
                                 "Equation/Dispersion": "1e-4*L^3/T",
                                 "Equation/Initial": f"U*exp(-100*({XI} - 0.5)^2)"}, NO_OFFSET),
    "spectral_cahn_hilliard": (SPECTRAL | {"Plugin": "spectral_cahn_hilliard", "Equation/Epsilon": "0.3*L",
                                           "Equation/Gamma": "0.01*L^4/T",
                                           "Equation/Initial": f"sin(pi*{XI})^2"}, "U = 1, U0 = 0")}


def solution(galerkit, case, scales):
    """The first field in the plain units, and the run."""
    run = galerkit.run(case, {"Constants": ", ".join(f"{name} = {value!r}" for name, value in scales.items())})
    assert not run.stderr
    data = meshio.read(run.frames()[-1][1]).point_data
    return (data["phi" if "phi" in data else "u"] - scales["U0"]) / scales["U"], run


@pytest.mark.parametrize("name", CASES)
def test_other_units_and_origins_give_the_same_answer(galerkit, name):
    case, ties = CASES[name]
    plain, plain_run = solution(galerkit, case, {"L": 1, "T": 1, "U": 1, "X0": 0, "U0": 0})
    dice = random.Random(name)
    for exponent in (-9, 4):
        scales = {"L": 10**(exponent + dice.random()), "T": 10**dice.uniform(-9, 9), "U": 10**dice.uniform(-9, 9)}
        scales |= {"X0": dice.uniform(-50, 50) * scales["L"], "U0": dice.uniform(100, 300) * scales["U"]}
        for tied, value, power in re.findall(r"(\w+) = (?:(\d)|L\^(-?\d))", ties):
            scales[tied] = float(value) if value else scales["L"]**int(power)
        scaled, run = solution(galerkit, case, scales)
        assert scaled == pytest.approx(plain, abs=1e-8 * np.abs(plain).max()), scales
        assert run.results.get("steps") == plain_run.results.get("steps")
        if "multigrid" in name:
            assert abs(run["linear_iterations"] - plain_run["linear_iterations"]) <= 1


def noise(galerkit, domain, formula="rand()"):
    run = galerkit.run({"Plugin": "heat", "Mesh/Domain": domain, "Mesh/Cells": 2000 if ";" not in domain else 45,
                        "Time/End": 1, "Time/Step": 1, "Equation/Kappa": 0, "Equation/Initial": formula})
    return meshio.read(run.frames()[0][1]).point_data["u"]


@pytest.mark.parametrize("domain", ["0, 25e-9", "1e7, 1e7 + 1", "0, 1e50", "0, 1; 0, 1e-8"])
def test_noise_is_white_on_any_domain(galerkit, domain):
    u = noise(galerkit, domain)
    assert len(set(u)) == len(u) and u.var() == pytest.approx(1 / 12, rel=0.1)
    assert abs(np.corrcoef(u[1:], u[:-1])[0, 1]) < 0.1


def test_neighbouring_large_seeds_differ(galerkit):
    assert noise(galerkit, "0, 1", "rand_seed(20261220) - rand_seed(20261219)").var() == pytest.approx(1 / 6, rel=0.1)


def test_a_field_in_small_units_is_solved_as_well_as_a_large_one(galerkit):
    # u_t = 0 and w_t = -w^2/W, so the trapezoidal rule gives w/W = sqrt(2) - 1 after a step of 1.
    run = galerkit.run({"Plugin": "two_scales", "Mesh/Domain": "0, 1", "Mesh/Cells": 2, "Time/End": 1, "Time/Step": 1,
                        "Equation/Initial": "1e5; 1e-14"}, None, *OWN)
    assert run["max.w"] / 1e-14 == pytest.approx(2**0.5 - 1, rel=1e-13)
