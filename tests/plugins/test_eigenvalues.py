"""The question `eigenvalues`, against spectra that are known exactly."""
import meshio
import numpy as np
import pytest
from pytest import approx

from driver import example
from typed import PLATE, ROD, typed

ASKED = {"Solve for": "eigenvalues", "Mesh/Degree": 6}
NAMED = ASKED | {"Eigenvalues/Name": "lambda"}
K = np.pi * np.arange(1, 7)


def spectrum(run):
    results = run.results
    count = sum(name.startswith("eigenvalue") for name in results) // 2
    return np.array([complex(results[f"eigenvalue{k}.real"], results[f"eigenvalue{k}.imag"])
                     for k in range(1, count + 1)])


def pairs(values):
    return np.array([z for value in values for z in (value, np.conj(value))])


@pytest.mark.parametrize("name, known, tolerance", [
    ("membrane", [9.6397238, 15.197252, 2 * np.pi ** 2], 1e-7), ("plate_modes", [1294.934, 5386.657, 5386.657], 1e-5),
    ("orr_sommerfeld", [0.23752649 + 0.00373967j], 1e-7), ("convection_onset", [1707.762], 1e-6)])
def test_the_examples_give_their_known_values(galerkit, name, known, tolerance):
    assert spectrum(galerkit.run(example("pde/" + name)))[:len(known)] == approx(known, rel=tolerance)


@pytest.mark.parametrize("method", ["galerkin", "collocation"])
@pytest.mark.parametrize("equation, conditions, more, known", [
    ("-u_xx = lambda*u", "all: u = 0", {}, K ** 2),
    ("u_xx + lambda*u = 0", "all: u_x = 0", {}, (K - np.pi) ** 2),
    ("-u_xx = lambda*u", None, {"Mesh/Periodic": "x"}, np.array([0, 1, 1, 4, 4, 9]) * 4 * np.pi ** 2),
    ("-u_xx = lambda*u", "all: u = 0", {"Eigenvalues/Near": "9*pi^2"}, K[[2, 1, 3, 0, 4, 5]] ** 2),
    ("u_xxxx + lambda*u_xx = 0", "all: u = 0, u_xx = 0", {}, K ** 2),
    ("lambda^2*u + 2*lambda*u = u_xx", "all: u = 0", {}, pairs(-1 + 1j * np.sqrt(K[:3] ** 2 - 1))),
    ("-u_xx + 3*i*u = lambda*u", "all: u = 0", {}, K ** 2 + 3j),
    ("-u_xx - 2*i*u_x = lambda*u", "all: u = 0", {}, K ** 2 - 1),
    # A string with a dashpot at its end.
    ("lambda^2*u = u_xx", "left: u = 0; right: u_x + lambda*u/2 = 0", {},
     pairs(-np.log(3) / 2 + 1j * (K[:3] - np.pi / 2)))])
def test_a_typed_eigenproblem_has_its_spectrum(galerkit, method, equation, conditions, more, known):
    run = galerkit.run(typed(ROD | NAMED, equation, conditions, Method=method) | more)
    assert spectrum(run) == approx(known, rel=1e-7, abs=1e-8) and not run.stderr


def test_an_electron_in_a_well_has_its_levels_in_joules(galerkit):
    case = typed(ROD | NAMED, "-hbar^2/(2*m)*u_xx = lambda*u", "all: u = 0")
    run = galerkit.run(case, {"Constants": "hbar = 1.05e-34, m = 9.1e-31", "Mesh/Domain": "0, 1e-9"})
    assert spectrum(run) / (1.05e-34 * K / 1e-9) ** 2 * 2 * 9.1e-31 == approx(np.ones(6), rel=1e-8)


def test_fields_in_units_far_apart_do_no_harm(galerkit):
    run = galerkit.run(typed(ROD | ASKED, "u_t = u_xx + 1e12*v; v_t = v_xx - 4e-12*u", "all: u = 0, v = 0",
                             Fields="u, v"))
    assert spectrum(run) == approx(pairs(-K[:3] ** 2 + 2j), rel=1e-8)


def test_an_eigenvalue_in_a_condition_alone_gives_only_finite_ones(galerkit):
    run = galerkit.run(typed(ROD | NAMED, "u_xx = 0", "all: u_n = lambda*u")).says("only 2 finite")
    assert spectrum(run) == approx([0, 2], abs=1e-9)


@pytest.mark.parametrize("ranks", [1, 2])
def test_each_copy_of_a_multiple_eigenvalue_is_found(galerkit, ranks):
    torus = typed(PLATE | NAMED, "-laplace(u) = lambda*u") | {"Mesh/Periodic": "x, y", "Eigenvalues/Count": 13}
    found = spectrum(galerkit.run(torus, ranks=ranks))
    assert found / (4 * np.pi ** 2) == approx(np.repeat([0, 1, 2, 4], [1, 4, 4, 4]), abs=1e-4)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_pressure_adds_no_eigenvalue(galerkit, ranks):
    stokes = typed(PLATE | ASKED, "u_t + p_x = laplace(u); v_t + p_y = laplace(v); u_x + v_y = 0", "all: u = 0, v = 0",
                   Fields="u, v, p", Zero_mean="p")
    run = galerkit.run(stokes, {"Mesh/Degree": "5; 5; 4", "Eigenvalues/Count": 3}, ranks=ranks)
    assert spectrum(run) == approx([-52.344691, -92.124394, -92.124394], rel=1e-4) and run["unstable"] == 0


def test_all_unstable_modes_are_counted_however_far_right(galerkit):
    run = galerkit.run(typed(ROD | ASKED, "u_t = u_xx + 5000*u", "all: u = 0"), {"Mesh/Cells": 40})
    assert spectrum(run) == approx(5000 - K ** 2, rel=1e-9) and run["unstable"] == int(np.sqrt(5000) / np.pi)


@pytest.mark.parametrize("growth", [0, 24.5])
def test_advection_does_not_move_the_spectrum(galerkit, growth):
    case = typed(ROD | ASKED, f"u_t + u_x = 0.01*u_xx + {growth}*u", "all: u = 0")
    run = galerkit.run(case, {"Mesh/Cells": 100, "Eigenvalues/Count": 2})
    assert spectrum(run) == approx(growth - 25 - 0.01 * K[:2] ** 2, rel=1e-8)
    assert run["unstable"] == 0 and not run.stderr


def test_modes_that_are_too_steep_get_a_warning(galerkit):
    case = typed(ROD | ASKED, "u_t + u_x = 0.002*u_xx", "all: u = 0")
    galerkit.run(case, {"Mesh/Cells": 100}).says("round-off moves some eigenvalues")


def test_a_shift_that_counts_as_unstable_is_named(galerkit):
    case = typed(ROD | ASKED, "u_t = u_xx + u - u^3", None, Initial="tanh(x/sqrt(2))")
    run = galerkit.run(case, {"Mesh/Domain": "-5, 5"}).says("counts mode 1, which only shifts")
    assert run["unstable"] == 1


def test_a_fast_oscillation_is_found_beside_many_slow_modes(galerkit):
    case = typed(ROD | ASKED, "u_t = u_xx + 11*u - 3000*v; v_t = v_xx + 11*v + 3000*u; w_t = 0.01*w_xx",
                 "all: u = 0, v = 0, w = 0", Fields="u, v, w")
    run = galerkit.run(case, {"Eigenvalues/Count": 3})
    assert spectrum(run) == approx([*pairs([11 - np.pi ** 2 + 3000j]), -0.01 * np.pi ** 2]) and run["unstable"] == 2


@pytest.mark.parametrize("method, cells", [("galerkin", 16), ("galerkin", 64), ("collocation", 8)])
def test_a_free_beam_is_not_unstable(galerkit, method, cells):
    run = galerkit.run(typed(ROD | ASKED, "u_tt + u_xxxx = 0", "all: u_xx = 0, u_xxx = 0", Method=method),
                       {"Mesh/Cells": cells})
    assert sorted(abs(spectrum(run))) == approx([0, 0, 0, 0, 22.373285, 22.373285], abs=1e-2) and run["unstable"] == 0


def test_the_steady_state_is_found_first(galerkit):
    """The pulse of u_t = u_xx - u + u^3 has the eigenvalues 3 and, by symmetry, 0."""
    case = typed(ROD | ASKED, "u_t = u_xx - u + u^3", Initial="sqrt(2)*sech(x)") | {
        "Mesh/Domain": "-20, 20", "Mesh/Cells": 60, "Eigenvalues/Count": 2}
    for more in ({"Mesh/Periodic": "x"}, {"Equation/Initial": "1.5*sech(x)", "Mesh/Domain": "0, 20"}):
        run = galerkit.run(case, more)
        assert run["eigenvalue1.real"] == approx(3, abs=1e-6) and run["max.u"] == approx(np.sqrt(2), abs=1e-6)


def test_a_scalar_takes_part_in_the_spectrum(galerkit):
    """A rod with a lumped mass at its end has tan k = -k."""
    run = galerkit.run(typed(ROD | ASKED, "u_t = u_xx; W_t = -at(u_x, 1)", "right: u = W", Scalars="W = 0"))
    assert spectrum(run)[:2] == approx([0, -2.028757838110434 ** 2], abs=1e-7)


def test_compiled_plugins_answer_too(galerkit):
    heat = {"Plugin": "heat", "Mesh/Domain": "0, 1", "Mesh/Cells": 16, "Equation/Initial": 0, "Equation/Kappa": 2,
            "Boundary/Dirichlet": "all: 0"}
    assert spectrum(galerkit.run(heat, ASKED)) == approx(-2 * K ** 2, rel=1e-8)
    mixture = {"Plugin": "discrete_gradient", "Mesh/Domain": "0, 1", "Mesh/Cells": 16, "Equation/Initial": 0,
               "Equation/Energy": "(u^2 - 1)^2/4 + 0.01*u_x^2/2", "Equation/Flow": "dissipative", "Equation/Order": 1}
    run = galerkit.run(mixture, ASKED | {"Eigenvalues/Count": 4})
    assert spectrum(run) == approx([*sorted(K[:3] ** 2 - 0.01 * K[:3] ** 4, reverse=True), 0], abs=1e-6)
    assert run["unstable"] == 3


def test_the_modes_are_frames(galerkit):
    run = galerkit.run(typed(ROD | NAMED, "-u_xx = lambda*u", "all: u = 0"))
    assert [time for time, _ in run.frames()] == [1, 2, 3, 4, 5, 6]
    for k, (_, file) in zip(K, run.frames()):
        frame = meshio.read(file)
        assert abs(frame.point_data["u"]) == approx(abs(np.sin(k * frame.points[:, 0])), abs=1e-2)


def test_adaptive_cycles_follow_the_modes(galerkit):
    case = typed(ROD | NAMED, "-u_xx + 1e8*(x - 0.5)^2*u = lambda*u") | {"Mesh/Degree": 3, "Eigenvalues/Count": 2}
    assert spectrum(galerkit.run(case, {"Mesh/Adaptive cycles": 14})) == approx([1e4, 3e4], rel=1e-5)
    galerkit.run(case, {"Eigenvalues/Count": 6}).says("belong to the mesh")


def test_the_kink_at_a_delta_well_is_no_wiggle(galerkit):
    case = typed(ROD | NAMED, "-u_xx - 2*delta(x)*u = lambda*u", "all: u = 0") | {
        "Mesh/Domain": "-20, 20", "Mesh/Cells": 20, "Eigenvalues/Count": 1, "Eigenvalues/Near": -1.2}
    run = galerkit.run(case)
    assert spectrum(run) == approx([-1], rel=1e-8) and not run.stderr  # The mode is exp(-|x|).
    galerkit.run(case, {"Mesh/Cells": 4, "Mesh/Degree": 2}).says("belong to the mesh")


def test_a_study_gives_the_order_of_an_eigenvalue(galerkit):
    case = typed(ROD | NAMED, "-u_xx = lambda*u", "all: u = 0") | {"Mesh/Degree": 2, "Eigenvalues/Count": 2}
    table = galerkit.run(case, None, "--vary", "Mesh/Cells=8;16;32", command="study").table("study.csv")
    assert float(table[-1]["rate.difference.eigenvalue1"]) == approx(4, abs=0.05)


@pytest.mark.parametrize("case, words", [
    (typed(ROD | NAMED, "-u_xx = lambda*u^3", "all: u = 0"), ["not linear"]),
    (typed(ROD | NAMED, "-u_xx = lambda*u + 1", "all: u = 0"), ["without a field"]),
    (typed(ROD | NAMED, "-u_xx = lambda*u", "all: u = 1"), ["without a field"]),
    (typed(ROD | NAMED, "-u_xx = lambda^3*u", "all: u = 0"), ["degree 1 or 2"]),
    (typed(ROD | NAMED, "-u_xx = u", "all: u = 0"), ["occurs in no equation"]),
    (typed(ROD | NAMED, "-u_xx + i*conj(u) = lambda*u", "all: u = 0"), ["conj"]),
    (typed(ROD | ASKED, "-u_xx = u", "all: u = 0"), ["Eigenvalues/Name", "time derivative"]),
    (typed(ROD | {"Eigenvalues/Name": "lambda"}, "-u_xx = lambda*u", "all: u = 0"), ["Solve for = eigenvalues"])])
def test_what_is_no_eigenproblem_is_refused(galerkit, case, words):
    galerkit.refuses(case, None, *words)
