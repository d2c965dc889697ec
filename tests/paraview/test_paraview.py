import json
import subprocess
from pathlib import Path

import pytest

from driver import KDV, ROOT, example

SHORT = {"Time/End": 0.2, "Output/Interval": 0.1}


def opened(*files):
    script = Path(__file__).with_name("inspect_output.py")
    done = subprocess.run(["xvfb-run", "-a", "pvpython", script, *files], capture_output=True, text=True)
    assert done.returncode == 0 and "ERR" not in done.stderr and "WARN" not in done.stderr, done.stderr
    return json.loads(done.stdout.partition("FOUND")[2])


def test_every_plugins_output_opens_with_its_fields_and_times(galerkit):
    runs = [galerkit.run(galerkit("describe", plugin.name).stdout) for plugin in (ROOT / "plugins").iterdir()]
    runs += [galerkit.run(example("discrete_gradient/hole"), SHORT),
             galerkit.run(example("heat/plate"), SHORT, ranks=3),
             galerkit.run(example("heat/plate"), SHORT | {"Mesh/Cells": "2, 1"}, ranks=3),
             galerkit.run(example("forward_backward_heat/unit_source"), {"Mesh/Adaptive cycles": 2}, ranks=2)]
    for run, found in zip(runs, opened(*(run.folder / "solution.pvd" for run in runs))):
        assert found["times"] == [time for time, _ in run.frames()]
        for name in (name[4:] for name in run.results if name.startswith("max.")):
            # Between the nodes, a polynomial may go a little further.
            assert found["ranges"][name] == pytest.approx([run[f"min.{name}"], run[f"max.{name}"]], rel=0.02, abs=2e-3)


def test_the_surface_spans_x_and_t(galerkit):
    found, = opened(galerkit.run(KDV).folder / "surface.vtu")
    assert found["bounds"] == [0, 60, 0, 10, 0, 0] and found["ranges"]["u"][1] == pytest.approx(3, abs=0.02)
