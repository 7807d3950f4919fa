"""The commands that work on solved fields."""

from pathlib import Path
from typing import Annotated

import typer

from foamflow.cli.options import Folder, Texts, argument, option, switch

app = typer.Typer()

_FIELD_HELP = "U, U.x, p, T, temperature_rise, dissipation, entropy_generation, or any other. Repeatable."
_FORMAT_HELP = "vtu, xdmf, gmsh, vtk, med and more. [default: by --out, or vtu]"
_BOUNDARIES_HELP = "Write the mesh with its named patches, and no fields, for Gmsh."

Cases = Annotated[Texts, argument("[CASE]...", "Row numbers, or names or their starts. [default: all]")]
Where = Annotated[Texts, option("NAME=VALUE", "Picks cases: reynolds=800, D=50um,100um or Re=200..800. Repeatable.")]
Part = Annotated[str, option("NAME", "A further solution of the case, such as roughness.")]


@app.command()
def view(
    folder: Folder,
    cases: Cases = None,
    where: Where = None,
    field: Annotated[Texts, option("NAME", _FIELD_HELP, "--field", "-f")] = None,
    screenshot: Annotated[Path | None, option("FILE", "Save a picture, and open no window. Needs no display.")] = None,
    shape: Annotated[str | None, option("NAME", "mirror, revolve or wedge; of other meshes, slice or surface.")] = None,
    stretch: Annotated[float | None, option("FACTOR", "Of the radius; 1 is to scale. [default: to fit]")] = None,
    section: Annotated[Texts, option("AT", "Cross-sections, at 50% or 20mm or outlet. Repeatable.")] = None,
    mesh: Annotated[bool, switch("--mesh", "Draw the cells.")] = False,
    solid: Annotated[bool, typer.Option(help="Draw a solid wall.")] = True,
    part: Part = "",
    limits: Annotated[tuple[float, float] | None, option("LOW HIGH", "Of the colours, in SI.", "--range")] = None,
    log: Annotated[bool | None, switch("--log/--linear", "The colours' scale. [default: by field]")] = None,
) -> None:
    """Look at fields in a window, or save a picture."""
    from foamflow.api import load

    load(folder).view(
        cases or (),
        where=where or (),
        field=field or (),
        screenshot=screenshot,
        shape=shape,
        stretch=stretch,
        sections=section or (),
        mesh=mesh,
        solid=solid,
        part=part,
        limits=limits,
        log=log,
    )
    if screenshot:
        print(f"Wrote {screenshot}")


@app.command()
def export(
    folder: Folder,
    cases: Cases = None,
    where: Where = None,
    form: Annotated[str | None, option("NAME", _FORMAT_HELP, "--format")] = None,
    out: Annotated[Path | None, option("PATH", "A folder, or a file for one case. [default: DIR/export]")] = None,
    part: Part = "",
    boundaries: Annotated[bool, switch("--boundaries", _BOUNDARIES_HELP)] = False,
) -> None:
    """Write meshes and fields for other programs."""
    from foamflow.api import load

    load(folder).export(
        cases or (), where=where or (), format=form, out=out, part=part, boundaries=boundaries, progress=True
    )
