"""fields(), view and export, on tubes 1000 diameters long."""

import os
import runpy
import shutil
import subprocess
from contextlib import ExitStack

import matplotlib as mpl
import meshio
import numpy as np
import pytest
import pyvista
from PIL import Image, ImageGrab
from support import COMMAND, CP, MU, QUICK, RHO, ROOT, channel, cli, solve
from sweep import until

import foamflow
from foamflow.output.choosing import chosen_rows
from postproc.exchange.importing import read_mesh
from postproc.viewing.scales import ColourScale
from postproc.viewing.scene import Scene, Style

RADIUS, LENGTH = 50e-6, 0.1
WALL = {"wall_temperature": "34 degC", "outer_diameter": "200 um", "wall_conductivity": "steel"}


@pytest.fixture(scope="module")
def tubes(tmp_path_factory):
    rows = {"reynolds": 400}, {"reynolds": 800}, WALL, {"roughness": "5 um", "reynolds": 10}
    folder = tmp_path_factory.mktemp("tubes") / "my results"
    return foamflow.load(solve(folder, *rows, **QUICK | {"length": LENGTH, "reynolds": 200}).path)


def shares_of_scale(pixels, colours):
    """Where on the colour map each pixel lies."""
    table = mpl.colormaps[colours](np.linspace(0, 1, 256))[:, :3] * 255
    return np.linalg.norm(pixels[..., None, :3] - table, axis=-1).argmin(axis=-1) / 255


def coloured_runs(pixels):
    """The stretches of a line of pixels that are neither white, grey nor black."""
    coloured = np.convolve(np.ptp(pixels[:, :3].astype(int), axis=1) > 12, np.ones(3), "same") > 0
    return np.flatnonzero(np.diff(coloured, prepend=False, append=False)).reshape(-1, 2) + np.array([1, -1])


def test_derived_fields_follow_theory_and_sum_to_the_table(tubes, within):
    case = tubes.cases[1]
    grid, velocity = case.fields(), 800 * MU / (RHO * 2 * RADIUS)
    volumes = grid.compute_cell_sizes()["Volume"]
    volumes *= np.pi * RADIUS**2 * LENGTH / volumes.sum()
    within("Dissipation field against 8πμU²L", grid["dissipation"] @ volumes, 8 * np.pi * MU * velocity**2 * LENGTH, 1)
    assert grid["entropy_generation"] @ volumes == pytest.approx(case.row["entropy_generation_W_K"], rel=1e-9)
    rise = 8 * MU * velocity * LENGTH / (RADIUS**2 * RHO * CP)
    assert np.average(grid["temperature_rise"], weights=volumes * grid["U"][:, 0]) == pytest.approx(rise / 2, rel=0.01)
    assert grid.points.dtype == np.float64
    assert grid.bounds.y_max == pytest.approx(RADIUS, rel=1e-14, abs=0)
    assert "dissipation" in grid._repr_html_()  # as a notebook shows it

    waves = tubes.cases[3].fields("roughness")
    assert waves.bounds.y_max == pytest.approx(0.5 + 0.05 / 2)


def test_a_decomposed_tube_is_one_data_set(tubes, tmp_path):
    copy = foamflow.load(shutil.copytree(tubes.path, tmp_path / "copy"))
    case, whole = copy.cases[0], tubes.cases[0].fields()
    (case.path / "system/decomposeParDict").write_text(
        "FoamFile { version 2.0; format ascii; class dictionary; object decomposeParDict; }\n"
        "numberOfSubdomains 3; method simple; simpleCoeffs { n (3 1 1); delta 0.001; }"
    )
    subprocess.run(["decomposePar", "-latestTime"], cwd=case.path, check=True, capture_output=True)
    shutil.rmtree(case.path / str(case.row["iterations"]))
    pieces = case.fields()
    assert (pieces.n_cells, pieces.n_points) == (whole.n_cells, whole.n_points)
    one, other = (np.lexsort(grid.cell_centers().points[:, :2].round(10).T) for grid in (pieces, whole))
    assert all(np.array_equal(pieces[name][one], whole[name][other]) for name in ("U", "p", "T"))


def test_a_picture_shows_the_parabola_on_one_scale_with_no_display(tubes, tmp_path):
    picture = tmp_path / "new/U.png"
    done = cli("view", tubes.path, "--where", "Re=400..800", "-f", "velocity", "--screenshot", picture, DISPLAY="")
    assert (done.returncode, done.stderr) == (0, "")
    pixels = np.asarray(Image.open(picture))
    slow, fast = (run for run in coloured_runs(pixels[:, 900]) if np.ptp(run) > 60)
    ((left, right),) = coloured_runs(pixels[fast[0] + 20])
    assert (right - left) / np.ptp(fast) == pytest.approx(1000 / 100, rel=0.03)
    for (top, bottom), peak in ((slow, 0.5), (fast, 1.0)):
        radii = np.linspace(-1, 1, bottom - top)
        inside = (np.abs(radii) > 0.05) & (np.abs(radii) < 0.9)
        shares = shares_of_scale(pixels[top:bottom, 900], "viridis")
        assert shares[inside] == pytest.approx(peak * (1 - radii[inside] ** 2), abs=0.05)


def test_cases_that_differ_by_decades_each_get_a_labelled_scale(tubes):
    cases = {str(row): tubes.cases[row].labelled_fields() for row in (3, 1)}  # Re 10 and 800
    scene = Scene(cases, Style(["U"]), on_screen=False, most_height=1000)

    def draw(**options):
        scene.draw(Style(["U"], **options))
        scene.plotter.render()
        column = scene.plotter.screenshot(return_img=True)[:, 900]
        panels = [column[top:bottom] for top, bottom in coloured_runs(column) if bottom - top > 60]
        captions = [each.input for each in scene.plotter.renderers[-1].actors.values() if hasattr(each, "input")]
        drawn = [each for renderer in scene.plotter.renderers for each in renderer.GetViewProps()]
        tops = [each.GetLookupTable().GetRange()[1] for each in drawn if each.IsA("vtkScalarBarActor")]
        return [shares_of_scale(panel, "viridis").max() for panel in panels], tops, "own colour scale" in captions[0]

    brightest, tops, says_so = draw()
    assert brightest == pytest.approx([1, 1], abs=0.05)
    assert tops == pytest.approx([2 * tubes.table.velocity_m_s[row] for row in (3, 1)], rel=0.08)
    assert says_so
    brightest, tops, says_so = draw(limits=(0, 16))
    assert brightest == pytest.approx([0, 1], abs=0.05)
    assert (tops, says_so) == ([16], False)
    scene.plotter.close()


@pytest.mark.parametrize(
    ("ranges", "logarithmic", "scales"),
    [
        ([(0, 1), (0, 2)], None, 1),
        ([(0, 1), (0, 10), (0, 100)], None, 3),
        ([(300, 301), (350, 351)], None, 2),
        ([(0, 0), (0, 2)], None, 1),  # a uniform case has nothing to show
        ([(0.01, 1), (1, 100)], True, 1),
        ([(1e-9, 1e-7), (1, 100)], True, 2),
    ],
)
def test_a_colour_scale_is_shared_only_if_it_suits_every_case(tubes, ranges, logarithmic, scales):
    values = [np.array(ends, dtype=float) for ends in ranges]
    assert len(set(ColourScale.for_each("T", tubes.cases[0].labelled_fields(), values, None, logarithmic))) == scales


def test_a_mesh_that_starts_at_zero_is_shown_whole(tmp_path):
    results = foamflow.run(
        channel(tmp_path, parameters={"gap": "5 mm", "pressure_drop": "1 mPa"}, steady=False), out=tmp_path / "out"
    )
    results.view(field="U", screenshot=tmp_path / "U.png")
    pixels = np.asarray(Image.open(tmp_path / "U.png"))
    top, bottom = coloured_runs(pixels[:, 700])[0]
    assert np.ptp(coloured_runs(pixels[top + 20])) / (bottom - top) == pytest.approx(2, rel=0.02)


def test_captions_state_the_stretch_and_the_units(tubes):
    def texts(case, style, part=""):
        scene = Scene({"$tube$": tubes.cases[case].labelled_fields(part)}, style, on_screen=False, most_height=1000)
        scene.draw(style)
        actors = (actor for renderer in scene.plotter.renderers for actor in renderer.actors.values())
        found = " | ".join(actor.input for actor in actors if isinstance(actor, pyvista.Text))
        scene.plotter.close()
        return found

    shown = texts(0, Style(["p", "temperature_rise", "entropy_generation"]))
    for text in ("radius stretched ×100", "x [mm]", "[µm]", "outlet's [Pa]", "rise [K]", "[W/(m³ K)], logarithmic"):
        assert text in shown
    assert "radius stretched ×7" in texts(2, Style(["T"], "revolve", 7, mesh=True))
    assert "straight bore of equal friction" in texts(3, Style(["U"], "wedge"))
    assert "to scale  ·  one wave of the wall, repeated" in texts(3, Style(["U"]), "roughness")


def test_cross_sections_with_and_without_the_wall(tubes, tmp_path):
    def disc(**options):
        tubes.view(3, field="U", sections="50 mm", screenshot=tmp_path / "disc.png", **options)
        column = np.asarray(Image.open(tmp_path / "disc.png"))[:, 780, :3]
        return np.ptp(coloured_runs(column)[0]), (np.abs(column - np.array([0xC9, 0xCD, 0xD2])) < 3).all(axis=1).sum()

    (fluid, wall), (alone, none) = disc(), disc(solid=False)
    assert (wall / fluid, alone / fluid, none) == pytest.approx((1, 2, 0), rel=0.1)  # a ring is 40 pixels


def test_the_real_window_answers_its_keys(tubes):
    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options))
            stack.callback(process.terminate)
            return process

        # By default the server resets whenever its last client leaves, and drops any that is just connecting.
        server = start("Xvfb", "-noreset", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1100x24")
        display = f":{server.stdout.readline().strip()}"
        environment = os.environ | {"DISPLAY": display}
        viewer = start(*COMMAND, "view", tubes.path, "3", "-f", "U", env=environment, stderr=subprocess.PIPE)

        def xdotool(*words):
            return subprocess.run(["xdotool", *words], env=environment, capture_output=True, text=True).stdout

        def screen():
            return np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB")).astype(int)

        def is_drawn():
            assert viewer.poll() is None, viewer.stderr.read()
            return xdotool("search", "--name", "^foamflow study: U$") and (np.ptp(screen(), axis=2) > 60).sum() > 5e4

        until(is_drawn)
        xdotool("mousemove", "--window", xdotool("search", "--name", "^foamflow").strip(), "700", "150")
        for action in ("key n", "key o", "key m", "key c", "key d", "mousedown 1 mousemove_relative 40 20 mouseup 1"):
            before = screen()
            xdotool(*action.split())
            until(lambda before=before: (screen() != before).any(axis=2).sum() > 1e4)
        assert xdotool("search", "--name", "^foamflow study: p$")
        xdotool("key", "q")
        assert (viewer.wait(60), viewer.stderr.read()) == (0, "")


@pytest.mark.parametrize(
    ("cases", "where", "rows"),
    [
        ((), "reynolds=800", [1]),
        ((), {"reynolds": [400, 800]}, [0, 1]),
        ((), ["D = 0.1 mm", "Re=..200"], [2, 3]),
        ((), "T_wall=34 °C", [2]),
        ((), ["wall_temperature=none", "roughness_m=0"], [0, 1]),
        ((), ["relative roughness=5 %", "regime=Laminar", "viscous_heating=true"], [3]),
        (["#2", 1, "cases/D100um_L100mm_Re10_"], (), [1, 0, 3]),
    ],
)
def test_cases_are_picked_by_value_number_or_name(tubes, cases, where, rows):
    assert chosen_rows(tubes, cases, where) == rows


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "reynolds=801"}, "no case is left with reynolds = 801: reynolds is 400, 800, 200, 10"),
        ({"where": "renolds=800"}, "Did you mean 'reynolds'"),
        ({"where": "reynolds>=800"}, "is no condition"),
        ({"where": "wall_temperature=34"}, "needs its unit"),
        ({"cases": 5}, "numbered from 1 to 4"),
        ({"cases": "D100"}, "names several cases"),
        ({"cases": 1, "field": "disipation"}, "Did you mean 'dissipation'"),
        ({"cases": 1, "part": "roughness"}, "has no part 'roughness'"),
        ({"cases": 1, "sections": "200 mm"}, "lies outside the mesh"),
        ({"cases": 1, "sections": "50"}, "no position of a section"),
        ({"cases": 1, "shape": "slice"}, "Choose from: mirror, revolve, wedge"),
        ({"cases": 1, "field": "U.y", "limits": (-1, 1), "log": True}, "needs positive values"),
        ({"cases": 1, "screenshot": None}, "no display"),
    ],
)
def test_a_picture_that_cannot_be_drawn(tubes, tmp_path, monkeypatch, options, message):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(foamflow.FoamflowError, match=message):
        tubes.view(**{"screenshot": tmp_path / "view.png"} | options)


@pytest.mark.parametrize("suffix", ["vtu", "xdmf", "msh", "vtk", "med"])
def test_an_export_reads_back_to_the_last_bit(tubes, tmp_path, suffix):
    grid, (path,) = tubes.cases[2].fields(), tubes.export(3, out=tmp_path / f"wall.{suffix}")
    mesh = meshio.read(path, "gmsh" if suffix == "msh" else None)
    order = np.concatenate(mesh.cell_data["openfoam_cell"]).astype(int).ravel()
    assert sorted(order) == list(range(grid.n_cells))
    assert np.array_equal(mesh.points, grid.points)
    assert [set(cell) for block in mesh.cells for cell in block.data] == [
        set(grid.get_cell(i).point_ids) for i in order
    ]
    for name in grid.cell_data:
        assert np.array_equal(np.concatenate(mesh.cell_data[name]).squeeze(), grid[name][order], equal_nan=True)
    if suffix in ("msh", "med"):  # the first face looks into the cell in Gmsh, and out of it in MED
        for corners in (mesh.points[block.data] for block in mesh.cells):
            turn = np.linalg.det(corners[:, [1, 2, -1]] - corners[:, :1])
            assert (np.sign(turn) == (1 if suffix == "msh" else -1)).all()
    if suffix in ("vtu", "vtk"):
        volumes = pyvista.read(path).compute_cell_sizes()["Volume"]
        assert volumes == pytest.approx(grid.compute_cell_sizes()["Volume"][order], rel=1e-9, abs=0)


def test_a_symmetric_tensor_has_each_formats_own_order(tmp_path):
    results = foamflow.run(channel(tmp_path, parameters={"mesh": "coarse"}), out=tmp_path / "out")
    state = max(results.cases[0].path.glob("[1-9]*"), key=lambda time: int(time.name))
    (state / "R").write_text(
        "FoamFile { version 2.0; format ascii; class volSymmTensorField; object R; }\n"
        "dimensions [0 2 -2 0 0 0 0]; internalField uniform (11 12 13 22 23 33); boundaryField {}"
    )
    assert results.cases[0].fields()["R"][0].tolist() == [11, 22, 33, 12, 23, 13]
    orders = {"vtu": [11, 22, 33, 12, 23, 13], "xdmf": [11, 12, 13, 22, 23, 33]}
    for form, expected in (orders | {"gmsh": [11, 12, 13, 12, 22, 23, 13, 23, 33]}).items():
        assert meshio.read(results.export(format=form)[0], form).cell_data["R"][0][0].tolist() == expected


def test_export_says_what_it_wrote_and_lost(tubes):
    done = cli("export", tubes.path, "--where", "regime=laminar", "--format", "abaqus")
    assert len(list((tubes.path / "export").glob("*.inp"))) == done.stdout.count("Wrote") == 4
    assert "abaqus does not keep U, p, T" in done.stdout
    for options, message in (({"out": "a.vtu"}, "one file, but there are 4"), ({"format": "xmdf"}, "mean 'xdmf'")):
        with pytest.raises(foamflow.FoamflowError, match=message):
            tubes.export(**options)


def test_polyhedra_go_out_and_come_back(tmp_path):
    keys = {"commands": ["blockMesh", "topoSet", "refineMesh -overwrite", "simpleFoam"], "steady": False}
    channel(tmp_path)
    header = "FoamFile { version 2.0; format ascii; class dictionary; object d; }\n"
    box = "name half; type cellSet; action new; source boxToCell; box (0 0 0) (0.005 1 1);"
    (tmp_path / "channel/system/topoSetDict").write_text(f"{header}actions ({{ {box} }});")
    split = "set half; coordinateSystem global; globalCoeffs { tan1 (1 0 0); tan2 (0 1 0); } directions (tan1 tan2);"
    (tmp_path / "channel/system/refineMeshDict").write_text(
        f"{header}{split} useHexTopology yes; geometricCut no; writeMesh no;"
    )
    results = foamflow.run(channel(tmp_path, parameters={"mesh": "coarse"}, **keys), out=tmp_path / "out")
    grid, (path,) = results.cases[0].fields(), results.export()
    assert pyvista.CellType.POLYHEDRON in grid.celltypes
    back = pyvista.read(path)
    assert np.array_equal(back["U"], grid["U"][back["openfoam_cell"]])
    assert back.volume == pytest.approx(1e-8)
    assert read_mesh(path, 1.0).owner.max() + 1 == grid.n_cells == 5 * 2 * 16
    with pytest.raises(foamflow.FoamflowError, match="gmsh cannot hold this mesh of polyhedron cells"):
        results.export(format="gmsh")


def test_the_example_script(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    results = runpy.run_path(str(ROOT / "examples/sweep.py"))["results"]
    fastest = float(capsys.readouterr().out.split()[-2])
    assert fastest == pytest.approx(2 * results.table.velocity_m_s[0], rel=0.01)
    assert np.asarray(Image.open(results.path / "heated.png")).shape[1] == 1500
    assert [path.stem for path in (results.path / "export").glob("*.vtu")] == [results.cases[1].name]
