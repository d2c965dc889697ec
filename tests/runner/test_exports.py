"""data(...) on tables and grids as other programs save them."""
import shutil

import meshio
import numpy as np
import pytest

from driver import ROOT, gmsh

EXPORTS = ROOT / "tests/fixtures/exports"
LINE = {"Plugin": "pde", "Mesh/Domain": "0, 0.7", "Mesh/Cells": 2}
PLANE = LINE | {"Mesh/Domain": "0, 0.7; 0, 0.9"}
CORNERS = np.array([[0, 0, 0], [0.7, 0, 0], [0.7, 0.9, 0], [0, 0.9, 0]])


def copy_of(file, name="u"):
    return {"Equation/Equations": f'u = data("{file}", "{name}")'}


def error_of(galerkit, case, exact):
    run = galerkit.run(case, {"Equation/Exact": exact})
    assert not run.stderr
    return run["error_max.u"]


def saved(galerkit, points, cells, **data):
    meshio.write(galerkit.folder / "grid.vtu", meshio.Mesh(points, cells, **data))
    return "grid.vtu"


@pytest.mark.parametrize("name", ["pandas_default", "pandas_german", "pandas_spaces", "paraview_line"])
def test_tables_of_pandas_and_paraview(galerkit, name):
    assert error_of(galerkit, LINE | copy_of(EXPORTS / f"{name}.csv"), "x + 0.5") < 1e-12


def test_paraviews_points_in_the_plane(galerkit):
    assert error_of(galerkit, PLANE | copy_of(EXPORTS / "paraview_points.csv"), "x + 2*y") < 1e-12
    galerkit.refuses(LINE, copy_of(EXPORTS / "paraview_outside.csv"), "paraview_outside.csv:5", "vtkValidPointMask")


@pytest.mark.parametrize("options", [
    {"header": "x w u"}, {"header": "x, w, u"}, {"header": "x w u", "delimiter": ","},
    {"header": "x w u", "delimiter": ", "}, {"header": "x [m] w [W / m K] u [K]", "footer": "3 rows", "fmt": "%8.3f"},
    {"header": "u against x\nx\tw\tu", "delimiter": "\t", "comments": "% ", "footer": "end"},
    {"header": "x;w;u", "delimiter": ";", "comments": "", "fmt": "%.3f"}], ids=str)
def test_tables_of_numpy(galerkit, options):
    np.savetxt(galerkit.folder / "a.txt", [[x, 7, x + 0.5] for x in (0, 0.35, 0.7)], **options)
    assert error_of(galerkit, LINE | copy_of("a.txt"), "x + 0.5") < 1e-12


def test_a_doubt_about_a_table_reaches_the_summary(galerkit):
    (galerkit.folder / "a.csv").write_text("x;u\n0;1.000\n1;2.000\n")
    run = galerkit.run(LINE | copy_of("a.csv")).says("a.csv:2", "1.000", "1000")
    assert len(run.summary["warnings"]) == 1 and run["max.u"] == pytest.approx(1.7)


@pytest.mark.parametrize("file", sorted(EXPORTS.glob("plane_*.vtu")), ids=lambda file: file.stem)
def test_every_encoding_of_vtk(galerkit, file):
    assert error_of(galerkit, PLANE | copy_of(file), "x + 2*y") < (1e-6 if file.stem.endswith("32") else 1e-12)


@pytest.mark.parametrize("file", sorted(EXPORTS.glob("degree_*.vtu")), ids=lambda file: file.stem)
def test_cells_of_vtk_keep_their_degree(galerkit, file):
    degree, is_line = file.stem.split("_")[1], file.stem.endswith(("edge", "curve"))
    case = (LINE if is_line else PLANE) | copy_of(file) | {"Mesh/Degree": degree}
    assert error_of(galerkit, case, f"x^{degree} + x" if is_line else f"(x - 2*y)^{degree} + x") < 1e-9


@pytest.mark.parametrize("options, order", [
    ({}, 1), ({"binary": False}, 2), ({"compression": None}, 2), ({"header_type": "UInt64"}, 2)], ids=str)
def test_a_mixed_mesh_of_gmsh_through_meshio(galerkit, options, order):
    """It has vertices, lines, triangles and quadrilaterals, and some of them run clockwise."""
    file = gmsh(galerkit.folder, "-order", str(order), "-setnumber", "mixed", "1", "-setnumber", "named", "0",
                shapes="halves")["Mesh/File"]
    mesh = meshio.read(file)
    x, y, _ = mesh.points.T
    flow = np.c_[x, (x - y)**order, 0 * x]
    meshio.vtu.write(galerkit.folder / "grid.vtu", meshio.Mesh(mesh.points, mesh.cells, {"v": flow}), **options)
    case = PLANE | copy_of("grid.vtu", "v:1") | {"Mesh/Domain": "0, 2; 0, 1", "Mesh/Degree": order}
    assert error_of(galerkit, case, f"(x - y)^{order}") < 1e-9
    galerkit.refuses(case, {"Mesh/Domain": "0, 2.02; 0, 1", "Mesh/Cells": "100, 1"}, "lies outside")
    galerkit.refuses(case, copy_of("grid.vtu", "v"), "no field v", "v:0, v:1, v:2")


def test_values_in_cells_and_a_gap_between_lines(galerkit):
    points = np.outer([0, 0.35, 0.7, 1, 2], [1, 0, 0])
    case = LINE | copy_of(saved(galerkit, points, [("line", [[2, 1], [0, 1], [3, 4]])], cell_data={"u": [[5, 1, 9]]}))
    assert galerkit.run(case, {"Output/Integrals": "total = u"})["total"] == pytest.approx(0.35 * 6)
    galerkit.refuses(case, {"Mesh/Domain": "0, 2", "Mesh/Cells": 20}, "lies outside")


def test_the_second_axis_of_a_foreign_grid_is_not_the_time(galerkit):
    rod = LINE | {"Plugin": "kdv", "Time/End": 0.5, "Time/Step": 0.5}
    galerkit.refuses(rod, {"Equation/Initial": f'data("{EXPORTS}/plane_raw_zlib_64.vtu", "u")'}, "depends on y")


def test_all_parts_of_the_last_time_in_a_collection(galerkit):
    for part, cell in enumerate(([0, 1, 2], [0, 2, 3])):
        name = saved(galerkit, CORNERS, [("triangle", [cell])], point_data={"u": CORNERS @ [1, 2, 0]})
        shutil.move(galerkit.folder / name, galerkit.folder / f"a&{part}.vtu")
    (galerkit.folder / "all.pvd").write_text("""<VTKFile type="Collection"><Collection>
        <DataSet timestep="0" part="2" file="gone.vtu"/><DataSet timestep="1" part="0" file="a&amp;0.vtu"/>
        <DataSet timestep='1' part='1' file='a&amp;1.vtu'/></Collection></VTKFile>""")
    assert error_of(galerkit, PLANE | copy_of("all.pvd"), "x + 2*y") < 1e-12


def test_a_collection_gives_its_latest_time_wherever_that_is_listed(galerkit):
    saved(galerkit, CORNERS, [("quad", [[0, 1, 2, 3]])], point_data={"u": CORNERS @ [1, 2, 0]})
    listing = """<VTKFile type="Collection"><Collection><DataSet timestep="10" file="grid.vtu"/>
        <DataSet timestep="{}" file="gone.vtu"/></Collection></VTKFile>"""
    (galerkit.folder / "all.pvd").write_text(listing.format(2))
    assert error_of(galerkit, PLANE | copy_of("all.pvd"), "x + 2*y") < 1e-12
    (galerkit.folder / "all.pvd").write_text(listing.format("late"))
    galerkit.refuses(PLANE, copy_of("all.pvd"), "all.pvd", "'late'")


@pytest.mark.parametrize("data", [{"u": [1, 1, 1, np.nan]}, {"u": [1, 1, 1, 0], "vtkValidPointMask": [1, 1, 1, 0]}])
def test_a_point_without_a_value_is_named_as_the_cause(galerkit, data):
    file = saved(galerkit, CORNERS, [("triangle", [[0, 1, 2], [0, 2, 3]])], point_data=data)
    galerkit.refuses(PLANE, copy_of(file), "no value (NaN or masked) in part of its extent")


def test_a_frame_whose_pieces_were_sorted_anew_is_read_piece_by_piece(galerkit):
    run = galerkit.run(PLANE | {"Mesh/Degree": 2, "Equation/Equations": "u = x + 2*y"})
    frame = meshio.read(run.frames()[0][1])
    pieces = np.random.default_rng(0).permutation(frame.cells[0].data)
    file = galerkit.folder / saved(galerkit, frame.points, [("quad", pieces)], point_data=frame.point_data)
    note = '<FieldData><DataArray type="Float64" Name="CellDegree" format="ascii">2</DataArray></FieldData>'
    file.write_text(file.read_text().replace("<Piece", note + "<Piece"))
    assert error_of(galerkit, PLANE | copy_of(file) | {"Mesh/Cells": 7}, "x + 2*y") < 1e-12


@pytest.mark.parametrize("points, cells, words", [
    (np.eye(4, 3), ("tetra", [[0, 1, 2, 3]]), "3D cells"), (np.eye(4, 3), ("triangle", [[0, 1, 2]]), "z = constant"),
    (CORNERS, ("line", [[0, 1], [1, 2]]), "along x"), (CORNERS, ("vertex", [[0], [1]]), "no lines or faces"),
    (np.r_[CORNERS, [[-0.1, 0.5, 0]]], ("polygon", [[0, 1, 2, 3, 4]]), "type 7 with 5 points")])
def test_cells_that_are_not_read(galerkit, points, cells, words):
    file = saved(galerkit, points, [cells], point_data={"u": points[:, 0]})
    galerkit.refuses(PLANE, copy_of(file), file, words)


def test_files_that_are_not_read(galerkit):
    galerkit.refuses(PLANE, copy_of(EXPORTS / "lz4.vtu"), "lz4.vtu", "vtkLZ4DataCompressor", "ZLib")
    meshio.write(galerkit.folder / "old.vtk", meshio.Mesh(CORNERS, [("quad", [[0, 1, 2, 3]])]))
    galerkit.refuses(PLANE, copy_of("old.vtk"), "old.vtk", "(.vtu)")
    for mode in ("inline", "raw"):
        (galerkit.folder / "cut.vtu").write_bytes((EXPORTS / f"plane_{mode}_zlib_64.vtu").read_bytes()[:-60])
        galerkit.refuses(PLANE, copy_of("cut.vtu"), "cut.vtu", "cut short")


def test_a_disk_that_grazes_its_box_has_no_peak_there(galerkit):
    disk = gmsh(galerkit.folder, "-order", "2", shapes=None,
                options='SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.3;')
    mesh = meshio.read(disk["Mesh/File"])
    meshio.vtu.write(galerkit.folder / "disk.vtu", meshio.Mesh(mesh.points, mesh.cells, {"T": mesh.points @ [1, 2, 0]}))
    run = galerkit.run(disk | {"Plugin": "pde", "Mesh/Degree": 2, "Equation/Equations": "laplace(u) = 0",
                               "Boundary/Conditions": 'all: u = data("disk.vtu", "T")', "Equation/Exact": "x + 2*y"})
    assert run["error_max.u"] < 1e-9 and not run.stderr


@pytest.mark.parametrize("variables", ['VARIABLES = "x" "u"', "variables=x,u", 'VARIABLES = "x"\n"u"'])
def test_the_zone_of_a_tecplot_file_is_named(galerkit, variables):
    (galerkit.folder / "zone.dat").write_text(f'TITLE = "a"\n{variables}\nZONE I=3, F=POINT\n0 10\n0.5 20\n1 30\n')
    galerkit.refuses(LINE, copy_of("zone.dat"), f"zone.dat:{3 + variables.count(chr(10))}", "ZONE", "Tecplot")
