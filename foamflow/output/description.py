"""Describes a model to its user: its parameters and its columns."""

import inspect
import textwrap
import tomllib
from collections import defaultdict
from dataclasses import dataclass

from foamflow.core.model import ClosedForm, Model
from foamflow.core.parameters import Parameters
from foamflow.core.values import choice, quantity_or_word
from foamflow.errors import StudyError
from foamflow.models import MODELS
from postproc.units.dimensions import format_unit, kind_of_column

_WIDTH = 118


@dataclass(frozen=True)
class ModelDescription:
    """The tables that `foamflow describe` prints, and from which the manual's reference is built.

    Attributes:
        summary: What the model computes, in one line.
        parameters: The name, unit, default and meaning of each parameter.
        alternatives: The groups of parameters of which a case takes only one.
        columns: The name, unit and meaning of each column that is not a parameter.
        mesh_study_columns: The columns to which a mesh study gives error bars.
        on_request: The name and meaning of each column that a key of the study adds.
        profiles: The name, unit and meaning of each column of a case's profiles.
    """

    summary: str
    parameters: list[list[str]]
    alternatives: list[list[str]]
    columns: list[list[str]]
    mesh_study_columns: tuple[str, ...]
    on_request: list[list[str]]
    profiles: list[list[str]]


def describe(model: str = "") -> str:
    """Return a model's parameters and columns as text, with their units, defaults and meanings.

    Args:
        model: The model's name in a study. Without one, the installed models are listed.

    Returns:
        The text that `foamflow describe` prints.

    Raises:
        StudyError: There is no such model.
        SetupError: The model's plug-in is faulty.

    Example:
        >>> print(foamflow.describe("tube"))
        tube: ...
          diameter   m   required   Mean inner diameter
        ...
    """
    if not model:
        listed = _table([[name, _summary(each)] for name, each in MODELS.usable().items()])
        return f"Models:\n{listed}\n`foamflow describe MODEL` lists the parameters and columns of one."
    try:
        name = choice.among(MODELS).parse(model)
    except ValueError as error:
        raise StudyError(f"model: {error}") from None
    return _as_text(name, describe_model(MODELS[name]))


def describe_model(model: type[Model]) -> ModelDescription:
    """Collect a model's parameters from its `Parameters`, and its columns' meanings from its `columns.toml` files."""
    parameters = model.Parameters
    keys = [key for key in parameters.model_fields if key not in parameters.refused]
    groups = ([key for key in group if key in keys] for group in parameters.alternatives)
    meanings = _meanings(model)
    has_meshes = not issubclass(model, ClosedForm)
    columns = meanings["inputs"] | {name: meanings["results"].get(name, "") for name in model.result_columns}
    columns |= meanings["status"]
    on_request = meanings["on_request"]
    if has_meshes:
        columns |= meanings["cost"]
        on_request = meanings["mesh_study"] | on_request
    return ModelDescription(
        summary=_summary(model),
        parameters=[_parameter(parameters, key) for key in keys],
        alternatives=[group for group in groups if len(group) > 1],
        columns=[[name, _unit(model, name), meaning] for name, meaning in columns.items()],
        mesh_study_columns=model.main_columns if has_meshes else (),
        on_request=[[name, meaning] for name, meaning in on_request.items()],
        profiles=[[name, _unit(model, name), meaning] for name, meaning in meanings["profiles"].items()],
    )


def _as_text(name: str, model: ModelDescription) -> str:
    """Lay out a description for the terminal."""
    columns = [[f"{key} *" if key in model.mesh_study_columns else key, *rest] for key, *rest in model.columns]
    marks = " With a mesh study, each one marked * also has _gci, _order and _extrapolated."
    parts = [
        f"{name}: {model.summary}",
        "\nParameters. A bare number is in SI. Each is a column too, with its unit appended.",
        _table([["name", "unit", "default", "meaning"], *model.parameters]),
        *(f"Give only one of {', '.join(group)}." for group in model.alternatives),
        f"\nFurther columns.{marks if model.mesh_study_columns else ''}",
        _table([["name", "unit", "meaning"], *columns]),
        "\nColumns that a key of the study adds.",
        _table([["name", "meaning"], *model.on_request]),
    ]
    if model.profiles:
        parts.append("\nColumns of each case's profiles, along the flow.")
        parts.append(_table([["name", "unit", "meaning"], *model.profiles]))
    return "\n".join(parts)


def _summary(model: type[Model]) -> str:
    """Return the first paragraph of the model's docstring, as one line."""
    return " ".join(inspect.cleandoc(model.__doc__ or "").partition("\n\n")[0].split())


def _parameter(parameters: type[Parameters], key: str) -> list[str]:
    """Return a parameter's name, unit, default and meaning."""
    field, kind = parameters.model_fields[key], parameters.kind_of(key)
    meaning = [field.description or ""]
    for mark in parameters.annotations_of(key):
        if isinstance(mark, choice):
            meaning.append(f"One of {', '.join(mark.options)}")
        elif isinstance(mark, quantity_or_word):
            meaning.append(f"Also takes {', '.join(mark.words)}")
    default = "required" if field.is_required() else _as_written(field.get_default(call_default_factory=True))
    return [key, format_unit(kind.unit) if kind else "", default, ". ".join(filter(None, meaning))]


def _as_written(value: object) -> str:
    """Return a default as a study would write it."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)


def _meanings(model: type[Model]) -> defaultdict[str, dict[str, str]]:
    """Merge the sections of the model's `columns.toml` files. A model's own meaning replaces that of its base."""
    sections: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for path in reversed(model.package_paths("columns.toml")):
        for name, meanings in tomllib.loads(path.read_text(encoding="utf-8")).items():
            sections[name] |= meanings
    return sections


def _unit(model: type[Model], column: str) -> str:
    """Return a column's unit, as it is printed."""
    return format_unit((model.result_kinds.get(column) or kind_of_column(column)).unit)


def _table(rows: list[list[str]]) -> str:
    """Align the columns, and wrap the last."""
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)][:-1]
    lines = []
    for *cells, last in rows:
        start = "  " + "".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))
        wrapped = textwrap.wrap(last, max(_WIDTH - len(start), 30))
        lines.append((start + f"\n{' ' * len(start)}".join(wrapped)).rstrip())
    return "\n".join(lines)
