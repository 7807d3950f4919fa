"""foamflow against the sweep that a capable user would write, in time and in error."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import timing
from CoolProp.CoolProp import PropsSI
from handmade.stopping import first_settled
from timing import CORES, HERE, STUDIES, WORK

import foamflow
from foamflow.files import code_hash
from foamflow.models.channel.cell_sizes import REFINEMENT
from foamflow.openfoam.installation import find_openfoam

COLUMNS = ["pressure_drop_Pa", "temperature_rise_K"]
_INPUTS = ("diameter_m", "length_m", "velocity_m_s", "wall_temperature_K", "wall_heat_flux_W_m2")
_PROPERTIES = {"rho": ("density", "D"), "mu": ("viscosity", "V"), "cp": ("heat_capacity", "C")}
_PROPERTIES["kappa"] = ("conductivity", "L")


def fluid_entries(row):
    lines, temperatures = [], np.linspace(290, 325, 36)
    for entry, (name, key) in _PROPERTIES.items():
        if row["fluid"] == "constant":
            terms = [row[next(column for column in row if column.startswith(name))]]
        else:
            terms = np.polyfit(temperatures, PropsSI(key, "T", temperatures, "P", 101325, row["fluid"]), 5)[::-1]
        lines.append(f"{entry} {' '.join(map(str, [*terms, *[0] * 8][:8]))};\n")
    return "".join(lines)


def prepared(study):
    """The hand-made sweep's folder. Finding each case's iterations takes minutes, so they are kept."""
    files = [study, *sorted(path for path in (HERE / "handmade/case").rglob("*") if path.is_file())]
    folder, plan = WORK / f"handmade-{study.stem}-{code_hash(files)}", foamflow.plan(study).to_dict("records")
    if not (folder / "cases.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        (folder / "fluid").write_text(fluid_entries(plan[0]))
        rows = [{name: row[name] for name in _INPUTS if pd.notna(row[name])} for row in plan]
        with ThreadPoolExecutor(CORES) as threads:
            counts = threads.map(first_settled, [folder / f"trial{number}" for number in range(len(rows))], rows)
        rows = [row | {"iterations": count} for row, count in zip(rows, counts, strict=True)]
        (folder / "cases.json").write_text(json.dumps(rows))
    return folder


def mesh_converged(study):
    """Extrapolated at second order from foamflow's two finer meshes, each solved to 1e-6."""
    given = foamflow.Study.from_file(study)
    parameters = given.parameters | {"mesh": ["normal", "fine"]}
    both = foamflow.Study(parameters=parameters, cases=given.cases, solver={"tolerance": 1e-6})
    table = foamflow.run(both, out=WORK / f"converged-{study.stem}", fields=False).table
    assert (table.status == "converged").all()
    normal, fine = (table[table.mesh == mesh][COLUMNS].to_numpy() for mesh in parameters["mesh"])
    return fine + (fine - normal) / (REFINEMENT["fine"] ** 2 - 1)


def compare(study, least):
    folder, exact = prepared(study), mesh_converged(study)

    def handmade():
        shutil.rmtree(folder / "cases", ignore_errors=True)
        return timing.python(HERE / "handmade/sweep.py", folder, CORES)

    # In turns, so that a slow minute of the machine meets both.
    turns = [(handmade().seconds, timing.first_run(study)[0].seconds) for _ in range(timing.TURNS)]
    tables = pd.read_csv(folder / "table.csv"), foamflow.load(WORK / study.stem).table
    tables[0]["iterations"] = [row["iterations"] for row in json.loads((folder / "cases.json").read_text())]
    for name, table, seconds in zip(("hand-made", "foamflow"), tables, np.median(turns, axis=0), strict=True):
        errors = 100 * np.abs(table[COLUMNS].to_numpy() / exact - 1)
        (drop, rise), (worst_drop, worst_rise) = errors.mean(axis=0), errors.max(axis=0)
        print(
            f"{name:10}{seconds:6.1f} s, {table.iterations.mean():4.0f} iterations; mean and worst error: "
            f"ΔP {drop:.3f} and {worst_drop:.3f} %, ΔT {rise:.2f} and {worst_rise:.2f} %"
        )
    timing.judge(f"Speed on {study.name}", np.median([slow / fast for slow, fast in turns]), least=least)


def main():
    os.environ.update(find_openfoam().environment)
    compare(STUDIES / "water.yaml", 6)
    compare(STUDIES / "demo.yaml", 4.5)
