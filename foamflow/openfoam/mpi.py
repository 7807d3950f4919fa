"""The splitting of a case among MPI ranks, and the launcher that starts them."""

import os
import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Self

from foamflow.errors import SetupError
from foamflow.openfoam import dictionary, templates
from postproc.io.collated import locations, rank_folders

_Words = list[str]  # one command
_Script = list[_Words]

PROGRAMS = ("decomposePar", "reconstructPar")
USUAL_LAUNCHER = "mpirun -np {ranks}"
# The user's own values win. A launcher counts a batch job as one slot, and pins every case to the same first cores;
# foamflow reserves the cores itself.
DEFAULTS = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "I_MPI_PIN": "off",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",  # as in a container
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


@dataclass(frozen=True)
class Launcher:
    """The words before a solver's name that start it on several ranks. No shell reads them."""

    _words: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a command such as `mpirun -np {ranks}`. Raise ValueError if it lacks `{ranks}` or is malformed."""
        if "{ranks}" not in text:
            raise ValueError(f"it must say where the number of ranks goes, as in '{USUAL_LAUNCHER}'")
        return cls(tuple(shlex.split(text)))

    @classmethod
    def choose(cls, text: str | None) -> Self:
        """Return the launcher in `text`, else that in FOAMFLOW_LAUNCHER, else mpirun. Raise SetupError if bad."""
        text = text or os.environ.get("FOAMFLOW_LAUNCHER") or USUAL_LAUNCHER
        try:
            return cls.parse(text)
        except ValueError as error:
            raise SetupError(f"the launcher '{text}' cannot be used: {error}") from None

    @property
    def program(self) -> str:
        """The launcher's program, such as `mpirun`."""
        return self._words[0]

    def words(self, ranks: int) -> list[str]:
        """Return the words that start so many ranks."""
        return [word.replace("{ranks}", str(ranks)) for word in self._words]


@contextmanager
def decomposition(case: Path, ranks: int, start: int) -> Iterator[tuple[str, str]]:
    """Yield the command that splits the state at the iteration `start`, and the one that joins the later states.

    The decomposeParDict files are written first, and the processor folders are removed afterwards.
    """
    regions = [mesh.parent.name for mesh in case.glob("constant/*/polyMesh")]
    _write_slices(case, ranks, ["", *regions])
    every = " -allRegions" if regions else ""
    try:
        yield f"decomposePar{every} -force -time {start}", f"reconstructPar{every} -time {start + 1}:"
    finally:
        for folder in (place for rank in rank_folders(case) for place, _ in locations(rank)):
            shutil.rmtree(folder, ignore_errors=True)


def provide_decomposition(case: Path, ranks: int) -> None:
    """Write a decomposeParDict for the case and each region. A user's own stays if it is for so many ranks."""

    def fits(region: str) -> bool:
        path = case / "system" / region / "decomposeParDict"
        text = path.read_text(errors="replace") if path.is_file() else ""
        return dictionary.value_of(text, "numberOfSubdomains") == str(ranks)

    regions = ["", *(schemes.parent.name for schemes in case.glob("system/*/fvSchemes*"))]
    _write_slices(case, ranks, [region for region in regions if not fits(region)])


def split_at_solver(commands: _Script, solver: _Words, ranks: int, *, regions: bool) -> tuple[_Script, _Words, _Script]:
    """Split a user's commands at the solver, and add what it needs to run on several ranks.

    Args:
        commands: The words of each command.
        solver: The words of the solver's command.
        ranks: The number of MPI ranks.
        regions: Whether the case has several mesh regions.

    Returns:
        The commands before the solver, its own, and those after. The last two are empty if it is not among them.
    """
    if solver not in commands:
        return commands, [], []
    at = max(index for index, command in enumerate(commands) if command == solver)
    before, after = commands[:at], commands[at + 1 :]
    if ranks == 1 or "-parallel" in solver:
        return before, solver, after
    every = ["-allRegions"] if regions else []
    every += options_of(solver, "-fileHandler")
    programs = {command[0] for command in commands}
    split = [] if "decomposePar" in programs else [["decomposePar", *every, "-force"]]
    join = [] if "reconstructPar" in programs else [["reconstructPar", *every, "-latestTime"]]
    return [*before, *split], [*solver, "-parallel"], [*join, *after]


def options_of(command: _Words, *names: str) -> _Words:
    """Return those of a command's options that have one of these names, each followed by its value."""
    return [word for name, value in pairwise(command) if name in names for word in (name, value)]


def _write_slices(case: Path, ranks: int, regions: list[str]) -> None:
    """Write the built-in decomposeParDict for these regions. An empty name stands for the case itself."""
    (text,) = templates.BUILT_IN.render("decomposition", {"ranks": ranks}).values()
    templates.write(case, {str(Path("system", region, "decomposeParDict")): text for region in regions})
