"""A steady state keeps what its evolution conserves, or says that it does not."""
import math

import numpy as np
import pytest

from typed import ROD, typed

STEADY = {"Solve for": "steady state"}
LINE = ROD | STEADY | {"Output/Probes": 0}
RING = LINE | {"Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x"}
MESHES = [{"Mesh/Cells": cells, "Mesh/Degree": degree}
          for cells, degree in [(5, 1), (20, 1), (100, 1), (3000, 1), (10, 2), (40, 2), (6, 3), (40, 3)]]
PEAK = math.e / np.i0(1)  # Of exp(cos(x)), scaled to the mean 1.


def boltzmann(drift):
    """u(0) where u_x + drift u = 0 on a ring, and u has the mean 1."""
    x = (np.arange(200_000) + 0.5) * 2 * math.pi / 200_000
    return 1 / np.mean(np.exp(-(np.cumsum(drift(x)) - drift(x) / 2) * (x[1] - x[0])))


@pytest.mark.parametrize("equation, changes, value", [
    ("u_t = u_xx + dx(sin(x)*u)", {}, PEAK), ("u_t = u_xx + sin(x)*u_x + cos(x)*u", {}, PEAK),
    ("u_t = u_xx + dx(sin(x)*u) + cos(x)", {}, 2 * PEAK - 1),
    ("u_t = u_xx + dx(sin(x)*u)", {"Mesh/Domain": "0, pi", "Mesh/Periodic": None}, PEAK),
    ("u_t = u_xx + dx(tanh(10*sin(x + 0.1))*u)", {"Mesh/Degree": 3},
     boltzmann(lambda x: np.tanh(10 * np.sin(x + 0.1)))),
    ("u_t + u*u_x = u_xx", {"Equation/Initial": "1 + sin(x)/2"}, 1)])
def test_a_divergence_holds_its_mass_however_it_is_written(galerkit, equation, changes, value):
    run = galerkit.run(typed(RING | {"Mesh/Cells": 40, "Mesh/Degree": 1}, equation, Initial=1), changes)
    assert run["probe1.u"] == pytest.approx(value, rel=5e-3) and not run.stderr


def test_a_drift_with_a_kink_holds_its_mass(galerkit):
    case = typed(RING | {"Mesh/Cells": 100}, "u_t = u_xx + dx((abs(sin(x + 0.1)) - 2/pi)*u)", Initial=1)
    value = boltzmann(lambda x: np.abs(np.sin(x + 0.1)) - 2 / math.pi)
    assert galerkit.run(case)["probe1.u"] == pytest.approx(value, rel=5e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_divergence_in_the_plane(galerkit, ranks):
    mesh = {"Mesh/Domain": "0, 2*pi; 0, pi", "Mesh/Degree": 2, "Output/Probes": "0, 0"}
    run = galerkit.run(typed(RING | mesh, "u_t = laplace(u) + div(u*vector(sin(x), sin(y)))", Initial=1), ranks=ranks)
    assert run["probe1.u"] == pytest.approx(PEAK**2, rel=1e-3) and not run.stderr


@pytest.mark.parametrize("equation, condition", [
    ("u_t = dx(u_x + u)", "u_x + u = 0"), ("u_t = u_xx + u_x", "u_x = -u"), ("u_t + dx(-u_x - u) = 0", "-u_x = u")])
def test_no_flux_may_be_written_out(galerkit, equation, condition):
    run = galerkit.run(typed(LINE, equation, "all: " + condition, Initial=1))
    assert run["probe1.u"] == pytest.approx(1 / (1 - math.exp(-1)), abs=1e-6) and not run.stderr


@pytest.mark.parametrize("case, value", [
    (typed(LINE, "u_t = u_xx + dx(x*u) - 1", Initial=3), 1),
    (typed(LINE, "u_t = u_xx + 1", "right: u_n = -max(u - 300, 0)", Initial=400), 301.5)])
def test_a_flux_through_a_wall_holds_no_mass(galerkit, case, value):
    run = galerkit.run(case)
    assert run["probe1.u"] == pytest.approx(value) and not run.stderr


def is_refused_or_warned(galerkit, case):
    try:
        return "singular" in galerkit.run(case).stderr
    except AssertionError:
        return "singular" in galerkit.run(case, code=2).stderr


@pytest.mark.parametrize("mesh", MESHES, ids=str)
@pytest.mark.parametrize("case", [
    typed(LINE, "u_t = exp(x)*dx(u_x + u)", Initial=1),
    typed(LINE, "u_t = exp(x)*dx(u_x + u)", Initial=1, Method="collocation"),
    typed(LINE, "u_t = u_xx + pi^2*u", "all: u = 0", Initial="x*(1 - x)"),
    typed(RING, "dt(u + u^3) = u_xx + dx(sin(x)*u)", Initial=1),
    typed(RING, "u_t = u_xx + dx(sin(x)*u) + v - u; v_t = v_xx + u - v", Fields="u, v", Initial="1; 0")],
    ids=["weight", "collocation", "resonance", "storage", "sum"])
def test_no_mesh_loses_another_conserved_quantity_in_silence(galerkit, case, mesh):
    assert is_refused_or_warned(galerkit, case | mesh)


@pytest.mark.parametrize("mesh", MESHES[1:], ids=str)
def test_a_slow_decay_that_the_mesh_resolves_gets_no_warning(galerkit, mesh):
    run = galerkit.run(typed(LINE | mesh, "u_t = exp(x)*dx(u_x + u) - u/100", Initial=1))
    assert abs(run["probe1.u"]) < 1e-9 and not run.stderr


WAVE = LINE | {"Mesh/Domain": "-10, 10", "Mesh/Cells": 40, "Mesh/Degree": 2}


@pytest.mark.parametrize("case", [
    WAVE | {"Plugin": "nls", "Equation/Gamma": 2, "Equation/Initial": "sech(x); 0"},
    WAVE | {"Plugin": "discrete_gradient", "Equation/Flow": "schroedinger_textbook",
            "Equation/Energy": "abs2_grad/2 + x^2/2*abs2_u + abs2_u^2/2", "Equation/Initial": "exp(-x^2/2); 0"},
    typed(WAVE, "i*u_t = -u_xx/2 + x^2/2*u + abs(u)^2*u", Initial="exp(-x^2/2)"),
    typed(WAVE, "u_t = i*(u_xx - x^2*u)", "all: u = 0", Initial="exp(-x^2)"),
    typed(WAVE, "i*u_t = -u_xx + x^2*u + v/2; i*v_t = -v_xx + x^2*v + u/2", Fields="u, v", Initial="exp(-x^2); 0")])
def test_a_steady_state_with_another_norm_gets_a_warning(galerkit, case):
    galerkit.run(case).says("conserves the integral of |u|^2")


@pytest.mark.parametrize("equation, initial, value", [
    ("i*u_t = -u_xx + x^2*u - i*u/1000", "exp(-x^2)", 0), ("i*u_t = -u_xx + u - 2", "sech(x)", 2)])
def test_a_norm_that_is_not_conserved_gets_none(galerkit, equation, initial, value):
    run = galerkit.run(typed(WAVE, equation, Initial=initial))
    assert run["probe1.u"] == pytest.approx(value, abs=1e-3) and not run.stderr


@pytest.mark.parametrize("height", [0.9, 0.95, 1, 1.02, 1.05, 1.1, 1.15, 1.2])
@pytest.mark.parametrize("left", [0, -15])
def test_a_soliton_is_found_from_a_fair_guess(galerkit, left, height):
    mesh = {"Mesh/Domain": f"{left}, 15", "Mesh/Cells": 100, "Mesh/Degree": 3}
    run = galerkit.run(typed(WAVE | mesh, "i*u_t + u_xx + 2*abs(u)^2*u - u = 0", Initial=f"{height}*sech(x)"))
    assert run["probe1.u"] == pytest.approx(1, abs=1e-6)
    # Far from both walls, round-off moves it about, and the run may say so.
    assert all(left < 0 and "round-off" in line for line in run.stderr.splitlines())


def test_a_free_phase_excuses_no_other_singular_field(galerkit):
    mesh = {"Mesh/Domain": "0, 15", "Mesh/Cells": 100, "Mesh/Degree": 3}
    resonant = "i*u_t + u_xx + 2*abs(u)^2*u - u = 0; v_xx + (pi/15)^2*v = 1"
    galerkit.refuses(typed(WAVE | mesh, resonant, Fields="u, v", Initial="sech(x); 0"), None, "is singular")


@pytest.mark.parametrize("case", [
    LINE | {"Plugin": "cahn_hilliard", "Equation/Potential": "u^2/2", "Equation/Kappa": 0.01,
            "Boundary/Dirichlet": "all: 0"},
    typed(LINE, "u_t = mu_xx; mu = u - 0.01*u_xx", "all: u = 0, mu_n = 0", Fields="u, mu")])
def test_boundary_values_that_change_the_mass_get_a_warning(galerkit, case):
    rest = "; free" if case["Plugin"] == "pde" else ""
    galerkit.run(case, {"Equation/Initial": "0.5" + rest}).says("differs from the Dirichlet values", "conserved mass")
    assert not galerkit.run(case, {"Equation/Initial": "sin(pi*x)" + rest}).stderr
