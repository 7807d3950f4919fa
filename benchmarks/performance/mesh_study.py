"""A mesh study, which solves three meshes, against the finest of them alone."""

import numpy as np
import timing
from ruamel.yaml import YAML
from timing import STUDIES, WORK

import foamflow


def written(name, model, parameters):
    YAML(typ="safe").dump({"model": model, "parameters": parameters}, path := WORK / f"{name}.yaml")
    return path


def ratios(model, parameters):
    """Those of the whole process's wall time and of its CPU time."""
    study, finest = written("meshes", model, parameters), written("finest", model, parameters | {"mesh": "fine"})
    timing.first_run(study, command="validate")  # fills the cache of properties
    turns = [(timing.first_run(study, command="validate")[0], timing.first_run(finest)[0]) for _ in range(timing.TURNS)]
    return np.median(
        [(three.seconds / one.seconds, three.cpu_seconds / one.cpu_seconds) for three, one in turns], axis=0
    )


def main():
    WORK.mkdir(parents=True, exist_ok=True)
    for kind in ("water", "short", "walled", "turbulent", "duct"):
        study = foamflow.Study.from_file(STUDIES / f"{kind}.yaml")
        first = {name: value[0] if isinstance(value, list) else value for name, value in study.parameters.items()}
        first |= (study.cases or [{}])[-1] | {"reynolds": 30000 if kind == "turbulent" else 800}
        wall, cpu = ratios(study.model, first)
        timing.judge(f"One case of {kind}.yaml, in wall time", wall, most=1.4)
        timing.judge("The same in CPU time", cpu, most=1.4)
    demo = foamflow.Study.from_file(STUDIES / "demo.yaml")
    timing.judge("The demo's ten, in wall time", ratios(demo.model, demo.parameters)[0], most=1.4)
