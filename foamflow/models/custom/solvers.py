"""Finds which of a custom case's programs is its solver, and whether that seeks a steady state."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

from foamflow.core.cases import Findings, is_solver
from foamflow.models.custom.case_files import CONTROL, entry_values, scripts_in, working_name

_STEADY_ONLY = re.compile(r"\w*[sS]imple\w*Foam|(boundary|magnetic|solidEquilibriumDisplacement|adjoint\w+)Foam")
# These use the SIMPLE dictionary also when they follow time.
_EITHER_WAY = re.compile(r"(over)?[lL]aplacian\w*Foam|scalarTransportFoam")
_STEADY_SCHEMES = {"steadyState", "localEuler"}


def find_application(files: Mapping[str, bytes]) -> str:
    """Return the solver that controlDict names, or the program that runs the modules it names, or an empty string."""
    control = entry_values(files, CONTROL)
    if application := control.get(("application",)):
        return application
    if any(path[0] == "regionSolvers" for path in control):
        return "foamMultiRun"
    return "foamRun" if ("solver",) in control else ""


def find_solver(commands: list[list[str]], files: Mapping[str, bytes]) -> list[str]:
    """Return the command that advances the solution. If a script runs it, that is only the program's name."""
    application = find_application(files)
    runs = [command for command in commands if "-postProcess" not in command]
    if listed := [command for command in runs if command[0] == application or is_solver(command)]:
        return listed[-1]
    # controlDict may be left over from another solver. This is a first guess, which the script's logs will correct.
    lines = b"\n".join(scripts_in(files, commands).values()).decode(errors="replace").splitlines()
    steps = [line.partition("#")[0] for line in lines if not re.search(r"-postProcess|\b(echo|printf)\b", line)]
    words = [word for step in steps for word in re.findall(r"(?<![\w./-])\w+(?![\w./-])", step)]
    named = [application if word == "getApplication" else word for word in words]
    if named := [word for word in named if word == application or is_solver([word])]:
        return named[-1:]
    if starts := [command for command in runs if command[0] == "potentialFoam"]:
        return starts[-1]
    return [application] if application else []


def is_steady_only(program: str) -> bool:
    """Return whether a solver's flow equations have no time derivative, whatever fvSchemes says."""
    return bool(_STEADY_ONLY.fullmatch(program))


def is_steady(solver: list[str], files: Mapping[str, bytes], stated: bool | None) -> tuple[bool | None, Findings]:
    """Decide whether the case is steady, so that its outputs must settle.

    Args:
        solver: The command that advances the solution.
        files: The case's files, of which fvSchemes and fvSolution are read.
        stated: The study's key `steady`, or None if it has none.

    Returns:
        The answer, which is None if nothing tells, and any warnings and remarks about it.
    """
    program = PurePosixPath(solver[0]).name if solver else ""
    findings = Findings()
    if program == "potentialFoam":
        return False, findings
    schemes = _time_schemes(files)
    transient_schemes = ", ".join(sorted(schemes - _STEADY_SCHEMES))
    if is_steady_only(program):
        if stated is False:
            findings.warn(f"{program} is a steady solver, but with 'steady: false' nothing checks that it has settled")
        elif transient_schemes and stated is None:
            findings.remarks.append(f"judged as steady, as {program} is, although ddtSchemes has {transient_schemes}")
        return stated is not False, findings
    if stated is not None or not schemes:
        return stated, findings
    if not transient_schemes:
        return True, findings

    if schemes & _STEADY_SCHEMES:
        sign = "other time schemes are steady"
    elif _algorithms(files) == {"SIMPLE"} and not _EITHER_WAY.fullmatch(program):
        sign = "fvSolution has only the steady SIMPLE algorithm"
    else:
        return False, findings
    doubt = f"taken as transient for its {transient_schemes} scheme, and not checked to have settled"
    findings.warn(f"{doubt}, although {sign}: add 'steady: true' or 'steady: false'")
    return False, findings


def carries_mass_flux(files: Mapping[str, bytes]) -> bool:
    """Return whether the flux `phi` is one of mass: the case has a thermodynamic model, and no phase fractions.

    openfoam.org keeps that model in physicalProperties, where an incompressible case has only its viscosity.
    """
    if any(PurePosixPath(name).name.startswith("alpha.") for name in files):
        return False
    has_model = (b"thermoType" in content for name, content in files.items() if "physicalProperties" in name)
    return any("thermophysicalProperties" in name for name in files) or any(has_model)


def _time_schemes(files: Mapping[str, bytes]) -> set[str]:
    """Return the schemes of all regions, each by its name alone: `Euler` for `bounded Euler`."""
    values = (item for name in _files_named(files, "fvSchemes") for item in entry_values(files, name).items())
    words = (value.removeprefix("bounded ").split() for path, value in values if path[0] == "ddtSchemes")
    return {each[0] for each in words if each} - {"none"}


def _algorithms(files: Mapping[str, bytes]) -> set[str]:
    """Return which of SIMPLE, PISO and PIMPLE have a dictionary in any region's fvSolution."""
    text = b"".join(files.get(name, b"") for name in _files_named(files, "fvSolution")).decode(errors="replace")
    return set(re.findall(r"\b(SIMPLE|PISO|PIMPLE)\s*\{", text))


def _files_named(files: Mapping[str, bytes], file_name: str) -> list[str]:
    """Return the paths, without `.gz`, of the files of this name in any folder, and of their spare copies."""
    return [name.removesuffix(".gz") for name in files if working_name(name).endswith(f"/{file_name}")]
