import json
import os
import shutil

import pytest

from driver import BUILD, ROOT, TEST_PLUGINS, example

CASE = example("forward_backward_heat/example_1")
PLUGINS = sorted(folder.name for folder in (ROOT / "plugins").iterdir())


def test_help_version_and_list(galerkit):
    assert "--plugin-path" in galerkit("--help").stdout
    assert "deal.II 9." in galerkit("--version").stdout
    assert [line.split()[0] for line in galerkit("list").stdout.splitlines()] == PLUGINS


@pytest.mark.parametrize("arguments, words", [
    ([], "give a command"), (["rnu"], "nearest is run"), (["run"], "FILE.prm"), (["run", "a.prm"], "cannot read"),
    (["run", "."], "is a folder"), (["list", "--resume"], "does not take"), (["list", "--nonsense"], "--nonsense"),
    (["run", CASE, "--set", "Cells"], "KEY = VALUE"), (["describe", PLUGINS[0], "--format", "x"], "markdown")])
def test_bad_usage(galerkit, arguments, words):
    galerkit(*arguments, code=2).says(words)


@pytest.mark.parametrize("plugin", PLUGINS)
def test_a_description_runs_as_it_is(galerkit, plugin):
    run = galerkit.run(galerkit("describe", plugin).stdout)
    assert run.summary["plugin"] == plugin and not run.stderr
    described = json.loads(galerkit("describe", plugin, "--format", "json").stdout)
    assert "Mesh/Domain" in [entry["key"] for entry in described["parameters"]]


def test_check_writes_nothing(galerkit):
    assert "1122 unknowns" in galerkit("check", CASE).stdout
    assert not list(galerkit.folder.iterdir())


def test_the_stored_parameters_repeat_the_run_in_a_nested_folder(galerkit):
    first = galerkit.run(CASE, {"Mesh/Cells": "6, 2", "Output/Probes": "0, 0.5"}, output=galerkit.folder / "a/b c/d")
    assert first.summary["format"] == 1 and first.summary["status"] == "completed"
    assert galerkit.run(first.folder / "parameters.prm").results == first.results
    assert float(dict(line.split() for line in first.stdout.splitlines())["k1"]) == 0.8


def test_the_default_folder_is_named_after_the_file(galerkit):
    galerkit("run", CASE).says("output/example_1")
    assert (galerkit.folder / "output/example_1/solution.pvd").exists()


@pytest.mark.parametrize("change, words", [
    ({"Mesh/Cels": 4}, ["--set", "nearest is Mesh/Cells"]),
    ({"Time/End": 1}, ["no key Time/End"]),
    ({"Plugin": "forward_backward_haet"}, ["nearest is forward_backward_heat", "lib/galerkit/plugins"]),
    ({"Equation/Sigma": "x + * t"}, ["Equation/Sigma", "position 5"]),
    ({"Equation/Sigma": None}, ["Equation/Sigma", "must be set"]),
    ({"Equation/Source": "log(x)"}, ["Equation/Source", "not finite at x = -"]),
    ({"Equation/Exact": None}, ["example_1.prm:", "Equation/Source", "needs Equation/Exact"]),
    ({"Output/Probes": "3, 0"}, ["Output/Probes", "outside"]),
    ({"Mesh/Grading": "s^2 - s + s*sin(9*s)/sin(9)"}, ["Mesh/Grading", "increase"]),
    ({"Constants": "t = 1"}, ["Constants", "meaning already"]),
    ({"Boundary/Dirichlet": "lfet: 0"}, ["no side lfet", "left"])])
def test_bad_input_names_the_key(galerkit, change, words):
    assert not galerkit.refuses(CASE, change, *words).folder.exists()


@pytest.mark.parametrize("key, meant", [
    ("Time step", "Time/Step"), ("Time/Time step", "Time/Step"), ("Time stepping/Final time", "Time/End"),
    ("dt", "Time/Step"), ("Solver/Tolerence", "Solver/Tolerance"), ("Time/Tolerence", "Time/Tolerance"),
    ("Initial condition", "Equation/Initial"), ("Equation/Viscosity", None), ("Time/Scheme", None)])
def test_a_suggestion_is_right_or_absent(galerkit, key, meant):
    message = galerkit.refuses(example("heat/rod"), {key: 1}, f"no key {key}").stderr
    assert f"nearest is {meant} " in message if meant else "nearest" not in message


def test_pi_may_be_among_the_constants(galerkit):
    change = {"Constants": "pi = 3.1415926535", "Equation/Initial": "pi", "Boundary/Dirichlet": None}
    run = galerkit.run(example("heat/rod"), change)
    assert run["max.u"] == pytest.approx(3.1415926535, abs=1e-12) and not run.stderr
    galerkit.run(example("heat/rod"), change | {"Constants": "pi = 0.5"}).says("gives pi the value 0.5")


def test_a_foreign_plugin_is_refused_before_its_code_runs(galerkit):
    galerkit("describe", "foreign", "--plugin-path", TEST_PLUGINS, code=2).says("deal.II 8.0.0", "rebuild")


def test_plugins_are_found_through_the_environment_and_broken_ones_refused(galerkit):
    whole = shutil.copy(BUILD / "lib/galerkit/plugins/forward_backward_heat.so", galerkit.folder / "mine.so")
    (galerkit.folder / "cut.so").write_bytes(whole.read_bytes()[:-200])
    (galerkit.folder / "text.so").write_text("hello")
    environment = os.environ | {"GALERKIT_PLUGIN_PATH": str(galerkit.folder)}
    assert galerkit.run(CASE, {"Plugin": "mine"}, env=environment)["k2"] == 2
    galerkit.refuses(CASE, {"Plugin": "cut"}, "cut short", env=environment)
    galerkit.refuses(CASE, {"Plugin": "text"}, "not a Galerkit plugin", env=environment)
