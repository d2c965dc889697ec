import math

import meshio
import numpy as np
import pytest

from driver import example, orders

BURGERS = example("conservation_law/figure_1")


def front(run, level):
    mesh = meshio.read(run.frames()[-1][1])
    u, x = mesh.point_data["u"], mesh.points[:, 0]
    last = np.nonzero(u > level)[0][-1]
    return np.interp(level, u[[last + 1, last]], x[[last + 1, last]])


@pytest.mark.parametrize("flux, speed", [("u^2/2", 1 / 2), ("u^3/3 + u/4", 7 / 12)])
def test_the_shock_moves_at_the_rankine_hugoniot_speed(galerkit, flux, speed):
    early, late = (front(galerkit.run(BURGERS, {"Equation/Flux": flux, "Mesh/Cells": 200, "Time/End": end}), 0.5)
                   for end in (0.6, 1))
    assert (late - early) / 0.4 == pytest.approx(speed, rel=2e-3)


def test_the_buckley_leverett_front_is_where_welges_tangent_puts_it(galerkit):
    height = math.sqrt(1 / 3)
    speed = height / (height**2 + (1 - height)**2 / 2)
    runs = [galerkit.run(example("conservation_law/buckley_leverett"),
                         {"Mesh/Cells": cells, "Time/Step": 0.8 / cells, "Equation/Regularization": 1.6 / cells})
            for cells in (200, 400, 800)]
    # The shock touches the rarefaction, so a viscosity of size h moves it by about sqrt(h). At 800 cells that is
    # still 0.015, and only the limit of c + a sqrt(h) + b h can be held to the exact place.
    errors = [front(run, height / 2) - (0.01 + speed * run["time"]) for run in runs]
    assert errors[0] > errors[1] > errors[2] > 0
    assert abs(np.polyfit(np.sqrt([4, 2, 1]), errors, 2)[-1]) < 0.003


def test_the_regularization_removes_the_overshoot(galerkit):
    plain, regularized = galerkit.run(BURGERS, {"Equation/Regularization": 0}), galerkit.run(BURGERS)
    assert (plain["overshoot"], plain["undershoot"]) == pytest.approx((0.052238, 0.125028), abs=1e-5)
    assert (regularized["overshoot"], regularized["undershoot"]) == pytest.approx((0.000109, 0.000712), abs=1e-5)
    assert plain["total_variation"] > 1.35 and regularized["total_variation"] == pytest.approx(1, abs=0.01)
    assert plain["mass"] == pytest.approx(0.2 + 0.4 / 2, abs=2e-3) and not regularized.stderr


def test_a_smooth_periodic_wave_has_order_2_and_keeps_its_mass(galerkit):
    # With a(u) = u, the mode exp(ix) has the rate -i/(1 + i epsilon).
    case = {"Equation/Flux": "u", "Mesh/Domain": "0, 2*pi", "Mesh/Periodic": "x", "Boundary/Dirichlet": None,
            "Mesh/Degree": 4, "Time/Theta": 0.5, "Equation/Regularization": 0.5, "Equation/Initial": "sin(x)",
            "Equation/Exact": "exp(-0.4*t)*sin(x - 0.8*t)"}
    runs = [galerkit.run(BURGERS, case | {"Time/Step": step}) for step in (0.04, 0.02)]
    assert orders([run["error_l2.u"] for run in runs]) == pytest.approx(2, abs=0.05)
    assert runs[0]["mass.drift"] < 1e-13


def test_warnings(galerkit):
    galerkit.run(BURGERS, {"Equation/Flux": "-u^2/2", "Time/End": 0.02}).says("anti-diffusive at x = 0")
    galerkit.run(BURGERS, {"Boundary/Dirichlet": "right: 0"}).says("enters on the left")
