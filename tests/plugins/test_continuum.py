"""Solids and flows: tractions, slip walls, points, derived fields, fluxes, and x as a radius."""
import math

import meshio
import numpy as np
import pytest

from driver import example, gmsh, orders
from typed import PLATE, ROD, typed

ELASTIC = "U = vector(u, v); S = 2*sym(grad(U)) + 3*div(U)*identity"
ANNULUS = {"Plugin": "pde", "Mesh/Shape": "disk(0, 0, 2) - disk(0, 0, 1)", "Mesh/Size": 0.4, "Mesh/Degree": 3}
DISK = ANNULUS | {"Mesh/Shape": "disk(0, 0, 1)", "Mesh/Size": 0.2}
ROUND, BALL = {"Mesh/Coordinates": "axisymmetric"}, {"Mesh/Coordinates": "spherical"}


@pytest.mark.parametrize("name, results", [
    ("cooks_membrane", {"probe1.v": (23.96, 0.01), "support": (-1, 1e-9)}),
    ("plate_with_hole", {"probe1.S_22": (3e6, 1e4), "probe2.S_11": (-1e6, 1e4)}),
    ("cylinder_steady", {"drag": (5.57954, 1e-4), "lift": (0.010619, 1e-5)}),
    ("heated_cavity", {"nusselt": (4.5216, 2e-4)}),
    ("heated_ring", {"probe1.T": (332.97, 0.02), "leaving": (5e5 * 2 * math.pi * 0.02 * 0.06, 1e-6)}),
    ("townes_soliton", {"probe1.u": (2.2062009, 2e-6), "mass": (11.700897, 2e-6)})])
def test_published_values(galerkit, name, results):
    run = galerkit.run(example("pde/" + name))
    for result, (value, tolerance) in results.items():
        assert run[result] == pytest.approx(value, abs=tolerance), result


@pytest.mark.parametrize("load", ["dot(n, S) = -n", "dot(S, n) + n = 0", "-2*dot(n, S) = 2*vector(n_x, n_y)"])
def test_a_traction_on_a_curved_side(galerkit, load):
    # Lame's tube: the displacement is A r + B/r, with 8 A - 2 B = -1 inside and 2 A + B/2 = 0 outside.
    case = typed(ANNULUS, "div(S) = 0", f"disk2: {load}; disk1: U = 0", Fields="u, v", Definitions=ELASTIC,
                 Exact="; ".join(f"{axis}*(4/(x^2 + y^2) - 1)/16" for axis in "xy"))
    errors = [galerkit.run(case, {"Mesh/Refinements": k})["error_l2.u"] for k in (0, 1)]
    assert errors[1] < 5e-6 and orders(errors)[0] > 3.7


STOKES = typed(ANNULUS | {"Mesh/Degree": "3; 3; 2"}, "div(S) = 0; div(U) = 0", Fields="u, v, p", Zero_mean="p",
               Definitions="U = vector(u, v); S = 2*sym(grad(U)) - p*identity; along = vector(-n_y, n_x)")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_curved_wall_with_friction_keeps_the_order(galerkit, ranks):
    # Couette's flow A r + B/r has the shear -2 B/r^2, so at r = 2 Navier's law gives B/2 = (2 A + B/2)/2.
    case = STOKES | {"Equation/Exact": "-y*(1 + 4/(x^2 + y^2)); x*(1 + 4/(x^2 + y^2)); 0", "Boundary/Conditions":
                     "disk2: U = 5*vector(-y, x); disk1: dot(n, U) = 0, dot(dot(n, S), along) = -dot(U, along)/2"}
    errors = [galerkit.run(case, {"Mesh/Refinements": k}, ranks=ranks)["error_l2.u"] for k in (0, 1)]
    assert errors[1] < 2e-4 and orders(errors)[0] > 3.5


def test_a_slanted_slip_wall_keeps_a_plug_flow(galerkit):
    case = STOKES | {"Mesh/Shape": "polygon(0, 0, 2, 1, 2, 2, 0, 1)", "Equation/Exact": "2; 1; 0",
                     "Boundary/Conditions": "all: dot(n, U) = 0; left, right: U = vector(2, 1)"}
    run = galerkit.run(case)
    assert max(run["error_max.u"], run["error_max.v"], run["error_max.p"]) < 1e-9 and not run.stderr


@pytest.mark.parametrize("mesh, conditions", [
    (ANNULUS, "disk1: dot(n, U) = 0; disk2: dot(n, S) = -n"), (DISK, "all: dot(n, S) = -n; at(0, 0): U = 0")])
def test_a_body_that_is_free_to_turn_is_refused(galerkit, mesh, conditions):
    case = typed(mesh, "div(S) = 0", conditions, Fields="v, u", Definitions=ELASTIC)
    galerkit.refuses(case, None, "rigid rotation")
    run = galerkit.run(case, {"Boundary/Conditions": conditions + "; at(1, 0): v = 0", "Output/Probes": "0, 1"})
    # The support holds the equation of its own component, in whichever order the fields are listed.
    usual = galerkit.run(case, {"Boundary/Conditions": conditions + "; at(1, 0): v = 0", "Output/Probes": "0, 1",
                                "Equation/Fields": "u, v"})
    assert abs(run["probe1.u"]) < 1e-3 and not run.stderr
    assert run["probe1.u"] == pytest.approx(usual["probe1.u"], abs=1e-10)


@pytest.mark.parametrize("fields", ["u, v", "v, u"])
def test_a_component_of_an_equation_belongs_to_that_of_the_vector(galerkit, fields):
    # Without Poisson's effect, this neo-Hookean stretch has the stress 2 - 1/2.
    case = typed(PLATE, "div(transpose(P)) = 0", "left: u = 0; bottom: v = 0; right: u = 1", Fields=fields,
                 Definitions="F = identity + transpose(grad(vector(u, v))); P = F - transpose(inverse(F))")
    run = galerkit.run(case, {"Output/Integrals": "force on right = dot(dot(P, n), n)"})
    assert run["force"] == pytest.approx(1.5) and not run.stderr


def test_a_weak_form_on_a_side_stands_beside_equations(galerkit):
    case = typed(ROD, "-u_xx = 0", "left: u = 0", Exact="x") | {"Boundary/Weak form": "right: (u - 2)*test(u)"}
    assert galerkit.run(case)["error_max.u"] < 1e-12


def test_a_value_at_a_point_fixes_the_level(galerkit):
    case = typed(PLATE, "laplace(u) = 0", "left: u_n = -1; right: u_n = 1; at(0.25, 0.5): u = 5", Exact="4.75 + x")
    for ranks in (1, 2):
        run = galerkit.run(case, ranks=ranks)
        assert run["error_max.u"] < 1e-9 and not run.stderr
    galerkit.refuses(case, {"Boundary/Conditions": "at(0.3, 0.5): u = 5"}, "vertex", "0.25")
    galerkit.run(case, {"Boundary/Conditions": "all: u = 0; at(0.5, 0.5): u = 5"}).says("carries a load")


def test_a_physical_point_takes_a_value(galerkit, tmp_path):
    mesh = gmsh(tmp_path, shapes=None, options='SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};'
                'Physical Surface("plate") = {1}; Physical Point("pin") = {3};')
    case = typed({"Plugin": "pde"} | mesh, "laplace(u) = 0", "left: u_n = -1; right: u_n = 1; pin: u = 5",
                 Exact="4 + x")
    assert galerkit.run(case)["error_max.u"] < 1e-9


def test_greens_function_of_the_disk(galerkit):
    case = typed(DISK, "-laplace(u) = 3*delta(x, y)", "all: u = 0") | {"Output/Probes": "0.5, 0"}
    run = galerkit.run(case, {"Output/Integrals": "leaving on all = -u_n"})
    assert run["probe1.u"] == pytest.approx(3 * math.log(2) / 2 / math.pi, rel=1e-4) and not run.stderr
    assert run["leaving"] == pytest.approx(3)
    galerkit.run(case, {"Output/Probes": "0, 0"}).says("infinite")


@pytest.mark.parametrize("case, value", [
    (typed(ROD, "-u_xx = delta(x - 0.25)", "all: u = 0") | {"Output/Probes": 0.25}, 3 / 16),
    (typed(ROD, "u_xxxx = delta(x - 0.5)", "all: u = 0, u_xx = 0") | {"Output/Probes": 0.5}, 1 / 48),
    (typed(DISK, "laplace(laplace(u)) = delta(x, y)", "all: u = 0, u_n = 0") | {"Output/Probes": "0, 0"},
     1 / 16 / math.pi)], ids=["string", "beam", "plate"])
def test_a_finite_value_under_a_point_load_gets_no_warning(galerkit, case, value):
    run = galerkit.run(case)
    assert run["probe1.u"] == pytest.approx(value, rel=5e-3) and not run.stderr


def test_derived_fields_reach_probes_frames_and_the_report(galerkit):
    case = typed(PLATE, "laplace(u) = 0", "all: u = x*y") | {
        "Output/Fields": "q = -grad(u); heat = u^2", "Output/Probes": "0.3, 0.4"}
    run = galerkit.run(case)
    assert [run["probe1." + name] for name in ("q_1", "q_2", "q", "heat")] == pytest.approx([-0.4, -0.3, 0.5, 0.0144])
    frame = meshio.read(run.frames()[-1][1])
    assert np.allclose(frame.point_data["q"], -frame.points[:, [1, 0, 2]])
    assert '"arrows"' in (run.folder / "report.html").read_text()


def test_the_fluxes_through_sides_with_values_balance_the_sources(galerkit):
    case = typed(PLATE | {"Mesh/Degree": 1}, "-div((1 + u^2)*grad(u)) = exp(x)", "left, top: u = 0; right: u_n = -u")
    run = galerkit.run(case, {"Output/Integrals": "held on left, top = -(1 + u^2)*u_n; cooled on right = (1 + u^2)*u"})
    assert run["held"] + run["cooled"] == pytest.approx(math.e - 1, rel=1e-6)


@pytest.mark.parametrize("case", [
    typed(ROD | ROUND, "-laplace(u) = 4", "right: u = 0", Exact="1 - x^2"),
    typed(ROD | BALL, "-div(grad(u)) = 6", "all: u_n = -2 - u", Exact="1 - x^2"),
    typed(ROD | BALL, "div(S) = 0", "right: dot(n, S) = 11*n", Exact="x",
          Definitions=ELASTIC.replace("u, v", "u")),
    typed(PLATE | ROUND, "div(S) = 0", "right, top: dot(n, S) = 11*n; bottom: v = 0", Fields="u, v", Exact="x; y",
          Definitions=ELASTIC),
    typed(PLATE | ROUND, "laplace(vector(u, v)) = grad(p); div(vector(u, v)) = 0", "all: u = x*y, v = -y^2",
          Fields="u, v, p", Exact="x*y; -y^2; 1 - 2*y", Zero_mean="p") | {"Mesh/Degree": "2; 2; 1"},
    typed(ROD | ROUND | {"Mesh/Degree": 4}, "laplace(laplace(u)) = 64", "right: u = 0, u_n = 0", Exact="(1 - x^2)^2"),
    {"Plugin": "heat", "Mesh/Domain": "0, 1", "Mesh/Cells": 4, "Mesh/Degree": 2, "Time/End": 1, "Time/Step": 0.5,
     "Equation/Exact": "x^2 + 6*t", "Equation/Initial": "x^2", "Boundary/Dirichlet": "right: 1 + 6*t"} | BALL],
    ids=["wire", "ball", "swollen ball", "swollen rod", "stagnation", "round plate", "heat"])
def test_x_as_a_radius(galerkit, case):
    run = galerkit.run(case)
    assert max(value for name, value in run.results.items() if name.startswith("error_max")) < 1e-9 and not run.stderr


def test_the_modes_of_a_drum_and_of_a_ball(galerkit):
    case = typed(ROD | {"Solve for": "eigenvalues", "Eigenvalues/Name": "k", "Mesh/Degree": 4}, "-laplace(u) = k*u",
                 "right: u = 0")
    assert galerkit.run(case | ROUND)["eigenvalue1.real"] == pytest.approx(2.404825557695773**2)
    assert galerkit.run(case | BALL)["eigenvalue2.real"] == pytest.approx(4 * math.pi**2)
    turning = case | ROUND | {"Equation/Equations": "-laplace(u) + u/x^2 = k*u"}
    assert galerkit.run(turning)["eigenvalue1.real"] == pytest.approx(3.831705970207512**2)


@pytest.mark.parametrize("coordinates", [ROUND, BALL], ids=["round", "ball"])
def test_the_laws_of_energy_flows_hold_about_an_axis(galerkit, coordinates):
    mesh = coordinates | {"Mesh/Domain": "0, 8", "Mesh/Cells": 64, "Mesh/Degree": 2, "Time/End": 0.5, "Time/Step": 0.01}
    wave = galerkit.run(mesh | {"Plugin": "nls", "Equation/Gamma": 1, "Equation/Initial": "exp(-x^2/2); 0"})
    assert wave["mass"] == pytest.approx(math.pi**(1 if coordinates == ROUND else 1.5), rel=1e-4)
    assert max(wave["mass.drift"], wave["energy.drift"]) < 1e-12
    drop = galerkit.run(mesh | {"Plugin": "cahn_hilliard", "Equation/Potential": "(u^2 - 1)^2/4",
                                "Equation/Kappa": 0.1, "Equation/Initial": "tanh(x - 3)"})
    assert max(drop["mass.drift"], drop["energy.rise"]) < 1e-12


@pytest.mark.parametrize("changes, words", [
    ({"Mesh/Domain": "-1, 1"}, ["x >= 0"]), ({"Mesh/Periodic": "x", "Boundary/Conditions": None}, ["radius"]),
    (BALL | {"Mesh/Domain": "0, 1; 0, 1"}, ["axisymmetric"]), ({"Equation/Method": "collocation"}, ["Coordinates"])])
def test_what_a_radius_cannot_be(galerkit, changes, words):
    galerkit.refuses(typed(ROD | ROUND, "u - laplace(u) = 1", "right: u = 0"), changes, *words)


@pytest.mark.parametrize("edge", ["u_xx + 0.3*u_yy = 0, u_xxx + 1.7*u_xyy = 0", "u_xx = 0, u_xxx = 0"])
def test_the_free_edge_of_a_plate_is_refused(galerkit, edge):
    case = typed(PLATE, "laplace(laplace(u)) = 1", "left, top, bottom: u = 0, u_n = 0; right: " + edge)
    galerkit.refuses(case, None, "free edge")


def test_a_field_on_part_of_a_mesh_is_refused(galerkit):
    case = typed(PLATE, "-laplace(u) = 1; div(if(x < 0.5, 1, 0)*grad(v)) = 0", "all: u = 0; left: v = 1", Fields="u, v")
    galerkit.refuses(case, None, "part of the mesh")
