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
from foamflow.openfoam import templates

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
    (text,) = templates.render("decomposition", {"ranks": ranks}).values()
    templates.write(case, {str(Path("system", region, "decomposeParDict")): text for region in ("", *regions)})
    every = " -allRegions" * bool(regions)
    try:
        yield f"decomposePar{every} -force -time {start}", f"reconstructPar{every} -time {start + 1}:"
    finally:
        for rank in range(ranks):
            shutil.rmtree(case / f"processor{rank}", ignore_errors=True)
