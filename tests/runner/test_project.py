"""The examples, the generated docs, and the layering of the code."""
import re

import pytest

from driver import EXAMPLES, ROOT
from gallery import page as gallery_page
from reference import reference

# A part may include those before its own group.
LAYERS = [["base"], ["formula", "boundary"], ["input", "cells"], ["data"], ["plugin"], ["typed", "dense", "output"],
          ["gmsh", "equation", "newton", "report"], ["mesh"], ["space"], ["sparse"], ["trilinos", "direct"],
          ["preconditioners"], ["solver"], ["system"], ["assembly", "time"], ["adapt", "pointwise", "fast/semilinear"],
          ["method", "fast/line", "fast/grid", "fast/space_time"], ["steady", "evolution", "fast"],
          ["galerkin", "eigen"], ["branch"],
          ["derivation", "collocation", "weak_form", "energy", "spectral", "deal_ii"],
          ["space_time", "fourier", "released"]]
LIBRARY = ROOT / "framework/galerkit"


def included_by(source):
    return re.findall(r"#include <galerkit/([\w/]+\.h)>", source.read_text())


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_an_example_introduces_itself_and_runs(galerkit, file):
    text = file.read_text()
    assert f"./dev run {file.relative_to(ROOT)}" in text and "# Run time:" in text
    step = re.search(r"set Step = (.*)", text)
    is_long = not re.search("Run time: (under|about) a second", text)
    run = galerkit.run(file, {"Time/End": f"3*{step[1]}"} if step and is_long else None)
    assert run.summary["status"] == "completed"
    expected = "not periodic" if "jump across the seams" in text else "not hold" if "the run warns" in text else None
    assert expected in run.stderr if expected else not run.stderr


def test_the_readmes_parameter_files_do_what_it_says(galerkit):
    typed, energy = re.findall("```prm\n(.*?)```", (ROOT / "README.md").read_text(), re.S)
    # The value is from a Fourier solver.
    assert galerkit.run(typed, {"Time/End": 20, "Output/Probes": 20})["probe1.u"] == pytest.approx(0.8484816, abs=1e-4)
    assert galerkit.run(energy)["energy.drift"] < 1e-13


def test_the_parameter_reference_is_current():
    assert (ROOT / "doc/parameters.md").read_text() == reference(), "run ./dev reference"


def test_the_gallery_is_current():
    assert (ROOT / "doc/gallery.md").read_text() == gallery_page(), "run ./dev gallery with the example that changed"


def test_the_guide_leads_to_every_typed_example_and_every_plugin():
    words = set(re.findall(r"\w+", (ROOT / "doc/choosing.md").read_text()))
    assert {file.stem if file.parent.name == "pde" else file.parent.name for file in EXAMPLES} <= words


def test_links_in_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "doc").glob("*.md")]:
        for target in re.findall(r'(?:\]\(|src=")([\w./-]+)[)#"]', page.read_text()):
            assert (page.parent / target).exists(), f"{page}: {target}"


def test_includes_point_one_way():
    depth = {part: k for k, layer in enumerate(LAYERS) for part in layer}
    for source in [*LIBRARY.rglob("*.h"), *LIBRARY.rglob("*.cc")]:
        own = str(source.parent.relative_to(LIBRARY))
        for header in set(included_by(source)) - {"build.h"}:
            part = header.rpartition("/")[0]
            assert (LIBRARY / header).exists(), f"{source} includes {header}, which has moved"
            assert part == own or depth[part] < depth[own], f"{source} includes {part}"


def test_questions_and_time_schemes_know_no_method():
    for part in ["system", "time", "method", "steady", "evolution", "eigen", "branch", "equation"]:
        for source in (LIBRARY / part).iterdir():
            assert not re.search(r"WeakSystem|galerkit/(assembly|fast)/", source.read_text()), source


def test_the_shipped_plugins_use_public_headers_only():
    table = (ROOT / "doc/plugins.md").read_text().partition("## Public headers")[2]
    rows = re.findall(r"^\| ([a-z_]+) \| (.*) \|$", table, re.M)
    public = {f"{part}/{name}" for part, names in rows for name in names.split(", ")}
    assert all((LIBRARY / header).exists() for header in public)
    for source in [*(ROOT / "plugins").glob("*/*"), *(ROOT / "framework/share/template").glob("*/*.cc")]:
        assert set(included_by(source)) <= public, source
        assert not re.search(r'#include ("\.\.|<[if]o?stream)', source.read_text()), source


def test_every_moved_header_leads_to_one_that_exists():
    for line in (ROOT / "framework/cmake/moved_headers.txt").read_text().splitlines()[1:]:
        old, *new = line.split()
        assert not (LIBRARY / old).exists() and new and all((LIBRARY / header).exists() for header in new), line
