"""A tube's or duct's fields as a PyVista data set, with the fields that are derived from them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from postproc.fields.box_state import BoxState
from postproc.fields.channel import ChannelState
from postproc.fields.channel_flow import ChannelFlow
from postproc.fields.snapshot import Snapshot
from postproc.fields.vtk_fields import Fields, read_fields
from postproc.fields.wedge import WedgeState
from postproc.fluid import Polynomial
from postproc.io.foam_files import read_file
from postproc.isobars import Isobar, Isobars

_SOLVED = ("U", "p", "T", "k", "omega", "nuTilda", "nut")
_SHEAR_OVER_ENERGY = 0.3  # Bradshaw's ratio of the eddies' shear stress to their kinetic energy
_PROPERTIES = (("equationOfState", "rho"), ("transport", "mu"), ("thermodynamics", "Cp"), ("transport", "kappa"))


def read_tube_fields(snapshot: Snapshot, feed_temperature: float) -> Fields:
    """Read a tube's fields, and add the rise above `feed_temperature` [K], dissipation and entropy generation."""
    region = next(iter(snapshot.regions), "")
    turbulent = bool(snapshot.regions) and snapshot.regions[region].has("nut")
    return _read_channel(snapshot, feed_temperature, lambda time: WedgeState.read(time, region, turbulent=turbulent))


def read_box_fields(snapshot: Snapshot, feed_temperature: float, insulated: tuple[str, ...]) -> Fields:
    """Read the fields of a rectangular channel with these `insulated` walls, and add those that a tube gets."""
    region = next(iter(snapshot.regions), "")
    fields = _read_channel(snapshot, feed_temperature, lambda time: BoxState.read(time, region, insulated))
    if region or insulated:  # the middle of the mesh may lie in the solid, or miss the heated wall
        fields.cut_at_z = 0.0
    return fields


def _read_channel(snapshot: Snapshot, feed_temperature: float, read_state: Callable[[Path], ChannelState]) -> Fields:
    """Read the solved fields, and add the derived ones.

    Dissipation, μΦ, and entropy generation, μΦ/T + k(∇T)²/T², cover only the fluid, and come from the same sums as in
    the results table. A case that is left only in decomposed pieces gets neither.
    """
    fields = read_fields(snapshot, _SOLVED)
    fields.labels["p"] = "pressure above the outlet's", "Pa"
    fields.add("temperature_rise", np.array(fields.mesh["T"]) - feed_temperature, "temperature rise", "K")
    if snapshot.roots != [snapshot.case]:  # the tube's own operators need its cells in their order
        return fields
    region = next(iter(snapshot.regions))
    isobars = _read_isobars(snapshot.case / "constant" / region)
    flow = ChannelFlow(read_state(snapshot.case / snapshot.time), isobars, feed_temperature)
    dissipation = flow.cell_dissipation / flow.grid.volumes
    fields.add("dissipation", dissipation.ravel(), "dissipation", "W/m³")
    entropy = dissipation / flow.state.t.cells + flow.conduction_entropy
    fields.add("entropy_generation", entropy.ravel(), "entropy generation", "W/(m³ K)")
    if "nuTilda" in fields.labels:
        _add_eddy_scales(fields, flow.state)
    return fields


def _add_eddy_scales(fields: Fields, state: ChannelState) -> None:
    """Add k and ω, which Spalart–Allmaras does not solve for. They are estimated from the strain rate S.

    Eddies in balance with the shear have k = ν_t·S/0.3, and so ω = k/ν_t = S/0.3.
    """
    omega = np.sqrt(np.maximum(state.dissipation_at_centres(), 0.0)) / _SHEAR_OVER_ENERGY
    fields.add("k", (state.eddy_viscosity.cells * omega).ravel(), "turbulent energy, estimated", "m²/s²")
    fields.add("omega", omega.ravel(), "turbulent frequency, estimated", "1/s")


def _read_isobars(folder: Path) -> Isobars:
    """Read the fluid's properties from a case's folder `constant`, or from that of its fluid's region."""

    def isobar(entries: dict[str, Any]) -> Isobar:
        return Isobar(*(Polynomial(tuple(entries[group][f"{name}Coeffs<8>"])) for group, name in _PROPERTIES))

    if not (folder / "isobars").exists():
        return Isobars((isobar(read_file(folder / "thermophysicalProperties")["mixture"]),))
    entries = read_file(folder / "isobars")
    fluids = [entries[name] for name in entries["species"]]
    return Isobars(tuple(map(isobar, fluids)), tuple(fluid["pressure"] for fluid in fluids))
