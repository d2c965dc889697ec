"""Typed systems that are solved for all times at once."""
import numpy as np
import pytest
from pytest import approx

from driver import example, orders
from typed import PLATE, ROD, typed

STRIP = ROD | {"Mesh/Cells": 8, "Mesh/Degree": 4, "Time/End": 1, "Time/Step": 0.125}
ASKED = STRIP | {"Equation/Method": "space_time"}
TURNING = STRIP | {"Mesh/Domain": "-1, 1", "Mesh/Cells": 16}
CYCLE = STRIP | {"Time/Periodic": "true", "Time/Step": 0.0625}
GAME = example("pde/mean_field_game")


@pytest.mark.parametrize("name, known", [
    ("slab", {"transmission": 2 / 3 / 1.71821164, "reflection": 1 - 2 / 3 / 1.71821164}),
    ("kramers", {"current": 1 / (20 + 2 * 1.4603545)}),
    ("optimal_heating", {"probe1.u": 0.8324482, "miss": (1 - 0.8324482) ** 2 / 2}),
    ("mean_field_game", {"probe1.u": 1.053866, "probe2.m": 1.356796, "crowd": 1}),
    ("stokes_layer", {"probe1.u": np.cos(1) / np.e})])
def test_the_examples_give_their_known_values(galerkit, name, known):
    run = galerkit.run(example("pde/" + name))
    assert {result: run[result] for result in known} == approx(known, rel=1e-5)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_nonlinear_system_has_the_full_order(galerkit, degree):
    u, m = "cos(2*x + t)", "1 + sin(3*x - t)/2"
    case = typed(STRIP, "-u_t - u_xx/2 + u_x^2/2 = m^2; m_t - dx((1 + m^2)*m_x/2) - dx(m*u_x) = 0",
                 "left: u = exact, m = exact; right: u_x + u^3 = exact, m = exact", Fields="u, m",
                 Exact=f"{u}; {m}", Source="manufactured", Initial=f"free; {m}", Final=f"{u} + m^2 - ({m})^2; free")
    runs = [galerkit.run(case, {"Mesh/Degree": degree, "Mesh/Refinements": k, "Output/Error estimate": "false"})
            for k in (0, 1, 2)]
    for field in "um":
        assert orders([run["error_l2." + field] for run in runs])[-1] == approx(degree + 1, abs=0.15)


@pytest.mark.parametrize("equation", ["x*u_t = u_xx + 1", "u_xx + 1 = x*u_t", "-3*x*u_t + 3*u_xx = -3"])
def test_the_typed_equation_is_that_of_the_plugin_however_it_is_spelt(galerkit, equation):
    probes = {"Output/Probes": "0.5, 0.25; -0.5, 0"}
    plugin = galerkit.run(example("forward_backward_heat/unit_source"), probes | {
        "Equation/Method": "upwind", "Mesh/Degree": 4, "Mesh/Cells": "16, 8"})
    run = galerkit.run(typed(TURNING, equation, "all: u = 0", Initial=0, Final=0), probes)
    assert "strips" in run.summary["fast_path"] and run.summary["fast_path"] == plugin.summary["fast_path"]
    for name in ("probe1.{}", "probe2.{}", "estimate_l2.{}", "unknowns"):
        assert run[name.format("u")] == approx(plugin[name.format("phi")], abs=1e-10)


@pytest.mark.parametrize("fields, initial, final", [("y, p", "0; free", "free; 0"), ("p, y", "free; 0", "0; free")])
def test_the_order_of_the_fields_does_not_matter(galerkit, fields, initial, final):
    """The values solve the ODE of the one mode."""
    case = typed(STRIP, "y_t = 0.1*y_xx - p; -p_t = 0.1*p_xx + y - sin(pi*x)", "all: y = 0, p = 0", Fields=fields,
                 Initial=initial, Final=final)
    run = galerkit.run(case, {"Output/Probes": "0.5, 0.5", "Mesh/Grade corners": "false"})
    assert (run["probe1.y"], run["probe1.p"]) == approx((0.1702901, -0.3227154), abs=1e-6)


def test_the_direction_follows_the_solution(galerkit):
    """u u_t = u_xx, as in a boundary layer with reversed flow. The data are wrong where they must not count."""
    exact = "x - 0.3 + 0.4*t + x^3/4"
    case = typed(TURNING, "u*u_t = u_xx", "all: u = exact", Exact=exact, Source="manufactured",
                 Initial=f"{exact} + min(x, 0)", Final=f"{exact} + max(x, 0)")
    assert galerkit.run(case)["error_max.u"] < 1e-9
    galerkit.refuses(case, {"Equation/Final": None, "Equation/Method": "space_time"}, "Equation/Final", "from -1 to")


@pytest.mark.parametrize("equations, conditions, more", [
    ("u_t + u*u_x = 0.1*u_xx", "all: u = 0", {}),
    ("u_t + 0.01*u_xxxx = u - u^3", "all: u = 0, u_xx = 0", {}),
    ("u_tt + u_t = u_xx", "all: u = 0", {"Initial_rate": "x*(1 - x)*sin(pi*x)"}),
    ("i*u_t + 0.1*u_xx + abs(u)^2*u = 0", "all: u = 0", {}),
    ("u_t - 0.1*u_xxt + u*u_x = 0", "all: u = 0", {}),
    ("dt(u + u^3) = 0.1*u_xx", None, {}),
    ("u_t = u_xx", "left: u = 0; right: 2*u_t + u_n = 0", {"Initial": "sin(x)"}),
    ("u_t + u_x = 0", "left: u = -sin(pi*t)", {}),
    ("u_t = -0.1*u_xx + 0.3*v_xx; v_t = -0.2*u_xx + 0.4*v_xx", "all: u = 0, v = 0",
     {"Fields": "u, v", "Initial": "sin(pi*x); 0"})])
def test_an_initial_value_problem_agrees_with_time_stepping(galerkit, equations, conditions, more):
    case = typed(STRIP | {"Mesh/Cells": 16, "Time/End": 0.5}, equations, conditions, **{"Initial": "sin(pi*x)"} | more)
    stepped = galerkit.run(case, {"Time/Step": 0.002, "Time/Order": 5, "Output/Probes": 0.3,
                                  "Output/Integrals": "size = abs(u)^2"})
    at_once = galerkit.run(case, {"Time/Step": 0.05, "Equation/Method": "space_time", "Output/Probes": "0.3, 0.5",
                                  "Output/Integrals": "size on end = abs(u)^2", "Output/Error estimate": "false"})
    assert not at_once.stderr
    for name in ("probe1.u", "size"):
        assert at_once[name] == approx(stepped[name], abs=2e-5)


def test_a_backward_equation_needs_only_final(galerkit):
    """Black and Scholes's call option, by their formula."""
    run = galerkit.run(typed(STRIP, "V_t + 0.02*x^2*V_xx + 0.05*x*V_x = 0.05*V",
                             "left: V = 0; right: V = 400 - 100*exp(-0.05*(1 - t))", Fields="V",
                             Final="max(x - 100, 0)"),
                       {"Mesh/Domain": "0, 400", "Mesh/Cells": 80, "Output/Probes": "100, 0"})
    assert run["probe1.V"] == approx(10.450584, abs=1e-4) and not run.stderr


def test_the_adjoint_of_a_transport_takes_its_value_at_the_other_wall(galerkit):
    case = typed(STRIP, "u_t + u_x = 0", "right: u = exact", Final="sin(x - 1)", Exact="sin(x - t)")
    run = galerkit.run(case)
    assert run["error_max.u"] < 1e-6 and not run.stderr
    galerkit.run(case, {"Boundary/Conditions": "left: u = exact"}).says("in through right")


def test_a_game_with_little_noise_converges_from_its_data(galerkit):
    run = galerkit.run(GAME, {"Constants": "nu = 0.01", "Mesh/Cells": 32, "Output/Error estimate": "false",
                              "Equation/Final": "free; sin(2*pi*x)"})
    assert run["crowd"] == approx(1, abs=1e-9) and run["min.m"] > -1e-2


@pytest.mark.parametrize("start", [0.05, -0.3])
def test_a_periodic_state_is_the_one_that_a_run_settles_to(galerkit, start):
    """Newton's method from these starts finds the state near 0, which repels."""
    case = typed(CYCLE, "u_t = u_xx + 3*(u - u^3) + x*cos(2*pi*t)", Initial=start)
    settled = galerkit.run(case, {"Time/Periodic": None, "Time/End": 10, "Time/Step": 0.02, "Time/Order": 5,
                                  "Output/Probes": 0.3})
    assert galerkit.run(case, {"Output/Probes": "0.3, 0"})["probe1.u"] == approx(settled["probe1.u"], abs=1e-6)


@pytest.mark.parametrize("equation, more", [
    ("u_t = u_xx", {"Boundary/Conditions": "left: u_n = sin(2*pi*t)"}),
    ("u_t = u_xx + dx((sin(2*pi*x) + 3*cos(2*pi*t))*u)", {"Mesh/Periodic": "x"})])
def test_a_periodic_state_has_the_conserved_mass_of_initial(galerkit, equation, more):
    case = typed(CYCLE, equation, Initial="2 + cos(2*pi*x)") | more | {"Mesh/Cells": 16}
    settled = galerkit.run(case, {"Time/Periodic": None, "Time/End": 3, "Time/Step": 0.01, "Time/Order": 5,
                                  "Output/Probes": 0.3})
    run = galerkit.run(case, {"Output/Probes": "0.3, 0", "Output/Integrals": "mass on start = u"})
    assert run["mass"] == approx(2, abs=1e-9) and run["probe1.u"] == approx(settled["probe1.u"], abs=1e-5)
    galerkit.refuses(case, {"Equation/Initial": None}, "conserves the integral of u")
    galerkit.run(case, {"Equation/Source": 1}, code=1).says("no periodic state")


def test_a_periodic_state_has_the_exact_mass_of_rough_data(galerkit):
    case = typed(CYCLE, "u_t = u_xx", "left: u_n = sin(2*pi*t)", Initial="(x > 0.25)*(x < 0.5)")
    assert galerkit.run(case, {"Output/Integrals": "mass on start = u"})["mass"] == approx(0.25)


@pytest.mark.parametrize("equations, more", [
    ("u_t = u_xx + cos(2*pi*t)*u + cos(pi*x)*sin(2*pi*t)", {"Initial": 1}),
    ("u_t = u_xx - u + v + sin(2*pi*t); v_t = v_xx + u - v", {"Fields": "u, v", "Initial": "1; 2"})])
def test_a_periodic_state_that_is_one_of_a_family_is_refused(galerkit, equations, more):
    galerkit.run(typed(CYCLE, equations, **more), code=1).says("not unique")


def test_a_periodic_state_that_repels_is_told(galerkit):
    galerkit.run(typed(CYCLE, "u_t = u_xx + 2*u + sin(2*pi*t)")).says("repels", "exp(2 t)")


def test_a_periodic_wave_needs_no_start(galerkit):
    run = galerkit.run(typed(CYCLE, "u_tt + u_t = u_xx + sin(pi*x)*cos(2*pi*t)", "all: u = 0"),
                       {"Output/Probes": "0.5, 0"})
    assert run["probe1.u"] == approx((1 / (2j * np.pi - 3 * np.pi ** 2)).real, rel=1e-5) and not run.stderr


def test_a_forcing_of_another_period_is_pointed_out(galerkit):
    case = typed(CYCLE, "u_t = u_xx", "left: u = sin(pi*t); right: u = 0")
    galerkit.run(case).says("do not have the period")
    assert not galerkit.run(case, {"Boundary/Conditions": "left: u = t*(1 - t)"}).stderr


def test_the_estimate_is_near_the_error(galerkit):
    run = galerkit.run(typed(STRIP | {"Mesh/Degree": 2}, "u_t = u_xx - p; -p_t = p_xx + u", "all: u = exact, p = exact",
                             Fields="u, p", Exact="sin(3*x + t); cos(x - 4*t)", Source="manufactured",
                             Initial="sin(3*x); free", Final="free; cos(x - 4)"))
    for field in "up":
        assert run["estimate_l2." + field] == approx(run["error_l2." + field], rel=0.2)


def test_a_study_in_the_step_gives_the_order(galerkit):
    case = typed(ASKED | {"Mesh/Degree": 2}, "u_t = u_xx", Exact="sin(5*t)", Source="manufactured", Initial=0)
    table = galerkit.run(case, None, "--vary", "Time/Step=0.1;0.05;0.025", command="study").table("study.csv")
    assert float(table[-1]["rate.error_l2.u"]) == approx(3, abs=0.2)


@pytest.mark.parametrize("name", ["mean_field_game", "slab", "stokes_layer"])
def test_two_ranks_give_the_same(galerkit, name):
    one, two = (galerkit.run(example("pde/" + name), {"Mesh/Degree": 2}, ranks=ranks).results for ranks in (1, 2))
    assert two == approx(one, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("case, words", [
    (typed(TURNING, "x*u_t = u_xx", Initial=0), ["ill-posed", "set Equation/Final"]),
    (typed(TURNING, "x*u_t = u_xx", Initial=0, Method="space_time"), ["Equation/Final", "t = 1", "from -1 to 0"]),
    (typed(TURNING, "(x - 0.5)*u_t = u_xx", Final=0), ["Equation/Initial", "t = 0", "from 0.5 to 1"]),
    (typed(STRIP, "u_t = u_xx", Final=0), ["Equation/Initial", "forward"]),
    (typed(STRIP, "u_t = u_xx", Initial=0, Final=0), ["Equation/Final", "leaves there for all x"]),
    (typed(STRIP, "u_t = 1", Initial=0, Final=0), ["runs one way"]),
    (typed(TURNING, "x*u_t = 1", Initial=0, Final=0), ["which way"]),
    (typed(STRIP, "u_tt + u_xx = 0", Initial=0, Initial_rate=0, Final=0), ["second order in time"]),
    (typed(STRIP, "u_t = v_xx; v_t = u_xx", Fields="u, v", Initial="0; 0", Method="space_time"), ["ill-posed"]),
    (typed(STRIP, "u_t = u_xx", Initial="u/2"), ["space_time"]),
    (typed(STRIP, "-u_t = u_xx", Final=0, Initial=0, Method="galerkin"), ["Equation/Final", "no effect"]),
    (typed(ROD, "u = u_xx", Final=0), ["without a time derivative"]),
    (typed(STRIP | PLATE, "-u_t = laplace(u)", Final=0), ["one space dimension"]),
    (typed(ASKED, "u_t + u_xxx = 0", "all: u = 0; right: u_x = 0", Initial=0), ["Galerkin's rules"]),
    (typed(ASKED, "u_t = u_xx", Initial=0) | {"Time/Tolerance": 1e-3}, ["no effect with space_time"]),
    (typed(ASKED, "u_t = u_xx", Initial=0) | {"Output/Probes": 0.5}, ["x and t"]),
    (typed(CYCLE, "u_t = u_xx - u", Final=0), ["no data at the end"])])
def test_a_problem_that_does_not_fit_is_refused(galerkit, case, words):
    galerkit.refuses(case, None, *words)


def test_a_solution_that_blows_up_is_no_result(galerkit):
    run = galerkit.run(typed(ASKED | {"Mesh/Degree": 2}, "u_t = u_xx + exp(u)", Initial=1), code=1)
    run.says("shorter interval", "First guess")
