"""The commands that work on a study."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from foamflow.results import Results

app = typer.Typer()

Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Results folder. [default: results/NAME beside the study]")
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", metavar="N", help="Cases at a time. [default: the usable cores]")
]
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")]
Bashrc = Annotated[Path | None, typer.Option(metavar="FILE", help="OpenFOAM's etc/bashrc, if it is not found.")]
Setup = Annotated[
    str | None, typer.Option(metavar="COMMANDS", help="Shell commands that load OpenFOAM: 'module load openfoam'.")
]
Cluster = Annotated[
    str | None,
    typer.Option(metavar="FILE|ADDRESS|local", help="Solve on Dask: a cluster file, a running scheduler, or local."),
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check the study and print the job script; start nothing.")]
Fields = Annotated[
    bool | None,
    typer.Option(
        "--fields/--no-fields",
        help="Keep the fields of converged cases. [default: unless they would have to be sent back]",
        show_default=False,
    ),
]
Launcher = Annotated[
    str | None, typer.Option(metavar="COMMAND", help="Starts MPI ranks. [default: 'mpirun -np {ranks}']")
]


def _solved(
    command: "Callable[..., Results]", study: Path, dry_run: bool, fields: bool | None, **where: Any
) -> "Results":
    if dry_run:
        from foamflow.api import describe_run

        verdict, script = describe_run(study, **where)
        print(script, end="")
        print(f"{verdict}\nNothing was started.", file=sys.stderr)
        raise typer.Exit
    try:
        return command(study, fields=fields, progress=True, **where)
    except KeyboardInterrupt:
        print("Stopped. Finished cases are kept; run the study again to go on.", file=sys.stderr)
        raise typer.Exit(130) from None


@app.command()
def run(
    study: StudyFile,
    out: Out = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    dry_run: DryRun = False,
    fields: Fields = None,
    bashrc: Bashrc = None,
    setup: Setup = None,
    launcher: Launcher = None,
) -> None:
    """Solve what is new or unfinished, and write the table."""
    from foamflow import api
    from foamflow.cli import summary

    results = _solved(
        api.run,
        study,
        dry_run,
        fields,
        out=out,
        jobs=jobs,
        cluster=cluster,
        bashrc=bashrc,
        setup=setup,
        launcher=launcher,
    )
    summary.print_results(results)
    raise typer.Exit(0 if results.ok else 1)


@app.command()
def validate(
    study: StudyFile,
    out: Out = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    dry_run: DryRun = False,
    fields: Fields = None,
    bashrc: Bashrc = None,
    setup: Setup = None,
    launcher: Launcher = None,
) -> None:
    """Compare a study with theory and data, with error bars."""
    from foamflow import api
    from foamflow.cli import summary

    results = _solved(
        api.validate,
        study,
        dry_run,
        fields,
        out=out,
        jobs=jobs,
        cluster=cluster,
        bashrc=bashrc,
        setup=setup,
        launcher=launcher,
    )
    validation = results.validation
    assert validation
    summary.print_validation(results, validation)
    raise typer.Exit(0 if results.ok and validation.passed else 1)


@app.command()
def plan(study: StudyFile) -> None:
    """List the cases with textbook estimates and warnings. Solves nothing."""
    from foamflow import api
    from foamflow.cli import summary

    summary.print_plan(api.plan(study))
