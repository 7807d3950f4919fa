"""Turns a case of foamflow's into the one that a capable user would solve. None of this is timed.

The user is given foamflow's mesh, physics and boundary conditions, so both solve the same discrete equations and are
equally accurate. The start is uniform, and the solver's settings are those of the hand-made laminar tube.
"""

import shutil
from pathlib import Path

import numpy as np
from foamlib import FoamFile
from handmade.same_mesh import solve
from handmade.stopping import MONITORS, settled_from

from foamflow.openfoam import portable_names
from foamflow.openfoam.fields import set_entry
from postproc.io.foam_files import FieldFile

_SETTINGS = FoamFile(Path(__file__).with_name("case") / "system/fvSolution")


def write_case(solved, row, case):
    """Copies the inputs of a solved case, and gives them a uniform start and the hand-made settings."""
    for folder in ("0", "constant", "system"):
        shutil.copytree(solved / folder, case / folder, ignore=shutil.ignore_patterns("polyMesh", "phi", "uniform"))
    portable_names.make_solvable(case)
    region = "fluid" if (case / "0/fluid").exists() else ""
    start = {"U": f"({row['velocity_m_s']} 0 0)", "T": row["inlet_temperature_K"], "p": 0, "p_rgh": 0}
    if (path := case / "0" / region / "nuTilda").exists():
        start["nuTilda"] = FieldFile.read(path).entries["boundaryField"]["inlet"]["value"][0]
    for name, value in start.items():
        for path in case.glob(f"0/**/{name}"):
            set_entry(path, "internalField", f"uniform {value}")

    settings, own = FoamFile(case / "system" / region / "fvSolution"), _SETTINGS.as_dict()
    with settings:
        solvers = settings["solvers"]
        solvers["p_rgh" if region else "p"] = own["solvers"]["p"]
        solvers[next(name for name in solvers if "U|h" in name)] = own["solvers"]['"(U|h)"']
        if not region:  # beside a solid, a relaxed h would take ten times as many iterations
            settings["relaxationFactors", "equations"].update(own["relaxationFactors"]["equations"])
    monitors = {name: monitor | ({"region": region} if region else {}) for name, monitor in MONITORS.items()}
    FoamFile(case / "system/controlDict")["functions"] = monitors


def stop_at(case, iterations, monitors_every):
    with (control := FoamFile(case / "system/controlDict")):
        control.update(endTime=iterations, writeInterval=iterations)
        for name in MONITORS:
            control["functions", name].update(writeControl="timeStep", writeInterval=monitors_every)


def history(case, inlet):
    """ΔP and ΔT at each iteration that the monitors have written."""
    files = (next(case.glob(f"postProcessing/**/{name}/0/*.dat")) for name in MONITORS)
    return np.column_stack([np.loadtxt(file, ndmin=2)[:, 1] for file in files]) - [0.0, inlet]


def stop_when_settled(case, inlet, iterations=300):
    """Has the case stop at the first iteration from which ΔP and ΔT hold. Returns that, and their final values."""
    stop_at(case, iterations, 1)
    solve(case, trial := case.with_name(f"trial{case.name}"))
    values = history(trial, inlet)[-iterations:]
    shutil.rmtree(trial)
    if (settled := settled_from(values)) is None:
        return stop_when_settled(case, inlet, 2 * iterations)
    stop_at(case, settled, settled)
    return [settled, *values[-1]]
