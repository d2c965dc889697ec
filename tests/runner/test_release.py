"""What earlier releases stored, and the plugins written against the first. Those releases computed all figures."""
import json
import shutil

import pytest

from driver import BUILD, ROOT
from releases import assert_same_results, built_outside_the_tree

FIXTURES = ROOT / "tests/fixtures"
SOURCES = FIXTURES / "release_1"
RUNS = json.loads((SOURCES / "runs.json").read_text())
EXTENDED = {f"{folder}/{name}": run for folder in ("format_1", "release_2")
            for name, run in json.loads((FIXTURES / folder / "extended.json").read_text()).items()}


@pytest.mark.parametrize("name", EXTENDED)
def test_a_stored_run_goes_on_as_its_own_release_would_extend_it(galerkit, name):
    stored, ranks, longer = FIXTURES / name, EXTENDED[name]["ranks"], {"Time/End": 0.06}
    folder = shutil.copytree(stored, galerkit.folder / "stored")
    resumed = galerkit.run(stored / "parameters.prm", longer, "--resume", output=folder, ranks=ranks)
    assert not resumed.stderr
    assert (folder / "history.csv").read_bytes().startswith((stored / "history.csv").read_bytes())
    assert_same_results(resumed, EXTENDED[name]["results"])


@pytest.mark.parametrize("name", EXTENDED)
def test_a_stored_run_repeats(galerkit, name):
    run = galerkit.run(FIXTURES / name / "parameters.prm", ranks=EXTENDED[name]["ranks"])
    assert not run.stderr
    assert_same_results(run, json.loads((FIXTURES / name / "summary.json").read_text())["results"])


@pytest.fixture(scope="module")
def released_plugins():
    return built_outside_the_tree(SOURCES, BUILD / "tests/release_1")


@pytest.mark.parametrize("name", RUNS)
def test_a_released_plugin_builds_outside_the_tree_and_keeps_its_results(galerkit, released_plugins, name):
    run = galerkit.run(RUNS[name]["case"], None, "--plugin-path", released_plugins)
    assert not run.stderr
    assert_same_results(run, RUNS[name]["results"])


@pytest.mark.parametrize("name", [name for name in RUNS if (ROOT / "plugins" / name.split()[0]).exists()])
def test_a_shipped_plugin_keeps_the_results_of_its_released_source(galerkit, name):
    assert_same_results(galerkit.run(RUNS[name]["case"], {"Plugin": name.split()[0]}), RUNS[name]["results"])


def stored_with_a_missed_condition(galerkit, name):
    folder = shutil.copytree(ROOT / "tests/fixtures/release_2_corrected" / name, galerkit.folder / name)
    return folder / "parameters.prm", folder


def test_a_run_that_had_other_hidden_fields_goes_on_from_its_values_and_rates(galerkit):
    case, folder = stored_with_a_missed_condition(galerkit, "damped_beam")
    middle = galerkit.run(case, {"Time/End": 0.051}, "--resume", output=folder).says("right only from here on")
    before, last, new = middle.history("probe1.u")[-3:]
    assert new - last == pytest.approx(last - before, rel=0.05)
    assert galerkit.run(case, {"Time/End": 0.06}, "--resume", output=folder)["steps"] == 60


def test_a_run_that_now_takes_another_method_goes_on_with_its_own(galerkit):
    case, folder = stored_with_a_missed_condition(galerkit, "missed_slope")
    galerkit.run(case, {"Time/End": 0.06}, "--resume", output=folder, code=2).says("Equation/Method=galerkin")
    resumed = galerkit.run(case, {"Time/End": 0.06, "Equation/Method": "galerkin"}, "--resume", output=folder)
    assert resumed.says("only the rate of")["steps"] == 60
