"""Cases above one another in a PyVista plotter, on one scale of colour and of length."""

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
from postproc.viewing.scales import ColourScale, Frame, ViewError, cell_values, round_ticks, stretch_text

WIDTH = 1500  # pixels
_BAR_HEIGHT = 80
_FONT = str(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"))  # VTK's own lacks Greek letters
_INK, _NO_VALUE = "#1c2127", "#c9cdd2"
_MARGINS = np.array([120, 60, 52, 46])  # left, right, below, above


@dataclass(frozen=True)
class Style:
    """`sections` are positions along the cases, each a share or a length; with any, they are drawn alone."""

    names: Sequence[str]
    shape: str | None = None
    stretch: float | None = None
    sections: Sequence[units.Spread] = ()
    mesh: bool = False
    solid: bool = True
    limits: tuple[float, float] | None = None
    logarithmic: bool | None = None


class Scene:
    """Each field has a panel for every case, and a colour bar below them. Cases come by their titles."""

    def __init__(self, cases: Mapping[str, Fields], style: Style, *, on_screen: bool, most_height: int) -> None:
        self.cases, self.style = cases, style
        self.bodies = [Body(fields, style.solid) for fields in cases.values()]
        slope, rows = max(f.height / f.length for f in Frame.for_each(self.bodies)), len(cases) * len(style.names)
        tall = min(max(WIDTH * slope + 60, 330 if rows < 3 else 240), 720)
        self._height = int(min(tall, (most_height - _BAR_HEIGHT * len(style.names)) / rows))
        weights = [*[self._height] * len(cases), _BAR_HEIGHT] * len(style.names)
        self.plotter: Any = pyvista.Plotter(
            shape=(len(weights), 1),
            row_weights=weights,
            window_size=[WIDTH, sum(weights)],
            off_screen=not on_screen,
            border=False,
        )
        self.plotter.set_background("white")
        self.plotter.link_views([row for row, height in enumerate(weights) if (row + 1) % (len(cases) + 1)])
        self._room = WIDTH - _MARGINS[:2].sum(), max(self._height - _MARGINS[2:].sum(), 20)

    def draw(self, style: Style) -> None:
        """The number of fields must stay. Raises ViewError, and then leaves the picture as it is."""
        bodies = self.bodies if style.solid == self.style.solid else [Body(b.fields, style.solid) for b in self.bodies]
        shape, frames = style.shape or bodies[0].shapes[0], Frame.for_each(bodies)
        if other := next((body.shapes for body in bodies if shape not in body.shapes), None):
            raise ViewError(f"'{shape}' is no shape of this mesh. Choose from: {', '.join(other)}.")
        if shape == "wedge":
            frames = [Frame(frame.x, (0.0, frame.y[1]), frame.unit) for frame in frames]
        stretches = [style.stretch or frame.stretch_for(self._room[0] / self._room[1]) for frame in frames]
        surfaces = [[_surfaces(body, name, style, shape) for body in bodies] for name in style.names]
        scales = [
            ColourScale.spanning(
                name, bodies[0].fields, [s[VALUES] for row in rows for s in row], style.limits, style.logarithmic
            )
            for name, rows in zip(style.names, surfaces, strict=True)
        ]
        self.style, self.bodies = style, bodies
        flat = bool(style.sections) or shape not in ("revolve", "surface")
        slope = max(frame.height * stretch / frame.length for frame, stretch in zip(frames, stretches, strict=True))
        # A pixel is the same length in x and y, so the stretch that the caption states is the one that is seen.
        self._pixel = max(1 / self._room[0], slope * (1 if flat else 1.25) / self._room[1] * (not style.sections))
        self.plotter.clear_actors()
        for group, (scale, rows) in enumerate(zip(scales, surfaces, strict=True)):
            first = group * (len(bodies) + 1)
            panels = zip(self.cases, bodies, rows, frames, stretches, strict=True)
            for row, (title, body, own, frame, stretch) in enumerate(panels, first):
                self.plotter.subplot(row, 0)
                if style.sections:
                    actor, said = self._sections(body, own, scale, frame), f"cross-sections, {_height_of(body)} high"
                else:
                    said = (body.where(own[0]) if shape == "slice" else "") + stretch_text(body, stretch)
                    actor = self._along(own[0], scale, frame, stretch, shape)
                    self._rulers(body, frame, stretch, across=flat)
                self._caption("  ·  ".join(filter(None, (title, said, body.fields.remark))))
            self.plotter.subplot(first + len(bodies), 0)
            self._colour_bar(scale, actor)
        self.plotter.subplot(0, 0)
        self._aim(flat)

    def _along(self, surface: pyvista.PolyData, scale: ColourScale, frame: Frame, stretch: float, shape: str) -> Any:
        """The frame is drawn from 0 to 1 in x: OpenGL works in single precision."""
        surface.points = _drawn(surface.points, frame, stretch)
        if shape == "surface":
            return self._paint(surface, scale, shaded=True)
        if shape == "revolve":
            skin = _edges(self._smoothed(surface)).extrude_rotate(
                resolution=72, angle=-270, capping=False, rotation_axis=(1, 0, 0)
            )
            self._paint(skin, scale, shaded=True, plain=True)
            self._paint(surface.rotate_x(-270, point=(0, 0, 0)), scale)
        return self._paint(surface, scale)

    def _sections(self, body: Body, cuts: list[pyvista.PolyData], scale: ColourScale, frame: Frame) -> Any:
        wide = max(frame.height, *(np.ptp(cut.points[:, 0]) for cut in cuts if cut.n_points))
        zoom = min(0.85 / len(cuts) / wide, self._room[1] / self._room[0] / frame.height)
        size, unit = frame.unit_for(frame.length)
        for index, (cut, x) in enumerate(zip(cuts, _positions(body, self.style), strict=True)):
            middle = (index + 0.5) / len(cuts)
            cut.points = cut.points * zoom + [middle, 0, 0]
            actor = self._paint(cut, scale, plain=body.is_wedge)
            if self.style.mesh and body.is_wedge:
                for radius in np.unique(np.hypot(cut.points[:, 0] - middle, cut.points[:, 1]).round(9)):
                    self._lines(
                        pyvista.Circle(radius=radius, resolution=96).translate((middle, 0, 0)), 0.6, style="wireframe"
                    )
            text = f"{body.axis_names[0]} = {x / size:.4g} {unit}"
            self._label(text, (middle, -frame.height * zoom / 2 - 5 * self._pixel, 0), "center", "top")
        return actor

    def _smoothed(self, surface: pyvista.PolyData) -> Any:
        return surface if self.style.mesh else surface.cell_data_to_point_data()

    def _paint(self, surface: Any, scale: ColourScale, *, shaded: bool = False, plain: bool = False) -> Any:
        """`plain` leaves out lines, for a surface whose faces are not the mesh's."""
        if not plain:
            self._lines(surface.extract_all_edges() if self.style.mesh else _edges(surface), 0.5)
        return self.plotter.add_mesh(
            self._smoothed(surface) if VALUES in surface.cell_data else surface,
            scalars=VALUES,
            cmap=scale.colours,
            clim=(scale.low, scale.high),
            log_scale=scale.logarithmic,
            nan_color=_NO_VALUE,
            show_scalar_bar=False,
            lighting=shaded,
            ambient=0.5 * shaded,
            diffuse=0.5 if shaded else 1.0,
            reset_camera=False,
            render=False,
        )

    def _lines(self, lines: Any, opacity: float = 1.0, **looks: Any) -> None:
        if lines.n_points:
            actor = self.plotter.add_mesh(
                lines, color=_INK, opacity=opacity, lighting=False, reset_camera=False, render=False, **looks
            )
            actor.mapper.SetResolveCoincidentTopologyToPolygonOffset()

    def _rulers(self, body: Body, frame: Frame, stretch: float, *, across: bool) -> None:
        gap, (along_name, across_name) = 5 * self._pixel, body.axis_names
        (_, bottom, _), (_, top, _) = _drawn(np.array([[0, frame.y[0], 0], [0, frame.y[1], 0]]), frame, stretch)
        level, ends = bottom - (gap if across else 3 * gap), []
        size, unit = frame.unit_for(frame.length)
        for tick in round_ticks(*frame.x, 10):
            x = (tick - frame.x[0]) / frame.length
            ends += [(x, level, 0), (x, level - gap, 0)]
            self._label(f"{tick / size:.6g}", (x, level - 1.5 * gap, 0), "center", "top")
        self._label(f"{along_name} [{unit}]", (0.5, level - 5 * gap, 0), "center", "top")
        ends += [(0, level, 0), (1, level, 0)]
        if across:
            size, unit = frame.unit_for(frame.height)
            for tick in round_ticks(*frame.y, max(1, min(5, int((top - bottom) * self._room[0] / 28)))):
                y = bottom + (tick - frame.y[0]) * stretch / frame.length
                ends += [(-gap, y, 0), (-2 * gap, y, 0)]
                self._label(f"{(abs(tick) if body.is_wedge else tick) / size:.6g}", (-3 * gap, y, 0), "right", "center")
            self._label(f"{across_name}\n[{unit}]", (-16 * gap, (bottom + top) / 2, 0), "center", "center")
            ends += [(-gap, bottom, 0), (-gap, top, 0)]
        self._lines(pyvista.line_segments_from_points(np.array(ends, dtype=float)))

    def _label(self, text: str, position: tuple[float, float, float], horizontal: str, vertical: str) -> None:
        label = pyvista.Label(text, position, size=15)
        label.prop.justification_horizontal, label.prop.justification_vertical = horizontal, vertical
        _set_font(label.prop)
        self.plotter.add_actor(label, name=f"{text} at {position}", reset_camera=False, render=False)

    def _caption(self, text: str, at: float = 0.012, justified: str = "left") -> None:
        caption = pyvista.Text(_plain(text), position=(at, 1 - 8 / self.plotter.renderer.GetSize()[1]))
        caption.prop.justification_horizontal = justified
        caption.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        caption.prop.font_size, caption.prop.justification_vertical = min(17, 2600 // len(text)), "top"
        _set_font(caption.prop)
        self.plotter.add_actor(caption, reset_camera=False, render=False)

    def _colour_bar(self, scale: ColourScale, actor: Any) -> None:
        """VTK would print its title over the numbers, so that is a text of its own."""
        self._caption(scale.label, 0.52, "center")
        title = " " * (1 + self.plotter.renderers.active_index)  # PyVista tells bars apart by it
        if title in self.plotter.scalar_bars:
            self.plotter.remove_scalar_bar(title, render=False)
        bar = self.plotter.add_scalar_bar(
            title,
            mapper=actor.mapper,
            fmt=f"{{0:.{scale.digits}g}}",
            **{"position_x": 0.25, "position_y": 0.1, "width": 0.54, "height": 0.7},
            **{"label_font_size": 15, "unconstrained_font_size": True, "render": False},
        )
        bar.SetCustomLabels(pyvista.convert_array(np.array(scale.ticks)))
        bar.UseCustomLabelsOn()
        _set_font(bar.GetLabelTextProperty())
        self.plotter.renderer.InteractiveOff()

    def _aim(self, flat: bool) -> None:
        left, right, below, above = _MARGINS * self._pixel
        focus = np.array([0.5 + (right - left) / 2, (above - below) / 2, 0])
        camera = self.plotter.camera
        camera.enable_parallel_projection()
        camera.focal_point, camera.parallel_scale = focus, self._pixel * self._height / 2
        toward_viewer = np.array((0, 0, 1) if flat else (0.3, 0.45, 1))
        camera.position, camera.up = focus + 4 * toward_viewer, np.cross(toward_viewer, (1, 0, 0))
        camera.clipping_range = 0.5, 10
        self.plotter.camera_set = True


def _surfaces(body: Body, name: str, style: Style, shape: str) -> list[pyvista.PolyData]:
    values = cell_values(body.fields, name)
    if style.sections:
        return [body.section(values, x) for x in _positions(body, style)]
    return [body.surface(values) if shape == "surface" else body.plane(values, mirrored=shape == "mirror")]


def _height_of(body: Body) -> str:
    frame = Frame.around([body])
    size, unit = frame.unit_for(frame.height)
    return f"{frame.height / size:.3g} {unit}"


def _positions(body: Body, style: Style) -> list[float]:
    start, end = body.extent[:2]
    positions = [each.absolute or start + each.relative * (end - start) for each in style.sections]
    if outside := [x for x in positions if abs(2 * x - start - end) > (end - start) * (1 + 1e-9)]:
        unit = body.fields.length_unit
        raise ViewError(
            f"a section at {outside[0]:g} {unit} lies outside the mesh, from {round(start, 12):g} to {end:g} {unit}"
        )
    return positions


def _drawn(points: Any, frame: Frame, stretch: float) -> Any:
    depth = 0.0 if not len(points) else (points[:, 2].min() + points[:, 2].max()) / 2
    return (points - [frame.x[0], sum(frame.y) / 2, depth]) * [1, stretch, stretch] / frame.length


def _edges(surface: Any) -> Any:
    return surface.extract_feature_edges(60, non_manifold_edges=False, manifold_edges=False)


def _plain(text: str) -> str:
    """VTK takes `$` and `|` for the marks of a formula."""
    return "".join(char if char.isprintable() else " " for char in text).replace("$", "＄").replace("|", "¦")


def _set_font(looks: Any) -> None:
    looks.SetFontFamily(4)  # VTK_FONT_FILE
    looks.SetFontFile(_FONT)
    looks.SetColor(*pyvista.Color(_INK).float_rgb)
