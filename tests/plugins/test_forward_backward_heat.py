import math

import meshio
import numpy as np
import pytest

from driver import example, orders

EXAMPLE_1 = example("forward_backward_heat/example_1")
SMOOTH = {"Equation/Exact": "exp(x)*cos(2*t) + x*t"}


@pytest.mark.parametrize("n, largest, l2", [(2, 4271, 1104), (4, 1208, 276), (8, 316, 67), (16, 78, 16)])
def test_table_5_1_whose_figures_are_cut_after_three_decimals(galerkit, n, largest, l2):
    run = galerkit.run(EXAMPLE_1, {"Mesh/Cells": f"{2 * n}, {n}"})
    assert math.floor(1000 * run["error_max.u2"]) == largest
    assert math.floor(1000 * run["error_l2.interpolant"]) == l2
    assert not run.stderr


@pytest.mark.parametrize("degree, order", [(1, 2), (2, 2), (3, 4)])
def test_order(galerkit, degree, order):
    runs = [galerkit.run(example("forward_backward_heat/example_3"), {"Mesh/Degree": degree, "Mesh/Cells": cells})
            for cells in ("32, 16", "64, 32")]
    assert orders([math.hypot(run["error_l2.u1"], run["error_l2.u2"]) for run in runs]) == pytest.approx(order, abs=0.2)


def test_data_that_are_not_zero_on_another_rectangle(galerkit):
    # The data are wrong wherever sigma says that they must not be used.
    data = {"Boundary/Dirichlet": "left, right: exact; bottom: exp(x)*cos(2) + x + if(x < -1e-9, 9, 0);"
                                  "top: exp(x)*cos(3) + 1.5*x + if(x > 1e-9, 9, 0)",
            "Mesh/Domain": "-0.5, 1; 1, 1.5", "Mesh/Degree": 3, "Mesh/Cells": "24, 8", "Output/Probes": "0.3, 1.2"}
    run = galerkit.run(EXAMPLE_1, SMOOTH | data)
    assert run["error_max.phi"] < 1e-6
    assert run["probe1.phi_x"] == pytest.approx(math.exp(0.3) * math.cos(2.4) + 1.2, abs=1e-5)
    assert run["probe1.phi_t"] == pytest.approx(-2 * math.exp(0.3) * math.sin(2.4) + 0.3, abs=1e-3)


@pytest.mark.parametrize("name, k1, k2", [("1", 0.8, 2), ("2", 0.4, 1), ("3", 0.175, 2)])
def test_constants_of_the_examples(galerkit, name, k1, k2):
    run = galerkit.run(example(f"forward_backward_heat/example_{name}"))
    assert (run["k1"], run["k2"]) == pytest.approx((k1, k2))
    assert not run.stderr


@pytest.mark.parametrize("change, words", [
    ({"Equation/Lambda": 1}, ["H1 fails", "-1 at x = -1"]),
    ({"Equation/Alpha": "t - 0.3"}, ["H2 fails", "t = 0"]),
    ({"Equation/Beta": 20}, ["H3 fails", "is 20 at x = -1"]),
    ({"Mesh/Cells": "5, 4"}, ["H4 fails", "t = 0"])])
def test_a_failed_hypothesis_is_named_with_its_place(galerkit, change, words):
    galerkit.run(EXAMPLE_1, change).says("warning", *words)


def test_a_quadrature_point_on_the_singularity_of_beta(galerkit):
    point = (1 + math.sqrt(3 / 7 - 2 / 7 * math.sqrt(1.2))) / 2
    case = {"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 1, "Mesh/Degree": 1, "Equation/Sigma": f"(x - {point})^3"}
    singular, plain = (galerkit.run(EXAMPLE_1, case | {"Equation/Beta": f"{factor}*(x - {point})^-2"})
                       for factor in (f"if(abs(x - {point}) < 1e-12, 1/(x - x), 1)", 1))
    assert singular["error_l2.u2"] == pytest.approx(plain["error_l2.u2"], rel=1e-9)


def test_meshio_reads_the_fields(galerkit):
    run = galerkit.run(EXAMPLE_1, SMOOTH | {"Mesh/Degree": 3, "Mesh/Cells": "16, 8"})
    mesh = meshio.read(run.frames()[0][1])
    (x, t, _), data = mesh.points.T, mesh.point_data
    phi = np.exp(x) * np.cos(2 * t) + x * t
    assert data["phi"] == pytest.approx(phi, abs=1e-4)
    assert data["phi_x"] == pytest.approx(np.exp(x) * np.cos(2 * t) + t, abs=1e-4)
    assert data["phi_error"] == pytest.approx(data["phi"] - phi, abs=1e-14)
    assert data["u1"] == pytest.approx(np.exp(-0.1 * t) * data["phi"], abs=1e-14)
    assert data["u2"].max() == run["max.u2"]
    a, b, c, d = (mesh.points[corner, :2] for corner in mesh.cells_dict["quad"].T)
    assert np.cross(c - a, d - b).sum() / 2 == pytest.approx(2)


SLAB = {"Plugin": "forward_backward_heat", "Mesh/Cells": 32, "Equation/Source": 2}


@pytest.mark.parametrize("sigma, start, end", [("x", 0, 500), ("x", 0, 3600), ("-x", 1e5, 1e5 + 500), ("1e6", 0, 1e9)])
def test_the_defaults_follow_the_rectangle_and_sigma(galerkit, sigma, start, end):
    # Far from both ends phi = 1 - x^2.
    run = galerkit.run(SLAB, {"Mesh/Domain": f"-1, 1; {start}, {end}", "Equation/Sigma": sigma,
                              "Output/Probes": f"0, {(start + end) / 2}; 0.5, {0.2 * start + 0.8 * end}"})
    assert (run["probe1.phi"], run["probe2.phi"]) == pytest.approx((1, 0.75), abs=0.01) and not run.stderr


def test_a_lambda_that_multiplies_the_error_gets_a_warning(galerkit):
    galerkit.run(SLAB, {"Mesh/Domain": "-1, 1; 0, 500", "Equation/Sigma": "x",
                        "Equation/Lambda": 0.1}).says("Equation/Lambda", "exp(50)")
