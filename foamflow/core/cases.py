"""The OpenFOAM cases that a model asks to have solved, and their solutions."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar

from foamflow.core.stand_ins import in_single_precision, without_arrays
from foamflow.openfoam import digests
from foamflow.openfoam.program_runs import ProgramRun
from foamflow.openfoam.templates import Templates
from postproc.fluid import Array


@dataclass(frozen=True)
class Monitor:
    """A reported quantity, and the size against which its changes are measured."""

    value: float
    scale: float


class DivergedError(Exception):
    """The written fields are not a physical state."""


class OutputError(Exception):
    """The solution lacks what the study asks of it. It fails this case, and the solution is kept."""


class Solution(ABC):
    """An OpenFOAM case's fields at one iteration, or at one time if it `is_transient`."""

    is_transient = False

    @property
    def doubts(self) -> list[str]:
        """Why a value may not be that of this iteration."""
        return []

    @abstractmethod
    def monitors(self) -> dict[str, Monitor]:
        """The reported quantities that must settle."""

    @abstractmethod
    def imbalances(self) -> dict[str, float]:
        """Relative errors that vanish at convergence."""

    def settling_fields(self) -> list[Array]:
        """Return the cell values of the fields from which the monitors follow, if the case has brisk legs."""
        return []

    def feed_back(self, time: Path) -> None:  # noqa: B027
        """Write the inputs that depend on the solution into a time folder from which the solver will start.

        One of the `imbalances` must show whether they were in force, or a change to them would go unnoticed in a
        stored case.
        """


Solved = TypeVar("Solved", bound=Solution)


class Case(ABC, Generic[Solved]):
    """One OpenFOAM case."""

    @property
    @abstractmethod
    def programs(self) -> list[str]:
        """Those that it needs on the PATH."""

    @property
    def cells(self) -> int:
        """The number of cells, or zero if that is not known before the case is meshed."""
        return 0

    @property
    def cost(self) -> int:
        """Good enough to tell long cases from short ones."""
        return 0

    @abstractmethod
    def identity(self, templates: Templates) -> dict[str, str]:
        """Return a digest of each thing that decides its solution, under a name that tells the user what it is."""

    @abstractmethod
    def first_release_identity(self, templates: Templates) -> Any:
        """Return what foamflow 0.1.0 named the case by, as JSON data."""


@dataclass(frozen=True)
class Segment:
    """The iterations that one start of the solver makes."""

    start: int = 0
    end: int = 1
    write_every: int = 1


class FoamCase(Case[Solved]):
    """A built-in case, whose iterations foamflow controls from the start."""

    template: str  # a folder of case_templates
    commands: tuple[str, ...]  # run in this order; the last is the solver
    attempts = 1  # how many ever safer settings `context` knows
    spacing = 8  # iterations between the three states of a leg, at first
    early_checks: tuple[int, ...] = ()  # where the first ones end, if the start is so good that close states will do
    restarts_solved = False  # `feed_back` speeds the solver up so much that `Allrun` must start from the solution
    divisible = False  # among MPI ranks, by slices along x

    @property
    @abstractmethod
    def cells(self) -> int: ...

    @property
    def usual_iterations(self) -> int:
        return 9 * self.spacing

    @property
    def programs(self) -> list[str]:
        return [command.split()[0] for command in self.commands]

    @property
    def cost(self) -> int:
        return self.cells * self.usual_iterations

    def identity(self, templates: Templates) -> dict[str, str]:
        # A copy forms the arrays, so that a study's many stored cases do not keep theirs in memory.
        variables = in_single_precision(copy(self).variables(0, Segment(), with_start=False))
        return {
            f"{self.template}/{name}": digests.file_digest(name, text.encode())
            for name, text in templates.render(self.template, variables).items()
            if not digests.is_document(name)
        }

    def first_release_identity(self, templates: Templates) -> Any:
        return templates.render(self.template, without_arrays(self.variables(0, Segment(), with_start=False)))

    def variables(self, attempt: int, control: Segment, *, with_start: bool) -> dict[str, Any]:
        return self.context(attempt, with_start=with_start) | {"control": control, "commands": self.commands}

    @abstractmethod
    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        """Return the templates' variables, from which the case's identity is rendered too.

        Without `with_start`, STAND_IN_FIELDS may replace the state to start from, which is costly to form and does not
        decide the solution. Boundary values must always be the real ones.
        """

    def mesh_files(self) -> dict[str, bytes]:
        """What its mesh commands would write from the built-in templates, if that is known without them."""
        return {}

    def prepare(self, case: Path) -> None:
        """Writes what the templates cannot, once there is a mesh."""

    @abstractmethod
    def read(self, time: Path) -> Solved:
        """Raises DivergedError or UnreadableFieldError."""


@dataclass
class Findings:
    """What a look at a user's case found. A `fault` fails it, `warnings` cast doubt on it, and `remarks` inform."""

    fault: str = ""
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


def is_solver(command: list[str]) -> bool:
    """Return whether a command advances a solution, going by its name. potentialFoam only prepares one."""
    program = command[0].rpartition("/")[2]
    is_named_so = re.fullmatch(r"(?!potentialFoam|paraFoam|pyFoam|OpenFoam)\w+(?<!To)Foam|foam\w*Run", program)
    return bool(is_named_so) and "-postProcess" not in command


@dataclass(frozen=True)
class Script:
    """`solver` is the command that advances the solution: one of the `commands`, unless a script of them runs it.

    That and `steady` are what the files lead one to expect. The commands may change the files.
    """

    files: Mapping[str, bytes]
    commands: list[list[str]]
    solver: list[str]
    steady: bool


class ScriptedCase(Case[Solved]):
    """A user's own case, which runs as it stands."""

    script: Script

    @property
    def programs(self) -> list[str]:
        return [command[0] for command in self.script.commands if "/" not in command[0]]

    @abstractmethod
    def compare_meshes(self, block_mesh: Callable[[Path], object]) -> Findings:
        """Judge a ready mesh against the blockMeshDict beside it. `block_mesh` runs that program in a folder."""

    @abstractmethod
    def is_steady(self, case: Path, solver: str) -> tuple[bool, Findings]:
        """Return whether outputs must settle, going by the last `solver` that ran and by the files as they are now."""

    @abstractmethod
    def doubts_of_stages(self, runs: Sequence[ProgramRun]) -> list[str]:
        """Return a warning for each steady solver that ran before the last, since only that one is judged."""

    @abstractmethod
    def restore_overrides(self, case: Path) -> list[str]:
        """Put back each override that a command has reset, and return a description of what had happened."""

    @abstractmethod
    def check_overrides(
        self, case: Path, *, solving_since: float | None = None, skipped: Sequence[str] = ()
    ) -> Findings:
        """Judge whether the study's values are in the case's files, but for those whose names are `skipped`.

        A change made after the time `solving_since` gives only a warning.
        """

    @abstractmethod
    def mesh_fault(self, case: Path) -> str:
        """Why the solver should not start; empty if it may. Raises OutputError."""

    @abstractmethod
    def explained(self, case: Path, failure: str) -> str:
        """A program's failure, with what else helps to mend it."""

    @abstractmethod
    def read_at(self, case: Path, time: str) -> Solved:
        """Raises OutputError, DivergedError or UnreadableFieldError."""
