"""Typed equations against known values, and what is refused."""
import cmath
import math

import meshio
import pytest

from driver import OWN, QUADRILATERALS, example, gmsh
from typed import PLATE, RING, ROD, TIME, typed


@pytest.mark.parametrize("name, change, result, value, tolerance", [
    ("poisson", {}, "error_l2.u", 0, 1e-5), ("bratu", {}, "probe1.u", 0.797109, 1e-5),
    ("minimal_surface", {}, "error_max.u", 0, 1e-3), ("clamped_plate", {}, "probe1.u", 0.00126532, 1e-8),
    ("burgers", {}, "error_l2.u", 0, 1e-4), ("kuramoto_sivashinsky", {"Time/End": 20}, "probe1.u", 0.8484816, 1e-4),
    ("bbm", {}, "error_l2.u", 0, 1e-4), ("sine_gordon", {}, "energy", 12.8, 1e-4),
    ("keller_segel", {}, "cells", 1, 1e-12), ("fokker_planck", {}, "centre", 2 * math.exp(-2) * math.cos(4), 1e-4),
    ("fluidized_bed", {}, "probe1.u", 0.08864264, 1e-7), ("wave_maker", {}, "probe1.u", 0.3045293, 1e-6),
    ("kawahara", {}, "error_max.u", 0, 1e-7), ("blasius", {}, "shear", 0.332057336, 1e-9),
    ("thin_film", {}, "probe1.h", 1.168752, 1e-6), ("sixth_order", {}, "error_max.u", 0, 1e-9),
    ("cavity_100", {}, "probe1.u", -0.21090, 0.004), ("cavity_400", {}, "probe1.u", -0.32726, 0.004)])
def test_an_example_gives_its_known_value(galerkit, name, change, result, value, tolerance):
    run = galerkit.run(example(f"pde/{name}"), change)
    assert run[result] == pytest.approx(value, abs=tolerance) and not run.stderr


def test_convection_sets_in_at_a_rayleigh_number_of_1708(galerkit):
    def growth(rayleigh):
        speeds = galerkit.run(example("pde/rayleigh_benard"), {
            "Constants": f"Ra = {rayleigh}, Pr = 0.71, L = 2*pi/3.117", "Mesh/Cells": "6, 4", "Time/Step": 0.1,
            "Equation/Initial": "0; 0; free; 1 - y + 1e-4*sin(pi*y)*cos(2*pi*x/L)",
            "Output/Probes": "0, 0.5"}).history("probe1.v")
        return math.log(speeds[-1] / speeds[-2])
    below, above = growth(1680), growth(1740)
    assert 1680 + 60 * below / (below - above) == pytest.approx(1707.76, abs=1)


@pytest.mark.parametrize("conditions, place, value", [
    ("left: u = 0, u_x = 0; right: u_xx = 0, u_xxx = 0", 1, 1 / 8), ("all: u = 0, u_n = 0", 0.5, 1 / 384),
    ("all: u = 0, u_xx = 0", 0.5, 5 / 384), ("left: u = 0, u_n = 0; right: u = 0, u_xx = 0", 0.5, 1 / 192),
    ("left: u = 0, u_n = 0; right: u_xx = 0, u_xxx = 3*u", 1, 1 / 16)])
@pytest.mark.parametrize("method", [None, "galerkin", "collocation"])
def test_beams(galerkit, conditions, place, value, method):
    case = typed(ROD, "u_xxxx = 1") if method is None else {
        "Plugin": "spectral_bvp", "Mesh/Domain": "0, 1", "Mesh/Degree": 12, "Equation/Source": 1,
        "Equation/Coefficients": "0; 0; 0; 0; 1", "Equation/Method": method}
    run = galerkit.run(case | {"Boundary/Conditions": conditions, "Output/Probes": place})
    assert run["probe1.u"] == pytest.approx(value, rel=1e-9)


SPECTRAL = {"Plugin": "spectral_bvp", "Mesh/Domain": "0, 2", "Mesh/Degree": 40, "Equation/Exact": "exp(x)*cos(3*x)",
            "Equation/Source": "manufactured"}


@pytest.mark.parametrize("coefficients, conditions", [
    ("pi^2/4; 0; 1", "left: u = exact; right: u_n + 2*u = exact"), ("x; 1; 2 + x", "left: u = exact, u_x = exact"),
    ("1; 0; x; 1", "left: u = exact, u_xx = exact; right: u_n = exact")])
def test_spectral_accuracy_under_other_conditions(galerkit, coefficients, conditions):
    run = galerkit.run(SPECTRAL, {"Equation/Coefficients": coefficients, "Boundary/Conditions": conditions})
    assert run["error_max.u"] < 1e-10 and not run.stderr


@pytest.mark.parametrize("coefficients, conditions, code, words", [
    ("0; 0; 1", "all: u_n = exact", 1, "singular"), ("pi^2/4; 0; 1", "all: u_n = exact", 1, "singular"),
    ("0; 0; 1", "left: u = 0", 2, "too few"), ("0; 0; 1", "all: u = 0, u_x = 0", 2, "too many"),
    ("0; 0; 1", "all: u_n = u^2", 2, "linear in u")])
def test_spectral_conditions_that_do_not_pose_a_problem(galerkit, coefficients, conditions, code, words):
    galerkit.run(SPECTRAL, {"Equation/Coefficients": coefficients, "Boundary/Conditions": conditions},
                 code=code).says(words)


def test_a_radiating_wall_in_si_units(galerkit):
    # The flux k (1000 - T)/L through the wall equals what its face radiates.
    case = {"Plugin": "heat", "Constants": "s = 5.67e-8/3.6e6", "Mesh/Domain": "0, 0.1", "Mesh/Cells": 8,
            "Time/End": 1e5, "Time/Step": 1e3, "Time/Order": 3, "Equation/Kappa": "20/3.6e6", "Equation/Initial": 1000,
            "Boundary/Conditions": "left: u = 1000; right: Kappa*u_n = -s*(u^4 - 300^4)", "Output/Probes": 0.1,
            "Output/Integrals": "loss on right = -20*u_n"}
    run = galerkit.run(case)
    face = run["probe1.u"]
    assert 200 * (1000 - face) == pytest.approx(5.67e-8 * (face**4 - 300**4)) == run["loss"] and not run.stderr


def test_a_flux_that_changes_in_time_delivers_its_integral(galerkit):
    run = galerkit.run(example("heat/plate"), {
        "Boundary/Dirichlet": None, "Equation/Exact": None, "Equation/Source": None, "Equation/Initial": 0,
        "Equation/Kappa": "1 + u^2", "Boundary/Conditions": "top: Kappa*u_n = 60*t*x", "Mesh/Domain": "0, 1; 0, 1"})
    assert run["mass"] == pytest.approx(15 * run["time"]**2, rel=1e-12)


def test_two_materials(galerkit):
    case = typed(ROD, "div(k*grad(u)) = 0", "left: u = 0; right: u = 1", Definitions="k = x < 0.5 ? 1 : 3")
    assert galerkit.run(case, {"Output/Probes": 0.5})["probe1.u"] == pytest.approx(0.75, abs=1e-13)


def test_a_wave_leaves_through_an_absorbing_end(galerkit):
    pulse = "exp(-200*(x - t + 0.5)^2)"
    case = typed(ROD | {"Mesh/Cells": 64, "Time/End": 1.5, "Time/Step": 0.005, "Time/Order": 4}, "u_tt = u_xx",
                 "left: u = exact; right: u_n = -u_t", Initial=pulse, Initial_rate=f"dt({pulse})", Exact=pulse)
    assert galerkit.run(case)["error_max.u"] < 1e-4


def test_helmholtz_with_a_radiation_condition(galerkit):
    run = galerkit.run(typed(ROD | {"Output/Probes": 0.7}, "u_xx + 25*u = 0", "left: u = 1; right: u_n = 5*i*u"))
    assert complex(run["probe1.u_real"], run["probe1.u_imag"]) == pytest.approx(cmath.exp(3.5j), abs=1e-5)


def test_a_real_field_beside_a_complex_one_stays_real(galerkit):
    case = typed(RING, "i*E_t + E_xx = n*E; n_t = conj(E)*E - n", Fields="E, n", Initial="exp(2*pi*i*x); 1",
                 Exact="exp(2*pi*i*x - i*(4*pi^2 + 1)*t); 1")
    run = galerkit.run(case, {"Time/Order": 6, "Output/Integrals": "power = abs(E)^2"})
    assert run["error_l2.E"] < 1e-4 and run["power"] == pytest.approx(run.history("power")[0], rel=1e-13)
    assert set(meshio.read(run.frames()[-1][1]).point_data) == {"E", "E_real", "E_imag", "E_error", "n", "n_error"}


def test_hidden_fields_stay_hidden_and_check_prints_what_was_derived(galerkit):
    case = typed(ROD | TIME, "u_tt + u_xxxx = 0", "left: u = 0, u_n = 0", Initial="x^2", Initial_rate=0)
    printed = galerkit("check", galerkit.file(case)).stdout
    assert "{u_t}_t*test(u) - {u_xx}_x*dx(test(u))" in printed
    assert "left: u = 0,  -u_x = 0" in printed and "right: -{u_xx}_x = 0 (no flux),  u_x = 0 (no flux)" in printed
    run = galerkit.run(case, {"Output/Probes": 0.5})
    assert not any("{" in name for name in [*run.results, *meshio.read(run.frames()[0][1]).point_data])
    assert "(no flux)" in (run.folder / "report.html").read_text()


def test_twenty_fields(galerkit):
    # A chain of decays with equal rates holds the Poisson distribution.
    names = [f"c{k}" for k in range(20)]
    equations = [f"{c}_t = {c}_xx - {c}" + (f" + {names[k - 1]}" if k else "") for k, c in enumerate(names)]
    case = typed(ROD | {"Mesh/Cells": 2, "Time/End": 8, "Time/Step": 0.25, "Time/Order": 5}, "; ".join(equations),
                 Fields=", ".join(names), Initial="1" + "; 0" * 19)
    assert galerkit.run(case)["max.c19"] == pytest.approx(math.exp(-8) * 8**19 / math.factorial(19), rel=1e-5)


@pytest.mark.parametrize("shape", ["", QUADRILATERALS])
def test_conditions_on_a_gmsh_mesh(galerkit, shape):
    case = typed({"Plugin": "pde", "Mesh/Degree": 2} | gmsh(galerkit.folder, options=shape),
                 "u_xx + u_xy + 2*u_yy = 5",
                 "all: u_n + u = exact; cold end: u = exact", Exact="x^2 + 3*x*y")
    assert galerkit.run(case)["error_l2.u"] < 1e-12


@pytest.mark.parametrize("equations", ["u_t = w; w_t = u_xx", "w_t = u_xx; u_t = w"])
def test_the_order_of_the_equations_does_not_matter(galerkit, equations):
    case = typed(ROD | TIME, equations, "all: u = 0", Fields="u, w", Initial="sin(pi*x); 0",
                 Exact="sin(pi*x)*cos(pi*t); -pi*sin(pi*x)*sin(pi*t)")
    run = galerkit.run(case)
    assert run["error_l2.u"] < 1e-6 and run["error_l2.w"] < 1e-4


def test_a_typed_weak_form_and_a_zero_mean(galerkit):
    case = PLATE | {"Equation/Weak form": "dot(grad(u), grad(test(u)))", "Equation/Exact": "x^2 - 1/3",
                    "Equation/Source": "manufactured", "Equation/Zero mean": "u"}
    for flux in ({"Boundary/Weak form": "right: -2*test(u)"}, {"Boundary/Conditions": "right: u_n = 2"}):
        assert galerkit.run(case, flux)["error_l2.u"] < 1e-13
    galerkit.run(case, code=1).says("no solution")


def test_step_control_resuming_and_ranks(galerkit):
    case = typed(PLATE | TIME, "u_t + laplace(laplace(u))/100 = w; w - laplace(w) = u^2", "all: u = 0, u_n = 0",
                 Fields="u, w", Initial="(sin(pi*x)*sin(pi*y))^2; free") | {
        "Time/Tolerance": 1e-5, "Time/Order": 4, "Time/Max step": 1, "Output/Interval": 0.05,
        "Output/Integrals": "total = w; bending on left = laplace(u)"}
    whole, part = galerkit.run(case), galerkit.run(case, {"Time/End": 0.05})
    galerkit.run(case, None, "--resume", output=part.folder)
    assert part.table("history.csv") == whole.table("history.csv") and whole["bending"] > 1
    assert galerkit.run(case, ranks=2).results == pytest.approx(whole.results, rel=1e-7, abs=1e-12)


def test_a_plugin_on_hermite_elements_takes_a_slope(galerkit):
    case = {"Plugin": "beam", "Mesh/Domain": "0, 1", "Mesh/Cells": 4, "Equation/Source": 1, "Output/Probes": 1,
            "Boundary/Conditions": "left: u = 0, u_n = -1"}
    assert galerkit.run(case, None, *OWN)["probe1.u"] == pytest.approx(1 + 1 / 8)


BY_GALERKIN = ROD | {"Equation/Method": "galerkin"}


@pytest.mark.parametrize("case, words", [
    (typed(RING, "u_t + u_xx = 0"), "ill-posed"), (typed(RING, "u_t = u_xxxx - u_xx"), "ill-posed"),
    (typed(RING, "u_tt + u_xx = 0", Initial_rate=0), "ill-posed"), (typed(RING, "(x - 0.5)*u_t = u_xx"), "ill-posed"),
    (typed(RING, "u_t = (i - 0.1)*u_xx"), "ill-posed"), (typed(PLATE, "u_xx = u_yy", "all: u = x"), "ill-posed"),
    (typed(RING, "u_t = laplace(m); m = u^3 + u_xx", Fields="u, m", Initial="sin(2*pi*x); free"), "ill-posed"),
    (typed(BY_GALERKIN, "u_xx = 1", "left: u = 0, u_n = 0"), "too many conditions on left"),
    (typed(ROD, "u_x = 1", "all: u = 0"), "too many conditions"),
    (typed(ROD | TIME, "u_t = -u", "left: u = 0"), "too many conditions"),
    (typed(BY_GALERKIN, "u_xxxx = 1", "all: u = 0"), "too few conditions on left"),
    (typed(BY_GALERKIN | TIME, "u_t + u_xxx = 0"), "u_xxx is of third order"),
    (typed(BY_GALERKIN, "u_xxxxxx = u"), "above fourth"),
    (typed(PLATE, "u_xxxx + u_yyyy = u"), "only as a linear part of laplace(laplace(u))"),
    (typed(BY_GALERKIN, "u_x*u_xx = u"), "Write it as a divergence"),
    (typed(BY_GALERKIN, "(1 + (x > 0.5))*u_xx = u"), "may jump"),
    (typed(BY_GALERKIN, "u_xx = dx(u*sign(x - 0.5))"), "may jump"),
    (typed(BY_GALERKIN, "u_xx = u", "left: u_n^2 = 1"), "not linear"),
    (typed(BY_GALERKIN, "u_xx = u", "left: u^2 = 1"), "value of one field"),
    (typed(BY_GALERKIN, "u_xx = u", "left: u_xx = 1"), "u_xx"),
    (typed(PLATE, "laplace(u) = u", "left: u_y = 1"), "as u_n"), (typed(ROD, "u_yy = u"), "1D mesh"),
    (typed(PLATE, "laplace(y) = 1", Fields="y"), "second axis"), (typed(ROD, "(u_x)_z = 1"), "axes of a derivative"),
    (typed(PLATE, "grad(u) = u"), "a vector"), (typed(ROD, "u_xx"), "LEFT = RIGHT"),
    (typed(ROD, "u_xx = u; u = 1"), "2 equation(s)"), (typed(ROD, "u_xx = v"), "unknown name v"),
    (typed(ROD, "a_xx = 1; a = 2", Fields="a, b"), "b occurs nowhere"), (typed(ROD, "u_xx = u_n"), "only on the bound"),
    (typed(RING, "u_tt = u_xx"), "Initial rate"), (typed(RING, "u_t = u_xx", Initial_rate=0), "no u_tt"),
    (typed(RING, "u_ttt = u"), "limit"), (typed(RING, "u_t = " + "dx(" * 13 + "u" + ")" * 13), "limit"),
    (typed(ROD, "u_xx = u", Fields=", ".join(f"c{k}" for k in range(33))), "limit is 32"),
    (typed(ROD | {"Time/End": 1}, "u_xx = u"), "without a time derivative"), (typed(ROD, "u_t = u_xx"), "Time/End"),
    (typed(RING, "u_t = u_xx", Initial="free"), "cannot be free"), (typed(ROD, "x_xx = 1", Fields="x"), "meaning"),
    (ROD | {"Equation/Weak form": "u_x*dx(test(u)) + u"}, "exactly one factor"),
    (ROD | {"Equation/Weak form": "u_xx*test(u)"}, "integrate by parts"),
    (typed(RING | {"Output/Integrals": "rate = u_t"}, "u_t = u_xx"), "is not known at a fixed time")])
def test_what_the_rules_do_not_cover_is_refused(galerkit, case, words):
    galerkit.refuses(case, None, words)


STOKES = typed(PLATE, "p_x = laplace(u); p_y = laplace(v); u_x + v_y = 0", "all: u = y, v = 0", Fields="u, v, p")


@pytest.mark.parametrize("case, code, words", [
    (typed(PLATE, "-laplace(u) = 1"), 2, "singular"), (typed(PLATE, "-laplace(u) = x - 0.5"), 2, "singular"),
    (STOKES | {"Mesh/Degree": "2; 2; 1"}, 2, "added to p. Give it a boundary value or a zero mean"),
    (STOKES | {"Mesh/Degree": 2, "Boundary/Conditions": "left, top, bottom: u = y, v = 0; right: p = 0"}, 0,
     "acts as a pressure"),
    (typed(ROD, "u_x = 1e-4*u_xx", "left: u = 0; right: u = 1"), 0, "Peclet number reaches 104"),
    (typed(ROD | TIME, "u_t + u_x = 0"), 0, "too few conditions"),
    (typed(ROD | TIME, "u_t + u_x = 0", "all: u = 0"), 0, "too many conditions"),
    (typed(RING, "u_t = (0.055 - t)*u_xx"), 0, "ill-posed at t = 0.06"),
    (typed(RING, "u_t = u_xx + log(u)"), 1, "Equation/Equations is not finite")])
def test_what_shows_only_in_the_run_gets_a_message(galerkit, case, code, words):
    galerkit.run(case, code=code).says(words)


def test_strong_convection_of_a_smooth_solution_gets_none(galerkit):
    assert not galerkit.run(typed(RING, "u_t + u_x = 1e-9*u_xx")).stderr
