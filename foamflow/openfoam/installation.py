"""The search for OpenFOAM, and for the environment in which its programs run."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from foamflow.errors import SetupError
from foamflow.files import user_path

TESTED_VERSIONS = ("1912",)
_OLDEST_VERSION = 1912
_USUAL_FOLDERS = ("~/OpenFOAM", "/usr/lib/openfoam", "/opt", "/opt/OpenFOAM", "/usr/local", "/usr/local/OpenFOAM")
_PROBE = "blockMesh"
_ADVICE = (
    "Install it (`sudo apt-get install openfoam` on Debian or Ubuntu, or from openfoam.com), source its etc/bashrc, "
    "or say where it is with --bashrc FILE or --setup 'module load openfoam'."
)


@dataclass(frozen=True)
class Installation:
    """An installation of OpenFOAM that has been found and has answered.

    Attributes:
        version: The release and its patch level, such as `1912.200626`.
        origin: How it was found, in words for messages.
        environment: The environment variables with which its programs run.
        arch: The layout of its binary files, such as `LSB;label=32;scalar=64`, or an empty string if unknown.
    """

    version: str
    origin: str
    environment: Mapping[str, str] = field(repr=False)
    arch: str = ""

    def program(self, name: str) -> str | None:
        """Return the path of a program on this installation's PATH, or None if it is not there."""
        return shutil.which(name, path=self.environment.get("PATH", ""))

    def require(self, programs: Iterable[str]) -> None:
        """Raise SetupError if any of these programs is missing."""
        if missing := [name for name in programs if not self.program(name)]:
            raise SetupError(f"OpenFOAM {self.version} ({self.origin}) lacks {', '.join(missing)}. {_ADVICE}")

    def describe(self) -> str:
        """Return a line with the version and the origin, and a caveat if the version is untested."""
        if self is ABSENT:
            return "No OpenFOAM is needed"
        tested = self.version.partition(".")[0] in TESTED_VERSIONS
        caveat = "" if tested else f"; foamflow has only been tested with v{', v'.join(TESTED_VERSIONS)}"
        return f"OpenFOAM v{self.version} ({self.origin}){caveat}"


ABSENT = Installation("none", "", {})  # for the models that need none


def find_openfoam(
    bashrc: str | os.PathLike[str] | None = None, setup: str | None = None, *, any_line: bool = False
) -> Installation:
    """Return the OpenFOAM that the user names, else the one on PATH, else the newest in the usual folders.

    Args:
        bashrc: The file etc/bashrc of an installation.
        setup: Shell commands that load one. With neither given, FOAMFLOW_BASHRC and FOAMFLOW_SETUP are read.
        any_line: Whether to accept any OpenFOAM, such as openfoam.org's, and not only what the built-in models can use.

    Raises:
        SetupError: None is found, or the one that is found cannot be used.
    """
    if not (bashrc or setup):
        bashrc, setup = os.environ.get("FOAMFLOW_BASHRC"), os.environ.get("FOAMFLOW_SETUP")
    if bashrc or setup:
        return _from_shell(user_path(bashrc) if bashrc else None, setup, any_line)
    if program := shutil.which(_PROBE):
        return _probe(dict(os.environ), f"found in {Path(program).parent}", any_line)

    refusals = []
    for candidate in _usual_bashrcs():
        try:
            return _from_shell(candidate, None, any_line)
        except SetupError as refusal:
            refusals.append(refusal)
    raise refusals[0] if refusals else SetupError(f"OpenFOAM was not found. {_ADVICE}")


def _usual_bashrcs() -> list[Path]:
    """Return the bashrc of each installation in the usual folders or in WM_PROJECT_DIR, newest first."""
    found = [path for folder in _USUAL_FOLDERS for path in user_path(folder).glob("[Oo]pen[Ff]*/etc/bashrc")]
    if project := os.environ.get("WM_PROJECT_DIR"):
        found += Path(project).glob("etc/bashrc")
    return sorted(found, key=lambda path: [int(n) for n in re.findall(r"\d+", path.parts[-3])], reverse=True)


def _from_shell(bashrc: Path | None, setup: str | None, any_line: bool) -> Installation:
    """Run the `setup` commands and source the `bashrc` in bash, and probe the environment that they leave."""
    if bashrc and not bashrc.is_file():
        raise SetupError(f"there is no OpenFOAM bashrc at {bashrc}; it is the file etc/bashrc of the installation")
    ways = [f"set up by `{setup}`" if setup else "", f"loaded from {bashrc}" if bashrc else ""]
    origin = " and ".join(filter(None, ways))
    # The two texts travel in the environment: a path needs no quoting there, and OpenFOAM's bashrc would read
    # arguments. Its exit status means nothing, so the probe judges it.
    script = """
        { eval "$FOAMFLOW_SETUP" || exit; [ -z "$FOAMFLOW_BASHRC" ] || source "$FOAMFLOW_BASHRC"; } >&2
        /usr/bin/env -0
    """
    texts = {"FOAMFLOW_SETUP": setup or "", "FOAMFLOW_BASHRC": str(bashrc.absolute()) if bashrc else ""}
    shell = _run([shutil.which("bash") or "/bin/bash", "-c", script], os.environ | texts)
    if shell.returncode or not shell.stdout:
        raise SetupError(f"OpenFOAM could not be {origin}: {_last_output(shell)}")
    pairs = (os.fsdecode(entry).partition("=") for entry in shell.stdout.split(b"\0") if entry)
    return _probe({name: value for name, _, value in pairs}, origin, any_line)


def _probe(environment: dict[str, str], origin: str, any_line: bool) -> Installation:
    """Read the installation's version from `blockMesh -help`. Raise SetupError if it cannot be used."""
    program = shutil.which(_PROBE, path=environment.get("PATH", ""))
    if not program:
        raise SetupError(f"OpenFOAM was not found: there is no {_PROBE} on the PATH {origin}. {_ADVICE}")
    # Debian's package has no environment to source, and its programs stop without this variable.
    if not Path(environment.get("WM_PROJECT_DIR", "/none"), "etc/controlDict").is_file():
        for share in (Path(program).resolve().parents[1] / "share/openfoam", Path("/usr/share/openfoam")):
            if (share / "etc/controlDict").is_file():
                environment["WM_PROJECT_DIR"] = str(share)
                break

    answer = _run([program, "-help"], environment)
    banner = answer.stdout.decode(errors="replace").rpartition("Using:")[2]
    release = re.search(r"[-(v](\d{4})\b", banner.strip().partition("\n")[0])
    patch = re.search(r"patch=(\d+)", banner)
    is_com = release is not None and "openfoam.com" in banner.lower()
    if any_line and not is_com and not answer.returncode and b"Usage" in answer.stdout:
        return Installation(_other_version(answer.stdout.decode(errors="replace"), environment), origin, environment)
    if "openfoam.org" in banner.lower():
        raise SetupError(
            f"{banner.split()[0]} ({origin}) is openfoam.org's line, whose solvers and keywords differ. "
            f"foamflow's built-in models need openfoam.com's line, v{_OLDEST_VERSION} or later. {_ADVICE}"
        )
    if answer.returncode or not release or not is_com:
        raise SetupError(f"{program} does not answer as OpenFOAM from openfoam.com: {_last_output(answer)}. {_ADVICE}")
    if int(release[1]) < _OLDEST_VERSION and not any_line:
        raise SetupError(f"OpenFOAM v{release[1]} ({origin}) is too old: foamflow needs v{_OLDEST_VERSION} or later")
    if "scalar=32" in banner and not any_line:
        raise SetupError(f"OpenFOAM ({origin}) must be built in double precision")
    version = release[1] + (f".{patch[1]}" if patch else "") + ("-single" if "scalar=32" in banner else "")
    arch = re.search(r"\w+;label=\d+;scalar=\d+", banner)
    return Installation(version, origin, environment, arch[0] if arch else "")


def _other_version(usage: str, environment: Mapping[str, str]) -> str:
    """Return the version of an OpenFOAM that is not openfoam.com's, such as `11-org`, from its help text."""
    named = re.search(r"Using: *(?:OpenFOAM-)?v?(\S+)", usage)
    version = named[1] if named else environment.get("WM_PROJECT_VERSION", "unknown")
    return f"{version}-org" if "openfoam.org" in usage.lower() else version


def _run(command: list[str], environment: Mapping[str, str]) -> subprocess.CompletedProcess[bytes]:
    """Run a command and capture its output. Raise SetupError if it cannot start, or takes over two minutes."""
    try:
        return subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=120)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SetupError(f"cannot run {command[0]} to find OpenFOAM: {type(error).__name__}") from error


def _last_output(process: subprocess.CompletedProcess[bytes]) -> str:
    """Return the last lines that a process printed as one short line, or else its exit status."""
    lines = (process.stderr or process.stdout).decode(errors="replace").strip().splitlines()
    return " ".join(" ".join(lines[-4:]).split())[:400] or f"exit status {process.returncode}"
