"""For the tests that hold today's product to what earlier releases computed."""
import shutil
import subprocess

import pytest

from driver import BUILD


def assert_same_results(run, released):
    for name, value in released.items():
        if not name.endswith("iterations"):  # They count the solver's work, not the answer.
            assert run[name] == pytest.approx(value, rel=1e-9, abs=1e-11), name


def built_outside_the_tree(sources, work, *options):
    """Installs the build in the folder `work`, and builds the plugins against that. Gives their folder."""
    tree, folder = work / "installed", work / "plugins"
    launcher = shutil.which("ccache") or ""
    shutil.rmtree(tree, ignore_errors=True)  # A header that is no longer installed must not linger.
    for command in (["--install", BUILD, "--prefix", tree],
                    ["-S", sources, "-B", folder, f"-DCMAKE_PREFIX_PATH={tree}",
                     f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}", *options],
                    ["--build", folder, "--parallel", "2"]):
        done = subprocess.run(["cmake", *command], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    return folder
