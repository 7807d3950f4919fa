"""The trials of one row's search."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from foamflow.analysis.design.rounds import Rounds
from foamflow.core.model import Model, Row
from foamflow.core.unsolvable import Unsolvable
from foamflow.errors import StudyError
from foamflow.execution.batch import Batch, build_model
from foamflow.study.goals import Question
from foamflow.study.schema import Study
from foamflow.study.sweep import IncompleteError, Point, SweepRow
from foamflow.study.variables import Variables
from postproc.fluid import Array

REFUSED, WAITING = "refused", "waiting"
_PROBES = 64  # places that are checked for one whose parameters are possible


@dataclass(eq=False)
class Trial:
    """One set of values of the parameters that are searched for.

    Attributes:
        round: The round of its search in which it was tried, from 1.
        place: Its place in the unit cube.
        point: Its parameters, unless they are impossible together.
        key: Its key in the batch, or an empty string if it was refused.
        status: That of its case, or `refused`, or `waiting`.
        failure: Why it has no values.
        row: Its case's columns.
        values: The value of each goal, by its column. It is empty unless the case has converged and has them all.
    """

    round: int
    place: Array
    point: Point | None = None
    key: str = ""
    status: str = WAITING
    failure: str = ""
    row: Row = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    """A row with which a search ends.

    Attributes:
        trial: Its solved case.
        outcome: How the search has ended, in a few words.
        warnings: Why the row may not be what was asked for.
        remarks: What else there is to say of the search.
        is_in_order: Whether it answers the question.
    """

    trial: Trial
    outcome: str
    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    is_in_order: bool = True


@dataclass(frozen=True)
class Space:
    """The cases among which one row of the sweep is searched. A value under `find` replaces a fixed one."""

    study: Study
    row: SweepRow
    variables: Variables

    def point_at(self, place: Array) -> Point:
        """Return the parameters at a place, or raise StudyError if they are impossible together."""
        entries = self.row.entries | self.variables.entries_at(place)
        return Point.from_entries(self.study.chosen_model.Parameters, entries, self.row.fallback_place)

    def model_at(self, place: Array) -> Model:
        """Return the model at a place, or raise StudyError if there can be none."""
        model = build_model(self.study, point := self.point_at(place))
        if isinstance(model, Unsolvable):
            raise point.error(model.problem)
        return model

    def preview_at(self, place: Array) -> Row:
        """Return the inputs and estimates at a place. There are none if that case could not be solved."""
        try:
            preview = (model := self.model_at(place)).preview()
        except StudyError:
            return {}
        if any(warning.startswith("will not be solved") for warning in preview.warnings):
            return {}
        return {name: value for name, value in (model.inputs() | preview.columns).items() if value is not None}

    def possible_place(self) -> Array:
        """Return the middle, or else another place whose parameters are possible. Raise StudyError if none is found."""
        count = len(self.variables)
        places = np.vstack([np.full(count, 0.5), np.random.default_rng(0).random((_PROBES, count)), np.eye(count)])
        errors = []
        for place in self.variables.snap(np.vstack([places, np.zeros(count), np.ones(count)])):
            try:
                self.model_at(place)
                return np.asarray(place)
            except IncompleteError:
                raise
            except StudyError as error:
                errors.append(error)
        raise errors[0]


class Search:
    """The trials of one row of the sweep. `start` is a place at which its parameters are possible."""

    def __init__(self, space: Space, start: Array, question: Question, batch: Batch) -> None:
        self.space, self.start, self.question = space, start, question
        self.trials: list[Trial] = []
        self._batch = batch
        self._round = 1
        self._by_values: dict[str, Trial] = {}

    @property
    def solves(self) -> int:
        """The number of trials that count against the budget. A refused one does not."""
        return sum(bool(trial.key) for trial in self.trials)

    @property
    def left(self) -> int:
        """The solves that the budget still allows."""
        return self.question.budget - self.solves

    @property
    def solved(self) -> list[Trial]:
        """The trials that have values."""
        return [trial for trial in self.trials if trial.values]

    def values_at(self, place: Array) -> Mapping[str, Any]:
        """Return the values of the parameters that are searched for, at a place."""
        return {key: entry.value for key, entry in self.space.variables.entries_at(place).items()}

    def has_tried(self, place: Array) -> bool:
        """Return whether a trial has the values of this place."""
        return repr(self.values_at(place)) in self._by_values

    def add(self, place: Array) -> Trial:
        """Return the trial at a place. A new one joins the next round, unless its parameters are refused."""
        if (values := repr(self.values_at(place))) not in self._by_values:
            self._by_values[values] = trial = Trial(self._round, place)
            self.trials.append(trial)
            try:
                trial.key = self._batch.add_trial(point := self.space.point_at(place))
                trial.point = point
            except StudyError as error:
                trial.status, trial.failure = REFUSED, str(error)
        return self._by_values[values]

    def solve(self, places: Iterable[Array] = ()) -> Rounds[list[Trial]]:
        """Add trials at these places while the budget lasts, solve all that wait, and return those of the places."""
        trials = [self.add(place) for place in places if self.left or self.has_tried(place)]
        if not self.solves:  # the table needs a row
            self.add(self.start)
        if waiting := [trial for trial in self.trials if trial.status == WAITING]:
            for trial, case in zip(waiting, (yield [trial.key for trial in waiting]), strict=True):
                self._enter(trial, case.row, "; ".join(case.alerts))
            self._round += 1
        return trials

    def _enter(self, trial: Trial, row: Row, alerts: str) -> None:
        """Give a trial the results of its case."""
        trial.row, trial.status = row, row["status"]
        values = {goal.column: goal.value_in(row) for goal in self.question.goals}
        if trial.status != "converged":
            trial.failure = alerts
        elif missing := [goal.formula.text for goal in self.question.goals if values[goal.column] is None]:
            trial.failure = f"it has no number for {', '.join(missing)}"
        else:
            trial.values = {name: value for name, value in values.items() if value is not None}

    def without_answer(self) -> Answer:
        """Return the row of a search none of whose trials has values."""
        trial = next(trial for trial in self.trials if trial.key)
        reason = f"no answer: none of {self.solves} trials gave a value"
        warning = f"{reason}, and of the first, {trial.failure}" if trial.status == "converged" else reason
        return Answer(trial, "no trial solved", (warning,), is_in_order=False)
