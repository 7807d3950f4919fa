"""Single numbers from any solved case: averages, fluxes, extremes, and what function objects wrote."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from postproc.fields.function_objects import last_value
from postproc.fields.snapshot import AbsentError, Snapshot
from postproc.fluid import Array
from postproc.units.dimensions import Dimensions

# The arguments of each measure. One in brackets may be left out.
MEASURES = {
    "average": ("FIELD", "[PATCH]"),
    "flow_average": ("FIELD", "PATCH"),
    "integral": ("FIELD", "[PATCH]"),
    "minimum": ("FIELD", "[PATCH]"),
    "maximum": ("FIELD", "[PATCH]"),
    "flux": ("PATCH",),
    "area": ("PATCH",),
    "last": ("FILE", "[COLUMN]", "[ROW]"),
}
FLUX = "phi"
_CLOSED = ("empty", "wedge", "symmetry", "cyclic")  # patch types through which nothing leaves the case


@dataclass(frozen=True)
class Reading:
    """The result of a measure in one case.

    Attributes:
        value: The number, in the case's own units.
        spread: How widely the quantity varies over the case.
        dimensions: The value's dimensions, or None if no file states them.
        doubt: Why the value may not be that of this time, or an empty string.
        warning: Why it may not be the value that was meant, or an empty string.
    """

    value: float
    spread: float
    dimensions: Dimensions | None
    doubt: str = ""
    warning: str = ""


@dataclass(frozen=True)
class Measure:
    """A call such as `average(p, inlet)`, which reduces a case to one number.

    Attributes:
        function: One of the names in `MEASURES`.
        arguments: The arguments as they are written. A field is `p`, `U.x` or `mag(U)`. In a case with several
            regions, a field or a lone patch starts with its region, as in `air/T`.
    """

    function: str
    arguments: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.function}({', '.join(self.arguments)})"

    @property
    def region(self) -> str:
        """The region that the first argument names, or an empty string."""
        return "" if self.function == "last" else _strip_mag(self.arguments[0]).rpartition("/")[0]

    @property
    def patch(self) -> str:
        """The name of the patch, or an empty string if the measure has none."""
        return self._argument("PATCH")

    @property
    def field(self) -> str:
        """The name of the field without region, component or `mag`, or an empty string if the measure has none."""
        return FLUX if self.function == "flux" else re.sub(r"\.[xyz]$", "", self._argument("FIELD"))

    def dimensions(self, field_dimensions: Callable[[str], Dimensions | None]) -> Dimensions | None:
        """Return the result's dimensions, or None if they are unknown. `field_dimensions` looks up those of a field."""
        extent = Dimensions.from_powers(0, 2 if self.patch else 3)
        if self.function in ("area", "last"):
            return extent if self.patch else None
        own = field_dimensions(self.field)
        return own * extent if own and self.function == "integral" else own

    def read(self, whole: Snapshot) -> Reading:
        """Evaluate the measure in a case. `whole` is its snapshot with no region chosen.

        Raises:
            AbsentError: The case lacks the region, patch, field or table, or the field is not one number.
            UnreadableFieldError: A file is missing or damaged.
            ArithmeticError: The measure is undefined in this case.
        """
        if self.function == "last":
            value, spread, time, warning = last_value(whole.case, float(whole.time), *self.arguments)
            on_time = np.isclose(time, float(whole.time), rtol=1e-5, atol=0)
            doubt = "" if on_time else f"{self} is of time {time:g}, not {whole.time}"
            return Reading(value, spread, None, doubt, warning)
        if self.region not in whole.regions:
            named = [name for name in whole.regions if name]
            hint = f"start with one of the regions {', '.join(named)}, as in '{named[0]}/T'" if named else "it has none"
            raise AbsentError(f"the case has no region '{self.region}': {hint}")
        value, spread = self._value_and_spread(whole.regions[self.region])
        return Reading(float(value), float(spread), self.dimensions(whole.regions[self.region].dimensions))

    def _value_and_spread(self, snapshot: Snapshot) -> tuple[float, float]:
        """Return the value and the spread of any measure but `last`, from the snapshot of its region."""
        if self.function == "flux":
            flows = snapshot.on_patch(FLUX, self.patch)
            return flows.sum(), max(np.abs(flows).sum(), np.abs(snapshot.on_inner_faces(FLUX)).max())
        weights = np.linalg.norm(snapshot.area_vectors(self.patch), axis=1) if self.patch else snapshot.volumes
        if self.function == "area":
            return weights.sum(), 0.0
        if not len(weights):
            raise AbsentError(f"the patch '{self.patch}' has no faces")
        cells = self._to_scalars(snapshot.cells(self.field))
        values = self._to_scalars(snapshot.on_patch(self.field, self.patch)) if self.patch else cells
        everywhere = np.concatenate([cells, values])
        spread = max(np.ptp(everywhere), 1e-6 * np.abs(everywhere).max())
        if self.function == "integral":
            return float(values @ weights), spread * weights.sum()
        if self.function == "flow_average":
            weights = snapshot.on_patch(FLUX, self.patch)
            if abs(weights.sum()) <= 1e-6 * np.abs(weights).sum():
                raise ArithmeticError(f"there is no net flow through '{self.patch}' to weight by")
        extreme = {"minimum": np.min, "maximum": np.max}.get(self.function)
        return extreme(values) if extreme else values @ weights / weights.sum(), spread

    def _to_scalars(self, values: Array) -> Array:
        """Return one number for each cell or face: the magnitude or component that is asked for, or the scalar."""
        written, name = self.arguments[0], self.field
        if written.startswith("mag("):
            return np.asarray(np.linalg.norm(values.reshape(len(values), -1), axis=1))
        if (component := re.search(r"\.([xyz])$", written)) and values.shape[1:] == (3,):
            return values[:, "xyz".index(component[1])]
        if component or values.ndim > 1:
            forms = f"{name}.x, {name}.y, {name}.z or mag({name})" if values.shape[1:] == (3,) else f"mag({name})"
            raise AbsentError(f"'{written}' is not one number: write {forms if values.ndim > 1 else name}")
        return values

    def _argument(self, role: str) -> str:
        """Return the argument in a role such as FIELD or PATCH, without region or `mag`, or an empty string."""
        given = dict(zip((each.strip("[]") for each in MEASURES[self.function]), self.arguments, strict=False))
        return _strip_mag(given.get(role, "")).rpartition("/")[2]


def mass_imbalance(whole: Snapshot) -> float | None:
    """Return the net flow through the boundary over the inflow, in the worst region, or None if nothing flows in."""
    errors = []
    for snapshot in (region for region in whole.regions.values() if region.has(FLUX)):
        patches = [name for name, kind in snapshot.patch_types.items() if not kind.startswith(_CLOSED)]
        flows = np.concatenate([[0.0], *(snapshot.on_patch(FLUX, name) for name in patches)])
        if (inflow := -flows[flows < 0].sum()) > 1e-6 * np.abs(snapshot.on_inner_faces(FLUX)).max(initial=0):
            errors.append(float(abs(flows.sum()) / inflow))
    return max(errors, default=None)


def usage_error(function: str, count: int) -> str:
    """Return advice on how to write a measure if it cannot take `count` arguments, or an empty string if it can."""
    roles = MEASURES[function]
    fits = sum("[" not in role for role in roles) <= count <= len(roles)
    return "" if fits else f"write {function}({', '.join(roles)})"


def _strip_mag(argument: str) -> str:
    """Return `U` for `mag(U)`, and any other argument as it is."""
    return re.sub(r"^mag\((.*)\)$", r"\1", argument)
