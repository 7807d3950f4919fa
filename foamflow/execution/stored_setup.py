"""The check that a stored built-in case was set up as today's code would set it up.

A case's name cannot cover all that decides its solution. Some inputs come from the solution of another of its parts,
and others are written once there is a mesh. So the files from which the solver first started get a digest, and that is
formed anew whenever foamflow's code has changed.
"""

import shutil
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from foamflow.cleanup import temporary_folder
from foamflow.core.cases import FoamCase, Segment, Solution
from foamflow.openfoam import digests, templates
from foamflow.openfoam.portable_names import find_field
from foamflow.openfoam.templates import Templates
from postproc.io.foam_files import FieldFile, UnreadableFieldError

_SAME_VALUE = 1e-3  # a case that converged in one start of the solver has not had its inlet corrected


def setup_digest(folder: Path, users_files: Collection[str] = ()) -> str:
    """Return a digest of a case that is ready for its solver. The mesh is left out, since blockMeshDict decides it."""
    paths = (path for top in ("0", "constant", "system") for path in sorted((folder / top).rglob("*")))
    names = (path.relative_to(folder).as_posix() for path in paths if path.is_file())
    inputs = (name for name in names if not (name in users_files or _is_mesh(name) or digests.is_document(name)))
    lines = (f"{name} {digests.file_digest(name, (folder / name).read_bytes())}" for name in inputs)
    return digests.digest("\n".join(lines).encode())


def confirm_setup(case: FoamCase[Any], sources: Templates, stored: Path, earlier: str, solution: Solution) -> str:
    """Return the digest of the case as it would be set up today, or an empty string if the stored one differs.

    Args:
        case: The case as today's code describes it.
        sources: The templates to render it from.
        stored: The folder of the stored case.
        earlier: The digest that was stored with it, or an empty string.
        solution: Its last solution.
    """
    with temporary_folder() as fresh:
        _write_setup(case, sources, stored, fresh)
        digest = setup_digest(fresh)
        if earlier:
            return digest if digest == earlier else ""
        # foamflow 0.1.0 stored no digest, but the boundary values that its names left out are still in the files.
        if (stored / "0/phi").exists():  # only a solver writes it, and feeding back may scale it
            shutil.copy(stored / "0/phi", fresh / "0")
        solution.feed_back(fresh / "0")
        return digest if _same_fixed_values(fresh / "0", stored / "0") else ""


def _write_setup(case: FoamCase[Any], sources: Templates, stored: Path, fresh: Path) -> None:
    """Set the case up in the folder `fresh`, with links to the mesh of the `stored` one."""
    templates.write(fresh, sources.render(case.template, case.variables(0, Segment(), with_start=True)))
    for mesh in stored.glob("constant/**/polyMesh"):
        link = fresh / mesh.relative_to(stored)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(mesh.absolute())
    case.prepare(fresh)


def _same_fixed_values(fresh: Path, stored: Path) -> bool:
    """Return whether the fixedValue patches of the fields in `fresh` have the same values in `stored`."""
    fields = (path for path in fresh.rglob("*") if path.is_file() and b"fixedValue" in path.read_bytes())
    try:
        for path in fields:
            wanted = FieldFile.read(path).entries.get("boundaryField", {})
            found = FieldFile.read(find_field(stored / path.relative_to(fresh))).entries.get("boundaryField", {})
            for patch in wanted.keys() & found.keys():
                if _is_fixed(wanted[patch]) and not _is_close(wanted[patch]["value"], found[patch].get("value")):
                    return False
    except UnreadableFieldError:
        return False
    return True


def _is_fixed(condition: Any) -> bool:
    return isinstance(condition, dict) and condition.get("type") == "fixedValue"


def _is_close(wanted: Any, found: Any) -> bool:
    """Return whether two boundary values differ by at most `_SAME_VALUE` of the largest wanted one."""
    try:
        return bool(np.abs(np.subtract(wanted, found)).max() <= _SAME_VALUE * np.abs(wanted).max())
    except (TypeError, ValueError):  # a macro, or another number of faces
        return str(wanted) == str(found)


def _is_mesh(name: str) -> bool:
    return name.startswith("constant/") and "/polyMesh/" in name
