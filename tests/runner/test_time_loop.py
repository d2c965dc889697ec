import math
import os
import pty
import subprocess

import meshio
import numpy as np
import pytest

from driver import KDV, NLS

# u_t = u^2 at every point, so u = 1/(1 - t).
GROWTH = {"Plugin": "discrete_gradient", "Mesh/Domain": "0, 1", "Mesh/Cells": 2, "Time/End": 0.5, "Time/Step": 0.01,
          "Equation/Energy": "-u^3/3", "Equation/Flow": "dissipative", "Equation/Order": 0, "Equation/Initial": 1,
          "Output/Probes": 0.5}
HEAT = {"Plugin": "heat", "Mesh/Domain": "0, 1", "Mesh/Cells": 16, "Time/End": 1, "Time/Step": 0.01,
        "Equation/Initial": 0}


@pytest.mark.parametrize("end, step, steps", [(0.3, 0.1, 3), (0.07, 0.01, 7), (0.25, 0.1, 3), (0.01, 1, 1)])
def test_the_last_step_lands_on_the_end(galerkit, end, step, steps):
    run = galerkit.run(GROWTH, {"Time/End": end, "Time/Step": step})
    assert (run["time"], run["steps"]) == (end, steps)
    assert list(run.history("step")) == list(range(steps + 1))
    assert run["probe1.u"] == pytest.approx(1 / (1 - end), rel=0.01)


def test_frames_hold_the_solution_at_their_times(galerkit):
    run = galerkit.run(GROWTH, {"Output/Interval": 0.2})
    assert [time for time, _ in run.frames()] == pytest.approx([0, 0.2, 0.4, 0.5])
    for time, file in run.frames():
        assert meshio.read(file).point_data["u"] == pytest.approx(1 / (1 - time), rel=1e-3)
    assert len(galerkit.run(GROWTH, {"Time/Step": 1e-3}).frames()) == 101


def test_drifts_follow_from_the_history(galerkit):
    run = galerkit.run(GROWTH, {"Equation/Source": "-40*t", "Equation/Initial": "x - 0.5"})
    energy, mass = run.history("energy"), run.history("mass")
    assert run["mass.drift"] == pytest.approx(np.abs(mass).max() / 0.25)
    assert run["energy.rise"] == pytest.approx(np.diff(energy).max() * 96)


def test_the_step_follows_the_tolerance_and_lands_on_frames(galerkit):
    loose, tight = (galerkit.run(GROWTH, {"Time/End": 0.9, "Time/Tolerance": tolerance, "Output/Interval": 0.3,
                                          "Time/Max step": 1})
                    for tolerance in (1e-5, 1e-8))
    assert tight["steps"] / loose["steps"] == pytest.approx(10, rel=0.25)
    assert abs(tight["probe1.u"] - 10) < abs(loose["probe1.u"] - 10) / 50 < 1e-3
    assert [time for time, _ in loose.frames()] == pytest.approx([0, 0.3, 0.6, 0.9], abs=1e-15)


def test_a_failed_step_is_retried_from_a_clean_state(galerkit):
    change = {"Time/End": 0.9, "Time/Step": 0.9}
    galerkit.run(GROWTH, change, code=1)
    run = galerkit.run(GROWTH, change | {"Time/Tolerance": 1e-7, "Time/Max step": 1})
    assert run["rejected_steps"] > 0 and run["probe1.u"] == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize("tolerance, words", [(0, ["converge", "smaller Time/Step"]), (1e-3, ["shrank"])])
def test_a_failure_leaves_the_last_good_state_and_its_results(galerkit, tolerance, words):
    run = galerkit.run(GROWTH, {"Time/End": 2, "Time/Tolerance": tolerance, "Output/Interval": 5}, code=1)
    run.says("t = 0.9", *words)
    assert run.summary["status"] == "failed" and not run.stdout
    # A blow-up to 1e12 magnifies the round-off between the nodes as much.
    assert run["probe1.u"] == run.history("probe1.u")[-1] == pytest.approx(run["max.u"], rel=0.05)
    time, file = run.frames()[-1]
    assert time == run["time"] == run.history("time")[-1]
    assert meshio.read(file).point_data["u"][1] == run.history("probe1.u")[-1]


@pytest.mark.parametrize("initial, source, value", [
    (1, "exp(-((t - 0.25)/0.005)^2)/0.005/sqrt(pi)", 2), (0, "3*t^2", 1), (0, "if(t > 0.3, 1, 0)", 0.7)])
def test_step_control_sees_a_pulse_and_starts_from_zero(galerkit, initial, source, value):
    run = galerkit.run(HEAT, {"Equation/Initial": initial, "Equation/Source": source, "Time/Tolerance": 1e-6})
    assert run["max.u"] == pytest.approx(value, abs=1e-4)


def test_an_old_jacobian_that_is_too_stiff_does_not_pass_for_convergence(galerkit):
    case = HEAT | {"Equation/Kappa": "if(t < 0.5, 1e6, 1e-3)", "Equation/Source": "if(t > 0.5, 1, 0)",
                   "Boundary/Dirichlet": "all: 0", "Time/Step": 0.02}
    assert galerkit.run(case, {"Solver/Tolerance": 1e-6})["max.u"] == pytest.approx(galerkit.run(case)["max.u"])


def test_a_solution_may_decay_to_nothing(galerkit):
    run = galerkit.run(HEAT, {"Equation/Initial": "sin(pi*x)", "Boundary/Dirichlet": "all: 0", "Time/Theta": 1,
                              "Time/Step": 1, "Time/End": 400})
    assert run["max.u"] < 1e-290


def test_data_that_turn_bad_lose_no_history(galerkit):
    run = galerkit.run(HEAT, {"Equation/Kappa": "0.505 - t", "Time/End": 100}, code=2).says("Kappa", "t = 0.51")
    assert run.history("time")[-1] == 0.5


def test_a_broken_law_is_reported(galerkit):
    galerkit.run(KDV, {"Solver/Tolerance": 0.1}).says("energy has drifted")


def test_probes_of_a_complex_field(galerkit):
    run = galerkit.run(NLS, {"Time/End": 0.5, "Output/Probes": 1.5, "Mesh/Degree": 3})
    assert run["probe1.u"] == pytest.approx(1 / math.cosh(0.5), abs=1e-3)
    assert run["probe1.u_x"] == pytest.approx(-math.tanh(0.5) / math.cosh(0.5), abs=1e-3)
    assert run["probe1.u_imag"] == pytest.approx(math.sin(1.5) / math.cosh(0.5), abs=1e-3)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_one_line_on_a_terminal_and_plain_in_a_log(galerkit, terminal):
    reader, writer = pty.openpty() if terminal else os.pipe()
    command = galerkit.command("run", KDV, "--set", "Time/End=1e6")
    with subprocess.Popen(command, stderr=writer, cwd=galerkit.folder) as process:
        os.close(writer)
        line = os.read(reader, 200).decode()
        process.kill()
    assert "left" in line and line.startswith("\r") == terminal and line.endswith("\n") != terminal


@pytest.mark.parametrize("offset", [0, 300, -1e4])
def test_step_control_follows_a_small_wave_about_any_level(galerkit, offset):
    run = galerkit.run(HEAT, {"Mesh/Cells": 100, "Time/End": 100, "Time/Tolerance": 1e-3, "Equation/Kappa": 0.01,
                              "Equation/Initial": offset, "Boundary/Dirichlet": f"left: {offset} + 0.1*sin(5*t)",
                              "Output/Probes": 0.05})
    depth = 0.05 * math.sqrt(250)
    assert run["probe1.u"] - offset == pytest.approx(0.1 * math.exp(-depth) * math.sin(500 - depth), abs=1e-3)


@pytest.mark.parametrize("scheme", [{"Time/Theta": 0.5}, {"Time/Order": 5}, {"Time/Order": 4},
                                    {"Time/Tolerance": 1e-3, "Output/Interval": 0.25}])
def test_no_step_straddles_a_break(galerkit, scheme):
    run = galerkit.run({"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Cells": 2, "Time/End": 1, "Time/Step": 0.25,
                        "Equation/Equations": "u_t = u_xx + if(t < 0.31, 1, 0) + if(t > 0.5, 2, 0)",
                        "Equation/Initial": 0, "Time/Breaks": "0.5; 0.31; 7"} | scheme)
    assert run["max.u"] == pytest.approx(1.31, abs=1e-11) and run["time"] == 1
