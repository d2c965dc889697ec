import os
import re
import resource
import subprocess

import meshio
import pytest

from driver import KDV, example

ROD, SOLITON = example("heat/rod"), KDV


def limited(kind, amount):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (amount, amount))}


def test_a_full_disk_leaves_earlier_output_readable_and_the_run_resumable(galerkit):
    change = {"Mesh/Cells": 4, "Time/Step": 2e-5, "Output/Interval": 0.02, "Output/Checkpoint interval": 0.01}
    run = galerkit.run(ROD, change, code=1, **limited(resource.RLIMIT_FSIZE, 150_000))
    run.says("cannot write", "history.csv")
    assert run.summary["status"] == "failed" and not list(run.folder.glob("*.part"))
    assert (run.folder / "history.csv").read_text().endswith("\n") and len(run.history("mass")) > 1000
    assert all(meshio.read(file).point_data["u"].max() > 0.3 for _, file in run.frames())
    galerkit.run(ROD, change, "--resume", output=run.folder)
    assert run.table("history.csv") == galerkit.run(ROD, change).table("history.csv")


@pytest.mark.parametrize("folder", ["/proc/galerkit", "file/below"])
def test_a_folder_that_cannot_be_written(galerkit, folder):
    (galerkit.folder / "file").write_text("")
    galerkit.refuses(ROD, None, "cannot write to the folder", output=galerkit.folder / folder)


def test_a_failed_allocation(galerkit):
    folder = galerkit.run(SOLITON).folder
    run = galerkit.run(SOLITON, {"Mesh/Cells": "2e7"}, output=folder, code=1, **limited(resource.RLIMIT_DATA, 10**9))
    assert run.says("out of memory").summary["status"] == "completed"


def test_bad_data_do_not_cost_the_earlier_run(galerkit):
    first = galerkit.run(ROD)
    galerkit.refuses(ROD, {"Equation/Kappa": -1}, "Kappa", output=first.folder)
    assert first.summary["status"] == "completed" and first.frames()[-1][1].exists()


def test_a_report_that_cannot_be_written_fails_the_run(galerkit):
    case = example("spectral_bvp/third_order")
    size = (galerkit.run(case).folder / "report.html").stat().st_size
    run = galerkit.run(case, code=1, **limited(resource.RLIMIT_FSIZE, size - 1000))
    assert run.says("report.html").summary["status"] == "failed"


def test_a_new_run_replaces_only_its_own_files(galerkit):
    folder = galerkit.run(ROD).folder
    mine = ["notes.txt", "solution-final.vtu", "mesh.vtu"]
    for name in mine:
        (folder / name).write_text("mine")
    galerkit.run(example("spectral_bvp/third_order"), output=folder)
    assert {file.name for file in folder.iterdir()} == {
        *mine, "parameters.prm", "report.html", "solution-000000.vtu", "solution.pvd", "summary.json"}


@pytest.mark.parametrize("name", ["parameters.prm", "report.html"])
def test_a_users_file_with_one_of_our_names_is_not_replaced(galerkit, name):
    (galerkit.folder / name).write_text("mine")
    galerkit.refuses(ROD, None, name, "would be replaced", output=galerkit.folder)
    assert (galerkit.folder / name).read_text() == "mine"


@pytest.mark.parametrize("change, words", [
    ({"Mesh/Cells": "2000000000"}, "Mesh/Cells"), ({"Mesh/Refinements": 30}, "Mesh/Refinements"),
    ({"Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": "1e6"}, "limit"), ({"Mesh/Degree": 1000}, "1 to 16"),
    ({"Time/Step": "1e-300"}, "Time/Step"), ({"Equation/Initial": "(" * 9999}, "nested"),
    ({"Equation/Initial": "x+" * 55_000 + "x"}, "longer")])
def test_past_a_limit_the_refusal_comes_before_the_allocation(galerkit, change, words):
    galerkit.refuses(ROD, change, words, **limited(resource.RLIMIT_DATA, 10**9))


TYPED = {"Plugin": "pde", "Mesh/Domain": "0, 1", "Mesh/Periodic": "x", "Mesh/Cells": "2e7", "Time/End": 1,
         "Time/Step": 1, "Time/Order": 1, "Equation/Equations": "u_t = u_xx", "Equation/Initial": 0}


@pytest.mark.parametrize("change, count", [
    ({"Equation/Equations": "u_t = u_xxxxxx"}, 3), ({"Equation/Equations": "u_t = i*u_xxxx"}, 4),
    ({"Time/Order": 5}, 3), ({"Plugin": "heat", "Equation/Equations": None, "Time/Order": 6}, 3),
    ({"Plugin": "discrete_gradient", "Equation/Equations": None, "Equation/Energy": "u_xx^2", "Time/Order": 2,
      "Equation/Flow": "dissipative", "Equation/Order": 0}, 3)])
def test_all_that_is_solved_for_counts_against_the_limit(galerkit, change, count):
    galerkit.refuses(TYPED | change, None, "Mesh/Cells", f"{count * 2}e+07 unknowns", "limit",
                     **limited(resource.RLIMIT_DATA, 10**9))


POISSON = {"Plugin": "pde", "Mesh/Domain": "0, 1; 0, 1", "Mesh/Cells": 400, "Equation/Equations": "laplace(u) = 1",
           "Boundary/Conditions": "all: u = 0"}


def test_multigrid_ends_with_our_own_message_under_any_memory_cap(galerkit):
    def fits(megabytes):
        process = subprocess.run(galerkit.command("run", galerkit.file(POISSON), "--quiet"), cwd=galerkit.folder,
                                 capture_output=True, text=True, timeout=300,
                                 **limited(resource.RLIMIT_DATA, megabytes * 10**6))
        assert process.returncode == 0 or (process.stderr.startswith("error: out of memory") and not process.stdout)
        return process.returncode == 0
    enough, short = 800, 200
    while enough - short > 5:  # Setting up the multigrid is the peak, so this closes in on it.
        middle = (enough + short) // 2
        enough, short = (middle, short) if fits(middle) else (enough, middle)
    assert 200 < short < enough < 800


def test_a_singular_system_is_called_so_under_a_memory_cap(galerkit):
    change = {"Equation/Equations": "div((x < 0.9)*grad(u)) = 1", "Solver/Linear": "direct"}
    galerkit.refuses(POISSON, change, "singular", **limited(resource.RLIMIT_DATA, 10**9))


def test_limits_on_files(galerkit):
    galerkit.refuses(b"#" * 5_000_000, None, "larger than")
    for depth in range(40):
        (galerkit.folder / f"{depth}.prm").write_text(f"include {depth + 1}.prm")
    galerkit.refuses(galerkit.folder / "0.prm", None, "32.prm:1", "32 deep")


def test_results_that_cannot_be_printed_are_an_error(galerkit):
    galerkit("list", code=1, preexec_fn=lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 1)).says("standard output")


def traced(galerkit, *options):
    command = ["strace", "-f", "-y", "-o", "trace", *options, *galerkit.command("run", ROD, "--output", "out")]
    done = subprocess.run(command, cwd=galerkit.folder, capture_output=True, text=True)
    return done, (galerkit.folder / "trace").read_text()


def test_what_resuming_needs_is_on_the_disk_before_and_after_its_rename(galerkit):
    _, trace = traced(galerkit, "-e", "trace=fsync,fdatasync,/^rename")
    for name in ("parameters.prm", "checkpoint.bin"):
        order = rf'sync\(\d+<.*/{name}.part>.*\n(.*rename.*\n)?.*"out/{name}"\).*\n.*fsync\(\d+<.*/out>'
        assert re.search(order, trace)


@pytest.mark.parametrize("name", ["history.csv", "summary.json.part"])
def test_an_error_on_closing_a_file_fails_the_run(galerkit, name):
    done, _ = traced(galerkit, "-P", galerkit.folder / "out" / name, "-e", "inject=close:error=EDQUOT")
    assert done.returncode == 1 and "quota" in done.stderr and not done.stdout


@pytest.mark.parametrize("value", ["", " ", "1", " +2 "])
def test_a_limit_on_the_threads_may_be_empty(galerkit, value):
    run = galerkit.run(ROD, env=os.environ | {"DEAL_II_NUM_THREADS": value})
    assert run["error_l2.u"] < 3e-6 and not run.stderr


@pytest.mark.parametrize("value, ranks", [("0", 1), ("two", 1), ("1.5", 1), ("2,1", 2), ("4294967296", 1)])
def test_a_limit_on_the_threads_that_is_no_count_is_refused(galerkit, value, ranks):
    galerkit.refuses(example("heat/plate"), None, f"DEAL_II_NUM_THREADS is '{value}'", ranks=ranks,
                     env=os.environ | {"DEAL_II_NUM_THREADS": value})
