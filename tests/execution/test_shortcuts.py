"""Each thing that foamflow does itself to save time, against the program, library or theory that it stands for."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pint
import pytest
from foamlib import FoamFile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support import LIQUID, MU, QUICK, RHO, K, case_of, cli, solve, write_study
from sweep import assert_same

import foamflow
from foamflow.models.channel.boundary_layer import march_boundary_layer
from foamflow.numerics.section import Section
from foamflow.openfoam.fields import set_patch, write_scalar_field
from postproc.fields.polymesh import PolyMesh
from postproc.io.foam_files import FieldFile, UnreadableFieldError
from postproc.units import sizes

LONG = {"fluid": "water", "diameter": "100 um", "length": "100 mm"}


def test_the_mesh_is_blockmeshs(tmp_path):
    case = solve(tmp_path / "out", **QUICK, reynolds=100, wall_temperature="305 K").cases[0].path
    assert not (case / "log.blockMesh").exists()
    copy = shutil.copytree(case, tmp_path / "copy")
    subprocess.run(["blockMesh", "-case", copy], check=True, capture_output=True)
    own, theirs = (PolyMesh.read(folder / "constant/polyMesh") for folder in (case, copy))
    assert own.patches == theirs.patches
    assert own.neighbour.tolist() == theirs.neighbour.tolist()
    assert own.volumes == pytest.approx(theirs.volumes, rel=1e-9, abs=0)
    for faces in (slice(len(own.neighbour)), *(own.patches[name].faces for name in ("inlet", "outlet", "wall"))):
        assert own.owner[faces].tolist() == theirs.owner[faces].tolist()
        assert own.geometry[0][faces] == pytest.approx(theirs.geometry[0][faces], rel=1e-8, abs=1e-20)


def test_the_start_has_the_entry_loss_and_nusselt_number_of_theory(within):
    diameter, length, flux = 1e-4, 0.2, 1e3
    given = {"fluid": LIQUID, "diameter": diameter, "length": length, "wall_heat_flux": flux, "viscous_heating": False}
    case = case_of(**given, reynolds=1000)
    grid, speed = case.mesh.grid, 1000 * MU / (RHO * diameter)
    start = march_boundary_layer(case.design, grid, Section.from_rings(grid), np.full_like(grid.r, RHO * speed))
    # Shah's K = 1.25, of which the half cell before the first centre holds a little.
    within("ΔP of the start state", start.p[0, 0], (64 / 1000 * length / diameter + 1.25) * RHO * speed**2 / 2, 0.5)
    wall = start.t[-1, -1] + flux * grid.wall_distance / K
    bulk = np.average(start.t[-1], weights=start.axial_flow[-1])
    within("Nu of the start state", flux * diameter / (K * (wall - bulk)), 48 / 11, 0.2)


def test_one_short_segment_is_as_good_as_many(tmp_path):
    walls = {}, {"wall_temperature": "315 K"}, {"wall_heat_flux": "4 W/cm2"}
    tubes = LONG | {"reynolds": [200, 2000]}
    usual, tight = (solve(tmp_path, *walls, solver={"tolerance": each}, **tubes).table for each in (1e-4, 1e-6))
    assert (usual.iterations <= 40).all()
    assert (tight.status == "converged").all()
    columns = ["pressure_drop_Pa", "poiseuille", "temperature_rise_K", "nusselt_mean", "entropy_generation_W_K"]
    pd.testing.assert_frame_equal(usual[columns], tight[columns], rtol=1e-4, atol=0)


def test_neither_order_nor_workers_change_a_digit(tmp_path):
    def table(reynolds, jobs):
        study = foamflow.Study(parameters=LONG | {"reynolds": reynolds, "mesh": "coarse"})
        return foamflow.run(study, out=tmp_path / str(jobs), jobs=jobs).table.sort_values("case", ignore_index=True)

    assert_same(table([200, 600, 1000, 1400, 1800], 1), table([1800, 1000, 200, 1400, 600], 3))


def test_nor_do_the_threads_of_numpy(tmp_path):
    duct = "parameters: {height: 1e-4, width: 2e-4, length: 1e-3, reynolds: 9}"
    path = write_study(tmp_path, f"model: duct\nsolver: {{max_iterations: 2}}\n{duct}")
    for threads in "12":
        cli("run", path, "--out", tmp_path / threads, OPENBLAS_NUM_THREADS=threads)
    one, two = (foamflow.load(tmp_path / threads).table for threads in "12")
    assert one.pressure_drop_Pa[0] > 0
    assert_same(one, two)


def test_no_more_solvers_run_at_once_than_there_are_jobs(tmp_path, sabotage):
    crowd = tmp_path / "crowd"
    sabotage("rhoSimpleFoam", f'echo 1 >> {crowd}; $real "$@"; status=$?; echo -1 >> {crowd}; exit $status')
    study = foamflow.Study(parameters=QUICK | {"reynolds": [10, 20, 30, 40, 50]})
    assert foamflow.run(study, out=tmp_path / "out", jobs=2).ok
    assert np.loadtxt(crowd).cumsum().max() == 2


# Any bytes may stand in a list, and some of these look like the file's own punctuation.
_TRICKY = np.frombuffer(b"List<scalar> 1 (;};\n_list_0 );;;", "<f8").tolist()
VALUES = arrays(np.float64, st.integers(1, 9), elements=st.floats(allow_nan=False) | st.sampled_from(_TRICKY))


@given(VALUES, VALUES, VALUES)
def test_binary_fields_survive_writing_and_editing(tmp_path_factory, cells, inlet, new):
    path = tmp_path_factory.mktemp("field") / "T"
    write_scalar_field(path, (0, 0, 0, 1, 0, 0, 0), cells, {"inlet": inlet, "wall": 1.5, "side": "zeroGradient"})
    set_patch(path, "wall", value=new, absent=new)
    for entries in (FieldFile.read(path).entries, FoamFile.loads(path.read_bytes())):
        patches = entries["boundaryField"]
        found = entries["internalField"], patches["inlet"]["value"], patches["wall"]["value"]
        assert [each.tolist() for each in found] == [cells.tolist(), inlet.tolist(), new.tolist()]
        assert "absent" not in patches["wall"]


def test_a_binary_field_that_is_cut_short_is_refused(tmp_path):
    write_scalar_field(path := tmp_path / "T", (0, 0, 0, 1, 0, 0, 0), np.arange(20.0), {"inlet": np.ones(3)})
    whole = path.read_bytes()
    for length in range(0, len(whole) - 2, 7):
        path.write_bytes(whole[:length])
        with pytest.raises(UnreadableFieldError):
            FieldFile.read(path).patch_entry("inlet", "value", (3,))


def test_everyday_units_are_pints():
    registry = pint.UnitRegistry()
    registry.define("head_of_water = mH2O / m")
    registry.define("head_of_mercury = mmHg / mm")
    for name, (size, powers) in sizes._EVERYDAY.items():
        base = " * ".join(f"{unit}**{power}" for unit, power in zip(("m", "kg", "s", "K"), powers, strict=True))
        assert registry.Quantity(1, name).m_as(base) == pytest.approx(size, rel=1e-14)
