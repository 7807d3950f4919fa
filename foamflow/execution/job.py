"""A case, ready to be solved, and its identity."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, Self

from foamflow.models.base import Model
from foamflow.openfoam.templates import BUILT_IN, Templates
from foamflow.study.parameters import Parameters
from foamflow.study.schema import Solver


@dataclass(frozen=True)
class Job:
    name: str
    model: Model
    solver: Solver
    templates: Templates

    @classmethod
    def of(
        cls,
        model: Model,
        parameters: Parameters,
        solver: Solver,
        openfoam_version: str,
        templates: Templates = BUILT_IN,
    ) -> Self:
        """Names the case by a hash of what decides its solution.

        Limits on iterations and time only decide whether it is reached, so raising one keeps the finished cases.
        """
        decisive: dict[str, Any] = {
            "parameters": parameters.identity(),
            "files": [case.identity(templates) for case in model.cases()],
            "tolerance": solver.tolerance,
            "openfoam": openfoam_version,
        }
        if solver.ranks > 1:  # the iterations take another path, and end elsewhere within the tolerance
            decisive["ranks"] = solver.ranks
        digest = hashlib.sha256(json.dumps(decisive, sort_keys=True).encode()).hexdigest()
        return cls(f"{model.label()}_{digest[:12]}", model, solver, templates)

    @property
    def cost(self) -> int:
        return sum(case.cost for case in self.model.cases())
