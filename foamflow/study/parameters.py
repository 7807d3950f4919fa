"""The base of each model's parameters."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, ClassVar, Self, get_args

from pydantic import TypeAdapter

from foamflow.errors import ParameterError
from foamflow.study.values import Section, quantity
from postproc.units import Kind


class Parameters(Section):
    """One case's inputs, in SI."""

    symbols: ClassVar[dict[str, str]] = {}  # further headings for the columns of a table of cases
    open_ended: ClassVar[bool] = False  # a study names further ones
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()  # at most one of each may be given
    numerical: ClassVar[tuple[str, ...]] = ()  # say how a case is solved, not what is solved
    qualifiers: ClassVar[dict[str, str]] = {}  # each says what another parameter means
    # A number that a table of measurements may give for a parameter: that parameter, and how its value follows.
    stand_ins: ClassVar[dict[str, tuple[str, Callable[[float], Any]]]] = {}

    def check(self) -> None:
        """Raises ParameterError if the values, each valid alone, are impossible together."""
        for keys in self.alternatives:
            given = [key for key in keys if getattr(self, key) is not None]
            if len(given) > 1:
                raise ParameterError(f"{' and '.join(given)} conflict: give only one of {', '.join(keys)}", *given)

    def on_three_meshes(self) -> list[Self]:
        """The case on ever finer meshes, one of which is its own; nothing if it has no mesh."""
        return []

    def columns(self) -> dict[str, Any]:
        """The values under their names in the results table."""
        return {key + (kind.suffix if (kind := self.kind_of(key)) else ""): value for key, value in self}

    def identity(self) -> dict[str, Any]:
        """The values that differ from their defaults, so that a new parameter leaves existing cases as they are."""
        return self.model_dump(exclude_defaults=True)

    @classmethod
    def settled_by(cls, keys: Iterable[str]) -> set[str]:
        """These keys, and their alternatives."""
        given = set(keys)
        return given.union(*(group for group in cls.alternatives if given.intersection(group)))

    @classmethod
    def parse_value(cls, key: str, value: Any) -> Any:
        return _adapter(cls, key).validate_python(value)

    @classmethod
    def kind_of(cls, key: str) -> Kind | None:
        """None unless the parameter is a quantity."""
        return _kinds(cls).get(key)


@cache
def _adapter(cls: type[Parameters], key: str) -> TypeAdapter[Any]:
    return TypeAdapter(cls.model_fields[key].rebuild_annotation())


@cache
def _kinds(cls: type[Parameters]) -> dict[str, Kind]:
    return {
        key: mark.kind
        for key, info in cls.model_fields.items()
        for mark in [*info.metadata, *(mark for option in get_args(info.annotation) for mark in get_args(option))]
        if isinstance(mark, quantity)
    }
