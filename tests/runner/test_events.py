"""Time/Start and Time/Stop when."""
import numpy as np
import pytest
from pytest import approx

from driver import example
from typed import ROD, typed

GROWTH = typed(ROD | {"Time/End": 2, "Time/Step": 0.02, "Time/Order": 5}, "u_t = u_xx + u^2", Initial=1)


@pytest.mark.parametrize("tolerance", [0, 1e-9])
def test_a_run_stops_at_the_time_of_its_event(galerkit, tolerance):
    """u = 1/(1 - t)"""
    run = galerkit.run(GROWTH, {"Time/Stop when": "max.u > 3", "Time/Tolerance": tolerance,
                                "Equation/Exact": "1/(1 - t)"})
    assert run["time"] == approx(2 / 3, abs=1e-7) and run["max.u"] == approx(3) and run["error_max.u"] < 1e-6
    assert run["stopped"] == 1 and run.frames()[-1][0] == approx(run["time"]) and run.history("time")[-1] == run["time"]


def test_a_stopped_run_goes_on_to_a_later_event(galerkit):
    first = galerkit.run(GROWTH, {"Time/Stop when": "total > 2 && time > 0.1", "Output/Integrals": "total = u"})
    second = galerkit.run(GROWTH, {"Time/Stop when": "total > 4", "Output/Integrals": "total = u"}, "--resume",
                          output=first.folder)
    assert second["time"] == approx(0.75, abs=1e-6) and np.isclose(second.history("time"), 0.5).any()


def test_an_event_that_never_comes_or_has_come_is_told(galerkit):
    assert galerkit.run(GROWTH, {"Time/Stop when": "min.u < 0", "Time/End": 0.1})["stopped"] == 0
    assert galerkit.run(GROWTH, {"Time/Stop when": "min.u > 0"}).says("already")["steps"] == 0
    galerkit.refuses(GROWTH, {"Time/Stop when": "max.w > 1"}, "max.w is no result", "max.u")
    galerkit.refuses(GROWTH, {"Time/Stop when": "max.u"}, "comparison")


@pytest.mark.parametrize("start, end", [(1, 2), (-3, -2)])
def test_formulas_and_output_have_the_time_from_start(galerkit, start, end):
    case = typed(ROD, "u_t = u_xx + 2*t", "all: u = exact", Definitions="known = t^2 + x", Exact="known",
                 Initial="known")
    run = galerkit.run(case, {"Time/Start": start, "Time/End": end, "Time/Step": 0.1, "Time/Order": 5})
    assert run["max.u"] == approx(end ** 2 + 1) and run["error_max.u"] < 1e-10 and run["time"] == end
    assert run.history("time") == approx(np.linspace(start, end, 11)) and run.frames()[0][0] == start


def test_a_compiled_plugin_starts_late_too(galerkit):
    soliton, wave = example("kdv/soliton"), "3*c*sech(sqrt(c)*(x - 35 + c*t)/2)^2"
    early, late = (galerkit.run(soliton, {"Time/Start": start, "Time/End": start + 1, "Equation/Initial": wave})
                   for start in (0, 2))
    assert late["error_l2.u"] == approx(early["error_l2.u"], rel=0.5)
    galerkit.refuses(soliton, {"Time/Start": 2, "Time/End": 1}, "after Time/Start")
