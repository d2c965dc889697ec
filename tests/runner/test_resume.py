import shutil
import signal
import subprocess
import time
import zlib

import pytest

from driver import ROOT, example

FIXED = {"Time/Tolerance": 0}
CASES = {
    "kdv": ("kdv/soliton", {"Time/End": 3, "Time/Step": 0.01, "Time/Order": 2, "Mesh/Degree": 1, "Mesh/Cells": 512}, 1),
    "order 6": ("kdv/soliton", {"Time/Step": 0.05}, 1),
    "order 4 under step control": ("discrete_gradient/phase_field_crystal", {"Time/End": 40}, 1),
    "adaptive": ("cahn_hilliard/spinodal", {"Mesh/Degree": 2, "Output/Probes": 0.3}, 1),
    "even order": ("discrete_gradient/modified_kdv", {"Equation/Order": 2, "Time/End": 0.02, "Time/Step": 1e-4,
                                                      "Equation/Exact": None}, 1),
    "ringing": ("heat/rod", {"Equation/Initial": "abs(x - 0.5)", "Boundary/Dirichlet": None, "Equation/Exact": None,
                             "Mesh/Cells": 200, "Time/End": 2, "Time/Step": 0.01}, 1),
    "radau": ("heat/rod", {"Time/Order": 5, "Equation/Kappa": "1 + u^2", "Time/Step": 2e-4}, 1),
    "gauss with step control": ("heat/plate", {"Time/Order": 4, "Equation/Kappa": "1 + u^2", "Time/Tolerance": 1e-6,
                                               "Mesh/Cells": 6}, 1),
    "weak form": ("conservation_law/figure_1", {"Time/Step": 0.002}, 1),
    "differences": ("fluidized_bed/table_1", {"Equation/Method": "finite_difference", "Time/Step": 0.005}, 1),
    "two levels": ("spectral_kdv/soliton", {"Time/End": 0.3}, 1),
    "bdf2": ("spectral_cahn_hilliard/steady_state", {"Time/End": 6e-4}, 1),
    "grid": ("cahn_hilliard/pfhub_1b", FIXED | {"Mesh/Cells": 40, "Time/End": 60, "Time/Step": 0.5}, 1),
    "multigrid": ("cahn_hilliard/pfhub_1c", FIXED | {"Mesh/Refinements": 3, "Time/End": 20, "Time/Step": 0.5}, 1),
    "multigrid on 2 ranks": ("cahn_hilliard/pfhub_1c", FIXED | {"Mesh/Refinements": 4, "Time/End": 10,
                                                                "Time/Step": 0.5}, 2),
    "MUMPS on 2 ranks": ("nls/plane", {"Mesh/Cells": 36, "Time/Order": 2, "Time/End": 0.12, "Time/Step": 0.01,
                                       "Output/Interval": 0.05}, 2)}
ROD = example("heat/rod")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()
            if file.suffix in (".csv", ".vtu", ".pvtu", ".pvd", ".json")}


def start(galerkit, file, change, folder, *flags, ranks=1):
    sets = [f"--set={key}={'' if value is None else value}" for key, value in change.items()]
    return subprocess.Popen(galerkit.command("run", file, *sets, "--output", folder, "--quiet", *flags, ranks=ranks),
                            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


def wait_for_rows(process, folder, rows):
    history = folder / "history.csv"
    while not history.exists() or history.read_bytes().count(b"\n") < rows:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.001)


def kill(process):
    """With its ranks, which would outlive mpirun."""
    if process.args[0] == "mpirun":
        subprocess.run(["pkill", "-KILL", "-P", str(process.pid)], check=True)
    process.kill()
    process.communicate()
    assert process.returncode != 0, "the run ended before it could be killed"


@pytest.mark.parametrize("name", CASES)
def test_a_run_that_is_killed_twice_ends_as_one_left_alone(galerkit, name):
    file, change, ranks = CASES[name]
    alone = galerkit.run(example(file), change, ranks=ranks)
    folder = galerkit.folder / "killed"
    for share in (0.25, 0.5):
        process = start(galerkit, example(file), change | {"Output/Checkpoint interval": 0}, folder, "--resume",
                        ranks=ranks)
        wait_for_rows(process, folder, 2 + share * alone["steps"])
        kill(process)
    resumed = galerkit.run(example(file), change, "--resume", output=folder, ranks=ranks)
    assert "starts over" not in resumed.stderr and contents(folder) == contents(alone.folder)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint_that_is_not_discarded_unasked(galerkit, number):
    change, folder = {"Time/Step": 2.5e-5, "Mesh/Cells": 32}, galerkit.folder / "out"
    process = start(galerkit, ROD, change, folder)
    wait_for_rows(process, folder, 100)
    process.send_signal(number)
    assert "--resume" in process.communicate()[1] and process.returncode == -number
    before = contents(folder)
    assert b'"interrupted"' in before["summary.json"]
    galerkit.refuses(ROD, change, "unfinished", "--overwrite", output=folder)
    galerkit.refuses(example("spectral_bvp/third_order"), None, "unfinished", output=folder)
    assert contents(folder) == before
    copy = shutil.copytree(folder, galerkit.folder / "copy")
    assert galerkit.run(ROD, None, "--overwrite", output=copy)["steps"] == 100
    galerkit.run(ROD, change, "--resume", output=folder)
    assert contents(folder) == contents(galerkit.run(ROD, change).folder)


def test_an_ignored_signal_stays_ignored(galerkit):
    folder = galerkit.folder / "out"
    process = subprocess.Popen(galerkit.command("run", ROD, "--set", "Time/Step=2.5e-5", "--output", folder),
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN))
    wait_for_rows(process, folder, 100)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 0 and b'"completed"' in (folder / "summary.json").read_bytes()


def test_a_sound_checkpoint_is_enough_after_a_power_cut(galerkit):
    folder = galerkit.run(ROD).folder
    (folder / "parameters.prm").write_text("")
    assert galerkit.run(ROD, {"Time/End": 0.11}, "--resume", output=folder)["steps"] == 110


def test_a_second_run_on_a_folder_is_refused(galerkit):
    folder = galerkit.folder / "out"
    process = start(galerkit, ROD, {"Time/Step": 1e-8, "Output/Interval": 1e-6}, folder)
    try:
        wait_for_rows(process, folder, 2)
        galerkit.run(ROD, None, "--overwrite", output=folder, code=2).says("another run")
    finally:
        kill(process)


def test_without_a_checkpoint_it_starts_over(galerkit):
    assert galerkit.run(ROD, None, "--resume").says("starts over")["steps"] == 100


def test_a_later_end_extends_a_finished_run(galerkit):
    whole = galerkit.run(ROD, {"Time/End": 0.2, "Output/Interval": 0.05})
    part = galerkit.run(ROD, {"Output/Interval": 0.05})
    galerkit.run(ROD, {"Time/End": 0.2, "Output/Interval": 0.05}, "--resume", output=part.folder)
    assert part.table("history.csv") == whole.table("history.csv") and len(part.frames()) == 5
    assert galerkit.run(ROD, {"Time/End": 0.2}, "--resume", output=part.folder).results == whole.results

    shortened = galerkit.run(ROD, {"Time/End": 0.0505})
    galerkit.run(ROD, None, "--resume", output=shortened.folder)
    assert shortened["steps"] == 101 and shortened["error_l2.u"] < 3e-6


@pytest.mark.parametrize("change", [{"Mesh/Cells": 33}, {"Equation/Kappa": 2}, {"Constants": "a = 1"},
                                    {"Boundary/Dirichlet": None}, {"Time/End": 0.05}])
def test_another_problem_is_refused_by_its_key(galerkit, change):
    folder = galerkit.run(ROD).folder
    before = contents(folder)
    galerkit.run(ROD, change, "--resume", output=folder, code=2).says(*change)
    assert contents(folder) == before


@pytest.mark.parametrize("name, change, before, after", [
    ("cahn_hilliard/pfhub_1a", {"Mesh/Cells": 24, "Time/Tolerance": 0, "Time/Step": 0.1}, 1, 2),
    ("pde/rayleigh_benard", {"Mesh/Cells": "6, 4", "Time/Step": 0.01}, 2, 1),
    ("discrete_gradient/shrinking_circle", {"Mesh/Adaptive levels": 2, "Constants": "eps = 0.03, R0 = 0.5",
                                            "Time/Step": 1e-3}, 3, 2)])
def test_a_run_goes_on_with_another_number_of_ranks(galerkit, name, change, before, after):
    half, end = ({"Time/End": steps * change["Time/Step"]} for steps in (4, 8))
    whole = galerkit.run(example(name), change | end)
    folder = galerkit.run(example(name), change | half, ranks=before).folder
    resumed = galerkit.run(example(name), change | end, "--resume", output=folder, ranks=after)
    for result, value in whole.results.items():
        assert "iterations" in result or resumed[result] == pytest.approx(value, rel=1e-8, abs=1e-9), result


@pytest.mark.parametrize("name", ["two_ranks", "two_ranks_weak_form"])
def test_a_checkpoint_of_the_first_release_needs_its_own_number_of_ranks(galerkit, name):
    stored = ROOT / "tests/fixtures/format_1" / name
    folder = shutil.copytree(stored, galerkit.folder / "stored")
    galerkit.run(stored / "parameters.prm", None, "--resume", output=folder, code=2).says("2 rank(s)")


def test_a_run_goes_on_from_its_own_parameters_file(galerkit):
    case, short = example("pde/sine_gordon"), {"Time/End": 0.4}
    folder = galerkit.run(case, {"Time/End": 0.2}).folder
    resumed = galerkit.run(folder / "parameters.prm", short, "--resume", output=folder)
    assert resumed.results == galerkit.run(case, short).results


def test_a_mesh_file_counts_by_its_content(galerkit):
    case, short = example("cahn_hilliard/pfhub_1c"), {"Time/End": 0.01, "Mesh/Refinements": 1}
    folder, copy = galerkit.run(case, short).folder, shutil.copy(case.parent / "tee.msh", galerkit.folder / "t.msh")
    galerkit.run(case, short | {"Mesh/File": copy}, "--resume", output=folder)
    copy.write_text(copy.read_text().replace("22 60 120", "22 61 120"))
    galerkit.run(case, short | {"Mesh/File": copy}, "--resume", output=folder, code=2).says("Mesh/File")


@pytest.mark.parametrize("damage", [lambda b: b[:len(b) // 2], lambda b: b"", lambda b: b[:-9] + b"?" + b[-8:],
                                    lambda b: b[:24] + b"\2" + b[25:]])
def test_a_damaged_checkpoint_falls_back_to_the_previous(galerkit, damage):
    folder = galerkit.run(ROD, {"Output/Checkpoint interval": 0}).folder
    before = contents(folder)
    for name, code, words in (("checkpoint.bin", 0, "previous"), ("checkpoint*.bin", 2, "--overwrite")):
        for file in folder.glob(name):
            file.write_bytes(damage(file.read_bytes()))
        galerkit.run(ROD, None, "--resume", output=folder, code=code).says("warning", "damaged", words)
        assert contents(folder) == before


def test_a_lost_frame_is_reported(galerkit):
    run = galerkit.run(ROD)
    run.frames()[3][1].unlink()
    galerkit.run(ROD, {"Time/End": 0.11}, "--resume", output=run.folder).says("1 earlier frame")


def test_a_later_format_is_refused(galerkit):
    file = galerkit.run(ROD).folder / "checkpoint.bin"
    heading = b"GALERKIT" + (2).to_bytes(8, "little")
    file.write_bytes(zlib.crc32(heading).to_bytes(8, "little") + (16).to_bytes(8, "little") + heading)
    galerkit.run(ROD, None, "--resume", output=file.parent, code=2).says("format 2", "later release")
