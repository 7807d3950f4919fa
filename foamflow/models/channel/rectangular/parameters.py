"""The inputs that rectangular channels share."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from foamflow.core.values import quantity_or_word
from foamflow.errors import ParameterError
from foamflow.models.channel.checks import check_channel
from foamflow.models.channel.parameters import ChannelParameters
from foamflow.models.channel.rectangular.cross_section import CrossSection
from foamflow.models.channel.regime import TURBULENT_REYNOLDS, TransitionRange
from foamflow.properties.materials import SOLIDS, Material
from postproc import units

_CRITICAL_REYNOLDS = 2300.0  # the textbook's; the tube's is calibrated on round pipes
_FLATTEST = 0.01  # the short side over the long one
_THINNEST_SOLID, _THICKEST_SOLID = 1e-3, 1e3  # hydraulic diameters
_ROUGHNESS = ("roughness", "relative_roughness", "roughness_pitch", "roughness_model", "roughness_type")

SolidChoice = Annotated[float | str, quantity_or_word(units.CONDUCTIVITY, {name: name for name in SOLIDS})]


def refusals(noun: str) -> dict[str, str]:
    """Return each parameter of a tube that no rectangular channel has, with the reason."""
    reasons = {
        _ROUGHNESS: "'s walls are smooth",
        ("turbulence_model", "turbulent_prandtl", "transition_from", "transition_to"): " is laminar only",
        ("knudsen", "jump_coefficient", "slip_length", "accommodation"): "'s walls have no slip",
    }
    only_tube = "a {}{}: {} is modelled only by 'model: tube'"
    return {key: only_tube.format(noun, reason, key) for keys, reason in reasons.items() for key in keys}


class RectangularParameters(ChannelParameters):
    """The inputs of a laminar rectangular channel. A subclass adds those from which its `cross_section` follows.

    Attributes:
        refusals: The message for each of the `refused` parameters.
    """

    refusals: ClassVar[Mapping[str, str]]

    @property
    @abstractmethod
    def cross_section(self) -> CrossSection:
        """The cross-section of one channel."""

    @property
    @abstractmethod
    def solid_choice(self) -> float | str | None:
        """The name or the conductivity [W/(m K)] of the solid, if there is one."""

    @property
    def material(self) -> Material:
        """The solid's material. Without a solid, it has no resistance."""
        choice = self.solid_choice or math.inf
        return SOLIDS[choice] if isinstance(choice, str) else Material(choice)

    @property
    def hydraulic_diameter(self) -> float:
        return self.cross_section.hydraulic_diameter

    @property
    def area_ratio(self) -> float:
        return self.cross_section.height * self.cross_section.width / self.reference_area

    @property
    def has_solid(self) -> bool:
        return self.solid_choice is not None

    @property
    def heated_share(self) -> float:
        return self.cross_section.heated_share

    @property
    def outer_perimeter(self) -> float:
        return math.pi * self.hydraulic_diameter * self.cross_section.outside_share

    @property
    def transition(self) -> TransitionRange:
        return TransitionRange(_CRITICAL_REYNOLDS, TURBULENT_REYNOLDS)

    def columns(self) -> dict[str, Any]:
        """Return the values under their column names, without those that are refused."""
        left_out = {self.column_names()[key] for key in self.refused}
        return {name: value for name, value in super().columns().items() if name not in left_out}

    def check_refusals(self) -> None:
        """Raise ParameterError if the study asks for what is not modelled."""
        for key, message in self.refusals.items():
            if getattr(self, key) not in (ChannelParameters.model_fields[key].default, 0):
                raise ParameterError(message, key)
        if self.regime == "turbulent":
            message = f"a {self.noun} is laminar only: an eddy viscosity would miss the secondary flow in its corners"
            raise ParameterError(message, "regime")

    def check_sizes(self, sides: tuple[str, ...], thicknesses: tuple[str, ...], advice: str = "") -> None:
        """Raise ParameterError if the channel's `sides` or the solid's `thicknesses`, given by their keys, are absurd.

        The `advice` follows the message about the sides.
        """
        if 0 < self.cross_section.flatness < _FLATTEST:
            raise ParameterError(f"one side is over {1 / _FLATTEST:g} times the other. Check the units{advice}", *sides)
        for key in thicknesses:
            ratio = (getattr(self, key) or self.hydraulic_diameter) / self.hydraulic_diameter
            if not _THINNEST_SOLID <= ratio <= _THICKEST_SOLID:
                limits = f"outside {_THINNEST_SOLID:g} to {_THICKEST_SOLID:g}"
                message = f"it is {ratio:.3g} hydraulic diameters, {limits}. Check the unit: a bare number is in metres"
                raise ParameterError(message, key)

    def check(self) -> None:
        super().check()
        check_channel(self)
