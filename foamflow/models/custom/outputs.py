"""The columns that a custom study declares: derived values before solving, and outputs after it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from foamflow.core.cases import DivergedError, Monitor, OutputError, Solution
from foamflow.core.formulas import Formula, Term
from foamflow.core.model import Reduction
from foamflow.errors import StudyError
from foamflow.models.custom.parameters import check_name
from postproc import units
from postproc.fields.measures import Measure, Reading, mass_imbalance
from postproc.fields.snapshot import AbsentError, Snapshot
from postproc.io.tables import parse_heading
from postproc.io.text import suggest
from postproc.units.dimensions import Dimensions, kind_of_unit

Known = Mapping[Any, Dimensions | None]  # the dimensions of each name; None for text
MeasureDimensions = Callable[[Measure], Dimensions | None]
_SMALLEST_SCALE = 1e-3


@dataclass(frozen=True)
class Declaration:
    """A derived value or an output, as the study declares it. `given` holds the dimensions of its formula's names."""

    name: str
    formula: Formula
    kind: units.Kind
    given: Known

    @classmethod
    def parse(cls, heading: str, formula: Formula, known: Known, expected: MeasureDimensions) -> Self:
        """Return the declaration for a heading and its formula. Raise StudyError if either is faulty.

        Args:
            heading: `name` or `name [unit]`. The unit may be left out where the formula tells it.
            formula: The formula that gives the value.
            known: The dimensions of the parameters, and of all that is declared above this.
            expected: Returns the dimensions of a measure, or None if they are unknown before solving.
        """
        column = parse_heading(heading)
        names = [term for term in formula.terms if isinstance(term, str)]
        for name in names:
            if name not in known:
                hint = suggest(name, known)
                field = f" For a field, write average({name}, PATCH)." if name in ("p", "U", "T") else ""
                raise formula.error(f"'{name}' is no parameter, and is not declared above. {hint}{field}")
            if known[name] is None:
                raise formula.error(f"'{name}' is text or a switch, and a formula takes numbers")
        given: Known = {name: known[name] for name in names}
        if column.name in known:
            raise formula.error(f"the name '{column.name}' is taken")
        found = formula.dimensions({**given, **{measure: expected(measure) for measure in formula.measures}})
        kind = kind_of_unit(column.unit) if column.unit else (found or Dimensions()).kind
        if kind is None:
            raise formula.error(f"'{column.unit}' is no unit. Write one such as 'm/s', 'm^2/s' or 'W/(m K)'")
        is_one_term = any(formula.text.replace(" ", "") == str(term).replace(" ", "") for term in formula.terms)
        if kind is units.TEMPERATURE and not is_one_term:  # it may be a difference of temperatures
            kind = units.KELVINS
        name = column.name.removesuffix(kind.suffix)
        check_name(name, kind, formula.place)
        declaration = cls(name, formula, kind, given)
        declaration.check(found)
        return declaration

    @property
    def column(self) -> str:
        """The name in the results table, which ends in the unit."""
        return self.name + self.kind.suffix

    @property
    def dimensions(self) -> Dimensions:
        """The dimensions of the column's unit."""
        return Dimensions.from_kind(self.kind)

    def check(self, found: Dimensions | None) -> None:
        """Raise StudyError if the dimensions `found` for the formula are known, and are not those of the column."""
        if found and found != self.dimensions:
            advice = f"Write '{self.name} [{found.kind.unit or '-'}]'"
            if self.dimensions * found**-1 == Dimensions.from_powers(1, -3):
                advice += ", or multiply by a density parameter: this solver's p and flux are per density"
            raise self.formula.error(f"the formula gives {found}, not {self.dimensions}. {advice}")


def _scale(value: float, spread: float) -> float:
    """Return the size against which a change of this value counts, where what it measures varies by `spread`."""
    return min(max(abs(value), _SMALLEST_SCALE * spread), spread)


class CustomSolution(Solution):
    """The outputs of a custom case at one time. `values` holds the parameters and the derived values."""

    def __init__(self, outputs: list[Declaration], values: Mapping[Any, float], snapshot: Snapshot) -> None:
        self._outputs = outputs
        self._values = values
        self.snapshot = snapshot
        self._readings: dict[Measure, Reading] = {}
        self._undefined: dict[Term, str] = {}
        try:
            for output in outputs:
                self._read(output)
        except StudyError as error:
            raise OutputError(str(error)) from None

    def _read(self, output: Declaration) -> None:
        """Read the measures that an output needs from the fields, and check its dimensions against theirs."""
        measures = output.formula.measures
        for measure in (measure for measure in measures if measure not in self._readings):
            try:
                self._readings[measure] = reading = measure.read(self.snapshot)
            except AbsentError as error:
                raise output.formula.error(str(error)) from None
            except ArithmeticError as reason:
                self._undefined[measure] = str(reason)
                return
            if not abs(reading.value) < 1e30:
                raise DivergedError(f"the solution diverged: {measure} is {reading.value:.3g}")
        output.check(output.formula.dimensions({**output.given, **{m: self._readings[m].dimensions for m in measures}}))

    @property
    def doubts(self) -> list[str]:
        return [reading.doubt for reading in self._readings.values() if reading.doubt]

    def monitors(self) -> dict[str, Monitor]:
        """Return each output that depends on the solution, with the size against which its changes count.

        That size is the output's own, but no more than the spread of what it measures. So a temperature near 300 K must
        settle to a share of its rise. An output near zero counts against a thousandth of that spread. A finite
        difference carries each measure's spread through the formulas.
        """
        values = self._evaluate()[0]
        spreads = dict.fromkeys(values, 0.0)
        for measure, reading in self._readings.items():
            moved = self._evaluate({measure: reading.value + 1e-3 * reading.spread})[0]
            for column in values.keys() & moved.keys():
                spreads[column] += abs(moved[column] - values[column]) * 1e3
        monitors = {key: Monitor(value, _scale(value, spreads[key])) for key, value in values.items() if spreads[key]}
        return monitors or self._field_monitors()

    def _field_monitors(self) -> dict[str, Monitor]:
        """Return the standard deviations of U, p and T, for a study where no output depends on the solution."""
        spreads = {}
        for region in self.snapshot.regions.values():
            for name in filter(region.has, ("U", "p", "T")):
                spreads[str(Path(region.region, name))] = float(region.cells(name).std(axis=0).sum())
        return {f"the spread of {name}": Monitor(spread, spread) for name, spread in spreads.items() if spread}

    def imbalances(self) -> dict[str, float]:
        return {}

    def reduce(self) -> Reduction:
        """Return the outputs, the mass imbalance, and the mesh's cell count and number of dimensions."""
        columns, gaps = self._evaluate()
        regions = list(self.snapshot.regions.values())
        if (imbalance := mass_imbalance(self.snapshot)) is None:
            gaps.append("no mass_imbalance: nothing flows in")
        else:
            columns["mass_imbalance"] = imbalance
        columns["cells"] = sum(piece.cells for region in regions for piece in region.pieces)
        columns["mesh_dimensions"] = 2 if {"empty", "wedge"} & set(regions[0].patch_types.values()) else 3
        measured = {str(key): [each.value, _scale(each.value, each.spread)] for key, each in self._readings.items()}
        warnings = [reading.warning for reading in self._readings.values() if reading.warning]
        return Reduction(columns, warnings, gaps, measured=measured)

    def _evaluate(self, changed: Mapping[Measure, float] | None = None) -> tuple[dict[str, float], list[str]]:
        """Return the outputs by column, and why any is missing. `changed` replaces the values of some measures."""
        values: dict[Term, float] = {**self._values, **{m: each.value for m, each in self._readings.items()}}
        values |= dict((changed or {}).items())
        columns, gaps = {}, []
        for output in self._outputs:
            try:
                columns[output.column] = values[output.name] = output.formula.value(values)
            except KeyError as missing:
                reason = self._undefined.get(missing.args[0], f"{missing.args[0]} has no value")
                gaps.append(f"no {output.column}: {reason}")
            except ArithmeticError as error:
                gaps.append(f"no {output.column}: {error}")
        return columns, gaps
