"""Seeded random equations and conditions. Each gets a manufactured solution, which must be found with the order of
the elements. The source comes from the equation as typed, and so does not depend on the derived weak form."""
import random

import pytest

from driver import orders


class Dice(random.Random):
    def number(self, low=0.5, high=1.5):
        return f"{self.uniform(low, high):.3f}"

    def wave(self, plane):
        y = f" + {self.number()}*y" if plane else ""
        return f"({self.number()}*sin({self.number(1, 2)}*x{y} + {self.number()} + {self.number(0.1, 0.3)}*T))"

    def factor(self, u, plane):
        return self.choice([self.number(), f"(2 + {self.wave(plane).replace('T', '0')})", f"(1 + {u}^2/4)"])

    def diffusion(self, u, plane):
        k = self.factor(u, plane)
        forms = [f"div({k}*grad({u}))", f"{k}*laplace({u})", f"laplace({u} + {u}^3/9)",
                 f"div(grad({u})*(1 + dot(grad({u}), grad({u}))/20))"]
        if plane:
            forms += [f"{k}*{u}_xx + {u}_yy + 0.6*{u}_xy", f"dx({k}*{u}_x + 0.2*{u}_y) + dy({u}_y - x*{u})",
                      f"div(grad({u}) - vector(y, 0.3)*{u})"]
        return self.choice(forms + [f"dx({k}*{u}_x - {u}/2)"] * (not plane))

    def lower_terms(self, u, other):
        return self.choice([f"{u}*{u}_x/3", f"dx({u}^2)/5", f"{other}_x/4", f"sin({other})/2", f"{u}*{other}/4",
                            f"0.1*div({u}*grad({other}))"])

    def second_order_condition(self, u):
        return self.choice([f"{u} = exact", f"{u}_n = exact", f"2*{u}_n + {u} = exact", f"3*{u} = exact",
                            f"(1 + {u}^2)*{u}_n + {u}^3 = exact"])


def case_of(dice, plane, in_time, fields, equations, exact, conditions, degree):
    exact = "; ".join(exact).replace("T", "t" if in_time else "0")
    return {"Plugin": "pde", "Mesh/Domain": "0.2, 1.4; -0.3, 0.6" if plane else "0.2, 1.4", "Mesh/Degree": degree,
            "Mesh/Grading": dice.choice([None, "(3*s + s^2)/4"]), "Equation/Fields": ", ".join(fields),
            "Equation/Equations": "; ".join(equations), "Equation/Exact": exact, "Equation/Source": "manufactured",
            "Boundary/Conditions": conditions} | (
        {"Equation/Initial": exact, "Time/End": 0.1, "Time/Step": 0.025, "Time/Order": 5} if in_time else {})


def sides(plane):
    return ["left", "right", "bottom", "top"][:4 if plane else 2]


def assert_order(galerkit, case, fields, expected, cells=(6, 12), one_lower=()):
    """The fields in `one_lower` may lose an order, and `check` must then say so."""
    runs = [galerkit.run(case, {"Mesh/Cells": count}) for count in cells]
    assert not runs[1].stderr, case
    if one_lower:
        assert "may cost one order" in galerkit("check", galerkit.file(case | {"Mesh/Cells": cells[0]})).stdout
    for field in fields:
        errors = [run[f"error_l2.{field}"] for run in runs]
        assert orders(errors) > expected - (field in one_lower) - 0.3 and errors[1] < 0.02, case


@pytest.mark.parametrize("seed", range(24))
def test_systems_of_second_order(galerkit, seed):
    dice, plane, in_time, degree = Dice(seed), seed % 2 == 1, seed % 3 > 0, seed // 2 % 3 + 1
    fields = ["a", "b"][:dice.choice([1, 2])]
    equations = [f"{dice.factor(u, plane) + '*' + u + '_t + ' if in_time else ''}4*{u} + "
                 f"{dice.lower_terms(u, fields[k - 1])} = {dice.diffusion(u, plane)}" for k, u in enumerate(fields)]
    conditions = "; ".join(f"{side}: " + ", ".join(map(dice.second_order_condition, fields)) for side in sides(plane))
    dice.shuffle(equations)
    case = case_of(dice, plane, in_time, fields, equations, [dice.wave(plane) for _ in fields], conditions, degree)
    # With seed 16, the flux of b holds a_n on a side where only the value of a is given.
    assert_order(galerkit, case, fields, degree + 1, one_lower=["b"] if seed == 16 else [])


@pytest.mark.parametrize("seed", range(10))
def test_fourth_order_between_walls(galerkit, seed):
    dice, plane, in_time = Dice(seed), seed % 2 == 1, seed % 3 > 0
    leading = dice.choice(["laplace(laplace(u))", "laplace((2 + x)*laplace(u))", "div(grad(laplace(u) - u^3/9))",
                           "u_xxxx + 2*u_xxyy + u_yyyy" if plane else "(1 + x)*u_xxxx + u_xxx",
                           "dx(dx(u_xx + 2*u_yy)) + u_yyyy" if plane else "dx(u_xxx)"])
    pairs = ["u = exact, u_n = exact", "u = exact, laplace(u) = exact"]
    pairs += [] if plane else ["u_xx = exact, u_xxx = exact", "u_x = exact, u_xxx = exact",
                               "u = exact, u_n + u_xx = exact"]
    conditions = "; ".join(f"{side}: {dice.choice(pairs)}" for side in sides(plane))
    equation = f"{'u_t + ' if in_time else ''}{leading} + 9*u + u*u_x = 0.3*laplace(u)"
    case = case_of(dice, plane, in_time, ["u"], [equation], [dice.wave(plane)], conditions, 3)
    # With these seeds, an end that has only u_xx and u_xxx given takes u_n from the solution.
    assert_order(galerkit, case, "u", 4, one_lower=["u"] if seed in (4, 8) else [])


@pytest.mark.parametrize("plane, equation", [
    (False, "u_t + u*u_x + u_xxx = 0"), (False, "u_t = u_xxxxxx + (2 + sin(x))*u_xxx + u_x*u_xx/9"),
    (False, "u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx"), (False, "u_tt + u_xxxx - u_xxtt + u^3 = 0"),
    (False, "u_t + u_xxxxt + u_xxxxx = u_xx"), (False, "i*u_t + u_xx - u_xxxx/9 + abs(u)^2*u = 0"),
    (True, "u_t + u_xxxx + 3*u_yyyy + u_xxy = u_xy^2/9"), (True, "u_t = laplace(laplace(laplace(u))) - u^3")])
def test_any_order_on_a_periodic_mesh(galerkit, plane, equation):
    exact = "0.3*sin(x + y + t/3)" if plane else "0.3*sin(x + t/3)" + " + 0.2*i*cos(x)" * ("i*" in equation)
    case = case_of(Dice(0), plane, True, ["u"], [equation], [exact], None, 3) | {
        "Mesh/Domain": "0, 2*pi; 0, 2*pi" if plane else "0, 2*pi", "Mesh/Periodic": "x, y" if plane else "x",
        "Mesh/Grading": None, "Equation/Initial rate": "0.1*cos(x)" if "u_tt" in equation else None}
    assert_order(galerkit, case, "u", 4, (8, 16))
