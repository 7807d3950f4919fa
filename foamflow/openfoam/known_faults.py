"""Faults of particular builds of OpenFOAM, and what their users should do."""

import re
from pathlib import Path

from foamflow.openfoam.written_file import text_in

_SHA1_ADVICE = (
    "This build of OpenFOAM fails on the checksum that it takes of every function object, as Ubuntu's package does. "
    "Your case is not at fault. Install a release from openfoam.com, or use one through --wrapper. Or remove the "
    "function objects with the override `functions: null` in system/controlDict: only last() outputs need them"
)
_WEDGE_WARNING = (
    "conda-forge's build of v2412 gets the flow in a wedge 20 % wrong, and `foamflow doctor --self-test` tells whether "
    "yours does. To be safe, add `cache { grad(U); }` to fvSolution"
)


def advice_on_error(log_text: str) -> str:
    """Return what to do about an error in a log that is the build's fault, or an empty string for any other."""
    return _SHA1_ADVICE if re.search(r'(?i)error in IOstream "\w*sha1', log_text) else ""


def warnings_for_case(case: Path, version: str) -> list[str]:
    """Return the reasons to doubt a user's meshed case on this version of OpenFOAM."""
    if not version.startswith("2412") or not any(case.glob("0/U*")):
        return []
    is_wedge = re.search(r"\btype\s+wedge", text_in(case, "constant/polyMesh/boundary") or "")
    is_cached = re.search(r"\bcache\s*\{[^}]*grad\(U\)", text_in(case, "system/fvSolution") or "")
    return [_WEDGE_WARNING] if is_wedge and not is_cached else []
