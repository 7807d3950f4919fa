"""The kinds of value in a study, as pydantic annotations. Each reads text as well as Python values."""

import numbers
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from postproc import units
from postproc.io.text import fold, suggest

Key = tuple[str | int, ...]


class Section(BaseModel):
    """A part of a study or cluster file that has fixed keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def names(cls) -> list[str]:
        """Return the keys as a file spells them."""
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        names = cls.names()
        if not isinstance(data, dict):
            raise ValueError(f"expected keys and values ({', '.join(names)}), each as 'key: value'")
        for key in data:
            if key not in names:
                context = {"key": key, "hint": suggest(str(key), names)}
                raise PydanticCustomError("unknown_key", "unknown key. {hint}", context)
        return data


def first_problem(error: ValidationError) -> tuple[Key, str]:
    """Return the key and a plain message for the first problem of a validation error."""
    problem = error.errors()[0]
    key, context = problem["loc"], problem.get("ctx", {})
    match problem["type"]:
        case "unknown_key":
            return (*key, context["key"]), problem["msg"]
        case "value_error":
            return key, str(context["error"])
        case "missing":
            return key, "this key is required"
    return key, problem["msg"][0].lower() + problem["msg"][1:]


class _Annotation(ABC):
    """The base of the annotations. It hands a `parse` method and a `json_schema` method to pydantic."""

    @abstractmethod
    def parse(self, value: Any) -> Any:
        """Return the value that a user's text or Python object stands for, or raise ValueError."""

    @abstractmethod
    def json_schema(self) -> dict[str, Any]:
        """Return the JSON Schema of what may be written."""

    def __get_pydantic_core_schema__(self, *_: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.parse)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return self.json_schema()


@dataclass(frozen=True)
class quantity(_Annotation):
    """Marks a parameter as a number with a unit, which is converted to SI and can be swept.

    Args:
        kind: One of the kinds in `postproc.units`, such as `LENGTH`, `TEMPERATURE`, or `NUMBER` for no unit.
        zero: Whether zero is allowed.
        negative: Whether values below zero are allowed.

    Example:
        >>> from postproc import units
        >>> foamflow.quantity(units.PRESSURE).parse("2 bar")
        200000.0
    """

    kind: units.Kind
    zero: bool = False
    negative: bool = False

    def parse(self, value: Any) -> float:
        number = units.to_si(value, self.kind)
        if (number < 0 and not self.negative) or (number == 0 and not self.zero):
            floor = "absolute zero" if self.kind is units.TEMPERATURE else "zero"
            raise ValueError(f"'{value}' is impossible: it must be {'at least' if self.zero else 'above'} {floor}")
        if number and not 1e-30 < abs(number) < 1e30:
            raise ValueError(f"'{value}' is beyond any physical size; check its exponent")
        return number

    def json_schema(self) -> dict[str, Any]:
        types = "string" if self.kind is units.TEMPERATURE else ["number", "string"]
        return {"type": types, "pattern": r"^\s*[-+−]?\.?[0-9]", "examples": [self.kind.example]}


class quantity_or_word(quantity):
    """Marks a parameter as a quantity for which a word may stand. `words` maps each to its value."""

    # `Annotated` reuses an equal annotation, and a `quantity` is equal to any other of its kind, whatever the words.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, kind: units.Kind, words: Mapping[str, float | str], *, zero: bool = False) -> None:
        super().__init__(kind, zero)
        self.words = words

    def parse(self, value: Any) -> Any:
        word = " ".join(fold(str(value)).replace("_", " ").replace("-", " ").split())
        if word not in self.words:
            if not (isinstance(value, str) and word[:1].isalpha()):
                return super().parse(value)
            hint = suggest(word, self.words)
            raise ValueError(f"'{value}' is neither a known name nor a value such as '{self.kind.example}'. {hint}")
        return self.words[word]

    def json_schema(self) -> dict[str, Any]:
        return {"anyOf": [super().json_schema(), {"enum": list(self.words)}]}


@dataclass(frozen=True)
class whole(_Annotation):
    """Marks a setting as a whole number that is at least `least`."""

    least: int

    def parse(self, value: Any) -> int:
        if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value):
            digits = value.replace(".", "")
            raise ValueError(f"'{value}' must be a whole number with no thousands mark, such as {digits}")
        exact = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        number = int(value) if exact or str(value).isdecimal() else units.to_si(value, units.NUMBER)
        if number != int(number) or number < self.least:
            raise ValueError(f"'{value}' must be a whole number, {self.least} or more")
        return int(number)

    def json_schema(self) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.least}


class count(quantity):
    """Marks a parameter as a whole number that can be swept."""

    def __init__(self, *, zero: bool = False) -> None:
        super().__init__(units.NUMBER, zero)

    def parse(self, value: Any) -> int:
        return whole(int(not self.zero)).parse(value)

    def json_schema(self) -> dict[str, Any]:
        return whole(int(not self.zero)).json_schema()


class choice(_Annotation):
    """Marks a parameter as one of some words, which users may write in any case.

    Args:
        options: The words, in lower case.
        spellings: Further words, each with the option that it stands for.

    Example:
        >>> foamflow.choice("coarse", "normal", "fine").parse("Fine")
        'fine'
    """

    def __init__(self, *options: str, spellings: Mapping[str, str] | None = None) -> None:
        self.options: Collection[str] = options
        self._spellings = spellings or {}

    @classmethod
    def among(cls, options: Collection[str]) -> "choice":
        """Return a choice among a collection that is not read until a value is checked."""
        made = cls()
        made.options = options
        return made

    def parse(self, value: Any) -> str:
        word = fold("null" if value is None else str(value))  # not the choice 'none'
        word = self._spellings.get(word.replace("_", " "), word)
        if word not in self.options:
            written = word if value is None else value
            raise ValueError(f"'{written}' is not a choice here. {suggest(word, self.options)}")
        return word

    def json_schema(self) -> dict[str, Any]:
        return {"enum": [*self.options, *self._spellings]}


@dataclass(frozen=True)
class one_or_more:
    """Marks a list for which one item may stand alone. `from_word` reads an item that is only a word."""

    from_word: Callable[[str], Any] | None = None

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._listed, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        item = handler(schema)["items"]
        item = {"anyOf": [{"type": "string"}, item]} if self.from_word else item
        return {"anyOf": [item, {"type": "array", "items": item}]}

    def _listed(self, value: Any) -> list[Any]:
        items = list(value) if isinstance(value, list | tuple) else [value]
        word = self.from_word
        return [word(os.fspath(item)) if word and isinstance(item, str | os.PathLike) else item for item in items]


class _Switch(_Annotation):
    def parse(self, value: Any) -> bool:
        word = fold(str(value))
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise ValueError(f"'{value}' must be true or false")
        return word in ("true", "yes", "on", "1")

    def json_schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


Switch = Annotated[bool, _Switch()]


def items_of(value: Any) -> list[Any] | None:
    """Return the values of a list, or of any Python sequence or array. Return None for a single value."""
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) == 1:
        return list(value)
    return None
