"""Seeded random systems, each typed in several orders and spellings. SymPy makes the sources and the boundary data, so
nothing of the product's own algebra enters the expected answer."""
import random

import pytest
import sympy as sp

from driver import orders

x, y, t = sp.symbols("x y t")
FIELDS = {name: sp.Function(name)(x, y, t) for name in "abc"}
DEGREE = 2


def text(expression):
    """In the product's language, with a derivative of a bracket left as it stands."""
    class Printer(sp.printing.str.StrPrinter):
        def _print_Derivative(self, derivative):
            axes = "".join(str(axis) * count for axis, count in derivative.variable_count)
            inner = self._print(derivative.expr)
            return f"{inner}_{axes}" if derivative.expr in FIELDS.values() else f"({inner})_{axes}"

        def _print_Function(self, call):
            return call.func.__name__ if call in FIELDS.values() else super()._print_Function(call)
    return Printer().doprint(expression).replace("**", "^")


class System:
    """On [0, 1], and periodic in y. The solution and all factors are even about x = 1, and so have no flux there."""

    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.plane, self.periodic, self.in_time = seed % 4 == 3, seed % 5 == 4, seed % 3 > 0
        names = "abc"[:dice.choice([1, 2] if self.plane else [1, 2, 2, 3])]
        kinds = [2, 2, 4] if self.plane else [2, 2, 3, 4, 5, 6]
        self.orders = {name: dice.choice(kinds) for name in names}
        self.is_wave = {name: self.in_time and order % 2 == 0 and dice.random() < 0.4
                        for name, order in self.orders.items()}
        self.exact = {name: self.number() * sp.cos((2 * sp.pi if self.periodic else 1 + self.number()) * (x - 1))
                      * (2 + sp.sin(t + self.number())) / 4 * (2 + sp.sin(y) * int(self.plane)) for name in names}
        if not self.in_time:
            self.exact = {name: value.subs(t, 0) for name, value in self.exact.items()}
        self.left_sides = {name: self.left_side(name, dice.choice(names)) for name in names}
        self.is_right_named = dice.random() < 0.5 or not set(self.orders.values()) <= {2, 4}

    def number(self):
        return sp.Rational(self.dice.randint(5, 15), 10)

    def laplace(self, f):
        return sp.Derivative(f, x, 2) + sp.Derivative(f, y, 2) if self.plane else sp.Derivative(f, x, 2)

    def left_side(self, name, other):
        u, v, order = FIELDS[name], FIELDS[other], self.orders[name]
        if order == 2:
            k = self.dice.choice([self.number(), 2 + sp.cos(2 * sp.pi * x) / 2, 1 + u**2 / 4])
            leading = -sum(sp.Derivative(k * u.diff(axis), axis) for axis in ([x, y] if self.plane else [x]))
        elif order == 4:
            leading = self.laplace(self.laplace(u))
        else:
            leading = (1 if order == 3 else -1) * u.diff(x, order)
        rates = (u.diff(t, 2) if self.is_wave[name] else u.diff(t)) if self.in_time else 0
        if self.in_time and order % 2 == 0 and order < 6 and self.dice.random() < 0.5:
            mixed = u.diff(t)
            for _ in range(order // 2 if self.is_wave[name] else 1):
                mixed = -self.laplace(mixed).doit()
            rates += mixed / 10
        return rates + leading + 5 * u + self.dice.choice([v * u / 4, sp.sin(v), u * v.diff(x) / 4])

    def on_exact(self, expression):
        return expression.subs({FIELDS[name]: value for name, value in self.exact.items()}).doit()

    def conditions(self):
        entries = []
        for name, order in self.orders.items():
            u = FIELDS[name]
            on_left = order // 2
            for side, count in [("left", on_left)] + [("right", order - on_left)] * self.is_right_named:
                terms = [u.diff(x, k) for k in range(count)]
                if order == 2 and self.dice.random() < 0.5:
                    terms = [u.diff(x) + (u if side == "right" else -u)]
                if order == 4 and self.dice.random() < 0.5:
                    terms[1] = self.laplace(u)
                entries += [f"{side}: {text(term)} = {text(self.on_exact(term))}" for term in terms]
        return [] if self.periodic else entries

    def spelt(self, name, style):
        left, source = self.left_sides[name], self.on_exact(self.left_sides[name])
        if style == "multiplied out":
            return f"{text(sp.expand(left.doit()))} = {text(source)}"
        if style == "turned round":
            return f"3*({text(source)}) - 3*({text(left)}) = 0"
        return f"{text(left)} = {text(source)}"

    def case(self, style, conditions):
        names, equations, entries = (self.dice.sample(list(each), len(each)) for each in
                                     (self.orders, self.orders, conditions))

        def for_fields(value):
            return "; ".join(map(value, names))
        exact = for_fields(lambda name: text(self.exact[name]))
        rates = for_fields(lambda name: text(self.exact[name].diff(t)) if self.is_wave[name] else "free")
        return {"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 2*pi" if self.plane else "0, 1", "Mesh/Degree": DEGREE,
                "Mesh/Periodic": ", ".join("x" * self.periodic + "y" * self.plane) or None,
                "Equation/Fields": ", ".join(names), "Equation/Exact": exact, "Equation/Initial": exact,
                "Equation/Equations": "; ".join(self.spelt(name, style) for name in equations),
                "Equation/Initial rate": rates if any(self.is_wave.values()) else None,
                "Boundary/Conditions": "; ".join(entries) or None} | (
            {"Time/End": 0.1, "Time/Step": 0.025, "Time/Order": 5} if self.in_time else {})


@pytest.mark.parametrize("seed", range(20))
def test_each_order_and_spelling_gives_the_solution_at_full_order(galerkit, seed):
    system = System(seed)
    conditions = system.conditions()
    for style in "as made", "multiplied out", "turned round":
        case = system.case(style, conditions)
        runs = [galerkit.run(case, {"Mesh/Cells": cells}) for cells in (8, 16)]
        assert not runs[1].stderr, case
        for name in system.orders:
            errors = [run[f"error_l2.{name}"] for run in runs]
            assert orders(errors) > DEGREE + 0.7 and errors[1] < 1e-2, case
