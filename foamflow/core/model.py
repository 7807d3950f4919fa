"""What a model gives the rest of foamflow."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from foamflow.core.cases import Case, Solved
from foamflow.core.named_files import named_path, read_templates
from foamflow.core.parameters import Parameters
from foamflow.core.source import Source
from foamflow.core.study_keys import StudyKeys
from foamflow.openfoam.templates import BUILT_IN, Templates
from postproc.io.text import suggest
from postproc.units import Kind

if TYPE_CHECKING:
    import pandas as pd

    from postproc.fields.snapshot import Snapshot
    from postproc.fields.vtk_fields import Fields

Row = dict[str, Any]


@dataclass
class Reduction:
    """A case's results. `warnings` say where the model does not hold, and `gaps` why a column is empty.

    `profile` holds the columns of a closed-form case's one table, which would cost more to build than the case does.
    `measured` holds each value that was read from the solution, with the size against which a change in it counts. It
    is for models whose columns may hide that two solutions are alike.
    """

    columns: Row = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    tables: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    profile: dict[str, Any] = field(default_factory=dict)
    measured: dict[str, list[float]] = field(default_factory=dict)


class ImpossibleError(Exception):
    """No such flow exists, or none that the model describes. It fails this case alone."""


class Solve(Protocol):
    """Solves an OpenFOAM case, or takes it from an earlier run. If there is no solution, it does not return.

    The main case has no `part` name. A case that `feeds` another is of use only once it has converged.
    """

    def __call__(self, case: Case[Solved], part: str = "", *, feeds: bool = False) -> Solved: ...


class Model(ABC):
    """One row of a study. Making it checks the parameters against the fluid, and writes nothing."""

    Parameters: ClassVar[type[Parameters]]
    computed_by: ClassVar[str] = "CFD"
    study_keys: ClassVar[tuple[str, ...]] = ("template",)  # of those that not every model takes
    templates: ClassVar[tuple[str, ...]] = ()  # its folders of case_templates
    programs: ClassVar[tuple[str, ...]] = ()  # all that its cases may run
    any_openfoam: ClassVar[bool] = False  # else it needs openfoam.com's line
    result_columns: ClassVar[tuple[str, ...]]
    result_kinds: ClassVar[dict[str, Kind]] = {}  # where a column's name does not tell
    headline: ClassVar[dict[str, str]]  # the columns of the printed summary, and their labels
    main_columns: ClassVar[tuple[str, ...]]  # those that a mesh study gives an uncertainty
    zero_beside: ClassVar[dict[str, str]] = {}  # a main column is only noise where it is tiny beside this other one
    iterated_part: ClassVar[str] = ""  # the OpenFOAM case whose residuals the report shows
    dimensions: ClassVar[int] = 3  # in which its meshes are refined
    result_symbols: ClassVar[dict[str, str]] = {}  # further headings for the columns of a table of measurements
    correlated_columns: ClassVar[tuple[str, ...]] = ()  # can be validated, but come from no solution
    # A measured column whose error counts against its change: the column of that change, and the parameter it is from.
    changes: ClassVar[dict[str, tuple[str, str]]] = {}
    reduced_with_name: ClassVar[str] = "the study's outputs"  # what `reduced_with` stands for, in a message

    def __init_subclass__(cls) -> None:
        if hasattr(cls, "main_columns") and not hasattr(cls, "headline"):
            cls.headline = {name: name for name in cls.main_columns}

    @classmethod
    def for_study(cls, study: StudyKeys) -> "type[Model]":
        """Where the parameters and columns are the study's own, a subclass that has them. Raises StudyError."""
        return cls

    @classmethod
    def package_paths(cls, name: str) -> list[Path]:
        """Return each file or folder of this name beside the model's module, and then beside those of its bases."""
        modules = (sys.modules[base.__module__] for base in cls.__mro__ if issubclass(base, Model))
        paths = (Path(module.__file__ or "").with_name(name) for module in modules if hasattr(module, "__file__"))
        return [path for path in dict.fromkeys(paths) if path.exists()]

    @classmethod
    def shipped_templates(cls) -> Templates:
        """Return the built-in templates, with those of a folder `templates` beside the model's module."""
        found = BUILT_IN
        for folder in reversed(cls.package_paths("templates")):
            found = found.overlaid(folder, read_templates(Source(), folder))
        return found

    @classmethod
    def study_templates(cls, study: StudyKeys) -> Templates:
        """Return the model's templates, with the edited copies in the study's `template` folder in their place."""
        if not study.template:
            return cls.shipped_templates()
        source, key, known = study.source, ("template",), (*cls.templates, "shared")
        folder = named_path(source, key, study.template)
        texts = read_templates(source, folder)
        for name in sorted({name.partition("/")[0] for name in texts} - set(known)) if texts else ["nothing"]:
            advice = f"{suggest(name, known)} `foamflow init --template {known[0]}` writes such a folder"
            raise source.error(key, f"{folder} holds {name}, where this model's templates should be. {advice}")
        return cls.shipped_templates().overlaid(folder, texts)

    @classmethod
    def fields(cls, snapshot: "Snapshot", row: Row, part: str) -> "Fields":
        """Of one of a row's OpenFOAM cases."""
        from postproc.fields.vtk_fields import read_fields

        return read_fields(snapshot)

    @classmethod
    def row_computed_by(cls, inputs: Mapping[str, Any]) -> str:
        """Return what computed the row with these input columns."""
        return cls.computed_by

    @classmethod
    def exact_solutions(cls, row: Row) -> Iterator[tuple[str, str, float]]:
        """The name, column and value of each that holds for a solved row."""
        return iter(())

    def __init__(self, parameters: Any) -> None:
        self.parameters = parameters

    def reduced_with(self) -> str:
        """Stands for all besides code and identity that decides the columns."""
        return ""

    def label(self) -> str:
        """Return the readable part of the name of the case's folder."""
        return "case"

    def inputs(self) -> Row:
        """Return the input columns, which are by default the parameters."""
        return dict(self.parameters.columns())

    def preview(self) -> Reduction:
        """Return what `plan` shows without solving: regime, cell count, textbook estimates and warnings."""
        return Reduction()

    @abstractmethod
    def cases(self) -> Sequence[Case[Any]]:
        """The OpenFOAM cases that `solve` will need, as far as they are known before any is solved."""

    @abstractmethod
    def solve(self, solve: Solve) -> Reduction:
        """Raises ImpossibleError."""


class ClosedForm(Model):
    """A model of formulas and correlations. Its cases need neither OpenFOAM nor folders."""

    computed_by = "correlations"
    study_keys = ()
    dimensions = 1
    reduced_with_name = "the libraries' versions"

    @abstractmethod
    def evaluate(self) -> Reduction:
        """Raises ImpossibleError."""

    def reduced_with(self) -> str:
        return _library_versions()

    def preview(self) -> Reduction:
        try:
            return Reduction(warnings=self.evaluate().warnings)
        except (ImpossibleError, ArithmeticError, ValueError) as reason:
            return Reduction(warnings=[f"will not be solved: {reason}"])

    def cases(self) -> Sequence[Case[Any]]:
        return ()

    def solve(self, solve: Solve) -> Reduction:
        return self.evaluate()


@cache
def _library_versions() -> str:
    return "".join(f" {version(name)}" for name in ("CoolProp", "fluids", "ht"))
