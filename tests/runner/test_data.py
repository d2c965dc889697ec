"""data(...) in formulas: tables, and the fields of earlier runs."""
import pytest

from driver import QUADRILATERALS, ROOT, example, gmsh

ROD = {"Plugin": "heat", "Mesh/Domain": "0, 1", "Mesh/Cells": 8, "Time/End": 1, "Time/Step": 0.25, "Time/Theta": 1,
       "Equation/Initial": 0}
COPY = {"Plugin": "pde", "Equation/Equations": 'u = data("old", "u")'}


def test_a_table_gives_a_coefficient_and_a_boundary_value_in_time(galerkit):
    (galerkit.folder / "k, m² (new).csv").write_text("x;k\n0;1\n1;2\n")
    (galerkit.folder / "wall.csv").write_text("time,u\n0,0\n1,3\n")
    tabled = galerkit.run(ROD | {"Equation/Kappa": 'data("k, m² (new).csv", "k")*(1 + u)',
                                 "Boundary/Dirichlet": 'left: data("wall.csv", u); right: 0'})
    typed = galerkit.run(ROD, {"Equation/Kappa": "(1 + x)*(1 + u)", "Boundary/Dirichlet": "left: 3*t; right: 0"})
    assert tabled["mass"] == pytest.approx(typed["mass"], rel=1e-12) and not tabled.stderr
    assert galerkit.run(tabled.folder / "parameters.prm").results == tabled.results


@pytest.mark.parametrize("change", [
    {"Equation/Initial": "F"}, {"Equation/Kappa": "F*(1 + u^2)"}, {"Boundary/Dirichlet": "right: F"},
    {"Plugin": "pde", "Equation/Equations": "u_t = dx(F*u_x)"},
    {"Plugin": "cahn_hilliard", "Time/Theta": None, "Equation/Kappa": "1", "Equation/Potential": "F*u^2"}], ids=str)
def test_a_point_outside_a_table_is_refused_unless_it_is_guarded(galerkit, change):
    (galerkit.folder / "short.csv").write_text("x,k\n0,1\n0.5,2\n")

    def with_formula(formula):
        return ROD | {key: value and value.replace("F", formula) for key, value in change.items()}
    galerkit.refuses(with_formula('data("short.csv", "k")'), None, "only for x from 0 to 0.5", "lies outside")
    assert galerkit.run(with_formula('if(x < 0.5, data("short.csv", "k"), 2)'))["steps"] == 4


def test_resuming_notices_a_changed_table(galerkit):
    table, case = galerkit.folder / "f.csv", galerkit.file(ROD | {"Equation/Source": 'data("f.csv", "f")'})
    table.write_text("x,f\n0,1\n1,3\n")
    folder = galerkit.run(case).folder
    assert galerkit.run(case, {"Time/End": 2}, "--resume", output=folder)["mass"] == pytest.approx(4)
    table.write_text("x,f\n0,1\n1,4\n")
    galerkit.run(case, {"Time/End": 3}, "--resume", output=folder, code=2).says("Equation/Source", "checksum")


@pytest.mark.parametrize("mesh, ranks", [("line", 1), ("box", 2), ("", 1), (QUADRILATERALS, 1)])
def test_a_field_of_an_earlier_run_keeps_its_degree(galerkit, mesh, ranks):
    exact = "x^3 - 2*x" if mesh == "line" else "x^3 - 2*x*y^2"
    box = {"Mesh/Domain": "0, 2" if mesh == "line" else "0, 2; 0, 1", "Mesh/Cells": 3, "Mesh/Degree": 3}
    old = box if mesh in ("line", "box") else gmsh(galerkit.folder, options=mesh) | {"Mesh/Degree": 3}
    galerkit.run(COPY | old, {"Equation/Equations": f"u = {exact}"}, output=galerkit.folder / "old", ranks=ranks)
    run = galerkit.run(COPY | box, {"Mesh/Cells": 5, "Mesh/Degree": 4, "Equation/Exact": exact})
    assert run["error_max.u"] < 1e-11
    galerkit.refuses(COPY | box, {"Mesh/Domain": box["Mesh/Domain"].replace("2", "2.2")}, "lies outside")


def test_a_run_goes_on_from_the_last_frame_of_another(galerkit):
    case = galerkit.file(ROD | {"Mesh/Degree": 4, "Equation/Initial": "cos(3*x)", "Time/Step": 0.01})
    whole, old = galerkit.run(case, {"Time/End": 0.2}), galerkit.folder / "old"
    galerkit.run(case, {"Time/End": 0.1}, output=old)
    rest = {"Time/End": 0.1, "Equation/Initial": 'data("old", "u")'}
    assert galerkit.run(case, rest)["max.u"] == pytest.approx(whole["max.u"], rel=1e-12)
    galerkit.run(case, rest, output=old, code=2).says("would replace")
    galerkit.refuses(case, {"Equation/Initial": 'data("old", "v")'}, "no field v", "it has: u")


def test_fields_of_other_plugins_and_of_the_first_release(galerkit):
    spectral = galerkit.run(example("spectral_bvp/fourth_order"), {"Output/Probes": 0.123},
                            output=galerkit.folder / "old")
    line = {"Mesh/Domain": "-1, 1", "Mesh/Cells": 100, "Mesh/Degree": 6, "Output/Probes": 0.123}
    assert galerkit.run(COPY | line)["probe1.u"] == pytest.approx(spectral["probe1.u"], abs=1e-7)

    slab = galerkit.run(example("forward_backward_heat/slab"), {"Mesh/Degree": 2, "Output/Probes": "0.5, 1"})
    run = galerkit.run(ROD, {"Boundary/Dirichlet": f'left: data("{slab.folder}", "phi")', "Mesh/Domain": "0.5, 1",
                             "Output/Probes": 0.5})
    assert run["probe1.u"] == pytest.approx(slab["probe1.phi"], abs=1e-12)

    stored = ROOT / "tests/fixtures/format_1/heat"
    again = galerkit.run(stored / "parameters.prm", {"Equation/Initial": f'data("{stored}", "u")'})
    last_mass = float((stored / "history.csv").read_text().splitlines()[-1].split(",")[2])
    assert again.history("mass")[0] == pytest.approx(last_mass, rel=1e-3)
