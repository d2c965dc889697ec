import base64
import json
import re
import struct
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from browser import Browser
from driver import KDV, NLS, example
from typed import PLATE, ROD, typed

# For a picture, its pixels that pass a test. For curves, how long their lines are.
MEASURE = """((figure, test) => {
  const canvas = figure.querySelector('canvas');
  if (!canvas) return [...figure.querySelectorAll('.curve')].reduce((sum, path) => sum + path.getTotalLength(), 0);
  const data = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
  return data.filter((red, i) => i % 4 === 0 && data[i + 3] > 0 && test(red, data[i + 2])).length;
})"""
# Whatever reaches beyond the window, or beyond its own figure.
CUT_OFF = """[...document.querySelectorAll('body *')].filter(node => {
  const box = node.getBoundingClientRect(), frame = node.closest('svg')?.getBoundingClientRect() ?? box;
  return box.width > 0 && (box.left < Math.max(frame.left, 0) - 1 || box.top < frame.top - 1 ||
    box.right > Math.min(frame.right, document.documentElement.clientWidth) + 1 || box.bottom > frame.bottom + 1);
}).map(node => node.outerHTML.slice(0, 200))"""


class Page:
    """A report in a browser."""

    def __init__(self, browser, run):
        source = (run.folder / "report.html").read_text()
        assert not re.search(r"(src|href)=.(?!data:)\w", source.partition("<script>")[0]) and len(source) < 4_000_000
        self.browser, self.value = browser, browser.value
        browser.open(run.folder / "report.html")
        self.text = self.value("document.querySelector('h1').outerHTML + document.querySelector('main').outerHTML")
        self.headings = self.value("[...document.querySelectorAll('h2')].map(node => node.textContent)")
        self.pixels = self.value(f"[...document.querySelectorAll('.figure')].map(each => {MEASURE}(each, () => true))")

    @staticmethod
    def part(title, selector):
        return (f"[...document.querySelectorAll('section')].find(each => each.querySelector('h2')?.textContent === "
                f"{json.dumps(title)}).querySelector('{selector}')")

    def count(self, title, test):
        return self.value(f"{MEASURE}({self.part(title, '.figure')}, (red, blue) => {test})")

    def hover(self, title, across, up):
        """The numbers of the readout, by name."""
        self.browser.point_at(self.part(title, "svg > rect[fill=none]"), across, up)
        text = self.browser.wait_for(lambda: self.value(self.part(title, ".readout") + "?.textContent"))
        return {name.strip(): float(value) for name, value in re.findall(r"([^,\n=≈]+) [=≈] ([-+.e\d]+)", text)}

    def slide_to(self, index):
        self.value(f"Object.assign(document.querySelector('[type=range]'), {{value: {index}}})"
                   ".dispatchEvent(new Event('input'))")

    def clock(self):
        return self.value("document.querySelector('output').textContent")

    def save(self, title, name):
        self.browser.click(self.part(title, "button"))
        file = self.browser.downloads / name
        self.browser.wait_for(lambda: file.exists() and file.stat().st_size)
        return file


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("browser"))
    yield started
    started.close()


@pytest.fixture
def show(browser):
    return lambda run: Page(browser, run)


def test_a_long_run_in_1d(galerkit, show):
    run = galerkit.run(KDV, {"Time/Step": 5e-4, "Mesh/Cells": 128, "Output/Probes": "1; 2; 3; 4; 5"})
    page = show(run)
    curves, picture, error, energy, mass, probes = page.pixels
    assert min(curves, error, probes) > 500 and picture > 50_000 and min(energy, mass) > 200
    assert page.headings[0].startswith("Results at the final time, t = ") and "u at the probes" in page.headings
    assert all(words in page.text for words in ("energy: change from 7.", "probe3.u (at x = 3)", "set Cells = 128"))


def test_a_run_in_2d_leaves_the_outside_blank(galerkit, show):
    tee = show(galerkit.run(example("cahn_hilliard/pfhub_1c"), {"Time/End": 0.1, "Mesh/Refinements": 2}))
    square = show(galerkit.run(example("cahn_hilliard/pfhub_1b"), {"Time/End": 0.1, "Mesh/Cells": 20}, ranks=2))
    assert 10_000 < tee.pixels[0] < square.pixels[0] / 2


def test_the_slider_and_the_play_button_move_through_time(galerkit, show):
    # A front moves to the right, so the yellow part grows from a fifth of the square to four fifths.
    front = "tanh(50*(0.2 + t - x))"
    page = show(galerkit.run({
        "Plugin": "heat", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": "16, 2", "Mesh/Degree": 2, "Time/End": 0.6,
        "Mesh/Adaptive levels": 2, "Time/Step": 0.005, "Output/Interval": 0.15, "Equation/Exact": front,
        "Equation/Initial": front, "Equation/Source": "manufactured", "Boundary/Dirichlet": "all: exact"}))
    stops = []
    for index in (4, 0, 1):
        page.slide_to(index)
        stops.append((page.clock(), page.count("u", "red - blue > 150")))
    clocks, (last, first, second) = zip(*stops)
    assert clocks == ("t = 0.6", "t = 0", "t = 0.15")
    assert (second - first) / (last - first) == pytest.approx(0.25, abs=0.02)
    page.browser.click("document.querySelector('.controls button')")
    page.browser.wait_for(lambda: page.clock() == "t = 0.6")
    assert page.count("u", "red - blue > 150") == last
    assert page.headings[1:4] == ["u", "u − exact", "The mesh"]


def test_a_noisy_film_stays_within_its_size(galerkit, show):
    run = galerkit.run({"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 100, "Mesh/Periodic": "x, y",
                        "Time/End": 1, "Time/Step": 0.04, "Output/Interval": 0.04, "Equation/Fields": "u, v",
                        "Equation/Equations": "u_t = v; v_t = -u", "Equation/Initial": "rand(); 0"})
    page = show(run)
    assert page.clock() == "t = 1" and 2 < int(page.value("document.querySelector('[type=range]').max")) < 25


def test_a_modulus_is_labelled(galerkit, show):
    page = show(galerkit.run(NLS, {"Time/End": 0.1}))
    assert "|u| over x and t" in page.headings and "max.u (modulus)" in page.text


def test_a_singular_corner_does_not_flatten_the_picture(galerkit, show):
    page = show(galerkit.run(example("pde/cavity_100")))
    assert page.text.count("The colours leave out a few extreme points") == 1  # Under the pressure.


def test_a_narrow_peak_that_is_resolved_keeps_its_colours(galerkit, show):
    page = show(galerkit.run(typed(PLATE, "u = exp(-400*((x - 0.5)^2 + (y - 0.5)^2))") | {"Mesh/Cells": 48}))
    assert "The colours leave out" not in page.text and page.hover("u", 0.5, 0.5)["u"] == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_fourier_picture_shows_the_waves_between_the_points(galerkit, show, ranks):
    page = show(galerkit.run(typed(PLATE, "u_t = 0", Initial="sin(6*pi*x)*cos(2*pi*y)", Method="fourier") | {
        "Mesh/Periodic": "x, y", "Mesh/Cells": 16, "Time/End": 1, "Time/Step": 1}, ranks=ranks))
    assert page.hover("u", 1 / 12, 0.5)["u"] == pytest.approx(-1, abs=0.02)


def test_a_space_time_run_has_cuts(galerkit, show):
    page = show(galerkit.run(example("forward_backward_heat/example_1")))
    assert {"phi at fixed t", "phi at fixed x"} < set(page.headings) and min(page.pixels) > 500


def test_a_study(galerkit, show):
    page = show(galerkit.run(example("heat/rod"), None, "--vary=Mesh/Cells=2;4;8", command="study"))
    assert min(page.pixels[:2]) > 500 and "Errors against h" in page.headings
    assert re.search(r">(2\.9|3\.0)\d<", page.text) and "set Cells = 8" in page.text


def test_a_sweep(galerkit, show):
    page = show(galerkit.run(example("pde/bratu"), None, "--vary=lambda=1;2;4", command="study"))
    assert page.headings[:4] == ["The runs", "Results against lambda", "max.u against lambda",
                                 "probe1.u against lambda"]
    assert min(page.pixels) > 400


def test_a_failure_is_shown_and_text_stays_text(galerkit, show):
    case = galerkit.folder / "<img src=x><!--<script>.prm"
    case.write_text(KDV.read_text())
    page = show(galerkit.run(case, {"Solver/Max iterations": 1, "Output/Directory": "</script><b>"}, code=1)).text
    assert "Status: failed" in page and "&lt;img src=x&gt;" in page and "&lt;/script&gt;&lt;b&gt;" in page


def test_the_surface_holds_the_solution_over_x_and_t(galerkit):
    surface = meshio.read(galerkit.run(example("heat/rod"), {"Output/Interval": 1}).folder / "surface.vtu")
    x, t, _ = surface.points.T
    assert len(set(t)) == 101
    assert surface.point_data["u"] == pytest.approx(np.exp(-np.pi**2 * t) * np.sin(np.pi * x), abs=1e-5)


def test_hovering_gives_the_place_the_time_and_one_value(galerkit, show):
    page = show(galerkit.run(example("heat/rod"), {"Time/End": 0.1}))

    def exact(read):
        return pytest.approx(np.exp(-np.pi**2 * read["t"]) * np.sin(np.pi * read["x"]), abs=0.01)
    read = page.hover("u over x and t", 0.25, 0.5)
    assert read == {"x": pytest.approx(0.25, abs=0.01), "t": pytest.approx(0.05, abs=1e-3), "u": exact(read)}
    page.slide_to(10)
    read = page.hover("u", 0.5, 0.87)
    assert read == {"x": pytest.approx(0.5, abs=0.03), "t": 0.01, "u": exact(read)} and page.clock() == "t = 0.01"

    page = show(galerkit.run(typed(PLATE, "u_t = 1", Initial="x - 2*y") | {"Time/End": 1, "Time/Step": 0.5}))
    page.slide_to(1)
    assert page.hover("u", 0.3, 0.8) == pytest.approx({"x": 0.3, "y": 0.8, "t": 0.5, "u": -0.8}, abs=0.02)


def test_figures_are_saved_for_a_paper(galerkit, show):
    page = show(galerkit.run(example("heat/plate"), {"Time/End": 0.1, "Output/Probes": "0.5, 0.5; 0.1, 0.2"}))
    curves = ElementTree.parse(page.save("u at the probes", "u_at_the_probes.svg")).getroot()
    texts = {node.text for node in curves.iter()}
    assert curves[0].get("fill") == "#fff" and {"u at the probes", "t", "u", "x = 0.1, y = 0.2"} < texts
    file = page.save("u", "u_at_t_=_0.1.png")
    width, height = struct.unpack(">II", file.read_bytes()[16:24])
    colours = page.value(f"""loadedImage('data:image/png;base64,{base64.b64encode(file.read_bytes()).decode()}').then(
      image => {{
        const context = newCanvas({width}, {height}).getContext('2d');
        context.drawImage(image, 0, 0);
        const darkest = (...box) => context.getImageData(...box).data.reduce((a, b) => Math.min(a, b));
        return [darkest(0, 0, 8, 8), darkest({width} / 2, {height} / 2, 1, 1), darkest(0, 0, {width}, 100),
                darkest({width} - 100, 0, 100, {height})];
      }})""")
    ground, middle, title, label_of_bar = colours
    assert width > 2400 and ground == 255 and max(middle, title, label_of_bar) < 120


def test_the_error_is_drawn_between_the_nodes_too(galerkit, show):
    # Linear elements are exact at the nodes, and err by h^2/4 between them.
    for base in (ROD, PLATE):
        case = typed(base, "laplace(u) = 2", "left, right: u = x^2", Exact="x^2") | {"Mesh/Cells": 4, "Mesh/Degree": 1}
        assert show(galerkit.run(case)).hover("u − exact", 0.375, 0.95)["u − exact"] == pytest.approx(1 / 64, rel=0.03)


def test_round_off_is_no_pattern_but_a_small_variation_is(galerkit, show):
    page = show(galerkit.run(typed(PLATE, "laplace(u) = 0; v = u_x; laplace(w) = 0",
                                   "all: u = 300, w = 300 + 1e-6*x", Fields="u, v, w")))
    assert [page.count(name, "red > 200 || red < 80 && blue < 100") > 0 for name in "uw"] == [False, True]
    assert page.text.count("looks like round-off") == 2 and abs(page.hover("v", 0.5, 0.5)["v"]) < 1e-10


@pytest.mark.parametrize("base", [ROD, PLATE])
def test_a_field_in_other_units_is_not_round_off(galerkit, show, base):
    page = show(galerkit.run(typed(base, "laplace(n) = 0; laplace(phi) = 0", "left, right: n = 1e22*(1 + x), phi = 5*x",
                                   Fields="n, phi")))
    assert "looks like round-off" not in page.text and page.hover("phi", 0.5, 0.5)["phi"] == pytest.approx(2.5, abs=0.1)


def test_late_times_keep_their_digits(galerkit, show):
    page = show(galerkit.run(example("heat/rod"), {"Time/Start": 1000, "Time/End": 1000.01, "Time/Step": 1e-3,
                                                   "Equation/Exact": None, "Equation/Initial": "sin(pi*x)"}))
    page.slide_to(3)
    assert page.clock() == "t = 1000.003" and "t = 1000.005" in page.text


def test_a_sweep_is_drawn_in_the_order_of_its_values_and_links_to_its_runs(galerkit, show):
    run = galerkit.run(example("pde/bratu"), None, "--vary=lambda=2;4;1", command="study")
    page = show(run)
    path = page.value(page.part("max.u against lambda", ".curve") + ".getAttribute('d')")
    assert (np.diff([float(x) for x in re.findall(r"[ML](\S+)", path)]) > 0).all()
    page.browser.click("document.querySelectorAll('a')[1]")
    page.browser.wait_for_page(run.folder / "run-2/report.html")
    assert page.value("document.title") == "pde: bratu.prm, lambda = 4"


def test_differences_of_runs_that_are_out_of_order_are_not_drawn_as_errors(galerkit, show):
    page = show(galerkit.run(example("pde/bratu"), None, "--vary=Mesh/Cells=8;2;4", command="study"))
    assert "Errors against h" not in page.headings and "in rising or falling order" in page.text


def test_pictures_keep_their_shape_and_nothing_is_cut_off(galerkit, show):
    page = show(galerkit.run(typed(PLATE, "-laplace(u) = 1e7", "all: u = 0") | {
        "Mesh/Domain": "0, 6; 0, 1", "Mesh/Cells": "30, 1", "Mesh/Adaptive cycles": 1, "Mesh/Adaptive share": 0.1,
        "Output/Error estimate": "true", "Output/Probes": "1, 0.5"}))
    counts = []
    for width in (1280, 700, 375):
        page.browser.resize(width)
        box = page.browser.box(page.part("u", "canvas"))
        assert box["width"] / box["height"] == pytest.approx(6, rel=0.03)
        counts.append(page.value(f"""(canvas => canvas.getContext('2d')
          .getImageData(0, canvas.height / 3, canvas.width, 1)
          .data.filter((red, i, all) => i % 4 === 0 && red < 100 && !(all[i - 4] < 100)).length
          )({page.part("The mesh", "canvas")})"""))
        assert page.value(CUT_OFF) == []
    assert len(set(counts)) == 1 and counts[0] >= 30 and " ± " in page.text
    page = show(galerkit.run(example("heat/rod"), None, "--vary=Mesh/Cells=2;4;8", command="study"))
    page.browser.resize(375)
    assert page.value(CUT_OFF) == []
