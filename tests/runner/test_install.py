"""The installed tree and the package, used with no reference to the checkout."""
import os
import re
import subprocess

import pytest

from driver import BUILD, ROOT


def shell(command, folder, tree):
    done = subprocess.run(["bash", "-ec", command], cwd=folder, capture_output=True, text=True, timeout=600,
                          env=os.environ | {"PATH": f"{tree}/bin:{os.environ['PATH']}"})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run(["cmake", "--install", BUILD, "--prefix", folder / "first"], check=True, capture_output=True)
    return (folder / "first").rename(folder / "moved tree")


def test_a_moved_tree_runs_its_examples(tree, tmp_path):
    assert "energy.drift" in shell(f"galerkit run '{tree}/share/galerkit/prm/kdv/soliton.prm'", tmp_path, tree)
    assert (tmp_path / "output/soliton/report.html").exists()
    used = shell("ldd bin/galerkit lib/galerkit/plugins/*.so; cat lib/cmake/galerkit/*", tree, tree)
    assert f"{tree}/bin/../lib/libgalerkit.so" in used and f"{ROOT}/" not in used


def test_the_tutorial(tree, tmp_path):
    folder, printed = tmp_path, ""
    for language, code in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "doc/tutorial.md").read_text(), re.S):
        if language == "sh":
            printed += shell(code, folder, tree)
            folder = tmp_path / "fisher"
        elif language == "cmake":
            lines = (folder / "CMakeLists.txt").read_text().splitlines(keepends=True)
            (folder / "CMakeLists.txt").write_text("".join(lines[:-1]) + code)
        else:
            (folder / {"cpp": "fisher.cc", "prm": "example.prm"}[language]).write_text(code)
    assert printed.count("100% tests passed, 0 tests failed out of 1") == 2

    (folder / "example.prm").write_text((folder / "example.prm").read_text().replace("5*t/6", "t"))
    assert "below 2.9" in shell("! ctest --test-dir build --output-on-failure", folder, tree)


def test_the_page_on_typed_equations(tree, tmp_path):
    blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "doc/equations.md").read_text(), re.S)
    (tmp_path / "efk.prm").write_text(blocks[0][1])
    printed = "".join(shell(code, tmp_path, tree) for _, code in blocks[1:])
    finest = re.findall(r"^ *(?:40|0.05) +\d+ +\S+ +(\d\.\d\d) ", printed, re.M)
    assert "Weak form" in printed and list(map(float, finest)) == pytest.approx([4, 3], abs=0.15)


def test_the_manuals_plugin_loses_energy_to_friction(tree, tmp_path):
    shell("galerkit new rough", tmp_path, tree)
    source = re.search("```cpp\n(.*?)```", (ROOT / "doc/plugins.md").read_text(), re.S)[1]
    (tmp_path / "rough/rough.cc").write_text(source)
    # For a small alpha, a uniform flow on the unit square loses energy at the rate 2 alpha times the perimeter.
    printed = shell("cmake -B build; cmake --build build; galerkit describe rough --plugin-path build > a.prm; "
                    "galerkit run a.prm --plugin-path build --set 'Mesh/Domain=0, 1; 0, 1' --set Mesh/Cells=2 "
                    "--set 'Equation/Initial=1; 0; free' --set Equation/Friction=1e-4", tmp_path / "rough", tree)
    assert float(re.search(r"energy.drift +(\S+)", printed)[1]) == pytest.approx(8e-4, rel=1e-3)


@pytest.mark.parametrize("kind", ["energy", "deal_ii"])
def test_each_kind_of_new_plugin_passes_its_own_test(tree, tmp_path, kind):
    assert "100% tests passed" in shell(f"galerkit new mine --kind {kind}; cd mine; cmake -B build; "
                                        "cmake --build build; ctest --test-dir build", tmp_path, tree)
    run = "galerkit run example.prm --plugin-path build --set 'Output/Probes=0.5, 0.5' | grep -E 'error|probe1.u '"
    if kind == "deal_ii":
        alone, shared = (shell(launcher + run, tmp_path / "mine", tree).split()[1::2]
                         for launcher in ("", "mpirun --allow-run-as-root --oversubscribe -np 2 "))
        assert list(map(float, shared)) == pytest.approx(list(map(float, alone))) and len(alone) == 3


def test_new_finds_the_build_tree_and_overwrites_nothing(galerkit):
    galerkit("new", "mine")
    shell("cmake -B build", galerkit.folder / "mine", BUILD)
    for name, words in (("mine", "exists"), ("heat", "already"), ("my-plugin", "cannot name")):
        galerkit("new", name, code=2).says(words)


def test_completion(tree):
    def completions(*words):
        return shell(f". share/bash-completion/completions/galerkit; COMP_WORDS=(galerkit {' '.join(words)}); "
                     f"COMP_CWORD={len(words)}; _galerkit galerkit; echo ${{COMPREPLY[*]}}", tree, tree).split()
    assert completions("st") == ["study"] and completions("describe", "cah") == ["cahn_hilliard"]
    assert completions("run", "share/galerkit/prm/kdv/s") == ["share/galerkit/prm/kdv/soliton.prm"]


def test_the_package_names_its_dependencies_and_runs(tmp_path):
    shell(f"cpack --config '{BUILD}/CPackConfig.cmake' -B .; dpkg-deb -x galerkit_*.deb unpacked", tmp_path, BUILD)
    needs = shell("dpkg-deb -f galerkit_*.deb Depends", tmp_path, BUILD)
    assert all(name in needs for name in ("libdeal.ii", "libboost-program-options", "libfftw3", "openmpi-bin"))
    tree = tmp_path / "unpacked/usr"
    for name, printed in (("heat/rod", "error_l2.u"), ("pde/poisson", "Galerkin"), ("pde/blasius", "collocation"),
                          ("pde/stokes_layer", "space_time"), ("pde/benjamin_ono", "fourier"),
                          ("pde/membrane", "eigenvalue1.real"), ("pde/bratu_branch", "fold1"),
                          ("kdv/soliton", "energy.drift"), ("spectral_bvp/third_order", "tail")):
        assert printed in shell(f"galerkit run '{tree}/share/galerkit/prm/{name}.prm' 2>&1", tmp_path, tree)
