"""The Jinja2 templates from which the files of a case are rendered."""

import pickle
import traceback
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from foamflow.errors import StudyError
from foamflow.files import bundled, cache_folder, make_runnable_if_script
from foamflow.openfoam.sandbox import LimitedEnvironment
from postproc.io.text import suggest


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """The built-in templates in compiled form, kept on disk: compiling them takes a tenth of a rerun."""

    def __init__(self) -> None:
        super().__init__(str(cache_folder()), f"template-{jinja2.__version__}-%s")

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):  # a read-only home only costs time
            Path(self.directory).mkdir(parents=True, exist_ok=True)
            super().dump_bytecode(bucket)

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # so does a damaged file
            super().load_bytecode(bucket)


class Templates:
    """The built-in templates, with the `own` ones of a user or a plug-in added or put in their place.

    `own` holds the texts, and `origins` the folder of each for error messages. They travel to workers as texts, and
    run in a sandbox.
    """

    def __init__(self, own: Mapping[str, str] | None = None, origins: Mapping[str, Path] | None = None) -> None:
        self.own = dict(own or {})
        self.origins = dict(origins or {})

    def __reduce__(self) -> Any:
        """Pickle only the user's texts and their origins, and the built-in templates by name."""
        return (type(self), (self.own, self.origins)) if self.own else "BUILT_IN"

    def with_overlay(self, folder: Path, texts: Mapping[str, str]) -> "Templates":
        """Return these templates with the `texts` of a folder added, or put in the place of those of their names."""
        return Templates(self.own | dict(texts), self.origins | dict.fromkeys(texts, folder))

    def file_names(self, template: str) -> list[str]:
        """Return the path of each file in a template's folder, starting with the folder's name."""
        return sorted({*_built_in_files(template), *(name for name in self.own if name.startswith(f"{template}/"))})

    def source(self, name: str) -> str:
        """Return a file's text as it is, without rendering it."""
        return self.own[name] if name in self.own else (bundled("case_templates") / name).read_text(encoding="utf-8")

    def render(self, template: str, context: Mapping[str, Any], only: Collection[str] = ()) -> dict[str, str]:
        """Render a template's folder, and return each text by its path in the case. Empty ones are left out.

        Args:
            template: The name of the folder.
            context: The variables.
            only: The names, without folders, of the files to render. By default all are rendered.
        """
        names = [name for name in self.file_names(template) if not only or name.rpartition("/")[2] in only]
        texts = {name.partition("/")[2]: self.text(name, context) for name in names}
        return {path: text for path, text in texts.items() if text.strip()}

    def text(self, name: str, context: Mapping[str, Any]) -> str:
        """Render one file. If there are `own` templates, raise any error as a StudyError that names its place."""
        try:
            return self.environment.get_template(name).render(context)
        except Exception as error:
            if not self.own:
                raise
            raise self.study_error(name, error, context) from None

    def place(self, name: str, line: int | None) -> str:
        """Return a template's path, and the line if it is known, for an error message."""
        path = self.origins.get(name, Path()) / name
        return f"{path}:{line}" if line else str(path)

    def study_error(self, name: str, error: Exception, variables: Collection[str]) -> StudyError:
        """Turn an error from the template `name` into a StudyError that names the file and the line.

        For an undefined variable, the message suggests the nearest of the `variables`.
        """
        frames = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        name, line = next((frame for frame in reversed(frames) if frame[0] in self.own), (name, None))
        cause = str(error)
        if isinstance(error, jinja2.TemplateSyntaxError):
            name, line = error.name or name, error.lineno
            cause = f"this is no valid Jinja2: {error.message}"
        elif isinstance(error, jinja2.TemplateNotFound):
            cause = f"there is no file '{error.name}' to include"
        elif cause.endswith("' is undefined"):
            missing = cause.split("'")[1]
            cause = f"the variable {cause}. {suggest(missing, sorted(variables))}"
        return StudyError(f"{self.place(name, line)}: {cause}")

    @cached_property
    def environment(self) -> jinja2.Environment:
        """The Jinja environment that loads these templates. It is a sandbox if there are `own` ones."""
        own = jinja2.FunctionLoader(lambda name: (self.own[name], name, None) if name in self.own else None)
        environment = (LimitedEnvironment if self.own else jinja2.Environment)(
            loader=jinja2.ChoiceLoader([own, jinja2.FileSystemLoader(bundled("case_templates"))]),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
            bytecode_cache=None if self.own else _CompiledTemplates(),
        )
        environment.filters["field"] = _field
        if self is BUILT_IN:
            environment.globals.clear()  # they would be copied for each file and each import
        return environment


BUILT_IN = Templates()


def write(case: Path, files: Mapping[str, str | bytes]) -> None:
    """Write files into a case, each by its relative path, and make the scripts among them executable."""
    for name, text in files.items():
        path = case / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content := text.encode() if isinstance(text, str) else text)
        make_runnable_if_script(path, content)


@cache
def _built_in_files(template: str) -> list[str]:
    """Return the path of each file in a built-in template's folder, starting with the folder's name."""
    root = bundled("case_templates")
    return sorted(path.relative_to(root).as_posix() for path in (root / template).rglob("[!.]*") if path.is_file())


def _field(values: Any) -> str:
    """Format a number, or an array of scalars or vectors, as the value of a field."""
    if np.ndim(values) == 0:
        return f"uniform {values}"
    kind, line = ("scalar", "%.15g\n") if values.ndim == 1 else ("vector", "(%.15g %.15g %.15g)\n")
    return f"nonuniform List<{kind}> {len(values)}\n(\n{(line * len(values)) % tuple(values.ravel().tolist())})"
