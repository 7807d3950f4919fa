"""Runs the search that suits a question, and says plainly how it has ended."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from foamflow.analysis.design.optima import Optimisation
from foamflow.analysis.design.rounds import Rounds
from foamflow.analysis.design.search import Answer, Search, Trial
from foamflow.analysis.design.targets import Misses, OneTarget, estimated_answer, several_targets
from foamflow.study.goals import Goal
from foamflow.study.variables import Span
from postproc.fluid import Array
from postproc.labels import describe

FOUND, ON_BOUND, BUDGET_SPENT = "found", "on a bound", "budget spent"
_AT_END = 2e-3  # of the range
_MESH_STEP = 3e-3  # a jump this small comes from a change in the number of cells
_STILL_GAINING = 5e-3  # the gain in the last quarter of the budget, above which more is to be expected


class TargetSearch:
    """A search for the values that meet targets."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self._misses = Misses(search)
        variables = search.space.variables
        self._along_one = OneTarget(search, self._misses) if variables.are_continuous and len(variables) == 1 else None

    def first_place(self) -> Array:
        """Return the place at which the model's estimate expects the answer, or else any that is possible."""
        if self._along_one:
            return np.array(self._along_one.first_places()[:1])
        is_continuous = self.search.space.variables.are_continuous
        return estimated_answer(self.search, self._misses)[0] if is_continuous else self.search.start

    def best(self) -> list[Trial]:
        """Return the trial that is nearest so far, if any has values."""
        return [nearest] if (nearest := self._misses.nearest) else []

    def rounds(self) -> Rounds[list[Answer]]:
        """Search, and return the one row."""
        search, misses = self.search, self._misses
        has_settled = False
        if self._along_one:
            yield from self._along_one.rounds()
        elif search.space.variables.are_continuous:
            yield from several_targets(search, misses)
        else:
            nearest = Optimisation(search, lambda trials: np.array([[misses.size(each) ** 2] for each in trials]))
            yield from nearest.rounds(lambda: misses.are_met)
            has_settled = nearest.has_settled
        if not (trial := misses.nearest):
            return [search.without_answer()]
        if misses.are_met:
            return [Answer(trial, FOUND, tuple(self._other_answers(trial)))]
        return [self._missed(trial, is_spent=not (search.left or has_settled))]

    def _other_answers(self, trial: Trial) -> Iterator[str]:
        """Warn if the estimate or the trials show the target at another value too."""
        if not self._along_one:
            return
        here, advice = trial.place[0], "narrow the range under 'find' to choose"
        if roots := sorted(self._along_one.estimated_roots, key=lambda share: abs(share - here))[1:]:
            yield f"the target is also met near {_describe_place(self.search, np.array(roots[:1]))}: {advice}"
            return
        # Between two neighbours, the column passes its target an odd number of times if their misses differ in sign.
        clear = [each for each in self.search.solved if self._misses.size(each) > _MESH_STEP]
        for low, high in pairwise(sorted(clear, key=lambda each: each.place[0])):
            is_passed = self._misses.of(low)[0] * self._misses.of(high)[0] < 0
            if is_passed != (low.place[0] < here < high.place[0]):
                ends = " and ".join(_describe_place(self.search, each.place) for each in (low, high))
                yield f"the target is also met at another value, between {ends}: {advice}"
                return
        if untried := self._along_one.untried_regimes():
            yield f"the target may also be met in {' or '.join(untried)} flow, where no trial was made: {advice}"

    def _missed(self, trial: Trial, *, is_spent: bool) -> Answer:
        """Return the row of a search that has not met its targets."""
        search, misses = self.search, self._misses
        goals = [goal for goal, _ in search.question.targets]
        wanted = describe({goal.column: value for goal, value in search.question.targets})
        nearest = f"the nearest trial has {_describe_goals(trial, goals)}"
        if is_spent:
            warning = f"the budget of {search.solves} solves is spent before the target of {wanted} is met: {nearest}"
            return Answer(trial, BUDGET_SPENT, (f"{warning}. A larger budget goes on from here",), is_in_order=False)
        crossings = misses.crossings() if len(goals) == 1 else []
        if not search.space.variables.are_continuous and (crossings or len(goals) > 1):
            return Answer(trial, "nearest choice", (f"no choice meets the target of {wanted} exactly: {nearest}",))
        if crossings and not _has_failure_between(search, *crossings[0]):
            low, high = crossings[0]
            jump = f"from {_describe_goals(low, goals)} to {_describe_goals(high, goals)}"
            if misses.size(trial) < _MESH_STEP:
                return Answer(trial, FOUND, remarks=(f"a small step, {jump}, keeps the target from being met exactly",))
            regimes = {each.row.get("regime") for each in (low, high)}
            cause = ", where the flow turns turbulent" if len(regimes) > 1 or "transitional" in regimes else ""
            warning = f"no value meets the target of {wanted}: there is a jump {jump} at this row's value{cause}"
            return Answer(trial, "jump", (warning,), is_in_order=False)
        hindrances = [*_on_bounds(search, trial), *_failures(search)]
        warning = ", and ".join([f"the target of {wanted} is out of reach: {nearest}", *hindrances])
        return Answer(trial, "out of reach", (warning,), is_in_order=False)


class OptimumSearch:
    """A search for an optimum, or for the Pareto front of two objectives."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self._optimisation = Optimisation(search)

    def first_place(self) -> Array:
        """Return a place that stands for the search before it has started."""
        return self.search.start

    def best(self) -> list[Trial]:
        """Return the best trials so far that meet the limits."""
        return self._optimisation.front()

    def rounds(self) -> Rounds[list[Answer]]:
        """Search, and return the row of the optimum, or one for each point of the front."""
        search, optimisation = self.search, self._optimisation
        yield from optimisation.rounds()
        if not search.solved:
            return [search.without_answer()]
        if not (front := self.best()):
            trial = optimisation.nearest_to_limits()
            margins = zip(search.question.bounds, optimisation.margins([trial])[0], strict=True)
            broken = _describe_goals(trial, [bound.goal for bound, margin in margins if margin > 0])
            warning = f"none of {search.solves} trials meets the limits: the nearest has {broken}"
            return [Answer(trial, "limits not met", (warning,), is_in_order=False)]
        if len(search.question.objectives) > 1:
            remark = f"one of {len(front)} points of the Pareto front, from {search.solves} solves"
            if not optimisation.has_settled:
                remark += ": the budget is spent, and a larger one fills the front in"
            return [Answer(trial, "on the front", remarks=(remark, *_on_bounds(search, trial))) for trial in front]
        return [self._optimum(front[0])]

    def _optimum(self, trial: Trial) -> Answer:
        """Return the row of the best trial."""
        search = self.search
        warnings = [f"{each}: a wider range may hold a better design" for each in _on_bounds(search, trial)]
        outcome = ON_BOUND if warnings else FOUND
        remarks = list(_failures(search))
        if self._optimisation.has_settled:
            remarks.append(f"the search has settled after {search.solves} solves")
        elif self._is_still_gaining(trial):
            spent = f"the budget of {search.solves} solves is spent before the search has settled"
            warnings.append(f"{spent}: a larger one goes on from here")
            outcome = BUDGET_SPENT
        else:
            remarks.append(f"the budget of {search.solves} solves is spent, and its last quarter gained under 0.5 %")
        return Answer(trial, outcome, tuple(warnings), tuple(remarks))

    def _is_still_gaining(self, best: Trial) -> bool:
        """Return whether the last quarter of the trials has bettered the objective much, or was too early to tell."""
        search = self.search
        earlier = search.solved[: 3 * len(search.solved) // 4]
        if not (before := self._optimisation.front(earlier)) or earlier[-1].round < 3:
            return True
        column = search.question.objectives[0][0].column
        size = min(abs(best.values[column]), float(np.ptp([trial.values[column] for trial in search.solved])))
        return abs(best.values[column] - before[0].values[column]) > _STILL_GAINING * size


def _describe_goals(trial: Trial, goals: Sequence[Goal]) -> str:
    """Return a trial's values of these goals, such as `ΔP 200 kPa`."""
    return describe({goal.column: trial.values[goal.column] for goal in goals})


def _describe_place(search: Search, place: Array) -> str:
    """Return the parameters' values at a place, such as `D 120 µm`."""
    columns = search.space.study.chosen_model.Parameters.column_names()
    return describe({columns[key]: value for key, value in search.values_at(place).items()})


def _on_bounds(search: Search, trial: Trial) -> Iterator[str]:
    """Yield a clause for each parameter that a trial has at an end of its range."""
    for variable, share in zip(search.space.variables.each, trial.place, strict=True):
        if isinstance(variable, Span) and not _AT_END < share < 1 - _AT_END:
            yield f"{variable.key} is on the {'lower' if share < 0.5 else 'upper'} bound of its range"


def _failures(search: Search) -> Iterator[str]:
    """Yield a clause on the trials that have no values, if there are any."""
    if failed := len(search.trials) - len(search.solved):
        yield f"{failed} of {len(search.trials)} trials failed or were refused, as trials.csv shows"


def _has_failure_between(search: Search, low: Trial, high: Trial) -> bool:
    return any(low.place[0] < trial.place[0] < high.place[0] for trial in search.trials)
