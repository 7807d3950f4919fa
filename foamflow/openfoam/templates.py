"""Renders a folder of case_templates into the files of a case."""

from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from foamflow.files import bundled, make_runnable_if_script


def render(template: str, context: Mapping[str, Any], only: Collection[str] = ()) -> dict[str, str]:
    """The text of each file, or `only` of those with these names, by its path. One that renders empty is left out."""
    paths = [path for path in _file_names(template) if not only or path.rpartition("/")[2] in only]
    texts = {path: _environment().get_template(f"{template}/{path}").render(context) for path in paths}
    return {path: text for path, text in texts.items() if text.strip()}


def write(case: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        path = case / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content := text.encode())
        make_runnable_if_script(path, content)


@cache
def _file_names(template: str) -> list[str]:
    folder = bundled("case_templates") / template
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*") if path.is_file())


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(bundled("case_templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters["field"] = _field
    return environment


def _field(values: Any) -> str:
    """A number, or an array of scalars or vectors, as the value of a field."""
    if np.ndim(values) == 0:
        return f"uniform {values}"
    kind, line = ("scalar", "%.15g\n") if values.ndim == 1 else ("vector", "(%.15g %.15g %.15g)\n")
    return f"nonuniform List<{kind}> {len(values)}\n(\n{(line * len(values)) % tuple(values.ravel().tolist())})"
