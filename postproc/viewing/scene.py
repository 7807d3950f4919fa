"""A PyVista scene that shows cases above one another, on common scales of colour and length where they fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista

from postproc import units
from postproc.fields.vtk_fields import Fields
from postproc.viewing.body import VALUES, Body
from postproc.viewing.scales import OWN_SCALES, ColourScale, Frame, ViewError, cell_values, round_ticks, stretch_text

WIDTH = 1500  # pixels
_BAR_HEIGHT = 80  # pixels
_FONT = str(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"))  # VTK's own lacks Greek letters
_INK = "#1c2127"
_NO_VALUE = "#c9cdd2"
_DEFERRED = {"reset_camera": False, "render": False}  # adding an actor neither moves the camera nor redraws
_MARGINS = np.array([120, 60, 52, 46])  # pixels to the left, to the right, below and above
_OWN_BAR_WIDTH = 80  # pixels that a colour bar beside a panel adds to the right margin


@dataclass(frozen=True)
class Style:
    """The choices of what to draw, and how.

    Attributes:
        names: The fields, each perhaps with a component, as in `U.x`.
        shape: One of `Body.shapes`. By default it is the first.
        stretch: The factor by which lengths across the flow are enlarged. By default it fits the panel.
        sections: The positions of cross-sections, each a share of the case's length or an x. If there are any, they
            are drawn in place of the lengthwise view.
        mesh: Whether to draw the edges of the cells, and each cell in one colour.
        solid: Whether to draw a solid wall.
        limits: The two ends of the colour scale. By default it spans the values.
        logarithmic: Whether the colour scale is logarithmic. By default that follows from the field.
    """

    names: Sequence[str]
    shape: str | None = None
    stretch: float | None = None
    sections: Sequence[units.Spread] = ()
    mesh: bool = False
    solid: bool = True
    limits: tuple[float, float] | None = None
    logarithmic: bool | None = None


class Scene:
    """A plotter in which each field has a panel for every case, and a colour bar below them.

    Where the cases cannot share a colour scale, each panel has its own bar at its right.

    Args:
        cases: The fields of each case, by its title.
        style: The first style, which fixes the number of panels. Nothing is drawn until `draw` is called.
        on_screen: Whether the plotter is for a window.
        most_height: The greatest height of the whole picture [pixels].
    """

    def __init__(self, cases: Mapping[str, Fields], style: Style, *, on_screen: bool, most_height: int) -> None:
        self.cases = cases
        self.style = style
        self.bodies = [Body(fields, style.solid) for fields in cases.values()]
        slope = max(frame.height / frame.length for frame in Frame.for_each(self.bodies))
        rows = len(cases) * len(style.names)
        tall = min(max(WIDTH * slope + 60, 330 if rows < 3 else 240), 720)
        self._height = int(min(tall, (most_height - _BAR_HEIGHT * len(style.names)) / rows))
        weights = [*[self._height] * len(cases), _BAR_HEIGHT] * len(style.names)
        layout: dict[str, Any] = {"shape": (len(weights), 1), "row_weights": weights, "border": False}
        self.plotter: Any = pyvista.Plotter(window_size=[WIDTH, sum(weights)], off_screen=not on_screen, **layout)
        self.plotter.set_background("white")
        # The panels move together; the colour bars stay still.
        self.plotter.link_views([row for row in range(len(weights)) if (row + 1) % (len(cases) + 1)])

    def draw(self, style: Style) -> None:
        """Draw all panels in this style, which must name as many fields as the first one.

        Raises:
            ViewError: The style does not suit the cases. The picture then stays as it is.
        """
        bodies = self.bodies if style.solid == self.style.solid else [Body(b.fields, style.solid) for b in self.bodies]
        shape = style.shape or bodies[0].shapes[0]
        frames = Frame.for_each(bodies)
        if other := next((body.shapes for body in bodies if shape not in body.shapes), None):
            raise ViewError(f"'{shape}' is no shape of this mesh. Choose from: {', '.join(other)}.")
        if shape == "wedge":
            frames = [Frame(frame.x, (0.0, frame.y[1]), frame.unit) for frame in frames]
        surfaces = [[_surfaces(body, name, style, shape) for body in bodies] for name in style.names]
        scales = []
        for name, rows in zip(style.names, surfaces, strict=True):
            values = [np.concatenate([surface[VALUES] for surface in row]) for row in rows]
            scales.append(ColourScale.for_each(name, bodies[0].fields, values, style.limits, style.logarithmic))
        self.style = style
        self.bodies = bodies
        self._margins = _MARGINS.copy()
        if any(len(set(each)) > 1 for each in scales):
            self._margins[1] += _OWN_BAR_WIDTH
        # The width and height of a panel inside its margins, in pixels.
        self._room = WIDTH - self._margins[:2].sum(), max(self._height - self._margins[2:].sum(), 20)
        stretches = [style.stretch or frame.stretch_for(self._room[0] / self._room[1]) for frame in frames]
        flat = bool(style.sections) or shape not in ("revolve", "surface")
        slope = max(frame.height * stretch / frame.length for frame, stretch in zip(frames, stretches, strict=True))
        # A pixel is the same length in x and y, so the stretch that the caption states is the one that is seen.
        pixel_to_fit_height = 0 if style.sections else slope * (1 if flat else 1.25) / self._room[1]
        self._pixel = max(1 / self._room[0], pixel_to_fit_height)
        self.plotter.clear_actors()
        for group, (field_scales, rows) in enumerate(zip(scales, surfaces, strict=True)):
            first = group * (len(bodies) + 1)
            is_shared = len(set(field_scales)) == 1
            panels = zip(self.cases, bodies, rows, frames, stretches, field_scales, strict=True)
            for row, (title, body, own, frame, stretch, scale) in enumerate(panels, first):
                self.plotter.subplot(row, 0)
                if style.sections:
                    actor = self._draw_sections(body, own, scale, frame)
                    view = f"cross-sections, {_height_text(body)} high"
                else:
                    view = (body.describe_cut(own[0]) if shape == "slice" else "") + stretch_text(body, stretch)
                    actor = self._draw_lengthwise(own[0], scale, frame, stretch, shape)
                    self._add_rulers(body, frame, stretch, across=flat)
                self._add_caption("  ·  ".join(filter(None, (title, view, body.fields.remark))))
                if not is_shared:
                    self._add_own_colour_bar(scale, actor)
            self.plotter.subplot(first + len(bodies), 0)
            self.plotter.renderer.InteractiveOff()
            if is_shared:
                self._add_shared_colour_bar(scale, actor)
            else:
                self._add_caption(f"{scale.label}  ·  {OWN_SCALES}", 0.52, "center")
        self.plotter.subplot(0, 0)
        self._aim_camera(flat)

    def _draw_lengthwise(self, surface: Any, scale: ColourScale, frame: Frame, stretch: float, shape: str) -> Any:
        """Draw one case along its length, and return the actor that a colour bar can refer to."""
        surface.points = _to_scene(surface.points, frame, stretch)
        if shape == "surface":
            return self._paint(surface, scale, shaded=True)
        if shape == "revolve":
            outline = _edges(self._smooth(surface))
            skin = outline.extrude_rotate(resolution=72, angle=-270, capping=False, rotation_axis=(1, 0, 0))
            self._paint(skin, scale, shaded=True, lines=False)
            self._paint(surface.rotate_x(-270, point=(0, 0, 0)), scale)
        return self._paint(surface, scale)

    def _draw_sections(self, body: Body, cuts: list[pyvista.PolyData], scale: ColourScale, frame: Frame) -> Any:
        """Draw one case's cross-sections side by side with their positions, and return the last one's actor."""
        wide = max(frame.height, *(np.ptp(cut.points[:, 0]) for cut in cuts if cut.n_points))
        zoom = min(0.85 / len(cuts) / wide, self._room[1] / self._room[0] / frame.height)
        size, unit = frame.unit_for(frame.length)
        for index, (cut, x) in enumerate(zip(cuts, _section_positions(body, self.style), strict=True)):
            middle = (index + 0.5) / len(cuts)
            cut.points = cut.points * zoom + [middle, 0, 0]
            actor = self._paint(cut, scale, lines=not body.is_wedge)
            if self.style.mesh and body.is_wedge:
                for radius in np.unique(np.hypot(cut.points[:, 0] - middle, cut.points[:, 1]).round(9)):
                    circle = pyvista.Circle(radius=radius, resolution=96).translate((middle, 0, 0))
                    self._add_lines(circle, 0.6, style="wireframe")
            text = f"{body.axis_names[0]} = {x / size:.4g} {unit}"
            self._add_label(text, (middle, -frame.height * zoom / 2 - 5 * self._pixel, 0), "center", "top")
        return actor

    def _smooth(self, surface: pyvista.PolyData) -> Any:
        """Interpolate the cell values to the points, unless the mesh is to be shown."""
        return surface if self.style.mesh else surface.cell_data_to_point_data()

    def _paint(self, surface: Any, scale: ColourScale, *, shaded: bool = False, lines: bool = True) -> Any:
        """Add a surface coloured by its values, and return its actor.

        `shaded` lights it as a 3D body. `lines` adds its outline or its mesh; turn that off for a surface whose faces
        are not the mesh's.
        """
        if lines:
            self._add_lines(surface.extract_all_edges() if self.style.mesh else _edges(surface), 0.5)
        return self.plotter.add_mesh(
            self._smooth(surface) if VALUES in surface.cell_data else surface,
            scalars=VALUES,
            cmap=scale.colours,
            clim=(scale.low, scale.high),
            log_scale=scale.logarithmic,
            nan_color=_NO_VALUE,
            show_scalar_bar=False,
            lighting=shaded,
            ambient=0.5 if shaded else 0.0,
            diffuse=0.5 if shaded else 1.0,
            **_DEFERRED,
        )

    def _add_lines(self, lines: Any, opacity: float = 1.0, **options: Any) -> None:
        if lines.n_points:
            actor = self.plotter.add_mesh(lines, color=_INK, opacity=opacity, lighting=False, **_DEFERRED, **options)
            actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()

    def _add_rulers(self, body: Body, frame: Frame, stretch: float, *, across: bool) -> None:
        """Add an axis with ticks below the case and, if `across`, another to its left."""
        gap = 5 * self._pixel
        along_name, across_name = body.axis_names
        (_, bottom, _), (_, top, _) = _to_scene(np.array([[0, frame.y[0], 0], [0, frame.y[1], 0]]), frame, stretch)
        level = bottom - (gap if across else 3 * gap)
        ends = []
        size, unit = frame.unit_for(frame.length)
        for tick in round_ticks(*frame.x, 10):
            x = (tick - frame.x[0]) / frame.length
            ends += [(x, level, 0), (x, level - gap, 0)]
            self._add_label(f"{tick / size:.6g}", (x, level - 1.5 * gap, 0), "center", "top")
        self._add_label(f"{along_name} [{unit}]", (0.5, level - 5 * gap, 0), "center", "top")
        ends += [(0, level, 0), (1, level, 0)]
        if across:
            size, unit = frame.unit_for(frame.height)
            for tick in round_ticks(*frame.y, max(1, min(5, int((top - bottom) * self._room[0] / 28)))):
                y = bottom + (tick - frame.y[0]) * stretch / frame.length
                ends += [(-gap, y, 0), (-2 * gap, y, 0)]
                value = abs(tick) if body.is_wedge else tick
                self._add_label(f"{value / size:.6g}", (-3 * gap, y, 0), "right", "center")
            self._add_label(f"{across_name}\n[{unit}]", (-16 * gap, (bottom + top) / 2, 0), "center", "center")
            ends += [(-gap, bottom, 0), (-gap, top, 0)]
        self._add_lines(pyvista.line_segments_from_points(np.array(ends, dtype=float)))

    def _add_label(self, text: str, position: tuple[float, float, float], horizontal: str, vertical: str) -> None:
        """Add text at a point of the scene, with this horizontal and vertical justification."""
        label = pyvista.Label(text, position, size=15)
        label.prop.justification_horizontal, label.prop.justification_vertical = horizontal, vertical
        _set_font(label.prop)
        self.plotter.add_actor(label, name=f"{text} at {position}", **_DEFERRED)

    def _add_caption(self, text: str, at: float = 0.012, justified: str = "left") -> None:
        """Add text at the top of the current panel. `at` is its position as a share of the width."""
        caption = pyvista.Text(_plain_text(text), position=(at, 1 - 8 / self.plotter.renderer.GetSize()[1]))
        caption.prop.justification_horizontal = justified
        caption.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        caption.prop.font_size = min(17, 2600 // len(text))
        caption.prop.justification_vertical = "top"
        _set_font(caption.prop)
        self.plotter.add_actor(caption, **_DEFERRED)

    def _add_shared_colour_bar(self, scale: ColourScale, actor: Any) -> None:
        """Fill the current row with a colour bar. VTK would print a title over the numbers, so that is a caption."""
        self._add_caption(scale.label, 0.52, "center")
        self._add_colour_bar(scale, actor, 7, position_x=0.25, position_y=0.1, width=0.54, height=0.7)

    def _add_own_colour_bar(self, scale: ColourScale, actor: Any) -> None:
        """Add an upright colour bar in the right margin of the current panel."""
        pixels = max(self._room[1], 0.6 * self._height)
        height = pixels / self._height
        place = {"position_x": 1 - (self._margins[1] - 30) / WIDTH, "position_y": (1 - height) / 2}
        intervals = int(np.clip(pixels // 24, 3, 6))
        bar = self._add_colour_bar(scale, actor, intervals, vertical=True, width=50 / WIDTH, height=height, **place)
        bar.SetTitle("")  # even a blank one takes a line of the bar's height
        bar.SetTextPositionToSucceedScalarBar()

    def _add_colour_bar(self, scale: ColourScale, actor: Any, intervals: int, **place: Any) -> Any:
        """Add and return the actor's colour bar, with at most so many `intervals` between its numbers."""
        title = " " * (1 + self.plotter.renderers.active_index)  # PyVista tells bars apart by it
        if title in self.plotter.scalar_bars:
            self.plotter.remove_scalar_bar(title, render=False)
        numbers = {"fmt": f"{{0:.{scale.digits}g}}", "label_font_size": 15, "unconstrained_font_size": True}
        bar = self.plotter.add_scalar_bar(title, mapper=actor.mapper, render=False, **place, **numbers)
        bar.SetCustomLabels(pyvista.convert_array(np.array(scale.ticks(intervals))))
        bar.UseCustomLabelsOn()
        _set_font(bar.GetLabelTextProperty())
        return bar

    def _aim_camera(self, flat: bool) -> None:
        """Fit the cases between the margins, seen from the front if `flat`, and otherwise at an angle."""
        left, right, below, above = self._margins * self._pixel
        focus = np.array([0.5 + (right - left) / 2, (above - below) / 2, 0])
        camera = self.plotter.camera
        camera.enable_parallel_projection()
        camera.focal_point = focus
        camera.parallel_scale = self._pixel * self._height / 2
        toward_viewer = np.array((0, 0, 1) if flat else (0.3, 0.45, 1))
        camera.position = focus + 4 * toward_viewer
        camera.up = np.cross(toward_viewer, (1, 0, 0))
        camera.clipping_range = 0.5, 10
        self.plotter.camera_set = True


def _surfaces(body: Body, name: str, style: Style, shape: str) -> list[pyvista.PolyData]:
    """Return the surfaces that show one field of one case: its cross-sections, or else one lengthwise view."""
    values = cell_values(body.fields, name)
    if style.sections:
        return [body.section(values, x) for x in _section_positions(body, style)]
    return [body.surface(values) if shape == "surface" else body.plane(values, mirrored=shape == "mirror")]


def _height_text(body: Body) -> str:
    """Return the body's height with its unit, such as `100 µm`."""
    frame = Frame.around([body])
    size, unit = frame.unit_for(frame.height)
    return f"{frame.height / size:.3g} {unit}"


def _section_positions(body: Body, style: Style) -> list[float]:
    """Return the x of each cross-section. Raise ViewError if one lies outside the mesh."""
    start, end = body.extent[:2]
    positions = [each.absolute or start + each.relative * (end - start) for each in style.sections]
    if outside := [x for x in positions if abs(2 * x - start - end) > (end - start) * (1 + 1e-9)]:
        unit = body.fields.length_unit
        span = f"from {round(start, 12):g} to {end:g} {unit}"
        raise ViewError(f"a section at {outside[0]:g} {unit} lies outside the mesh, {span}")
    return positions


def _to_scene(points: Any, frame: Frame, stretch: float) -> Any:
    """Map points into the scene, where the frame runs from 0 to 1 in x, and y and z are centred and stretched.

    The scaling is needed because OpenGL works in single precision.
    """
    depth = 0.0 if not len(points) else (points[:, 2].min() + points[:, 2].max()) / 2
    return (points - [frame.x[0], sum(frame.y) / 2, depth]) * [1, stretch, stretch] / frame.length


def _edges(surface: Any) -> Any:
    """Return the surface's outline and its sharp edges."""
    return surface.extract_feature_edges(60, non_manifold_edges=False, manifold_edges=False)


def _plain_text(text: str) -> str:
    """Replace what is unprintable, and `$` and `|`, which VTK takes for the marks of a formula."""
    return "".join(char if char.isprintable() else " " for char in text).replace("$", "＄").replace("|", "¦")


def _set_font(text_property: Any) -> None:
    text_property.SetFontFamily(4)  # VTK_FONT_FILE
    text_property.SetFontFile(_FONT)
    text_property.SetColor(*pyvista.Color(_INK).float_rgb)
