"""Each further kind of case: against a hand-made sweep on the same mesh, and against the first release."""

import json
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import timing
from handmade import uniform_start
from timing import CORES, HERE, STUDIES, WORK

import foamflow
from foamflow.files import code_hash
from foamflow.openfoam.installation import find_openfoam

FIRST_RELEASE = "8c31617"
COLUMNS = ["pressure_drop_Pa", "temperature_rise_K"]
OVER_FIRST_RELEASE = {"short": 2, "walled": 2, "turbulent": 3, "duct": 3}
OVER_HAND_MADE = 4


def first_release(study):
    """Times the first release, which is taken from this repository's history."""
    if not (source := WORK / f"release-{FIRST_RELEASE}").exists():
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE], cwd=HERE.parents[1], capture_output=True, check=True
        )
        source.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        timing.python("-m", "compileall", "-q", source)
    shutil.rmtree(out := WORK / f"{study.stem}-{FIRST_RELEASE}", ignore_errors=True)
    return timing.python("-m", "foamflow", "run", study, "--out", out, folder=source), out


def prepared(study, results):
    """The hand-made sweep's folder. Finding each case's iterations takes minutes, so they are kept."""
    files = [study, HERE / "handmade/uniform_start.py", HERE / "handmade/case/system/fvSolution"]
    folder = WORK / f"handmade-{study.stem}-{code_hash(files)}"

    def prepare(number):
        row, case = results[number].row, folder / f"{number:03}"
        uniform_start.write_case(results[number].path, row, case)
        return uniform_start.stop_when_settled(case, row["inlet_temperature_K"])

    if not (folder / "settled.json").exists():
        shutil.rmtree(folder, ignore_errors=True)
        with ThreadPoolExecutor(CORES) as threads:
            settled = list(threads.map(prepare, range(len(results.cases))))
        (folder / "settled.json").write_text(json.dumps(settled))
    return folder


def space(results):
    """Files and folders, since a quota counts both; and megabytes."""
    paths, cases = list((results.path / "cases").rglob("*")), len(results.cases)
    return f"{len(paths) / cases:.0f} files, {sum(path.stat().st_size for path in paths) / cases / 1e6:.2f} MB"


def worst_difference(values, reference):
    drop, rise = 100 * np.abs(values / reference - 1).max(axis=0)
    return f"ΔP {drop:.2g} %, ΔT {rise:.2g} %"


def compare(study):
    folder = prepared(study, foamflow.load(timing.first_run(study)[1]))
    first_release(study)  # fills its cache of properties

    def handmade():
        shutil.rmtree(folder / "solved", ignore_errors=True)
        return timing.python(HERE / "handmade/same_mesh.py", folder, CORES)

    # In turns, so that a slow minute of the machine meets all three.
    turns = [(handmade(), first_release(study)[0], timing.first_run(study)[0]) for _ in range(timing.TURNS)]
    by_hand, released, today = np.array([[cost.seconds for cost in turn] for turn in turns]).T
    results, old = foamflow.load(WORK / study.stem), pd.read_csv(WORK / f"{study.stem}-{FIRST_RELEASE}/results.csv")
    table, settled = results.table, np.array(json.loads((folder / "settled.json").read_text()))
    print(f"\n{study.stem}: {len(table)} cases of {table.cells.mean():.0f} cells, in {turns[0][2].megabytes:.0f} MB")
    iterations = settled[:, 0].mean(), old.iterations.mean(), table.iterations.mean()
    for name, seconds, count in zip(
        ("hand-made", FIRST_RELEASE, "foamflow"), (by_hand, released, today), iterations, strict=True
    ):
        print(f"{name:10}{np.median(seconds):6.1f} s, {count:4.0f} iterations")
    values = table[COLUMNS].to_numpy()
    print("The most that foamflow differs from the hand-made cases' ends:", worst_difference(values, settled[:, 1:]))
    print(f"The most that it differs from {FIRST_RELEASE}:", worst_difference(values, old[COLUMNS].to_numpy()))
    whole = space(results)
    timing.foamflow("clean", results.path, "--fields")
    print(f"Each case has {whole}; without fields {space(results)}")
    timing.judge("Speed against the hand-made sweep", np.median(by_hand / today), least=OVER_HAND_MADE)
    timing.judge(f"Speed against {FIRST_RELEASE}", np.median(released / today), least=OVER_FIRST_RELEASE[study.stem])


def main():
    os.environ.update(find_openfoam().environment)
    for kind in OVER_FIRST_RELEASE:
        compare(STUDIES / f"{kind}.yaml")
