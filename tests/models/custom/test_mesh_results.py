"""Mesh files that also hold results, and those that only OpenFOAM's converters read."""

import gzip
import math
import shutil
import subprocess

import h5py
import meshio
import netCDF4
import numpy as np
import pytest
import pyvista
from meshes import mixed_cells, study_on, write_tube
from ruamel.yaml import YAML
from support import ICOFOAM_TUTORIALS, OPENFOAM, TUTORIALS, channel, only_com

import foamflow
from postproc.exchange.importing import read_mesh


def add_med_field(path):
    """Give the file a field on its tetrahedra only, as a solver writes it."""
    mesh = meshio.read(path)
    tetrahedra = mesh.cells_dict["tetra"]
    field = meshio.Mesh(mesh.points, {"tetra": tetrahedra}, cell_data={"T": [np.ones(len(tetrahedra))]})
    field.write(path.with_name("field.med"))
    with h5py.File(path.with_name("field.med")) as source, h5py.File(path, "a") as target:
        target.pop("CHA", None)
        source.copy("CHA", target)


def add_gmsh_field(path):
    with path.open("a") as file:
        file.write('$ElementData\n1\n"T"\n1\n0.0\n3\n0\n1\n2\n1 300\n2 301\n$EndElementData\n')


@pytest.mark.parametrize(("name", "add_field"), [("tube.med", add_med_field), ("tube.msh", add_gmsh_field)])
def test_a_field_on_some_cells_is_ignored(tmp_path, name, add_field):
    path = write_tube(tmp_path / name, 0.4, layers=False)
    clean = read_mesh(path, 1.0)
    add_field(path)
    mesh = read_mesh(path, 1.0)
    assert set(mesh.patches) == {"inlet", "outlet", "walls"}
    assert mesh.patches == clean.patches
    assert np.array_equal(mesh.faces, clean.faces)


def write_exodus(path):
    mixed_cells().write(path)
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("num_elem_var", 1)
        file.createVariable("name_elem_var", "S1", ("num_elem_var", "len_string"))[0, 0] = b"T"
        file.createVariable("vals_elem_var1eb1", "f8", ("time_step", "num_el_in_blk1"))[0] = 300.0


def write_vtk(path):
    mesh = mixed_cells()
    meshio.Mesh(mesh.points, mesh.cells).write(path)
    grid = pyvista.read(path)
    grid.cell_data["state"] = ["hot", "hot", "cold", "cold"]
    grid.field_data["solver"] = ["simpleFoam"]
    grid.save(path)


def write_vtu_with_a_range(path):
    write_vtk(path)
    grid = pyvista.read(path)
    grid.clear_data()
    grid.field_data["range"] = [0.0, math.inf]
    grid.save(path)


def write_xdmf_series(path):
    mesh = mixed_cells()
    with meshio.xdmf.TimeSeriesWriter(path) as writer:
        writer.write_points_cells(mesh.points, mesh.cells)
        for time in (0.0, 1.0):
            writer.write_data(time, point_data={"T": np.ones(len(mesh.points))})


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("mixed.exo", write_exodus),
        ("mixed.vtu", write_vtk),
        ("mixed.vtk", write_vtk),
        ("range.vtu", write_vtu_with_a_range),
        ("mixed.xdmf", write_xdmf_series),
    ],
)
def test_results_in_other_formats_are_ignored(tmp_path, monkeypatch, name, write):
    monkeypatch.chdir(tmp_path)  # meshio writes the data of a series there
    write(tmp_path / name)
    mesh = read_mesh(tmp_path / name, 1.0)
    # The four cells have 6 + 5 + 4 + 5 faces, and share three.
    assert (len(mesh.neighbour), sum(mesh.patches.values())) == (3, 14)


def advised_commands(mesh):
    with pytest.raises(foamflow.StudyError, match="OpenFOAM converts itself") as refusal:
        foamflow.plan(study_on(mesh))
    return YAML(typ="safe").load(str(refusal.value).splitlines()[-1])["commands"]


def run_as_advised(mesh):
    commands = advised_commands(mesh)
    shutil.move(mesh, mesh.parent / "channel")
    (case,) = foamflow.run(channel(mesh.parent, commands=commands), out=mesh.parent / "out").cases
    return case


def assert_is_the_solved_tube(case):
    assert case.status == "converged"
    assert case.fields().volume == pytest.approx(math.pi / 4 * 1e-6 * 1e-2, rel=0.02)


@pytest.mark.parametrize("name", ["fluent.msh", "fluent.cas"])
def test_the_advised_commands_solve_on_a_fluent_mesh(tmp_path, name):
    (original,) = foamflow.run(study_on(write_tube(tmp_path / "tube.msh", 0.15)), out=tmp_path / "original").cases
    scale = ["scale=(1000 1000 1000)"] if OPENFOAM.is_org else ["-scale", "(1000 1000 1000)"]
    for command in (["transformPoints", *scale], ["foamMeshToFluent"]):
        subprocess.run(command, cwd=original.path, check=True, capture_output=True)
    shutil.copy(next(original.path.glob("fluentInterface/*.msh")), tmp_path / name)
    assert_is_the_solved_tube(run_as_advised(tmp_path / name))


@only_com
def test_the_advised_commands_solve_on_a_universal_mesh(tmp_path):
    path = write_tube(tmp_path / "tube.unv", 0.15)
    path.write_text(path.read_text().replace("\n  2477\n", "\n  2467\n"))  # the kind of group that OpenFOAM reads
    assert_is_the_solved_tube(run_as_advised(path))


def test_a_flat_fluent_mesh_has_its_own_converter(tmp_path):
    packed = next(path for place in (ICOFOAM_TUTORIALS, TUTORIALS / "resources") for path in place.rglob("elbow.msh*"))
    content = packed.read_bytes()
    (tmp_path / "elbow.msh").write_bytes(gzip.decompress(content) if packed.suffix == ".gz" else content)
    case = run_as_advised(tmp_path / "elbow.msh")
    assert "Mesh OK" in (case.path / "log.checkMesh").read_text()
