"""The spread and the Sobol indices of a result, from an interpolation through solved samples of its inputs.

Inputs are given as shifts, in units of their uncertainties at 95 %. A value is NaN where a sample has none.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.stats import norm, qmc, sobol_indices

from postproc.fluid import Array

GOOD_FIT, FAIR_FIT = 0.02, 0.1  # errors of the interpolation, over the standard deviation of the result
_SHIFTS = norm(scale=1 / norm.ppf(0.975))
_RAREST = 1e-3  # samples keep this much probability clear of either tail
_EVALUATIONS = 2**13  # of the interpolation, for each matrix of Saltelli's scheme


def growing_samples(inputs: int, most: int, seed: int) -> Iterator[Array]:
    """Yield the start of a Sobol sequence of shifts, each time twice as long, with at most `most` samples."""
    longest = math.floor(math.log2(most))
    shares = qmc.Sobol(inputs, rng=seed).random_base2(longest)
    shifts = _SHIFTS.ppf(shares.clip(_RAREST, 1 - _RAREST)).round(4)
    for power in range(min(math.ceil(math.log2(8 * max(inputs, 2))), longest), longest + 1):
        yield shifts[: 2**power]


def _interpolation(shifts: Array, values: Array) -> Callable[[Array], Array] | None:
    """Return a spline through the values, or None if they are too few. Positive ones are fitted as logarithms."""
    shifts, rows = np.unique(shifts[np.isfinite(values)], axis=0, return_index=True)
    values, inputs = values[np.isfinite(values)][rows], shifts.shape[1]
    if len(values) < 2 * inputs + 2:
        return None
    is_positive = bool(values.min() > 0.02 * values.mean() > 0)
    kernel = "quintic" if len(values) > (inputs + 1) * (inputs + 2) else "cubic"
    spline = RBFInterpolator(shifts, np.log(values) if is_positive else values, kernel=kernel, smoothing=1e-8)
    # Beyond the samples a spline may run off, so it is held at their edge.
    edges = shifts.min(axis=0).clip(max=_SHIFTS.ppf(0.005)), shifts.max(axis=0).clip(min=_SHIFTS.ppf(0.995))
    return lambda places: np.exp(spline(places.clip(*edges))) if is_positive else spline(places.clip(*edges))


def prediction_error(shifts: Array, values: Array, held_out: int) -> float:
    """Return the error with which the other samples predict the last `held_out`, over the standard deviation of all."""
    spline = _interpolation(shifts[:-held_out], values[:-held_out])
    if not spline or not np.isfinite(values[-held_out:]).any():
        return math.inf
    error = math.sqrt(np.nanmean((spline(shifts[-held_out:]) - values[-held_out:]) ** 2))
    return error / (float(np.nanstd(values)) or 1.0)


def spread_and_indices(shifts: Array, values: Array, seed: int) -> tuple[float, float, Array, Array]:
    """Return the ends of the result's 95 % interval, and each input's first-order and total Sobol index."""
    spline, inputs = _interpolation(shifts, values), shifts.shape[1]
    assert spline
    low, high = np.quantile(spline(_SHIFTS.ppf(qmc.Sobol(inputs, rng=seed).random(_EVALUATIONS))), [0.025, 0.975])
    if inputs == 1:
        return float(low), float(high), np.ones(1), np.ones(1)
    found = sobol_indices(func=lambda places: spline(places.T), n=_EVALUATIONS, dists=[_SHIFTS] * inputs, rng=seed)
    return float(low), float(high), found.first_order.clip(0, 1), found.total_order.clip(0, 1)
