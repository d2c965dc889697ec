"""Measures Galerkit beside its peers, and its scaling. Arguments choose among the measurements."""
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from driver import RUNNER, example
from known_errors import print_statistics

HERE = Path(__file__).resolve().parent
PEAK = ["/usr/bin/time", "-f", "PEAK %M"]
DEDALUS = os.environ.get("GALERKIT_DEDALUS_PYTHON")
CORES = sorted(os.sched_getaffinity(0))
# Without a fixed hash seed, FEniCSx compiles some of its forms again in every run.
ENVIRONMENT = os.environ | {"FF_LOADPATH": "/usr/lib/freefem++", "OMPI_MCA_mpi_yield_when_idle": "1",
                            "PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1"}


@dataclass
class Measured:
    seconds: float
    megabytes: float
    results: dict


def measure(command, folder, cores=1):
    """Whole-process time and peak memory, and the figures that a peer prints after RESULT."""
    pinned = ["taskset", "-c", ",".join(map(str, CORES[:cores])), *PEAK, *map(str, command)]
    start = time.perf_counter()
    done = subprocess.run(pinned, cwd=folder, capture_output=True, text=True, env=ENVIRONMENT)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr[-2000:]}")
    printed = re.findall(r"(\w+)=([-+.e\d]+)(?!\S)", done.stdout.partition("RESULT")[2])
    largest_process = max(map(int, re.findall(r"PEAK (\d+)", done.stderr)))
    return Measured(seconds, largest_process / 1024, {k: float(v) for k, v in printed})


def galerkit(case, changes=None, cores=1, ranks=1, repeats=3, general=False):
    """The run of median time."""
    file = case if isinstance(case, Path) else HERE / "cases" / f"{case}.prm"
    launcher = ["env", "GALERKIT_GENERAL_PATH=1"] * general
    launcher += ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-np", ranks] * (ranks > 1)
    sets = [f"--set={key}={value}" for key, value in (changes or {}).items()]
    with tempfile.TemporaryDirectory() as folder:
        runs = [measure([*launcher, RUNNER, "run", file, "--output", "out", *sets], folder, max(cores, ranks))
                for _ in range(repeats)]
        results = json.loads((Path(folder) / "out/summary.json").read_text())["results"]
    return Measured(statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs), results)


def ours(case, changes=None, **options):
    return lambda: galerkit(case, changes, repeats=1, **options)


def peer(script, *arguments, warm_up=4):
    """Gives a function that runs it once."""
    program = (["FreeFem++-nw", "-v", "0"] if script.endswith(".edp") else
               [DEDALUS if "dedalus" in script else sys.executable])

    def run(*given):
        with tempfile.TemporaryDirectory() as folder:
            return measure([*program, HERE / "peers" / script, *given], folder)

    if "fenicsx" in script:
        run(warm_up)  # So that its compiled forms are cached.
    return lambda: run(*arguments)


def in_turns(*programs):
    """For each, the run of median time. They alternate, so that a busy host slows all alike."""
    rounds = [[program() for program in programs] for _ in range(3)]
    return [sorted(runs, key=lambda run: run.seconds)[1] for runs in zip(*rounds)]


def idle():
    return min((measure([RUNNER, "--version"], HERE) for _ in range(3)), key=lambda run: run.seconds)


def agree(mine, theirs, tolerance):
    if not abs(mine - theirs) <= tolerance * abs(theirs):
        sys.exit(f"The answers differ: Galerkit has {mine} and the peer {theirs}")


def compare(title, our_program, their_program, our_name, their_name, tolerance):
    mine, theirs = in_turns(our_program, their_program)
    agree(mine.results[our_name], theirs.results[their_name], tolerance)
    print(f"{title}: {mine.seconds:.2f} s, {mine.megabytes:.0f} MB against {theirs.seconds:.2f} s, "
          f"{theirs.megabytes:.0f} MB: {theirs.seconds / mine.seconds:.1f} times faster in "
          f"{mine.megabytes / theirs.megabytes:.2f} of the memory", flush=True)


def fenicsx():
    compare("kdv, FEniCSx", ours("kdv"), peer("kdv_fenicsx.py", 10000), "error_l2.u", "l2_error", 1e-6)
    theirs = peer("spinodal_fenicsx.py", 200)
    compare("spinodal, FEniCSx", ours("spinodal"), theirs, "energy", "F50", 1e-8)
    compare("spinodal on the general path", ours("spinodal", general=True), theirs, "energy", "F50", 1e-8)


def own_equation():
    compare("Gray-Scott, FEniCSx", ours("gray_scott"), peer("gray_scott_fenicsx.py", 128), "total_b", "total_b", 1e-7)
    compare("Poisson, FEniCSx", ours("poisson"), peer("poisson_fenicsx.py", 512), "total", "total", 1e-8)
    compare("convection, FEniCSx", ours("convection"), peer("convection_fenicsx.py", 96), "nusselt", "nusselt", 1e-7)
    compare("two solitons, NumPy", ours("two_solitons"), peer("kdv_etdrk4.py", 512, 12000), "error_l2.u", "l2_error",
            0.2)


def defaults():
    default, trapezoidal = in_turns(ours("default_order"), ours("default_order", {"Time/Theta": 0.5}))
    print(f"Cahn-Hilliard with every default: {default.seconds:.2f} s, and {trapezoidal.seconds:.2f} s by Theta = 0.5")
    for run in in_turns(*(ours("hinged_plate", {"Mesh/Cells": cells}) for cells in (16, 24))):
        print(f"a hinged plate with {run.results['unknowns']} unknowns: {run.seconds:.2f} s")


def fourier():
    for name in ("vorticity", "swift_hohenberg"):
        compare(f"{name}, NumPy", ours(name + "_fourier"), peer("periodic_numpy.py", name, 256, 800), "probe1.u",
                "probe", 1e-6)
    if not DEDALUS:
        return print("Dedalus was not run, since GALERKIT_DEDALUS_PYTHON does not name its interpreter")
    # Each reaches an error of 1e-6 at the probe, and writes no frame but the first and the last.
    for name, points, steps, end, known, theirs in (("vorticity", 128, 250, 8, -0.1683688, (128, 400, "RK443")),
                                                    ("swift_hohenberg", 96, 100, 40, 0.6020857, (96, 1000))):
        mine = ours(name + "_fourier", {"Mesh/Cells": points, "Time/Step": end / steps, "Output/Interval": end})
        agree(mine().results["probe1.u"], known, 1e-6 / abs(known))
        compare(f"{name} to 1e-6, Dedalus", mine, peer("periodic_dedalus.py", name, *theirs), "probe1.u", "probe", 1e-5)
    compare("elements of degree 7, Dedalus", ours("high_degree"),
            peer("periodic_dedalus.py", "swift_hohenberg", 96, 1000), "probe1.u", "probe", 1e-5)


def eigenvalues():
    compare("ten modes of a membrane, FEniCSx with SLEPc", ours("membrane"), peer("membrane_fenicsx.py", 250),
            "eigenvalue10.real", "tenth", 1e-9)


def on_disk(file, scale):
    """Meshes the disk, and gives the keys that put a case on it."""
    measure(["gmsh", "-2", HERE / "cases/disk.geo", "-clscale", scale, "-o", file], file.parent)
    return {"Mesh/Domain": "", "Mesh/Cells": "", "Mesh/File": file}


def unstructured():
    with tempfile.TemporaryDirectory() as folder:
        coarse, fine = Path(folder) / "coarse.msh", Path(folder) / "fine.msh"
        on_disk(coarse, 30)
        compare("a disk with a varying mobility, FEniCSx",
                ours("spinodal", on_disk(fine, 1) | {"Equation/Mobility": "20*u*(1 - u)"}),
                peer("spinodal_fenicsx.py", fine, warm_up=coarse), "energy", "F50", 1e-8)


def energy_orders():
    for order, counts in ((2, (3500, 35000)), (4, (700, 3500)), (6, (350, 700)), (8, (175, 350))):
        for steps in counts:
            run = galerkit("two_solitons", {"Time/Order": order, "Time/Step": 35 / steps}, repeats=1)
            print(f"order {order}, {steps} steps: error {run.results['error_l2.u']:.1e} in {run.seconds:.1f} s")


def freefem():
    compare("kdv with 1,000 steps, FreeFEM", ours("kdv", {"Time/End": 10}), peer("kdv.edp"), "error_l2.u",
            "l2_error", 1e-5)
    compare("spinodal on 100 x 100 cells, FreeFEM on triangles", ours("spinodal", {"Mesh/Cells": 100}),
            peer("spinodal.edp"), "energy", "F50", 0.03)


def formula():
    kdv = {"Equation/Energy": "u^3/6 - u_x^2/2", "Equation/Flow": "conservative"}
    spinodal = {"Equation/Energy": "5*(u - 0.3)^2*(0.7 - u)^2 + u_x^2 + u_y^2", "Equation/Flow": "dissipative"}
    for case, energy in (("kdv", kdv), ("spinodal", spinodal)):
        with tempfile.NamedTemporaryFile("w", suffix=".prm") as file:
            file.write(re.sub(r".*set (Potential|Kappa).*", "", (HERE / "cases" / f"{case}.prm").read_text()))
            file.flush()
            typed = galerkit(Path(file.name), energy | {"Plugin": "discrete_gradient", "Equation/Order": 1})
        dedicated = galerkit(case)
        agree(typed.results["energy"], dedicated.results["energy"], 1e-10)
        print(f"{case} from a typed energy: {typed.seconds / dedicated.seconds:.2f} times the dedicated plugin's time")


def spectral():
    case = {"Mesh/Degree": 256, "Output/Interval": 100, "Time/Step": 2e-4, "Output/Probes": ""}
    short, long = (galerkit(example("spectral_kdv/soliton"), case | {"Time/End": end}) for end in (0.2, 40.2))
    step, [theirs] = (long.seconds - short.seconds) / 200_000, in_turns(peer("kdv_numpy.py", 201_000))
    agree(long.results["max.u"], theirs.results["largest"], 1e-6)
    print(f"spectral KdV step at degree 256: {1e6 * step:.1f} us against {theirs.results['step_us']:.1f} us in NumPy: "
          f"{theirs.results['step_us'] / 1e6 / step:.1f} times faster")
    large = galerkit(example("spectral_bvp/fourth_order"), {"Mesh/Degree": 8192})
    print(f"fourth order at degree 8192: error {large.results['error_max.u']:.1e} in {large.seconds:.2f} s, "
          f"{large.megabytes - idle().megabytes:.0f} MB above the idle runner")


def growth(case, step, steps, small, *large):
    """How the whole process grows from the first mesh to the others, and a step without start-up and output."""
    def times(changes):
        few, many = (galerkit(case, changes | {"Time/End": count * step}).seconds for count in (2, steps))
        return many, 1e3 * (many - few) / (steps - 2)

    whole, each = times(small)
    print(f"{case}, {steps} steps with {small}: {whole:.2f} s, {each:.3g} ms a step")
    for changes in large:
        seconds, milliseconds = times(changes)
        print(f"  with {changes}: {seconds:.2f} s ({seconds / whole:.1f} times), "
              f"{milliseconds:.3g} ms a step ({milliseconds / each:.1f} times)")


def scaling():
    cells = "Mesh/Cells"
    growth("kdv", 0.01, 200, {cells: 40960}, {cells: 409600})
    growth("spinodal", 0.5, 100, {cells: 200}, {cells: 630}, {cells: 632})
    # On a wider domain with the same cells, the steps are no stiffer.
    growth("gray_scott", 2, 100, {cells: 128}, {cells: 405}, {cells: 405, "Mesh/Domain": "0, 405/128; 0, 405/128"})
    small, large = (galerkit("poisson", {cells: count}).seconds for count in (162, 512))
    print(f"poisson on 162 and 512 cells an axis: {small:.2f} s and {large:.2f} s ({large / small:.1f} times)")


def ranks():
    def report(title, case, changes, count):
        run = galerkit(case, changes, ranks=count, repeats=1)
        print(f"{title} with {run.results['unknowns']} unknowns on {count} rank(s): "
              f"{run.results['linear_iterations']:g} iterations, {run.megabytes:.0f} MB on the largest rank")

    for cells, count in ((128, 1), (256, 1), (256, 2), (256, 4), (256, 8), (512, 8)):
        report("poisson", "poisson", {"Mesh/Cells": cells}, count)
    for cells, count in ((64, 2), (128, 2), (256, 2), (256, 8)):
        report("stokes", "stokes", {"Mesh/Cells": cells}, count)
    with tempfile.TemporaryDirectory() as folder:
        disk = on_disk(Path(folder) / "disk.msh", 4) | {"Time/End": 1}
        for refinements, count in ((2, 2), (3, 2), (3, 8)):
            report("spinodal on triangles", "spinodal", disk | {"Mesh/Refinements": refinements}, count)


def second_core():
    case = {"Mesh/Domain": "0, 384; 0, 384", "Mesh/Cells": 384}
    one, two = (galerkit("spinodal", case, ranks=count, general=True, repeats=1) for count in (1, 2))
    agree(two.results["energy"], one.results["energy"], 1e-10)
    print(f"general path: {one.seconds:.1f} s on one rank, and {one.seconds / two.seconds:.2f} times faster on two")
    two = galerkit("spinodal", case, cores=2, general=True, repeats=1)
    print(f"general path: {one.seconds / two.seconds:.2f} times faster with a second thread")
    one, two = (galerkit("spinodal", {"Mesh/Domain": "0, 640; 0, 640", "Mesh/Cells": 640}, cores=cores, repeats=1)
                for cores in (1, 2))
    agree(one.results["energy"], two.results["energy"], 0)
    print(f"fast path: {one.seconds:.1f} s on one core, and {one.seconds / two.seconds:.2f} times faster on two")


def space_time():
    compare("space_time, FEniCSx", ours("space_time"), peer("fbheat_fenicsx.py", 256), "error_l2.u2",
            "l2_u2", 1e-5)
    for method, case, cells in (("aziz_liu", "space_time", "1584, 792"),
                                ("upwind", example("forward_backward_heat/slab"), "512, 512")):
        run = galerkit(case, {"Mesh/Cells": cells, "Mesh/Degree": 2, "Mesh/Grade corners": "false"}, repeats=1)
        print(f"{method} with {run.results['unknowns']} unknowns: {run.seconds:.1f} s, {run.megabytes:.0f} MB")


def both_ways():
    uniform = {"Mesh/Grade corners": "false", "Output/Error estimate": "false"}
    plugin = galerkit(example("forward_backward_heat/slab"), uniform | {"Mesh/Cells": "512, 512", "Mesh/Degree": 2})
    typed = galerkit(example("pde/slab"), uniform | {"Mesh/Cells": 512, "Time/Step": 1 / 512, "Mesh/Degree": 2})
    agree(typed.results["transmission"], plugin.results["transmission"], 1e-10)
    print(f"the slab typed, with {typed.results['unknowns']} unknowns: {typed.seconds:.2f} s, "
          f"{typed.seconds / plugin.seconds:.2f} times the plugin's time")
    game = galerkit(example("pde/mean_field_game"), uniform | {"Mesh/Cells": 88, "Time/Step": 1 / 89})
    agree(game.results["probe1.u"], 1.053866, 1e-6)
    print(f"mean-field game with {game.results['unknowns']} unknowns: {game.seconds:.1f} s, {game.megabytes:.0f} MB")


def corners():
    for method, degree, key, value in (("aziz_liu", 2, "Mesh/Refinements", 3),
                                       ("aziz_liu", 2, "Mesh/Adaptive cycles", 12),
                                       ("upwind", 2, "Mesh/Grading", "s"), ("upwind", 2, "Mesh/Refinements", 0),
                                       ("upwind", 4, "Mesh/Refinements", 0)):
        results = galerkit(example("forward_backward_heat/unit_source"),
                           {"Equation/Method": method, "Mesh/Degree": degree, key: value}, repeats=1).results
        error, estimate = (max(abs(results[f"probe{k + 1}.{field}"] - known) for k, known in enumerate(values))
                           for field, values in (("phi", (0.499168, 0.359568, 0.294457)), ("phi_estimate", (0, 0, 0))))
        print(f"{method}, degree {degree}, {key} = {value}: {results['unknowns']} unknowns, error {error:.1e}, "
              f"estimate {estimate:.1e}, least value {results['min.phi']:.1e}")


def adaptive_meshes():
    for key, counts in (("Mesh/Refinements", (3, 4, 5)), ("Mesh/Adaptive cycles", (10, 14, 20))):
        for count in counts:
            results = galerkit(example("pde/l_shape"), {"Mesh/Adaptive cycles": 0, key: count}, repeats=1).results
            print(f"L shape, {key} = {count}: {results['unknowns']} unknowns, error {results['error_l2.u']:.1e}")
    for levels, refinements in ((4, 0), (0, 4)):
        run = galerkit(example("discrete_gradient/shrinking_circle"), repeats=1,
                       changes={"Mesh/Adaptive levels": levels, "Mesh/Refinements": refinements, "Output/Interval": 1})
        print(f"circle, {levels} levels and {refinements} refinements: {run.results['unknowns']} unknowns, "
              f"mass {run.results['mass']:.7f}, energy {run.results['energy']:.5f}, {run.seconds:.1f} s")


def estimates():
    print_statistics()


if __name__ == "__main__":
    every = {f.__name__: f for f in (fenicsx, own_equation, defaults, fourier, eigenvalues, unstructured, space_time,
                                     both_ways, energy_orders, freefem, formula, spectral, scaling, ranks, second_core,
                                     corners, adaptive_meshes, estimates)}
    if set(sys.argv[1:]) - set(every):
        sys.exit(f"The measurements are: {', '.join(every)}")
    sys.stdout.reconfigure(line_buffering=True)
    for name in sys.argv[1:] or every:
        every[name]()
