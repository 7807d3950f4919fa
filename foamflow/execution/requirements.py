"""What a run needs of each machine that solves its cases."""

import platform
from dataclasses import dataclass
from importlib import metadata

from foamflow.errors import SetupError
from foamflow.execution.code_digest import plug_in_digest
from foamflow.execution.progress import plural
from foamflow.models import MODELS
from foamflow.openfoam import mpi
from foamflow.openfoam.installation import find_openfoam
from foamflow.openfoam.release import ABSENT, Installation

_LIBRARIES = ("CoolProp", "numpy", "scipy", "fluids", "ht")  # those that decide numbers


def library_versions() -> dict[str, str]:
    """Return the versions of Python and of the libraries that decide numbers, by name."""
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _LIBRARIES}}


@dataclass(frozen=True)
class Requirements:
    """The software that a machine must have to solve a run's cases.

    `bashrc`, `setup`, `wrapper` and `launcher` are the user's choices; without them each machine finds its own.

    Attributes:
        programs: The OpenFOAM programs that the cases run.
        ranks: The MPI ranks of each case.
        bashrc: The path of OpenFOAM's etc/bashrc.
        setup: Shell lines that load OpenFOAM.
        wrapper: The command to put before each of OpenFOAM's.
        launcher: The command that starts a program on several ranks.
        any_openfoam: Whether another line of OpenFOAM than that of openfoam.com will do.
        needs_openfoam: False for closed-form models.
        plug_in: The name of a model from another package, and the digest of its code.
    """

    programs: tuple[str, ...]
    ranks: int
    bashrc: str | None = None
    setup: str | None = None
    wrapper: str | None = None
    launcher: str | None = None
    any_openfoam: bool = False
    needs_openfoam: bool = True
    plug_in: tuple[str, str] | None = None

    def find(self) -> tuple[Installation, mpi.Launcher]:
        """Return this machine's OpenFOAM and MPI launcher. Raise SetupError if it lacks something."""
        if self.plug_in and plug_in_digest(MODELS[self.plug_in[0]]) != self.plug_in[1]:
            raise SetupError(f"its model '{self.plug_in[0]}' has other code. Install the same one, and start it anew.")
        if not self.needs_openfoam:
            return ABSENT, mpi.Launcher.choose(self.launcher)
        installation = find_openfoam(self.bashrc, self.setup, wrapper=self.wrapper, any_line=self.any_openfoam)
        launcher = mpi.Launcher.choose(self.launcher)
        installation.require([*self.programs, *mpi.PROGRAMS] if self.ranks > 1 else list(self.programs))
        if self.ranks > 1 and not installation.launcher(launcher.program):
            advice = "Install or load MPI, or name another with --launcher 'mpiexec -n {ranks}'."
            raise SetupError(f"solver.ranks is {self.ranks}, but there is no {launcher.program} on the PATH. {advice}")
        return installation, launcher

    def count_fitting_cases(self, cores: int, whose: str) -> int:
        """Return how many cases fit side by side on these cores.

        Raise SetupError if not even one does. `whose` names the owner of the cores in that message.
        """
        if cores < self.ranks:
            raise SetupError(f"solver.ranks is {self.ranks}, but {whose} has only {plural(cores, 'core')}")
        return cores // self.ranks
