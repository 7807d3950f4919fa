"""Meshes made by Gmsh, and by hand in other formats."""

import math

import meshio
import numpy as np
import pytest
from meshes import CORNERS, mixed_cells, study_on, write_tube
from support import edit

import foamflow
from postproc.exchange.importing import read_mesh


def test_a_gmsh_tube_gives_poiseuilles_number(tmp_path, within):
    results = foamflow.run(study_on(write_tube(tmp_path / "tube.msh", 0.07)), out=tmp_path / "out")
    case = results.cases[0]
    assert case.status == "converged"
    within("Gmsh tube, Po against 64", case.row["poiseuille"], 64, 3)
    assert "Mesh OK" in (case.path / "log.checkMesh").read_text()
    assert "walls { type wall;" in (case.path / "constant/polyMesh/boundary").read_text()
    assert case.fields().volume == pytest.approx(math.pi / 4 * 1e-6 * 1e-2, rel=0.01)
    results.view(field="U", sections="50%", screenshot=tmp_path / "section.png")
    results.view(shape="surface", screenshot=tmp_path / "surface.png")

    again = read_mesh(results.export(boundaries=True)[0], 1.0)
    assert again.patches == read_mesh(tmp_path / "tube.msh", 1e-3).patches
    assert again.owner.max() + 1 == case.row["cells"]


@pytest.mark.parametrize(
    ("name", "order"), [("tube.msh", 2), ("tube.msh2", 1), ("tube.med", 1), ("tube.mesh", 1), ("tube.inp", 1)]
)
def test_tetrahedra_in_several_formats(tmp_path, name, order):
    path = write_tube(tmp_path / name, 0.3, layers=False, order=order)
    mesh = read_mesh(path.rename(path.with_name(name.rstrip("2"))), 1.0)
    faces = np.split(mesh.faces[len(mesh.neighbour) :], np.cumsum(list(mesh.patches.values()))[:-1])
    outward = {}
    for patch, corners in zip(mesh.patches, faces, strict=True):
        a, b, c = mesh.points[corners].transpose(1, 0, 2)
        outward[patch] = np.cross(b - a, c - a).sum(axis=0)[2] / 2
    assert sorted(outward.values()) == pytest.approx([-math.pi / 4, 0, math.pi / 4], abs=0.06)
    assert name == "tube.mesh" or set(outward) == {"inlet", "outlet", "walls"}
    assert name == "tube.mesh" or outward["inlet"] < -0.7 < 0.7 < outward["outlet"]
    assert mesh.rename_patches(lambda _: "all").patches == {"all": sum(mesh.patches.values())}
    assert (mesh.owner[: len(mesh.neighbour)] < mesh.neighbour).all()


def test_mixed_cells_pass_checkmesh_and_a_missing_patch_is_named(tmp_path):
    mixed_cells().write(tmp_path / "mixed.exo")
    case = foamflow.run(study_on(tmp_path / "mixed.exo"), out=tmp_path / "out").cases[0]
    log = " ".join((case.path / "log.checkMesh").read_text().split())
    assert "hexahedra: 1 prisms: 1 wedges: 0 pyramids: 1 tet wedges: 0 tetrahedra: 1" in log
    assert "Mesh OK" in log
    assert case.note.endswith("mixed.exo has no patch 'outlet'. Choose from: inlet, defaultFaces.")


def test_a_tangled_mesh_is_refused_by_checkmesh(tmp_path):
    mesh = meshio.read(write_tube(tmp_path / "tube.msh", 0.4, layers=False), "gmsh")
    mesh.points[np.linalg.norm(mesh.points - [0, 0.5, 5], axis=1).argmin()] = 0, -0.4, 5.5
    mesh.write(tmp_path / "tangled.msh", "gmsh")
    case = foamflow.run(study_on(tmp_path / "tangled.msh"), out=tmp_path / "out").cases[0]
    assert case.status == "failed"
    assert f"checkMesh refuses {tmp_path / 'tangled.msh'}: " in case.note
    assert "Open cells" in case.note
    assert not (case.path / "log.simpleFoam").exists()


def test_unnamed_faces_are_explained(tmp_path):
    study = study_on(write_tube(tmp_path / "tube.msh", 0.4, named=("inlet", "outlet")))
    assert "defaultFaces are those without a name" in foamflow.run(study, out=tmp_path / "out").cases[0].note
    edit(tmp_path / "channel/system/controlDict", "400", "10")
    renamed = study_on(tmp_path / "tube.msh", more={"rename": {"defaultFaces": "walls"}}, steady=False)
    assert foamflow.run(renamed, out=tmp_path / "out").ok


def test_files_that_are_no_usable_mesh(tmp_path):
    whole = write_tube(tmp_path / "tube.msh", 0.4).read_bytes()
    (tmp_path / "cut.msh").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "tube.step").write_text("ISO-10303-21;")
    meshio.Mesh(CORNERS, {"quad": [[0, 1, 2, 3]]}).write(tmp_path / "flat.vtu")
    meshio.Mesh(CORNERS, {"hexahedron": [range(8)] * 3}).write(tmp_path / "thrice.vtu")
    for name, keys, message in (
        ("cut.msh", {}, "cut.msh is no usable mesh: meshio cannot read it as gmsh.*cut short"),
        ("tube.step", {}, "tube.step is no usable mesh: meshio knows no format"),
        ("flat.vtu", {}, "flat.vtu is no usable mesh: it holds only cells of the kinds quad"),
        ("thrice.vtu", {}, "thrice.vtu is no usable mesh: 6 faces belong to more than two cells"),
        ("none.msh", {}, "there is nothing at .*none.msh"),
        ("tube.msh", {"unit": "kg"}, "'kg' is no unit of length"),
        ("tube.msh", {"types": {"wals": "wall"}}, "tube.msh has no such boundary. Did you mean 'walls'"),
    ):
        with pytest.raises(foamflow.StudyError, match=message):
            foamflow.plan(study_on(tmp_path / name, more=keys))


def test_a_mesh_that_an_editor_has_saved(tmp_path):
    path = write_tube(tmp_path / "tube.msh", 0.4)
    text, clean = path.read_text(), read_mesh(path, 1.0)
    for encoding, newline in (("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", "\r")):
        path.write_text(text, encoding=encoding, newline=newline)
        assert np.array_equal(read_mesh(path, 1.0).faces, clean.faces)
