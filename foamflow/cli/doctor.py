"""The checks of `foamflow doctor`, which show what is installed and what is missing."""

import platform
import re
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from foamflow.errors import SetupError
from foamflow.version import __version__


def examine(bashrc: Path | None, setup: str | None, wrapper: str | None) -> Iterator[tuple[bool, str]]:
    """Yield `(in order, finding)` for the Python packages, the models, OpenFOAM and the MPI launcher.

    The arguments say where OpenFOAM is, as for `find_openfoam`. A missing package ends the checks, because the later
    ones would import it.
    """
    yield True, f"foamflow {__version__}, Python {platform.python_version()}"
    found, missing = [], []
    for requirement in metadata.requires("foamflow") or []:
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            try:
                found.append(f"{name} {metadata.version(name)}")
            except metadata.PackageNotFoundError:
                missing.append(name)
    yield True, ", ".join(found)
    if missing:
        yield False, f"{', '.join(missing)}: install foamflow again with pip"
        return

    from foamflow.core.model import ClosedForm
    from foamflow.execution.local import usable_cores
    from foamflow.files import cache_folder
    from foamflow.models import MODELS
    from foamflow.openfoam.installation import find_openfoam
    from foamflow.openfoam.mpi import Launcher
    from foamflow.openfoam.release import unfit_for_built_ins

    yield True, f"{usable_cores()} usable cores; property cache in {cache_folder()}"
    models = {}
    for name in MODELS:
        try:
            models[name] = MODELS[name]
        except SetupError as error:
            yield False, str(error)
    closed_form = [name for name, model in models.items() if issubclass(model, ClosedForm)]
    yield True, f"models {' and '.join(closed_form)}: they need no OpenFOAM"
    try:
        loaded = find_openfoam(bashrc, setup, wrapper=wrapper, any_line=True)
        openfoam = loaded
        if unfit_for_built_ins(loaded):
            yield True, f"for your own cases: {loaded.describe()}"
            openfoam = find_openfoam(bashrc, setup, wrapper=wrapper)
        yield True, openfoam.describe()
        for name, model in models.items():
            if name not in closed_form:
                openfoam.require(model.programs)
                yield True, f"model {name}: {', '.join(model.programs) or 'the programs that its study names'}"
        launcher = Launcher.choose(None).program
        yield True, f"solver.ranks: {openfoam.launcher(launcher) or f'not usable without {launcher} or --launcher'}"
    except SetupError as error:
        yield False, str(error)
