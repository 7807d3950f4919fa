"""Where a study or cluster file came from, so that an error can name its line."""

from dataclasses import dataclass, field
from pathlib import Path

from foamflow.core.values import Key
from foamflow.errors import FoamflowError, StudyError


@dataclass(frozen=True)
class Source:
    """Where a document came from.

    Attributes:
        path: Its file, or None if it was built in Python.
        text: The text of that file.
        lines: The line on which each key stands.
        kind: What messages call the document.
        fault: The error to raise for what is wrong in it.
    """

    path: Path | None = None
    text: str = ""
    lines: dict[Key, int] = field(default_factory=dict)
    kind: str = "study"
    fault: type[FoamflowError] = StudyError

    @property
    def folder(self) -> Path:
        """The folder from which the document's paths count."""
        return self.path.parent if self.path else Path()

    def place(self, key: Key) -> str:
        """Return where a key stands, such as `study.yaml:5: parameters.diameter`."""
        line = next((self.lines[key[:end]] for end in range(len(key), -1, -1) if key[:end] in self.lines), 1)
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
        return ": ".join(filter(None, [f"{self.path}:{line}" if self.path else self.kind.split()[0], name]))

    def error(self, key: Key, message: str) -> FoamflowError:
        """Return the error to raise for a key, with its place before the message."""
        return self.fault(f"{self.place(key)}: {message}")
