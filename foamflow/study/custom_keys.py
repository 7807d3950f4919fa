"""The kinds of value in the keys of a custom study."""

import os
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from foamflow.study.values import Section, choice


def _text(value: Any) -> Any:
    """A study built in Python may hold paths and numbers."""
    return str(value) if isinstance(value, os.PathLike | int | float) else value


Text = Annotated[str, BeforeValidator(_text), WithJsonSchema({"type": ["string", "number"]})]
PATCH_TYPES = ("patch", "wall", "symmetry", "symmetryPlane", "wedge", "empty")


def _patch_type(value: Any) -> str:
    by_folded = {name.lower(): name for name in PATCH_TYPES}
    return by_folded[choice(*by_folded).parse(value)]


class MeshImport(Section):
    """A mesh made elsewhere."""

    file: Text = Field(description="In any format that meshio reads. It may hold variables")
    unit: str = Field(description="Of its coordinates, such as mm")
    rename: dict[str, str] = Field({}, description="The patch's name for a name in the file")
    types: dict[str, Annotated[str, BeforeValidator(_patch_type)]] = Field(
        {}, description="Of patches; by default what the start fields' conditions call for"
    )
