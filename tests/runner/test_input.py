"""Files as people save them."""
import os
import subprocess

import pytest

from driver import example

CLEAN = """# caf\u00e9
set Plugin = discrete_gradient
set Constants = a = 1e-3, b = -2
subsection Mesh
  set Domain = -1, 1
  set Cells = 8
  set Periodic = x
end
subsection Time
  set End = 0.01
  set Step = 0.005
end
subsection Equation
  set Energy = u^2 + a*u_x^2
  set Flow = dissipative
  set Order = 1
  set Initial = 0.5 - b*sin(pi*x)
end
"""
VARIANTS = {
    "mark": CLEAN.encode("utf-8-sig"), "utf-16": CLEAN.encode("utf-16"), "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"), "cr": CLEAN.replace("\n", "\r").rstrip(),
    "blanks": CLEAN.replace("  ", "\t").replace(" ", "\u00a0"), "minus": CLEAN.replace("-", "\u2212"),
    "case": CLEAN.replace("set P", "SET p").replace("end", "End").replace("subsection M", "Subsection m")
                 .replace("dissipative", "Dissipative").replace("= x", "= X").replace("discrete_g", "Discrete_G"),
    "fortran": CLEAN.replace("1e-3", "1d-3").replace("^", "**"),
    "quotes": CLEAN.replace("dissipative", '"dissipative"').replace("-1, 1", "'-1, 1'")
                   .replace("= 8", "= \u201c8\u201d"),
    "backslashes": CLEAN.replace("+ a", "\\\n      + a").replace("caf\u00e9", "C:\\")}


def test_every_variant_gives_the_same_result(galerkit):
    clean = galerkit.run(CLEAN).results
    for name, text in VARIANTS.items():
        run = galerkit.run(text)
        assert run.results == clean and not run.stderr, name
    change = {"mesh / CELLS": '"8"', "Equation/Initial": "0.5\u00a0\u2212 b*sin(pi*x)**1d0"}
    assert galerkit.run(CLEAN.replace("= 8", "= 9"), change).results == clean


def test_includes_are_relative_to_their_file_and_may_set_the_plugin(galerkit):
    folder = galerkit.folder / "some folder"
    folder.mkdir()
    (folder / "outer file.prm").write_text('include "inner.prm"\n')
    (folder / "inner.prm").write_text(CLEAN)
    case = "include some folder/outer file.prm\n"
    assert galerkit.run(case).results == galerkit.run(CLEAN).results
    (folder / "inner.prm").write_text(CLEAN.replace("0.5", "0,5"))
    galerkit.refuses(case, None, "inner.prm:17: Equation/Initial", "comma")
    (folder / "inner.prm").write_text("\ninclude ../some folder/outer file.prm")
    galerkit.refuses(case, None, "inner.prm:2", "include cycle")


@pytest.mark.parametrize("old, new, words", [
    ("0.01", "0,01", ":10: Time/End"), ("-1, 1", "-1, 1,5", ":5: Mesh/Domain"), ("= 8", "= 1,000", ":6: Mesh/Cells"),
    ("1e-3", "0,001", ":3: Constants"), ("0.5 -", "x = 0.5 -", "assignment"), ("x)\nend", "x)", ":13: this subsection"),
    ("x\nend", "x", ":4: this subsection"), (CLEAN, "", "empty")])
def test_what_is_ambiguous_is_refused(galerkit, old, new, words):
    galerkit.refuses(CLEAN.replace(old, new), None, ".prm", words)


def test_a_key_set_twice(galerkit):
    twice = CLEAN.replace("set Cells = 8", "set Cells = 4\nset cells = 8")
    assert galerkit.run(twice).says("warning", ".prm:7", ".prm:6")["unknowns"] == 16
    galerkit.run(CLEAN, {"Mesh/Cells": 4, "mesh/cells": 8}).says("warning: --set")


def test_a_gmsh_file_as_people_save_it(galerkit):
    case, mesh = example("cahn_hilliard/pfhub_1c"), galerkit.folder / "my mesh.msh"
    text, change = (case.parent / "tee.msh").read_text(), {"Time/End": 0.01, "Mesh/Refinements": 1}
    clean = galerkit.run(case, change).results
    for saved in (text.replace("\n", "\r\n").encode("utf-16"), text.replace("\n", "\r").rstrip().encode("utf-8-sig"),
                  text.replace(" ", "\t").replace("-", "\u2212").replace("120", "1.2D2").upper().encode()):
        mesh.write_bytes(saved)
        assert galerkit.run(case, change | {"Mesh/File": mesh}).results == clean
    for broken, words in ((text.replace("2 20 0 0", "2 20,0 0 0"), "msh:7"), ("", "not a Gmsh"),
                          (text[:300], "ends too")):
        mesh.write_text(broken)
        galerkit.refuses(case, change | {"Mesh/File": mesh}, words)


def test_a_locale_with_a_decimal_comma_changes_nothing(galerkit):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", galerkit.folder / "de_DE.UTF-8"], check=True)
    german = os.environ | {"LOCPATH": str(galerkit.folder), "LC_ALL": "de_DE.UTF-8"}
    assert subprocess.check_output(["locale", "decimal_point"], env=german) == b",\n"
    there, here = galerkit.run(CLEAN, env=german), galerkit.run(CLEAN)
    assert there.stdout == here.stdout and there.table("history.csv") == here.table("history.csv")
