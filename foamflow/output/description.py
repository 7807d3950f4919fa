"""Describes a model to its user: its parameters and its columns."""

import inspect
import textwrap
import tomllib
from collections.abc import Iterator

from foamflow.core.model import ClosedForm, Model
from foamflow.core.parameters import Parameters
from foamflow.core.values import choice, quantity_or_word
from foamflow.errors import StudyError
from foamflow.models import MODELS
from postproc.units.dimensions import format_unit, kind_of_column

_WIDTH = 118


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
    chosen, parameters = MODELS[name], MODELS[name].Parameters
    keys = [key for key in parameters.model_fields if key not in parameters.refused]
    groups = ([key for key in group if key in keys] for group in parameters.alternatives)
    parts = [
        f"{name}: {_summary(chosen)}",
        "\nParameters. A bare number is in SI. Each is a column too, with its unit appended.",
        _table([["name", "unit", "default", "meaning"], *(_parameter(parameters, key) for key in keys)]),
        *(f"Give only one of {', '.join(group)}." for group in groups if group[1:]),
        "\nFurther columns. With a mesh study, each one marked * also has _gci, _order and _extrapolated.",
        _table([["name", "unit", "meaning"], *_columns(chosen)]),
    ]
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


def _columns(model: type[Model]) -> Iterator[list[str]]:
    """Yield the columns in the order of the table. Their meanings stand in the `columns.toml` files of the model."""
    files = [tomllib.loads(path.read_text(encoding="utf-8")) for path in reversed(model.package_paths("columns.toml"))]
    sections = ("inputs", "results", "status", "cost")
    inputs, results, status, cost = (
        {k: v for file in files for k, v in file.get(name, {}).items()} for name in sections
    )
    has_meshes = not issubclass(model, ClosedForm)
    meanings = inputs | {name: results.get(name, "") for name in model.result_columns} | status
    for name, meaning in (meanings | cost if has_meshes else meanings).items():
        unit = format_unit((model.result_kinds.get(name) or kind_of_column(name)).unit)
        yield [f"{name} *" if has_meshes and name in model.main_columns else name, unit, meaning]


def _table(rows: list[list[str]]) -> str:
    """Align the columns, and wrap the last."""
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)][:-1]
    lines = []
    for *cells, last in rows:
        start = "  " + "".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))
        wrapped = textwrap.wrap(last, max(_WIDTH - len(start), 30))
        lines.append((start + f"\n{' ' * len(start)}".join(wrapped)).rstrip())
    return "\n".join(lines)
