"""The commands that work on a study or its results."""

import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from foamflow.errors import StudyError
from foamflow.files import bundled

if TYPE_CHECKING:
    from foamflow.workspace.results import Results

app = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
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
        from foamflow.api import rehearse

        verdict, script = rehearse(study, **where)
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
    """Solve the cases that are new or unfinished, and write the table."""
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
def report(
    folder: Folder,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The page. [default: DIR/report.html]")] = None,
    tables: Annotated[
        list[str] | None, typer.Option(metavar="FORMAT", help="Also write tables: xlsx, latex or markdown. Repeatable.")
    ] = None,
) -> None:
    """Write an HTML page, and its figures as SVG."""
    from foamflow.api import load
    from foamflow.reporting import write_report

    for path in write_report(load(folder), out or folder / "report.html", tables or ()):
        print(f"Wrote {path}")


@app.command()
def plan(study: StudyFile) -> None:
    """List the cases with textbook estimates and warnings. Solves nothing."""
    from foamflow import api
    from foamflow.cli import summary

    summary.print_plan(api.plan(study))


@app.command()
def status(folder: Folder) -> None:
    """Show progress and failures, also during a run."""
    from foamflow.workspace.folder import Workspace
    from foamflow.workspace.status import status_of

    found = status_of(Workspace(folder))
    print(*found.lines, sep="\n")
    raise typer.Exit(0 if found.in_order else 1)


@app.command()
def clean(
    folder: Folder,
    fields: Annotated[
        bool, typer.Option("--fields", help="Also remove the meshes and fields of converged cases.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
) -> None:
    """Remove the cases that the last study does not use, and job logs."""
    from rich.filesize import decimal

    from foamflow.workspace import cleaning
    from foamflow.workspace.folder import Workspace

    done = cleaning.clean(Workspace(folder), fields=fields, dry_run=dry_run)
    parts = {
        "{} stale case": done.stale_cases,
        "the fields of {} case": done.stripped_cases,
        "{} job log": done.job_logs,
    }
    if listed := ", ".join(text.format(count) + "s" * (count > 1) for text, count in parts.items() if count):
        print(f"{'Would remove' if dry_run else 'Removed'} {listed}: {done.files} files, {decimal(done.size)}.")
    else:
        print("Nothing to remove." + " --fields removes meshes and fields." * (not fields))
    for path in done.kept:
        print(f"Kept {path}: it holds files that foamflow did not make.")


@app.command()
def init(
    example: Annotated[str, typer.Argument(metavar="[EXAMPLE]", help="The example to copy.")] = "starter",
    to: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it. [default: study.yaml or cluster.yaml]")
    ] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the examples.")] = False,
) -> None:
    """Write a study to start from, with its schema for editors, or a cluster file."""
    from foamflow.study.json_schema import study_schema
    from postproc.text import suggest

    studies, clusters = (sorted(bundled("studies").glob(pattern)) for pattern in ("*.yaml", "clusters/*.yaml"))
    examples = {path.stem: path.read_text(encoding="utf-8") for path in (*studies, *clusters)}
    if list_only:
        for name, text in examples.items():
            print(f"{name:24}{text.splitlines()[0].lstrip('# ')}")
        return
    name = example.removesuffix(".yaml")
    if name not in examples:
        raise StudyError(f"there is no example '{example}'. {suggest(name, examples)}")
    is_cluster = name in (path.stem for path in clusters)
    to = to or Path("cluster.yaml" if is_cluster else "study.yaml")
    if to.exists():
        raise StudyError(f"{to} exists already; name another file with --to")
    to.parent.mkdir(parents=True, exist_ok=True)
    if is_cluster:
        to.write_text(examples[name], encoding="utf-8")
        print(
            f"Wrote {to}. Edit it, and check it with `foamflow run STUDY --cluster {shlex.quote(str(to))} --dry-run`."
        )
        return
    schema = to.with_name(".foamflow.schema.json")
    to.write_text(f"# yaml-language-server: $schema={schema.name}\n{examples[name]}", encoding="utf-8")
    schema.write_text(study_schema(), encoding="utf-8")
    print(f"Wrote {to}. Check it with `foamflow plan`, and solve it with `foamflow run`, each followed by its name.")


@app.command()
def schema() -> None:
    """Print the JSON Schema of study files."""
    from foamflow.study.json_schema import study_schema

    print(study_schema(), end="")


@app.command()
def doctor(bashrc: Bashrc = None, setup: Setup = None) -> None:
    """Show what is installed and what is missing."""
    from foamflow.doctor import examine

    findings = list(examine(bashrc, setup))
    for in_order, finding in findings:
        print(f"{'ok' if in_order else 'MISSING':8}{finding}")
    raise typer.Exit(0 if all(in_order for in_order, _ in findings) else 2)
