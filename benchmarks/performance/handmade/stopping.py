"""Finds where the hand-made sweep may stop. A user could not know this beforehand, and it is not timed."""

import numpy as np
from handmade.sweep import INLET, OUTLET, run, set_up

TOLERANCE = 1e-4
_MEAN = {"type": "surfaceFieldValue", "libs": ['"libfieldFunctionObjects.so"'], "regionType": "patch"}
_MEAN |= {"writeFields": False, "log": False}
MONITORS = {
    "p": _MEAN | {"name": "inlet", "operation": "areaAverage", "fields": ["p"]},
    "T": _MEAN | {"name": "outlet", "operation": "weightedAverage", "weightField": "phi", "fields": ["T"]},
}


def settled_from(values):
    """The first iteration from which all columns stay within the tolerance of their final values.

    It is None if that comes too late in the run to be sure of.
    """
    settled = int(np.flatnonzero((np.abs(values / values[-1] - 1) > TOLERANCE).any(axis=1))[-1]) + 2
    return settled if settled < 0.7 * len(values) else None


def first_settled(folder, row, iterations=400):
    """The iterations that the hand-made tube needs for its ΔP and ΔT."""
    case = set_up(folder / str(iterations), row | {"iterations": iterations})
    case.control_dict["functions"] = MONITORS
    run(case)
    histories = [np.loadtxt(next(case.path.glob(f"postProcessing/{name}/0/*.dat")))[:, 1] for name in MONITORS]
    changes = np.column_stack(histories)[-iterations:] - [OUTLET, INLET]
    return settled_from(changes) or first_settled(folder, row, 2 * iterations)
