"""A case, ready to be solved, and its identity."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from foamflow.core.model import Model
from foamflow.core.parameters import Parameters
from foamflow.core.study_keys import Solver
from foamflow.openfoam.templates import BUILT_IN, Templates


@dataclass(frozen=True)
class Job:
    """One row's case.

    `identity` abridges what the name was made from. It is stored with the result, so that a later run can say what has
    changed. Its entry `files` has a line for each file: a short digest, a space and the file's name.
    """

    name: str
    model: Model
    solver: Solver
    templates: Templates
    identity: dict[str, Any]

    @classmethod
    def create(
        cls, model: Model, parameters: Parameters, solver: Solver, openfoam: str, templates: Templates = BUILT_IN
    ) -> Self:
        """Return the job of a case, named by a hash of what decides its solution. `openfoam` is OpenFOAM's version.

        Limits on iterations and time only decide whether the solution is reached, so raising one keeps finished cases.
        """
        files = [case.identity(templates) for case in model.cases()]
        inputs = _deciding_inputs(parameters, files, solver, openfoam)
        identity = inputs | {"parameters": _hash(inputs["parameters"]), "files": _abridge_digests(files)}
        return cls(f"{model.label()}_{_hash(inputs)}", model, solver, templates, identity)

    @property
    def cost(self) -> int:
        """An estimate of the work, good enough to tell long cases from short ones."""
        return sum(case.cost for case in self.model.cases())

    def first_release_name(self, parameters: Parameters) -> str:
        """Return the name under which foamflow 0.1.0 stored this case. It counted comments, and left out arrays."""
        files = [case.first_release_identity(self.templates) for case in self.model.cases()]
        inputs = _deciding_inputs(parameters, files, self.solver, self.identity["openfoam"])
        return f"{self.model.label()}_{_hash(inputs)}"


def _deciding_inputs(parameters: Parameters, files: list[Any], solver: Solver, openfoam: str) -> dict[str, Any]:
    """Return all that decides a case's solution, as JSON data."""
    inputs = {"parameters": parameters.identity(), "files": files, "tolerance": solver.tolerance, "openfoam": openfoam}
    if solver.ranks > 1:  # the iterations take another path, and end elsewhere within the tolerance
        inputs["ranks"] = solver.ranks
    return inputs


def _abridge_digests(cases: Iterable[Mapping[str, str]]) -> str:
    """Return a line for each file name: its short digests in all OpenFOAM cases, joined by `+`, and the name."""
    digests = defaultdict[str, list[str]](list)
    for files in cases:
        for name, digest in files.items():
            digests[name].append(digest[:6])
    return "\n".join(f"{'+'.join(each)} {name}" for name, each in digests.items())


def _hash(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:12]
