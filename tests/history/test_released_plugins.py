"""The plugins of the second release, from git's history, on its own examples. That release computed all figures."""
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from driver import BUILD, ROOT
from releases import assert_same_results, built_outside_the_tree

RELEASE = "8c063dbbd722d2ed52f49afda1a34b44bf8b2c8e"
RUNS = json.loads(Path(__file__).with_name("release_2.json").read_text())
WORK = BUILD / "tests/release_2"
# CMake has no flags for the build type None. Optimizing would take longer than these runs do.
QUICK_BUILD = ("-DCMAKE_BUILD_TYPE=None", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0")


@pytest.fixture(scope="module")
def sources():
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE, "plugins", "prm"], capture_output=True)
    assert archive.returncode == 0, f"this needs a full clone, with the commit {RELEASE}: {archive.stderr.decode()}"
    folder = WORK / "sources"
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    shutil.copy2(ROOT / "tests/fixtures/release_1/CMakeLists.txt", folder)
    return folder


@pytest.fixture(scope="module")
def plugins(sources):
    return built_outside_the_tree(sources, WORK, *QUICK_BUILD)


def test_every_plugin_has_a_run(sources):
    assert {plugin.name for plugin in (sources / "plugins").iterdir()} == {name.split("/")[0] for name in RUNS}


@pytest.mark.parametrize("name", RUNS)
def test_a_released_plugin_builds_outside_the_tree_and_keeps_its_results(galerkit, sources, plugins, name):
    changes = RUNS[name]["changes"] | {"Plugin": "released_" + name.split("/")[0]}
    run = galerkit.run(sources / f"prm/{name}.prm", changes, "--plugin-path", plugins)
    assert not run.stderr
    assert_same_results(run, RUNS[name]["results"])
