"""Tutorials of openfoam.org's line, shrunk and swept."""

import re
import shutil

import numpy as np
import pytest
from foamlib import FoamFile
from support import TUTORIALS, only_org

import foamflow
from foamflow.openfoam.logs import residual_history
from postproc.fields.snapshot import written_times

pytestmark = only_org


def shrink(block_dict, factor):
    """Divide the counts of cells in each block by a factor."""

    def fewer(block):
        return block[1] + " ".join(str(max(1, int(count) // factor)) for count in block[2].split())

    text, blocks = re.subn(r"(hex\s*\([^()]*\)\s*\w*\s*\()([\d\s]+)", fewer, block_dict.read_text())
    assert blocks
    block_dict.write_text(text)


def test_pitzdailysteady_goes_on_in_even_segments(tmp_path):
    case = shutil.copytree(TUTORIALS / "incompressibleFluid/pitzDailySteady", tmp_path / "case")
    shutil.copy(TUTORIALS / "resources/blockMesh/pitzDaily", case / "system/blockMeshDict")
    shrink(case / "system/blockMeshDict", 4)
    (case / "Allrun").unlink()
    study = foamflow.Study(
        model="custom",
        case_folder=str(case),
        parameters={"speed": ["5 m/s", "10 m/s"]},
        overrides={
            "0/U": {"boundaryField/inlet/value": "uniform ({{ speed }} 0 0)"},
            "system/controlDict": {"endTime": 70, "writeInterval": 70},  # no multiple of a segment
        },
        outputs={"recovery": "(average(p, outlet) - average(p, inlet)) / (speed**2 / 2)", "outflow": "flux(outlet)"},
        solver={"tolerance": 1e-3},
    )
    results = foamflow.run(study, out=tmp_path / "out")
    table = results.table
    assert table.status.tolist() == ["converged"] * 2, table.note[0]
    assert table.outflow_m3_s.tolist() == pytest.approx(table.speed_m_s * 0.0254 * 0.001, rel=1e-3)
    assert table.recovery.between(0, 1 - (25.4 / 33.2) ** 2).all()  # no diffuser beats Bernoulli
    for each in results.cases:
        times = list(map(int, written_times(each.path)))
        assert times[-1] == each.row["iterations"]
        assert np.diff(times[-3:]).tolist() == [20, 20]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_cylinder_is_cooled_in_two_regions(tmp_path, ranks):
    case = shutil.copytree(TUTORIALS / "multiRegion/CHT/coolingCylinder2D", tmp_path / "case")
    cells = {"cylinderRadialCells": 4, "cylinderCoreCells": 5, "widthCells": 10, "downstreamCells": 7}
    study = foamflow.Study(
        model="custom",
        case_folder=str(case),
        parameters={"speed": ["0.1 m/s", "0.2 m/s"]},
        overrides={
            "system/blockMeshDict": cells,
            "0/fluid/U": {"Uinlet": "({{ speed }} 0 0)"},
            "system/controlDict": {"endTime": 0.1},
        },
        commands=["blockMesh", "splitMeshRegions -cellZones", "foamMultiRun"],
        outputs={
            "inflow": "-flux(fluid/inlet)",
            "inlet_area": "area(fluid/inlet)",
            "density [kg/m3]": "average(fluid/rho, inlet)",
            "solid": "average(solid/T)",
        },
        solver={"ranks": ranks},
    )
    results = foamflow.run(study, out=tmp_path / "out")
    table = results.table
    assert table.status.tolist() == ["converged"] * 2, table.note[0]
    assert table.iterations.tolist() == [10, 10]
    assert table.inflow_kg_s.tolist() == pytest.approx(table.density_kg_m3 * table.speed_m_s * table.inlet_area_m2)
    solid = FoamFile(case / "constant/solid/physicalProperties")
    insulated = 297 + 5e7 * 0.1 / (solid["rho"]["value"] * solid["Cv"]["value"])
    assert 297 < table.solid_K[1] < table.solid_K[0] < insulated
    history = residual_history(results.cases[0].path)
    assert history.index.tolist() == pytest.approx(np.linspace(0.01, 0.1, 10))
    assert {"Ux", "p_rgh", "e"} <= set(history)
