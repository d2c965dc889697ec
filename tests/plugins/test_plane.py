import math

import meshio
import pytest

from driver import OWN, QUADRILATERALS, example, gmsh, orders

SQUARE = {"Plugin": "discrete_gradient", "Mesh/Domain": "0, 2*pi; 0, 2*pi", "Mesh/Cells": 8, "Time/End": 0.1,
          "Time/Step": 0.01, "Output/Interval": 1, "Equation/Flow": "dissipative", "Equation/Order": 1,
          "Equation/Energy": "u^4/4 + (1 + u^2/4)*(u_x^2 + u_y^2)/2", "Equation/Initial": "cos(x)*cos(y)"}
COMPLEX = {"Equation/Flow": "schroedinger", "Equation/Order": None, "Equation/Energy": "-abs2_grad + abs2_u^2"}
# The solution is 1 + x only if the ends, and nothing else, are held.
LAPLACE = {"Plugin": "stationary", "Equation/C": 0, "Equation/Exact": "1 + x", "Output/Probes": "0.77, 0.31"}


def has_moved(run):
    """A frozen solution keeps every law."""
    first, last = (meshio.read(run.frames()[k][1]).point_data for k in (0, -1))
    name = "u_real" if "u_real" in first else "u"
    return abs(last[name] - first[name]).max() > 0.05


@pytest.mark.parametrize("periodic", ["none", "x", "y", "x, y"])
@pytest.mark.parametrize("change", [{"Equation/Order": 0}, {}, {"Equation/Order": 2}, COMPLEX])
def test_the_laws_hold(galerkit, change, periodic):
    run = galerkit.run(SQUARE | change, {"Mesh/Periodic": periodic, "Equation/Initial": "0.3 + sin(x + 1)*cos(y - 2)"})
    assert not run.stderr
    assert run["energy.drift" if change is COMPLEX else "energy.rise"] < 1e-13
    assert run["mass.drift"] < 1e-13 or change.get("Equation/Order") == 0
    assert has_moved(run)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("change", [
    {"Equation/Exact": "cos(x)*cos(y)*exp(-t)"},
    COMPLEX | {"Mesh/Periodic": "x, y", "Equation/Exact": "sin(x + y - t); t*cos(y + 1)",
               "Equation/Initial": "sin(x + y)"}])
def test_order_in_space(galerkit, change, degree):
    case = SQUARE | change | {"Mesh/Degree": degree, "Equation/Source": "manufactured", "Time/Step": 0.005}
    errors = [galerkit.run(case, {"Mesh/Cells": cells})["error_l2.u"] for cells in (12, 24)]
    assert orders(errors) == pytest.approx(degree + 1, abs=0.25)


def test_a_conservative_flow_is_refused(galerkit):
    galerkit.refuses(SQUARE, {"Equation/Flow": "conservative", "Mesh/Periodic": "x, y"}, "no meaning in 2D")


def test_the_iterations_stay_bounded_over_a_16_fold_range(galerkit):
    case = {"Time/End": 2, "Time/Step": 0.5, "Time/Tolerance": 0, "Output/Interval": 9}
    counts = [galerkit.run(example("cahn_hilliard/pfhub_1c"), case | {"Mesh/Refinements": r})["linear_iterations"]
              for r in (4, 5, 6)]
    assert 0 < max(counts) <= 12 and counts[2] <= counts[0] + 3


def test_a_matrix_that_defeats_multigrid_is_solved_directly(galerkit):
    # So long a step makes the matrix indefinite. Crank-Nicolson multiplies the constant by -(1 + 2/z)/(1 - 2/z).
    run = galerkit.run(SQUARE, {"Equation/Order": 0, "Equation/Energy": "(u_x^2 + u_y^2)/2 - 30.3*u^2/2", "Time/End": 1,
                                "Time/Step": 1, "Mesh/Cells": 48, "Mesh/Grading": "(s + s^2)/2", "Equation/Initial": 1})
    assert (run["min.u"], run["max.u"]) == pytest.approx([-32.3 / 28.3] * 2, abs=1e-11)
    assert run["linear_iterations"] == 60, "GMRES did not reach its limit, so the direct solver never ran"


@pytest.mark.parametrize("shape", ["", QUADRILATERALS])
@pytest.mark.parametrize("form", ["msh22", "msh41"])
@pytest.mark.parametrize("flags, sides", [
    ([], "Cold End: 1; 12: 3"), (["-setnumber", "flipped", "1"], "ends: exact"),
    (["-setnumber", "groups", "0", "-save_parametric"], "left, right: exact")])
def test_files_as_gmsh_writes_them(galerkit, shape, form, flags, sides):
    if form == "msh22":
        flags = [flag for flag in flags if flag != "-save_parametric"]
    mesh = gmsh(galerkit.folder, "-format", form, *flags, options=shape)
    run = galerkit.run(LAPLACE | mesh, {"Boundary/Dirichlet": sides, "Mesh/Refinements": 1}, *OWN)
    assert run["error_l2.u"] < 1e-13 and (run["probe1.u"], run["probe1.u_x"]) == pytest.approx((1.77, 1))


@pytest.mark.parametrize("shape", ["", QUADRILATERALS])
def test_second_derivatives_and_pictures_on_an_unstructured_mesh(galerkit, shape):
    case = LAPLACE | gmsh(galerkit.folder, options=shape) | {
        "Mesh/Degree": 2, "Equation/Exact": "x^2 + 3*x*y", "Equation/Source": "manufactured", "Equation/Weight": 1e-4,
        "Boundary/Dirichlet": "all: exact"}
    run = galerkit.run(case, None, *OWN)
    picture = meshio.read(run.frames()[0][1])
    x, y, _ = picture.points.T
    assert run["error_l2.u"] < 1e-12 and picture.point_data["u"] == pytest.approx(x**2 + 3 * x * y, abs=1e-12)
    corners = picture.cells[0].data
    after = corners[:, list(range(1, corners.shape[1])) + [0]]
    assert abs((x[corners] * y[after] - x[after] * y[corners]).sum(axis=1)).sum() / 2 == pytest.approx(2)


@pytest.mark.parametrize("flags, options, words", [
    (["-order", "3"], "", "Mesh.ElementOrder = 2"), (["-format", "msh40"], "", "Mesh.MshFileVersion = 4.1"),
    (["-1"], "", "gmsh -2"), (["-part", "2"], "", "Mesh.NbPartitions")])
def test_what_cannot_be_read_names_the_gmsh_option(galerkit, flags, options, words):
    galerkit.refuses(SQUARE | {"Mesh/Domain": None, "Mesh/Cells": None}, gmsh(galerkit.folder, *flags, options=options),
                     "Mesh/File", "my shapes.msh", words)


def test_sides_and_keys_that_a_gmsh_mesh_lacks(galerkit):
    case = SQUARE | gmsh(galerkit.folder)
    galerkit.refuses(case, None, "Mesh/Domain", "no effect")
    case |= {"Mesh/Domain": None, "Mesh/Cells": None}
    galerkit.refuses(case, {"Boundary/Dirichlet": "rim: 0"}, "no side rim", "cold end")
    galerkit.refuses(case, {"Mesh/Degree": 7}, "degree 1 to 6")
    run = galerkit.run(case, {"Mesh/Degree": 2})
    assert run["energy.rise"] == 0 and has_moved(run)


def test_adaptive_refinement_beats_uniform_on_a_rough_solution(galerkit):
    points = [f"{i / 10 - 0.9817}, {j / 10 + 0.0311}" for i in range(20) for j in range(10)]
    case = {"Mesh/Cells": "8, 4", "Mesh/Degree": 1, "Equation/Method": "aziz_liu",
            "Output/Probes": "; ".join(points)}
    reference, adaptive, uniform = (
        galerkit.run(example("forward_backward_heat/unit_source"), case | change)
        for change in ({"Mesh/Adaptive cycles": 9, "Mesh/Degree": 3}, {"Mesh/Adaptive cycles": 7},
                       {"Mesh/Refinements": 3}))

    def error(run):
        return math.hypot(*(run[f"probe{k + 1}.phi"] - reference[f"probe{k + 1}.phi"] for k in range(len(points))))
    assert adaptive["unknowns"] < uniform["unknowns"] / 2 and error(adaptive) < error(uniform) / 2


def test_hanging_nodes_keep_a_polynomial_exact(galerkit):
    run = galerkit.run(example("forward_backward_heat/example_1"), {
        "Mesh/Cells": "4, 2", "Mesh/Degree": 2, "Mesh/Adaptive cycles": 3, "Equation/Lambda": 0,
        "Equation/Exact": "x^2*t^2 + x"})
    assert run["unknowns"] > 90 and run["error_l2.phi"] < 1e-12


@pytest.mark.parametrize("change", [{}, COMPLEX])
def test_a_side_that_is_set_free_is_natural(galerkit, change):
    case = SQUARE | change | {"Equation/Initial": "cos(x/4)*sin(y/2)"}
    freed = galerkit.run(case, {"Boundary/Dirichlet": "all: 0; left: free"})
    named = galerkit.run(case, {"Boundary/Dirichlet": "right, bottom, top: 0"})
    assert freed.results == named.results and not freed.stderr


def test_the_parts_of_a_random_complex_value_differ(galerkit):
    data = meshio.read(galerkit.run(SQUARE | COMPLEX, {"Equation/Initial": "rand(); rand()"}).frames()[0][1]).point_data
    assert abs(data["u_real"] - data["u_imag"]).mean() == pytest.approx(1 / 3, abs=0.08)
