"""A case that has both a ready polyMesh and a blockMeshDict, and lists no commands that would choose between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamflow.core.cases import Findings
from postproc.fields.polymesh import read_patches
from postproc.io.foam_files import UnreadableFieldError, read_points

_MESH = "constant/polyMesh/"
_READY = "ready"  # the region that holds the ready mesh in the trial case
_SAME_POINT = 1e-5  # of the largest coordinate, since a mesh may be written with six digits
_ADVICE = "Remove one of the two, or choose with 'commands'"


def has_ready_mesh(files: Mapping[str, bytes]) -> bool:
    """Return whether the case's files include a mesh in constant/polyMesh."""
    return f"{_MESH}faces" in files or f"{_MESH}faces.gz" in files


@dataclass(frozen=True)
class MeshChoice:
    """The choice between a ready mesh and a blockMeshDict, which agree if blockMesh makes that mesh.

    blockMesh is run if the dictionary is `varied` or `refined`. Otherwise the ready mesh is used, as it would be by the
    solver in the user's folder.

    Attributes:
        files: The user's own files, before any override.
        varied: Whether the study changes the dictionary.
        refined: Whether the dictionary's cell counts are scaled for another mesh density.
    """

    files: Mapping[str, bytes]
    varied: bool
    refined: bool

    def trial_files(self) -> dict[str, bytes]:
        """Return a case for blockMesh to work in, which holds the ready mesh as a region."""
        region = f"constant/{_READY}/polyMesh/"
        return {name if "Dict" in name else name.replace(_MESH, region): data for name, data in self.files.items()}

    def judge(self, trial: Path) -> Findings:
        """Return a warning or a fault if blockMesh has not made the ready mesh in the `trial` case."""
        if _same_mesh(trial):
            return Findings()
        mismatch = "constant/polyMesh is not the mesh that blockMeshDict makes"
        if self.varied:
            outcome = "It was replaced, since the study changes that dictionary"
            return Findings(warnings=[f"{mismatch}. {outcome}. {_ADVICE}"])
        if self.refined:
            return Findings(fault=f"{mismatch}, so that dictionary cannot give its coarse and fine forms. {_ADVICE}")
        return Findings(warnings=[f"{mismatch}. It was used as it is, and blockMesh was not run. {_ADVICE}"])


def _same_mesh(trial: Path) -> bool:
    """Return whether the two meshes of the trial case have the same patches and the same sorted coordinates."""
    try:
        made, ready = (np.sort(read_points(trial, region), axis=0) for region in ("", _READY))
        patches = [read_patches(trial / "constant" / region / "polyMesh") for region in ("", _READY)]
    except UnreadableFieldError:  # blockMesh has failed
        return False
    if made.shape != ready.shape or patches[0] != patches[1]:
        return False
    return bool((np.abs(made - ready) <= _SAME_POINT * np.abs(ready).max(axis=0)).all())
