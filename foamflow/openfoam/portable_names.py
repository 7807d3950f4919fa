"""The file names of a finished case, which must hold no colon if it is to be copied to Windows.

OpenFOAM fixes the names of the heat source's two fields, and they hold one. So they are renamed whenever no solver
needs them, and `Allrun` does the same.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from foamflow.files import make_runnable_if_script, write_atomically
from foamflow.openfoam.templates import BUILT_IN

_PREFIX = "jouleHeatingSource"
_SHELL_SCRIPT = re.compile(r"#!.*\b(ba|da|k|z)?sh\b")


def find_field(path: Path) -> Path:
    """Return the file that holds a field, given the path at which OpenFOAM would read it."""
    return path if path.exists() else path.with_name(path.name.replace(":", "_"))


def make_portable(case: Path) -> None:
    """Take the colons out of the names of a case's fields, and teach its `Allrun` to put them back while it runs.

    A case keeps its names if its user has replaced `Allrun` by something that is no shell script.
    """
    if (fields := list(_fields(case, ":"))) and _extend_allrun(case / "Allrun"):
        for path in fields:
            path.replace(path.with_name(path.name.replace(":", "_")))


def make_solvable(case: Path) -> None:
    """Give a case's fields the names under which OpenFOAM reads them."""
    for path in list(_fields(case, "_")):
        if (solvable := path.with_name(path.name.replace("_", ":"))).exists():
            path.unlink()  # the other was written later, by a run that was killed
        else:
            path.rename(solvable)


def _fields(case: Path, separator: str) -> Iterator[Path]:
    """Yield the heat source's fields whose names hold this separator, in every time folder and region."""
    for folder in ("[0-9]*", "[0-9]*/*"):
        for field in ("V", "sigma"):
            yield from case.glob(f"{folder}/{_PREFIX}{separator}{field}")


def _extend_allrun(path: Path) -> bool:
    """Put the renaming around a script's own lines, unless it is there. Return whether the fields may be renamed.

    This is no part of the script's template, since users' copies of that would lack it.
    """
    if not path.is_file():
        return True
    shebang, _, body = path.read_text(errors="surrogateescape").partition("\n")
    if not _SHELL_SCRIPT.match(shebang):
        return False
    if "rename_fields" not in body:
        variables = {"shebang": shebang, "body": f"{body.rstrip()}\n", "prefix": _PREFIX}
        content = BUILT_IN.text("portable/Allrun", variables).encode(errors="surrogateescape")
        write_atomically(path, content)
        make_runnable_if_script(path, content)
    return True
