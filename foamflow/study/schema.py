"""The keys of a study. What stands under `parameters` and `cases` belongs to its model."""

import json
import os
from functools import cached_property
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationError, ValidationInfo, model_validator

from foamflow.core.model import Model
from foamflow.core.source import Source
from foamflow.core.study_keys import MeshImport, Solver, Text
from foamflow.core.values import Section, Switch, choice, first_problem, one_or_more, whole
from foamflow.models import MODELS
from foamflow.openfoam.templates import Templates
from foamflow.study.data_sets import DataSetChoice
from foamflow.study.document import read_document, without_blanks
from postproc.correlations import CORRELATIONS

_KEYS_OF_ALL_MODELS = (
    *("name", "model", "parameters", "cases", "sample", "solver", "mesh_study", "data_sets"),
    *("find", "target", "minimize", "maximize", "subject_to", "budget", "per_round", "seed", "uncertain"),
)


class Range(Section):
    """Evenly spaced values, ends included. Without `count`, the study's `sample` draws from the range."""

    start: Any = Field(alias="from")
    end: Any = Field(alias="to")
    count: Annotated[int, whole(2)] | None = None
    spacing: Annotated[str, choice("linear", "log")] = "linear"


class Sample(Section):
    """A random sample of cases, drawn from the ranges that have no `count`."""

    method: Annotated[str, choice("lhs", "sobol")] = "lhs"
    count: Annotated[int, whole(1)]
    seed: Annotated[int, whole(0)] = 0


class Limit(Section):
    """The values that a column or formula may take in an optimisation."""

    least: Any = Field(None, alias="min")
    most: Any = Field(None, alias="max")


class _StudyType(type(Section)):  # type: ignore[misc]
    """A metaclass that keeps pydantic's methods and annotations out of `help(Study)`. They still work."""

    def __dir__(cls) -> list[str]:
        return ["from_file", "text"]

    @property
    def __signature__(cls) -> Signature:
        return Signature([Parameter("keys", Parameter.VAR_KEYWORD)])

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        pass


class Study(Section, metaclass=_StudyType):
    """A sweep over one model's parameters. The keyword arguments are the keys of a study file.

    `print(foamflow.describe("tube"))` lists a model's parameters with their units, defaults and meanings, and its
    columns. A tube needs `diameter`, `length`, and one of `reynolds`, `velocity`, `volume_flow` and `mass_flow`. It is
    heated by `wall_temperature`, `wall_heat_flux` or `bath_temperature`, and takes `fluid`, `inlet_temperature`,
    `roughness` and more.

    Args:
        name: Names the results folder.
        model: The name of a built-in model or of a plug-in's, as `foamflow describe` lists them. By default `tube`.
        parameters: The model's parameters. A value is a number in SI, text with a unit, or a pint quantity. A list, an
            array or a range such as `{"from": 200, "to": 800, "count": 4}` is swept.
        cases: Rows of parameters, or the path of a table of them. Each row is crossed with the sweep.
        sample: Draws cases from the ranges that have no `count`: `{"method": "lhs", "count": 20, "seed": 1}`.
        solver: `tolerance`, `max_iterations`, `time_limit` and `ranks`.
        mesh_study: Whether to solve each case on three meshes, for its error bars.
        correlations: The names of correlations to put beside a tube's results, or `all`.
        validate: The data sets with which `foamflow.validate` compares the model.
        find: The parameters to search for in each row, each with a range `{"from": ..., "to": ...}` or a list.
        target: The value that each of as many columns must take, such as `{"pressure_drop_Pa": "2 bar"}`.
        minimize: A column or a formula of columns to make least. Two objectives give a Pareto front.
        maximize: The same, to make greatest.
        subject_to: The limits of an optimisation, such as `{"pressure_drop_Pa": {"max": "2 bar"}}`.
        budget: The most solves for each search. By default it is 40.
        per_round: The trials that each optimisation solves side by side. By default they are 4.
        seed: Decides what is random in a search, and in the sampling of uncertain inputs.
        uncertain: The uncertainty of parameters at 95 %, such as `{"diameter": "2 um", "mass_flow": "1 %"}`.
        template: A folder with edited copies of the model's templates, or with a custom case that holds Jinja2.
        case_folder: For `custom`: an OpenFOAM case as it is.
        overrides: For `custom`: the entries to replace in each file.
        import_mesh: For `custom`: a mesh made elsewhere.
        derived: For `custom`: formulas of the parameters.
        commands: For `custom`: the programs to run.
        outputs: For `custom`: the columns, such as `average(p, inlet)`.
        steady: For `custom`: whether the outputs must settle.

    Raises:
        StudyError: A key is unknown, or its value is of the wrong kind. The parameters are checked by `plan` and `run`.

    Example:
        >>> study = foamflow.Study(parameters={"diameter": "100 um", "length": "50 mm", "reynolds": [200, 800]})
        >>> foamflow.plan(study)["reynolds"].tolist()
        [200.0, 800.0]
    """

    name: str = Field("study", description="Names the results folder")
    model: Annotated[str, choice.among(MODELS)] = "tube"
    parameters: dict[str, Any] = Field({}, description="One value is fixed; a list or a range is swept")
    cases: Any = Field(None, description="Rows of parameters, or the path of a table; each is crossed with the sweep")
    sample: Sample | None = None
    solver: Solver = Solver.model_construct()
    mesh_study: Switch | None = Field(
        None, description="Solves each case on three meshes, for its uncertainty. By default only `validate` does"
    )
    correlations: Annotated[list[Annotated[str, choice("all", *CORRELATIONS)]], one_or_more()] = Field(
        [], description="Correlations to put beside the results, or all that hold"
    )
    data_sets: Annotated[list[DataSetChoice], one_or_more(DataSetChoice.from_word)] = Field(
        [], alias="validate", description="The data sets that `foamflow validate` compares with"
    )

    find: dict[str, Any] = Field({}, description="The parameters to search for, each with {from, to} or a list")
    target: dict[str, Any] = Field({}, description="The value that each column or formula must take")
    minimize: Annotated[list[Text], one_or_more()] = Field([], description="The column or formula to make least")
    maximize: Annotated[list[Text], one_or_more()] = Field([], description="The column or formula to make greatest")
    subject_to: dict[str, Limit] = Field({}, description="The limits of an optimisation, each {min, max}")
    budget: Annotated[int, whole(1)] | None = Field(None, description="The most solves for each search; by default 40")
    per_round: Annotated[int, whole(1)] = Field(4, description="The trials of an optimisation that run side by side")
    seed: Annotated[int, whole(0)] = Field(0, description="Decides what is random in searches and uncertainties")
    uncertain: dict[str, Any] = Field({}, description="The uncertainty of parameters at 95 %, such as 2 um or 1 %")

    template: Text | None = Field(
        None, description="A folder: a custom case that holds Jinja2, or edited copies of the built-in templates"
    )
    case_folder: Text | None = Field(None, description="Custom: an OpenFOAM case as it is. It is only read")
    overrides: dict[str, Any] = Field({}, description="Custom: for each file, the entries to replace")
    import_mesh: MeshImport | None = None
    derived: dict[str, Text] = Field({}, description="Custom: formulas of the parameters, for templates and outputs")
    commands: Annotated[list[Text], one_or_more()] = Field(
        [], description="Custom: what to run; by default blockMesh and controlDict's application"
    )
    outputs: dict[str, Text] = Field({}, description="Custom: the columns, such as 'average(p, inlet)'")
    steady: Switch | None = Field(
        None, description="Custom: whether outputs must settle; by default as its solver tells"
    )

    _source: Source = PrivateAttr(default_factory=Source)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Self:
        """Read a study from a YAML file.

        Args:
            path: The file. Paths within it count from its folder, and its name is by default the study's.

        Returns:
            The study.

        Raises:
            StudyError: The file cannot be read, or a key is wrong. The message names the line.

        Example:
            >>> foamflow.Study.from_file("study.yaml").parameters["diameter"]
            '100 um'
        """
        data, source = read_document(Path(path))
        if isinstance(data, dict):
            data = {"name": Path(path).stem} | without_blanks(data)
        return cls.model_validate(data, context=source)

    @property
    def source(self) -> Source:
        """The origin of the study's keys, which gives error messages their file and line."""
        return self._source

    @cached_property
    def chosen_model(self) -> type[Model]:
        """The class of the study's model, with this study's parameters and columns."""
        return MODELS[self.model].for_study(self)

    @cached_property
    def templates(self) -> Templates:
        """The templates of the study's model, with any that the study adds or replaces."""
        return MODELS[self.model].study_templates(self)

    def copy_without_caches(self) -> Self:
        """Return a copy that reads the study's folders again."""
        copy = self.model_copy()
        for name in ("chosen_model", "templates"):
            vars(copy).pop(name, None)
        return copy

    @property
    def text(self) -> str:
        """The study's file, or its keys if it was built in Python."""
        if self._source.path:
            return self._source.text
        keys = self.model_dump(by_alias=True, exclude_unset=True, warnings=False)
        return json.dumps(keys, indent=1, ensure_ascii=False, default=str)

    @model_validator(mode="wrap")
    @classmethod
    def _with_source(cls, data: Any, validate: Any, info: ValidationInfo) -> Any:
        """Validate the keys and attach their source. Raise a StudyError that names the place of a wrong key."""
        if isinstance(data, cls):
            return data
        source = info.context or Source()
        try:
            study = validate(data)
        except ValidationError as error:
            key, message = first_problem(error)
            if len(key) == 1 and any(key[0] in model.Parameters.model_fields for model in MODELS.usable().values()):
                message = "this is a parameter: indent it under 'parameters:'"
            raise source.error(key, message) from None
        allowed = (*_KEYS_OF_ALL_MODELS, *MODELS[study.model].study_keys)
        for name in cls.model_fields:
            if name not in allowed and getattr(study, name) not in (None, [], {}):
                owner = next(word for word, model in MODELS.usable().items() if name in model.study_keys)
                raise source.error((name,), f"this key is for 'model: {owner}', and the model is {study.model}")
        study._source = source
        return study
