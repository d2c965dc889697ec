import meshio
import numpy as np
import pytest

from driver import example, orders

FIFTH, SOLITON = example("spectral_bvp/fifth_order"), example("spectral_kdv/soliton")
STEADY = example("spectral_cahn_hilliard/steady_state")
BVP = {"Plugin": "spectral_bvp", "Mesh/Domain": "1, 4", "Mesh/Degree": 40, "Equation/Source": "manufactured",
       "Equation/Exact": "exp(x/2)*sin(2*x)"}
COLUMNS = ["0; 0", "10; 0", "50; 1", "100*x; 50", "10*exp(10*x); sin(10*x)"]


@pytest.mark.parametrize("order", range(1, 11))
def test_every_order_with_boundary_values_that_are_not_zero(galerkit, order):
    constant = "; ".join(f"{0.3 * (-1) ** k:g}" for k in range(order)) + "; 2"
    varying = "; ".join(f"cos({k}*x + x)" for k in range(order)) + "; 2 + sin(x)"
    left = {"Boundary/Extra condition": "left"} if order % 2 else {}
    for change in ({"Equation/Coefficients": constant}, {"Equation/Coefficients": varying} | left,
                   {"Equation/Coefficients": varying, "Equation/Method": "collocation"}):
        run = galerkit.run(BVP, change)
        assert run["error_max.u"] < 1e-10 and not run.stderr


def test_boundary_values_and_a_source_as_typed(galerkit):
    case = {"Equation/Coefficients": "0; 0; 0; 1", "Equation/Source": 6, "Equation/Exact": None, "Output/Probes": 2}
    run = galerkit.run(BVP, case | {"Boundary/Dirichlet": "left: 1; right: 64; 48"})
    assert (run["probe1.u"], run["probe1.u_x"]) == pytest.approx((8, 12), abs=1e-11)
    mesh = meshio.read(run.frames()[0][1])
    assert len(mesh.points) > 400 and mesh.point_data["u"] == pytest.approx(mesh.points[:, 0]**3)
    galerkit.refuses(BVP, case | {"Boundary/Dirichlet": "right: 64"}, "takes 2 value(s) on the right")


def test_convergence_is_exponential_and_a_low_degree_is_reported(galerkit):
    runs = [galerkit.run(example("spectral_bvp/fourth_order"), {"Mesh/Degree": n}) for n in (14, 20, 26, 32)]
    errors = np.array([run["error_l2.u"] for run in runs])
    assert np.all(errors[1:] < errors[:-1] / 100) and np.all(np.diff(np.log(errors), 2) < 0)
    runs[0].says("degree is too low for the solution")
    assert not runs[-1].stderr


def test_a_rough_source_is_reported_although_the_solution_looks_smooth(galerkit):
    case = {"Equation/Source": "sign(x - 0.1)", "Equation/Exact": None, "Mesh/Degree": 200}
    galerkit.run(example("spectral_bvp/fourth_order"), case).says("too low for the source")


@pytest.mark.parametrize("lower, expected", zip(COLUMNS, [1, 1.0614, 1.3915, 1.3451, 2.6029]))
def test_galerkin_condition_numbers(galerkit, lower, expected):
    for degree in (32, 128):
        run = galerkit.run(FIFTH, {"Equation/Coefficients": f"{lower}; 0; 0; 0; 1", "Mesh/Degree": degree})
        assert run["condition_number"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("degree, expected", [(16, 2.88e5), (32, 3.75e8), (64, 4.42e11), (128, 4.87e14)])
def test_collocation_condition_numbers(galerkit, degree, expected):
    case = {"Equation/Coefficients": "0; 0; 0; 0; 0; 1", "Equation/Method": "collocation", "Mesh/Degree": degree}
    assert galerkit.run(FIFTH, case)["condition_number"] == pytest.approx(expected, rel=0.005)


def test_the_iterations_do_not_grow_with_the_degree(galerkit):
    low, high = (galerkit.run(FIFTH, {"Mesh/Degree": n, "Equation/Condition number": "false"}) for n in (48, 2000))
    assert 0 < high["iterations"] <= low["iterations"] + 2 and high["error_max.u"] < 1e-10


@pytest.mark.parametrize("change", [
    {}, {"Equation/Source": "sin(pi*x)"}, {"Mesh/Degree": 6}, {"Equation/Method": "collocation"},
    {"Equation/Coefficients": "4; -2*x; 1", "Mesh/Domain": "-sqrt(0.5), sqrt(0.5)", "Equation/Source": 0}])
def test_a_singular_problem_is_an_error(galerkit, change):
    case = BVP | {"Mesh/Domain": "-1, 1", "Equation/Coefficients": "pi^2/4; 0; 1", "Equation/Source": 1,
                  "Equation/Exact": None}
    galerkit.run(case, change, code=1).says("singular")


def test_a_leading_coefficient_that_vanishes_is_refused(galerkit):
    galerkit.refuses(BVP, {"Equation/Coefficients": "1; 0; x - 2"}, "vanishes")


@pytest.mark.parametrize("scheme", ["leapfrog", "bdf2"])
def test_kdv_has_order_2_in_time_with_a_shortened_last_step(galerkit, scheme):
    case = {"Time/Scheme": scheme, "Time/End": 2.003, "Mesh/Degree": 200}
    errors = [galerkit.run(SOLITON, case | {"Time/Step": step})["error_max.u"] for step in (0.04, 0.02)]
    assert orders(errors) == pytest.approx(2, abs=0.1)


def test_kdv_with_other_coefficients_and_an_adaptive_step(galerkit):
    wave = "-2*sech(x + 2*t)^2"
    run = galerkit.run(SOLITON, {"Equation/Nonlinearity": 3, "Equation/Dispersion": -0.5, "Mesh/Domain": "-14, 12",
                                 "Equation/Initial": wave, "Equation/Exact": wave, "Time/End": 1,
                                 "Time/Tolerance": 1e-8})
    assert run["error_max.u"] < 1e-4 and run["energy.drift"] < 1e-4 and not run.stderr


def test_cahn_hilliard_has_order_2_in_time(galerkit):
    case = {"Equation/Epsilon": 0.1, "Time/End": 0.02, "Output/Probes": 0.25, "Mesh/Degree": 128}
    values = [galerkit.run(STEADY, case | {"Time/Step": step})["probe1.u"] for step in (2e-5, 1e-5, 5e-6)]
    assert orders(np.abs(np.diff(values))) == pytest.approx(2, abs=0.15)


def test_cahn_hilliard_at_the_lectures_parameters(galerkit):
    assert galerkit.run(STEADY, {"Time/End": 0.002})["energy"] == pytest.approx(217.675, abs=0.02)
    galerkit.run(STEADY, {"Time/End": 0.002, "Mesh/Degree": 64}).says("degree is too low")
    galerkit.run(STEADY, {"Time/Scheme": "leapfrog"}, code=1).says("blew up", "t = ")
