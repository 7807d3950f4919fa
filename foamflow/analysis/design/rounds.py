"""Work that needs cases solved in rounds, written as generators so that many rows can share each round.

Such a generator adds cases to the batch and yields their keys. It is sent their results, and at last returns its own.
"""

from collections.abc import Callable, Generator, Iterable
from typing import TypeAlias, TypeVar

from foamflow.store.case_result import CaseResult

Returned = TypeVar("Returned")
Rounds: TypeAlias = Generator[list[str], list[CaseResult], Returned]


def together(works: Iterable[Rounds[Returned]]) -> Rounds[list[Returned]]:
    """Advance all the works in the same rounds, and return what each has returned."""
    running = dict(enumerate(works))
    returned: dict[int, Returned] = {}
    answers: dict[int, list[CaseResult]] = {}
    while True:
        asked = {}
        for index, work in running.items():
            try:
                asked[index] = work.send(answers[index]) if index in answers else next(work)
            except StopIteration as end:
                returned[index] = end.value
        if not (running := {index: running[index] for index in asked}):
            return [returned[index] for index in sorted(returned)]
        results = iter((yield [key for keys in asked.values() for key in keys]))
        answers = {index: [next(results) for _ in keys] for index, keys in asked.items()}


class Schedule:
    """Works that are advanced together. Making it takes them to their first round, so the batch then has its cases."""

    def __init__(self, works: Iterable[Rounds[None]]) -> None:
        self._work = together(works)
        self._keys = next(self._work, None)

    def finish(self, solve: Callable[[list[str]], list[CaseResult]]) -> None:
        """Have the cases of each round solved by this function, until no work is left."""
        while self._keys is not None:
            results = solve(self._keys)
            try:
                self._keys = self._work.send(results)
            except StopIteration:
                self._keys = None
