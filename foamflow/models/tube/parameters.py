"""The inputs of a round tube."""

from typing import Annotated, ClassVar

from pydantic import Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import quantity
from foamflow.models.channel.parameters import (
    ChannelParameters,
)
from postproc import units


class _Bore(Parameters):
    diameter: Annotated[float, quantity(units.LENGTH)] = Field(description="Mean inner diameter")


class TubeParameters(ChannelParameters, _Bore):
    symbols: ClassVar[dict[str, str]] = {"D": "diameter", **ChannelParameters.symbols}
    noun = "tube"

    @property
    def hydraulic_diameter(self) -> float:
        """The diameter [m]."""
        return self.diameter
