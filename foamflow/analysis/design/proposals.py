"""The choice of the next trials of an optimisation, by their expected improvement on a Kriging model.

All is in plain arrays. A trial is a place in the unit cube. Objectives are minimised, and a limit is met where its
margin is at most zero. With two objectives, the improvement is that of the area which the Pareto front dominates.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.stats import norm, qmc

from postproc.fluid import Array

_SPREAD_OUT, _NEARBY = 1024, 256  # candidates over the whole cube, and at each of the distances from good trials
_DISTANCES = (0.15, 0.04, 0.01)
_CLOSEST = 1e-3  # two trials this close are the same design
_DRAWS = 64  # of the model's error, over which the improvement is averaged
# The range of the inverse correlation length. Above it, a few trials are fitted as spikes, which the next ones crowd.
_THETA = [0.01, 1.5]
_NEGLIGIBLE = 1e-4  # an expected improvement, over the spread of the objective's values


@dataclass(frozen=True)
class Evidence:
    """What the trials so far have shown.

    Attributes:
        solved: The places of the trials that have values, one in each row.
        objectives: Their objectives, in one or two columns.
        margins: Their margins, with a column for each limit.
        failed: The places of the trials that have none.
    """

    solved: Array
    objectives: Array
    margins: Array
    failed: Array


def pareto_front(objectives: Array) -> list[int]:
    """Return the rows that no other beats, by rising first objective. With one objective that is the first best.

    Example:
        >>> pareto_front(np.array([[1.0, 5.0], [2.0, 6.0], [3.0, 2.0]]))
        [0, 2]
    """
    front: list[int] = []
    for row in np.lexsort(objectives.T[::-1]).tolist():
        if not front or objectives[row, -1] < objectives[front[-1], -1]:
            front.append(row)
    return front


def propose(
    evidence: Evidence, snap: Callable[[Array], Array], encode: Callable[[Array], Array], seed: list[int]
) -> Iterator[tuple[Array, bool]]:
    """Yield places to try side by side, the best first, each with whether it promises an improvement.

    Each place counts as solved at its predicted values, so that the next lies elsewhere. Once no improvement is in
    sight, the places fill the widest gaps. They end when no untried place is left.

    Args:
        evidence: The trials so far.
        snap: Moves places to the nearest that whole numbers and listed choices allow.
        encode: Turns places into coordinates between which distances make sense.
        seed: Decides all that is random.
    """
    random = np.random.default_rng(seed)
    model = _Model(evidence, encode, random) if len(evidence.solved) > 2 else None
    taken = encode(np.vstack([evidence.solved, evidence.failed]))
    spread_out = snap(qmc.Sobol(evidence.solved.shape[1], rng=random).random(_SPREAD_OUT))

    def untried(places: Array) -> Array:
        return np.asarray(places[cdist(encode(places), taken).min(axis=1) > _CLOSEST])

    def around(centres: Array, distances: tuple[float, ...]) -> Array:
        starts = centres[random.integers(len(centres), size=(len(distances), _NEARBY))]
        steps = random.normal(size=starts.shape) * np.array(distances)[:, None, None]
        return snap((starts + steps).reshape(-1, centres.shape[1]).clip(0, 1))

    while len(places := untried(np.vstack([spread_out, around(model.leaders, _DISTANCES)]) if model else spread_out)):
        gains = model.gains(places) if model else np.zeros(len(places))
        if model and gains.max() > 0:  # look more closely near the best candidates
            best = places[np.argsort(-gains, kind="stable")[:4]]
            places = untried(np.vstack([best, around(best, _DISTANCES[1:])]))
            gains = model.gains(places)
        if not (is_promising := bool(gains.max() > _NEGLIGIBLE)):
            places = untried(np.vstack([places, spread_out]))
            gains = cdist(encode(places), taken).min(axis=1) * (0.02 + _chance_to_solve(evidence, encode, places))
        place = places[gains.argmax()]
        yield place, is_promising
        taken = np.vstack([taken, encode(place[None])])
        if model:
            model.believe(place)


def _chance_to_solve(evidence: Evidence, encode: Callable[[Array], Array], places: Array) -> Array:
    """Return for each place the share of the trials nearby that have values, weighted steeply by their nearness."""
    if not len(evidence.failed) or not len(evidence.solved):
        return np.ones(len(places))
    solved, failed = (cdist(encode(places), encode(each)).min(axis=1) for each in (evidence.solved, evidence.failed))
    return np.asarray(failed**4 / (solved**4 + failed**4 + 1e-30))


class _Model:
    """A Kriging model of each objective and margin, in units of the spread of its values."""

    def __init__(self, evidence: Evidence, encode: Callable[[Array], Array], random: np.random.Generator) -> None:
        self._evidence, self._encode = evidence, encode
        self._count = evidence.objectives.shape[1]
        values = np.hstack([evidence.objectives, evidence.margins])
        self._values = values / np.where(values.std(axis=0) > 0, values.std(axis=0), 1.0)
        self._known = encode(evidence.solved)
        self._believed = self._known[:0]
        self._krigings = [_kriging(self._known, column, int(random.integers(2**31))) for column in self._values.T]
        self._errors = norm.ppf(qmc.Sobol(values.shape[1], rng=random).random(_DRAWS))

    @property
    def _meets_limits(self) -> NDArray[np.bool_]:
        return np.asarray((self._values[:, self._count :] <= 0).all(axis=1))

    @property
    def leaders(self) -> Array:
        """The places of the best trials or, while none meets the limits, of that which misses them least."""
        solved = self._evidence.solved
        if not len(rows := np.flatnonzero(self._meets_limits[: len(solved)])):
            return solved[[self._values[: len(solved), self._count :].clip(0).sum(axis=1).argmin()]]
        return solved[rows[pareto_front(self._values[rows, : self._count])]]

    def _predict(self, places: Array) -> tuple[Array, Array]:
        """Return the mean and the standard deviation of each value. A place that is believed is as good as known."""
        coordinates = self._encode(places)
        mean, deviation = np.array([kriging(coordinates) for kriging in self._krigings]).transpose(1, 2, 0)
        if len(self._believed):
            nearest = (cdist(coordinates, each).min(axis=1) for each in (self._believed, self._known))
            deviation *= np.minimum(next(nearest) / (next(nearest) + 1e-30), 1.0)[:, None] ** 2
        return mean, deviation

    def believe(self, place: Array) -> None:
        """Count a place as solved at its predicted values."""
        self._values = np.vstack([self._values, self._predict(place[None])[0]])
        self._believed = np.vstack([self._believed, self._encode(place[None])])

    def gains(self, places: Array) -> Array:
        """Return the improvement that each place is expected to bring. First of all, that is to meet the limits."""
        mean, deviation = self._predict(places)
        draws = mean + deviation * self._errors[:, None]
        excess = draws[..., self._count :].clip(0).sum(axis=2)
        if self._meets_limits.any():
            objectives = self._values[self._meets_limits, : self._count]
            gained = _improvement(objectives[pareto_front(objectives)], draws[..., : self._count]) * (excess == 0)
        else:
            gained = (self._values[:, self._count :].clip(0).sum(axis=1).min() - excess).clip(0)
        return np.asarray(gained.mean(axis=0) * _chance_to_solve(self._evidence, self._encode, places))


def _improvement(front: Array, objectives: Array) -> Array:
    """Return by how much each of the `objectives`, along the last axis, would better the `front`."""
    if front.shape[1] == 1:
        return np.asarray((front[0, 0] - objectives[..., 0]).clip(0))
    # The area that is not yet dominated consists of a strip for each step of the front, up to a corner beyond it.
    corner = front.max(axis=0) + 0.2 * np.ptp(front, axis=0) + 0.1
    lefts, rights = np.append(-np.inf, front[:, 0]), np.append(front[:, 0], corner[0])
    area = np.zeros(objectives.shape[:-1])
    for left, right, top in zip(lefts, rights, np.append(corner[1], front[:, 1]), strict=True):
        area += (right - np.maximum(left, objectives[..., 0])).clip(0) * (top - objectives[..., 1]).clip(0)
    return area


def _kriging(coordinates: Array, values: Array, seed: int) -> Callable[[Array], tuple[Array, Array]]:
    """Return a function that gives the mean and the standard deviation of a Gaussian process through the values."""
    from egobox import CorrelationSpec, Gpx, RegressionSpec

    varied = np.ptp(coordinates, axis=0) > 0
    if not np.ptp(values):
        return lambda places: (np.full(len(places), values[0]), np.zeros(len(places)))
    builder = Gpx.builder(
        regr_spec=RegressionSpec.CONSTANT,
        corr_spec=CorrelationSpec.MATERN52,
        theta_bounds=[_THETA] * int(varied.sum()),
        theta_n_start=3,
        seed=seed,
    )
    process = builder.fit(np.ascontiguousarray(coordinates[:, varied]), np.ascontiguousarray(values))

    def predict(places: Array) -> tuple[Array, Array]:
        inputs = np.ascontiguousarray(places[:, varied])
        return process.predict(inputs).ravel(), np.sqrt(process.predict_var(inputs).ravel().clip(0))

    return predict
