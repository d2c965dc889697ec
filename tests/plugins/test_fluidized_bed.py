import numpy as np
import pytest

from driver import example, orders

TABLE = example("fluidized_bed/table_1")
LINEAR = {"Equation/Beta": 0, "Equation/Gamma": 0, "Output/Interval": 100}
MANUFACTURED = {"Equation/Source": "manufactured", "Equation/Exact": "exp(sin(x - t))/4",
                "Equation/Initial": "exp(sin(x))/4", "Time/End": 0.1, "Time/Step": 2e-4}


@pytest.mark.parametrize("cells, u, u_x", [
    (10, 8863513, 5572576), (20, 8864256, 5585955), (40, 8864264, 5588262), (80, 8864264, 5588423),
    (160, 8864264, 5588433)])
def test_table_1a(galerkit, cells, u, u_x):
    run = galerkit.run(TABLE, {"Mesh/Cells": cells})
    assert abs(round(1e8 * run["probe1.u"]) - u) <= 1 and abs(round(1e8 * run["probe1.u_x"]) - u_x) <= 1


@pytest.mark.parametrize("r", [3, 4])
def test_orders_on_a_graded_mesh(galerkit, r):
    case = MANUFACTURED | {"Mesh/Degree": r, "Mesh/Grading": "s + 0.08*sin(2*pi*s)"}
    runs = [galerkit.run(TABLE, case | {"Mesh/Cells": cells}) for cells in (48, 96)]
    for lost, norm in enumerate(["l2", "h1", "h2"]):
        assert orders([run[f"error_{norm}.u"] for run in runs]) == pytest.approx(r + 1 - lost, abs=0.2)


def test_the_difference_scheme_has_order_2(galerkit):
    case = MANUFACTURED | {"Equation/Method": "finite_difference"}
    errors = [galerkit.run(TABLE, case | {"Mesh/Cells": cells})["error_max.u"] for cells in (64, 128)]
    assert orders(errors) == pytest.approx(2, abs=0.05)
    galerkit.refuses(TABLE, case | {"Mesh/Degree": 3}, "no effect")


@pytest.mark.parametrize("method, holds", [("stabilized", True), ("standard", False)])
def test_the_bound_of_theorem_3_3(galerkit, method, holds):
    run = galerkit.run(TABLE, LINEAR | {"Equation/Method": method, "Equation/Initial": "sin(x) + sin(40*x) + sin(80*x)",
                                        "Mesh/Cells": 80, "Time/End": 0.05, "Time/Step": 1e-4})
    norm, bound = run.history("norm"), np.exp(0.09487 * run.history("time") / 0.04216**2)
    assert np.all(norm <= bound * norm[0]) == holds


@pytest.mark.parametrize("method, cells, rate", [
    ("stabilized", 10, 0.05259), ("stabilized", 40, 0.05262), ("stabilized", 160, 0.05262),
    ("standard", 10, 10.09), ("standard", 40, 161.5), ("standard", 160, 2584)])
def test_the_largest_growth_rate(galerkit, method, cells, rate):
    # All of these modes start alike, and the fastest is left.
    modes = " + ".join(f"sin({k}*x + 1)" for k in (1, 2, 3, cells // 2)) + f" + sin({cells}*x)"
    end, steps = (25, 2500) if method == "stabilized" else (30 / rate, 2000)
    run = galerkit.run(TABLE, LINEAR | {"Equation/Method": method, "Mesh/Cells": cells, "Time/End": end,
                                        "Time/Step": end / steps, "Equation/Initial": f"sin(x) + 1e-6*({modes})"})
    late = slice(-steps // 10, None)
    slope = np.polyfit(run.history("time")[late], np.log(run.history("norm")[late]), 1)[0]
    assert slope == pytest.approx(rate, rel=5e-4)


def test_the_standard_method_fails_aloud(galerkit):
    galerkit.run(TABLE, {"Equation/Method": "standard", "Mesh/Cells": 80}, code=1).says("unstable", "t = ")
