"""Writes cases of a results folder in other programs' formats."""

import re
from collections.abc import Sequence
from pathlib import Path

from foamflow.errors import FoamflowError
from foamflow.execution.progress import Progress
from foamflow.overwriting import Recogniser, require_replaceable, write_outputs
from foamflow.store.results import StoredResults
from postproc.exchange.exporting import CELL_NUMBER, FORMATS, ExportError, export, find_format

# How meshio begins a file of each format.
_OPENINGS = (
    rb'<\?xml version="1.0"\?>\n<VTKFile .*\n<!--This file was created by meshio',
    rb"# vtk DataFile Version .*\nwritten by meshio",
    rb'<Xdmf Version="3.0"><Domain><Grid Name="Grid">',
    rb"\$MeshFormat\n(4\.1|2\.2) 1 8\n",
    rb"\x89HDF",  # MED, Exodus, and the arrays of XDMF
    rb"\*HEADING\nAbaqus DataFile .*\nwritten by meshio",
    rb"MeshVersionFormatted 2\nDimension 3\n",
    rb"NDIME= 3\nNPOIN= ",
    rb'TITLE = "Written by meshio',
)


def export_cases(
    results: StoredResults,
    rows: Sequence[int],
    out: Path | None,
    form: str | None,
    part: str,
    boundaries: bool,
    verbose: bool,
) -> list[Path]:
    """Write each case, and return its main file. `out` is a file if it has a suffix and is no folder.

    Nothing is written if that would replace a file of the user's.
    """
    usual_folder = results.path / "export"
    out = out or usual_folder
    one_file = bool(out.suffix) and not out.is_dir()
    cases = list({results.cases[row].name: results.cases[row] for row in rows}.values())
    if one_file and cases[1:]:
        raise FoamflowError(f"{out} is one file, but there are {len(cases)} cases: name one, or give --out a folder")
    usable = [case for case in cases if case.has_fields(part)] or cases[:1]
    losses: dict[str, None] = {}
    try:
        form = find_format(form or (out.suffix if one_file else "gmsh" if boundaries else "vtu"))
        if one_file and out.suffix in FORMATS.values() and out.suffix != FORMATS[form]:
            raise ExportError(f"{out} would not be taken for {form}: end its name in {FORMATS[form]}")
        ending = f"_{part}{FORMATS[form]}" if part else FORMATS[form]
        paths = [out if one_file else out / f"{case.name}{ending}" for case in usable]
        in_usual_folder = out.resolve() == usual_folder.resolve()
        recognisers = [_check_target(path, form, in_usual_folder) for path in paths]

        with Progress(enabled=verbose) as progress:
            for case, path, recognise in zip(usable, paths, recognisers, strict=True):
                done = export(case.labelled_fields(part), path.name, form, boundaries=boundaries)
                write_outputs({path.with_name(name): content for name, content in done.files.items()}, recognise)
                losses |= dict.fromkeys(done.losses)
                doubt = "" if case.status == "converged" else f" ({case.status.upper()})"
                progress.say(f"Wrote {path}{doubt}")
            if len(usable) < len(cases):
                progress.say(f"Left out {len(cases) - len(usable)} of {len(cases)} cases, which have no such fields.")
            if losses:
                progress.notice(f"{form} {', and '.join(losses)}. vtu, xdmf and gmsh keep everything")
    except ExportError as error:
        raise FoamflowError(str(error)) from None
    return paths


def _check_target(path: Path, form: str, in_usual_folder: bool) -> Recogniser:
    """Raise SetupError if a case's files would replace the user's. Return what tells an unlisted export there.

    Some formats keep no sign of foamflow. Such a file counts as an export only under its case's name in the results
    folder, or as the side file of one that has the sign.
    """
    is_known = in_usual_folder or (path.is_file() and _is_export(path.read_bytes()))
    recognise = _is_from_meshio if is_known else _is_export
    require_replaceable(path, recognise)
    if form == "xdmf":
        require_replaceable(path.with_suffix(".h5"), recognise)
    return recognise


def _is_from_meshio(content: bytes) -> bool:
    return any(re.match(opening, content) for opening in _OPENINGS)


def _is_export(content: bytes) -> bool:
    return _is_from_meshio(content) and CELL_NUMBER.encode() in content
