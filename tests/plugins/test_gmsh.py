"""Meshes as Gmsh itself writes them."""
import math

import pytest

from driver import QUADRILATERALS, gmsh, orders

LAPLACE = {"Plugin": "pde", "Mesh/Degree": 2, "Equation/Equations": "-laplace(u) = 0", "Output/Integrals": "total = u"}
MANUFACTURED = {"Plugin": "pde", "Equation/Equations": "u - laplace(u) = 0", "Equation/Source": "manufactured"}
COLD = '"wall: (cold), #1; a=b"'
DISK = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 0.5; Disk(1) = {0, 0, 0, 1};'


def halves(galerkit, *flags, options="", **numbers):
    settings = [word for name, value in numbers.items() for word in ("-setnumber", name, str(value))]
    return gmsh(galerkit.folder, *flags, *settings, options=options, shapes="halves")


def order_of(galerkit, case, **options):
    return orders([galerkit.run(case, {"Mesh/Refinements": r}, **options)["error_l2.u"] for r in (1, 2)])[0]


@pytest.mark.parametrize("flags", [
    ["-bin"], ["-bin", "-format", "msh22"], ["-save_parametric", "-format", "msh22"],
    ["-save_parametric", "-format", "msh22", "-bin"], ["-save_parametric", "-bin", "-order", "2"],
    ["-setnumber", "mixed", "1"], ["-setnumber", "mixed", "1", "-order", "2", "-format", "msh22"]], ids=" ".join)
def test_two_materials_in_series(galerkit, flags):
    run = galerkit.run(LAPLACE | halves(galerkit, *flags) | {
        "Equation/Equations": 'div((4*inside(copper) + inside("cast iron"))*grad(u)) = 0',
        "Boundary/Conditions": f"{COLD}: u = 0; 1: u = 1", "Output/Probes": "1, 0.3"})
    assert (run["probe1.u"], run["total"]) == pytest.approx((0.2, 0.7), abs=1e-12) and not run.stderr


def test_a_point_between_two_materials_belongs_to_one(galerkit):
    run = galerkit.run(halves(galerkit) | {"Plugin": "heat", "Time/End": 1, "Time/Step": 1,
                                           "Equation/Initial": 'inside(copper) + inside("cast iron")'})
    assert (run["min.u"], run["max.u"]) == pytest.approx((1, 1))


@pytest.mark.parametrize("conditions, total", [
    ("Edge: u = 0; edge: u = 1", 1), ("left: u = 0; all: u = 1", 1), ("left: u = 0; WIRE: u = 1", 1.5)])
def test_names_mean_what_the_file_says(galerkit, conditions, total):
    run = galerkit.run(LAPLACE | halves(galerkit), {"Boundary/Conditions": conditions})
    assert run["total"] == pytest.approx(total)


@pytest.mark.parametrize("flags, change, words", [
    ([], {"Boundary/Conditions": "EDGE: u = 0"}, ["could mean"]),
    ([], {"Boundary/Conditions": "left: u = 0; wire: u_n = 1"}, ["inside the domain"]),
    ([], {"Output/Integrals": "flow on wire = u_n"}, ["inside the domain"]),
    ([], {"Equation/Source": "inside(gold)"}, ["no physical surface gold", "copper"]),
    (["-save_all", "-format", "msh22"], {"Boundary/Conditions": "wire: u = 0"}, ["no side that carries it", "4.1"]),
    (["-setnumber", "tied", "1"], {"Boundary/Conditions": "Edge: u = 0"}, ["ties Edge", "Periodic = none"])])
def test_a_name_in_doubt_is_refused(galerkit, flags, change, words):
    galerkit.refuses(LAPLACE | halves(galerkit, *flags) | {"Boundary/Conditions": "left: u = 0"}, change, *words)


@pytest.mark.parametrize("flags, shape, degree, ranks", [
    ([], "", 3, 1), (["-format", "msh22"], "", 1, 2), (["-bin"], QUADRILATERALS, 3, 2),
    (["-bin", "-format", "msh22", "-order", "2"], QUADRILATERALS, 2, 1)])
def test_periodic_sides_keep_the_order(galerkit, flags, shape, degree, ranks):
    case = MANUFACTURED | halves(galerkit, *flags, options=shape, tied=2, named=0) | {
        "Mesh/Degree": degree, "Equation/Exact": "sin(pi*x + 1)*cos(2*pi*y + 2)"}
    assert order_of(galerkit, case, ranks=ranks) == pytest.approx(degree + 1, abs=0.2)


@pytest.mark.parametrize("box", [None, {"Mesh/Domain": "0, 2; 0, 1", "Mesh/Cells": "14, 7", "Mesh/Periodic": "x, y"}])
def test_hanging_nodes_across_a_periodic_side(galerkit, box):
    case = MANUFACTURED | (box or halves(galerkit, options=QUADRILATERALS, tied=2, named=0)) | {
        "Mesh/Degree": 3, "Equation/Exact": "exp(9*cos(pi*(x - 0.2)) + 2*cos(2*pi*(y - 0.15)) - 11)"}
    plain, adaptive, shared = (galerkit.run(case, {"Mesh/Adaptive cycles": cycles}, ranks=ranks)["error_l2.u"]
                               for cycles, ranks in ((0, 1), (6, 1), (6, 3)))
    assert adaptive < plain / 20 and shared < 1.5 * adaptive


def test_sides_tied_by_a_rotation(galerkit):
    wedge = gmsh(galerkit.folder, shapes=None, options=QUADRILATERALS + """
        Point(1) = {1, 0, 0, 0.5}; Point(2) = {2, 0, 0, 0.5}; Point(3) = {0, 2, 0, 0.5}; Point(4) = {0, 1, 0, 0.5};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {4, 1};
        Curve Loop(1) = {1, 2, -3, 4}; Plane Surface(1) = {1};
        Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};""")
    run = galerkit.run(MANUFACTURED | wedge, {"Mesh/Degree": 4, "Equation/Exact": "x*y*(x^2 - y^2)",
                                              "Boundary/Conditions": "all: u = exact"}, ranks=2)
    assert run["error_l2.u"] < 1e-11


@pytest.mark.parametrize("change", [{}, {"Mesh/Periodic": "none", "Boundary/Conditions": "left: u = 0; all: u = 1"}])
def test_conditions_on_both_of_two_tied_curves_part_them(galerkit, change):
    case = LAPLACE | halves(galerkit, tied=1) | {"Boundary/Conditions": "left: u = 0; right: u = 1"}
    assert galerkit.run(case, change)["total"] == pytest.approx(1)


@pytest.mark.parametrize("shape, degree", [
    ("", 2), ("", 4), (QUADRILATERALS, 3), (QUADRILATERALS + "Mesh.SecondOrderIncomplete = 1;", 2)])
def test_curved_sides_keep_the_order(galerkit, shape, degree):
    case = MANUFACTURED | gmsh(galerkit.folder, "-order", "2", options=shape + DISK, shapes=None) | {
        "Mesh/Degree": degree, "Equation/Exact": "sin(2*x + y)", "Boundary/Conditions": "all: u_n + u = exact"}
    assert order_of(galerkit, case) == pytest.approx(degree + 1, abs=0.2)
    run = galerkit.run(case, {"Mesh/Refinements": 2, "Output/Integrals": "area = 1; rim on all = 1",
                              "Output/Probes": "0.999*cos(0.2), 0.999*sin(0.2)"})
    assert (run["area"], run["rim"]) == pytest.approx((math.pi, 2 * math.pi), rel=2e-4)
    assert run["probe1.u"] == pytest.approx(math.sin(0.999 * (2 * math.cos(0.2) + math.sin(0.2))), abs=1e-4)


def test_triangles_of_the_highest_degree_hold_their_polynomials(galerkit):
    run = galerkit.run(MANUFACTURED | halves(galerkit, named=0), {
        "Mesh/Degree": 6, "Equation/Exact": "x^6 - x^2*y^4 + y^5", "Boundary/Conditions": "all: u = exact"})
    assert run["error_l2.u"] < 1e-9


@pytest.mark.parametrize("second, code, words", [
    ("Disk(2) = {0.5, 0.5, 0, 0.3};", 2, ["overlap at (0."]),
    ("Rectangle(2) = {1, 0.2, 0, 1, 0.5};", 0, ["touch at (1, 0.", "without sharing"]),
    ("Rectangle(2) = {1, 1, 0, 1, 1}; Coherence;", 2, ["only the vertex (1, 1)"])])
def test_surfaces_that_are_not_joined(galerkit, second, code, words):
    mesh = gmsh(galerkit.folder, shapes=None,
                options='SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};' + second)
    galerkit.run(LAPLACE | mesh, {"Boundary/Conditions": "all: u = 1"}, code=code).says(*words)


@pytest.mark.parametrize("shape", ["", "Recombine Surface{1};"])
@pytest.mark.parametrize("shear, angle", [(0, 0), (0.5, 0.3)])
def test_thin_cells_do_not_overlap(galerkit, shape, shear, angle):
    """The first of the layers is 5e-7 thick, and its cells are 0.5 long."""
    mesh = gmsh(galerkit.folder, shapes=None, options=f"""
        Point(1) = {{0, 0, 0}}; Point(2) = {{1, 0, 0}}; Point(3) = {{1 + {shear}, 1, 0}}; Point(4) = {{{shear}, 1, 0}};
        Rotate{{{{0, 0, 1}}, {{0, 0, 0}}, {angle}}} {{Point{{1:4}};}}""" + """
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
        Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1}; Transfinite Curve{1, 3} = 3;
        Transfinite Curve{2, 4} = 22 Using Progression 2; Transfinite Surface{1};""" + shape)
    run = galerkit.run(LAPLACE | mesh, {"Equation/Exact": "x - 2*y", "Boundary/Conditions": "all: u = exact"})
    assert run["error_max.u"] < 1e-7 and not run.stderr


@pytest.mark.parametrize("flags", [[], ["-bin"], ["-format", "msh22"], ["-format", "msh22", "-bin"]], ids=" ".join)
def test_comments_and_topology_are_passed_over(galerkit, flags):
    mesh = halves(galerkit, *flags, options="Mesh.SaveTopology = 1;")
    file = mesh["Mesh/File"]
    file.write_bytes(b"$Comments\nSee $MeshFormat 2 1\n$EndComments\n" * 2 + file.read_bytes())
    run = galerkit.run(LAPLACE | mesh, {"Boundary/Conditions": "left: u = 0; wire: u = 1"})
    assert run["total"] == pytest.approx(1.5)
