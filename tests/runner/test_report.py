import os
import re
import subprocess

import meshio
import numpy as np
import pytest

from driver import KDV, example

# Counts each chart's coloured pixels, which axes, grid and text do not have.
PROBE = """<script>document.body.dataset.coloured = [...document.querySelectorAll('canvas')].map(canvas => {
  const data = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
  return data.filter((red, i) => i % 4 === 0 && data[i + 3] > 0 && Math.abs(red - data[i + 2]) > 12).length; });
</script></body>"""


def rendered(run):
    """The page's text after its scripts have run, and the coloured pixels of each chart."""
    text = (run.folder / "report.html").read_text()
    assert not re.search(r"(src|href)=.(?!data:)\w", text.partition("<script>")[0]) and len(text) < 1_300_000
    page = run.folder / "probed.html"
    page.write_text(text.replace("</body>", PROBE))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
             "--disable-component-update", "--disable-sync", f"--user-data-dir={run.folder / 'profile'}",
             "--window-size=1280,900", "--dump-dom"] + ["--no-sandbox"] * (os.geteuid() == 0)
    dom = subprocess.run(["chromium", *flags, page.as_uri()], capture_output=True, text=True, timeout=120).stdout
    charts, coloured = re.search(r'<body data-charts="(\d+)" data-coloured="([\d,]*)"', dom).groups()
    pixels = [int(count) for count in coloured.split(",") if count]
    assert len(pixels) == int(charts)
    return re.search("<h1>.*</main>", dom, re.S)[0], pixels


def test_a_long_run_in_1d(galerkit):
    page, (curves, picture, energy, mass) = rendered(
        galerkit.run(KDV, {"Time/Step": 5e-4, "Mesh/Cells": 128}))
    assert curves > 1000 and picture > 50_000 and energy > 200 and mass > 200
    assert all(words in page for words in ("energy: change from 7.", "error_l2.u", "set Cells = 128"))


def test_a_run_in_2d_leaves_the_outside_blank(galerkit):
    _, tee = rendered(galerkit.run(example("cahn_hilliard/pfhub_1c"), {"Time/End": 0.1, "Mesh/Refinements": 2}))
    _, square = rendered(galerkit.run(example("cahn_hilliard/pfhub_1b"), {"Time/End": 0.1, "Mesh/Cells": 20}, ranks=2))
    assert 10_000 < tee[0] < square[0] / 2


def test_a_study(galerkit):
    page, (plot, curves, *_) = rendered(
        galerkit.run(example("heat/rod"), None, "--vary=Mesh/Cells=2;4;8", command="study"))
    assert plot > 500 and curves > 1000 and "with respect to h" in page and re.search(r">(2\.9|3\.0)\d<", page)


def test_a_failure_is_shown_and_text_stays_text(galerkit):
    case = galerkit.folder / "<img src=x><!--<script>.prm"
    case.write_text(KDV.read_text())
    page, _ = rendered(galerkit.run(case, {"Solver/Max iterations": 1, "Output/Directory": "</script><b>"}, code=1))
    assert "Status: failed" in page and "&lt;img src=x&gt;" in page and "&lt;/script&gt;&lt;b&gt;" in page


def test_the_surface_holds_the_solution_over_x_and_t(galerkit):
    surface = meshio.read(galerkit.run(example("heat/rod"), {"Output/Interval": 1}).folder / "surface.vtu")
    x, t, _ = surface.points.T
    assert len(set(t)) == 101
    assert surface.point_data["u"] == pytest.approx(np.exp(-np.pi**2 * t) * np.sin(np.pi * x), abs=1e-5)
