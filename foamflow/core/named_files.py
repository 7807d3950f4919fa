"""Reads the folders and files that a study names into memory, so that workers need not see them."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from foamflow.core.source import Source
from foamflow.core.values import Key
from foamflow.files import user_path
from postproc.io.text import EncodingError, decode

_LITTER = re.compile(r"\..*|.*(~|\.bak|\.swp|:Zone\.Identifier)|#.*#|__pycache__|__MACOSX|Thumbs\.db|desktop\.ini")
_LONGEST_TEXT = 1_000_000
_MOST_BYTES = 2_000_000_000


def named_path(source: Source, key: Key, name: str) -> Path:
    """Return an existing path, counted from the study's folder. `~` and variables such as `$FOAM_RUN` are expanded."""
    expanded = os.path.expandvars(name.replace("\\", "/"))
    path = source.folder / user_path(expanded)
    if not os.path.exists(path):  # noqa: PTH110  (Path.exists raises on an overlong name)
        unset = re.search(r"\$\{?\w+", expanded)
        hint = f"{unset[0]} is not set" if unset else "paths are relative to the study file"
        raise source.error(key, f"there is nothing at {path}; {hint}")
    return path


def read_folder(source: Source, key: Key, folder: Path, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """Return the content of each file by its path within the folder. Text gets UTF-8 and plain line ends.

    `wanted` chooses among the folder's own entries by their names. Editors' backups and results folders are left out.
    """
    if not folder.is_dir():
        raise source.error(key, f"{folder} is no folder")
    files, size = dict[str, bytes](), 0
    try:
        for parent, folders, names in os.walk(folder, followlinks=True):
            here = Path(parent)

            def kept(name: str, top: bool = here == folder) -> bool:
                return not _LITTER.fullmatch(name) and (not top or wanted(name))

            folders[:] = [name for name in folders if kept(name) and not (here / name / "foamflow.json").exists()]
            for path in (here / name for name in sorted(names) if kept(name) and (here / name).is_file()):
                if (size := size + path.stat().st_size) > _MOST_BYTES:
                    raise source.error(key, f"{folder} holds over {_MOST_BYTES // 10**9} GB; is it the right folder?")
                files[path.relative_to(folder).as_posix()] = _plain(path.read_bytes())
    except OSError as error:
        raise source.error(key, f"cannot read {error.filename}: {error.strerror}") from error
    return dict(sorted(files.items()))


def read_templates(source: Source, folder: Path) -> dict[str, str]:
    """Return the text of each file in the folder's subfolders, by its path within the folder."""
    files = read_folder(source, ("template",), folder, lambda name: (folder / name).is_dir())
    return {name: as_text(content) or "" for name, content in files.items()}


def as_text(content: bytes) -> str | None:
    """Return the content as text, or None if it is binary."""
    with suppress(UnicodeDecodeError):
        return None if _is_binary(content) else content.decode()
    return None


def _is_binary(content: bytes) -> bool:
    return b"\0" in content or content.startswith(b"\x1f\x8b") or bool(re.search(rb"format\s+binary", content[:2000]))


def _plain(content: bytes) -> bytes:
    """Return a text in UTF-8 with plain line ends, and any other content as it is."""
    wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    if len(content) > _LONGEST_TEXT or (_is_binary(content) and not wide):
        return content
    try:
        return decode(content).encode()
    except EncodingError:
        return content
