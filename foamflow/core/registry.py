"""Finds a model by its name: among the built-in ones, and then in installed packages."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points

from foamflow.core.model import Model
from foamflow.core.parameters import Parameters
from foamflow.errors import SetupError
from postproc.io.text import fold

GROUP = "foamflow.models"


class ModelRegistry(Mapping[str, type[Model]]):
    """The models that a study can name. Each is imported only when it is asked for.

    `built_in` maps names to places such as `package.module:Class`. A plug-in names its models in the same way, as
    entry points of the group `foamflow.models`. It cannot replace a built-in model.
    """

    def __init__(self, built_in: Mapping[str, str]) -> None:
        self._built_in = built_in
        self._loaded: dict[str, type[Model]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter({**self._built_in, **self._plug_ins})

    def __len__(self) -> int:
        return len({*self._built_in, *self._plug_ins})

    def __contains__(self, name: object) -> bool:
        return name in self._built_in or name in self._plug_ins

    def __getitem__(self, name: str) -> type[Model]:
        """Return a model's class. Raise SetupError if no package provides it, or if its package is faulty."""
        if name not in self._loaded:
            if name not in self:
                raise SetupError(f"the model '{name}' is not installed: install the package that provides it")
            self._loaded[name] = _load(
                name, *([self._built_in[name]] if name in self._built_in else self._plug_ins[name])
            )
        return self._loaded[name]

    def usable(self) -> dict[str, type[Model]]:
        """Return every model that can be loaded, so that one faulty plug-in does not stop what lists them all."""
        found = {}
        for name in self:
            with suppress(SetupError):
                found[name] = self[name]
        return found

    @cached_property
    def _plug_ins(self) -> dict[str, set[str]]:
        places: dict[str, set[str]] = {}
        for entry in sorted(entry_points(group=GROUP), key=lambda entry: entry.name):
            places.setdefault(fold(entry.name), set()).add(entry.value)
        return places


def _load(name: str, place: str, *rivals: str) -> type[Model]:
    if rivals:
        raise SetupError(f"the model '{name}' is both {' and '.join(sorted([place, *rivals]))}: uninstall one")
    try:
        model = EntryPoint(name, place, GROUP).load()
    except Exception as error:  # another package's code can raise anything
        raise SetupError(f"the model '{name}' cannot be imported from {place}: {error!r}") from error
    if fault := _fault_of(model):
        raise SetupError(f"the model '{name}' cannot be used: {place} {fault}")
    return model  # type: ignore[no-any-return]


def _fault_of(model: object) -> str:
    """Return what keeps an object from serving as a model, or an empty string."""
    if not (inspect.isclass(model) and issubclass(model, Model)):
        return "is no subclass of foamflow.Model"
    required = ("Parameters", "result_columns", "main_columns", "dimensions")
    missing = [name for name in required if not hasattr(model, name)]
    if missing := [*missing, *sorted(model.__abstractmethods__)]:
        return f"lacks {', '.join(missing)}"
    if not issubclass(model.Parameters, Parameters):
        return "has Parameters that are no subclass of foamflow.Parameters"
    inputs = model.Parameters.column_names().values() if model.inputs is Model.inputs else ()
    if clashes := [name for name in model.result_columns if name in inputs]:
        return f"has a result and a parameter that both give the column {clashes[0]}"
    unlisted = [name for name in model.main_columns if name not in model.result_columns]
    return f"has {unlisted[0]} in its main_columns, but not in its result_columns" if unlisted else ""
