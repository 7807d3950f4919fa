"""The base of each model's parameters."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, ClassVar, Self, get_args

from pydantic import TypeAdapter

from foamflow.core.values import Section, count, quantity
from foamflow.errors import ParameterError
from postproc.units import Kind

MESHES = ("coarse", "normal", "fine")


class Parameters(Section):
    """One case's inputs, in SI."""

    symbols: ClassVar[dict[str, str]] = {}  # further headings for the columns of a table of cases
    open_ended: ClassVar[bool] = False  # a study names further ones
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()  # at most one of each may be given
    refused: ClassVar[tuple[str, ...]] = ()  # known only so that `check` can say why they do not apply
    numerical: ClassVar[tuple[str, ...]] = ("mesh",)  # say how a case is solved, not what is solved
    methods: ClassVar[tuple[str, ...]] = ()  # name correlations: each one that is swept meets each data set
    qualifiers: ClassVar[dict[str, str]] = {}  # each says what another parameter means
    # A number that a table of measurements may give for a parameter: that parameter, and how its value follows.
    stand_ins: ClassVar[dict[str, tuple[str, Callable[[float], Any]]]] = {}

    def check(self) -> None:
        """Raises ParameterError if the values, each valid alone, are impossible together."""
        for keys in self.alternatives:
            given = [key for key in keys if getattr(self, key) is not None]
            if len(given) > 1:
                raise ParameterError(f"{' and '.join(given)} conflict: give only one of {', '.join(keys)}", *given)

    def require_one_of(self, what: str, *keys: str) -> None:
        if all(getattr(self, key) is None for key in keys):
            raise ParameterError(f"{what} is missing: give one of {', '.join(keys)}")

    def needs(self, key: str, other: str, advice: str = "") -> None:
        if getattr(self, key) is not None and getattr(self, other) is None:
            raise ParameterError(f"{key} needs {other}{advice}. Rows under 'cases' can give both, or neither", key)

    def on_three_meshes(self) -> list[Self]:
        """Return the case on a coarse, a normal and a fine mesh, or nothing if it has no parameter `mesh`."""
        return [self.model_copy(update={"mesh": mesh}) for mesh in MESHES] if hasattr(self, "mesh") else []

    def columns(self) -> dict[str, Any]:
        """The values under their names in the results table."""
        return {column: getattr(self, key) for key, column in _column_names(type(self)).items()}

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
    def annotations_of(cls, key: str) -> list[Any]:
        """Return what stands in a parameter's `Annotated`, such as its `quantity` or its `choice`."""
        info = cls.model_fields[key]
        return [*info.metadata, *(mark for option in get_args(info.annotation) for mark in get_args(option))]

    @classmethod
    def kind_of(cls, key: str) -> Kind | None:
        """None unless the parameter is a quantity."""
        return mark.kind if (mark := _quantities(cls).get(key)) else None

    @classmethod
    def is_count(cls, key: str) -> bool:
        return isinstance(_quantities(cls).get(key), count)


@cache
def _adapter(cls: type[Parameters], key: str) -> TypeAdapter[Any]:
    return TypeAdapter(cls.model_fields[key].rebuild_annotation())


@cache
def _quantities(cls: type[Parameters]) -> dict[str, quantity]:
    return {key: mark for key in cls.model_fields for mark in cls.annotations_of(key) if isinstance(mark, quantity)}


@cache
def _column_names(cls: type[Parameters]) -> dict[str, str]:
    return {key: key + (kind.suffix if (kind := cls.kind_of(key)) else "") for key in cls.model_fields}
