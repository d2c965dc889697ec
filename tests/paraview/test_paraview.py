import json
import subprocess
from pathlib import Path

import meshio
import pytest

from driver import KDV, ROOT, example

SHORT = {"Time/End": 0.2, "Output/Interval": 0.1}
ADAPTIVE = {"Equation/Method": "aziz_liu", "Mesh/Degree": 2, "Mesh/Adaptive cycles": 2}

# By default the server resets when a client leaves, and refuses ParaView's next connection meanwhile.
XVFB = ["xvfb-run", "-a", "-s", "-screen 0 1280x1024x24 -noreset"]


def opened(*files):
    script = Path(__file__).with_name("inspect_output.py")
    done = subprocess.run([*XVFB, "pvpython", script, *files], capture_output=True, text=True)
    assert done.returncode == 0 and "ERR" not in done.stderr and "WARN" not in done.stderr, done.stderr
    return json.loads(done.stdout.partition("FOUND")[2])


def test_every_plugins_output_opens_with_its_fields_and_times(galerkit):
    runs = [galerkit.run(galerkit("describe", plugin.name).stdout) for plugin in (ROOT / "plugins").iterdir()]
    runs += [galerkit.run(example("discrete_gradient/hole"), SHORT),
             galerkit.run(example("heat/plate"), SHORT, ranks=3),
             galerkit.run(example("heat/plate"), SHORT | {"Mesh/Cells": "2, 1"}, ranks=3),
             galerkit.run(example("forward_backward_heat/unit_source"), ADAPTIVE, ranks=2)]
    for run, found in zip(runs, opened(*(run.folder / "solution.pvd" for run in runs))):
        assert found["times"] == [time for time, _ in run.frames()]
        for name in (name[4:] for name in run.results if name.startswith("max.") and name != "max.phi_estimate"):
            # Between the nodes, a polynomial may go a little further.
            assert found["ranges"][name] == pytest.approx([run[f"min.{name}"], run[f"max.{name}"]], rel=0.02, abs=2e-3)


def test_the_estimate_in_a_frame_is_that_of_the_values_of_phi_there(galerkit):
    # Its extremes in the results are over other points, the nodes of the next degree.
    case = galerkit("describe", "forward_backward_heat").stdout
    run = galerkit.run(case, {"Mesh/Degree": 1})
    frame = meshio.read(run.frames()[0][1])
    better = galerkit.run(case, {"Mesh/Degree": 2, "Output/Probes": "; ".join(f"{x}, {t}" for x, t, _ in frame.points)})
    errors = [phi - better[f"probe{k}.phi"] for k, phi in enumerate(frame.point_data["phi"], 1)]
    found, = opened(run.folder / "solution.pvd")
    assert found["ranges"]["phi_estimate"] == pytest.approx([min(errors), max(errors)], rel=1e-8)


def test_a_run_that_changed_its_number_of_ranks_opens_at_every_time(galerkit):
    folder = galerkit.folder / "out"
    extremes = []
    for ranks, end in ((2, 0.1), (1, 0.2), (2, 0.3)):
        run = galerkit.run(example("heat/plate"), SHORT | {"Time/End": end}, "--resume", output=folder, ranks=ranks)
        extremes.append(pytest.approx([run["min.u"], run["max.u"]]))
    found, = opened(folder / "solution.pvd")
    assert [ranges["u"] for ranges in found["ranges in time"][1:]] == extremes


def test_the_surface_spans_x_and_t(galerkit):
    found, = opened(galerkit.run(KDV).folder / "surface.vtu")
    assert found["bounds"] == [0, 60, 0, 10, 0, 0] and found["ranges"]["u"][1] == pytest.approx(3, abs=0.02)
