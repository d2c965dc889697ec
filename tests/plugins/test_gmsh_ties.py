"""Which sides of a Gmsh mesh are tied: by the file, and by Mesh/Periodic."""
import subprocess

import pytest

from driver import QUADRILATERALS, gmsh

WAVE = {"Plugin": "pde", "Mesh/Degree": 4, "Equation/Equations": "u - laplace(u) = 0",
        "Equation/Source": "manufactured", "Equation/Exact": "sin(2*pi*x + 1)*cos(2*pi*y + 2)"}
WALLS = {"Boundary/Conditions": "bottom, top: u = exact"}
SQUARE = """Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {1, 1, 0, h}; Point(4) = {0, 1, 0, h};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
    Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};"""
ALONG_X, ALONG_Y = "Periodic Curve{2} = {4} Translate{1, 0, 0};", "Periodic Curve{3} = {1} Translate{0, 1, 0};"
# No heat crosses the sides that have no condition, unless they are tied.
SLOPE = {"Plugin": "pde", "Mesh/Degree": 3, "Equation/Equations": "u - laplace(u) = 3*x^2 - x^3 - 6 + 6*x",
         "Equation/Exact": "3*x^2 - x^3"}
HALVES = """Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3}; Point(3) = {2, 0, 0, 0.3};
    Point(4) = {2, 1, 0, 0.3}; Point(5) = {1, 1, 0, 0.3}; Point(6) = {0, 1, 0, 0.3};
    Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {5, 4}; Line(5) = {6, 5}; Line(6) = {1, 6};
    Line(7) = {2, 5}; Curve Loop(1) = {1, 7, -5, -6}; Plane Surface(1) = {1};
    Curve Loop(2) = {2, 3, -4, -7}; Plane Surface(2) = {2};"""
MIRROR = "Affine{-1, 0, 0, 2, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};"


def mesh_of(galerkit, geometry, *flags, refinements=0, size=0.25):
    mesh = gmsh(galerkit.folder, *flags, options=f"h = {size};" + geometry, shapes=None)
    for _ in range(refinements):
        subprocess.run(["gmsh", "-refine", mesh["Mesh/File"], "-o", mesh["Mesh/File"]], check=True, capture_output=True)
    return mesh


def error_of(galerkit, case, change=None, **options):
    run = galerkit.run(case, change, **options)
    assert not run.stderr
    return run["error_max.u"]


@pytest.mark.parametrize("options, size, refinements", [
    ("", 0.5, 1), ("Physical Surface(1) = {1};", 0.5, 2), (QUADRILATERALS, 0.5, 1),
    ("Transfinite Curve{1:4} = 2;", 1, 3)])
def test_a_refined_file_keeps_its_ties(galerkit, options, size, refinements):
    mesh = mesh_of(galerkit, SQUARE + ALONG_X + ALONG_Y + options, size=size, refinements=refinements)
    assert error_of(galerkit, WAVE | mesh) < 2e-3


def test_a_refined_file_keeps_ties_by_a_rotation_and_of_bent_sides(galerkit):
    wedge = mesh_of(galerkit, """Point(1) = {0, 0, 0, h}; Point(2) = {1, 0, 0, h}; Point(3) = {0, 1, 0, h};
        Point(4) = {0.5, 0.1, 0, h}; Point(5) = {-0.1, 0.5, 0, h}; Spline(1) = {1, 4, 2}; Line(2) = {2, 3};
        Spline(3) = {1, 5, 3}; Curve Loop(1) = {1, 2, -3}; Plane Surface(1) = {1};
        Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};
        Physical Curve("rim") = {2}; Physical Surface(1) = {1};""", refinements=1)
    change = {"Equation/Exact": "x*y*(x^2 - y^2)", "Boundary/Conditions": "rim: u = exact"}
    assert error_of(galerkit, WAVE | wedge, change) < 1e-7


def test_a_periodic_curve_that_does_not_match_gets_a_warning(galerkit):
    mesh = mesh_of(galerkit, SQUARE + ALONG_X, "-format", "msh22")
    lines = mesh["Mesh/File"].read_text().splitlines()
    (a, image_of_a), (b, image_of_b) = (line.split() for line in lines[-3:-1])
    mesh["Mesh/File"].write_text("\n".join([*lines[:-3], f"{a} {image_of_b}", f"{b} {image_of_a}", lines[-1]]))
    galerkit.run(WAVE | WALLS | mesh).says("periodic curve at (1, ", "not tied everywhere")


@pytest.mark.parametrize("copy, flags, refinements", [
    (MIRROR, [], 0), (MIRROR, ["-format", "msh22"], 0), (MIRROR, ["-bin", "-order", "2"], 0), (MIRROR, [], 1),
    ("Translate{1, 0, 0};", [], 0), ("Rotate{{0, 0, 1}, {1, 0.5, 0}, Pi};", [], 0)])
def test_a_periodic_surface_ties_no_walls(galerkit, copy, flags, refinements):
    mesh = mesh_of(galerkit, HALVES + "Periodic Surface{2} = {1} " + copy, *flags, refinements=refinements)
    assert error_of(galerkit, SLOPE | mesh) < 1e-10


def test_a_period_beside_a_periodic_surface_holds(galerkit):
    mesh = mesh_of(galerkit, HALVES + f"Periodic Surface{{2}} = {{1}} {MIRROR}"
                   "Periodic Curve{3} = {6} Translate{2, 0, 0};")
    assert error_of(galerkit, WAVE | mesh, {"Equation/Exact": "sin(pi*x + 1)*cos(pi*y)"}) < 1e-3


@pytest.mark.parametrize("copy", ["{3} = {6} " + MIRROR, "{2} = {1} Translate{1, 0, 0};", "{3} = {-6};"])
def test_a_periodic_curve_that_is_no_period_gets_a_warning(galerkit, copy):
    case = SLOPE | mesh_of(galerkit, HALVES + "Periodic Curve" + copy)
    galerkit.run(case).says("no period", "Mesh/Periodic = none")
    assert error_of(galerkit, case, {"Mesh/Periodic": "none"}) < 1e-10


@pytest.mark.parametrize("options, change, ranks", [
    (ALONG_X + "Physical Curve(1) = {1, 3}; Physical Surface(2) = {1};", WALLS | {"Mesh/Periodic": "x"}, 1),
    (QUADRILATERALS, {"Mesh/Periodic": "x, y", "Mesh/Adaptive cycles": 1}, 2), (ALONG_Y, {"Mesh/Periodic": "x, y"}, 1),
    (ALONG_X + ALONG_Y, WALLS | {"Mesh/Periodic": "x"}, 1)])
def test_the_key_ties_matching_sides(galerkit, options, change, ranks):
    case = WAVE | mesh_of(galerkit, SQUARE + options, "-format", "msh22") | change
    run = galerkit.run(case, ranks=ranks)
    assert run["error_max.u"] < 2e-3 and not run.stderr
    assert galerkit.run(run.folder / "parameters.prm", ranks=ranks).results == pytest.approx(run.results)


@pytest.mark.parametrize("geometry, change, words", [
    (SQUARE + "Transfinite Curve{2} = 7;", {}, "4 and 6 edges"),
    (SQUARE + "Transfinite Curve{2} = 5 Using Progression 1.1;", {}, "none opposite"),
    ('SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1};', {}, "cannot be tied"),
    (SQUARE + ALONG_Y, {}, "does not name"),
    (SQUARE, {"Boundary/Conditions": "left, right: u = 0"}, "both have a condition")])
def test_the_key_refuses_sides_that_it_cannot_tie(galerkit, geometry, change, words):
    galerkit.refuses(WAVE | mesh_of(galerkit, geometry) | {"Mesh/Periodic": "x"}, change, "Mesh/Periodic", words)
