"""galerkit sample."""
import io
import os
import re
import subprocess
import sys

import numpy as np
import pytest

from driver import NLS, ROOT, RUNNER, example
from known_errors import DISK, SMOOTH
from typed import PLATE, RING, typed


def sampled(galerkit, run, *options):
    return np.atleast_1d(np.genfromtxt(io.StringIO(galerkit("sample", run.folder, *options).stdout), delimiter=",",
                                       names=True))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_line_gives_what_probes_do(galerkit, ranks):
    run = galerkit.run(typed(PLATE, "-laplace(u) = exp(x*y)", "all: u = x") | {"Output/Probes": "0.3, 0.15"},
                       ranks=ranks)
    table = sampled(galerkit, run, "--line", "0, 0; 1, 0.5", "--points", 11)
    assert table.dtype.names == ("x", "y", "u") and len(table) == 11 and tuple(table[3])[:2] == (0.3, 0.15)
    assert table["u"][3] == pytest.approx(run["probe1.u"], abs=1e-13)


def test_a_grid_leaves_out_what_is_outside_and_has_derived_fields(galerkit):
    run = galerkit.run(typed(DISK, "-laplace(u) = 4", "all: u = 0") | {
        "Mesh/Degree": 4, "Output/Fields": "q = grad(u)"})
    table = sampled(galerkit, run, "--grid", "9, 5")
    radius = np.hypot(table["x"], table["y"])
    assert len(table) == 45 and np.isnan(table["u"][radius > 1.03]).all()
    assert table["u"][radius < 0.99] == pytest.approx(1 - radius[radius < 0.99]**2, abs=1e-5)
    assert table["q"][radius < 0.99] == pytest.approx(2 * radius[radius < 0.99], abs=1e-3)
    assert len(sampled(galerkit, run, "--grid", "-0.5, 0; 0.5, 0.2", "--points", "3, 2")) == 6


def test_any_stored_time_and_no_other(galerkit):
    run = galerkit.run(example("heat/rod"), {"Time/End": 0.1, "Output/Interval": 0.05})
    table = sampled(galerkit, run, "--time", "all", "--points", 7)
    assert table.dtype.names == ("x", "t", "u") and len(table) == 21
    assert table["u"] == pytest.approx(np.exp(-np.pi**2 * table["t"]) * np.sin(np.pi * table["x"]), abs=1e-4)
    assert list(sampled(galerkit, run, "--time", "0.05", "--points", 7)["u"]) == list(table["u"][7:14])
    galerkit("sample", run.folder, "--time", 0.06, code=2).says("0.05 and 0.1")


def test_a_fourier_run_keeps_its_accuracy_between_the_points(galerkit):
    run = galerkit.run(typed(RING, "u_t = -u", Initial="exp(sin(2*pi*x)*cos(2*pi*y))", Method="fourier") | {
        "Mesh/Domain": "0, 1; 0, 1", "Mesh/Periodic": "x, y", "Mesh/Cells": 16})
    x, y, u = zip(*sampled(galerkit, run, "--grid", 8))
    assert u == pytest.approx(np.exp(np.sin(2 * np.pi * np.array(x)) * np.cos(2 * np.pi * np.array(y)) - 0.1), abs=1e-9)


def test_the_shortest_waves_of_a_fourier_run(galerkit):
    wave = "sin(13*x + 1)*cos(9*y)"
    run = galerkit.run(typed(RING, "u_t = -u", Initial=wave, Method="fourier") | {
        "Mesh/Domain": "0, 2*pi; 0, 2*pi", "Mesh/Periodic": "x, y", "Mesh/Cells": "32, 21"})
    x, y, u = np.array(sampled(galerkit, run, "--grid", 18).tolist()).T
    assert u == pytest.approx(np.exp(-0.1) * np.sin(13 * x + 1) * np.cos(9 * y), abs=1e-9)


def test_a_modulus_and_a_space_time_run(galerkit):
    table = sampled(galerkit, galerkit.run(NLS, {"Time/End": 0.1}))
    assert table["u"] == pytest.approx(np.hypot(table["u_real"], table["u_imag"]), abs=1e-15)
    run = galerkit.run(SMOOTH["space-time"][0])
    assert sampled(galerkit, run, "--line", "0.3, 0.17; 1, 0.17")["u"][0] == pytest.approx(run["probe1.u"], abs=1e-13)
    galerkit("sample", run.folder, "--time", 0.1, code=2).says("second axis")


def test_the_first_release_can_be_sampled(galerkit):
    folders = [file.parent for file in sorted((ROOT / "tests/fixtures/format_1").glob("**/solution.pvd"))]
    assert folders and all(len(galerkit("sample", folder, "--points", 4).stdout.splitlines()) in (5, 17)
                           for folder in folders)


@pytest.mark.parametrize("options, words", [
    (["--line", "0; 1"], "both ends"), (["--grid", "0, 1; 0, 1"], "opposite corners"), (["--points", "2.5"], "whole"),
    (["--line", "2, 2; 3, 3"], "outside"), (["--line", "a, 0; 1, 1"], "--line"), (["--grid=3", "--line=0"], "either")])
def test_bad_options_get_one_message(galerkit, options, words):
    run = galerkit.run(typed(PLATE, "-laplace(u) = 1", "all: u = 0"))
    assert not galerkit("sample", run.folder, *options, code=2).says(words).stdout


def test_the_manuals_way_into_numpy(tmp_path):
    page = (ROOT / "doc/output.md").read_text()
    commands, script = (re.search(f"```{kind}\n(.*?)```", page, re.S)[1] for kind in ("sh", "python"))
    subprocess.run(["bash", "-ec", commands.replace("prm/", f"{ROOT}/prm/")], cwd=tmp_path, check=True,
                   capture_output=True, env=os.environ | {"PATH": f"{RUNNER.parent}:{os.environ['PATH']}"})
    check = "assert u.shape == (21, 41) and len(x) == len(values) and abs(values.max() - u.max()) < 1e-2"
    subprocess.run([sys.executable, "-c", script + check], cwd=tmp_path, check=True)
