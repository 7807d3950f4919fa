"""A case, ready to be solved, and its identity."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, Self

from foamflow.models.base import FoamCase, Model
from foamflow.openfoam import templates
from foamflow.study.parameters import Parameters
from foamflow.study.schema import Solver


@dataclass(frozen=True)
class Control:
    """The iterations that one start of the solver makes."""

    start: int = 0
    end: int = 1
    write_every: int = 1


@dataclass(frozen=True)
class Job:
    name: str
    model: Model
    solver: Solver

    @classmethod
    def of(cls, model: Model, parameters: Parameters, solver: Solver, openfoam_version: str) -> Self:
        """Names the case by a hash of what decides its solution.

        Limits on iterations and time only decide whether it is reached, so raising one keeps the finished cases.
        """
        decisive: dict[str, Any] = {
            "parameters": parameters.identity(),
            "files": [
                templates.render(case.template, template_context(case, 0, Control(), with_fields=False))
                for case in model.cases()
            ],
            "tolerance": solver.tolerance,
            "openfoam": openfoam_version,
        }
        if solver.ranks > 1:  # the iterations take another path, and end elsewhere within the tolerance
            decisive["ranks"] = solver.ranks
        digest = hashlib.sha256(json.dumps(decisive, sort_keys=True).encode()).hexdigest()
        return cls(f"{model.label()}_{digest[:12]}", model, solver)

    @property
    def cost(self) -> int:
        """Good enough to tell long cases from short ones."""
        return sum(case.cells * case.usual_iterations for case in self.model.cases())


def template_context(case: FoamCase[Any], attempt: int, control: Control, *, with_fields: bool) -> dict[str, Any]:
    return case.context(attempt, with_fields=with_fields) | {"control": control, "commands": case.commands}
