"""A wrapper: the words before each OpenFOAM command that start it in a container, a sandbox or a launcher's shell.

The wrapper is only ever asked to run `bash SCRIPT`, so nothing depends on how it passes quotes and variables on.
"""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Self

from foamflow.files import user_path

_ENGINES = ("docker", "podman", "apptainer", "singularity")
_SHELLS_OWN = ("_", "PWD", "OLDPWD", "SHLVL")

# A container's processes need not be children of its client, and so may outlive it. But its standard input closes
# when foamflow stops it or dies. With `set -m`, the program and its watcher each lead a process group.
_WATCHED = """\
set -m
{command} </dev/null &
program=$!
{{ while read -r _; do :; done; kill -s TERM -- -$program; sleep 3; kill -s KILL -- -$program; }} >/dev/null 2>&1 &
watcher=$!
set +m
disown $watcher
wait $program
status=$?
kill -s KILL -- -$program -$watcher 2>/dev/null
exit $status
"""


@dataclass(frozen=True)
class Wrapper:
    """A command such as `apptainer exec image.sif`. No shell reads it.

    Attributes:
        words: The command.
        folder: The folder in which it starts, and to which an image's relative path refers.
    """

    words: tuple[str, ...]
    folder: Path

    @classmethod
    def parse(cls, text: str, variables: Mapping[str, str]) -> Self:
        """Read a command, and expand `~` and the `variables` in it. Raise ValueError if it is empty or malformed."""
        words = [Template(word).safe_substitute(variables) for word in shlex.split(text)]
        if not words:
            raise ValueError("it is empty")
        return cls(tuple(str(user_path(word)) if word.startswith("~") else word for word in words), Path.cwd())

    def command(self, script: Path, folders: Iterable[Path]) -> list[str]:
        """Return the words that run a bash script inside. A container engine is told to share the `folders`."""
        words = list(self.words)
        engine = next((index for index, word in enumerate(words) if Path(word).name in _ENGINES), len(words))
        verb = next((index for index in range(engine, len(words)) if words[index] in ("run", "exec")), None)
        if verb is not None:
            words[verb + 1 : verb + 1] = _engine_options(Path(words[engine]).name, words[verb:], folders)
        return [*words, "bash", str(script)]


@dataclass(frozen=True)
class Inside:
    """What lies within a `wrapper`.

    Attributes:
        wrapper: The way in.
        variables: The environment variables that loading OpenFOAM sets there.
        programs: The names on its PATH.
    """

    wrapper: Wrapper
    variables: Mapping[str, str]
    programs: frozenset[str]

    def script(self, words: list[str], cwd: Path, case: Path, defaults: Mapping[str, str], *, watched: bool) -> str:
        """Return the bash script that runs one program.

        Args:
            words: The program and its arguments.
            cwd: The folder in which it starts.
            case: The folder of its case, which must be visible.
            defaults: Environment variables to set unless they are set already.
            watched: Whether to end the program as soon as the script's standard input closes.
        """
        hidden = f"the wrapper cannot write to {case}: bind or mount the results folder in it, at the same path"
        lines = [f"[ -w {shlex.quote(str(case))} ] || {{ echo {shlex.quote(hidden)}; exit 126; }}"]
        lines.append(f"cd {shlex.quote(str(cwd))} || exit")
        lines += [f"export {name}={shlex.quote(value)}" for name, value in self.variables.items()]
        lines += [f'[ "${name}" ] || export {name}={shlex.quote(value)}' for name, value in defaults.items()]
        command = shlex.join(words)
        return "\n".join([*lines, _WATCHED.format(command=command) if watched else f"exec {command}\n"])


def changed_variables(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, str]:
    """Return the variables that were set or changed, but for shell functions and the shell's own."""
    changed = {name: value for name, value in after.items() if before.get(name) != value}
    return {name: value for name, value in changed.items() if name.isidentifier() and name not in _SHELLS_OWN}


def _engine_options(engine: str, given: list[str], folders: Iterable[Path]) -> list[str]:
    """Return the options that a container engine needs, beside those `given` from its verb on."""
    # The value of --mount is a line of CSV, so that a path may hold any sign.
    paths = (str(folder).replace('"', '""') for folder in dict.fromkeys(folders))
    mounts = [word for path in paths for word in ("--mount", f'type=bind,"source={path}","destination={path}"')]
    if engine in ("apptainer", "singularity"):
        return mounts
    if given[0] == "exec":  # a running container has its mounts already
        return ["--interactive"]
    options = ["--rm", "--interactive", *mounts]
    if not any(re.match(r"-u|--user", word) for word in given):  # the results must belong to the user
        options += ["--user", f"{os.getuid()}:{os.getgid()}"]
        if engine == "podman" and os.getuid():
            options.append("--userns=keep-id")
    return options
