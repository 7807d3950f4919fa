"""Pictures of fields for the report. Matplotlib draws them, so that it needs no OpenGL."""

from collections.abc import Iterator, Mapping

from matplotlib import colors
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from postproc.report.drawing import Chart, plain
from postproc.viewing.body import VALUES, Body
from postproc.viewing.scales import ColourScale, Frame, cell_values, shared_names, stretch_text, usual_names
from postproc.vtk_fields import Fields

_ASPECT = 7


def field_charts(cases: Mapping[str, Fields]) -> Iterator[Chart]:
    """Cases come by their labels, and share the scales."""
    everything, bodies = list(cases.values()), [Body(fields) for fields in cases.values()]
    frame = Frame.around(bodies)
    stretch = frame.stretch_for(_ASPECT)
    (along, along_unit), (across, across_unit) = frame.unit_for(frame.length), frame.unit_for(frame.height)
    height = min(8.5 * frame.height * stretch / frame.length, 3.5) + 0.4
    for name in [*usual_names(everything), *{"entropy_generation"} & set(shared_names(everything))]:
        planes = [body.plane(cell_values(body.fields, name)) for body in bodies]
        scale = ColourScale.of(name, everything[0], [plane[VALUES] for plane in planes])
        norm = (colors.LogNorm if scale.logarithmic else colors.Normalize)(scale.low, scale.high, clip=True)
        figure = Figure(figsize=(10.5, height * len(cases) + 1.1), layout="constrained")
        panels = figure.subplots(len(cases), 1, squeeze=False, sharex=True)[:, 0]
        for axes, label, body, plane in zip(panels, cases, bodies, planes, strict=True):
            triangles = plane.triangulate()
            corners = triangles.points[triangles.regular_faces, :2] / [along, across]
            cells = PolyCollection(
                corners, array=triangles[VALUES], cmap=scale.colours, norm=norm, antialiased=False, rasterized=True
            )
            axes.add_collection(cells)
            axes.set(xlim=[x / along for x in frame.x], ylim=[y / across for y in frame.y])
            axes.set_aspect(stretch * across / along)
            axes.set_ylabel(f"{body.axis_names[1]} [{across_unit}]")
            remark = body.fields.remark.partition(";")[0]
            axes.set_title(plain(label) + f" ({remark})" * bool(remark), loc="left", fontsize=10)
            if body.is_wedge:
                axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{abs(y):g}"))
        panels[-1].set_xlabel(f"{bodies[0].axis_names[0]} [{along_unit}]")
        bar = figure.colorbar(
            cells, ax=list(panels), location="bottom", label=plain(scale.label), shrink=0.6, aspect=45
        )
        if not scale.logarithmic:
            bar.formatter = FuncFormatter(lambda value, _, digits=scale.digits + 1: f"{value:.{digits}g}")
        caption = f"Cell values on a cut along the middle, {stretch_text(bodies[0], stretch)}."
        yield Chart(f"field-{name}", scale.label.partition(" [")[0].capitalize(), caption, figure)
