"""The operators on vectors and matrices, against sympy's plain derivatives of the same fields in three dimensions."""
import itertools
import random

import numpy as np
import pytest
import sympy

from typed import PLATE, ROD, typed

x, y = sympy.symbols("x y")
SPACE = X, Y, Z = sympy.symbols("X Y Z")
PLACE = (0.6, 0.3)


def frame(coordinates, dimension):
    """x, y and the unit vectors as functions in space. Where Y or Z is 0, these are the Cartesian ones."""
    if coordinates == "cartesian":
        return X, Y, np.eye(3, dtype=int)[:dimension]
    if coordinates == "spherical":
        r = sympy.sqrt(X**2 + Y**2 + Z**2)
        return r, 0, np.array([SPACE]) / r
    r = sympy.sqrt(X**2 + Z**2)
    return r, Y, np.array([[X / r, 0, Z / r], [0, 1, 0], [-Z / r, 0, X / r]])


def grad(a):
    return np.array([[sympy.diff(f, axis) for f in np.ravel([a])] for axis in SPACE]).reshape((3, *np.shape([a])[1:]))


def div(a):
    return np.trace(grad(a))


def curl(a):
    g = grad(a)
    return np.array([g[1, 2] - g[2, 1], g[2, 0] - g[0, 2], g[0, 1] - g[1, 0]])


def values_at(tensor, place):
    values = [float(sympy.sympify(f).xreplace(dict(zip(SPACE, place)))) for f in np.ravel([tensor])]
    return np.reshape(values, np.shape([tensor])[1:])


def expected(f, U, W, extent):
    identity = np.diag([1] * extent + [0] * (3 - extent))
    G = grad(U)
    S = G + G.T + f * identity
    return {"grad(f)": grad(f), "laplace(f)": div(grad(f)), "div(U)": div(U), "grad(U)": G, "laplace(U)": div(G),
            "dot(W, grad(U))": W @ G, "div(2*sym(grad(U)) + f*identity)": div(S), "grad(grad(f))": grad(grad(f)),
            "div(outer(W, U))": div(np.outer(W, U)), "div(transpose(grad(U)))": div(G.T),
            "trace(dot(grad(U), grad(W)))": np.trace(G @ grad(W)), "ddot(grad(U), grad(W))": np.sum(G * grad(W)),
            "dot(U, grad(outer(W, U)))": np.tensordot(U, grad(np.outer(W, U)), 1), "grad(div(U))": grad(div(U))}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("coordinates, dimension",
                         [("cartesian", 1), ("cartesian", 2), ("axisymmetric", 2), ("spherical", 1)])
def test_the_operators(galerkit, coordinates, dimension, seed):
    chance = random.Random(seed)
    radius, height, basis = frame(coordinates, dimension)
    names = ["f", *"uvw"[:len(basis)], *"abc"[:len(basis)]]
    fields = [sum(chance.randint(-9, 9) * x**i * y**j for i in range(4) for j in range(4 if dimension == 2 else 1))
              for _ in names]
    f, *parts = (field.subs({x: radius, y: height}) for field in fields)
    U, W = (np.array(parts[k:k + len(basis)]) @ basis for k in (0, len(basis)))
    extent = dimension if coordinates == "cartesian" else 3
    place = (PLACE[0], PLACE[1] if dimension == 2 else 0, 0)
    wanted = {text: values_at(value, place) for text, value in expected(f, U, W, extent).items()}
    F = np.eye(3) + wanted["grad(U)"] / 50
    wanted |= {"det(identity + grad(U)/50)": np.linalg.det(F), "inverse(identity + grad(U)/50)": np.linalg.inv(F)}
    if dimension == 2:
        wanted |= {"curl(U)": values_at(curl(U) if extent == 3 else curl(U)[2], place),
                   "curl(curl(U))": values_at(curl(curl(U)), place)}

    results = galerkit.run(typed(
        PLATE if dimension == 2 else ROD, "; ".join(f"{name} = {field}" for name, field in zip(names, fields)),
        Fields=", ".join(names),
        Definitions=f"U = vector({', '.join(names[1:][:len(basis)])}); W = vector({', '.join(names[-len(basis):])})"), {
            "Mesh/Coordinates": coordinates, "Output/Probes": ", ".join(map(str, PLACE[:dimension])),
            "Output/Fields": "; ".join(f"T{k} = {text}" for k, text in enumerate(wanted))}).results
    for k, (text, value) in enumerate(wanted.items()):
        for index in itertools.product(range(extent), repeat=np.ndim(value)):
            # An entry is left out if it is always 0, or repeats the one across the diagonal.
            keys = [f"probe1.T{k}" + "_" * bool(index) + "".join(str(i + 1) for i in each)
                    for each in (index, index[::-1])]
            if dimension == 1 and index == (0,):  # On a line a vector is shown as its one component.
                keys[0] = f"probe1.T{k}"
            found = results.get(keys[0], results.get(keys[1], 0) if abs(np.array(value)[index]) > 1e-12 else 0)
            assert found == pytest.approx(np.array(value)[index], rel=1e-8, abs=1e-8), (text, index)


VECTOR = typed(PLATE, "div(S) = 0", "all: U = 0", Fields="u, v", Definitions="U = vector(u, v); S = grad(U)")


@pytest.mark.parametrize("changes, words", [
    ({"Equation/Equations": "div(S) = 1"}, ["a vector", "a number"]),
    ({"Equation/Equations": "div(S + u) = 0"}, ["a matrix", "a number", "identity"]),
    ({"Equation/Equations": "div(S*S) = 0"}, ["dot(a, b)"]),
    ({"Equation/Equations": "div(S) = trace(U)*U"}, ["trace(vector(u, v))", "a matrix"]),
    ({"Equation/Equations": "div(S) = vector(1, 2, 3)"}, ["2 component"]),
    ({"Equation/Equations": "div(div(S)) = 0"}, ["Equation/Equations"]),
    ({"Boundary/Conditions": "all: dot(n, S) = 1"}, ["Boundary/Conditions", "a vector"])])
def test_ranks_that_do_not_fit_are_refused(galerkit, changes, words):
    galerkit.refuses(VECTOR, changes, *words)


def test_the_order_of_other_tools_gets_a_warning(galerkit):
    galerkit.run(VECTOR, {"Equation/Equations": "dot(grad(U), U) = div(S)"}).says("dot(V, grad(U))")
    assert not galerkit.run(VECTOR, {"Equation/Equations": "dot(U, grad(U)) = div(S)"}).stderr


def test_a_new_word_takes_no_name_from_a_file(galerkit):
    case = typed(ROD, "-n_xx = delta*trace*identity", "all: n = 0", Fields="n", Definitions="identity = 2; trace = x")
    run = galerkit.run(case, {"Constants": "delta = 3", "Output/Probes": 0.5})
    assert run["probe1.n"] == pytest.approx(0.5 - 0.5**3)
