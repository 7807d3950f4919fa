"""What uncertain inputs do to a case's results.

The inputs are independent and normal, and their uncertainties are at 95 %. So is that of a result: half the width of
the interval that holds 95 % of its values.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from foamflow.analysis.design.rounds import Rounds
from foamflow.core.model import Row
from foamflow.errors import ParameterError, StudyError
from foamflow.execution.batch import Batch
from foamflow.study.sweep import Point
from postproc import units
from postproc.fluid import Array

LINEAR, ENDS, SAMPLED = "linear", "interval ends", "sampled"
_STRAIGHT = 0.1  # the share of a result's uncertainty by which it may depart from a straight line
_NOISE = 10  # solver's tolerances: a change in the number of cells moves a result by about as much
_MOST_SAMPLES, _MOST_CLOSED_FORM_SAMPLES = 128, 1024


@dataclass(frozen=True)
class Effect:
    """The uncertainty of one result.

    Attributes:
        value: The result at the stated inputs.
        low: The lower end of its 95 % interval.
        high: The upper end.
        method: How that was found.
        shares: The share of its variance that each input causes alone: the first-order Sobol index.
        total_shares: The same with all that input's interactions: the total Sobol index.
    """

    value: float
    low: float
    high: float
    method: str
    shares: Mapping[str, float]
    total_shares: Mapping[str, float]

    @property
    def size(self) -> float:
        """Half the width of the interval."""
        return (self.high - self.low) / 2

    @classmethod
    def from_changes(cls, value: float, changes: Mapping[str, float]) -> "Effect":
        """Return the effect of inputs that each change the result so much. They add as the root of a sum of squares."""
        size = math.hypot(*changes.values())
        shares = {name: (change / size) ** 2 if size else 0.0 for name, change in changes.items()}
        return cls(value, value - size, value + size, LINEAR, shares, shares)


@dataclass
class Findings:
    """The `effects` by their columns, with `warnings` on them and `remarks`."""

    effects: dict[str, Effect] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Propagation:
    """Carries the uncertainties of one case's inputs through to its results.

    A shift is an array that says by how many of its uncertainties each input is changed.

    Args:
        batch: Takes the changed cases.
        point: The case as it is stated.
        sizes: The uncertainty of each input, in SI.

    Raises:
        StudyError: An input is impossible on both sides of its value.
    """

    def __init__(self, batch: Batch, point: Point, sizes: Mapping[str, float]) -> None:
        self._batch, self._point = batch, point
        self._sizes = {name: size for name, size in sorted(sizes.items()) if size}
        self._rows: dict[tuple[float, ...], Row] = {}
        self._axes = np.eye(len(self._sizes))
        # Each input is changed both ways. Where one way is impossible, half a step the other way stands in.
        self._steps = [self._steps_of(name, axis) for name, axis in zip(self._sizes, self._axes, strict=True)]

    def _steps_of(self, name: str, axis: Array) -> tuple[float, float]:
        possible, problems = [], []
        for step in (1.0, -1.0):
            try:
                self._add(step * axis)
                possible.append(step)
            except StudyError as problem:
                problems.append(problem)
        if not possible:
            raise StudyError(f"{problems[0]}. That is with the uncertainty of {name} added")
        return possible[0], -1.0 if not problems else possible[0] / 2

    def _add(self, shift: Array) -> str:
        """Add the case of a shift to the batch, and return its key. Raise StudyError if its inputs are impossible."""
        parameters, changed = self._point.parameters, {}
        try:
            for (name, size), count in zip(self._sizes.items(), shift.tolist(), strict=True):
                value = changed[name] = units.rounded(getattr(parameters, name) + count * size)
                mark = next(each for each in parameters.annotations_of(name) if hasattr(each, "negative"))
                if (value < 0 and not mark.negative) or (value == 0 and not mark.zero):
                    raise ParameterError(f"{name} would be {value:g}", name)
            parameters = parameters.model_copy(update=changed)
            parameters.check()
        except ParameterError as problem:
            raise self._point.error(problem) from None
        return self._batch.add_trial(replace(self._point, parameters=parameters))

    def solve(self, shifts: Sequence[Array]) -> Rounds[None]:
        """Solve the cases of these shifts. One that is impossible, or does not converge, has no columns."""
        keys = {}
        for shift in shifts:
            self._rows.setdefault(tuple(shift), {})
            try:
                keys[tuple(shift)] = self._add(shift)
            except StudyError:
                continue
        for place, case in zip(keys, (yield list(keys.values())), strict=True):
            self._rows[place] = case.row if case.status == "converged" else {}

    @property
    def _first_shifts(self) -> list[Array]:
        """No shift, two along each input, and with several inputs one of all at once, which shows interactions."""
        along = [step * axis for axis, steps in zip(self._axes, self._steps, strict=True) for step in steps]
        return [np.zeros(len(self._sizes)), *along, *([self._joint_shift] if len(self._sizes) > 1 else [])]

    @property
    def _joint_shift(self) -> Array:
        return np.array([steps[0] / math.sqrt(len(self._steps)) for steps in self._steps])

    def _value(self, shift: Array, column: str) -> float:
        value = self._rows[tuple(shift)].get(column)
        return float(value) if isinstance(value, int | float) else math.nan

    def slopes(self, read: Callable[[Row], list[float | None]]) -> Rounds[dict[str, Array]]:
        """Return by how much each input's uncertainty changes the values that `read` takes from a case's columns."""
        pairs = [[step * axis for step in steps] for axis, steps in zip(self._axes, self._steps, strict=True)]
        yield from self.solve([shift for pair in pairs for shift in pair])
        slopes = {}
        for name, pair, steps in zip(self._sizes, pairs, self._steps, strict=True):
            first, second = (np.array(read(self._rows[tuple(shift)]), dtype=np.float64) for shift in pair)
            slopes[name] = (first - second) / (steps[0] - steps[1])
        return slopes

    def rounds(self, columns: Sequence[str], zero_beside: Mapping[str, str]) -> Rounds[Findings]:
        """Return the effects on those of the `columns` that the case has. Results that are not linear are sampled."""
        findings = Findings()
        yield from self.solve(self._first_shifts)
        origin, curved, lacking = np.zeros(len(self._sizes)), [], []
        for column in (column for column in columns if not math.isnan(self._value(origin, column))):
            changes, departure = self._changes(column)
            if any(map(math.isnan, changes.values())):
                lacking.append(column)
                continue
            findings.effects[column] = effect = Effect.from_changes(self._value(origin, column), changes)
            size = np.nanmax(np.abs([effect.value, self._value(origin, zero_beside.get(column, column))]))
            noise = size * (1e-9 if self._batch.closed_form else _NOISE * self._batch.study.solver.tolerance)
            if not departure <= max(_STRAIGHT * effect.size, noise):
                curved.append(column)
        if lacking:
            findings.remarks.append(f"no input uncertainty for {', '.join(lacking)}: the changed cases have no value")
        if self._rows[tuple(origin)] and (failed := sum(not row for row in self._rows.values())):
            findings.warnings.append(
                f"{failed} of the cases with changed inputs failed, so the input uncertainty is rough"
            )
        if curved := [column for column in curved if not self._take_ends(column, findings)]:
            yield from self._sample(curved, findings)
        return findings

    def _changes(self, column: str) -> tuple[dict[str, float], float]:
        """Return each input's change of a column, and the most by which the column departs from a straight line.

        Where a changed case has no value the departure is unknown, and counts as zero.
        """
        stated = self._value(np.zeros(len(self._sizes)), column)
        changes, departures = {}, [0.0]
        for name, axis, steps in zip(self._sizes, self._axes, self._steps, strict=True):
            slopes = [(self._value(step * axis, column) - stated) / step for step in steps]
            known = [slope for slope in slopes if not math.isnan(slope)]
            changes[name] = (sum(known) / len(known) if steps[1] == -1 else known[0]) if known else math.nan
            departures.append(abs((slopes[0] - slopes[1]) / (steps[0] - steps[1])))
        if len(changes) > 1:
            expected = stated + float(self._joint_shift @ list(changes.values()))
            departures.append(abs(self._value(self._joint_shift, column) - expected))
        return changes, float(np.nanmax(departures))

    def _take_ends(self, column: str, findings: Findings) -> bool:
        """Take the values at both ends of a single input's interval, if the column only rises or falls between them."""
        if self._steps != [(1.0, -1.0)]:
            return False
        effect = findings.effects[column]
        low, high = sorted(self._value(np.array([step]), column) for step in (1.0, -1.0))
        if low <= effect.value <= high:
            findings.effects[column] = replace(effect, low=low, high=high, method=ENDS)
        return low <= effect.value <= high

    def _sample(self, columns: list[str], findings: Findings) -> Rounds[None]:
        """Solve ever more samples until an interpolation predicts new ones, and take the columns' effects from that."""
        from foamflow.analysis.design import sampling  # SciPy's statistics are slow to import

        study, count = self._batch.study, len(self._sizes)
        most = _MOST_CLOSED_FORM_SAMPLES if self._batch.closed_form else _MOST_SAMPLES
        first = list(self._rows)
        errors: dict[str, float] = {}
        for samples in sampling.growing_samples(count, max(study.budget or most, 16), study.seed):
            yield from self.solve(list(samples))
            shifts = np.vstack([first, samples])
            values = {column: np.array([self._value(shift, column) for shift in shifts]) for column in columns}
            errors = {
                column: sampling.prediction_error(shifts, values[column], len(samples) // 4) for column in columns
            }
            if max(errors.values()) < sampling.GOOD_FIT:
                break
        for column in columns:
            if math.isfinite(errors[column]):
                low, high, shares, totals = sampling.spread_and_indices(shifts, values[column], study.seed)
                named = (dict(zip(self._sizes, each.tolist(), strict=True)) for each in (shares, totals))
                findings.effects[column] = Effect(findings.effects[column].value, low, high, SAMPLED, *named)
        findings.remarks.append(
            f"not linear in the uncertain inputs, so sampled {len(samples)} times: {', '.join(columns)}"
        )
        if rough := [column for column in columns if not errors[column] < sampling.FAIR_FIT]:
            advice = "a larger 'budget' takes more samples"
            findings.warnings.append(f"the input uncertainty of {', '.join(rough)} is rough: {advice}")
        if failed := sum(not self._rows[tuple(shift)] for shift in samples):
            lost = f"{failed} of {len(samples)} samples of the uncertain inputs are impossible or failed"
            findings.warnings.append(f"{lost}, and their results are extrapolated")
