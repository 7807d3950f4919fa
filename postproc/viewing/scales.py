"""What the cases of one picture share: the field, its colours, and the scales of length."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from matplotlib.ticker import MaxNLocator

from postproc.fields.vtk_fields import Fields
from postproc.fluid import Array
from postproc.io.headings import normalize_heading
from postproc.io.text import suggest
from postproc.labels import display_unit, field_title
from postproc.viewing.body import Body

OWN_SCALES = "each case has its own colour scale"
_ALIASES = {
    **dict.fromkeys(("velocity", "speed"), "U"),
    **dict.fromkeys(("dt", "δt", "rise"), "temperature_rise"),
    "pressure": "p",
    "temperature": "T",
    "entropy": "entropy_generation",
}
_USUAL = ("U", "p", "temperature_rise", "T")
_STEEP = ("dissipation", "entropy_generation", "epsilon", "omega")  # they peak at a wall
_COLOURS = {"p": "cividis", "T": "inferno", "temperature_rise": "inferno", **dict.fromkeys(_STEEP, "magma")}
_MOST_DECADES = 5  # on a logarithmic scale whose limits are not given
_SMALLEST_SHARE = 0.24  # of a shared frame's length and height, which each case must fill
_SMALLEST_COLOUR_SHARE = 0.3  # of a shared colour scale, which each case must span


class ViewError(ValueError):
    """The picture that was asked for cannot be drawn."""


def shared_names(cases: Sequence[Fields]) -> list[str]:
    """Return the names of the fields that all cases have."""
    return [name for name in cases[0].labels if all(name in fields.labels for fields in cases)]


def usual_names(cases: Sequence[Fields]) -> list[str]:
    """Return up to three fields to show by default: velocity, pressure and temperature, or else the first ones."""
    names = shared_names(cases)
    return ([name for name in _USUAL if name in names] or names)[:3]


def field_name(word: str, cases: Sequence[Fields]) -> str:
    """Return the name of the field that a user's word means, perhaps with a component, as in `U.x`.

    Raises:
        ViewError: Not every case has such a field.
    """
    names = shared_names(cases)
    known = [*names, *(f"{name}.{axis}" for name in names if cases[0].mesh[name].shape[1:] == (3,) for axis in "xyz")]
    spellings = {normalize_heading(name): name for name in known} | {
        normalize_heading(name).replace(".", ""): name for name in known
    }
    if name := next(
        (
            n
            for n in (word, spellings.get(normalize_heading(word)), _ALIASES.get(normalize_heading(word)))
            if n in known
        ),
        None,
    ):
        return name
    raise ViewError(f"{'not every case has a' if cases[1:] else 'there is no'} field '{word}'. {suggest(word, names)}")


def cell_values(fields: Fields, name: str) -> Array:
    """Return a scalar for each cell: the value, a component such as `U.x`, or a vector's or tensor's magnitude."""
    if name not in fields.labels:
        return np.array(fields.mesh.cell_data[name[:-2]][:, "xyz".index(name[-1])])
    values = np.array(fields.mesh.cell_data[name])
    if values.shape[1:] == (6,):  # a symmetric tensor has each of the last three twice
        values[:, 3:] *= np.sqrt(2)
    return np.linalg.norm(values, axis=1) if values.ndim > 1 else values


@dataclass(frozen=True)
class ColourScale:
    """The mapping from a field's values to colours.

    Attributes:
        label: The title of the colour bar, with the unit.
        colours: The name of a Matplotlib colour map.
        low: The value at the lower end.
        high: The value at the upper end.
        logarithmic: Whether the scale is logarithmic.
    """

    label: str
    colours: str
    low: float
    high: float
    logarithmic: bool

    @classmethod
    def from_values(
        cls,
        name: str,
        fields: Fields,
        shown: Sequence[Array],
        limits: tuple[float, float] | None = None,
        logarithmic: bool | None = None,
    ) -> Self:
        """Return the scale for a field.

        Args:
            name: The field, perhaps with a component.
            fields: Any of the cases. It supplies the field's title and unit.
            shown: The values on each surface that is drawn.
            limits: The two ends of the scale. By default it spans all that is shown.
            logarithmic: Whether the scale is logarithmic. By default it is for fields that peak at a wall, if they
                span more than two decades.

        Raises:
            ViewError: No value is shown, the limits do not rise, or a logarithmic scale would not be positive.
        """
        whole = name in fields.labels
        title, unit = fields.labels[name if whole else name[:-2]]
        title = field_title(title)
        if not whole:
            title += f", {name[-1]} component"
        elif fields.mesh[name].ndim > 1:
            title += ", magnitude"
        values = np.concatenate(shown)
        values = values[np.isfinite(values)]
        low, high = limits or (float(values.min(initial=np.inf)), float(values.max(initial=-np.inf)))
        if not low <= high or (limits and low == high):
            raise ViewError("the range must run from low to high" if limits else f"{name} has no value there")
        if logarithmic is None:
            logarithmic = name in _STEEP and high > 100 * low and (low > 0 or not limits) and high > 0
        if logarithmic and not limits and low > -1e-6 * high:
            low = max(low, high * 10.0**-_MOST_DECADES)
        if logarithmic and low <= 0:
            raise ViewError(f"a logarithmic scale needs positive values, and {name} has {low:g}")
        if not (limits or logarithmic) and 0 < low < 0.05 * high:
            low = 0.0
        high = max(high, low + 1e-9 * abs(low), low + 1e-30)
        label = f"{title} [{unit}]" if unit else title
        if logarithmic:
            label += ", logarithmic"
        return cls(label, _COLOURS.get(name, "viridis"), low, high, logarithmic)

    @classmethod
    def for_each(
        cls,
        name: str,
        fields: Fields,
        shown: Sequence[Array],
        limits: tuple[float, float] | None = None,
        logarithmic: bool | None = None,
    ) -> list[Self]:
        """Return a scale for each case. All share one, unless that would leave a case in nearly one colour.

        The arguments are those of `from_values`, with one array in `shown` for each case. Given `limits` hold for all.
        """
        shared = cls.from_values(name, fields, shown, limits, logarithmic)
        if limits:
            return [shared] * len(shown)
        own = [shared] * len(shown)
        for index, values in enumerate(shown):
            # A case that is uniform, or has no values to scale, has nothing more to show on a scale of its own.
            if len(np.unique(values[np.isfinite(values)])) > 1:
                with suppress(ViewError):
                    own[index] = cls.from_values(name, fields, [values], None, shared.logarithmic)
        fits = all(each._share_of(shared) > _SMALLEST_COLOUR_SHARE for each in own)
        return [shared] * len(shown) if fits else own

    def _share_of(self, wider: Self) -> float:
        """Return the share of the wider scale's colours that this one's range would take."""
        ends = np.array([max(self.low, wider.low), self.high, wider.low, wider.high])
        low, high, least, greatest = np.log(ends) if wider.logarithmic else ends
        return float((high - low) / (greatest - least))

    def ticks(self, most: int) -> list[float]:
        """Return the values to mark on the colour bar, with at most `most` intervals on a linear one."""
        if self.logarithmic and self.high > 100 * self.low:
            first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
            return [10.0**power for power in range(first, last + 1)]
        return round_ticks(self.low, self.high, most)

    @property
    def digits(self) -> int:
        """The number of significant digits in a label, enough to tell the ends of a narrow range apart."""
        return 3 + math.ceil(math.log10(max(abs(self.low), abs(self.high)) / (self.high - self.low)) - 0.3)


@dataclass(frozen=True)
class Frame:
    """The rectangle that a panel shows. `x` and `y` are each its least and greatest value, in the `unit` of length."""

    x: tuple[float, float]
    y: tuple[float, float]
    unit: str

    @classmethod
    def around(cls, bodies: Sequence[Body]) -> Self:
        """Return the smallest frame that holds all the bodies."""
        x0, x1, y0, y1 = zip(*(body.extent for body in bodies), strict=True)
        return cls((min(x0), max(x1)), (min(y0), max(y1)), bodies[0].fields.length_unit)

    @classmethod
    def for_each(cls, bodies: Sequence[Body]) -> list[Self]:
        """Return a frame for each body. All share one, unless that would leave a case too small to read."""
        shared = cls.around(bodies)
        own = [cls.around([body]) for body in bodies]
        fits = all(min(each.length / shared.length, each.height / shared.height) > _SMALLEST_SHARE for each in own)
        return [shared] * len(bodies) if fits else own

    @property
    def length(self) -> float:
        """The size along x."""
        return self.x[1] - self.x[0]

    @property
    def height(self) -> float:
        """The size along y."""
        return self.y[1] - self.y[0]

    def stretch_for(self, aspect: float) -> float:
        """Return the round factor on y that makes the frame about `aspect` times as long as high. It is at least 1."""
        needed = self.length / (self.height * aspect)
        power = 10.0 ** math.floor(math.log10(max(needed, 1)))
        return max(step * power for step in (1, 2, 2.5, 4, 5) if step * power <= max(needed, 1) * 1.001)

    def unit_for(self, size: float) -> tuple[float, str]:
        """Return the size and the name of the unit in which to print a length of this size, such as (0.001, "mm")."""
        return display_unit("length_m", [float(size)]) if self.unit == "m" else (1.0, self.unit)


def stretch_text(body: Body, stretch: float) -> str:
    """Return the words of a caption that state the stretch across the flow."""
    across = "radius" if body.is_wedge else "width" if body.fields.cut_at_z is None else "height"
    return "to scale" if stretch == 1 else f"{across} stretched ×{stretch:,g}"


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Return round values between `low` and `high`, with at most `most` intervals between them."""
    slack = 1e-6 * (high - low)
    ticks = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
    return [0.0 if abs(tick) < slack else float(tick) for tick in ticks if low - slack <= tick <= high + slack]
