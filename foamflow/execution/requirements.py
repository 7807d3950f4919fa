"""What a run needs of each machine that solves its cases."""

import platform
from dataclasses import dataclass
from importlib import metadata

from foamflow.errors import SetupError
from foamflow.execution.code_digest import plug_in_digest
from foamflow.models import MODELS
from foamflow.openfoam import mpi
from foamflow.openfoam.installation import ABSENT, Installation, find_openfoam

_LIBRARIES = ("CoolProp", "numpy", "scipy", "fluids", "ht")  # those that decide numbers


def library_versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _LIBRARIES}}


@dataclass(frozen=True)
class Requirements:
    """`bashrc`, `setup` and `launcher` are the user's choices; without them each machine finds its own."""

    programs: tuple[str, ...]
    ranks: int
    bashrc: str | None = None
    setup: str | None = None
    launcher: str | None = None
    any_openfoam: bool = False
    needs_openfoam: bool = True
    plug_in: tuple[str, str] | None = None  # the name of a model from another package, and the digest of its code

    def find(self) -> tuple[Installation, mpi.Launcher]:
        """On this machine. Raises SetupError."""
        if self.plug_in and plug_in_digest(MODELS[self.plug_in[0]]) != self.plug_in[1]:
            raise SetupError(f"its model '{self.plug_in[0]}' has other code. Install the same one, and start it anew.")
        if not self.needs_openfoam:
            return ABSENT, mpi.Launcher.chosen(self.launcher)
        installation = find_openfoam(self.bashrc, self.setup, any_line=self.any_openfoam)
        launcher = mpi.Launcher.chosen(self.launcher)
        installation.require([*self.programs, *mpi.PROGRAMS * (self.ranks > 1)])
        if self.ranks > 1 and not installation.program(launcher.program):
            raise SetupError(
                f"solver.ranks is {self.ranks}, but there is no {launcher.program} on the PATH. Install or load MPI, "
                "or name another with --launcher 'mpiexec -n {ranks}'."
            )
        return installation, launcher

    def cases_on(self, cores: int, whose: str) -> int:
        """How many fit side by side. Raises SetupError if not even one does."""
        if cores < self.ranks:
            raise SetupError(f"solver.ranks is {self.ranks}, but {whose} has only {cores} core{'s' * (cores > 1)}")
        return cores // self.ranks
