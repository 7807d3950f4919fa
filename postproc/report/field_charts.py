"""Pictures of fields for the report. Matplotlib draws them, so that it needs no OpenGL."""

from collections.abc import Iterator, Mapping

from matplotlib import colors
from matplotlib.collections import PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from postproc.fields.vtk_fields import Fields
from postproc.report.drawing import Chart
from postproc.report.lettering import plain_text, wrap
from postproc.viewing.body import VALUES, Body
from postproc.viewing.scales import OWN_SCALES, ColourScale, Frame, cell_values, shared_names, stretch_text, usual_names

_ASPECT = 7  # a slender case is stretched until it is about this many times as long as high
_TITLE_WIDTH = 600  # points


def field_charts(cases: Mapping[str, Fields]) -> Iterator[Chart]:
    """Yield a chart for each usual field and for any entropy generation, with a lengthwise cut of every case.

    `cases` maps each case's label to its fields. The cases of one chart share a colour scale, if it suits them all.
    """
    all_fields = list(cases.values())
    bodies = [Body(fields) for fields in cases.values()]
    frames = Frame.for_each(bodies)
    stretches = [frame.stretch_for(_ASPECT) for frame in frames]
    slope = max(frame.height * stretch / frame.length for frame, stretch in zip(frames, stretches, strict=True))
    height = min(9.5 * slope, 3.5) + 0.85
    for name in [*usual_names(all_fields), *{"entropy_generation"} & set(shared_names(all_fields))]:
        planes = [body.plane(cell_values(body.fields, name)) for body in bodies]
        scales = ColourScale.for_each(name, all_fields[0], [plane[VALUES] for plane in planes])
        is_shared = len(set(scales)) == 1
        figure = Figure(figsize=(10.5, height * len(cases) + 0.9), layout="constrained")
        panels = figure.subplots(len(cases), 1, squeeze=False)[:, 0]
        rows = zip(panels, cases, bodies, planes, frames, stretches, scales, strict=True)
        for axes, label, body, plane, frame, stretch, scale in rows:
            norm = (colors.LogNorm if scale.logarithmic else colors.Normalize)(scale.low, scale.high, clip=True)
            along, along_unit = frame.unit_for(frame.length)
            across, across_unit = frame.unit_for(frame.height)
            triangles = plane.triangulate()
            corners = triangles.points[triangles.regular_faces, :2] / [along, across]
            cells = PolyCollection(corners, antialiased=False, rasterized=True)
            cells.set(array=triangles[VALUES], cmap=scale.colours, norm=norm)
            axes.add_collection(cells)
            axes.set(xlim=[x / along for x in frame.x], ylim=[y / across for y in frame.y])
            axes.set_aspect(stretch * across / along)
            axes.set(xlabel=f"{body.axis_names[0]} [{along_unit}]", ylabel=f"{body.axis_names[1]} [{across_unit}]")
            view = body.describe_cut(plane) + stretch_text(body, stretch)
            title = plain_text(label), view, body.fields.remark.partition(";")[0]
            axes.set_title(_join_title([part for part in title if part]), fontsize=9)
            if body.is_wedge:
                axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{abs(y):g}"))
            if not is_shared:
                _format_numbers(figure.colorbar(cells, cax=axes.inset_axes((1.015, 0, 0.015, 1))), scale)
        bar_label = plain_text(scale.label)
        caption = "Cell values on a lengthwise cut."
        if is_shared:
            bar = figure.colorbar(cells, ax=list(panels), location="bottom", label=bar_label, shrink=0.6, aspect=45)
            _format_numbers(bar, scale)
        else:
            figure.supxlabel(f"{bar_label}  ·  {OWN_SCALES}", fontsize=10)
            caption += " The cases differ too much for one colour scale, so read each by the bar at its right."
        title_words = scale.label.partition(" [")[0]
        yield Chart(f"field-{name}", title_words[:1].upper() + title_words[1:], caption, figure)


def _join_title(parts: list[str]) -> str:
    """Return a panel's title on one line or, if that is too long, with the case's label above the rest."""
    line = "  ·  ".join(parts)
    if wrap(line, _TITLE_WIDTH, 9) == line:
        return line
    return "\n".join(wrap(text, _TITLE_WIDTH, 9) for text in (parts[0], "  ·  ".join(parts[1:])))


def _format_numbers(bar: Colorbar, scale: ColourScale) -> None:
    """Give a linear bar whole values, with enough digits. Matplotlib would put an offset or a factor beside it."""
    if not scale.logarithmic:
        bar.formatter = FuncFormatter(lambda value, _: f"{value:.{scale.digits + 1}g}")
