"""The keys of a study. What stands under `parameters` and `cases` belongs to its model."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationError, ValidationInfo, field_validator, model_validator

from foamflow.models import MODELS
from foamflow.models.base import Model
from foamflow.openfoam.templates import Templates
from foamflow.study.custom_keys import MeshImport, Text
from foamflow.study.data_sets import DataSetChoice
from foamflow.study.document import Source, read_document, without_blanks
from foamflow.study.values import Section, Switch, choice, first_problem, one_or_more, quantity, whole
from postproc import units
from postproc.correlations import CORRELATIONS


class Range(Section):
    """Evenly spaced values, ends included. Without `count`, the study's `sample` draws from the range."""

    start: Any = Field(alias="from")
    end: Any = Field(alias="to")
    count: Annotated[int, whole(2)] | None = None
    spacing: Annotated[str, choice("linear", "log")] = "linear"


class Sample(Section):
    """Draws cases from the ranges that have no `count`."""

    method: Annotated[str, choice("lhs", "sobol")] = "lhs"
    count: Annotated[int, whole(1)]
    seed: Annotated[int, whole(0)] = 0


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


class Study(Section):
    """A sweep over one model's parameters. The keyword arguments are the keys of a study file."""

    name: str = Field("study", description="Names the results folder")
    model: Annotated[str, choice(*MODELS)] = "tube"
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
        data, source = read_document(Path(path))
        if isinstance(data, dict):
            data = {"name": Path(path).stem} | without_blanks(data)
        return cls.model_validate(data, context=source)

    @property
    def source(self) -> Source:
        return self._source

    @cached_property
    def chosen_model(self) -> type[Model]:
        """With this study's parameters and columns."""
        return MODELS[self.model].for_study(self)

    @cached_property
    def templates(self) -> Templates:
        return MODELS[self.model].templates_of(self)

    def afresh(self) -> Self:
        """A copy that reads the study's folders again."""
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
        if isinstance(data, cls):
            return data
        source = info.context or Source()
        try:
            study = validate(data)
        except ValidationError as error:
            key, message = first_problem(error)
            if len(key) == 1 and any(key[0] in model.Parameters.model_fields for model in MODELS.values()):
                message = "this is a parameter: indent it under 'parameters:'"
            raise source.error(key, message) from None
        for name in cls.model_fields:
            takers = [word for word, model in MODELS.items() if name in model.study_keys]
            if takers and study.model not in takers and getattr(study, name) not in (None, [], {}):
                raise source.error((name,), f"this key is for 'model: {takers[0]}', and the model is {study.model}")
        study._source = source
        return study
