"""The keys of a study that models and the solve loop read."""

import os
from typing import Annotated, Any, Protocol

from pydantic import BeforeValidator, Field, WithJsonSchema, field_validator

from foamflow.core.source import Source
from foamflow.core.values import Section, choice, quantity, whole
from postproc import units


def _text(value: Any) -> Any:
    """Turn a path or a number, which a study built in Python may hold, into text."""
    return str(value) if isinstance(value, os.PathLike | int | float) else value


Text = Annotated[str, BeforeValidator(_text), WithJsonSchema({"type": ["string", "number"]})]
PATCH_TYPES = ("patch", "wall", "symmetry", "symmetryPlane", "wedge", "empty")


def _patch_type(value: Any) -> str:
    """Return a type of patch in OpenFOAM's spelling, whatever the case of its letters."""
    by_folded = {name.lower(): name for name in PATCH_TYPES}
    return by_folded[choice(*by_folded).parse(value)]


class MeshImport(Section):
    """A mesh made elsewhere."""

    file: Text = Field(description="In any format that meshio reads. It may hold variables")
    unit: str = Field(description="Of its coordinates, such as mm")
    rename: dict[str, str] = Field({}, description="The patch's name for a name in the file")
    types: dict[str, Annotated[str, BeforeValidator(_patch_type)]] = Field(
        {}, description="Of patches; by default what the start fields' conditions call for"
    )


class Solver(Section):
    """When to stop solving a case, and on how many cores."""

    tolerance: Annotated[float, quantity(units.FRACTION)] = Field(
        1e-4, description="Relative change of the reported quantities, and error of the balances"
    )
    max_iterations: Annotated[int, whole(1)] = Field(3000, description="For each attempt at a case")
    time_limit: Annotated[float, quantity(units.TIME)] | None = Field(None, description="For each case, in one run")
    ranks: Annotated[int, whole(1)] = Field(1, description="MPI processes for each case")

    @field_validator("tolerance")
    @classmethod
    def _reachable(cls, tolerance: float) -> float:
        if tolerance > 0.01:
            raise ValueError("a result this loose cannot be called converged; use 0.01 or less, such as 1e-4")
        return tolerance


class StudyKeys(Protocol):
    """What a model may read of its study. `foamflow.Study` explains each key."""

    parameters: dict[str, Any]
    cases: Any
    find: dict[str, Any]
    solver: Solver
    mesh_study: bool | None
    template: str | None
    case_folder: str | None
    overrides: dict[str, Any]
    import_mesh: MeshImport | None
    derived: dict[str, str]
    commands: list[str]
    outputs: dict[str, str]
    steady: bool | None

    @property
    def source(self) -> Source:
        """Where the study came from, for the places in error messages."""
