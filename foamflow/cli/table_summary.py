"""The summaries that `foamflow reduce` and `foamflow fit` print."""

import pandas as pd

from foamflow.analysis.laboratory.fitting import Fit
from foamflow.analysis.laboratory.reduction import Reduction
from foamflow.cli.summary import MOST_NOTES, MOST_ROWS, print_notes
from foamflow.cli.terminal_table import print_table
from postproc.correlations import CORRELATIONS
from postproc.labels import number, percent
from postproc.laboratory.power_law import Errors
from postproc.report.text_tables import results_text

_SHOWN = (
    "reynolds",
    "friction_factor",
    "poiseuille",
    "friction_factor_thermal",
    "heat_transfer_coefficient_W_m2K",
    "nusselt_lmtd",
    "wilson_nusselt",
)


def print_reduction(reduction: Reduction) -> None:
    """Print the main columns of the reduced readings, their notes, and the result of any Wilson plot."""
    table = reduction.table
    text = results_text(table.head(MOST_ROWS), _SHOWN)
    text.insert(0, "#", range(1, len(text) + 1))
    print_table(text, len(table), inputs=["Re"])
    print_notes([note.split("; ") if note else [] for note in table["note"]], MOST_NOTES)
    print(*reduction.notes, sep="\n")
    if line := reduction.wilson:
        terms = (line.constant, line.exponent, line.resistance)
        constant, exponent, resistance = (number(term.value, term.uncertainty) for term in terms)
        print(f"Wilson plot of {len(line.used)} readings: {line.formula}, with C = {constant} and n = {exponent}.")
        print(f"Wall and bath resist with {resistance} m² K/W, on the inner area.")
        for warning in line.warnings:
            print(f"! {warning}")


def print_fit(fit: Fit) -> None:
    """Print a power law, its terms with their intervals, and its errors beside those of any correlations."""
    law = fit.law
    print(law.formula)
    terms = {"constant": law.constant, **law.exponents}
    spans = {name: f"{low:.5g} to {high:.5g}" for name, (low, high) in law.ranges.items()}
    values = [f"{term.value:.5g}" for term in terms.values()]
    intervals = ["fixed" if term.low is None else f"{term.low:.5g} to {term.high:.5g}" for term in terms.values()]
    ranges = [spans.get(name, "") for name in terms]
    text = pd.DataFrame({"Term": list(terms), "Value": values, "95 % interval": intervals, "Fitted over": ranges})
    print_table(text, inputs=["Fitted over"])
    held_out = "Each row, predicted from the others" if law.fitted.rows == len(law.rows) else "Held-out rows"
    rows = {"Fitted rows": law.fitted, held_out: law.held_out, **fit.correlations}
    print()
    print_table(pd.DataFrame([_error_cells(name, errors) for name, errors in rows.items()]), inputs=["Rows"])
    for name in fit.correlations:
        print(f"{name}: {CORRELATIONS[name].formula}")
    if law.r_squared is not None:
        print(f"R² of the logarithms: {law.r_squared:.4f}")
    for note in fit.notes:
        print(note)


def _error_cells(name: str, errors: Errors) -> dict[str, object]:
    """Return one row of the table of errors, by heading."""
    signed = {"Bias %": percent(errors.bias, signed=True), "Mean error %": percent(errors.mean)}
    return {"Errors of": name, "Rows": errors.rows, **signed, "Worst %": percent(errors.worst, signed=True)}
