"""Closed-form cases, evaluated many at a time: one alone costs less than handing it out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from foamflow.core.model import ClosedForm, ImpossibleError
from foamflow.execution.case import as_record
from foamflow.execution.job import Job
from foamflow.store.records import ResultRecord

_CASES = 500


@dataclass(frozen=True)
class Evaluated:
    """`profiles` are those of all cases, with the column `case`."""

    records: dict[str, ResultRecord]
    profiles: pd.DataFrame


@dataclass(frozen=True)
class Chunk:
    jobs: Sequence[Job]

    @classmethod
    def split(cls, jobs: Sequence[Job]) -> list["Chunk"]:
        return [cls(jobs[first : first + _CASES]) for first in range(0, len(jobs), _CASES)]

    @property
    def name(self) -> str:
        return self.jobs[0].name

    def evaluate(self) -> Evaluated:
        """Whatever goes wrong becomes its case's status."""
        records, profiles = {}, defaultdict[str, list[Any]](list)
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
                records[job.name] = as_record(job, reduction, "converged", "", {"profiles": rows} if rows else {})
                for name, values in ({"case": [job.name] * rows} | reduction.profile).items():
                    profiles[name] += values
        return Evaluated(records, pd.DataFrame(profiles))
