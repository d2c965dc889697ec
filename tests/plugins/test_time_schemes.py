"""What the time schemes owe to constraints, rates and the ends of the data."""
import math

import numpy as np
import pytest

ROD = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Cells": 4, "Time/End": 1, "Time/Step": 0.1}
PLUG = ROD | {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 2, "Mesh/Degree": "2; 2; 1", "Time/Step": 0.02,
              "Equation/Fields": "u, v, p", "Equation/Initial": "0; 0; free", "Output/Integrals": "inlet on left = p",
              "Equation/Equations": "u_t + p_x = laplace(u); v_t + p_y = laplace(v); u_x + v_y = 0"}


def plug_flow(speed):
    """The pressure at the inlet is the acceleration."""
    return PLUG | {"Boundary/Conditions": f"left: u = {speed}, v = 0; top, bottom: v = 0; right: p = 0"}


@pytest.mark.parametrize("kink", [0.1, 0.108, 0.112, 0.115])
@pytest.mark.parametrize("scheme", [{"Time/Theta": 0.5}, {"Time/Theta": 0.55},
                                    {"Time/Theta": 0.5, "Time/Tolerance": 1e-4}])
def test_a_pressure_does_not_alternate_after_a_kink(galerkit, kink, scheme):
    run = galerkit.run(plug_flow(f"10*min(t, {kink})") | scheme)
    times = run.history("time")
    expected = np.where(times < kink + 1e-9, 10, 0)
    assert run.history("inlet") == pytest.approx(expected, abs=1e-4)


def test_a_mended_pressure_resumes_to_the_last_digit(galerkit):
    case = plug_flow("sin(3*min(t, 0.13)) + t^3") | {"Time/Theta": 0.5, "Time/End": 0.4}
    first = galerkit.run(case, {"Time/End": 0.12})
    assert galerkit.run(case, None, "--resume", output=first.folder)["inlet"] == galerkit.run(case)["inlet"]


@pytest.mark.parametrize("order", [3, 4])
@pytest.mark.parametrize("speed, start, acceleration", [("t - t^2", 0, -1), ("t^2", 0, 2), ("cos(t)", 1, -math.sin(1))])
def test_a_flow_or_its_pressure_may_pass_through_rest(galerkit, order, speed, start, acceleration):
    run = galerkit.run(PLUG | {"Boundary/Conditions": f"all: u = {speed}, v = 0", "Equation/Zero mean": "p",
                               "Equation/Initial": f"{start}; 0; free", "Time/Order": order, "Mesh/Cells": 3})
    assert run["inlet"] == pytest.approx(acceleration / 2, abs=1e-3) and not run.stderr


def test_a_smooth_pressure_is_that_of_the_trapezoidal_rule(galerkit):
    pressure = 1
    for step in range(50):
        pressure = 2 * (math.sin(0.02 * (step + 1)) - math.sin(0.02 * step)) / 0.02 - pressure
    assert galerkit.run(plug_flow("sin(t)"), {"Time/Theta": 0.5})["inlet"] == pytest.approx(pressure, abs=1e-6)


@pytest.mark.parametrize("equation, slope", [("u_t + sign(u_t) = 3", 2), ("u_t + floor(u_t/4) = 6.5", 5.5),
                                             ("u_t + 2*(u_t > 1) = 4", 2)])
def test_an_equation_that_jumps_in_the_rate(galerkit, equation, slope):
    run = galerkit.run(ROD | {"Equation/Equations": equation, "Equation/Initial": 0, "Time/Theta": 0.5})
    assert run["max.u"] == pytest.approx(slope, abs=1e-12)


@pytest.mark.parametrize("order", [2, 4, 6])
@pytest.mark.parametrize("data", ["t + 1e-30*sqrt(t - t^2)", "if(t <= 1, t, 7)"])
def test_a_gauss_scheme_reads_no_data_after_the_end(galerkit, order, data):
    run = galerkit.run(ROD | {"Equation/Fields": "u, w", "Equation/Equations": f"u_t = w; w = {data}",
                              "Equation/Initial": "0; free", "Time/Order": order, "Time/Step": 0.125})
    assert (run["max.u"], run["max.w"]) == pytest.approx((0.5, 1), abs=1e-9)


def test_step_control_sees_a_field_whose_rate_is_hidden(galerkit):
    run = galerkit.run(ROD | {
        "Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Mesh/Cells": 16, "Mesh/Degree": 4, "Time/End": 0.2,
        "Time/Max step": 1, "Time/Tolerance": 1e-8, "Equation/Fields": "w, u", "Equation/Zero mean": "u",
        "Equation/Equations": "w_t = 1; u_xxxxt + 20*u_xxxx = 0", "Equation/Initial": "0; sin(x)",
        "Equation/Exact": "t; sin(x)*exp(-20*t)"})
    assert run["error_max.u"] < 1e-6


WAVES = [{"Equation/Equations": "u_tt = u_xx"},
         {"Plugin": "discrete_gradient", "Equation/Flow": "wave", "Equation/Energy": "u_x^2/2", "Time/Order": 4}]


@pytest.mark.parametrize("wave", WAVES)
def test_the_first_mesh_fits_the_initial_rate(galerkit, wave):
    run = galerkit.run(ROD | wave | {
        "Mesh/Domain": "-10, 10", "Mesh/Cells": 16, "Mesh/Degree": 2, "Mesh/Adaptive levels": 4, "Time/Step": 0.02,
        "Equation/Initial": 0, "Equation/Initial rate": "exp(-16*x^2)",
        "Equation/Exact": "sqrt(pi)/16*(erf(4*(x + t)) - erf(4*(x - t)))"})
    assert run["error_l2.u"] < 3e-4


@pytest.mark.parametrize("wave, key, sides", [
    (WAVES[0], "Conditions", "left: u = "), (WAVES[1], "Dirichlet", "left: ")])
def test_initial_is_blamed_for_its_own_values_only(galerkit, wave, key, sides):
    case = ROD | wave | {"Mesh/Domain": "0, 2", "Mesh/Cells": 100, "Mesh/Degree": 2, "Time/Step": 0.005,
                         "Equation/Initial": 0, "Equation/Initial rate": 0, "Output/Probes": 0.5}
    run = galerkit.run(case, {f"Boundary/{key}": sides + "sin(5*t)"})
    assert run["probe1.u"] == pytest.approx(math.sin(2.5), abs=1e-3) and "Initial" not in run.stderr
    galerkit.run(case, {f"Boundary/{key}": sides + "cos(5*t)", "Time/End": 0.01}).says("Initial differs")
