"""Cases that no channel could carry, or that no property fit could follow. They fail before they are solved."""

from foamflow.models.channel.design import Design

_FIT_REACH = 20.0  # K: how far a polynomial is trusted to stay positive beyond its range


def slip_matters(design: Design, slip_length: float) -> bool:
    """Return whether slip would lower the friction of a turbulent design by over 0.1 %.

    The relative change is twice the slip velocity over the mean velocity: (`slip_length`/D)·Re·f/4.
    """
    friction = design.friction(design.channel.inlet_temperature)
    return slip_length / design.channel.hydraulic_diameter * design.inlet_reynolds * friction / 4 > 1e-3


def why_impossible(design: Design) -> str:
    """Return why the case cannot be solved, or an empty string if it can.

    A fluid given by constants has no speed of sound and no end to its data.
    """
    fluid_state, estimate, fit = design.fluid_state, design.estimate, design.fit
    sound, highest_pressure = fluid_state.flow_limits()
    if design.velocity >= sound:
        mach = design.velocity / sound
        return f"the flow would be at Mach {mach:.3g} ({design.velocity:.3g} m/s), but chokes at Mach 1"
    if (pressure := fluid_state.pressure + estimate.pressure_loss[-1]) > highest_pressure:
        return f"it would take about {pressure:.2g} Pa at the inlet, beyond the fluid's data"
    if estimate.hottest > fit.high + _FIT_REACH:
        reason = f"the fluid would reach about {estimate.hottest:.3g} K, beyond its properties ({fit.high:.1f} K)"
        boils = fluid_state.hottest < estimate.hottest
        return f"{reason}, and boils at {fluid_state.hottest:.1f} K" if boils else reason
    if estimate.coldest <= max(fit.low - _FIT_REACH, 0):
        return f"the wall would cool the fluid below the lowest temperature that it can have ({fit.low:.1f} K)"
    return ""
