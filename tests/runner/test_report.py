import html
import json
import os
import re
import subprocess

import meshio
import numpy as np
import pytest

from driver import KDV, NLS, example

# Counts each chart's coloured pixels, which axes, grid and text do not have. Then it moves the slider to the start and
# presses Play, and notes the clock and the first picture's yellow pixels at each stop.
PROBE = """<script>(async () => {
  const wait = () => new Promise(done => setTimeout(done, 100));
  while (!document.body.dataset.charts) await wait();
  const count = (canvas, test) => {
    const data = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
    return data.filter((red, i) => i % 4 === 0 && data[i + 3] > 0 && test(red - data[i + 2])).length;
  };
  const canvases = [...document.querySelectorAll('canvas')], slider = document.querySelector('[type=range]');
  const seen = {pixels: canvases.map(canvas => count(canvas, excess => Math.abs(excess) > 12)), stops: []};
  const stop = () => seen.stops.push([document.querySelector('output').textContent, count(canvases[0], e => e > 150)]);
  if (slider) {
    stop();
    slider.value = 0;
    slider.dispatchEvent(new Event('input'));
    stop();
    const button = document.querySelector('button');
    button.click();
    stop();
    while (button.textContent !== 'Play') await wait();
    stop();
  }
  document.body.dataset.seen = JSON.stringify(seen);
})();</script></body>"""


class Page:
    """A report after its scripts have run in a browser."""

    def __init__(self, run):
        text = (run.folder / "report.html").read_text()
        assert not re.search(r"(src|href)=.(?!data:)\w", text.partition("<script>")[0]) and len(text) < 4_000_000
        file = run.folder / "probed.html"
        file.write_text(text.replace("</body>", PROBE))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
                 "--disable-component-update", "--disable-sync", f"--user-data-dir={run.folder / 'profile'}",
                 "--window-size=1280,900", "--virtual-time-budget=20000", "--dump-dom"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)
        dom = subprocess.run(["chromium", *flags, file.as_uri()], capture_output=True, text=True, timeout=120).stdout
        charts, seen = re.search(r'<body data-charts="(\d+)" data-seen="([^"]*)"', dom).groups()
        self.pixels, self.stops = json.loads(html.unescape(seen)).values()
        assert len(self.pixels) == int(charts)
        self.text = re.search("<h1>.*</main>", dom, re.S)[0]
        self.headings = re.findall("<h2[^>]*>(.*?)</h2>", self.text)


def test_a_long_run_in_1d(galerkit):
    run = galerkit.run(KDV, {"Time/Step": 5e-4, "Mesh/Cells": 128, "Output/Probes": "1; 2; 3; 4; 5"})
    page = Page(run)
    curves, picture, error, energy, mass, probes = page.pixels
    assert min(curves, error, probes) > 1000 and picture > 50_000 and min(energy, mass) > 200
    assert page.headings[0] == "Results" and "u at the probes" in page.headings
    assert all(words in page.text for words in ("energy: change from 7.", "probe3.u (at x = 3)", "set Cells = 128"))


def test_a_run_in_2d_leaves_the_outside_blank(galerkit):
    tee = Page(galerkit.run(example("cahn_hilliard/pfhub_1c"), {"Time/End": 0.1, "Mesh/Refinements": 2}))
    square = Page(galerkit.run(example("cahn_hilliard/pfhub_1b"), {"Time/End": 0.1, "Mesh/Cells": 20}, ranks=2))
    assert 10_000 < tee.pixels[0] < square.pixels[0] / 2


def test_the_slider_and_the_play_button_move_through_time(galerkit):
    # A front moves to the right, so the yellow part grows from a fifth of the square to four fifths.
    front = "tanh(50*(0.2 + t - x))"
    page = Page(galerkit.run({
        "Plugin": "heat", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": "16, 2", "Mesh/Degree": 2, "Time/End": 0.6,
        "Mesh/Adaptive levels": 2, "Time/Step": 0.005, "Output/Interval": 0.15, "Equation/Exact": front,
        "Equation/Initial": front, "Equation/Source": "manufactured", "Boundary/Dirichlet": "all: exact"}))
    clocks, (last, first, second, played) = zip(*page.stops)
    assert clocks == ("t = 0.6", "t = 0", "t = 0.15", "t = 0.6")
    assert played == last and (second - first) / (last - first) == pytest.approx(0.25, abs=0.02)
    assert page.headings[1:4] == ["u", "u − exact", "The mesh"]


def test_a_noisy_film_stays_within_its_size(galerkit):
    run = galerkit.run({"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 100, "Mesh/Periodic": "x, y",
                        "Time/End": 1, "Time/Step": 0.04, "Output/Interval": 0.04, "Equation/Fields": "u, v",
                        "Equation/Equations": "u_t = v; v_t = -u", "Equation/Initial": "rand(); 0"})
    assert {clock for clock, _ in Page(run).stops} > {"t = 0", "t = 1"}


def test_a_modulus_is_labelled(galerkit):
    page = Page(galerkit.run(NLS, {"Time/End": 0.1}))
    assert "|u| over x and t" in page.headings and "max.u (modulus)" in page.text


def test_a_singular_corner_does_not_flatten_the_picture(galerkit):
    page = Page(galerkit.run(example("pde/cavity_100")))
    assert page.text.count("The colours leave out a few extreme points") == 1  # Under the pressure.


def test_a_space_time_run_has_cuts(galerkit):
    page = Page(galerkit.run(example("forward_backward_heat/example_1")))
    assert {"phi at fixed t", "phi at fixed x"} < set(page.headings) and min(page.pixels) > 1000


def test_a_study(galerkit):
    page = Page(galerkit.run(example("heat/rod"), None, "--vary=Mesh/Cells=2;4;8", command="study"))
    assert page.pixels[0] > 500 and page.pixels[1] > 1000 and "Errors against h" in page.headings
    assert re.search(r">(2\.9|3\.0)\d<", page.text) and "set Cells = 8" in page.text


def test_a_sweep(galerkit):
    page = Page(galerkit.run(example("pde/bratu"), None, "--vary=lambda=1;2;4", command="study"))
    assert page.headings[:3] == ["Results against lambda", "max.u against lambda", "probe1.u against lambda"]
    assert min(page.pixels) > 500


def test_a_failure_is_shown_and_text_stays_text(galerkit):
    case = galerkit.folder / "<img src=x><!--<script>.prm"
    case.write_text(KDV.read_text())
    page = Page(galerkit.run(case, {"Solver/Max iterations": 1, "Output/Directory": "</script><b>"}, code=1)).text
    assert "Status: failed" in page and "&lt;img src=x&gt;" in page and "&lt;/script&gt;&lt;b&gt;" in page


def test_the_surface_holds_the_solution_over_x_and_t(galerkit):
    surface = meshio.read(galerkit.run(example("heat/rod"), {"Output/Interval": 1}).folder / "surface.vtu")
    x, t, _ = surface.points.T
    assert len(set(t)) == 101
    assert surface.point_data["u"] == pytest.approx(np.exp(-np.pi**2 * t) * np.sin(np.pi * x), abs=1e-5)
