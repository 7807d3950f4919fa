"""The Wilson plot: the inner heat transfer coefficient, without knowing the resistance of wall and bath.

    1/K = R + 1/h,   with h = C·(k/D)·Re^n·Pr^0.33, or h = C·Q^n

N. Parlak, PhD thesis, Sakarya University, 2010, appendix B. R must be the same for every reading.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from postproc.fluid import Array
from postproc.laboratory.rig import FLOW_RATES, THERMOCOUPLES, UNRESOLVED, Reduced, ReducedSeries
from postproc.laboratory.uncertain import UncertainArray

PRANDTL_EXPONENT = 0.33
_EXPONENT_BOUNDS = (0.05, 2.0)
_VARYING = (*THERMOCOUPLES, *FLOW_RATES)  # the instruments whose errors weight the readings


class WilsonError(ValueError):
    """The readings do not fix a line."""


@dataclass(frozen=True)
class Estimate:
    """A value that a Wilson plot gives.

    Attributes:
        value: The value, in SI.
        uncertainty: Its absolute uncertainty, at 95 %.
    """

    value: float
    uncertainty: float


@dataclass(frozen=True)
class Wilson:
    """The line of a Wilson plot. The arrays, `coefficients` and `nusselt` have an entry for each reading in `used`.

    Attributes:
        by_flow: Whether h is a power of the volume flow Q, rather than of Re and Pr.
        constant: The constant C.
        exponent: The exponent n. If it was given, its uncertainty is zero.
        resistance: The resistance R of wall and bath, for a square metre of inner surface [m² K/W].
        coefficients: The inner coefficient h on the line [W/(m² K)].
        nusselt: The Nusselt number on the line.
        used: The indices of the readings that are on the plot.
        abscissa: C/h, against which the readings are plotted.
        ordinate: 1/K, the inverse of the measured overall coefficient [m² K/W].
        ordinate_uncertainty: The absolute uncertainty of 1/K [m² K/W].
        warnings: Reasons to doubt the line.
    """

    by_flow: bool
    constant: Estimate
    exponent: Estimate
    resistance: Estimate
    coefficients: list[Estimate]
    nusselt: list[Estimate]
    used: list[int]
    abscissa: Array
    ordinate: Array
    ordinate_uncertainty: Array
    warnings: list[str]

    @property
    def formula(self) -> str:
        """The law that is assumed for h, as text."""
        return "h = C·Q^n, in SI" if self.by_flow else f"Nu = C·Re^n·Pr^{PRANDTL_EXPONENT}"

    def thinned(self, most: int) -> "Wilson":
        """Return the same line with at most this many of its readings, evenly picked, for drawing."""
        kept = slice(None, None, math.ceil(len(self.used) / most))
        names = ("coefficients", "nusselt", "used", "abscissa", "ordinate", "ordinate_uncertainty")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})


def wilson_plot(
    readings: Sequence[Reduced] | ReducedSeries, exponent: float | None = None, *, by_flow: bool = False
) -> Wilson:
    """Fit the line 1/K = R + 1/h through readings in a bath, each weighted by its uncertainty.

    Args:
        readings: The reduced readings. Those without an LMTD, or that the thermocouples do not resolve, are left out.
        exponent: The exponent n, or None to fit it too.
        by_flow: Whether h is a power of the volume flow, rather than of Re and Pr.

    Raises:
        WilsonError: The flow rates are too few, the walls differ, or the readings do not tell h from R.
    """
    series = readings if isinstance(readings, ReducedSeries) else ReducedSeries.of(readings)
    used = np.flatnonzero(series.values["lmtd_K"].is_present & ~series.notes.get(UNRESOLVED, np.False_))
    count = 2 if exponent else 3  # of the parameters to fit: the intercept, the slope and perhaps the exponent
    rates = (series.volume_flow if by_flow else series.values["reynolds"])[used]
    if len({f"{rate:.2e}" for rate in rates.value}) <= count:
        problem = f"it needs resolved readings in a bath at {count + 1} or more flow rates; {len(used)} are usable"
        raise WilsonError(problem)
    for key in ("diameter", "outer_diameter", "wall_conductivity"):
        if len(np.unique(series.readings[key].value[used])) > 1:
            raise WilsonError(f"it needs one wall for all readings, but their {key} differs")
    nusselt_per_film = series.readings["diameter"][used] / series.conductivity[used]
    if by_flow:
        scales = UncertainArray(np.ones(len(used)))
    else:
        scales = nusselt_per_film / series.values["prandtl"][used] ** PRANDTL_EXPONENT
    inverse = 1 / series.values["overall_coefficient_W_m2K"][used]
    y, scale, rate = inverse.value, scales.value, rates.value
    noise = UncertainArray(y, {name: part for name, part in inverse.parts.items() if name in _VARYING}).uncertainty
    weights = 1 / noise if noise.all() else 1 / y

    power = exponent or _best_exponent(y, scale, rate, weights)
    x = scale * rate**-power
    (intercept, slope), _ = _fit_line(x, y, weights)
    if slope <= 0:
        raise WilsonError("K does not rise with the flow rate")

    # Each parameter moves with the residuals, to first order, and so carries the uncertainty of every instrument.
    jacobian = np.column_stack([np.ones_like(x), x, -slope * x * np.log(rate)])[:, :count] * weights[:, None]
    sizes = np.linalg.norm(jacobian, axis=0)
    response = np.linalg.pinv(jacobian / sizes) / sizes[:, None]
    residuals = (inverse - intercept - slope * scales * rates**-power) * weights
    scatter = _scatter(residuals.value, count)

    def parameter(value: float, gradient: list[float]) -> Estimate:
        exact = UncertainArray(np.array([value]))
        return _add_uncertainties(exact, np.array([gradient[:count]]), response, residuals, scatter)[0]

    def on_line(values: UncertainArray) -> list[Estimate]:
        gradients = np.column_stack([np.zeros_like(x), -values.value / slope, values.value * np.log(rate)])
        return _add_uncertainties(values, gradients[:, :count], response, residuals, scatter)

    films = rates**power / (slope * scales)
    coefficients = on_line(films)
    # A slope that is this uncertain may be zero, and h then has no upper limit.
    if min(each.uncertainty / each.value for each in coefficients) > 1:
        advice = "span more flow rates" if exponent else "fix the exponent, or span more flow rates"
        raise WilsonError(f"the readings do not tell h from the wall's resistance; {advice}")
    resistance = parameter(intercept, [1.0, 0.0, 0.0])
    warnings = []
    if resistance.value < 0:
        warnings.append("the intercept is negative, which no wall can be: h is not this power of the flow rate")
    if max(each.uncertainty / each.value for each in coefficients) > 0.3:
        warnings.append("h is uncertain by over 30 %: its first-order uncertainty is only a guide")
    if noise.all() and scatter > 2:
        warnings.append("the points scatter about the line by more than twice their uncertainty")
    return Wilson(
        by_flow,
        parameter(1 / slope, [0.0, -1 / slope**2, 0.0]),
        parameter(power, [0.0, 0.0, 1.0]),
        resistance,
        coefficients,
        on_line(films * nusselt_per_film),
        used.tolist(),
        x,
        y,
        inverse.uncertainty,
        warnings,
    )


def _add_uncertainties(
    values: UncertainArray, gradients: Array, response: Array, residuals: UncertainArray, scatter: float
) -> list[Estimate]:
    """Give each value the larger of what the instruments allow and what the scatter about the line shows.

    A value moves with the line's parameters by its row of `gradients`, and they with the weighted `residuals` by
    `response`. If the values have parts of their own, there is one value for each reading.
    """
    variance = np.zeros(len(gradients))
    for instrument in {**residuals.parts, **values.parts}:
        shifts = response * residuals.parts.get(instrument, 0.0)  # of each parameter, by each reading's error
        alike = gradients @ shifts.sum(axis=1)
        at_random = _sum_of_squares(gradients, shifts)
        if (own := values.parts.get(instrument)) is not None:
            # A reading's error moves its value directly, as well as through the line.
            alike += own
            at_random += own**2 + 2 * own * np.sum(gradients * shifts.T, axis=1)
        # An instrument may err at random, or alike in all readings, where averaging does not help. Take the worse.
        variance += np.maximum(at_random, alike**2)
    uncertainty = np.sqrt(np.maximum(variance, scatter**2 * _sum_of_squares(gradients, response)))
    return list(map(Estimate, values.value.tolist(), uncertainty.tolist()))


def _sum_of_squares(left: Array, right: Array) -> Array:
    """Return the sum of squares of each row of `left @ right`, without forming that matrix of readings by readings."""
    squares: Array = np.sum((left @ np.linalg.qr(right.T).R.T) ** 2, axis=1)
    return squares


def _fit_line(x: Array, y: Array, weights: Array) -> tuple[tuple[float, float], float]:
    """Return the intercept and slope of the weighted least-squares line, and its weighted sum of squares."""
    slope, intercept = np.polyfit(x / x.max(), y, 1, w=weights)
    squares = float(np.sum((weights * (y - intercept - slope * x / x.max())) ** 2))
    return (float(intercept), float(slope / x.max())), squares


def _best_exponent(y: Array, scale: Array, rate: Array, weights: Array) -> float:
    """Return the exponent n with which y against scale·rate^−n is most nearly a line.

    Raises:
        WilsonError: The best exponent lies at a bound of the search.
    """
    from scipy.optimize import minimize_scalar

    def squares(power: float) -> float:
        return _fit_line(scale * rate**-power, y, weights)[1]

    power = float(minimize_scalar(squares, bounds=_EXPONENT_BOUNDS, options={"xatol": 1e-8}).x)
    if min(abs(power - bound) for bound in _EXPONENT_BOUNDS) < 1e-3:
        raise WilsonError(f"no exponent from {_EXPONENT_BOUNDS[0]} to {_EXPONENT_BOUNDS[1]:g} fits best; give one")
    return power


def _scatter(misfit: Array, parameters: int) -> float:
    """Return the half-width of the 95 % band of the weighted residuals, by Student's t."""
    from scipy.stats import t

    freedom = len(misfit) - parameters
    return float(t.ppf(0.975, freedom) * math.sqrt(misfit @ misfit / freedom))
