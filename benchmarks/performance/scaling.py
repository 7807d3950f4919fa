"""From 1,000 to 10,000 cases: closed-form ones, and copies of one stored CFD result."""

import shutil

import timing
from timing import STUDIES, WORK

import foamflow
from foamflow.execution.job import Job
from foamflow.openfoam.installation import find_openfoam
from foamflow.study.sweep import expand

SIZES = (1000, 10_000)


def filled_with_copies(study):
    """A folder in which every case seems solved. Its numbers mean nothing."""
    one = foamflow.run(STUDIES / "demo.yaml", out=WORK / "original", fields=False).cases[0].path
    parsed, version, out = foamflow.Study.from_file(study), find_openfoam().version, WORK / study.stem
    shutil.rmtree(out, ignore_errors=True)
    for point in expand(parsed):
        job = Job.create(parsed.chosen_model(point.parameters), point.parameters, parsed.solver, version)
        shutil.copytree(one, out / "cases" / job.name)
    (out / ".foamflow.lock").touch()
    return out


def commands(cases):
    """Each gives its cost when it is called, in this order."""
    tubes, pipes, boiling = (
        timing.variant(f"{name}-{cases}", STUDIES / f"{name}.yaml", "count: 10", f"count: {cases // 4}")
        for name in ("water", "heat-pipes", "boiling")
    )
    copies = filled_with_copies(tubes)
    return {
        "tube: plan": lambda: timing.foamflow("plan", tubes),
        "tube: rerun": lambda: timing.foamflow("run", tubes, "--out", copies),
        "tube: status": lambda: timing.foamflow("status", copies),
        "tube: report": lambda: timing.foamflow("report", copies),
        "heat_pipe: run": lambda: timing.first_run(pipes)[0],
        "heat_pipe: run on Dask": lambda: timing.first_run(pipes, "--cluster", "local")[0],
        "flow_boiling: run": lambda: timing.first_run(boiling)[0],
        "flow_boiling: status": lambda: timing.foamflow("status", WORK / boiling.stem),
        "flow_boiling: report": lambda: timing.foamflow("report", WORK / boiling.stem),
    }


def main():
    for study in ("heat-pipes", "boiling"):
        foamflow.plan(STUDIES / f"{study}.yaml")  # fills the cache of properties
    few, many = map(commands, SIZES)
    growths, memories = [], []
    for name in few:
        turns = sorted(((few[name](), many[name]()) for _ in range(3)), key=lambda t: t[1].seconds / t[0].seconds)
        small, large = turns[1]
        growths.append(large.seconds / small.seconds)
        memories.append(large.megabytes)
        times = f"{small.seconds:5.1f} s, {large.seconds:5.1f} s: ×{growths[-1]:.1f}"
        print(f"{name:24}{times}, {large.megabytes:.0f} MB", flush=True)
    timing.judge("The steepest growth", max(growths), most=SIZES[1] / SIZES[0])
    timing.judge("The most memory, in MB", max(memories), most=500)
    for cases in SIZES:
        shutil.rmtree(WORK / f"water-{cases}")
