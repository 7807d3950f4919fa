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
    """A value that must settle before a case counts as converged.

    Attributes:
        value: The value at one iteration.
        scale: The positive size against which its changes count. That is usually its magnitude, but must not be zero.
        noise: The share of the scale by which the linear solvers' own error may move it at random, if that is known.
    """

    value: float
    scale: float
    noise: float = 0.0


class DivergedError(Exception):
    """The written fields are no physical state. The case starts again, if it has safer settings left."""


class OutputError(Exception):
    """The solution lacks what the study asks of it. This fails the case, and the solution is kept."""


class Solution(ABC):
    """An OpenFOAM case's fields at one iteration, or at one time if it `is_transient`.

    A case has converged when all `imbalances` are below `solver.tolerance`, and three evenly spaced solutions show
    that no monitor will change by more than that. Read the fields when the solution is made: the folders of earlier
    iterations are removed.
    """

    is_transient = False

    @property
    def doubts(self) -> list[str]:
        """The reasons why a value may not be that of this iteration."""
        return []

    @abstractmethod
    def monitors(self) -> dict[str, Monitor]:
        """Return the values that must settle, by the names that messages give them."""

    @abstractmethod
    def imbalances(self) -> dict[str, float]:
        """Return the relative errors that vanish at convergence, such as that of the energy balance, by name."""

    def settling_fields(self) -> list[Array]:
        """Return the cell values of the fields from which the monitors follow, if the case has early checks."""
        return []

    def feed_back(self, time: Path) -> None:  # noqa: B027
        """Write the inputs that depend on the solution into a time folder from which the solver will start.

        One of the `imbalances` must show whether they were in force, or a change to them would go unnoticed in a
        stored case.
        """


Solved = TypeVar("Solved", bound=Solution)


class Case(ABC, Generic[Solved]):
    """One OpenFOAM case, which is either a `FoamCase` or a `ScriptedCase`."""

    @property
    @abstractmethod
    def programs(self) -> list[str]:
        """The programs that it needs on the PATH."""

    @property
    def cells(self) -> int:
        """The number of cells, or zero if that is not known before the case is meshed."""
        return 0

    @property
    def cost(self) -> int:
        """A measure of its work, which is good enough to start long cases before short ones."""
        return 0

    @abstractmethod
    def identity(self, templates: Templates) -> dict[str, str]:
        """Return a digest of each thing that decides its solution, under a name that tells the user what it is."""

    @abstractmethod
    def first_release_identity(self, templates: Templates) -> Any:
        """Return what foamflow 0.1.0 named the case by, as JSON data."""


@dataclass(frozen=True)
class Segment:
    """The iterations that one start of the solver makes. Templates know it as `control`."""

    start: int = 0
    end: int = 1
    write_every: int = 1


class FoamCase(Case[Solved]):
    """An OpenFOAM case that is rendered from a model's templates, and iterated by foamflow until it has settled.

    A subclass sets `template` and `commands`, and defines `cells`, `context` and `read`.

    Attributes:
        template: The name of its template folder. The controlDict there must include `shared/controlDict`.
        commands: The programs to run, each with its options. The last is the solver, and the others make the mesh.
        attempts: The number of ever safer settings that `context` knows.
        spacing: The iterations between the three states that a segment writes. Later segments are longer.
        early_checks: The iterations at which the first segments end, if the start is so good that states four
            iterations apart can be judged. They must be multiples of four.
        restarts_solved: Whether `Solution.feed_back` speeds the solver up so much that `Allrun` must start from the
            solution.
        divisible: Whether it may be split among MPI ranks, in slices along x.
    """

    template: str
    commands: tuple[str, ...]
    attempts = 1
    spacing = 8
    early_checks: tuple[int, ...] = ()
    restarts_solved = False
    divisible = False

    @property
    @abstractmethod
    def cells(self) -> int:
        """The number of cells in its mesh."""

    @property
    def usual_iterations(self) -> int:
        """The iterations that such a case usually takes."""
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
        """Return all variables of the templates: the `context`, with `control` and `commands`."""
        return self.context(attempt, with_start=with_start) | {"control": control, "commands": self.commands}

    @abstractmethod
    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        """Return the templates' variables. The case's identity is rendered from them too.

        Args:
            attempt: 0 at first, and one more after each divergence.
            with_start: Whether the real start fields are needed. If not, STAND_IN_FIELDS may replace them, since they
                are costly to form and do not decide the solution. Boundary values must always be the real ones.
        """

    def mesh_files(self) -> dict[str, bytes]:
        """Return the files that its mesh commands would write from the built-in templates, if those are known."""
        return {}

    def prepare(self, case: Path) -> None:
        """Write into the case's folder what the templates cannot, once there is a mesh."""

    def improve_start(self, case: Path, *, is_built_in: bool) -> bool:
        """Bring the start in a prepared case closer to the solution, without changing what that solution is.

        `is_built_in` says that no template has been edited, so that the case's equations are known.

        Returns:
            Whether the start now solves the solver's discrete equations, which a few iterations then have to confirm.
        """
        return False

    @abstractmethod
    def read(self, time: Path) -> Solved:
        """Return the solution in a time folder, or raise DivergedError or UnreadableFieldError."""


@dataclass
class Findings:
    """What a check of a user's case has found. A `fault` fails it, `warnings` cast doubt, and `remarks` inform."""

    fault: str = ""
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        """Add a warning, unless it is there already."""
        if warning not in self.warnings:
            self.warnings.append(warning)


def is_solver(command: list[str]) -> bool:
    """Return whether a command advances a solution, going by its name. potentialFoam only prepares one."""
    program = command[0].rpartition("/")[2]
    is_named_so = re.fullmatch(r"(?!potentialFoam|paraFoam|pyFoam|OpenFoam)\w+(?<!To)Foam|foam\w*Run", program)
    return bool(is_named_so) and "-postProcess" not in command


@dataclass(frozen=True)
class Script:
    """The files and commands of a user's case.

    `solver` is the command that advances the solution. It is one of the `commands`, unless a script runs it.

    The solver and `steady` are what the files lead one to expect. The commands may change the files.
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
    def earlier_solver_warnings(self, runs: Sequence[ProgramRun]) -> list[str]:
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
        """Return why the mesh keeps the solver from starting, or an empty string. Raise OutputError."""

    @abstractmethod
    def explain_failure(self, case: Path, failure: str) -> str:
        """Return the message of a program's failure, with whatever else helps to mend it."""

    @abstractmethod
    def read_at(self, case: Path, time: str) -> Solved:
        """Return the solution at a time, or raise OutputError, DivergedError or UnreadableFieldError."""
