"""A digest of what foamflow's code does, whatever its comments, docstrings and layout."""

import ast
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from foamflow.files import cache_folder, code_hash, read_json, write_json
from foamflow.openfoam.digests import digest

_ROOT = Path(__file__).parents[2]
# The code that sets cases up, solves them and turns their fields into numbers.
_DECIDING = {
    "foamflow": "models numerics openfoam properties",
    "foamflow/core": "cases fluid_choice formulas model model_uncertainty stand_ins turbulence_choice unsolvable",
    "foamflow/execution": "case convergence scripted_steps solve_loop stored_setup templated_steps user_commands",
    "postproc": "boiling correlations fields fluid isobars saturation units",
    "postproc/io": "binary_lists collated foam_files text",
}
# After a rewrite that changes no number, list its digest with the one before. No stored case is then solved again.
_SAME_NUMBERS_AS: dict[str, str] = {}
_LOCK = threading.Lock()  # Python 3.11 cannot build two syntax trees at once


def deciding_modules() -> list[Path]:
    """Return the source files of foamflow's code that decides a case's numbers."""
    places = (_ROOT / package / name for package, names in _DECIDING.items() for name in names.split())
    return [path for place in places for path in _modules_at(place)]


@cache
def own_digest() -> str:
    """Return the digest of foamflow's code that decides a case's numbers."""
    found = code_digest(deciding_modules())
    return _SAME_NUMBERS_AS.get(found, found)


@cache
def plug_in_digest(model: type) -> str:
    """Return the digest of the package that holds a model, or an empty string for a built-in model.

    The package's data files count too, since its code may read them. Those that foamflow reads itself do not.
    """
    package = sys.modules[model.__module__.partition(".")[0]]
    if package.__name__ == "foamflow":
        return ""
    places = [Path(place) for place in getattr(package, "__path__", None) or [package.__file__]]
    data = (path for place in places for path in sorted(place.rglob("*")) if _is_data(path, place))
    code = code_digest([path for place in places for path in _modules_at(place)])
    return digest(b"".join([code.encode(), *(path.read_bytes() for path in data)]))[:16]


def _is_data(path: Path, package: Path) -> bool:
    """Return whether a package's file is one that only the package's own code could read."""
    known = {"__pycache__", "templates", "data_sets", "columns.toml"}.intersection(path.relative_to(package).parts)
    return path.is_file() and path.suffix != ".py" and not known and not path.name.startswith(".")


def _modules_at(place: Path) -> list[Path]:
    """Return the source files of a package, or the one file of a module whose path is given without `.py`."""
    return sorted(place.rglob("*.py")) if place.is_dir() else [place.with_suffix(".py")]


def code_digest(paths: list[Path]) -> str:
    """Return the digest of these modules. Parsing them takes longer than a rerun, so the answer is kept on disk."""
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
    """Return a module's code in a standard layout, without comments and docstrings."""
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return ast.unparse(tree)


def _is_docstring(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
