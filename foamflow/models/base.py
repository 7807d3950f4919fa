"""What a model gives the rest of foamflow."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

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


class DivergedError(Exception):
    """The written fields are not a physical state."""


class Solution(ABC):
    """A case's fields at one iteration."""

    @abstractmethod
    def monitors(self) -> dict[str, Monitor]:
        """The reported quantities that must settle."""

    @abstractmethod
    def imbalances(self) -> dict[str, float]:
        """Relative errors that vanish at convergence."""

    @abstractmethod
    def feed_back(self, time: Path) -> None:
        """Writes the inputs that depend on the solution into a time folder from which the solver will start."""

    @abstractmethod
    def reduce(self) -> Reduction: ...

    @abstractmethod
    def tables(self) -> "dict[str, pd.DataFrame]":
        """Tables to store beside the fields, by name."""


class Model(ABC):
    """One case of a model. Making it checks the parameters against the fluid, and writes nothing."""

    Parameters: ClassVar[type[Parameters]]
    template: ClassVar[str]  # a folder of case_templates
    programs: ClassVar[tuple[str, ...]]  # run in this order; the last is the solver
    attempts: ClassVar[int]  # how many ever safer settings `context` knows
    result_columns: ClassVar[tuple[str, ...]]
    headline: ClassVar[dict[str, str]]  # the columns of the printed summary, and their labels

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
    def context(self, attempt: int, *, with_fields: bool) -> dict[str, Any]:
        """The templates' variables. The identity of a case is rendered without the bulky start fields."""

    @abstractmethod
    def prepare(self, case: Path) -> None:
        """Writes what the templates cannot."""

    @abstractmethod
    def read(self, time: Path) -> Solution:
        """Raises DivergedError or UnreadableFieldError."""
