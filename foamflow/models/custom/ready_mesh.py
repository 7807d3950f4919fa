"""A case that has both a ready polyMesh and a blockMeshDict, and lists no commands that would choose between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from foamflow.core.cases import Findings
from postproc.fields.polymesh import read_patches
from postproc.io.foam_files import UnreadableFieldError, read_points

_MESH, _READY = "constant/polyMesh/", "ready"
_SAME_POINT = 1e-5  # of the largest coordinate, since a mesh may be written with six digits
_ADVICE = "Remove one of the two, or choose with 'commands'"


def has_ready_mesh(files: Mapping[str, bytes]) -> bool:
    return f"{_MESH}faces" in files or f"{_MESH}faces.gz" in files


@dataclass(frozen=True)
class MeshChoice:
    """The two agree if blockMesh makes the ready mesh from the user's own `files`.

    The study may change the dictionary, which is then `varied`, or only have it `refined` for another mesh density.
    Otherwise the ready mesh is used, as it would be by the solver in the user's folder.
    """

    files: Mapping[str, bytes]
    varied: bool
    refined: bool

    @property
    def uses_block_mesh(self) -> bool:
        return self.varied or self.refined

    def trial_files(self) -> dict[str, bytes]:
        """Return a case for blockMesh to work in, which holds the ready mesh as a region."""
        return {
            name.replace(_MESH, f"constant/{_READY}/polyMesh/") if "Dict" not in name else name: content
            for name, content in self.files.items()
        }

    def judge(self, trial: Path) -> Findings:
        """Say what follows if blockMesh has not made the ready mesh in the `trial` case."""
        findings, mismatch = Findings(), "constant/polyMesh is not the mesh that blockMeshDict makes"
        if _same_mesh(trial):
            return findings
        if self.varied:
            findings.warn(f"{mismatch}. It was replaced, since the study changes that dictionary. {_ADVICE}")
        elif self.refined:
            findings.fault = f"{mismatch}, so that dictionary cannot give its coarse and fine forms. {_ADVICE}"
        else:
            findings.warn(f"{mismatch}. It was used as it is, and blockMesh was not run. {_ADVICE}")
        return findings


def _same_mesh(trial: Path) -> bool:
    try:
        made, ready = (np.sort(read_points(trial, region), axis=0) for region in ("", _READY))
        patches = [read_patches(trial / "constant" / region / "polyMesh") for region in ("", _READY)]
    except UnreadableFieldError:  # blockMesh has failed
        return False
    if made.shape != ready.shape or patches[0] != patches[1]:
        return False
    return bool((np.abs(made - ready) <= _SAME_POINT * np.abs(ready).max(axis=0)).all())
