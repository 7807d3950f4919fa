"""All design questions of a study, from its rows to what the results folder holds of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from foamflow.analysis.design.rounds import Rounds, together
from foamflow.analysis.design.search import Answer, Search, Space, Trial
from foamflow.analysis.design.uncertain_inputs import UncertainInputs
from foamflow.analysis.design.uncertainty import LINEAR, Findings
from foamflow.core.model import Row
from foamflow.errors import StudyError
from foamflow.execution.batch import Batch, require_one_solvable, swept_columns
from foamflow.execution.progress import plural
from foamflow.store.design import INPUT_UNCERTAINTY, OUTCOME, SOLVES, DesignRecord
from foamflow.study.goals import Question
from foamflow.study.sweep import Point, expand, sweep_rows
from foamflow.study.variables import Variables
from postproc.labels import describe, percent

if TYPE_CHECKING:
    from foamflow.analysis.design.answers import OptimumSearch, TargetSearch

_UNFINISHED = "this is not the answer: the search is unfinished, and goes on when the study is run again"
_OWN_COLUMNS = ("search", OUTCOME, SOLVES, "trial", "round", "meets_limits", "is_answer", "failure")
_UNEVEN = 0.2  # the difference between the two sides of an interval, over its width, from which it is stated


@dataclass
class _TableRow:
    """A row of the results table: its case's key, how its search has ended, and what uncertain inputs do to it."""

    key: str
    point: Point
    answer: Answer | None = None
    findings: list[Findings] = field(default_factory=list)


@dataclass
class _SweepRow:
    """A row of the sweep: its search if it has one, and the rows of the table that it has given so far."""

    method: "TargetSearch | OptimumSearch | None"
    rows: list[_TableRow] = field(default_factory=list)
    is_done: bool = False


class Inquiry:
    """The searches and uncertain inputs of a study. It adds their cases to the batch, and chooses the batch's rows.

    Raises:
        StudyError: The study's questions are wrong.
    """

    def __init__(self, batch: Batch) -> None:
        self._batch, self._study = batch, batch.study
        self._variables = Variables.from_study(self._study)
        self._question: Question | None = None
        self._found_columns: list[str] = []
        self._sweep = self._searches() if self._study.find else self._stated_rows()
        self._uncertain = UncertainInputs(self._study, self._question)
        self._uncertain.check(self._stand_ins)
        self._round = 0

    def _stated_rows(self) -> list[_SweepRow]:
        self._stand_ins = expand(self._study)
        rows = [_TableRow(self._batch.add(point), point) for point in self._stand_ins]
        require_one_solvable(self._stand_ins, [self._batch.model(row.key) for row in rows])
        return [_SweepRow(None, [row]) for row in rows]

    def _searches(self) -> list[_SweepRow]:
        """Return a search for each row of the sweep, not yet started."""
        from foamflow.analysis.design.answers import OptimumSearch, TargetSearch  # they import much of SciPy

        study, variables = self._study, self._variables
        spaces = [Space(study, row, variables) for row in sweep_rows(study)]
        unfixed = [key for key in study.find if key not in study.parameters]
        for entry in (space.row.entries.get(key) for space in spaces for key in unfixed):
            if entry:
                raise StudyError(f"{entry.place}: a listed case cannot set a parameter that 'find' searches for")
        starts = [(space, space.possible_place()) for space in spaces]
        self._stand_ins = [space.point_at(start) for space, start in starts]
        inputs = dict.fromkeys(name for space, start in starts for name in space.model_at(start).inputs())
        if taken := [name for name in _OWN_COLUMNS if name in (*inputs, *study.chosen_model.result_columns)]:
            raise study.source.error(("find",), f"a search needs the column name '{taken[0]}': rename your own")
        self._question = question = Question.from_study(study, inputs)
        preview = spaces[0].preview_at(starts[0][1])
        for goal in question.goals:
            goal.value_in(preview)  # refuses a column of words before anything is solved
        columns = study.chosen_model.Parameters.column_names()
        self._found_columns = [
            name for key in study.find for name in dict.fromkeys((key, columns[key])) if name in inputs
        ]
        method = TargetSearch if question.targets else OptimumSearch
        return [_SweepRow(method(Search(space, start, question, self._batch))) for space, start in starts]

    def planned(self) -> tuple[list[Point], list[str], str]:
        """Return a case for each row of the sweep, the columns that tell them apart, and a note on any search."""
        points = list(self._stand_ins)
        for number, method in enumerate(row.method for row in self._sweep):
            if method and method.search.space.preview_at(place := method.first_place()):
                points[number] = method.search.space.point_at(place)
        varied = dict.fromkeys([*swept_columns(point.parameters for point in points), *self._found_columns])
        if not self._question:
            return points, list(varied), ""
        searched = f"`run` searches for {', '.join(self._study.find)} in up to {self._question.budget} solves"
        return points, list(varied), f"this is not the answer: {searched}"

    def rounds(self) -> Rounds[None]:
        """Answer the questions of all rows, and keep the batch's rows up to date from round to round."""
        work = together(self._answer(row) for row in self._sweep)
        try:
            keys = next(work)
            while True:
                self._round += 1
                self._publish()
                keys = work.send((yield keys))
        except StopIteration:
            self._publish()

    def _answer(self, row: _SweepRow) -> Rounds[None]:
        """Search if the row asks for that, and then carry the uncertain inputs through each case that it ends with."""
        if row.method:
            for answer in (yield from row.method.rounds()):
                assert answer.trial.point
                row.rows.append(_TableRow(self._batch.add(answer.trial.point), answer.trial.point, answer))
        wanted = (each for each in row.rows if not each.answer or each.answer.is_in_order)
        yield from together(self._carry_through(each) for each in wanted)
        row.is_done = True

    def _carry_through(self, row: _TableRow) -> Rounds[None]:
        """Find what the uncertain inputs do to a row."""
        model = self._batch.model(row.key)
        goals = [goal.column for goal in self._question.goals if not goal.is_formula] if self._question else []
        goals = [name for name in goals if name in self._study.chosen_model.result_columns]
        columns = list(dict.fromkeys([*self._study.chosen_model.main_columns, *model.further_main_columns(), *goals]))
        works = [self._uncertain.rounds(self._batch, row.point, columns)]
        if row.answer:
            works.append(self._uncertain.rounds_of_answer(self._batch, row.point, self._variables))
        row.findings = yield from together(works)

    def _publish(self) -> None:
        """Make the answers the batch's rows. A search that is under way has its best trial so far stand in."""
        rows = [(number, each) for number, row in enumerate(self._sweep, 1) for each in row.rows or _best_so_far(row)]
        self._batch.set_rows([each.key for _, each in rows], lambda name_of: self._record(rows, name_of))

    def _record(self, rows: list[tuple[int, _TableRow]], name_of: Callable[[str], str]) -> DesignRecord:
        """Return what the folder is to hold. `rows` have the numbers of their searches."""
        return DesignRecord(
            [self._additions(number, row) for number, row in rows],
            self._found_columns,
            list(self._goals()),
            [line for number, row in enumerate(self._sweep, 1) for line in self._trial_lines(number, row, name_of)],
            [line for index, (_, row) in enumerate(rows, 1) for line in _effect_lines(index, row)],
            self._progress(),
        )

    def _additions(self, number: int, row: _TableRow) -> dict[str, Any]:
        """Return what a row of the table gets besides the columns and notes of its case."""
        columns: Row = {}
        warnings: list[str] = []
        gaps: list[str] = []
        if method := self._sweep[number - 1].method:
            answer, question = row.answer, method.search.question
            columns = {
                "search": number,
                OUTCOME: answer.outcome if answer else "unfinished",
                SOLVES: method.search.solves,
            }
            warnings += answer.warnings if answer else [_UNFINISHED]
            gaps += answer.remarks if answer else []
            for goal in (goal for goal in question.goals if goal.is_formula):
                columns[goal.column] = answer.trial.values.get(goal.column) if answer else None
                gaps.append(f"{goal.column} is {goal.formula.text}")
        for findings in row.findings:
            warnings += findings.warnings
            gaps += [*findings.remarks, *_uneven_intervals(findings)]
            effects = findings.effects.items()
            columns |= {name + INPUT_UNCERTAINTY: each.size / abs(each.value) for name, each in effects if each.value}
        is_in_order = row.answer.is_in_order if row.answer else not method
        return {"columns": columns, "warnings": warnings, "gaps": gaps, "is_in_order": is_in_order}

    def _goals(self) -> Iterator[dict[str, Any]]:
        if question := self._question:
            for goal, value in question.targets:
                yield {"column": goal.column, "role": "target", "value": value}
            for goal, sign in question.objectives:
                yield {"column": goal.column, "role": "minimize" if sign > 0 else "maximize", "value": None}
            for bound in question.bounds:
                yield {"column": bound.goal.column, "role": "max" if bound.sign > 0 else "min", "value": bound.value}

    def _trial_lines(self, number: int, row: _SweepRow, name_of: Callable[[str], str]) -> Iterator[Row]:
        """Yield the start of each line that a search has in trials.csv."""
        if not row.method:
            return
        search = row.method.search
        own = self._stand_ins[number - 1].parameters.columns()
        swept = {name: own.get(name) for name in self._swept if name not in self._found_columns}
        answers = [each.answer.trial for each in row.rows if each.answer and each.answer.is_in_order]
        for index, trial in enumerate(search.trials, 1):
            yield {
                **{"search": number, "trial": index, "round": trial.round, **swept},
                **self._found_values(search, trial),
                **{goal.column: trial.values.get(goal.column) for goal in search.question.goals if trial.values},
                "meets_limits": bool(trial.values) and search.question.allows(trial.values),
                "is_answer": trial in answers,
                "case": name_of(trial.key) if trial.key else "",
                "status": trial.status,
                "failure": trial.failure,
            }

    @cached_property
    def _swept(self) -> list[str]:
        return swept_columns(point.parameters for point in self._stand_ins)

    def _found_values(self, search: Search, trial: Trial) -> Row:
        """Return a trial's values of the parameters that are searched for, under the names of their columns."""
        if trial.point:
            columns = trial.point.parameters.columns()
            return {name: columns.get(name) for name in self._found_columns}
        names = self._study.chosen_model.Parameters.column_names()
        values = search.values_at(trial.place).items()
        return {key if key in self._found_columns else names[key]: _plain(value) for key, value in values}

    def _progress(self) -> str:
        """Return how far the work is, as a sentence, or an empty string once it is done."""
        if all(row.is_done for row in self._sweep):
            return ""
        methods = [row.method for row in self._sweep if row.method]
        searching = [row.method for row in self._sweep if row.method and not row.rows]
        if not searching:
            return f"Round {self._round}, for the uncertain inputs."
        if methods[1:]:
            return f"Round {self._round}: {len(searching)} of {len(methods)} searches go on."
        search, best = methods[0].search, methods[0].best()
        text = f"Round {self._round}, up to solve {search.solves} of at most {search.question.budget}."
        if len(search.question.objectives) > 1:
            return f"{text} The front has {plural(len(best), 'point')}." if best else text
        return f"{text} Best: {describe(self._found_values(search, best[0]) | best[0].values)}." if best else text


def _best_so_far(row: _SweepRow) -> list[_TableRow]:
    """Return the row that stands for a search which is under way."""
    assert row.method
    trial = [*row.method.best(), *(trial for trial in row.method.search.trials if trial.key)][0]
    assert trial.point
    return [_TableRow(trial.key, trial.point)]


def _plain(value: Any) -> Any:
    """Return a number as it is, and anything else as text."""
    return value if isinstance(value, int | float) else str(value)


def _effect_lines(number: int, row: _TableRow) -> Iterator[Row]:
    """Yield a row's lines of uncertainty.csv: one for each column and input."""
    for column, effect in (item for findings in row.findings for item in findings.effects.items()):
        for name, share in effect.shares.items():
            yield {
                **{"row": number, "column": column, "input": name},
                **{"share": share, "total_share": effect.total_shares[name]},
                **{"value": effect.value, "low": effect.low, "high": effect.high, "method": effect.method},
            }


def _uneven_intervals(findings: Findings) -> Iterator[str]:
    """Yield a remark for each column whose interval lies much further on one side of its value."""
    for column, effect in findings.effects.items():
        below, above = effect.low - effect.value, effect.high - effect.value
        if effect.method != LINEAR and effect.value and abs(above + below) > _UNEVEN * (above - below):
            sides = (percent(side / abs(effect.value), signed=True) for side in (below, above))
            yield f"the uncertain inputs move {column} unevenly, by {' to '.join(sides)} %"
