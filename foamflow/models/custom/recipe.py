"""A custom study, checked as a whole, and how each of its cases follows from it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from foamflow.errors import ParameterError, StudyError
from foamflow.models.cases import Script
from foamflow.models.custom import meshing, quoting
from foamflow.models.custom.case import CustomCase, Digests
from foamflow.models.custom.formulas import Formula
from foamflow.models.custom.outputs import Declaration
from foamflow.models.custom.parameters import REFINEMENT, CustomParameters, declared_in, parameter_class
from foamflow.models.custom.sources import CONTROL, Sources, text_of
from foamflow.openfoam import dictionary
from postproc.dimensions import Dimensions
from postproc.measures import FLUX, Measure
from postproc.text import suggest
from postproc.units import rounded

if TYPE_CHECKING:
    from foamflow.study.schema import Study

_NO_REFINEMENT = (
    "this case has only one mesh. Use {{ refinement }} in its counts of cells, or {{ mesh }} in the name of the "
    "imported file; only a blockMeshDict whose counts are plain numbers is refined without that"
)


class Recipe:
    def __init__(self, study: "Study") -> None:
        self.study, self._sources, self._digests = study, Sources(study), Digests()
        self._importer = study.import_mesh and meshing.Importer(study.import_mesh, study.source)
        declared = declared_in(study)
        known = {name: each.dimensions if each.kind else None for name, each in declared.items()}
        known |= {"mesh": None, "refinement": Dimensions()}
        self.derived = self._declarations("derived", study.derived, known)
        self.outputs = self._declarations("outputs", study.outputs, known)

        in_files = _with_their_terms(self._sources.variables, self.derived)
        used = _with_their_terms(in_files | {output.name for output in self.outputs}, [*self.derived, *self.outputs])
        self._idle = {name: each.place for name, each in declared.items() if each.varies and name not in used}
        self._refines_itself = bool({"mesh", "refinement"} & in_files)
        blocks = not self._importer and not any("ToFoam" in line for line in study.commands)
        refinable = self._refines_itself or (blocks and bool(meshing.refined_blocks(self._sources.sketch, 1.0)))
        if study.mesh_study and not refinable:
            raise study.source.error(("mesh_study",), _NO_REFINEMENT)
        self.Parameters = parameter_class(declared, in_files, refinable=refinable)

    def values(self, parameters: CustomParameters) -> dict[str, Any]:
        """The parameters that are given, and what is derived from them."""
        values: dict[Any, Any] = {name: value for name, value in parameters if value is not None}
        values["refinement"] = REFINEMENT[parameters.mesh]
        for each in (each for each in self.derived if values.keys() >= set(each.formula.terms)):
            try:
                values[each.name] = rounded(each.formula.value(values))
            except ArithmeticError as error:
                given = ", ".join(f"{term} = {values[term]:g}" for term in each.formula.terms)
                raise each.formula.error(f"{error}{' at ' * bool(given)}{given}") from None
        return values

    def case(self, parameters: CustomParameters, values: Mapping[str, Any]) -> CustomCase:
        context = {name: _for_templates(value) for name, value in values.items()} | {"ranks": self.study.solver.ranks}
        files, imported, commands = self._sources.files(context), "", self._sources.commands(context)
        for name, place in self._idle.items():  # only now, since a misspelt variable says more
            advice = f"write {{{{ {name} }}}} in {'the template' if self.study.template else 'an override'}"
            raise StudyError(f"{place}: nothing uses '{name}', so its cases would be alike: {advice}")
        if parameters.mesh != "normal" and not self._refines_itself:
            if not parameters.refinable or not (blocks := meshing.refined_blocks(files, values["refinement"])):
                raise ParameterError(_NO_REFINEMENT, "mesh")
            files = {name: content for name, content in files.items() if name[:-3] not in blocks} | blocks
        if self._importer:
            path = self._importer.path(self._sources.mesh_file(context) or "")
            files = {name: content for name, content in files.items() if not name.startswith("constant/polyMesh/")}
            files, imported = files | self._importer.files(path, files), str(path)
        control = text_of(files, CONTROL) or ""
        solver = dictionary.value_of(control, "application") or "foamRun" * bool(dictionary.value_of(control, "solver"))
        commands = commands or self._usual_commands(files, solver)
        if imported and ["checkMesh"] not in (command[:1] for command in commands):
            commands.insert(0, ["checkMesh"])
        script = Script(
            files,
            commands,
            self._solver_of(commands, files, solver),
            solver != "potentialFoam" and self._is_steady(files),
        )
        numbers = {name: value for name, value in values.items() if isinstance(value, float)}
        return CustomCase(script, self._digests.of(files), self.outputs, numbers, imported)

    def _declarations(self, key: str, lines: Mapping[str, str], known: dict[str, Any]) -> list[Declaration]:
        found = []
        for heading, text in lines.items():
            formula = Formula(text, self.study.source.place((key, heading)))
            if key == "derived" and formula.measures:
                raise formula.error(f"{formula.measures[0]} is known only after solving: move it under 'outputs'")
            found.append(each := Declaration.of(heading, formula, known, self._expected_dimensions))
            known[each.name] = each.dimensions
        return found

    def _expected_dimensions(self, measure: Measure) -> Dimensions | None:
        """As far as the start fields tell. They are checked again in the solution."""
        files = self._sources.sketch

        def of_field(name: str) -> Dimensions | None:
            if name == FLUX and (pressure := of_field("p") or of_field("p_rgh")):
                compressible = any("thermophysicalProperties" in file for file in files)
                return Dimensions.of(1, 0, -1) if compressible and pressure.powers[0] else Dimensions.of(0, 3, -1)
            text = text_of(files, Path("0", measure.region, name).as_posix()) or ""
            text = text or (name == "p" and text_of(files, Path("0", measure.region, "p_rgh").as_posix())) or ""
            stated = re.search(r"(?m)^\s*dimensions\s*\[([-\d.\s]+)\]", text)
            return Dimensions.of(*map(float, stated[1].split())) if stated else None

        return measure.dimensions(of_field)

    def _usual_commands(self, files: Mapping[str, bytes], solver: str) -> list[list[str]]:
        """A step that is left out, such as setFields, would give a wrong result without a word."""
        steps = [
            name for name in files if re.fullmatch(r"Allrun.*|system/(setFields|snappyHexMesh|topoSet)Dict.*", name)
        ]
        if steps or not solver:
            reason = f"has {steps[0]}, so it needs more than a solver" if steps else "names no application"
            advice = f"list what to run, as in 'commands: [blockMesh, setFields, {solver or 'simpleFoam'}]'"
            raise self.study.source.error(("model",), f"{self._sources.folder} {reason}: {advice}")
        blocks = not self._importer and any(re.search(r"/blockMeshDict(\.gz)?$", name) for name in files)
        if not blocks and not any("polyMesh/faces" in name for name in files):
            advice = "add a system/blockMeshDict, 'import_mesh', or 'commands' that make one"
            raise self.study.source.error(("model",), f"{self._sources.folder} has no mesh: {advice}")
        return [*[["blockMesh"]] * blocks, [solver]]

    def _solver_of(self, commands: list[list[str]], files: Mapping[str, bytes], application: str) -> list[str]:
        """The command that advances the solution. If a script runs it, the application that controlDict names."""
        for index, (program, *options) in enumerate(commands):
            key = ("commands", index)
            if "-parallel" in options and self.study.solver.ranks < 2:
                raise self.study.source.error(key, "-parallel needs the number of ranks, as in 'solver: {ranks: 4}'")
            if program.startswith("./") and program[2:] not in files:
                raise self.study.source.error(
                    key, f"{self._sources.folder} has no {program}. {suggest(program, files)}"
                )
        runs = [command for command in commands if "-postProcess" not in command]
        solvers = [command for command in runs if command[0] == application]
        solvers = solvers or [command for command in runs if re.search(r"(?<!To)Foam$|^foam\w*Run$", command[0])]
        return solvers[-1] if solvers else [application] * bool(application)

    def _is_steady(self, files: Mapping[str, bytes]) -> bool:
        if self.study.steady is not None:
            return self.study.steady
        texts = (text_of(files, name.removesuffix(".gz")) or "" for name in files if "/fvSchemes" in name)
        schemes = {dictionary.value_of(text, "ddtSchemes", "default") for text in texts}
        if not (schemes := schemes - {None, "none"}):
            advice = "add 'steady: true' or 'steady: false'"
            raise self.study.source.error(("model",), f"fvSchemes does not say whether the case is steady: {advice}")
        return schemes <= {"steadyState", "localEuler"}


def _with_their_terms(names: set[str], declarations: list[Declaration]) -> set[str]:
    names = set(names)
    for each in reversed(declarations):
        if each.name in names:
            names |= {term for term in each.formula.terms if isinstance(term, str)}
    return names


def _for_templates(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)  # so that it can count
    return quoting.masked(value) if isinstance(value, str) else value
