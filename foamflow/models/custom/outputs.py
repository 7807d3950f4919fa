"""The columns that a custom study declares: derived values before solving, and outputs after it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from foamflow.core.cases import DivergedError, Monitor, OutputError, Solution
from foamflow.core.model import Reduction
from foamflow.errors import StudyError
from foamflow.models.custom.formulas import Formula, Term
from foamflow.models.custom.parameters import check_name
from postproc import units
from postproc.fields.measures import Measure, Reading, mass_imbalance
from postproc.fields.snapshot import AbsentError, Snapshot
from postproc.io.tables import column_of
from postproc.io.text import suggest
from postproc.units.dimensions import Dimensions, kind_of_unit

Known = Mapping[Any, Dimensions | None]  # None for text
_SMALLEST_SCALE = 1e-3


@dataclass(frozen=True)
class Declaration:
    """`given` holds the dimensions of the names in its formula."""

    name: str
    formula: Formula
    kind: units.Kind
    given: Known

    @classmethod
    def parse(
        cls, heading: str, formula: Formula, known: Known, of_measure: Callable[[Measure], Dimensions | None]
    ) -> Self:
        """From `name` or `name [unit]`. The unit may be left out where the formula tells it."""
        column, given = column_of(heading), dict[Any, Dimensions | None]()
        for name in (term for term in formula.terms if isinstance(term, str)):
            if name not in known:
                hint = suggest(name, known)
                field = f" For a field, write average({name}, PATCH)." * (name in ("p", "U", "T"))
                raise formula.error(f"'{name}' is no parameter, and is not declared above. {hint}{field}")
            if known[name] is None:
                raise formula.error(f"'{name}' is text or a switch, and a formula takes numbers")
            given[name] = known[name]
        if column.name in known:
            raise formula.error(f"the name '{column.name}' is taken")
        found = formula.dimensions({**given, **{measure: of_measure(measure) for measure in formula.measures}})
        kind = kind_of_unit(column.unit) if column.unit else (found or Dimensions()).kind
        if kind is None:
            raise formula.error(f"'{column.unit}' is no unit. Write one such as 'm/s', 'm^2/s' or 'W/(m K)'")
        if kind is units.TEMPERATURE and formula.text.replace(" ", "") != str(
            formula.terms[:1] and formula.terms[0]
        ).replace(" ", ""):
            kind = units.KELVINS
        name = column.name.removesuffix(kind.suffix)
        check_name(name, kind, formula.place)
        declaration = cls(name, formula, kind, given)
        declaration.check(found)
        return declaration

    @property
    def column(self) -> str:
        return self.name + self.kind.suffix

    @property
    def dimensions(self) -> Dimensions:
        return Dimensions.from_kind(self.kind)

    def check(self, found: Dimensions | None) -> None:
        if found and found != self.dimensions:
            advice = f"Write '{self.name} [{found.kind.unit or '-'}]'"
            if self.dimensions * found**-1 == Dimensions.from_powers(1, -3):
                advice += ", or multiply by a density parameter: this solver's p and flux are per density"
            raise self.formula.error(f"the formula gives {found}, not {self.dimensions}. {advice}")


def _scale(value: float, spread: float) -> float:
    """Return the size against which a change of this value counts, where what it measures varies by `spread`."""
    return min(max(abs(value), _SMALLEST_SCALE * spread), spread)


class Measured(Solution):
    """The outputs at one time. `values` are those of the parameters and derived values."""

    def __init__(self, outputs: list[Declaration], values: Mapping[Any, float], snapshot: Snapshot) -> None:
        self._outputs, self._values, self.snapshot = outputs, values, snapshot
        self._readings: dict[Measure, Reading] = {}
        self._undefined: dict[Term, str] = {}
        try:
            for output in outputs:
                self._read(output)
        except StudyError as error:
            raise OutputError(str(error)) from None

    def _read(self, output: Declaration) -> None:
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
        """An output counts against its own size, but no more than the spread of what it measures.

        So a temperature near 300 K must settle to a share of its rise. One near zero counts against a thousandth of
        that spread.
        """
        values, spreads = self._evaluated()[0], dict.fromkeys((output.column for output in self._outputs), 0.0)
        for measure, reading in self._readings.items():
            moved = self._evaluated({measure: reading.value + 1e-3 * reading.spread})[0]
            for column in values.keys() & moved.keys():
                spreads[column] += abs(moved[column] - values[column]) * 1e3
        monitors = {
            column: Monitor(value, _scale(value, spreads[column]))
            for column, value in values.items()
            if spreads[column]
        }
        return monitors or self._field_monitors()

    def _field_monitors(self) -> dict[str, Monitor]:
        """Where no output depends on the solution."""
        fields = ((name, region) for region in self.snapshot.regions.values() for name in ("U", "p", "T"))
        spreads = {
            str(Path(region.region, name)): float(region.cells(name).std(axis=0).sum())
            for name, region in fields
            if region.has(name)
        }
        return {f"the spread of {name}": Monitor(spread, spread) for name, spread in spreads.items() if spread}

    def imbalances(self) -> dict[str, float]:
        return {}

    def reduce(self) -> Reduction:
        columns, gaps = self._evaluated()
        regions = list(self.snapshot.regions.values())
        flat = {"empty", "wedge"} & set(regions[0].patch_types.values())
        further = {
            "mass_imbalance": mass_imbalance(self.snapshot),
            "cells": sum(piece.cells for region in regions for piece in region.pieces),
            "mesh_dimensions": 2 if flat else 3,
        }
        gaps += ["no mass_imbalance: nothing flows in"] * (further["mass_imbalance"] is None)
        columns |= {name: value for name, value in further.items() if value is not None}
        measured = {str(key): [each.value, _scale(each.value, each.spread)] for key, each in self._readings.items()}
        return Reduction(columns, [], gaps, measured=measured)

    def _evaluated(self, changed: Mapping[Measure, float] | None = None) -> tuple[dict[str, float], list[str]]:
        values: dict[Term, float] = {**self._values, **{m: each.value for m, each in self._readings.items()}}
        values |= dict((changed or {}).items())
        columns, gaps = {}, []
        for output in self._outputs:
            try:
                columns[output.column] = values[output.name] = output.formula.value(values)
            except KeyError as missing:
                gaps.append(
                    f"no {output.column}: " + self._undefined.get(missing.args[0], f"{missing.args[0]} has no value")
                )
            except ArithmeticError as error:
                gaps.append(f"no {output.column}: {error}")
        return columns, gaps
