"""The commands that work on a results folder."""

from pathlib import Path
from typing import Annotated

import typer

from foamflow.cli.options import Folder, Texts, option, switch

app = typer.Typer()


@app.command()
def status(folder: Folder) -> None:
    """Show progress and failures, also during a run."""
    from foamflow.store.folder import Workspace
    from foamflow.store.status import status_of

    found = status_of(Workspace(folder))
    print(*found.lines, sep="\n")
    raise typer.Exit(0 if found.in_order else 1)


@app.command()
def report(
    folder: Folder,
    out: Annotated[Path | None, option("FILE", "The page. [default: DIR/report.html]")] = None,
    tables: Annotated[Texts, option("FORMAT", "Also write tables: xlsx, latex or markdown. Repeatable.")] = None,
) -> None:
    """Write an HTML page, and its figures as SVG."""
    from foamflow.analysis.validation.comparison import compare_with_theory
    from foamflow.api import load
    from foamflow.output.report import write_report

    results = load(folder)
    validation = results.validation or compare_with_theory(results)
    for path in write_report(results, validation, out or folder / "report.html", tables or ()):
        print(f"Wrote {path}")


@app.command()
def clean(
    folder: Folder,
    fields: Annotated[bool, switch("--fields", "Also remove the meshes and fields of converged cases.")] = False,
    dry_run: Annotated[bool, switch("--dry-run", "Only say what would go.")] = False,
) -> None:
    """Remove stale cases and job logs, or fields."""
    from rich.filesize import decimal

    from foamflow.store import cleaning
    from foamflow.store.folder import Workspace

    done = cleaning.clean(Workspace(folder), fields=fields, dry_run=dry_run)
    counts = {
        "{} stale case": done.stale_cases,
        "the fields of {} case": done.stripped_cases,
        "{} job log": done.job_logs,
    }
    if listed := ", ".join(text.format(count) + ("s" if count > 1 else "") for text, count in counts.items() if count):
        print(f"{'Would remove' if dry_run else 'Removed'} {listed}: {done.files} files, {decimal(done.size)}.")
    else:
        print("Nothing to remove." if fields else "Nothing to remove. --fields removes meshes and fields.")
    for path in done.kept:
        print(f"Kept {path}: it holds files that foamflow did not make.")
