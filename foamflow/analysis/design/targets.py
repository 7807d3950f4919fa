"""The search for the values at which columns meet their targets."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares, lsq_linear

from foamflow.analysis.design.rounds import Rounds
from foamflow.analysis.design.search import Search, Trial
from foamflow.core.model import ClosedForm, Row
from postproc import units
from postproc.fluid import Array

_ESTIMATED = "estimated_"
_LINEAR_BELOW = 0.01  # the share of a target below which its column counts linearly, and not by its logarithm
_NARROWEST = 2e-5  # of the range: a column that still misses its target on both sides of so narrow a gap jumps there
_NEAR_FAILURE = 1 / 100  # of the range: how closely a failed trial is approached
_SCAN = np.linspace(0, 1, 7)
_FINE = np.linspace(0, 1, 4001)
_WORTHWHILE = 0.002  # the least gain, as a share of the miss, for which a turning point is approached
_STEP = 0.05  # of the range, for a derivative


class Misses:
    """How far rows are from a search's targets.

    A miss is about the logarithm of value over target, in which most columns are nearly straight lines. A temperature
    counts from the inlet's, and an absolute pressure from the outlet's.

    Attributes:
        tolerance: The miss below which a target is met: five times the solver's own tolerance.
    """

    def __init__(self, search: Search) -> None:
        self._search, study = search, search.space.study
        self.tolerance = 2e-5 if issubclass(study.chosen_model, ClosedForm) else max(5 * study.solver.tolerance, 2e-5)
        inputs = search.space.model_at(search.start).inputs()
        starts = {
            units.TEMPERATURE: inputs.get("inlet_temperature_K"),
            units.PRESSURE: inputs.get("outlet_pressure_Pa"),
        }
        self._origins = np.array([starts.get(goal.kind) or 0.0 for goal, _ in search.question.targets])
        self._wanted = np.array([value for _, value in search.question.targets]) - self._origins
        self._sizes = np.abs(self._wanted)

    def _of_values(self, values: Array) -> Array:
        """Return the misses of the goals' values. A target of zero is measured by the first value that is not."""
        values = values - self._origins
        self._sizes = np.where(self._sizes > 0, self._sizes, np.abs(values))
        sizes = np.where(self._sizes > 0, self._sizes, 1.0)
        turn = _LINEAR_BELOW * sizes
        by_logarithm: Array = np.arcsinh(values / turn) - np.arcsinh(self._wanted / turn)
        return np.asarray(np.where(self._wanted == 0, values / sizes, by_logarithm))

    def of(self, trial: Trial) -> Array:
        """Return the miss of each target by a solved trial."""
        return self._of_values(np.array([trial.values[goal.column] for goal, _ in self._search.question.targets]))

    def size(self, trial: Trial) -> float:
        """Return the root of the sum of a solved trial's squared misses."""
        return float(np.linalg.norm(self.of(trial)))

    def estimated(self, preview: Row) -> Array | None:
        """Return the misses by the model's own estimates in a case's preview, or None if it has none."""
        values = [goal.value_in(preview, _ESTIMATED) for goal, _ in self._search.question.targets]
        return None if None in values else self._of_values(np.array(values))

    @property
    def nearest(self) -> Trial | None:
        """The solved trial that misses least."""
        return min(self._search.solved, key=self.size, default=None)

    @property
    def are_met(self) -> bool:
        """Whether a trial meets all targets."""
        return bool((nearest := self.nearest) and self.size(nearest) <= self.tolerance)

    def crossings(self) -> list[tuple[Trial, Trial]]:
        """Return the neighbours along a single parameter between which the target is passed, the nearest pair first."""
        ordered = sorted(self._search.solved, key=lambda trial: trial.place[0])
        pairs = [pair for pair in pairwise(ordered) if self.of(pair[0])[0] * self.of(pair[1])[0] < 0]
        return sorted(pairs, key=lambda pair: min(map(self.size, pair)))


class OneTarget:
    """The search along one parameter: the secant method on the error of the model's estimate, within a bracket.

    Attributes:
        estimated_roots: The coordinates at which the estimate meets the target.
    """

    def __init__(self, search: Search, misses: Misses) -> None:
        self._search, self._misses = search, misses
        previews = {share: search.space.preview_at(np.array([share])) for share in np.linspace(0, 1, 17).tolist()}
        self._regimes = dict.fromkeys(row["regime"] for row in previews.values() if "regime" in row)
        estimates = {share: misses.estimated(row) for share, row in previews.items()}
        known = {share: miss[0] for share, miss in estimates.items() if miss is not None}
        self._estimate: Callable[[Array], Array] = np.zeros_like
        self._has_estimate = len(set(known.values())) > 2
        self._is_monotonic = self._has_estimate and len(set(np.sign(np.diff(list(known.values()))))) == 1
        self._usable = _FINE
        self.estimated_roots: list[float] = []
        if self._has_estimate:
            self._estimate = PchipInterpolator(list(known), list(known.values()))
            self._usable = _FINE[(min(known) <= _FINE) & (max(known) >= _FINE)]
            self.estimated_roots = _roots(self._usable, self._estimate(self._usable))

    def first_places(self) -> list[float]:
        """Return the coordinates of the first round: where the estimate is nearest to the target, or else two."""
        if not self._has_estimate:
            return [1 / 3, 2 / 3]
        return self.estimated_roots[:1] or [float(self._usable[np.abs(self._estimate(self._usable)).argmin()])]

    def untried_regimes(self) -> list[str]:
        """Return the flow regimes within the range of which neither a trial nor the estimate tells anything."""
        tried = {trial.row.get("regime") for trial in self._search.trials}
        return [] if self._has_estimate else [regime for regime in self._regimes if regime not in tried]

    def rounds(self) -> Rounds[None]:
        """Try values until the target is met, the budget is spent, or no value is left that could meet it."""
        search, misses = self._search, self._misses
        shares, has_scanned = self.first_places(), False
        while shares:
            yield from search.solve(np.array([share]) for share in shares)
            if misses.are_met or not search.left:
                return
            shares = self._next_share()
            # Before the target is called out of reach, look for a turn that the trials so far could not show.
            is_certain = self._is_monotonic and search.solved
            if not (shares or has_scanned or is_certain or misses.crossings()):
                shares, has_scanned = _SCAN.tolist(), True

    def _next_share(self) -> list[float]:
        """Return the coordinate to try next, or nothing if no step is left to take."""
        search, misses = self._search, self._misses
        if not search.solved:
            return []
        best = sorted(search.solved, key=misses.size)[:2]
        if crossings := misses.crossings():
            low, high = (float(trial.place[0]) for trial in crossings[0])
            if high - low < _NARROWEST:
                return []
            inside = (root for pair in (best, crossings[0]) for root in self._predict(*pair)[0] if low < root < high)
            share = (low + high) / 2 if self._has_stalled else next(inside, (low + high) / 2)
        elif len(three := self._with_solved_neighbours(best[0])) == 3:
            if (turn := self._turning_point(three)) is None:
                return []
            share = turn
        elif len(best) == 1 and not self._has_estimate:
            share = float(best[0].place[0] + (_STEP if best[0].place[0] < 0.5 else -_STEP))
        else:
            roots, nearest = self._predict(*best)
            share = min(roots, key=lambda root: abs(root - best[0].place[0]), default=nearest)
            if roots and self._has_stalled:  # the column turns back before it gets there
                return []
        return [each for each in self._clear_of_failures(share) if not search.has_tried(np.array([each]))][:1]

    def _with_solved_neighbours(self, trial: Trial) -> list[Trial]:
        """Return a solved trial between those of its two neighbours along the parameter that have values."""
        ordered = sorted(self._search.trials, key=lambda each: each.place[0])
        at = ordered.index(trial)
        return [each for each in ordered[max(at - 1, 0) : at + 2] if each.values]

    def _turning_point(self, three: list[Trial]) -> float | None:
        """Return where a parabola through three misses turns, or None if the middle one is nearly as good."""
        sizes = [self._misses.size(trial) for trial in three]
        parabola = Polynomial.fit([trial.place[0] for trial in three], sizes, 2)
        turns = parabola.deriv().roots().real.tolist()
        return next((turn for turn in turns if 0 < turn < 1 and parabola(turn) < (1 - _WORTHWHILE) * sizes[1]), None)

    @property
    def _has_stalled(self) -> bool:
        """Whether the last two solved trials have failed to halve the miss."""
        sizes = [self._misses.size(trial) for trial in self._search.solved]
        return len(sizes) > 3 and min(sizes[-2:]) > min(sizes[:-2]) / 2

    def _predict(self, *trials: Trial) -> tuple[list[float], float]:
        """Return where the estimate meets the target, and where it is nearest, once it is corrected by these trials."""
        shares = np.array([trial.place[0] for trial in trials])
        errors = np.array([self._misses.of(trial)[0] for trial in trials]) - self._estimate(shares)
        slope = (errors[1] - errors[0]) / (shares[1] - shares[0]) if len(trials) > 1 else 0.0
        predicted = self._estimate(_FINE) + errors[0] + slope * (_FINE - shares[0])
        return _roots(_FINE, predicted), float(_FINE[np.abs(predicted).argmin()])

    def _clear_of_failures(self, share: float) -> list[float]:
        """Return the coordinate or, if it lies next to a failed trial, the middles of the gaps up to that failure."""
        ordered = sorted(self._search.trials, key=lambda trial: trial.place[0])
        before = [trial for trial in ordered if trial.place[0] <= share][-1:]
        beside = before + [trial for trial in ordered if trial.place[0] >= share][:1]
        failed = [float(trial.place[0]) for trial in beside if not trial.values]
        is_at_hand = any(trial.values and abs(trial.place[0] - share) < _NEAR_FAILURE for trial in beside)
        if not failed or is_at_hand:
            return [share]
        gaps = [(a.place[0], b.place[0]) for a, b in pairwise(ordered) if bool(a.values) != bool(b.values)]
        middles = [float(low + high) / 2 for low, high in gaps if high - low > _NEAR_FAILURE]
        return sorted(middles, key=lambda middle: abs(middle - share))


def _roots(shares: Array, values: Array) -> list[float]:
    """Return the coordinates at which a line through these values passes zero."""
    at = np.flatnonzero((values[:-1] < 0) != (values[1:] < 0))
    return [float(root) for root in shares[at] - values[at] * np.diff(shares)[at] / np.diff(values)[at]]


def estimated_answer(search: Search, misses: Misses) -> tuple[Array, Array | None]:
    """Return the place where the estimate is nearest to several targets, with its derivatives there, if it has any."""
    if (at_start := misses.estimated(search.space.preview_at(search.start))) is None:
        return search.start, None

    def estimated(shifted: Array) -> Array:
        found = misses.estimated(search.space.preview_at(shifted - 1))
        return 10 + np.abs(at_start) if found is None else found

    # The coordinates are shifted from zero, since the steps for the derivatives are relative.
    fit = least_squares(estimated, search.start + 1, bounds=(1, 2), diff_step=2e-3, xtol=1e-4, max_nfev=15)
    return (fit.x - 1).round(6), fit.jac


def several_targets(search: Search, misses: Misses) -> Rounds[None]:
    """Search for several parameters by Broyden's method, within the ranges and a radius that shrinks with each miss."""
    place, slopes = estimated_answer(search, misses)
    yield from search.solve([place])
    scattered = np.random.default_rng(search.space.study.seed).random((10 * search.left, len(place)))
    for places in np.array_split(scattered, max(len(scattered) // 4, 1)):
        if not search.solved and search.left:
            slopes = None
            yield from search.solve(places)

    radius, are_fresh = 1.0, False
    while (best := misses.nearest) and not misses.are_met and search.left:
        if slopes is None:
            slopes, are_fresh = (yield from _slopes_at(search, misses, best, min(_STEP, radius))), True
            if slopes is None:
                return
            continue
        miss = misses.of(best)
        limits = np.maximum(-best.place, -radius), np.minimum(1 - best.place, radius)
        step = lsq_linear(slopes, -miss, bounds=limits, method="bvls").x
        place = (best.place + step).clip(0, 1)
        if np.linalg.norm(miss + slopes @ step) > 0.99 * np.linalg.norm(miss) or search.has_tried(place):
            if are_fresh:
                return
            slopes = None
            continue
        (trial,) = yield from search.solve([place])
        if trial.values:
            slopes = slopes + np.outer(misses.of(trial) - miss - slopes @ step, step) / (step @ step)
        if trial is misses.nearest:
            radius, are_fresh = max(radius, 2 * np.abs(step).max()), False
        else:
            radius = np.abs(step).max() / 2


def _slopes_at(search: Search, misses: Misses, base: Trial, step: float) -> Rounds[Array | None]:
    """Return the derivatives of the misses at a trial, from a step along each parameter, or None if one fails."""
    steps = np.where(base.place < 0.5, step, -step)
    trials = yield from search.solve(base.place + np.diag(steps))
    for index in [index for index, trial in enumerate(trials) if not trial.values]:
        steps[index] *= -1
        if 0 <= base.place[index] + steps[index] <= 1:
            trials[index : index + 1] = yield from search.solve([base.place + np.diag(steps)[index]])
    if len(trials) < len(steps) or not all(trial.values for trial in trials):
        return None
    return np.asarray(np.column_stack([misses.of(trial) - misses.of(base) for trial in trials]) / steps)
