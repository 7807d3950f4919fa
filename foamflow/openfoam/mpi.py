"""Splits a case among MPI ranks, and starts them."""

import os
import shlex
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from foamflow.errors import SetupError
from foamflow.openfoam import dictionary, templates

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
    """The words before a solver's name. No shell reads them."""

    _words: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Self:
        """Raises ValueError."""
        if "{ranks}" not in text:
            raise ValueError(f"it must say where the number of ranks goes, as in '{USUAL_LAUNCHER}'")
        return cls(tuple(shlex.split(text)))

    @classmethod
    def chosen(cls, text: str | None) -> Self:
        text = text or os.environ.get("FOAMFLOW_LAUNCHER") or USUAL_LAUNCHER
        try:
            return cls.parse(text)
        except ValueError as error:
            raise SetupError(f"the launcher '{text}' cannot be used: {error}") from None

    @property
    def program(self) -> str:
        return self._words[0]

    def words(self, ranks: int) -> list[str]:
        return [word.replace("{ranks}", str(ranks)) for word in self._words]


@contextmanager
def decomposition(case: Path, ranks: int, start: int) -> Iterator[tuple[str, str]]:
    """Yields the commands that split the state `start`, and that join the later ones. The pieces go afterwards."""
    regions = [mesh.parent.name for mesh in case.glob("constant/*/polyMesh")]
    _write_slices(case, ranks, ["", *regions])
    every = " -allRegions" if regions else ""
    try:
        yield f"decomposePar{every} -force -time {start}", f"reconstructPar{every} -time {start + 1}:"
    finally:
        for rank in range(ranks):
            shutil.rmtree(case / f"processor{rank}", ignore_errors=True)


def provide_decomposition(case: Path, ranks: int) -> None:
    """A user's own decomposeParDict stays if it is for this many ranks."""

    def fits(region: str) -> bool:
        path = case / "system" / region / "decomposeParDict"
        text = path.read_text(errors="replace") if path.is_file() else ""
        return dictionary.value_of(text, "numberOfSubdomains") == str(ranks)

    regions = ["", *(schemes.parent.name for schemes in case.glob("system/*/fvSchemes*"))]
    _write_slices(case, ranks, [region for region in regions if not fits(region)])


def in_parallel(commands: _Script, solver: _Words, ranks: int, *, regions: bool) -> tuple[_Script, _Words, _Script]:
    """The commands before the solver, its own if it is among them, and those after; with what the ranks need."""
    if solver not in commands:
        return commands, [], []
    at = max(index for index, command in enumerate(commands) if command == solver)
    before, after = commands[:at], commands[at + 1 :]
    if ranks == 1 or "-parallel" in solver:
        return before, solver, after
    every = ["-allRegions"] if regions else []
    programs = {command[0] for command in commands}
    split = [] if "decomposePar" in programs else [["decomposePar", *every, "-force"]]
    join = [] if "reconstructPar" in programs else [["reconstructPar", *every, "-latestTime"]]
    return [*before, *split], [*solver, "-parallel"], [*join, *after]


def _write_slices(case: Path, ranks: int, regions: list[str]) -> None:
    (text,) = templates.BUILT_IN.render("decomposition", {"ranks": ranks}).values()
    templates.write(case, {str(Path("system", region, "decomposeParDict")): text for region in regions})
