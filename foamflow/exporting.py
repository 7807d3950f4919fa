"""Writes cases of a results folder in other programs' formats."""

from collections.abc import Sequence
from pathlib import Path

from foamflow.errors import FoamflowError
from foamflow.files import write_atomically
from foamflow.progress import Progress
from foamflow.workspace.results import Results
from postproc.exchange.exporting import FORMATS, ExportError, export, format_named


def export_cases(
    results: Results, rows: Sequence[int], out: Path | None, form: str | None, part: str, boundaries: bool, talk: bool
) -> list[Path]:
    """`out` is a file if it has a suffix and is no folder. Returns the main file of each case."""
    out = out or results.path / "export"
    one_file = bool(out.suffix) and not out.is_dir()
    cases = list({results.cases[row].name: results.cases[row] for row in rows}.values())
    if one_file and cases[1:]:
        raise FoamflowError(f"{out} is one file, but there are {len(cases)} cases: name one, or give --out a folder")
    usable = [case for case in cases if case.has_fields(part)] or cases[:1]
    written, losses = [], dict[str, None]()
    try:
        form = format_named(form or (out.suffix if one_file else "gmsh" if boundaries else "vtu"))
        if one_file and out.suffix in FORMATS.values() and out.suffix != FORMATS[form]:
            raise ExportError(f"{out} would not be taken for {form}: end its name in {FORMATS[form]}")
        with Progress(enabled=talk) as progress:
            for case in usable:
                path = out if one_file else out / f"{case.name}{f'_{part}' * bool(part)}{FORMATS[form]}"
                done = export(case.labelled_fields(part), path.name, form, boundaries=boundaries)
                path.parent.mkdir(parents=True, exist_ok=True)
                for name, content in done.files.items():
                    write_atomically(path.with_name(name), content)
                written.append(path)
                losses |= dict.fromkeys(done.losses)
                progress.say(f"Wrote {path}" + f" ({case.status.upper()})" * (case.status != "converged"))
            if len(usable) < len(cases):
                progress.say(f"Left out {len(cases) - len(usable)} of {len(cases)} cases, which have no such fields.")
            if losses:
                progress.notice(f"{form} {', and '.join(losses)}. vtu, xdmf and gmsh keep everything")
    except ExportError as error:
        raise FoamflowError(str(error)) from None
    return written
