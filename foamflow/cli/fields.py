"""The commands that work on solved fields."""

from pathlib import Path
from typing import Annotated

import typer

from foamflow.cli.folders import Folder

app = typer.Typer()

Cases = Annotated[
    list[str] | None, typer.Argument(metavar="[CASE]...", help="Row numbers, or names or their starts. [default: all]")
]
Where = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="Picks cases: reynolds=800, D=50um,100um or Re=200..800. Repeatable."),
]
Part = Annotated[str, typer.Option(metavar="NAME", help="A further solution of the case, such as roughness.")]


@app.command()
def view(
    folder: Folder,
    cases: Cases = None,
    where: Where = None,
    field: Annotated[
        list[str] | None,
        typer.Option(
            "--field",
            "-f",
            metavar="NAME",
            help="U, U.x, p, T, temperature_rise, dissipation, entropy_generation, or any other. Repeatable.",
        ),
    ] = None,
    screenshot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a picture, and open no window. Needs no display.")
    ] = None,
    shape: Annotated[
        str | None, typer.Option(metavar="NAME", help="mirror, revolve or wedge; of other meshes, slice or surface.")
    ] = None,
    stretch: Annotated[
        float | None, typer.Option(metavar="FACTOR", help="Of the radius; 1 is to scale. [default: to fit]")
    ] = None,
    section: Annotated[
        list[str] | None, typer.Option(metavar="AT", help="Cross-sections, at 50% or 20mm or outlet. Repeatable.")
    ] = None,
    mesh: Annotated[bool, typer.Option("--mesh", help="Draw the cells.")] = False,
    solid: Annotated[bool, typer.Option(help="Draw a solid wall.")] = True,
    part: Part = "",
    limits: Annotated[
        tuple[float, float] | None, typer.Option("--range", metavar="LOW HIGH", help="Of the colours, in SI.")
    ] = None,
    log: Annotated[
        bool | None, typer.Option("--log/--linear", help="The colours' scale. [default: by field]", show_default=False)
    ] = None,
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
    form: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="NAME", help="vtu, xdmf, gmsh, vtk, med and more. [default: by --out, or vtu]"
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="A folder, or a file for one case. [default: DIR/export]")
    ] = None,
    part: Part = "",
    boundaries: Annotated[
        bool, typer.Option("--boundaries", help="Write the mesh with its named patches, and no fields, for Gmsh.")
    ] = False,
) -> None:
    """Write meshes and fields for other programs."""
    from foamflow.api import load

    load(folder).export(
        cases or (), where=where or (), format=form, out=out, part=part, boundaries=boundaries, progress=True
    )
