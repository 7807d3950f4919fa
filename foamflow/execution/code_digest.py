"""A digest of what foamflow's code does, whatever its comments, docstrings and layout."""

import ast
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import foamflow
import postproc
from foamflow.files import code_hash, read_json, write_json
from foamflow.openfoam.digests import digest
from foamflow.properties.cache import cache_folder

# These parts of postproc neither feed a solver nor make a column.
_DOWNSTREAM = {"exchange", "laboratory", "report", "tables", "validation", "viewing"}
_DOWNSTREAM_MODULES = {"headings", "selection", "statements"}
_LOCK = threading.Lock()  # Python 3.11 cannot build two syntax trees at once


def deciding_modules() -> list[Path]:
    """Return the source files of the code that sets cases up, solves them and turns their fields into numbers."""
    own, numbers = Path(foamflow.__file__).parent, Path(postproc.__file__).parent
    folders = (numbers, own / "models", own / "properties", own / "openfoam")
    paths = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    solving = [
        own / "execution" / f"{name}.py"
        for name in ("case", "convergence", "scripted", "solve", "stored_setup", "user_commands")
    ]
    return [
        path for path in paths if path.parent.name not in _DOWNSTREAM and path.stem not in _DOWNSTREAM_MODULES
    ] + solving


def code_digest(paths: Iterable[Path]) -> str:
    """Return the digest of these modules. Parsing them takes longer than a rerun, so the answer is kept on disk."""
    paths = list(paths)
    cached = cache_folder() / f"code-{code_hash([*paths, Path(__file__)])}.json"
    if isinstance(known := read_json(cached), str):
        return known
    with _LOCK:
        found = digest("\n".join(_statements(path) for path in paths).encode())[:16]
    with suppress(OSError):  # a read-only home only costs time
        cached.parent.mkdir(parents=True, exist_ok=True)
        write_json(cached, found)
    return found


def _statements(path: Path) -> str:
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return ast.unparse(tree)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
