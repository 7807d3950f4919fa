"""Cases whose files are collated, or come from a build with other labels or another precision."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import channel, edit, write_script

import foamflow
from postproc.fields.function_objects import last_value
from postproc.fields.snapshot import AbsentError, Snapshot
from postproc.fields.vtk_fields import read_fields
from postproc.io.binary_lists import Outline
from postproc.io.foam_files import UnreadableFieldError, read_file

GAP, LENGTH, DROP = 1e-3, 1e-2, 0.5 / 998
MEAN = DROP * GAP**2 / (12e-6 * LENGTH) * (1 + 2 / 24**2)  # the finite-volume solution on 24 cells
COLLATED = {"+OptimisationSwitches": "{ fileHandler collated; maxThreadFileBufferSize 0; }"}
PIECES = ["blockMesh", "decomposePar", "simpleFoam -parallel"]
SCRIPT = """blockMesh; decomposePar -fileHandler collated
mpirun -np 2 simpleFoam -parallel -fileHandler collated > log.first"""


@pytest.mark.parametrize(
    ("controls", "commands"),
    [
        (COLLATED, []),
        (COLLATED | {"+writeFormat": "binary"}, PIECES),
        ({}, ["blockMesh", "simpleFoam -fileHandler collated"]),
        ({}, ["./solve"]),
    ],
    ids=["joined", "in pieces", "by an option", "by a script"],
)
def test_a_collated_case_goes_on_in_parallel(tmp_path, monkeypatch, controls, commands):
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"):
        monkeypatch.setenv(name, "1")
    overrides = {"system/controlDict": controls | {"endTime": 400}, "0/p": {"boundaryField/outlet/value": "uniform 0"}}
    study = channel(tmp_path, overrides=overrides, commands=commands, solver={"ranks": 2})
    write_script(tmp_path / "channel/solve", SCRIPT)
    (case,) = foamflow.run(study, out=tmp_path / "out").cases
    assert (case.status, case.alerts) == ("converged", [])
    (log,) = [path for path in case.path.glob("log.*") if path.suffix in (".simpleFoam", ".foamRun")]
    ranks = re.findall(r"nProcs : (\d+)", log.read_text())
    assert set(ranks) == {"2"}
    assert len(ranks) >= 2
    assert [path.name for path in case.path.glob("processor*")] == ["processors2"]
    assert len(list(case.path.glob("processors2/[1-9]*"))) <= 4  # outdated states are removed
    assert case.row["velocity_m_s"] == pytest.approx(MEAN, rel=1e-4)
    grid = foamflow.load(tmp_path / "out").cases[0].fields()
    assert grid["p"] == pytest.approx(DROP * (1 - grid.cell_centers().points[:, 0] / LENGTH), rel=1e-4)


@pytest.fixture(scope="module")
def binary_case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binary")
    channel(folder)
    edit(folder / "channel/system/controlDict", "writeControl", "writeFormat binary;\nwriteControl")
    (case,) = foamflow.run(channel(folder), out=folder / "out").cases
    return case.path, str(case.row["iterations"])


def as_another_build(content, label, scalar, *, stated):
    """Rewrite a binary file of a usual build with other sizes of its numbers. openfoam.org does not state them."""
    is_labels = bool(re.search(rb"class\s+(labelList|faceCompactList)", content))
    old, new = ("<i4", f"<i{label // 8}") if is_labels else ("<f8", f"<f{scalar // 8}")
    width = 3 if re.search(rb"class\s+(volV|v)ectorField", content) else 1
    parts, position = [], 0
    while found := re.compile(rb"\s([1-9]\d*)\s*\(").search(content, position):
        values = np.frombuffer(content, old, int(found[1]) * width, found.end())
        parts += [content[position : found.end()], values.astype(new).tobytes()]
        position = found.end() + values.nbytes
    content = re.sub(rb" +arch .*\n", b"", b"".join([*parts, content[position:]]), count=1)
    arch = b'arch "LSB;label=%d;scalar=%d";\n    ' % (label, scalar) if stated else b""
    return content.replace(b"class ", arch + b"class ", 1)


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(("label", "scalar"), [(64, 64), (32, 32), (64, 32)])
def test_other_labels_and_precisions_give_the_same_mesh_and_fields(tmp_path, binary_case, label, scalar, stated):
    case, time = binary_case
    names = [f"constant/polyMesh/{name}" for name in ("points", "faces", "owner", "neighbour", "boundary")]
    for name in (*names, f"{time}/U", f"{time}/p", f"{time}/phi"):
        content = (case / name).read_bytes()
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        is_text = name.endswith("boundary")
        (tmp_path / name).write_bytes(content if is_text else as_another_build(content, label, scalar, stated=stated))
    snapshot = Snapshot(tmp_path, time)
    assert snapshot.volumes == pytest.approx(np.full(6 * 24, GAP**2 * LENGTH / (6 * 24)), rel=1e-5)
    assert snapshot.cells("U")[:, 0].mean() == pytest.approx(MEAN, rel=1e-4)
    assert snapshot.on_patch("phi", "outlet").sum() == pytest.approx(MEAN * GAP**2, rel=1e-4)
    assert read_fields(snapshot).mesh.volume == pytest.approx(GAP**2 * LENGTH, rel=1e-5)

    owner = tmp_path / "constant/polyMesh/owner"
    owner.write_bytes(owner.read_bytes()[:-400])
    with pytest.raises(UnreadableFieldError):
        read_file(owner)


@given(st.lists(st.floats(width=32, allow_nan=False), min_size=1), st.sampled_from(["<f4", "<f8", ">f4", ">f8"]))
def test_a_field_is_written_back_in_its_own_precision(values, dtype):
    arch = f"{'LSB' if '<' in dtype else 'MSB'};label=32;scalar={8 * int(dtype[2])}"
    header = f'FoamFile {{ format binary; arch "{arch}"; class volScalarField; }}\n'.encode()
    content = header + b"internalField nonuniform List<scalar>\n%d\n(%s);" % (
        len(values),
        np.array(values, dtype).tobytes(),
    )
    outline = Outline.parse(content)
    assert outline.lists[0][1].tolist() == values
    assert outline.content() == content


@pytest.mark.parametrize(
    ("headings", "numbered"),
    [("# Probe 0 1 2\n# Time", {"0": 10, "1": 10, "2": 11}), ("# Time 0 1 2", {"0": 10, "1": 11})],
    ids=["v1912", "later releases"],
)
def test_a_probe_goes_by_its_name_and_a_number_is_warned_of(tmp_path, headings, numbered):
    places = "".join(f"# Probe {number} ({number} 0 0)\n" for number in range(3))
    (folder := tmp_path / "postProcessing/probes/0").mkdir(parents=True)
    (folder / "p").write_text(f"{places}{headings}\n5 10 11 -1e+300\n")
    (folder / "U").write_text(f"{places}{headings}\n5 (1 2 3) (4 5 6) (7 8 9)\n")
    for file, column, value in (("p", "probe0", 10), ("p", "probe1", 11), ("U", "probe1.y", 5)):
        found = last_value(tmp_path, 5, f"probes/{file}", column)
        assert (found.value, found.warning) == (value, "")
    for column, value in numbered.items():
        found = last_value(tmp_path, 5, "probes/p", column)
        assert found.value == value
        assert f"reads probe{value - 10}" in found.warning
    with pytest.raises(AbsentError, match="a probe outside the mesh"):
        last_value(tmp_path, 5, "probes/p", "probe2")
