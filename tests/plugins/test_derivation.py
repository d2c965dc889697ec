"""The weak form states what was typed: no condition is guessed, dropped or added in silence."""
import itertools
import math

import numpy as np
import pytest

from driver import gmsh
from typed import PLATE, RING, ROD, TIME, typed


def in_each_order(case):
    equations = case["Equation/Equations"].split("; ")
    return [case | {"Equation/Equations": "; ".join(order)} for order in itertools.permutations(equations)]


SHEET = "sxx = u_x + 0.3*v_y; syy = v_y + 0.3*u_x; sxy = 0.35*(u_y + v_x)"
THERMOCOUPLE = typed(ROD | {"Output/Probes": 1}, "dx(J) = 0; dx(q) = 0", "left: T = 1, V = 0; right: T = 0",
                     Fields="T, V", Definitions="J = -(V_x + T_x/2); q = J/2 - T_x")


@pytest.mark.parametrize("case, result, value, tolerance", [
    (typed(ROD | TIME | {"Output/Integrals": "mass = v"}, "v_t = v_xx + 0.2*u_xx; u_t = u_xx + 0.5*v_xx", "all: u = 0",
           Fields="u, v", Initial="sin(pi*x); 1"), "mass", 1, 1e-12),
    (typed(PLATE | {"Output/Probes": "1, 1"}, "dx(sxy) + dy(syy) = 0; dx(sxx) + dy(sxy) = 0",
           "left: u = 0; bottom: v = 0; right: u = 0.01", Fields="u, v", Definitions=SHEET), "probe1.v", -0.003, 1e-13),
    (THERMOCOUPLE | {"Boundary/Conditions": "left: T = 1, V = 0; right: T = 0, J = 0"}, "probe1.V", 0.5, 1e-12),
    (THERMOCOUPLE | {"Boundary/Conditions": "left: T = 1, V = 0; right: q = 2"}, "probe1.V", 1, 1e-12),
    (typed(PLATE | {"Mesh/Cells": 8, "Output/Probes": "0.5, 0.5"}, "-laplace(psi) = w; laplace(w) = -1",
           "all: psi = 0, psi_n = 0", Fields="psi, w"), "probe1.psi", 0.00126532, 1e-7),
    (typed(ROD | TIME | {"Output/Probes": 1}, "u_t = u_xx; v = u_xx", "all: u_x = 2*x", Fields="u, v",
           Initial="x^2; free"), "probe1.v", 2, 1e-9)])
def test_the_order_of_the_equations_does_not_matter(galerkit, case, result, value, tolerance):
    for permuted in in_each_order(case):
        run = galerkit.run(permuted)
        assert run[result] == pytest.approx(value, abs=tolerance) and not run.stderr


def test_where_the_order_decides_a_warning_shows_the_condition_that_settles_it(galerkit):
    for case, value in zip(in_each_order(THERMOCOUPLE), (2.5, 0.5)):
        run = galerkit.run(case).says("ambiguous", "right")
        assert run["probe1.V"] == pytest.approx(value)
        taken, other = run.stderr.split("'")[1:4:2]
        for condition, then in (taken, value), (other, 3 - value):
            settled = galerkit.run(case, {"Boundary/Conditions": f"{case['Boundary/Conditions']}, {condition}"})
            assert settled["probe1.V"] == pytest.approx(then) and not settled.stderr


def test_a_run_says_what_it_assumed(galerkit):
    case = galerkit.file(typed(ROD, "u_xxxx = 1", "left: u = 0, u_x = 0"))
    galerkit("run", case).says("Assumed on right: no flux", "no slope", "guided there, and not free")
    assert "Assumed" not in galerkit("run", galerkit.file(typed(ROD, "u_xx = 1", "all: u = 0"))).stderr


def damped_mode(stiffness, damping, time):
    decay = damping / 2
    frequency = math.sqrt(stiffness - decay**2)
    return math.exp(-decay * time) * (math.cos(frequency * time) + decay / frequency * math.sin(frequency * time))


@pytest.mark.parametrize("base, mode, power", [(ROD, "sin(pi*x)", 1), (PLATE, "sin(pi*x)*sin(pi*y)", 4)])
def test_a_condition_holds_for_the_damping_too(galerkit, base, mode, power):
    case = typed(base | TIME, "u_tt + laplace(laplace(u + 0.01*u_t)) = 0", "all: u = 0, laplace(u) = 0", Initial=mode,
                 Initial_rate=0, Method="galerkin")
    run = galerkit.run(case, {"Time/Order": 5, "Output/Probes": "0.5" if power == 1 else "0.5, 0.5"})
    assert run["probe1.u"] == pytest.approx(damped_mode(power * math.pi**4, power * math.pi**4 / 100, 0.1), abs=1e-4)


def test_a_jump_of_a_boundary_value_is_the_limit_of_steep_ramps(galerkit):
    case = typed(ROD | {"Time/End": 0.3, "Time/Step": 0.001, "Output/Probes": 0.1}, "u_tt = u_xx + 0.2*u_xxt",
                 Initial=0, Initial_rate=0)
    jump, ramp = (galerkit.run(case, {"Boundary/Conditions": f"left: u = {value}"})["probe1.u"]
                  for value in ("if(t > 0.1, 1, 0)", "(1 + tanh((t - 0.1)/0.004))/2"))
    assert jump == pytest.approx(ramp, abs=5e-3)


@pytest.mark.parametrize("slope", ["1", "if(t > 0.05, 1, 0)"])
def test_a_slope_holds_although_the_flux_has_only_its_rate(galerkit, slope):
    conditions = f"left: u = 0; right: u_n = {slope}"
    run = galerkit.run(typed(ROD | TIME, "u_t = u_xxt", conditions, Initial=0), {"Output/Probes": 1})
    assert run["probe1.u"] == pytest.approx(math.tanh(1), rel=1e-6)
    galerkit.run(typed(PLATE | TIME, "u_t = laplace(u_t)", conditions, Initial=0)).says("only the rate of")


@pytest.mark.parametrize("case, value", [
    (typed(ROD, "u_xx = dx(if(x < 0.5, 0, 1))", "all: u = 0"), -0.25),
    (typed(PLATE, "laplace(u) = dx(dx(abs(x - 0.5)))", "left, right: u = 0"), -0.5),
    (typed(ROD | TIME, "u_t = u_xx + dt(if(t > 0.055, 1, 0))", Initial=0), 1),
    (typed(ROD | TIME, "dt(if(t > 0.055, 2, 1)*u) = u_xx", Initial=1), 0.5)])
def test_the_derivative_of_a_jump_has_its_point_mass(galerkit, case, value):
    run = galerkit.run(case, {"Output/Probes": "0.5, 0" if ";" in case["Mesh/Domain"] else 0.5})
    assert run["probe1.u"] == pytest.approx(value) and not run.stderr


def test_a_point_mass_that_cannot_be_kept_is_named(galerkit):
    galerkit.run(typed(ROD | TIME, "u_t = dx(u_x + u*dx(V))", Definitions="V = x < 0.5 ? 0 : 1")).says("x < 0.5")


def test_a_rate_in_a_condition_alone_makes_a_problem_in_time(galerkit):
    wave = "cos(pi*x)*cosh(pi*y)*exp(-pi*tanh(pi)*t)"
    case = typed(PLATE | TIME | {"Mesh/Cells": 8}, "laplace(u) = 0", "top: u_t + u_n = 0", Initial=wave, Exact=wave)
    assert galerkit.run(case)["error_l2.u"] < 1e-4


@pytest.mark.parametrize("initial, peak", [("exp(-abs(x - 0.5))", 0.5), ('data("tent.csv", "u")', 0.5),
                                           ("1 - x*(1 - x)", 0)])
def test_the_run_starts_from_a_kink(galerkit, initial, peak):
    (galerkit.folder / "tent.csv").write_text("x,u\n0,0\n0.5,1\n1,0\n")
    case = typed(RING, "u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx", Initial=initial)
    run = galerkit.run(case, {"Time/End": 1e-6, "Time/Step": 1e-6, "Output/Probes": peak})
    assert run.history("probe1.u") == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("change", [{"Time/Theta": 1}, {"Time/Theta": 0.5}, {}, {"Equation/Method": "collocation"}, {
    "Equation/Equations": None, "Equation/Weak form": "dt(H)*test(u) + u_x*dx(test(u))"}])
def test_dt_of_a_steep_function_conserves_it(galerkit, change):
    case = typed(ROD | TIME, "dt(H) = u_xx", "left: u_n = 1; right: u_n = 0", Initial=-0.1,
                 Definitions="H = u + (1 + tanh(u/0.02))/2") | {"Output/Integrals": "heat = H"}
    heat = galerkit.run(case | change).history("heat")
    assert heat[-1] - heat[0] == pytest.approx(0.1, abs=1e-4 if "Equation/Method" in change else 1e-10)


@pytest.mark.parametrize("base", [RING, PLATE | TIME | {"Mesh/Periodic": "x"}])
@pytest.mark.parametrize("drift", ["x - 0.5", "tanh(1e4*(x - 0.43))"])
def test_a_drift_that_jumps_keeps_the_mass(galerkit, base, drift):
    case = typed(base, f"u_t = 0.1*laplace(u) + dx(({drift})*u)", Initial=1)
    assert np.ptp(galerkit.run(case, {"Output/Integrals": "mass = u"}).history("mass")) < 1e-10


@pytest.mark.parametrize("factor, periodic", [("1.5 + tanh(1000*(x - 0.513))/2", None), ("1 + x", "x")])
def test_a_factor_that_the_mesh_cannot_follow_is_handled_or_named(galerkit, factor, periodic):
    keys = {"Mesh/Periodic": periodic, "Equation/Exact": "cos(2*pi*x)"}
    equation = f"({factor})*(laplace(u) - u + (4*pi^2 + 1)*cos(2*pi*x)) = 0"
    run = galerkit.run(typed(ROD | keys, equation))
    assert run["error_l2.u"] < 1e-4 and not run.stderr
    galerkit.run(typed(PLATE | keys, equation)).says("factor")


def test_a_hinged_plate_may_have_no_inner_corner(galerkit):
    def plate(*corners):
        points = "".join(f"Point({k + 1}) = {{{x}, {y}, 0, 0.25}};" for k, (x, y) in enumerate(corners))
        lines = "".join(f"Line({k + 1}) = {{{k + 1}, {(k + 1) % len(corners) + 1}}};" for k in range(len(corners)))
        shape = f"{points}{lines}Curve Loop(1) = {{1:{len(corners)}}}; Plane Surface(1) = {{1}};"
        return typed({"Plugin": "pde", "Mesh/Degree": 3} | gmsh(galerkit.folder, options=shape, shapes=None),
                     "laplace(laplace(u)) = 1", "all: u = 0, laplace(u) = 0")
    square = galerkit.run(plate((0, 0), (1, 0), (1, 1), (0, 1)), {"Output/Probes": "0.5, 0.5"})
    assert square["probe1.u"] == pytest.approx(0.00406235, rel=1e-3)
    bent = plate((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))
    galerkit.refuses(bent, None, "corner of 270 degrees at x = 1, y = 1")
    assert not galerkit.run(bent, {"Boundary/Conditions": "all: u = 0, u_n = 0"}).stderr
    galerkit.run(plate((0, 0), (1, 0), (1, 1), (0.5, 0.95), (0, 1))).says("corner of 191 degrees")


FLOW = typed(PLATE | {"Mesh/Degree": "2; 2; 1"}, "p_x = laplace(u); p_y = laplace(v); u_x + v_y = 0", Fields="u, v, p")
TWO = {"Equation/Fields": "u, v", "Equation/Initial": "sin(2*pi*x); 0"}


@pytest.mark.parametrize("case, words", [
    (FLOW | {"Boundary/Conditions": "left: u = y*(1 - y), v = 0; top, bottom: u = 0, v = 0"},
     "right leaves the pressure p open"),
    (FLOW | {"Boundary/Conditions": "all: u = y, v = 0; left: p = 0"}, "too many conditions on left"),
    (typed(PLATE | TIME | TWO, "u_t = laplace(u) + v; v_t = laplace(v) + u", "all: u = 0, u_n = 0"), "too many"),
    (typed(RING | TWO, "u_t = u_xx + 2*v_xx; v_t = 2*u_xx + v_xx"), "ill-posed"),
    (typed(ROD | {"Solve for": "steady state"}, "u_t + u_x = 1", "all: u = 0"), "too many conditions"),
    (typed(RING | TWO, "u_t = v_x; v_t = -u_x"), "ill-posed"),
    (typed(RING, "u_t + u*u_x + u_xxx + u_xx/99 = 0"), "ill-posed"),
    (typed(PLATE | TIME, "u_t = u_xx + 3*u_xy + u_yy"), "ill-posed")])
def test_check_finds_what_has_no_solution(galerkit, case, words):
    galerkit("check", galerkit.file(case), code=2).says(words)


@pytest.mark.parametrize("case", [
    typed(RING, "u_t + u_xxx + 0.1*u_xx - 0.04*u_xt = 0"),
    typed(RING | TWO, "u_t = -u_xx - 3*v_xx; v_t = 2*u_xx + 4*v_xx"),
    typed(RING, "i*u_t + ((2 + sin(2*pi*x))*u_x)_x = 0"), typed(RING, "u_t - u_xxt/100 + u_xx = 0"),
    typed(RING, "u_tt + ((2 + sin(2*pi*x))*u_xx)_xx = 0", Initial_rate=0),
    typed(PLATE, "dx(u_x/s)/s + u_yy + 9*u = 0", "left: u = 1; right: u = 0", Definitions="s = 1 + 3*i*x^2")])
def test_a_well_posed_problem_is_taken(galerkit, case):
    assert not galerkit.run(case).stderr


@pytest.mark.parametrize("cells", [20, 21])
def test_darcy_flow_in_mixed_form(galerkit, cells):
    case = typed(ROD | {"Mesh/Cells": cells}, "q = -(1 + x)*p_x; q_x = 0", "left: p = 1; right: p = 0", Fields="p, q")
    for permuted in in_each_order(case):
        assert galerkit.run(permuted)["min.q"] == pytest.approx(1 / math.log(2))


def test_heat_in_mixed_form_is_counted_and_its_saw_tooth_is_named(galerkit):
    case = typed(ROD | TIME | {"Time/End": 2}, "u_t + q_x = 0; q = -u_x", "all: q = 0", Fields="u, q",
                 Initial="x < 0.3; free")
    galerkit.run(case).says("u wiggles", "collocation")
    run = galerkit.run(case, {"Equation/Method": "collocation"})
    assert run["max.u"] == pytest.approx(run["min.u"], abs=1e-6)
    galerkit.refuses(case, {"Boundary/Conditions": None}, "too few conditions")


def test_a_field_that_repeats_another_may_have_its_values_too(galerkit):
    case = typed(ROD | {"Output/Probes": 0.5}, "w_xx = 2; w = u^2", "left: u = 1, w = 1; right: u = 2, w = 4",
                 Fields="w, u", Initial="1; 1")
    run = galerkit.run(case)
    assert run["probe1.u"] == pytest.approx(1.5) and not run.stderr


def test_the_conditions_of_a_wave_system_are_counted(galerkit):
    case = typed(ROD | TIME | TWO, "u_t + v_x = 0; v_t + u_x = 0")
    assert not galerkit.run(case, {"Boundary/Conditions": "all: u = 0"}).stderr
    galerkit.run(case, {"Boundary/Conditions": "left: u = 0, v = 0"}).says("takes 1 on left and 1 on right")
    plane = typed(PLATE | TIME, "h_t + u_x + v_y = 0; u_t + h_x = 0; v_t + h_y = 0",
                  Fields="h, u, v", Initial="1; 0; 0")
    assert not galerkit.run(plane, {"Boundary/Conditions": "left, right: u = 0; bottom, top: v = 0"}).stderr
    galerkit.run(plane, {"Boundary/Conditions": "left, right: u = 0"}).says("waves enter through bottom")


@pytest.mark.parametrize("case, result, value", [
    (typed(ROD | {"Output/Probes": 0.5}, "y_xx = -2", "left: y = 0; right: y_n = -1", Fields="y"), "probe1.y", 0.25),
    (typed(ROD | {"Output/Probes": 0.5}, "(u^2)_xx = 2", "left: u = 1; right: u = 2", Initial=1), "probe1.u", 1.5),
    (typed(PLATE | {"Output/Probes": "0, 0"}, "laplace(u) = 0", "bottom: u_y = 2; top: u = 0"), "probe1.u", -2),
    (typed(ROD | TIME | {"Constants": "D = 0", "Time/Order": 5}, "u_t = D*u_xx - u", "left: u_x = 0; right: D*u_n = 0",
           Initial=1), "max.u", math.exp(-0.1))])
def test_what_people_type_is_taken(galerkit, case, result, value):
    run = galerkit.run(case)
    assert run[result] == pytest.approx(value) and not run.stderr


def test_a_slope_on_a_straight_side_of_a_gmsh_mesh(galerkit):
    shape = ('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Physical Surface(1) = {1};'
             'Physical Curve("floor") = {1}; Physical Curve("roof") = {3};')
    case = typed({"Plugin": "pde"} | gmsh(galerkit.folder, options=shape, shapes=None), "laplace(u) = 0",
                 "floor: u_y = 2; roof: u = 0", Exact="2*(y - 1)")
    assert galerkit.run(case)["error_max.u"] < 1e-12


SUPPORTED = typed(PLATE | {"Mesh/Cells": 8, "Output/Probes": "0.5, 0.5"}, "laplace(laplace(u)) = 1")


@pytest.mark.parametrize("conditions", [
    "left, right: u = 0, u_xx = 0; top, bottom: u = 0, u_yy = 0",
    "all: u = 0; left, right: u_xx + 0.3*u_yy = 0; top, bottom: u_yy + 0.3*u_xx = 0"])
def test_a_simple_support_may_be_written_by_its_moment(galerkit, conditions):
    navier = 16 / math.pi**6 * sum((-1)**((m + n) // 2 - 1) / (m * n * (m * m + n * n)**2)
                                   for m in range(1, 99, 2) for n in range(1, 99, 2))
    run = galerkit.run(SUPPORTED, {"Boundary/Conditions": conditions})
    assert run["probe1.u"] == pytest.approx(navier, rel=1e-4) and not run.stderr


def test_the_moment_on_an_edge_whose_values_are_curved(galerkit):
    known = {"Equation/Exact": "x^3*y^2 + y^3", "Equation/Source": "manufactured",
             "Boundary/Conditions": "all: u = exact; left, right: u_xx = exact; top, bottom: u_yy = exact"}
    assert galerkit.run(SUPPORTED, known)["error_l2.u"] < 1e-10
    galerkit.refuses(SUPPORTED, {"Boundary/Conditions": "all: u = 0, u_xx + u_xy = 0"}, "no equation has a condition")


@pytest.mark.parametrize("rate", [0, None])
def test_a_second_rate_in_a_condition_alone_is_refused_with_a_way_out(galerkit, rate):
    rod = ROD | TIME | {"Output/Probes": 1}
    for base in [rod, PLATE | TIME]:
        case = typed(base, "laplace(u) = 0", "left: u = 0; right: u_tt + u_x = 0", Initial="x", Initial_rate=rate)
        galerkit.refuses(case, None, "Boundary/Conditions", "second derivative in time", "v = u_t")
    spring = typed(rod, "u_xx = 0; v = u_t", "left: u = 0; right: v_t + u_x = 0", Fields="u, v", Initial="x; 0")
    assert galerkit.run(spring)["probe1.u"] == pytest.approx(math.cos(0.1))
