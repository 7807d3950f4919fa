"""The search for OpenFOAM, and for the environment in which its programs run."""

import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from foamflow.errors import SetupError
from foamflow.files import user_path
from foamflow.openfoam.release import ADVICE, Installation, read_release, unfit_for_built_ins
from foamflow.openfoam.runner import plain_folder
from foamflow.openfoam.wrapper import Inside, Wrapper, changed_variables

_USUAL_FOLDERS = ("~/OpenFOAM", "/usr/lib/openfoam", "/opt", "/opt/OpenFOAM", "/usr/local", "/usr/local/OpenFOAM")
_BASHRC = "[Oo]pen[Ff]*/etc/bashrc"
_PROBE = "blockMesh"
_DEBIAN_SHARE = "/usr/share/openfoam"
_SECONDS = 120
_WRAPPER_SECONDS = 900  # a container engine may first have to download its image

# The two texts travel in the environment: a path needs no quoting there, and OpenFOAM's bashrc would read
# arguments. Its exit status means nothing, so the probe judges it.
_LOAD = """
    { eval "$FOAMFLOW_SETUP" || exit; [ -z "$FOAMFLOW_BASHRC" ] || source "$FOAMFLOW_BASHRC"; } >&2
    /usr/bin/env -0
"""
# This runs within a wrapper, and leaves its findings as files.
_LOOK_INSIDE = """\
cd {folder} && env -0 > before || exit
read -r line && echo "$line" > input
bashrc={bashrc}
if [ -z "$bashrc" ] && ! command -v {probe} > /dev/null; then
    for each in {candidates}; do [ ! -f "$each" ] || bashrc=$each; done
fi
[ -z "$bashrc" ] || source "$bashrc"
[ -f "$WM_PROJECT_DIR/etc/controlDict" ] || [ ! -d {share} ] || export WM_PROJECT_DIR={share}
cd {folder} && env -0 > after && compgen -c > programs && {probe} -help > usage
"""


def find_openfoam(
    bashrc: str | os.PathLike[str] | None = None,
    setup: str | None = None,
    *,
    wrapper: str | None = None,
    any_line: bool = False,
) -> Installation:
    """Return the OpenFOAM that the user names, else the one on PATH, else the newest in the usual folders.

    If that is of openfoam.org's line and this will not do, look for one of openfoam.com beside it. With none of the
    three texts given, FOAMFLOW_BASHRC, FOAMFLOW_SETUP and FOAMFLOW_WRAPPER are read.

    Args:
        bashrc: The file etc/bashrc of an installation. With a wrapper, it lies inside that.
        setup: Shell commands that load one or, with a wrapper, the wrapper's own program.
        wrapper: The command to put before each of OpenFOAM's.
        any_line: Whether to accept any OpenFOAM, such as openfoam.org's, and not only what the built-in models can use.

    Raises:
        SetupError: None is found, or the one that is found cannot be used.
    """
    if not (bashrc or setup or wrapper):
        bashrc, setup, wrapper = (os.environ.get(f"FOAMFLOW_{name}") for name in ("BASHRC", "SETUP", "WRAPPER"))
    if wrapper:
        found = _in_wrapper(wrapper, os.fspath(bashrc or ""), setup)
    elif bashrc or setup:
        found = _from_shell(user_path(bashrc) if bashrc else None, setup, os.environ)
    else:
        found = _search(os.environ, any_line=any_line)
    if any_line or not (objection := unfit_for_built_ins(found)):
        return found
    if found.is_org and not wrapper:
        if beside := _beside(found):
            return beside
        objection += " openfoam.com's OpenFOAM was not found."
    raise SetupError(f"{objection} {ADVICE}")


def _search(environment: Mapping[str, str], *, any_line: bool, near: str = "") -> Installation:
    """Return the installation on PATH, else the best in the usual folders and in the folder `near`."""
    if program := shutil.which(_PROBE, path=environment.get("PATH", os.defpath)):
        return _probe(dict(environment), f"found in {Path(program).parent}")
    unfit, refusals = [], []
    for candidate in _usual_bashrcs(environment, near):
        try:
            found = _from_shell(candidate, None, environment)
        except SetupError as refusal:
            refusals.append(refusal)
            continue
        if any_line or not unfit_for_built_ins(found):
            return found
        unfit.append(found)
    if unfit:
        return unfit[0]
    raise refusals[0] if refusals else SetupError(f"OpenFOAM was not found. {ADVICE}")


def _beside(loaded: Installation) -> Installation | None:
    """Return an installation for the built-in models that a `loaded` one of openfoam.org hides, or None."""
    project = loaded.environment.get("WM_PROJECT_DIR", "")
    with suppress(SetupError):
        found = _search(_without(loaded), any_line=False, near=str(Path(project).parent) if project else "")
        if not unfit_for_built_ins(found):
            other = f"openfoam.org's {loaded.version.removesuffix('-org')}"
            return replace(found, origin=f"{found.origin}, since the built-in models cannot use the loaded {other}")
    return None


def _without(loaded: Installation) -> dict[str, str]:
    """Return an installation's environment without the installation. Both lines give their libraries the same names."""
    environment = loaded.environment
    homes = [environment.get(name) for name in ("WM_PROJECT_DIR", "WM_THIRD_PARTY_DIR", "WM_PROJECT_USER_DIR")]
    own = [Path(home) for home in homes if home] + [Path(loaded.program(_PROBE) or _PROBE).parent]
    rest = {name: value for name, value in environment.items() if not name.startswith(("WM_", "FOAM_"))}
    for name in rest.keys() & {"PATH", "LD_LIBRARY_PATH"}:
        kept = (entry for entry in rest[name].split(":") if not any(map(Path(entry).is_relative_to, own)))
        rest[name] = ":".join(kept)
    return rest


def _usual_bashrcs(environment: Mapping[str, str], near: str) -> list[Path]:
    """Return the bashrc of each installation in the usual folders, in `near` or in WM_PROJECT_DIR, newest first."""
    folders = dict.fromkeys(filter(None, (*_USUAL_FOLDERS, near)))
    found = [path for folder in folders for path in user_path(folder).glob(_BASHRC)]
    if project := environment.get("WM_PROJECT_DIR"):
        found += Path(project).glob("etc/bashrc")
    return sorted(found, key=lambda path: [int(n) for n in re.findall(r"\d+", path.parts[-3])], reverse=True)


def _from_shell(bashrc: Path | None, setup: str | None, environment: Mapping[str, str]) -> Installation:
    """Run the `setup` commands and source the `bashrc`, and probe the environment that they leave."""
    if bashrc and not bashrc.is_file():
        raise SetupError(f"there is no OpenFOAM bashrc at {bashrc}; it is the file etc/bashrc of the installation")
    ways = [f"set up by `{setup}`" if setup else "", f"loaded from {bashrc}" if bashrc else ""]
    origin = " and ".join(filter(None, ways))
    return _probe(_load(bashrc, setup, environment, origin), origin)


def _load(bashrc: Path | None, setup: str | None, environment: Mapping[str, str], origin: str) -> dict[str, str]:
    """Return the environment that bash has after the `setup` commands and the `bashrc`. `origin` names the two."""
    texts = {"FOAMFLOW_SETUP": setup or "", "FOAMFLOW_BASHRC": str(bashrc.absolute()) if bashrc else ""}
    shell = _run([shutil.which("bash") or "/bin/bash", "-c", _LOAD], {**environment, **texts})
    if shell.returncode or not shell.stdout:
        raise SetupError(f"OpenFOAM could not be {origin}: {_last_output(shell)}")
    return _parse_environment(shell.stdout)


def _probe(environment: dict[str, str], origin: str) -> Installation:
    """Read the installation's version from `blockMesh -help`. Raise SetupError if that does not answer."""
    program = shutil.which(_PROBE, path=environment.get("PATH", ""))
    if not program:
        raise SetupError(f"OpenFOAM was not found: there is no {_PROBE} on the PATH {origin}. {ADVICE}")
    # Debian's package has no environment to source, and its programs stop without this variable.
    if not Path(environment.get("WM_PROJECT_DIR", "/none"), "etc/controlDict").is_file():
        for share in (Path(program).resolve().parents[1] / "share/openfoam", Path(_DEBIAN_SHARE)):
            if (share / "etc/controlDict").is_file():
                environment["WM_PROJECT_DIR"] = str(share)
                break
    answer = _run([program, "-help"], environment)
    if answer.returncode or not (release := read_release(answer.stdout.decode(errors="replace"), environment)):
        raise SetupError(f"{program} does not answer as OpenFOAM: {_last_output(answer)}. {ADVICE}")
    return Installation(release[0], origin, environment, release[1])


def _in_wrapper(text: str, bashrc: str, setup: str | None) -> Installation:
    """Return the installation within a wrapper. The `setup` commands run outside it, and the `bashrc` inside."""
    environment = _load(None, setup, os.environ, f"set up by `{setup}`") if setup else dict(os.environ)
    try:
        wrapper = Wrapper.parse(text, environment)
    except ValueError as error:
        raise SetupError(f"the wrapper '{text}' cannot be used: {error}") from None
    if not shutil.which(wrapper.words[0], path=environment.get("PATH", "")):
        advice = "If a module provides it, add --setup 'module load NAME'"
        raise SetupError(f"the wrapper '{text}' cannot be used: there is no {wrapper.words[0]} on the PATH. {advice}")
    found, answer = _look_inside(wrapper, bashrc, environment)
    if "before" not in found:
        need = "It must run the command that follows it, have bash, and share the temporary folder at the same path"
        raise SetupError(f"the wrapper '{text}' cannot be used: {_last_output(answer)}. {need}")
    if "input" not in found:
        cause = "it does not pass its standard input on, by which solvers learn that the run has ended"
        raise SetupError(f"the wrapper '{text}' cannot be used: {cause}. Give it its option for that, such as -i")
    before, after = (_parse_environment(found.get(name, b"")) for name in ("before", "after"))
    if answer.returncode or not (release := read_release(found.get("usage", b"").decode(errors="replace"), after)):
        advice = "Name its etc/bashrc there with --bashrc FILE"
        raise SetupError(f"no OpenFOAM answers within `{text}`: {_last_output(answer)}. {advice}")
    inside = Inside(wrapper, changed_variables(before, after), frozenset(os.fsdecode(found["programs"]).split()))
    return Installation(release[0], f"within `{text}`", environment, release[1], inside)


def _look_inside(
    wrapper: Wrapper, bashrc: str, environment: Mapping[str, str]
) -> tuple[dict[str, bytes], subprocess.CompletedProcess[bytes]]:
    """Run `_LOOK_INSIDE` within a wrapper. Return the files that it has left, by name, and how it ended."""
    candidates = " ".join(f"{folder}/{_BASHRC}" for folder in _USUAL_FOLDERS)
    with plain_folder() as folder:
        names = {"probe": _PROBE, "share": _DEBIAN_SHARE, "candidates": candidates}
        (script := folder / "look").write_text(_LOOK_INSIDE.format(folder=folder, bashrc=shlex.quote(bashrc), **names))
        answer = _run(wrapper.command(script, [folder]), environment, b"foamflow\n", _WRAPPER_SECONDS)
        return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}, answer


def _parse_environment(listing: bytes) -> dict[str, str]:
    """Return the variables that `env -0` has printed."""
    pairs = (os.fsdecode(entry).partition("=") for entry in listing.split(b"\0") if entry)
    return {name: value for name, _, value in pairs}


def _run(
    command: list[str], environment: Mapping[str, str], given: bytes = b"", seconds: float = _SECONDS
) -> subprocess.CompletedProcess[bytes]:
    """Run a command with the input `given`. Raise SetupError if it cannot start, or takes too many `seconds`."""
    try:
        return subprocess.run(command, env=environment, input=given, capture_output=True, timeout=seconds)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SetupError(f"cannot run {command[0]} to find OpenFOAM: {type(error).__name__}") from error


def _last_output(process: subprocess.CompletedProcess[bytes]) -> str:
    """Return the last lines that a process printed as one short line, or else its exit status."""
    lines = (process.stderr or process.stdout).decode(errors="replace").strip().splitlines()
    return " ".join(" ".join(lines[-4:]).split())[:400] or f"exit status {process.returncode}"
