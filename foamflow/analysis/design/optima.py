"""The search for an optimum under limits, or for a Pareto front."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import qmc

from foamflow.analysis.design.proposals import Evidence, pareto_front, propose
from foamflow.analysis.design.rounds import Rounds
from foamflow.analysis.design.search import Search, Trial
from postproc.fluid import Array

_IDLE_ROUNDS = 2  # that promise nothing and bring nothing, after which a search has settled
_MOST_EMPTY = 8  # converged trials, all without a value, that show a column to be empty for such cases
_MOST_TRIALS = 10  # for each solve of the budget: refused ones count against no other limit


def _straightened(values: Array, limit: float | None = None) -> Array:
    """Return the values less the `limit`, as logarithms if all are positive: most columns are nearly power laws."""
    if (values > 0).all() and (limit is None or limit > 0):
        return np.asarray(np.log(values / (limit or 1.0)))
    return values - (limit or 0.0)


class Optimisation:
    """One row's optimisation. `objectives` gives, for solved trials, a column of each value that is to be least.

    Attributes:
        has_settled: Whether it has ended because no improvement was in sight, and not for want of budget.
    """

    def __init__(self, search: Search, objectives: Callable[[Sequence[Trial]], Array] | None = None) -> None:
        self._search = search
        self._objectives = objectives or self._stated_objectives
        self.has_settled = False

    def _stated_objectives(self, trials: Sequence[Trial]) -> Array:
        pairs = self._search.question.objectives
        return np.column_stack([sign * _straightened(_column(trials, goal.column)) for goal, sign in pairs])

    def margins(self, trials: Sequence[Trial]) -> Array:
        """Return by how much solved trials break each limit. A limit that is met has a margin of at most zero."""
        bounds = self._search.question.bounds
        margins = [each.sign * _straightened(_column(trials, each.goal.column), each.value) for each in bounds]
        return np.array(margins).reshape(len(bounds), len(trials)).T

    def front(self, trials: Sequence[Trial] | None = None) -> list[Trial]:
        """Return the best of the solved `trials` that meet the limits, which are by default all so far."""
        trials = self._search.solved if trials is None else trials
        allowed = [trial for trial in trials if self._search.question.allows(trial.values)]
        return [allowed[row] for row in pareto_front(self._objectives(allowed))] if allowed else []

    def nearest_to_limits(self) -> Trial:
        """Return the solved trial that breaks the limits least."""
        solved = self._search.solved
        margins = self.margins(solved)
        return solved[int((margins.clip(0) / (np.abs(margins).max(axis=0) + 1e-300)).sum(axis=1).argmin())]

    def rounds(self, is_enough: Callable[[], bool] = bool) -> Rounds[None]:
        """Try a Latin hypercube, and then what promises most, until the budget is spent or the search has settled.

        No trial depends on the budget, so a larger one repeats the same trials, which are cached, and goes on.
        """
        search, study, variables = self._search, self._search.space.study, self._search.space.variables
        count = study.per_round * -(-(2 * len(variables) + 2) // study.per_round)  # whole rounds
        yield from search.solve(variables.snap(qmc.LatinHypercube(len(variables), rng=study.seed).random(count)))
        idle = 0
        while search.left and idle < _IDLE_ROUNDS and not is_enough():
            before, tried = self.front(), len(search.trials)
            has_promise = self._add_round()
            if len(search.trials) == tried:  # every choice has been tried
                break
            yield from search.solve()
            idle = idle + 1 if before and not has_promise and not self._has_gained_on(before) else 0
            if len(search.trials) > _MOST_TRIALS * search.question.budget:
                break
            if not search.solved and sum(trial.status == "converged" for trial in search.trials) >= _MOST_EMPTY:
                break
        self.has_settled = bool(search.left) or idle >= _IDLE_ROUNDS

    def _has_gained_on(self, before: list[Trial]) -> bool:
        """Return whether the front has a trial that betters an earlier front by more than the solver's noise."""
        if not (now := self.front()) or not before:
            return bool(now)
        values = self._objectives([*before, *now])
        noise = 1e-3 * self._objectives(self._search.solved).std(axis=0)
        return any(not (values[: len(before)] <= own + noise).all(axis=1).any() for own in values[len(before) :])

    def _add_round(self) -> bool:
        """Add the trials of the next round, and return whether any promises an improvement."""
        search, study, variables = self._search, self._search.space.study, self._search.space.variables
        solved, failed = search.solved, [trial for trial in search.trials if not trial.values]
        places = (np.array([trial.place for trial in each]).reshape(-1, len(variables)) for each in (solved, failed))
        objectives = self._objectives(solved) if solved else np.zeros((0, 1))
        evidence = Evidence(next(places), objectives, self.margins(solved), next(places))
        wanted, refusals, has_promise = search.solves + min(study.per_round, search.left), 0, False
        for place, is_promising in propose(
            evidence, variables.snap, variables.encode, [study.seed, len(search.trials)]
        ):
            if search.add(place).key:
                has_promise |= is_promising
            else:
                refusals += 1
            # A refusal costs nothing and says much, so the next choice should know of it.
            if search.solves == wanted or refusals > study.per_round:
                break
        return has_promise


def _column(trials: Sequence[Trial], name: str) -> Array:
    return np.array([trial.values[name] for trial in trials])
