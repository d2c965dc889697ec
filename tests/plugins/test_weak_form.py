import pytest

from driver import OWN, example, orders

POISSON = {"Plugin": "stationary", "Mesh/Domain": "0, 1; 0, 2", "Mesh/Cells": 4, "Equation/Source": "manufactured",
           "Equation/Exact": "3*sin(2*x + y)", "Boundary/Dirichlet": "all: exact"}


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("name", ["rod", "plate"])
def test_heat_has_the_order_of_its_elements(galerkit, name, degree):
    case = {"Mesh/Degree": degree, "Time/End": 0.01, "Time/Step": 2e-4, "Output/Interval": 1}
    runs = [galerkit.run(example(f"heat/{name}"), case | {"Mesh/Cells": cells}) for cells in (6, 12)]
    assert orders([run["error_l2.u"] for run in runs]) == pytest.approx(degree + 1, abs=0.2)
    assert orders([run["error_h1.u"] for run in runs]) == pytest.approx(degree, abs=0.2)


@pytest.mark.parametrize("theta, order", [(0.5, 2), (1, 1)])
def test_order_in_time(galerkit, theta, order):
    case = {"Time/Theta": theta, "Mesh/Degree": 4, "Equation/Kappa": "1 + x*t", "Equation/Source": "manufactured"}
    errors = [galerkit.run(example("heat/rod"), case | {"Time/Step": step})["error_l2.u"] for step in (2e-3, 1e-3)]
    assert orders(errors) == pytest.approx(order, abs=0.05)


def test_a_negative_diffusivity_is_refused(galerkit):
    galerkit.refuses(example("heat/rod"), {"Equation/Kappa": "x - 0.5"}, "Equation/Kappa", "ill-posed")


def test_two_fields_follow_the_sine_gordon_kink(galerkit):
    exact = "4*atan(exp((x - 0.6*t)/0.8)); -1.5*sech((x - 0.6*t)/0.8)"
    case = {"Plugin": "wave_system", "Mesh/Domain": "-20, 20", "Mesh/Degree": 2, "Time/End": 2,
            "Equation/Initial": exact, "Equation/Exact": exact,
            "Boundary/Dirichlet": "left: 0; free; right: 2*pi; free"}
    runs = [galerkit.run(case, {"Mesh/Cells": 400 * k, "Time/Step": 0.1 / k}, *OWN) for k in (1, 2)]
    for field in "uw":
        assert orders([run[f"error_l2.{field}"] for run in runs]) == pytest.approx(2, abs=0.1)
        assert runs[1][f"error_max.{field}"] < 1e-3


def test_a_stationary_nonlinear_problem(galerkit):
    errors = [galerkit.run(POISSON, {"Mesh/Degree": 2, "Mesh/Cells": n}, *OWN)["error_l2.u"] for n in (8, 16)]
    assert orders(errors) == pytest.approx(3, abs=0.1)


def test_second_derivatives_reproduce_a_polynomial(galerkit):
    case = {"Mesh/Degree": 2, "Mesh/Grading": "(s + s^2)/2", "Equation/Weight": 1e-3, "Equation/Exact": "x^2*y + y^2"}
    assert galerkit.run(POISSON, case, *OWN)["error_l2.u"] < 1e-13


@pytest.mark.parametrize("domain, source", [("0, 1", 1), ("0, 1; 0, 1", 1), ("0, 1", "x - 0.5"),
                                            ("0, 1; 0, 1", "x - 0.5"), ("0, 1e-9", 0)])
def test_a_singular_problem_gives_no_result(galerkit, domain, source):
    case = {"Equation/C": 0, "Boundary/Dirichlet": None, "Equation/Exact": None, "Equation/Source": source,
            "Mesh/Domain": domain, "Mesh/Cells": 7, "Mesh/Degree": 2}
    assert galerkit.run(POISSON, case, *OWN, code=1).says("singular", "any constant").summary["status"] == "failed"


def test_a_term_without_the_test_function_is_caught(galerkit):
    galerkit.run(POISSON, {"Equation/Slip": 1}, *OWN, code=1).says("not linear in the test function")


def test_a_source_that_the_plugin_never_reads_is_refused(galerkit):
    case = {"Plugin": "two_scales", "Mesh/Domain": "0, 1", "Mesh/Cells": 2, "Time/End": 1, "Time/Step": 1,
            "Equation/Initial": "1; 0", "Equation/Source": "0; x"}
    galerkit.run(case, None, *OWN, code=2).says("Equation/Source", "never reads the source of w")
