"""Closed-form cases, evaluated many at a time: one alone costs less than handing it out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from foamflow.core.model import ClosedForm, ImpossibleError
from foamflow.execution.case import build_record
from foamflow.execution.job import Job
from foamflow.store.records import ResultRecord

_CHUNK_SIZE = 500


@dataclass(frozen=True)
class ChunkResult:
    """The results of a chunk: the `records` by case name, and all `profiles` in one table with the column `case`."""

    records: dict[str, ResultRecord]
    profiles: pd.DataFrame


@dataclass(frozen=True)
class Chunk:
    """Closed-form cases that are handed to a pool as one task."""

    jobs: Sequence[Job]

    @property
    def name(self) -> str:
        """The name of the first case, which stands for the chunk."""
        return self.jobs[0].name

    def evaluate(self) -> ChunkResult:
        """Evaluate each case. An error in one becomes that case's status."""
        records = {}
        profiles = defaultdict[str, list[object]](list)
        for job in self.jobs:
            assert isinstance(job.model, ClosedForm)
            try:
                reduction = job.model.evaluate()
            except ImpossibleError as reason:
                records[job.name] = ResultRecord("failed", f"not solved: {reason}")
            except (ArithmeticError, ValueError, TypeError) as error:
                records[job.name] = ResultRecord("failed", f"its formulas have no value here ({error!r})")
            else:
                rows = len(reduction.profile.get("x_m", ()))
                records[job.name] = build_record(job, reduction, "converged", "", {"profiles": rows} if rows else {})
                for name, values in ({"case": [job.name] * rows} | reduction.profile).items():
                    profiles[name] += values
        return ChunkResult(records, pd.DataFrame(profiles))


def split_into_chunks(jobs: Sequence[Job]) -> list[Chunk]:
    """Split the cases into chunks, in their order."""
    return [Chunk(jobs[first : first + _CHUNK_SIZE]) for first in range(0, len(jobs), _CHUNK_SIZE)]
