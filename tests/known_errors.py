"""Problems with known answers, on coarse meshes, to hold the error estimates against."""
import tempfile
from pathlib import Path

import numpy as np
from numpy import cos, exp, pi, sin

from driver import Galerkit
from typed import typed

LINE = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Cells": 8, "Mesh/Degree": 2, "Output/Probes": 0.3}
SQUARE = LINE | {"Mesh/Domain": "0, 1; 0, 1", "Output/Probes": "0.5, 0.5"}
DISK = {"Plugin": "pde", "Mesh/Shape": "disk(0, 0, 1)", "Mesh/Size": 0.3, "Mesh/Degree": 2}
L_SHAPE = DISK | {"Mesh/Shape": "rectangle(-1, 1, -1, 1) - rectangle(0, 1, -1, 0)"}
STEPS = {"Time/End": 0.1, "Time/Step": 0.01}
MODES = {"Solve for": "eigenvalues", "Eigenvalues/Name": "lambda", "Eigenvalues/Count": 1}
HEAT = LINE | STEPS | {"Plugin": "heat", "Boundary/Dirichlet": "all: 0"}
K, ODD = np.arange(1, 200), np.arange(1, 200, 2)
CORNER = "(x^2 + y^2)^(1/3)*sin(2/3*(atan2(-x - y, y - x) + 3*pi/4))"

SMOOTH = {
    "Bratu": (typed(LINE, "u_xx + exp(u) = 0", "all: u = 0") | {"Output/Probes": 0.5},
              {"probe1.u": 0.1405392144004717, "max.u": 0.1405392144004717}),
    "a peak between nodes": (typed(LINE, "-u_xx = 16*sin(4*x)", "all: u = sin(4*x)"),
                             {"max.u": 1, "probe1.u": sin(1.2), "probe1.u_x": 4 * cos(1.2)}),
    "a layer": (typed(LINE, "u_x = 0.05*u_xx", "left: u = 0; right: u = 1") | {"Output/Probes": 0.93},
                {"probe1.u": np.expm1(18.6) / np.expm1(20), "probe1.u_x": 20 * exp(18.6) / np.expm1(20)}),
    "backward Euler": (HEAT | {"Time/Theta": 1, "Equation/Initial": "sin(pi*x)"},
                       {"probe1.u": exp(-pi**2 / 10) * sin(0.3 * pi), "mass": 2 / pi * exp(-pi**2 / 10)}),
    "step control": (typed(LINE | STEPS, "u_t = u_xx - 30*t*u", "all: u = 0", Initial="sin(pi*x)")
                     | {"Time/Tolerance": 1e-2, "Time/Max step": 0.05}, {"max.u": exp(-pi**2 / 10 - 0.15)}),
    "an event": (typed(LINE, "u_t = u_xx + u^2", Initial="1") | {"Time/End": 1, "Time/Step": 0.05,
                                                                 "Time/Stop when": "max.u > 4"}, {"time": 0.75}),
    "a scalar": (typed(LINE, "u_xx + c*exp(x) = 0; at(u, 0.3) = 1", "all: u = 0", Scalars="c = 1"),
                 {"c": 1 / (1 + 0.3 * np.expm1(1) - exp(0.3))}),
    "collocation": (typed(LINE, "u_xxx = -27*cos(3*x)", "all: u = sin(3*x); right: u_x = 3*cos(3)",
                          Method="collocation"), {"probe1.u": sin(0.9), "probe1.u_x": 3 * cos(0.9)}),
    "a fold": (typed(LINE, "u_xx + a*exp(u) = 0", "all: u = 0") | {
        "Constants": "a = 3", "Solve for": "branch", "Branch/Parameter": "a", "Branch/Range": "2.9, 4"},
        {"fold1.a": 3.513830719125162}),
    "stability": (typed(LINE, "u_t = u_xx + 12*u - u^3", "all: u = 0", Initial="0") | {"Solve for": "eigenvalues"},
                  {"eigenvalue1.real": 12 - pi**2, "eigenvalue3.real": 12 - 9 * pi**2}),
    "a drum": (typed(DISK, "-laplace(u) = lambda*u", "all: u = 0") | MODES, {"eigenvalue1.real": 5.783185962946785}),
    "torsion": (typed(SQUARE, "-laplace(u) = 1", "all: u = 0") | {"Output/Integrals": "total = u"},
                {"probe1.u": 0.0736713532815, "total": 0.0351442537388}),
    "Fourier": (typed(LINE, "u_t + u*u_x = u_xx", Initial="2*sin(x)/(2 + cos(x))", Method="fourier") | {
        "Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Time/End": 0.5, "Time/Step": 0.1},
        {"probe1.u": 2 * exp(-0.5) * sin(0.3) / (2 + exp(-0.5) * cos(0.3))}),
    "space-time": (typed(LINE, "u_t = u_xx", "all: u = 0", Initial="sin(pi*x)", Method="space_time") | {
        "Time/End": 0.2, "Time/Step": 0.05, "Output/Probes": "0.3, 0.17", "Mesh/Grade corners": "false"},
        {"probe1.u": exp(-0.17 * pi**2) * sin(0.3 * pi)}),
    "a soliton": (LINE | {"Plugin": "kdv", "Mesh/Domain": "-30, 30", "Mesh/Cells": 64, "Time/End": 1, "Time/Step": 0.1,
                          "Equation/Initial": "3*sech(x/2)^2"}, {"probe1.u": 3 / np.cosh(0.65)**2, "max.u": 3}),
    "a complex field": (LINE | {"Plugin": "nls", "Mesh/Domain": "-20, 20", "Mesh/Cells": 64, "Time/End": 1,
                                "Time/Step": 0.1, "Equation/Gamma": 2, "Equation/Initial": "sech(x); 0"},
                        {"probe1.u_real": cos(1) / np.cosh(0.3), "mass": 2}),
    "Legendre": ({"Plugin": "spectral_bvp", "Mesh/Domain": "0, 1", "Mesh/Degree": 9, "Output/Probes": 0.3,
                  "Equation/Coefficients": "0; 0; 1", "Equation/Source": "-25*sin(5*x)",
                  "Boundary/Dirichlet": "all: sin(5*x)"}, {"probe1.u": sin(1.5), "max.u": 1}),
    "plain deal.II": (LINE | STEPS | {"Plugin": "upwind_advection", "Mesh/Periodic": "x", "Equation/Velocity": 1,
                                      "Equation/Initial": "sin(2*pi*x)"}, {"probe1.u": sin(0.4 * pi)}),
}

ROUGH = {
    "cold walls": (HEAT | {"Equation/Initial": 1},
                   {"probe1.u": sum(4 / pi / ODD * sin(0.3 * pi * ODD) * exp(-ODD**2 * pi**2 / 10))}),
    "a jump within a cell": (typed(LINE | STEPS, "u_t = u_xx", Initial="if(x < 0.37, 1, 0)"), {
        "probe1.u": 0.37 + sum(2 * sin(0.37 * pi * K) / pi / K * cos(0.3 * pi * K) * exp(-K**2 * pi**2 / 10))}),
    "two materials": (typed(LINE, "(if(x < 0.41, 1, 10)*u_x)_x = 0", "left: u = 0; right: u = 1"),
                      {"probe1.u": 0.3 / 0.469, "probe1.u_x": 1 / 0.469}),
    "an infinite source": (typed(LINE, "-u_xx = 1/sqrt(x)", "all: u = 0") | {"Output/Probes": 0.02},
                           {"probe1.u": 4 / 3 * (0.02 - 0.02**1.5), "max.u": 16 / 81}),
    "a plucked string": (typed(LINE, "u_tt = u_xx", "all: u = 0", Initial="0.5 - abs(x - 0.5)", Initial_rate="0") | {
        "Mesh/Cells": 32, "Time/End": 0.3, "Time/Step": 0.01, "Output/Probes": "0.5; 0.2"},
        {"probe1.u": 0.2, "probe2.u": 0.2}),
    "a rarefaction": (typed(LINE, "u_t + (u^2/2)_x = 0", "left: u = 0.2", Initial="if(x < 0.25, 0.2, 1)",
                            Stabilization="shocks") | {"Mesh/Cells": 32, "Time/End": 0.5, "Time/Step": 0.01,
                                                       "Output/Probes": 0.55}, {"probe1.u": 0.6}),
    "a re-entrant corner": (typed(L_SHAPE, "laplace(u) = 0", "all: u = " + CORNER) | {
        "Output/Probes": "-0.5, 0.5; -0.02, 0.02"}, {"probe1.u": 0.5**(1 / 3), "probe2.u": 0.0008**(1 / 3)}),
    "the L-shaped drum": (typed(L_SHAPE, "-laplace(u) = lambda*u", "all: u = 0") | MODES,
                          {"eigenvalue1.real": 9.6397238440219}),
    "the tip of a crack": (typed(SQUARE, "laplace(u) = 0", "all: u = sqrt((sqrt(x^2 + y^2) - x)/2)") | {
        "Mesh/Domain": "-1, 1; 0, 1", "Output/Probes": "0, 0.5; 0, 0.01"},
        {"probe1.u": 0.5, "probe2.u": 0.005**0.5}),
    "a hot lid": (typed(SQUARE, "laplace(u) = 0", "all: u = 0; top: u = 1") | {"Output/Probes": "0.3, 0.9"},
                  {"probe1.u": sum(4 / pi / ODD * sin(0.3 * pi * ODD) * np.sinh(0.9 * pi * ODD) / np.sinh(pi * ODD))}),
    "a point source": (typed(DISK, "-laplace(u) = delta(x, y)", "all: u = 0") | {
        "Output/Probes": "0.2, 0.1", "Output/Integrals": "total = u"},
        {"probe1.u": -np.log(0.05) / 4 / pi, "total": 0.25}),
    "a clamped plate": (typed(SQUARE, "laplace(laplace(u)) = 1", "all: u = 0, u_n = 0"), {"probe1.u": 0.0012653190875}),
}


# Each jump is nearer to a vertex, or to the end of a step, than any quadrature point of the finer runs.
WALL = typed(LINE, "(if(x < 0.376, 1, 10)*u_x)_x = 0", "left: u = 0; right: u = 1")
BESIDE_A_VERTEX = {
    "a coefficient": (WALL, {"probe1.u": 0.3 / 0.4384}),
    "on a graded mesh": (WALL | {"Mesh/Grading": "s^2", "Equation/Equations": "(if(x < 0.251, 1, 10)*u_x)_x = 0",
                                 "Output/Probes": 0.2}, {"probe1.u": 0.2 / 0.3259}),
    "along y": (typed(SQUARE, "div(if(y < 0.376, 1, 10)*grad(u)) = 0", "bottom: u = 0; top: u = 1") | {
        "Output/Probes": "0.5, 0.3"}, {"probe1.u": 0.3 / 0.4384}),
    "a narrow patch": (typed(LINE, "-u_xx = if(abs(x - 0.6) < 1e-6, 1e6, 0)", "all: u = 0"), {"probe1.u": 0.24}),
    "by collocation": (typed(LINE, "-u_xx = if(x < 0.501, 0, 2)", "left: u = 0; right: u_x = 0", Method="collocation"),
                       {"probe1.u": 0.3 * 0.998}),
    "in time": (typed(LINE, "u_t = u_xx + if(t < 103.01, 1, 0)", Initial="0") | {
        "Time/Start": 100, "Time/End": 110, "Time/Step": 0.2}, {"probe1.u": 3.01}),
}


def ratios(galerkit, problem, changes=None):
    """Each estimate over its error, but for errors that the known values cannot tell."""
    case, known = problem
    run = galerkit.run(case | {"Output/Error estimate": "true"} | (changes or {}))
    errors = {name: abs(run[name] - value) for name, value in known.items()}
    return {name: run["estimate." + name] / error for name, error in errors.items() if error > 1e-10 * abs(known[name])}


def print_statistics():
    with tempfile.TemporaryDirectory() as folder:
        galerkit = Galerkit(Path(folder))
        for title, problems in (("smooth", SMOOTH), ("rough", ROUGH)):
            found = {}
            for name, problem in problems.items():
                for degree in (-1, 0, 1):
                    for halvings in (0, 1) if "Legendre" not in name else (None,):
                        changes = {"Mesh/Degree": problem[0]["Mesh/Degree"] + degree, "Mesh/Refinements": halvings}
                        for result, ratio in ratios(galerkit, problem, changes).items():
                            found[name, result, *changes.values()] = ratio
            print(f"{len(problems)} {title} problems, {len(found)} results: the estimate over the error has the least, "
                  f"median and 90th percentile {np.percentile(list(found.values()), [0, 50, 90]).round(2)}")
            for key, ratio in found.items():
                if ratio < 1:
                    print(f"  short: {key}: {ratio:.2f}")
