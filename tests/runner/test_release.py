"""What earlier releases stored, and the plugins written against the first. Those releases computed all figures."""
import json
import shutil
import subprocess

import pytest

from driver import BUILD, ROOT

STORED, SOURCES = ROOT / "tests/fixtures/format_1", ROOT / "tests/fixtures/release_1"
EXTENDED, RUNS = (json.loads(file.read_text()) for file in (STORED / "extended.json", SOURCES / "runs.json"))


def assert_same_results(run, released):
    for name, value in released.items():
        if not name.endswith("iterations"):  # They count the solver's work, not the answer.
            assert run[name] == pytest.approx(value, rel=1e-9, abs=1e-11), name


@pytest.mark.parametrize("name", EXTENDED)
def test_a_stored_run_goes_on_as_its_own_release_would_extend_it(galerkit, name):
    stored, ranks, longer = STORED / name, EXTENDED[name]["ranks"], {"Time/End": 0.06}
    folder = shutil.copytree(stored, galerkit.folder / "stored")
    resumed = galerkit.run(stored / "parameters.prm", longer, "--resume", output=folder, ranks=ranks)
    assert not resumed.stderr
    assert (folder / "history.csv").read_bytes().startswith((stored / "history.csv").read_bytes())
    assert_same_results(resumed, EXTENDED[name]["results"])


@pytest.mark.parametrize("name", EXTENDED)
def test_a_stored_run_repeats(galerkit, name):
    run = galerkit.run(STORED / name / "parameters.prm", ranks=EXTENDED[name]["ranks"])
    assert not run.stderr
    assert_same_results(run, json.loads((STORED / name / "summary.json").read_text())["results"])


@pytest.fixture(scope="module")
def released_plugins():
    tree, folder = BUILD / "tests/release_1/installed", BUILD / "tests/release_1/plugins"
    launcher = shutil.which("ccache") or ""
    for command in (["--install", BUILD, "--prefix", tree],
                    ["-S", SOURCES, "-B", folder, f"-DCMAKE_PREFIX_PATH={tree}",
                     f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}"],
                    ["--build", folder, "--parallel", "2"]):
        done = subprocess.run(["cmake", *command], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    return folder


@pytest.mark.parametrize("name", RUNS)
def test_a_released_plugin_builds_outside_the_tree_and_keeps_its_results(galerkit, released_plugins, name):
    run = galerkit.run(RUNS[name]["case"], None, "--plugin-path", released_plugins)
    assert not run.stderr
    assert_same_results(run, RUNS[name]["results"])


@pytest.mark.parametrize("name", [name for name in RUNS if (ROOT / "plugins" / name.split()[0]).exists()])
def test_a_shipped_plugin_keeps_the_results_of_its_released_source(galerkit, name):
    assert_same_results(galerkit.run(RUNS[name]["case"], {"Plugin": name.split()[0]}), RUNS[name]["results"])
