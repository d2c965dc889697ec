"""Runs the built product as a user would, and reads what it leaves."""
import csv
import json
import os
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("GALERKIT_BUILD", ROOT / "build"))
RUNNER = BUILD / "bin/galerkit"
TEST_PLUGINS = BUILD / "tests/plugins"
OWN = ("--plugin-path", TEST_PLUGINS)
EXAMPLES = sorted((ROOT / "prm").glob("*/*.prm"))
QUADRILATERALS = "Mesh.SubdivisionAlgorithm = 1;"
os.environ["OMPI_MCA_mpi_yield_when_idle"] = "1"  # Tests share the cores, so a waiting rank must not spin.


# Linear elements and order 2 in time.
KDV, NLS = (ROOT / f"tests/fixtures/cases/{name}_soliton.prm" for name in ("kdv", "nls"))


def example(name):
    return ROOT / "prm" / f"{name}.prm"


def prm(settings):
    """A parameter file from {"Mesh/Cells": 4, ...}. A value of None leaves its key out."""
    lines = []
    for key, value in settings.items():
        *sections, name = key.split("/")
        if value is not None:
            lines += [f"subsection {each}" for each in sections] + [f"set {name} = {value}"] + ["end"] * len(sections)
    return "\n".join(lines) + "\n"


def gmsh(folder, *flags, options="", shapes="shapes"):
    """Meshes the options followed by one of the fixtures, or with `shapes` None the options alone."""
    geometry = folder / "my shapes.geo"
    geometry.write_text(options + "\n" + ((ROOT / f"tests/fixtures/{shapes}.geo").read_text() if shapes else ""))
    subprocess.run(["gmsh", "-2", geometry, *flags], check=True, capture_output=True)
    return {"Mesh/File": geometry.with_suffix(".msh")}


def orders(errors, ratio=2):
    return np.log(np.array(errors[:-1]) / np.array(errors[1:])) / np.log(ratio)


class Run:
    def __init__(self, process, folder):
        self.code, self.stdout, self.stderr, self.folder = process.returncode, process.stdout, process.stderr, folder

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def results(self):
        return self.summary["results"]

    def __getitem__(self, name):
        return self.results[name]

    def table(self, name):
        with open(self.folder / name, newline="") as file:
            return list(csv.DictReader(file))

    def history(self, column):
        return np.array([float(row[column]) for row in self.table("history.csv")])

    def frames(self):
        entries = ElementTree.parse(self.folder / "solution.pvd").iter("DataSet")
        return [(float(entry.get("timestep")), self.folder / entry.get("file")) for entry in entries]

    def says(self, *words):
        missing = [word for word in words if word not in self.stderr]
        assert not missing, f"{missing} not in: {self.stderr}"
        return self


class Launcher:
    """A runner that has loaded its libraries, and forks for each command. That halves the time of the tests."""
    LIBRARY = BUILD / "tests/liblauncher.so"

    def __init__(self):
        self.environment, self.process = self.current_environment(), None

    @staticmethod
    def current_environment():
        return {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}

    def takes(self, command, options):
        return (command[0] == str(RUNNER) and not options and self.environment == self.current_environment()
                and self.LIBRARY.exists())

    def run(self, command, folder):
        self.process = self.process or subprocess.Popen([RUNNER], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                                        env=self.environment | {"LD_PRELOAD": str(self.LIBRARY)})
        with tempfile.TemporaryDirectory() as scratch:
            outputs = [Path(scratch) / name for name in ("output", "errors")]
            words = [str(len(command)), folder, *outputs, *command]
            self.process.stdin.write(b"".join(os.fsencode(word) + b"\0" for word in words))
            self.process.stdin.flush()
            code = int(self.process.stdout.readline())
            return subprocess.CompletedProcess(command, code, *(file.read_text(errors="replace") for file in outputs))


LAUNCHER = Launcher()


class Galerkit:
    def __init__(self, folder):
        self.folder, self.runner, self.count = folder, RUNNER, 0

    def __call__(self, *arguments, code=0, ranks=1, folder=None, **options):
        """Runs the runner, and asserts its exit code."""
        command = self.command(*arguments, ranks=ranks)
        process = LAUNCHER.run(command, self.folder) if LAUNCHER.takes(command, options) else subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, errors="replace", timeout=900, **options)
        assert process.returncode == code, process.stderr
        assert "Stacktrace" not in process.stderr and "runtime error" not in process.stderr, process.stderr
        return Run(process, folder)

    def command(self, *arguments, ranks=1):
        launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", ranks] if ranks > 1 else []
        return [str(word) for word in [*launcher, self.runner, *arguments]]

    def file(self, case):
        """The path of a case that is given as a path, as text or bytes, or as settings."""
        if isinstance(case, Path):
            return case
        self.count += 1
        path = self.folder / f"case{self.count}.prm"
        text = prm(case) if isinstance(case, dict) else case
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def run(self, case, changes=None, *flags, output=None, command="run", **options):
        self.count += 1
        folder = output or self.folder / f"run{self.count}"
        sets = [f"--set={key}={'' if value is None else value}" for key, value in (changes or {}).items()]
        return self(command, self.file(case), *sets, "--output", folder, "--quiet", *flags, folder=folder, **options)

    def refuses(self, case, changes=None, *words, **options):
        """Asserts exit code 2 with one message that has all the words."""
        run = self.run(case, changes, code=2, **options).says(*words)
        assert run.stderr.count("error:") == 1 and not run.stdout
        return run
