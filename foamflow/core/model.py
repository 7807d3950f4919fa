"""The base classes of models, and the results that a model returns."""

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
    """The results of one case, as its model returns them.

    Attributes:
        columns: The values by their column names, in SI. A value that is not finite is left out, with a remark.
        warnings: Reasons to doubt the row, such as a limit of the model. They go into `warnings` and `note`.
        gaps: Remarks that cast no doubt, such as why a column is empty. They go into `note` alone.
        tables: An OpenFOAM case's tables. Users read those named `profiles` and `sections` from their `CaseResult`.
        profile: The columns of a closed-form case's profiles, as lists. One must be `x_m`. A DataFrame would cost more
            to build than such a case does.
        measured: Each value that was read from the solution, with the size against which a change in it counts. It is
            for models whose columns may hide that two solutions are alike.
    """

    columns: Row = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    tables: "dict[str, pd.DataFrame]" = field(default_factory=dict)
    profile: dict[str, Any] = field(default_factory=dict)
    measured: dict[str, list[float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.warnings = [self.warnings] if isinstance(self.warnings, str) else self.warnings
        self.gaps = [self.gaps] if isinstance(self.gaps, str) else self.gaps


class ImpossibleError(Exception):
    """No such flow exists, or none that the model describes. This fails one case, and the study goes on."""


class Solve(Protocol):
    """The function that `Model.solve` is given, to have an OpenFOAM case solved or taken from an earlier run."""

    def __call__(self, case: Case[Solved], part: str = "", *, feeds: bool = False) -> Solved:
        """Return the case's last solution. If there is none, the row fails and this does not return.

        Args:
            case: The OpenFOAM case.
            part: The name of its folder under `parts`, if it is not the row's main case.
            feeds: Whether another case needs this one's solution. It must then have converged.
        """


class Model(ABC):
    """The base of all models. A class describes a model, and each instance is one row of a study.

    A subclass sets `Parameters`, `result_columns`, `main_columns` and `dimensions`, and defines `cases` and `solve`.
    A model without OpenFOAM subclasses `ClosedForm` instead. `foamflow describe` shows its docstring's first paragraph.
    Beside its module may lie the folders `templates` and `data_sets`, and `columns.toml` with its columns' meanings.

    Attributes:
        Parameters: The class of one row's inputs.
        result_columns: The table's result columns, in order. A name ends in its SI unit, as `pressure_drop_Pa` does.
        added_columns: Inputs and results that a later release has added. They end the table, so that no column moves.
        main_columns: The numerical results that a mesh study gives error bars, and that must differ between rows.
        headline: The columns of the printed summary, with their labels. By default they are the main columns.
        estimates: The model's own columns in `preview` that `foamflow plan` prints, with their labels.
        computed_by: What gives the numbers, for the column of that name.
        study_keys: The keys of a study that this model takes, of those that not every model does.
        templates: The names of its template folders, which users may copy and edit.
        programs: All of OpenFOAM's programs that its cases may run, for `foamflow doctor`.
        any_openfoam: Whether it runs on openfoam.org's releases as well as on openfoam.com's.
        dimensions: The number of directions in which a mesh study refines its meshes.
        iterated_part: The part whose residuals the report shows, if that is not the main case.
        result_kinds: The kind of quantity of each result column whose name does not tell its unit.
        result_symbols: Further headings, such as `Nu`, by which a table of measurements may name a result column.
        correlated_columns: Columns that can be validated, but come from a correlation and not from the solution.
        zero_beside: For a main column that may be mere noise, the column beside which it then is tiny.
        changes: For a measured column whose error counts against its change, as an outlet temperature's does: the
            column of that change, and the parameter from which it starts.
        reduced_with_name: What `reduced_with` stands for, in the message that a case is reduced again.
    """

    Parameters: ClassVar[type[Parameters]]
    computed_by: ClassVar[str] = "CFD"
    study_keys: ClassVar[tuple[str, ...]] = ("template",)
    templates: ClassVar[tuple[str, ...]] = ()
    programs: ClassVar[tuple[str, ...]] = ()
    any_openfoam: ClassVar[bool] = False
    result_columns: ClassVar[tuple[str, ...]]
    added_columns: ClassVar[tuple[str, ...]] = ()
    result_kinds: ClassVar[dict[str, Kind]] = {}
    headline: ClassVar[dict[str, str]]
    estimates: ClassVar[dict[str, str]] = {}
    main_columns: ClassVar[tuple[str, ...]]
    zero_beside: ClassVar[dict[str, str]] = {}
    iterated_part: ClassVar[str] = ""
    dimensions: ClassVar[int]
    result_symbols: ClassVar[dict[str, str]] = {}
    correlated_columns: ClassVar[tuple[str, ...]] = ()
    changes: ClassVar[dict[str, tuple[str, str]]] = {}
    reduced_with_name: ClassVar[str] = "the study's outputs"

    def __init_subclass__(cls) -> None:
        if hasattr(cls, "main_columns") and not hasattr(cls, "headline"):
            cls.headline = {name: name for name in cls.main_columns}

    @classmethod
    def for_study(cls, study: StudyKeys) -> "type[Model]":
        """Return the class for one study, which may have the study's own parameters and columns. Raise StudyError."""
        return cls

    @classmethod
    def package_paths(cls, name: str) -> list[Path]:
        """Return each file or folder of this name beside the model's module, and then beside those of its bases."""
        modules = (sys.modules[base.__module__] for base in cls.__mro__ if issubclass(base, Model))
        paths = (Path(module.__file__).with_name(name) for module in modules if module.__file__)
        return [path for path in dict.fromkeys(paths) if path.exists()]

    @classmethod
    def shipped_templates(cls) -> Templates:
        """Return the built-in templates, with those of a folder `templates` beside the model's module."""
        found = BUILT_IN
        for folder in reversed(cls.package_paths("templates")):
            found = found.with_overlay(folder, read_templates(Source(), folder))
        return found

    @classmethod
    def study_templates(cls, study: StudyKeys) -> Templates:
        """Return the model's templates, with the edited copies in the study's `template` folder in their place."""
        if not study.template:
            return cls.shipped_templates()
        source, key, known = study.source, ("template",), (*cls.templates, "shared")
        folder = named_path(source, key, study.template)
        texts = read_templates(source, folder)
        unknown = {name.partition("/")[0] for name in texts} - set(known)
        if unknown or not texts:
            name = min(unknown, default="nothing")
            advice = f"{suggest(name, known)} `foamflow init --template {known[0]}` writes such a folder"
            raise source.error(key, f"{folder} holds {name}, where this model's templates should be. {advice}")
        return cls.shipped_templates().with_overlay(folder, texts)

    @classmethod
    def parameters_for(cls, parameters: Any, templates: Templates) -> Any:
        """Return a row's parameters, with any default changed that the user's templates rule out.

        Raises:
            ParameterError: The templates rule out a value that the study gives.
        """
        return parameters

    @classmethod
    def fields(cls, snapshot: "Snapshot", row: Row, part: str) -> "Fields":
        """Return the fields of one of a row's OpenFOAM cases, with titles and units, for `view` and `export`."""
        from postproc.fields.vtk_fields import read_fields

        return read_fields(snapshot)

    @classmethod
    def row_computed_by(cls, inputs: Mapping[str, Any]) -> str:
        """Return what computed the row with these input columns."""
        return cls.computed_by

    @classmethod
    def exact_solutions(cls, row: Row) -> Iterator[tuple[str, str, float]]:
        """Yield the name, the column and the value of each exact solution that holds for a solved row."""
        return iter(())

    def __init__(self, parameters: Any) -> None:
        """Take one row's checked parameters. This must write nothing, and may raise ParameterError."""
        self.parameters = parameters

    def reduced_with(self) -> str:
        """Return a text that changes with whatever decides the columns, besides the code and the case's identity."""
        return ""

    def further_main_columns(self) -> list[str]:
        """Return the columns that are main results of this row, though not of every row of the model."""
        return []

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
        """Return the OpenFOAM cases that `solve` will ask for, as far as they are known before any is solved.

        Their rendered files name the row's folder, so a change in them has the row solved again.
        """

    @abstractmethod
    def solve(self, solve: Solve) -> Reduction:
        """Have the row's OpenFOAM cases solved, in any order, and return its results.

        This is called again, with the stored solutions, when the code has changed.

        Args:
            solve: Takes a case, and returns its last solution.

        Raises:
            ImpossibleError: The row has no solution.
        """


class ClosedForm(Model):
    """The base of models that are formulas or correlations. Their cases need neither OpenFOAM nor folders.

    A subclass sets `Parameters`, `result_columns` and `main_columns`, as for `Model`, and defines `evaluate`.

    Example:
        >>> from typing import Annotated
        >>> from postproc import units
        >>> class Film(foamflow.ClosedForm):
        ...     class Parameters(foamflow.Parameters):
        ...         thickness: Annotated[float, foamflow.quantity(units.LENGTH)]
        ...
        ...     result_columns = main_columns = ("coefficient_W_m2K",)
        ...
        ...     def evaluate(self):
        ...         return foamflow.Reduction({"coefficient_W_m2K": 0.5 / self.parameters.thickness})
        >>> Film(Film.Parameters(thickness="2 mm")).evaluate().columns
        {'coefficient_W_m2K': 250.0}
    """

    computed_by = "correlations"
    study_keys = ()
    dimensions = 1
    reduced_with_name = "the libraries' versions"

    @abstractmethod
    def evaluate(self) -> Reduction:
        """Return the row's results, or raise ImpossibleError if it has none."""

    def reduced_with(self) -> str:
        """Return the versions of the libraries from which formulas and properties come."""
        return _library_versions()

    def preview(self) -> Reduction:
        """Return the warnings, which takes an evaluation."""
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
