"""The chart of a Wilson plot."""

import numpy as np

from postproc.labels import number
from postproc.laboratory.wilson import PRANDTL_EXPONENT, Wilson
from postproc.report.drawing import COLOURS, REFERENCE, Chart, error_bars, panels


def wilson_chart(line: Wilson) -> Chart:
    """Draw the readings' overall resistance 1/K [m² K/W], and the straight line that was fitted to them."""
    figure, (axes,) = panels()
    bars = error_bars(line.ordinate_uncertainty)
    axes.errorbar(line.abscissa, line.ordinate, bars, fmt="o", color=COLOURS[0], capsize=2, label="readings")
    ends = np.array([0, 1.05 * line.abscissa.max()])
    power = f"{line.exponent.value:.3g}"
    intercept = f"intercept {number(line.resistance.value, line.resistance.uncertainty)} m² K/W"
    axes.plot(ends, line.resistance.value + ends / line.constant.value, label=intercept, **REFERENCE)
    abscissa = f"Q^−{power}, with Q in m³/s" if line.by_flow else f"D/(k·Re^{power}·Pr^{PRANDTL_EXPONENT}) [m² K/W]"
    axes.set(xlabel=abscissa, ylabel="1/K [m² K/W]", xlim=tuple(ends))
    axes.ticklabel_format(scilimits=(-2, 4))
    return Chart.with_legend("wilson", "Wilson plot", line.formula, figure)
