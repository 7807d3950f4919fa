"""The test of convergence: a solution's balances must close, and its reported quantities must have stopped moving."""

import math
from collections.abc import Iterable

import numpy as np

from foamflow.core.cases import Monitor, Solution

_NEGLIGIBLE = 1e-3  # of the tolerance: a thousand such changes would be needed to matter
_LOUDEST_NOISE = 0.05  # of the tolerance: the most that a monitor may declare as noise
_ROUND_OFF = 1e-10  # relative; linear solvers leave this much noise
_SLOWEST_RINGING = 0.95  # the decay that is assumed of changes that alternate in sign
_QUICKEST_ASSUMED = 0.8  # the decay that is assumed of a monitor, however quickly the fields settle
_TIGHTEST_BALANCE = 1e-5  # balances are formed for a true tube, from which a wedge differs by a few parts in a million

_Sample = Monitor | None  # None if a state lacks this monitor


def balance_failures(solution: Solution, tolerance: float) -> list[str]:
    """Return a reason for each balance that does not close."""
    limit = max(tolerance, _TIGHTEST_BALANCE)
    errors = solution.imbalances()
    return [f"the {name} balance is off by {error:.1e}" for name, error in errors.items() if not abs(error) <= limit]


def unsettled_reasons(latest: Solution, earlier: Iterable[Solution], tolerance: float, *, is_early: bool) -> list[str]:
    """Return the reasons why the solution is not converged, or an empty list.

    A value that holds still may sit on a plateau, so the balances must close as well.

    Args:
        latest: The last state.
        earlier: The two evenly spaced states before it. They are only taken if the balances close, so a generator can
            save reading them.
        tolerance: The relative change that a monitor may still have to make.
        is_early: Whether the states are those of an early check. They are so close that a monitor may be caught at the
            turn of a dying oscillation, where one step is larger than the last. Whether it is dying is then measured
            in the whole fields, which have no such turns.
    """
    if reasons := balance_failures(latest, tolerance):
        return reasons
    states = [*earlier, latest]
    if len(states) < 3:
        return ["there were too few iterations to judge"]
    history = [state.monitors() for state in states]
    decay = max(field_decay(*states), _QUICKEST_ASSUMED) if is_early else math.inf
    for name in dict.fromkeys(name for monitors in history for name in monitors):
        values = [monitors.get(name) for monitors in history]
        if values[-1] and values[-1].scale == 0:
            reasons.append(f"the monitor {name} has a scale of zero")
            continue
        declared = min(values[-1].noise, _LOUDEST_NOISE * tolerance) if values[-1] else 0.0
        drift = remaining_change(
            *values, noise=max(_NEGLIGIBLE * tolerance, _ROUND_OFF, declared), measured_decay=decay
        )
        if None in values:
            reasons.append(f"{name} comes and goes")
        elif drift == math.inf:
            reasons.append(f"{name} may still change by any amount, as its changes do not shrink")
        elif not drift <= tolerance:
            reasons.append(f"{name} may still change by {drift:.1e}")
    return reasons


def unconfirmed_reasons(latest: Solution, earlier: Solution, tolerance: float) -> list[str]:
    """Return the reasons why two states after a solved start do not confirm it, or an empty list.

    Such a start is converged by another method, so its changes show no rate of decay. The solver must find that the
    balances close, and must move no monitor by more than noise.
    """
    if reasons := balance_failures(latest, tolerance):
        return reasons
    before, now = earlier.monitors(), latest.monitors()
    if before.keys() != now.keys():
        return [f"{name} comes and goes" for name in sorted(before.keys() ^ now.keys())]
    return [
        f"{name} has moved from its solved start"
        for name, monitor in now.items()
        if not abs(monitor.value - before[name].value) <= _LOUDEST_NOISE * tolerance * abs(monitor.scale)
    ]


def field_decay(first: Solution, second: Solution, third: Solution) -> float:
    """Return the factor by which the change of a whole field shrinks from step to step, for the slowest field.

    For a field φ in three evenly spaced states it is ‖φ₃ − φ₂‖ / ‖φ₂ − φ₁‖. Fields that change only by round-off are
    left out. If none is left, the factor is infinite.
    """
    factors = []
    for oldest, middle, latest in zip(*(state.settling_fields() for state in (first, second, third)), strict=True):
        before, last = np.linalg.norm(middle - oldest), np.linalg.norm(latest - middle)
        if last > _ROUND_OFF * np.linalg.norm(latest):
            factors.append(float(last / before) if before else math.inf)
    return max(factors, default=math.inf)


def remaining_change(
    first: _Sample, second: _Sample, third: _Sample, *, noise: float = _ROUND_OFF, measured_decay: float = math.inf
) -> float:
    """Estimate how far a monitor may still move, relative to its scale, from three evenly spaced values.

    The steps d₁ and d₂ between them shrink by the factor r = min(|d₂ / d₁|, `measured_decay`). For r < 1, all steps to
    come are a geometric series, and the estimate is

        max(|d₁|, |d₂|, |d₂| r / (1 − r)).

    It is infinite for r ≥ 1, or if a value is missing. Steps that alternate in sign count with r ≤ 0.95. A last step
    below `noise` shows no rate, so the estimate is then the larger of the two steps.
    """
    if first is None or second is None or third is None:
        return math.inf
    before, last = (second.value - first.value) / third.scale, (third.value - second.value) / third.scale
    largest = max(abs(before), abs(last))
    if abs(last) <= noise:
        return largest
    decay = min(abs(last / before) if before else math.inf, measured_decay)
    if not decay < 1:
        return math.inf
    if before * last < 0:  # such steps partly cancel
        decay = min(decay, _SLOWEST_RINGING)
    return max(largest, abs(last) * decay / (1 - decay))
