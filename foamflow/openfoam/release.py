"""An installation of OpenFOAM, and the release that its programs say they are."""

import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from foamflow.errors import SetupError
from foamflow.openfoam.wrapper import Inside

TESTED_VERSIONS = ("1912", "2412", "2506", "13-org")
OLDEST_VERSION = 1912
ADVICE = (
    "Install it (`sudo apt-get install openfoam` on Debian or Ubuntu, or from openfoam.com), source its etc/bashrc, "
    "or say where it is with --bashrc FILE, --setup 'module load openfoam' or --wrapper 'apptainer exec image.sif'."
)


@dataclass(frozen=True)
class Installation:
    """An installation of OpenFOAM that has been found and has answered.

    Attributes:
        version: The release and its patch level, such as `1912.200626`. One of openfoam.org reads like `13-org`.
        origin: How it was found, in words for messages.
        environment: The environment variables with which its programs, or their wrapper, are started.
        arch: The layout of its binary files, such as `LSB;label=32;scalar=64`, or an empty string if unknown.
        inside: What its wrapper holds, or None if its programs are started directly.
    """

    version: str
    origin: str
    environment: Mapping[str, str] = field(repr=False)
    arch: str = ""
    inside: Inside | None = field(default=None, repr=False)

    @property
    def is_org(self) -> bool:
        """Whether it is of openfoam.org's line."""
        return self.version.endswith("-org")

    def program(self, name: str) -> str | None:
        """Return the word that starts a program of this installation, or None if there is no such program."""
        if self.inside:
            return name if name in self.inside.programs else None
        return self._on_path(name)

    def launcher(self, name: str) -> str | None:
        """Return the word that starts an MPI launcher, which may also lie outside the wrapper, or None."""
        return self.program(name) or self._on_path(name)

    def require(self, programs: Iterable[str]) -> None:
        """Raise SetupError if any of these programs is missing."""
        if missing := [name for name in programs if not self.program(name)]:
            raise SetupError(f"OpenFOAM {self.version} ({self.origin}) lacks {', '.join(missing)}. {ADVICE}")

    def describe(self) -> str:
        """Return a line with the version and the origin, and a caveat if the version is untested."""
        if self is ABSENT:
            return "No OpenFOAM is needed"
        caveat = ""
        if self.version.partition(".")[0] not in TESTED_VERSIONS:
            check = "" if self.is_org else ", but `foamflow doctor --self-test` checks it"
            caveat = f"; foamflow has not been tested with this release{check}"
        return f"OpenFOAM v{self.version} ({self.origin}){caveat}"

    def _on_path(self, name: str) -> str | None:
        return shutil.which(name, path=self.environment.get("PATH", ""))


ABSENT = Installation("none", "", {})  # for the models that need none


def read_release(usage: str, environment: Mapping[str, str]) -> tuple[str, str] | None:
    """Return the version and the binary layout that a program's `-help` states, or None if it is not OpenFOAM's."""
    banner = usage.rpartition("Using:")[2]
    release = re.search(r"[-(v](\d{4})\b", banner.strip().partition("\n")[0])
    if release and "openfoam.com" in banner.lower():
        patch = re.search(r"patch=(\d+)", banner)
        arch = re.search(r"\w+;label=\d+;scalar=\d+", banner)
        version = release[1] + (f".{patch[1]}" if patch else "") + ("-single" if "scalar=32" in banner else "")
        return version, arch[0] if arch else ""
    named = re.search(r"Using: *(?:OpenFOAM-)?v?(\S+)", usage)
    version = named[1] if named else environment.get("WM_PROJECT_VERSION", "unknown")
    if "openfoam.org" in usage.lower():
        return f"{version}-org", ""
    return (version, "") if "Usage" in usage else None


def unfit_for_built_ins(found: Installation) -> str:
    """Return why the built-in models cannot use an installation, or an empty string if they can."""
    need = f"foamflow's built-in models need openfoam.com's line, v{OLDEST_VERSION} or later"
    if found.is_org:
        name = f"OpenFOAM-{found.version.removesuffix('-org')}"
        return f"{name} ({found.origin}) is openfoam.org's line, whose solvers and keywords differ. {need}."
    if not (release := re.match(r"\d{4}\b", found.version)):
        return f"OpenFOAM {found.version} ({found.origin}) is of another line. {need}."
    if int(release[0]) < OLDEST_VERSION:
        return f"OpenFOAM v{release[0]} ({found.origin}) is too old: foamflow needs v{OLDEST_VERSION} or later."
    if found.version.endswith("-single"):
        return f"OpenFOAM ({found.origin}) must be built in double precision."
    return ""
