"""Power laws, y = C·x₁^a·x₂^b…, fitted by least squares in the logarithms."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from postproc.fluid import Array


class FitError(ValueError):
    """The rows do not fix the law."""


@dataclass(frozen=True)
class Term:
    """The constant or an exponent of a power law.

    Attributes:
        value: The fitted or fixed value.
        low: The lower end of its 95 % confidence interval, or None if the value was fixed.
        high: The upper end of that interval, or None.
    """

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Errors:
    """The statistics of relative errors, each of which is predicted/actual − 1.

    Attributes:
        rows: The number of errors.
        bias: Their mean.
        mean: The mean of their magnitudes.
        worst: The error of the largest magnitude, with its sign.
    """

    rows: int
    bias: float
    mean: float
    worst: float

    @classmethod
    def of(cls, relative: Array) -> "Errors":
        """Return the statistics of these relative errors."""
        return cls(len(relative), float(relative.mean()), float(np.abs(relative).mean()), float(max(relative, key=abs)))


@dataclass(frozen=True)
class PowerLaw:
    """A fitted power law. Call it with a mapping of its factors to predict a value.

    Attributes:
        target: The name of y.
        constant: The constant C.
        exponents: The exponent of each factor, by the factor's name.
        ranges: The least and greatest value of each factor in the fitted rows.
        r_squared: R² of the logarithms, or None if y does not vary.
        fitted: The errors of the rows that were fitted.
        held_out: The errors of rows that were predicted by a fit without them.
        rows: Each row's values, its `fitted` value, and its `held_out_error` if it was held out.
    """

    target: str
    constant: Term
    exponents: dict[str, Term]
    ranges: dict[str, tuple[float, float]]
    r_squared: float | None
    fitted: Errors
    held_out: Errors
    rows: pd.DataFrame = field(repr=False)

    def __call__(self, values: Mapping[str, float]) -> float:
        """Return y for these values of the factors. They are not checked against `ranges`."""
        return self.constant.value * math.prod(values[name] ** term.value for name, term in self.exponents.items())

    @property
    def formula(self) -> str:
        """The law as text, such as `Nu = 0.023 · Re^0.8 · Pr^0.4`."""
        powers = (f"{f'({name})' if '/' in name else name}^{term.value:.5g}" for name, term in self.exponents.items())
        return f"{self.target} = {' · '.join([f'{self.constant.value:.5g}', *powers])}"


def fit_power_law(
    table: pd.DataFrame, target: str, exponents: Mapping[str, float | None], *, hold_out: float = 0.0, seed: int = 0
) -> PowerLaw:
    """Fit ln y = ln C + a·ln x₁ + b·ln x₂ + … by least squares, with Student's 95 % intervals.

    Args:
        table: The rows to use.
        target: The column of y.
        exponents: The columns of the factors, each with its fixed exponent, or None to fit it.
        hold_out: The share of the rows that is drawn at random and kept from the fit. With none, all rows are fitted,
            and each is also predicted from the others. Rows that repeat its conditions are then left out with it.
        seed: The seed of that draw.

    Raises:
        FitError: A value is not positive and finite, `hold_out` is not from 0 to below 1, or the rows are too few or
            too alike.
    """
    from scipy.stats import t

    values = table[[target, *exponents]].astype("float64")
    if not ((values > 0) & np.isfinite(values)).all(axis=None):
        raise FitError("a power law needs positive values")
    if not 0 <= hold_out < 1:
        raise FitError("the share to hold out must be below 100 %")
    logs = values.apply(np.log)
    free = [name for name, exponent in exponents.items() if exponent is None]
    fixed_terms = (exponent * logs[name].to_numpy() for name, exponent in exponents.items() if exponent)
    y = logs[target].to_numpy() - sum(fixed_terms, np.zeros(len(logs)))
    x = np.column_stack([np.ones(len(logs)), logs[free].to_numpy()])
    kept = np.ones(len(y), dtype=bool)
    if hold_out and len(y):
        kept[np.random.default_rng(seed).permutation(len(y))[: max(1, round(hold_out * len(y)))]] = False
    _refuse_undetermined(x[kept], free)

    inverse = np.linalg.pinv(x[kept])
    solution = inverse @ y[kept]
    residuals = x @ solution - y
    freedom = int(kept.sum()) - x.shape[1]
    squares = float(residuals[kept] @ residuals[kept])
    half_widths = t.ppf(0.975, freedom) * np.sqrt(squares / freedom * np.sum(inverse**2, axis=1))
    terms = np.column_stack([solution, solution - half_widths, solution + half_widths])
    held = np.where(kept, np.nan, residuals) if hold_out else _cross_validate(x, residuals, logs[list(exponents)])
    if np.isnan(held).all() or np.abs(terms[0]).max() > 700 or np.nanmax(held) > 700:  # exp would overflow
        raise FitError("the rows are too alike to fix these exponents; fix one, or add rows")

    spread = float(np.var(logs[target].to_numpy()[kept]) * kept.sum())
    fitted = {name: Term(*terms[1 + index].tolist()) for index, name in enumerate(free)}
    return PowerLaw(
        target,
        Term(*np.exp(terms[0]).tolist()),
        {name: fitted[name] if exponent is None else Term(exponent) for name, exponent in exponents.items()},
        {name: (float(values[name][kept].min()), float(values[name][kept].max())) for name in exponents},
        1 - squares / spread if spread > 1e-20 else None,
        Errors.of(np.expm1(residuals[kept])),
        Errors.of(np.expm1(held[~np.isnan(held)])),
        values.assign(fitted=values[target] * np.exp(residuals), held_out_error=np.expm1(held)),
    )


def _refuse_undetermined(x: Array, free: list[str]) -> None:
    """Raise FitError if there are too few rows, or if a column of `x` follows from those before it.

    `x` holds a column of ones, and then the logarithms of the factors that `free` names.
    """
    if len(x) <= x.shape[1]:
        raise FitError(f"{x.shape[1]} constants need at least {x.shape[1] + 1} rows to fit, and there are {len(x)}")
    for count, name in enumerate(free, 1):
        others, column = x[:, :count], x[:, count]
        if np.std(column - others @ np.linalg.lstsq(others, column)[0]) < 1e-6:
            cause = "does not vary" if np.std(column) < 1e-6 else f"follows from {', '.join(free[: count - 1])}"
            raise FitError(f"{name} {cause}, so its exponent cannot be fitted; fix it, as in {name}=0.33, or drop it")


def _cross_validate(x: Array, residuals: Array, conditions: pd.DataFrame) -> Array:
    """Return each row's residual when it and its repeats are left out of the fit, or NaN if the law needs them.

    No refit is needed: for n repeats of leverage h, the residual r becomes r + h·Σr/(1 − n·h).
    """
    groups = pd.Series(residuals).groupby([conditions[name].to_numpy() for name in conditions])
    leverage = np.sum(x * np.linalg.pinv(x).T, axis=1)
    rest = 1 - leverage * groups.transform("size").to_numpy()
    held: Array = residuals + leverage * groups.transform("sum").to_numpy() / np.where(rest > 1e-9, rest, np.nan)
    return held
