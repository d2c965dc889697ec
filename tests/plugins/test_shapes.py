"""Mesh/Shape and Mesh/Size."""
import math

import pytest

from driver import orders
from typed import typed

DISK = typed({"Plugin": "pde", "Mesh/Shape": "disk(0, 0, 1)", "Mesh/Size": 0.4, "Mesh/Degree": 2}, "-laplace(u) = 4",
             "all: u = 0")


@pytest.mark.parametrize("shape, area, side, length", [
    ("rectangle(0, 2, 0, 1) - disk(1, 0.5, 0.2) - disk(0, 0, 0.5)", 2 - 0.1025 * math.pi, "disk2", math.pi / 4),
    ("ellipse(1, 1, 0.5, 2)", math.pi, "ellipse1", 8.578421775156892),
    ("polygon(0, 0, 0, 3, 4, 0)", 6, "polygon1", 12),
    ("rectangle(0, 1, 0, 1) + disk(1, 0.5, 0.5)", 1 + math.pi / 8, "rectangle1", 3),
    ("disk(0, 0, 2) - (rectangle(-1, 1, -1, 1) - rectangle(0, 2, 0, 2))", 4 * math.pi - 3, "rectangle2", 2)])
def test_areas_and_sides(galerkit, shape, area, side, length):
    run = galerkit.run(DISK, {"Mesh/Shape": shape, "Output/Integrals": f"area = 1; length on {side} = 1"})
    assert [run["area"], run["length"]] == pytest.approx([area, length], rel=1e-7) and not run.stderr


@pytest.mark.parametrize("unit", [1e-9, 1e6])
def test_any_unit_of_length(galerkit, unit):
    run = galerkit.run(DISK, {"Constants": f"R = {unit}", "Mesh/Shape": "disk(5*R, 0, R)", "Mesh/Size": "R/4",
                              "Mesh/Degree": 4, "Output/Probes": "5*R, 0"})
    assert run["probe1.u"] == pytest.approx(unit**2, rel=1e-6)


@pytest.mark.parametrize("degree", [2, 5])
def test_curved_sides_give_the_full_order(galerkit, degree):
    case = DISK | {"Equation/Exact": "(1 - x^2 - y^2)*exp(x)*cos(2*y)", "Equation/Source": "manufactured"}
    errors = [galerkit.run(case, {"Mesh/Degree": degree, "Mesh/Refinements": k})["error_l2.u"] for k in (1, 2)]
    assert orders(errors)[0] > degree + 0.8


def test_a_resumed_run_takes_the_stored_mesh(galerkit):
    case = typed(DISK, "u_t = laplace(u) + 4", "all: u = 0", Initial=0) | {
        "Time/End": 0.2, "Time/Step": 0.05, "Output/Probes": "0.1, 0.2"}
    whole, half = galerkit.run(case), galerkit.run(case, {"Time/End": 0.1})
    assert galerkit.run(case, None, "--resume", output=half.folder)["probe1.u"] == whole["probe1.u"]
    from_file = galerkit.run(case, {"Mesh/Shape": None, "Mesh/Size": None,
                                    "Mesh/File": whole.folder / "shape-mesh.msh"})
    assert from_file["unknowns"] == whole["unknowns"]

    spoilt = galerkit.run(case, {"Time/End": 0.1})
    stored = spoilt.folder / "shape-mesh.msh"
    stored.write_text(stored.read_text().replace("$Nodes", "$Knots"))
    galerkit.run(case, None, "--resume", output=spoilt.folder, code=2).says("Mesh/Shape")


@pytest.mark.parametrize("changes, words", [
    ({"Mesh/Shape": "disk(0, 0, 1) - disk(0, 0, 2)"}, ["Mesh/Shape", "empty"]),
    ({"Mesh/Shape": "rectangle(0, 0, 1, 1)"}, ["rectangle(x0, x1, y0, y1)"]),
    ({"Mesh/Shape": "polygon(0, 0, 1, 1, 1, 0, 0, 1)"}, ["touches itself"]),
    ({"Mesh/Shape": "2*disk(0, 0, 1)"}, ["joined by + and -"]),
    ({"Mesh/Shape": "disk(0, 0, 1) + disk(2, 0, 1)"}, ["Mesh/Shape", "touch"]),
    ({"Mesh/Size": 1e-6}, ["Mesh/Size", "limit"]), ({"Mesh/Size": "x"}, ["Mesh/Size", "at least"]),
    ({"Mesh/Size": None}, ["Mesh/Size"]), ({"Mesh/Cells": 4}, ["Mesh/Cells", "Mesh/Shape"]),
    ({"Boundary/Conditions": "disk2: u = 0"}, ["disk1"])])
def test_refusals(galerkit, changes, words):
    galerkit.refuses(DISK, changes, *words)
