"""Checks that a stored built-in case was set up as today's code would set it up.

A case's name cannot cover all that decides its solution. Some inputs come from the solution of another of its parts,
and others are written once there is a mesh. So the files from which the solver first started get a digest, and that is
formed anew whenever foamflow's code has changed.
"""

import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from foamflow.cleanup import temporary_folder
from foamflow.core.cases import FoamCase, Segment, Solution
from foamflow.openfoam import digests, templates
from foamflow.store.records import SolveRecord
from postproc.io.foam_files import FieldFile, UnreadableFieldError

_SAME_VALUE = 1e-3  # a case that converged in one start of the solver has not had its inlet corrected


def setup_digest(folder: Path, users_files: Collection[str] = ()) -> str:
    """Return a digest of a case that is ready for its solver. The mesh is left out, since blockMeshDict decides it."""
    paths = (path for top in ("0", "constant", "system") for path in sorted((folder / top).rglob("*")))
    names = (path.relative_to(folder).as_posix() for path in paths if path.is_file())
    lines = (
        f"{name} {digests.file_digest(name, (folder / name).read_bytes())}"
        for name in names
        if name not in users_files and not _is_mesh(name) and not digests.is_document(name)
    )
    return digests.digest("\n".join(lines).encode())


def todays_setup(
    case: FoamCase[Any], sources: templates.Templates, stored: Path, record: SolveRecord, solution: Solution
) -> str:
    """Return the digest of the case as it would be set up today, or an empty string if the stored one differs."""
    with _set_up_anew(case, sources, stored) as fresh:
        digest = setup_digest(fresh)
        if record.setup:
            return digest if digest == record.setup else ""
        # foamflow 0.1.0 stored no digest, but the boundary values that its names left out are still in the files.
        if (stored / "0/phi").exists():  # only a solver writes it, and feeding back may scale it
            shutil.copy(stored / "0/phi", fresh / "0")
        solution.feed_back(fresh / "0")
        return digest if _same_fixed_values(fresh / "0", stored / "0") else ""


@contextmanager
def _set_up_anew(case: FoamCase[Any], sources: templates.Templates, stored: Path) -> Iterator[Path]:
    with temporary_folder() as fresh:
        templates.write(fresh, sources.render(case.template, case.variables(0, Segment(), with_start=True)))
        for mesh in stored.glob("constant/**/polyMesh"):
            link = fresh / mesh.relative_to(stored)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(mesh.absolute())
        case.prepare(fresh)
        yield fresh


def _same_fixed_values(fresh: Path, stored: Path) -> bool:
    fields = (path for path in fresh.rglob("*") if path.is_file() and b"fixedValue" in path.read_bytes())
    try:
        for path in fields:
            wanted = FieldFile.read(path).entries.get("boundaryField", {})
            found = FieldFile.read(stored / path.relative_to(fresh)).entries.get("boundaryField", {})
            for patch in wanted.keys() & found.keys():
                if _is_fixed(wanted[patch]) and not _is_close(wanted[patch]["value"], found[patch].get("value")):
                    return False
    except UnreadableFieldError:
        return False
    return True


def _is_fixed(condition: Any) -> bool:
    return isinstance(condition, dict) and condition.get("type") == "fixedValue"


def _is_close(wanted: Any, found: Any) -> bool:
    try:
        return bool(np.abs(np.subtract(wanted, found)).max() <= _SAME_VALUE * np.abs(wanted).max())
    except (TypeError, ValueError):  # a macro, or another number of faces
        return str(wanted) == str(found)


def _is_mesh(name: str) -> bool:
    return name.startswith("constant/") and "/polyMesh/" in name
