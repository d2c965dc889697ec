"""Equation/Stabilization."""
import math

import pytest

from driver import example, orders
from typed import PLATE, RING, ROD, TIME, typed

KINDS = ["streamline", "shocks"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_smooth_wave_keeps_its_order(galerkit, kind, degree):
    case = typed(RING, "u_t + (1 + u/4)*u_x = 0", Stabilization=kind, Exact="sin(2*pi*(x - t))", Source="manufactured")
    errors = [galerkit.run(case, {"Mesh/Cells": cells, "Mesh/Degree": degree, "Time/Order": 5})["error_l2.u"]
              for cells in (80, 160)]
    assert orders(errors)[0] > degree + 0.8


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("equation, place", [
    ("u_x = 1e-6*u_xx + 1", 0.5), ("1e-6*u_xx + 1 - u_x = 0", 0.5), ("-1e-6*u_xx - u_x = 1", 0.5)])
def test_a_thin_layer_spoils_nothing_else(galerkit, kind, equation, place):
    run = galerkit.run(typed(ROD | {"Mesh/Cells": 32, "Mesh/Degree": 2}, equation, "all: u = 0", Stabilization=kind),
                       {"Output/Probes": place})
    assert run["probe1.u"] == pytest.approx(0.5, abs=1e-4)
    assert kind == "streamline" or (run["max.u"] < 1.01 and not run.stderr)


def test_the_warning_about_wiggles_names_the_key(galerkit):
    galerkit.run(typed(ROD, "u_x = 1e-6*u_xx + 1", "all: u = 0")).says("Equation/Stabilization")


@pytest.mark.parametrize("degree", [1, 2])
def test_a_skew_jump_stays_within_its_bounds(galerkit, degree):
    case = typed(PLATE | {"Mesh/Cells": 40 // degree, "Mesh/Degree": degree, "Output/Probes": "0.5, 0.75; 0.5, 0.2"},
                 "2*u_x + u_y = 1e-8*laplace(u)", "all: u = 0; left: u = if(y > 0.25, 1, 0)", Stabilization="shocks")
    run = galerkit.run(case)
    assert run["min.u"] > -0.02 and run["max.u"] < 1.02
    assert [run["probe1.u"], run["probe2.u"]] == pytest.approx([1, 0], abs=0.02)


@pytest.mark.parametrize("length, speed", [(1, 1), (1e-6, 3e4)])
@pytest.mark.parametrize("degree", [1, 3])
def test_a_shock_has_its_speed_and_its_mass_in_any_units(galerkit, length, speed, degree):
    case = typed(RING, "u_t + (u^2/2)_x = 0", Stabilization="shocks", Initial="if(x > L/8 && x < L/2, c, 0)") | {
        "Constants": f"L = {length}, c = {speed}", "Mesh/Domain": "0, L", "Mesh/Cells": 240 // degree,
        "Mesh/Degree": degree, "Time/End": "L/c/2", "Time/Step": "L/c/300", "Output/Integrals": "total = u/c/L",
        "Output/Probes": "0.375*L; 0.71*L; 0.79*L"}
    run = galerkit.run(case)
    assert [run[f"probe{k}.u"] / speed for k in (1, 2, 3)] == pytest.approx([0.5, 1, 0], abs=0.02)
    assert run["min.u"] > -0.02 * speed and run["max.u"] < 1.02 * speed and not run.stderr
    assert run["total"] == pytest.approx(run.history("total")[0], rel=1e-12)


def test_stretched_cells_get_no_more_viscosity_across_the_flow(galerkit):
    case = typed(PLATE, "u_x = 0", "left: u = sin(pi*y/H)^2", Stabilization="shocks") | {
        "Mesh/Domain": "0, 1; 0, H", "Mesh/Cells": 20, "Mesh/Degree": 2, "Output/Probes": "1, H/2"}
    square, strip = (galerkit.run(case, {"Constants": f"H = {height}"})["probe1.u"] for height in (1, 0.01))
    assert square == pytest.approx(1, abs=1e-3) and strip == pytest.approx(square)


def test_a_lake_stays_at_rest_if_its_level_is_the_field(galerkit):
    case = typed(ROD | TIME, "level_t + q_x = 0; q_t + (q^2/h)_x + 9.81*h*level_x = 0", "all: q/h = 0", Initial="1; 0",
                 Fields="level, q", Definitions="h = level - max(0, 0.5 - 5*abs(x - 0.5))", Stabilization="shocks")
    run = galerkit.run(case)
    assert max(run["max.q"], -run["min.q"]) < 1e-12


def test_sods_tube(galerkit):
    run = galerkit.run(example("pde/shock_tube"))
    found = [run["probe1.rho"], run["probe2.rho"], run["probe2.p"]]
    assert found == pytest.approx([0.42632, 0.26557, 0.30313], rel=5e-3)
    assert run["max.rho"] < 1.005 and run["min.rho"] > 0.124
    assert all(run[name] == pytest.approx(run.history(name)[0], rel=1e-12) for name in ("mass", "energy"))


def test_stokers_dam_break(galerkit):
    run = galerkit.run(example("pde/dam_break"))
    assert run["probe1.h"] == pytest.approx(5.0787, rel=2e-3) and run["max.h"] < 10.05 and run["min.h"] > 1.95


def test_a_round_dam_breaks_alike_on_two_ranks(galerkit):
    case = typed(PLATE, "h_t + div(Q) = 0; Q_t + div(outer(Q, Q)/h + h^2/2*identity) = 0", "all: dot(n, Q) = 0",
                 Fields="h, a, b", Definitions="Q = vector(a, b)", Stabilization="shocks",
                 Initial="if(x^2 + y^2 < 0.16, 2, 1); 0; 0") | {
        "Mesh/Cells": 20, "Mesh/Degree": 1, "Time/End": 0.1, "Time/Step": 0.025, "Output/Integrals": "volume = h",
        "Output/Probes": "0.5, 0.1; 0.1, 0.5"}
    one, two = galerkit.run(case), galerkit.run(case, ranks=2)
    assert one["min.h"] > 0.98 and one["max.h"] < 2.02 and not one.stderr
    assert one["volume"] == pytest.approx(one.history("volume")[0], rel=1e-11)
    assert [one["probe2.h"], two["probe1.h"]] == pytest.approx([one["probe1.h"]] * 2, rel=1e-7)


def test_a_run_with_shocks_resumes_exactly(galerkit):
    case = typed(RING, "u_t + (u^2/2)_x = 0", Stabilization="shocks") | {"Time/End": 0.3, "Output/Probes": 0.45}
    half = galerkit.run(case, {"Time/End": 0.2})
    assert galerkit.run(case, None, "--resume", output=half.folder)["probe1.u"] == galerkit.run(case)["probe1.u"]


def test_a_typed_weak_form_may_stabilize_itself(galerkit):
    # With this factor, linear elements are exact at the nodes.
    form = ("(u_x - 1)*test(u) + k*u_x*dx(test(u)) + "
            "(cell_size/2/tanh(cell_size/2/k) - k)*(u_x - k*u_xx - 1)*dx(test(u))")
    case = ROD | {"Constants": "k = 0.02", "Mesh/Degree": 1, "Equation/Weak form": form, "Output/Probes": 15 / 16,
                  "Boundary/Conditions": "all: u = 0"}
    assert galerkit.run(case)["probe1.u"] == pytest.approx(15 / 16 - math.exp(-50 / 16))
    assert galerkit.run(case, {"Equation/Exact": "x*(1 - x)", "Mesh/Degree": 2, "Equation/Weak form": form.replace(
        "u_x - 1", "u_x - f").replace("u_xx - 1", "u_xx - f"), "Equation/Definitions": "f = 1 - 2*x + 2*k"})[
        "error_max.u"] < 1e-12


@pytest.mark.parametrize("equation, changes, words", [
    ("u_t + u*u_x + u_xxx = 0", {}, ["second order in space"]),
    ("u_t + u_x = 0", {"Equation/Method": "collocation"}, ["Stabilization"]),
    ("u_t + u_x = u_xx", {"Solve for": "eigenvalues"}, ["Stabilization"])])
def test_refusals(galerkit, equation, changes, words):
    galerkit.refuses(typed(RING, equation, Stabilization="shocks"), changes, *words)
