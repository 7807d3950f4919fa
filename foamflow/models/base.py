"""What a model gives the rest of foamflow."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

from foamflow.study.parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


@dataclass(frozen=True)
class Monitor:
    """A reported quantity, and the size against which its changes are measured."""

    value: float
    scale: float


@dataclass
class Reduction:
    """A case's results. `warnings` say where the model does not hold, and `gaps` why a column is empty."""

    columns: Row = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    tables: "dict[str, pd.DataFrame]" = field(default_factory=dict)


class DivergedError(Exception):
    """The written fields are not a physical state."""


class ImpossibleError(Exception):
    """No such flow exists, or none that the model describes. It fails this case alone."""


class Solution(ABC):
    """An OpenFOAM case's fields at one iteration."""

    @abstractmethod
    def monitors(self) -> dict[str, Monitor]:
        """The reported quantities that must settle."""

    @abstractmethod
    def imbalances(self) -> dict[str, float]:
        """Relative errors that vanish at convergence."""

    def feed_back(self, time: Path) -> None:  # noqa: B027
        """Writes the inputs that depend on the solution into a time folder from which the solver will start."""


NO_ARRAYS: Mapping[str, int] = defaultdict(int)  # stands for bulky fields in a context without them
Solved = TypeVar("Solved", bound=Solution)


class FoamCase(ABC, Generic[Solved]):
    """One OpenFOAM case."""

    template: str  # a folder of case_templates
    commands: tuple[str, ...]  # run in this order; the last is the solver
    attempts: int  # how many ever safer settings `context` knows
    spacing = 8  # iterations between the three states of a leg, at first
    restarts_solved = False  # `feed_back` speeds the solver up so much that `Allrun` must start from the solution
    divisible = False  # among MPI ranks, by slices along x

    @property
    @abstractmethod
    def cells(self) -> int: ...

    @property
    def usual_iterations(self) -> int:
        return 9 * self.spacing

    @abstractmethod
    def context(self, attempt: int, *, with_fields: bool) -> dict[str, Any]:
        """The templates' variables. The identity of a case is rendered without the bulky start fields."""

    def prepare(self, case: Path) -> None:
        """Writes what the templates cannot, once there is a mesh."""

    @abstractmethod
    def read(self, time: Path) -> Solved:
        """Raises DivergedError or UnreadableFieldError."""


class Solve(Protocol):
    """Solves an OpenFOAM case, or takes it from an earlier run. If there is no solution, it does not return.

    The main case has no `part` name. A case that `feeds` another is of use only once it has converged.
    """

    def __call__(self, case: FoamCase[Solved], part: str = "", *, feeds: bool = False) -> Solved: ...


class Model(ABC):
    """One row of a study. Making it checks the parameters against the fluid, and writes nothing."""

    Parameters: ClassVar[type[Parameters]]
    programs: ClassVar[tuple[str, ...]]  # all that its cases may run
    result_columns: ClassVar[tuple[str, ...]]
    headline: ClassVar[dict[str, str]]  # the columns of the printed summary, and their labels
    main_columns: ClassVar[tuple[str, ...]]  # those that a mesh study gives an uncertainty
    zero_beside: ClassVar[dict[str, str]] = {}  # a main column is only noise where it is tiny beside this other one
    dimensions: ClassVar[int]  # in which its meshes are refined
    result_symbols: ClassVar[dict[str, str]] = {}  # further headings for the columns of a table of measurements
    correlated_columns: ClassVar[tuple[str, ...]] = ()  # can be validated, but come from no solution
    # A measured column whose error counts against its change: the column of that change, and the parameter it is from.
    changes: ClassVar[dict[str, tuple[str, str]]] = {}

    @abstractmethod
    def __init__(self, parameters: Any) -> None: ...

    @abstractmethod
    def label(self) -> str:
        """The readable part of the case's folder name."""

    @abstractmethod
    def inputs(self) -> Row:
        """The input columns."""

    @abstractmethod
    def preview(self) -> Reduction:
        """Regime, cell count, textbook estimates and warnings, without solving."""

    @abstractmethod
    def cases(self) -> list[FoamCase[Any]]:
        """The OpenFOAM cases that `solve` will need, as far as they are known before any is solved."""

    @abstractmethod
    def solve(self, solve: Solve) -> Reduction:
        """Raises ImpossibleError."""
