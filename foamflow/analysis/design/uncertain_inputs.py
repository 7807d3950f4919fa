"""A study's `uncertain`: what it does to a row's main columns, and to the parameters that a target has fixed."""

import numpy as np

from foamflow.analysis.design.rounds import Rounds
from foamflow.analysis.design.uncertainty import Effect, Findings, Propagation
from foamflow.core.entries import Entry
from foamflow.core.model import Row
from foamflow.execution.batch import Batch
from foamflow.study.goals import Goal, Question
from foamflow.study.schema import Study
from foamflow.study.sweep import Point
from foamflow.study.variables import Span, Variables
from postproc import units
from postproc.io.text import suggest

_STEP = 0.02  # of a found parameter, for the slope of its target


class UncertainInputs:
    """The uncertainties that a study states, of its parameters and of the values of its targets.

    Raises:
        StudyError: A name or a value under `uncertain` is wrong.
    """

    def __init__(self, study: Study, question: Question | None) -> None:
        self._study = study
        self._targets = question.targets if question else []
        self._of_parameters: dict[str, units.Spread] = {}
        self._of_targets: dict[str, units.Spread] = {}
        schema = study.chosen_model.Parameters
        numerical = [key for key in schema.model_fields if schema.kind_of(key) and not schema.is_count(key)]
        keys = {symbol: key for symbol, key in schema.symbols.items() if key in numerical}
        keys |= {
            name: key for key in numerical if key not in schema.refused for name in (schema.column_names()[key], key)
        }
        goals = {name: goal for goal, _ in self._targets for name in _names_of(goal)}
        for name, value in study.uncertain.items():
            entry = Entry(value, study.source.place(("uncertain", name)))
            if goal := goals.get(name):
                self._of_targets[goal.column] = entry.parsed(units.to_spread, goal.kind)
            elif (key := keys.get(name)) and key not in self._of_parameters:
                self._of_parameters[key] = entry.parsed(units.to_spread, schema.kind_of(key))
            elif key:
                raise study.source.error(("uncertain", name), f"the uncertainty of {key} is given twice")
            elif name in schema.model_fields:
                raise study.source.error(
                    ("uncertain", name), "only a parameter that may take any number can be uncertain"
                )
            else:
                raise study.source.error(("uncertain", name), f"unknown parameter. {suggest(name, numerical)}")

    def check(self, points: list[Point]) -> None:
        """Raise StudyError if an uncertain parameter has a number in none of these cases."""
        for key in self._of_parameters:
            if not any(key in self._sizes(point) for point in points):
                problem = f"{key} has an uncertainty, but the study gives it no value as a number"
                raise self._study.source.error(("uncertain",), problem)

    def _sizes(self, point: Point) -> dict[str, float]:
        """Return in SI the uncertainty of each parameter that this case has as a number."""
        values = {key: getattr(point.parameters, key) for key in self._of_parameters}
        return {
            key: self._of_parameters[key].size_at(value) for key, value in values.items() if isinstance(value, float)
        }

    def rounds(self, batch: Batch, point: Point, main_columns: list[str]) -> Rounds[Findings]:
        """Return what the uncertain parameters do to these columns of a case."""
        if not any((sizes := self._sizes(point)).values()):
            return Findings()
        return (yield from Propagation(batch, point, sizes).rounds(main_columns, self._study.chosen_model.zero_beside))

    def rounds_of_answer(self, batch: Batch, point: Point, variables: Variables) -> Rounds[Findings]:
        """Return how far the parameters that meet the targets would move with the other inputs, to first order.

        If an input changes the targets' columns by δg, the parameters must change by −J⁻¹·δg, where J holds the
        columns' derivatives by them. The uncertainty of a target's own value counts as such a change.
        """
        spans = [each for each in variables.each if isinstance(each, Span)]
        found = {each.key: getattr(point.parameters, each.key) for each in spans}
        steps = {
            each.key: _STEP * (abs(found[each.key]) if each.logarithmic else each.high - each.low) for each in spans
        }
        sizes = {key: size for key, size in self._sizes(point).items() if key not in found and size}
        if not (self._targets and variables.are_continuous and (sizes or self._of_targets)):
            return Findings()
        propagation = Propagation(batch, point, sizes | steps)
        slopes = yield from propagation.slopes(self._target_values)
        changes = {key: slopes[key] for key in sizes}
        for index, (goal, value) in enumerate(self._targets):
            if spread := self._of_targets.get(goal.column):
                changes[goal.column] = np.eye(len(spans))[index] * spread.size_at(value)
        jacobian = np.column_stack([slopes[key] / step for key, step in steps.items()])
        if not np.isfinite([*jacobian, *changes.values()]).all() or not np.linalg.det(jacobian):
            return Findings(remarks=[f"no input uncertainty for {', '.join(found)}: the changed cases show no slope"])
        moves = {name: np.linalg.solve(jacobian, change) for name, change in changes.items()}
        columns, effects = point.parameters.column_names(), {}
        for index, (key, value) in enumerate(found.items()):
            effects[columns[key]] = Effect.from_changes(
                value, {name: float(each[index]) for name, each in moves.items()}
            )
        return Findings(effects)

    def _target_values(self, row: Row) -> list[float | None]:
        return [goal.value_in(row) for goal, _ in self._targets]


def _names_of(goal: Goal) -> set[str]:
    """Return the names by which `uncertain` may refer to a target."""
    return {goal.formula.text, goal.column, goal.column.removesuffix(goal.kind.suffix)}
