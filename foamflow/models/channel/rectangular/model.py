"""The base of the models of rectangular channels."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

from foamflow.core.cases import FoamCase
from foamflow.core.model import ImpossibleError, Reduction, Row, Solve
from foamflow.errors import ParameterError
from foamflow.models.channel import columns, validity
from foamflow.models.channel.design import Design
from foamflow.models.channel.geometry import EffectiveGeometry, Shape
from foamflow.models.channel.limits import why_impossible
from foamflow.models.channel.model import ChannelModel
from foamflow.models.channel.parameters import FLOW_RATES
from foamflow.models.channel.rectangular.case import BoxCase
from foamflow.models.channel.rectangular.parameters import RectangularParameters
from foamflow.models.channel.slip import Slip
from postproc.units import rounded


class RectangularModel(ChannelModel):
    """A model of laminar flow in a rectangular channel, whose rows each take one OpenFOAM case."""

    dimensions = 3
    headline: ClassVar = {name: text for name, text in ChannelModel.headline.items() if name != "regime"}

    def __init__(self, channel: RectangularParameters, shape: Shape) -> None:
        """Take the parameters, and the figures of the cross-section on which estimates rest."""
        self._channel = channel
        geometry = EffectiveGeometry(channel, Slip(), turbulent=False, bore=channel.hydraulic_diameter, shape=shape)
        self._design = design = Design.build(geometry, channel.fluid_state())
        reynolds = channel.reynolds or design.reference_reynolds
        critical = channel.transition.start
        if channel.regime == "auto" and rounded(reynolds) > critical:
            message = f"Re {reynolds:.0f} is past transition at about {critical:.0f}"
            advice = "'regime: laminar' solves it all the same"
            raise ParameterError(f"{message}, and a {channel.noun} is laminar only. {advice}", *FLOW_RATES)

    @property
    def design(self) -> Design:
        return self._design

    @abstractmethod
    def _case(self) -> BoxCase:
        """Return the row's OpenFOAM case."""

    def label(self) -> str:
        """Return the readable part of the folder's name, such as W200um_H100um_L10mm_Re500."""
        channel, section = self._channel, self._channel.cross_section
        reynolds = float(f"{channel.reynolds or self._design.inlet_reynolds:.4g}")
        sizes = ("plates" if section.plates else f"W{section.width * 1e6:.6g}um") + f"_H{section.height * 1e6:.6g}um"
        return f"{sizes}_L{channel.length * 1e3:.6g}mm_Re{reynolds:.10g}".replace("+", "")

    def inputs(self) -> Row:
        """Return the parameters, and what follows from them without solving: sizes, flow rates and phase."""
        return self._channel.columns() | {
            "regime": "laminar",
            **columns.known_inputs(self._design),
            "hydraulic_diameter_m": self._channel.hydraulic_diameter,
            "phase": self._design.fluid_state.phase,
        }

    def preview(self) -> Reduction:
        result = validity.estimate_row(self._design)
        result.columns |= self._mesh_columns
        if self._impossible:
            result.warnings = [f"will not be solved: {self._impossible}"]
        return result

    def cases(self) -> list[FoamCase[Any]]:
        return [] if self._impossible else [self._case()]

    def solve(self, solve: Solve) -> Reduction:
        """Solve the channel, and return its row.

        Raises:
            ImpossibleError: No such channel could carry the flow, or no property fit could follow it.
        """
        if self._impossible:
            raise ImpossibleError(self._impossible)
        result = solve(self._case()).reduce()
        result.columns |= self._mesh_columns
        self._keep_given_pressure(result)
        return result

    @cached_property
    def _impossible(self) -> str:
        """The reason why the case cannot be solved, or an empty string."""
        return why_impossible(self._design)

    @property
    def _mesh_columns(self) -> Row:
        plates = self._channel.cross_section.plates
        return {"cells": sum(case.cells for case in self.cases()), "mesh_dimensions": 2 if plates else 3}
