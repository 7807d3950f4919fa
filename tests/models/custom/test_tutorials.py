"""OpenFOAM's tutorials, swept through their own scripts for a few steps. The swept value must be in each solution."""

import math
import shutil
from pathlib import Path

import pytest
from foamlib import FoamFile
from support import OPENFOAM, TUTORIALS, only_com

import foamflow
from foamflow.openfoam import mpi

pytestmark = only_com

# Debian's package lacks the shell functions that the tutorials' scripts call. These do what the scripts need of them.
RUN_FUNCTIONS = """\
getApplication() { foamDictionary -entry application -value system/controlDict; }
runApplication() {
    suffix=; if [ "$1" = -s ]; then suffix=.$2; shift 2; fi
    "$@" > "log.$1$suffix" 2>&1
}
runParallel() { mpirun --allow-run-as-root --oversubscribe -np 2 "$@" -parallel > "log.$1" 2>&1; }
restore0Dir() {
    if [ "$1" = -processor ]; then places=$(echo processor*); else places=.; fi
    for place in $places; do rm -rf "$place/0"; cp -r 0.orig "$place/0"; done
}
"""
INLET = {"0/U": {"boundaryField/inlet/value": "uniform ({{ swept }} 0 0)"}}
TWO_RANKS = {"numberOfSubdomains": 2, "method": "simple", "+simpleCoeffs": "{ n (2 1 1); }"}


@pytest.fixture(autouse=True)
def _mpirun_may_start(monkeypatch):
    """The tutorials' scripts call it themselves, as root in a container and with more ranks than cores."""
    for name, value in (mpi.DEFAULTS | {"OMPI_MCA_mpi_yield_when_idle": "1"}).items():
        monkeypatch.setenv(name, value)


def prepared(name, folder):
    case = shutil.copytree(TUTORIALS / name, folder / "case")
    if Path(OPENFOAM.environment["WM_PROJECT_DIR"], "bin/tools/RunFunctions").is_file():
        return case
    (case / "RunFunctions").write_text(RUN_FUNCTIONS)
    for script in case.glob("Allrun*"):
        script.write_text(script.read_text().replace("${WM_PROJECT_DIR:?}/bin/tools/", "./"))
    return case


def sweep(folder, name, values, overrides, output, step, **keys):
    controls = {"endTime": 2 * step, "deltaT": step, "writeControl": "timeStep", "writeInterval": 1}
    controls |= {"+adjustTimeStep": False, "+functions": "{ }"}
    case = prepared(name, folder)
    if (case / "system/decomposeParDict").is_file() and "scotch" in (case / "system/decomposeParDict").read_text():
        overrides = overrides | {"system/decomposeParDict": TWO_RANKS}  # not every build has scotch
    study = foamflow.Study(
        model="custom",
        case_folder=str(case),
        parameters={"swept": values},
        overrides=overrides | {"system/controlDict": controls},
        outputs={"found [m2/s2]" if "(p, " in output else "found": output},
        **{"commands": ["./Allrun"]} | keys,
    )
    results = foamflow.run(study, out=folder / "out")
    return results, results.table.filter(regex="^found").iloc[:, 0].tolist()


@pytest.mark.parametrize(
    ("name", "values", "overrides", "output", "step"),
    [
        ("basic/potentialFoam/pitzDaily", [4, 7], INLET, "average(U.x, inlet)", 1),
        ("incompressible/pimpleFoam/RAS/oscillatingInletACMI2D", [0.5, 2], INLET, "average(U.x, inlet)", 1e-3),
        ("lagrangian/reactingParcelFoam/filter", [3, 4], INLET, "average(U.x, inlet)", 1e-3),
        (
            "incompressible/pimpleFoam/RAS/TJunctionFan",
            [5, 15],
            {"0.orig/p": {"boundaryField/outlet1/value": "uniform {{ swept }}"}},
            "average(p, outlet1)",
            1e-3,
        ),
        (
            "heatTransfer/buoyantPimpleFoam/hotRoom",  # setFields then heats a part of the floor
            [290, 295],
            {"0/T": {"boundaryField/ceiling": "{ type fixedValue; value uniform {{ swept }}; }"}},
            "average(T, ceiling)",
            1,
        ),
        (
            "multiphase/interIsoFoam/damBreak",
            [10, 20],
            {"0/p_rgh": {"boundaryField/atmosphere/p0": "uniform {{ swept }}"}},
            "maximum(p_rgh, atmosphere)",
            1e-4,
        ),
        (
            "multiphase/interFoam/RAS/weirOverflow",  # the entry is in an included file
            [50, 60],
            {"0/U": {"inletFlowRate": "{{ swept }}"}},
            "integral(U.x, inlet)",
            1e-3,
        ),
        (
            "compressible/rhoCentralFoam/shockTube",  # setFields' own default would undo an override of the field
            [400, 500],
            {
                "system/setFieldsDict": {
                    "defaultFieldValues": "(volScalarFieldValue T {{ swept }} volScalarFieldValue p 1e5)"
                }
            },
            "maximum(T, sides)",
            1e-7,
        ),
    ],
)
def test_a_value_reaches_the_solver_of_a_script_that_restores_its_start(
    tmp_path, name, values, overrides, output, step
):
    results, found = sweep(tmp_path, name, values, overrides, output, step)
    assert results.table.status.tolist() == ["converged"] * 2, results.table.note[0]
    assert found == pytest.approx(values, rel=1e-3)
    assert results.table.warnings.tolist() == [""] * 2


def test_a_steady_tutorial_with_baffles(tmp_path):
    name, keys = "heatTransfer/buoyantSimpleFoam/circuitBoardCooling", {"solver": {"max_iterations": 1}}
    results, found = sweep(tmp_path, name, [0.15, 0.2], INLET, "average(U.x, inlet)", 1, **keys)
    assert found == pytest.approx([0.15, 0.2])
    assert results.table.status.tolist() == ["converged"] * 2  # the one output is a boundary value, which holds still


def test_an_included_variable_reaches_every_rank(tmp_path):
    overrides = {"0/U": {"flowVelocity": "({{ swept }} 0 0)"}, "system/decomposeParDict": TWO_RANKS}
    results, found = sweep(tmp_path, "IO/systemCall", [5, 8], overrides, "average(U.x, inlet)", 1, steady=False)
    assert found == pytest.approx([5, 8])
    assert "nProcs : 2" in (results.cases[0].path / "log.simpleFoam").read_text()


def test_changedictionary_does_not_undo_an_override_in_any_region(tmp_path):
    name, overrides = (
        "heatTransfer/chtMultiRegionFoam/multiRegionHeater",
        {"0/T": {"internalField": "uniform {{ swept }}"}},
    )
    commands = ["./Allrun.pre", "chtMultiRegionFoam"]
    results, found = sweep(tmp_path, name, [310, 320], overrides, "average(rightSolid/T)", 1e-3, commands=commands)
    assert found == pytest.approx([310, 320], abs=0.1)
    for case, value in zip(results.cases, [310, 320], strict=True):
        assert math.isclose(FoamFile(case.path / "0/topAir/T")["internalField"], value)
