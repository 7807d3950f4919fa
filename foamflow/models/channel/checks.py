"""The checks that a channel's parameters, each valid alone, are possible together."""

from foamflow.core.turbulence_choice import check_turbulent_prandtl
from foamflow.errors import ParameterError
from foamflow.models.channel.parameters import FLOW_RATES, ChannelParameters
from foamflow.properties.materials import MATERIALS
from postproc import units

LARGEST_KNUDSEN = 0.1
_SHORTEST, _LONGEST = 1, 1e6  # L/D
_ROUGHEST = 0.2  # ε/D
_STEEPEST_PITCH_RATIO = 3  # pitch over roughness height
_SHORTEST_STRETCH = 0.05  # diameters: of the wall, heated or not
_DENSEST_SUSPENSION = 0.2
_EARLIEST_TRANSITION = 1000  # Re


def check_channel(channel: ChannelParameters) -> None:
    """Raise ParameterError if the flow rate is missing, or if the other values conflict."""
    channel.require_one_of("the flow rate", *FLOW_RATES)
    ratio = units.rounded(channel.length / channel.hydraulic_diameter)
    if not _SHORTEST <= ratio <= _LONGEST:
        sizes = f"a length of {channel.length:g} m and a diameter of {channel.hydraulic_diameter:g} m"
        problem = f"{sizes} give L/D = {ratio:.3g}, outside {_SHORTEST} to {_LONGEST:,.0f}"
        message = f"{problem}. Check the units: a bare number is in metres"
        raise ParameterError(message, *(("length", "diameter") if ratio < 1 else ("diameter", "length")))
    _check_roughness(channel)
    _check_wall(channel)
    _check_slip(channel)
    _check_heated_stretch(channel)
    _check_particles(channel)
    _check_turbulence(channel)
    if channel.inlet_pressure and channel.inlet_pressure <= channel.outlet_pressure:
        message = f"{channel.inlet_pressure:g} Pa is not above the outlet's {channel.outlet_pressure:g} Pa"
        advice = "Both are absolute: for a gauge reading, give pressure_drop"
        raise ParameterError(f"{message}. {advice}", "outlet_pressure", "inlet_pressure")


def check_position(channel: ChannelParameters, key: str, position: float) -> None:
    """Raise ParameterError if the parameter `key` puts a `position` [m] past the outlet."""
    if units.rounded(position / channel.length) > 1:
        message = f"{position:g} m is past the outlet, at {channel.length:g} m. A bare number is in metres"
        raise ParameterError(message, "length", key)


def _check_heated_stretch(channel: ChannelParameters) -> None:
    start, end = channel.heated_from or 0.0, channel.heated_to or channel.length
    for key, position in (("heated_from", start), ("heated_to", end)):
        check_position(channel, key, position)
    if end <= start:
        message = f"the heating would end at {end:g} m, which is not after its start at {start:g} m"
        raise ParameterError(message, "length", "heated_to", "heated_from")
    stretches = (start, end - start, channel.length * (1 - units.rounded(end / channel.length)))
    if any(0 < stretch < _SHORTEST_STRETCH * channel.hydraulic_diameter for stretch in stretches):
        message = f"a stretch of wall under {_SHORTEST_STRETCH} diameters long, heated or not, cannot be meshed"
        raise ParameterError(message, "length", "heated_from", "heated_to")


def _check_particles(channel: ChannelParameters) -> None:
    channel.needs("particles", "particle_fraction", ", their share of the volume")
    if channel.particle_fraction:
        channel.needs("particle_fraction", "particles")
    if (channel.particle_fraction or 0.0) > _DENSEST_SUSPENSION:
        message = f"the mixture rules are for dilute suspensions, up to {_DENSEST_SUSPENSION:.0%} of the volume"
        raise ParameterError(f"{message}. Check the unit, as in '2 %'", "particle_fraction")


def _check_turbulence(channel: ChannelParameters) -> None:
    start, end = channel.transition.start, channel.transition.end
    if end <= start:
        message = f"transition would end at Re {end:.0f}, which is not after its start at {start:.0f}"
        raise ParameterError(f"{message}: give both ends", "transition_from", "transition_to")
    if start < _EARLIEST_TRANSITION:
        message = f"no turbulence lasts below Re {_EARLIEST_TRANSITION}, and no model describes it"
        raise ParameterError(message, "transition_from")
    check_turbulent_prandtl(channel.turbulent_prandtl)


def _check_roughness(channel: ChannelParameters) -> None:
    if channel.roughness_ratio > _ROUGHEST:
        message = f"the roughness is {100 * channel.roughness_ratio:.3g} % of the diameter, beyond {_ROUGHEST:.0%}"
        raise ParameterError(f"{message}. Check the unit, as in '2 um' or '2 %'", "roughness", "relative_roughness")
    if channel.roughness is None:
        channel.needs("roughness_pitch", "relative_roughness", " or roughness")
    if not channel.corrugated or not channel.roughness_pitch:
        return
    if units.rounded(channel.pitch / channel.roughness_height) < _STEEPEST_PITCH_RATIO:
        message = f"a pitch below {_STEEPEST_PITCH_RATIO} times the roughness is too steep to mesh"
        raise ParameterError(f"{message}: use 'roughness_model: constricted'", "roughness_pitch")
    if channel.pitch > channel.length:
        raise ParameterError("the pitch is longer than the tube. A bare number is in metres", "roughness_pitch")


def _check_wall(channel: ChannelParameters) -> None:
    if "outer_diameter" not in channel.refused:
        channel.needs("outer_diameter", "wall_conductivity", f": a value, or one of {', '.join(MATERIALS)}")
        channel.needs("wall_conductivity", "outer_diameter")
    channel.needs("bath_coefficient", "bath_temperature")
    channel.needs("bath_temperature", "bath_coefficient", "; for a perfectly stirred bath, give wall_temperature")
    if channel.outer_diameter and not 1.0001 < channel.outer_diameter / channel.hydraulic_diameter < 1000:
        limits = f"larger than the diameter of {channel.hydraulic_diameter:g} m, and by less than 1000 times"
        message = f"an outer diameter of {channel.outer_diameter:g} m must be {limits}"
        raise ParameterError(message, "diameter", "outer_diameter")


def _check_slip(channel: ChannelParameters) -> None:
    channel.needs("jump_coefficient", "knudsen")
    channel.needs("accommodation", "knudsen")
    if not 0.1 <= (channel.accommodation or 1.0) <= 1:
        raise ParameterError("it must lie between 0.1 and 1, which is diffuse reflection", "accommodation")
    if isinstance(channel.knudsen, float) and channel.knudsen > LARGEST_KNUDSEN:
        raise ParameterError(f"slip flow ends at Kn {LARGEST_KNUDSEN}: beyond it a gas is no continuum", "knudsen")
    if (channel.slip_length or 0.0) > 10 * channel.hydraulic_diameter:
        raise ParameterError("it is over 10 diameters. Check the unit: a bare number is in metres", "slip_length")
    if channel.slips and channel.regime == "turbulent":
        raise ParameterError("slip is modelled only in laminar flow", "regime", "knudsen", "slip_length")
    if channel.slips and channel.corrugated:
        message = "slip is not modelled on resolved roughness: set roughness_model to constricted or none"
        raise ParameterError(message, "roughness", "relative_roughness", "knudsen", "slip_length")
