"""The commands that work on a study."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from foamflow.cli.options import Bashrc, Setup, Wrapper, argument, option, switch

app = typer.Typer()

_CLUSTER_HELP = "Solve on Dask: a cluster file, a running scheduler, or local."
_FIELDS_HELP = "Keep the fields of converged cases. [default: unless they would have to be sent back]"

Out = Annotated[Path | None, option("DIR", "Results folder. [default: results/NAME beside the study]")]
Jobs = Annotated[int | None, option("N", "Cases at a time. [default: the usable cores]", "--jobs", "-j")]
StudyFile = Annotated[Path, argument("STUDY", "A study file.")]
Cluster = Annotated[str | None, option("FILE|ADDRESS|local", _CLUSTER_HELP)]
DryRun = Annotated[bool, switch("--dry-run", "Check the study and print the job script; start nothing.")]
Fields = Annotated[bool | None, switch("--fields/--no-fields", _FIELDS_HELP)]
Launcher = Annotated[str | None, option("COMMAND", "Starts MPI ranks. [default: 'mpirun -np {ranks}']")]


@app.command("validate", help="Compare a study with theory and data, with error bars.")
@app.command("run", help="Solve what is new or unfinished, and write the table.")
def run_or_validate(
    context: typer.Context,
    study: StudyFile,
    out: Out = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    dry_run: DryRun = False,
    fields: Fields = None,
    bashrc: Bashrc = None,
    setup: Setup = None,
    wrapper: Wrapper = None,
    launcher: Launcher = None,
) -> None:
    """Carry out `run` or `validate`, which take the same options. The `context` tells which of them was typed."""
    from foamflow import api
    from foamflow.cli import summary

    options: dict[str, Any] = {"out": out, "jobs": jobs, "cluster": cluster}
    options |= {"bashrc": bashrc, "setup": setup, "wrapper": wrapper, "launcher": launcher}
    if dry_run:
        verdict, script = api.describe_run(study, **options)
        print(script, end="")
        print(f"{verdict}\nNothing was started.", file=sys.stderr)
        raise typer.Exit
    solve = api.run if context.command.name == "run" else api.validate
    try:
        results = solve(study, fields=fields, progress=True, **options)
    except KeyboardInterrupt:
        print("Stopped. Finished cases are kept; run the study again to go on.", file=sys.stderr)
        raise typer.Exit(130) from None
    if solve is api.run:
        summary.print_results(results)
        raise typer.Exit(0 if results.ok else 1)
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
