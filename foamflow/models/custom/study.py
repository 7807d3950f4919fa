"""A custom study, checked as a whole, and how each of its cases follows from it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from foamflow.core.cases import Script
from foamflow.core.study_keys import StudyKeys
from foamflow.errors import ParameterError, StudyError
from foamflow.models.custom import meshing, quoting, solvers
from foamflow.models.custom.case import CustomCase
from foamflow.models.custom.case_files import reader_of, text_of, working_name
from foamflow.models.custom.formulas import Formula
from foamflow.models.custom.identity import Digests
from foamflow.models.custom.outputs import Declaration
from foamflow.models.custom.overrides import Override, changed_files, overridden
from foamflow.models.custom.parameters import REFINEMENT, CustomParameters, declared_in, parameter_class
from foamflow.models.custom.ready_mesh import MeshChoice, has_ready_mesh
from foamflow.models.custom.sources import Filled, Sources
from foamflow.models.custom.study_values import StudyValues
from foamflow.openfoam import dictionary, includes
from postproc.fields.measures import FLUX, Measure
from postproc.io.text import suggest
from postproc.units import rounded
from postproc.units.dimensions import Dimensions

_NO_REFINEMENT = (
    "this case has only one mesh. Use {{ refinement }} in its counts of cells, or {{ mesh }} in the name of the "
    "imported file; only a blockMeshDict whose counts are plain numbers is refined without that"
)


class CustomStudy:
    def __init__(self, study: StudyKeys) -> None:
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
        filled, imported, commands = self._sources.filled(context), "", self._sources.commands(context)
        for name, place in self._idle.items():  # only now, since a misspelt variable says more
            advice = f"write {{{{ {name} }}}} in {'the template' if self.study.template else 'an override'}"
            raise StudyError(f"{place}: nothing uses '{name}', so its cases would be alike: {advice}")
        files, refined = filled.files, parameters.mesh != "normal" and not self._refines_itself
        if refined:
            if not parameters.refinable or not (blocks := meshing.refined_blocks(files, values["refinement"])):
                raise ParameterError(_NO_REFINEMENT, "mesh")
            files = overridden(files, blocks)
        if self._importer:
            path = self._importer.path(self._sources.mesh_file(context) or "")
            files = {name: content for name, content in files.items() if not name.startswith("constant/polyMesh/")}
            files, imported = files | self._importer.files(path, files), str(path)
        mesh_choice = None if commands or imported else self._mesh_choice(filled, refined=refined)
        commands = commands or self._usual_commands(files, mesh_choice)
        if imported and ["checkMesh"] not in (command[:1] for command in commands):
            commands.insert(0, ["checkMesh"])
        script = self._script(files, commands)
        numbers = {name: value for name, value in values.items() if isinstance(value, float)}
        study_values = StudyValues(files, filled.overrides, self._sources.templated)
        digests = self._digests.digest_script(script)
        return CustomCase(
            script, digests, self.outputs, numbers, study_values, mesh_choice, self.study.steady, imported
        )

    def _declarations(self, key: str, lines: Mapping[str, str], known: dict[str, Any]) -> list[Declaration]:
        found = []
        for heading, text in lines.items():
            formula = Formula(text, self.study.source.place((key, heading)))
            if key == "derived" and formula.measures:
                raise formula.error(f"{formula.measures[0]} is known only after solving: move it under 'outputs'")
            found.append(each := Declaration.parse(heading, formula, known, self._expected_dimensions))
            known[each.name] = each.dimensions
        return found

    def _expected_dimensions(self, measure: Measure) -> Dimensions | None:
        """As far as the start fields tell. They are checked again in the solution."""
        files = self._sources.sketch
        stored = {working_name(name): name.removesuffix(".gz") for name in files}

        def of_field(name: str) -> Dimensions | None:
            if name == FLUX and (pressure := of_field("p") or of_field("p_rgh")):
                compressible = any("thermophysicalProperties" in file for file in files)
                return (
                    Dimensions.from_powers(1, 0, -1)
                    if compressible and pressure.powers[0]
                    else Dimensions.from_powers(0, 3, -1)
                )
            # A script may copy the start from a spare folder, or split it among the regions.
            fields = (name, "p_rgh") if name == "p" else (name,)
            places = [Path("0", region, field).as_posix() for region in (measure.region, "") for field in fields]
            text = next((text_of(files, stored[place]) or "" for place in places if place in stored), "")
            stated = re.search(r"(?m)^\s*dimensions\s*\[([-\d.\s]+)\]", text)
            return Dimensions.from_powers(*map(float, stated[1].split())) if stated else None

        return measure.dimensions(of_field)

    def _mesh_choice(self, filled: Filled, *, refined: bool) -> MeshChoice | None:
        """Return None unless there is both a ready mesh and a blockMeshDict that could have made it."""
        read = reader_of(filled.given)
        block_dict = next((name for name in meshing.BLOCK_DICTS if read(name)), None)
        if not block_dict or not has_ready_mesh(filled.given) or self._sources.holds_jinja(block_dict):
            return None
        parts = {block_dict, *includes.included_files(read, block_dict)}
        # A file counts as changed by an override even where that gives it the value that it had.
        changed = {name for override in filled.overrides for name in _reach(filled.given, override)}
        varied = bool(parts & changed) or any(map(self._sources.holds_jinja, parts))
        return MeshChoice(filled.given, varied, refined)

    def _usual_commands(self, files: Mapping[str, bytes], mesh_choice: MeshChoice | None) -> list[list[str]]:
        """A step that is left out, such as setFields, would give a wrong result without a word."""
        solver = solvers.application_of(files)
        steps = [
            name for name in files if re.fullmatch(r"Allrun.*|system/(setFields|snappyHexMesh|topoSet)Dict.*", name)
        ]
        if steps or not solver:
            reason = f"has {steps[0]}, so it needs more than a solver" if steps else "names no application"
            advice = f"list what to run, as in 'commands: [blockMesh, setFields, {solver or 'simpleFoam'}]'"
            raise self.study.source.error(("model",), f"{self._sources.folder} {reason}: {advice}")
        if mesh_choice:
            blocks = mesh_choice.uses_block_mesh
        else:
            blocks = not self._importer and any(re.search(r"/blockMeshDict(\.gz)?$", name) for name in files)
        if not blocks and not any("polyMesh/faces" in name for name in files):
            advice = "add a system/blockMeshDict, 'import_mesh', or 'commands' that make one"
            raise self.study.source.error(("model",), f"{self._sources.folder} has no mesh: {advice}")
        return [["blockMesh"], [solver]] if blocks else [[solver]]

    def _script(self, files: Mapping[str, bytes], commands: list[list[str]]) -> Script:
        source = self.study.source
        for index, (program, *options) in enumerate(commands):
            key = ("commands", index)
            if "-parallel" in options and self.study.solver.ranks < 2:
                raise source.error(key, "-parallel needs the number of ranks, as in 'solver: {ranks: 4}'")
            if program.startswith("./") and program[2:] not in files:
                raise source.error(key, f"{self._sources.folder} has no {program}. {suggest(program, files)}")
        solver = solvers.solver_of(commands, files)
        steady = solvers.is_steady(solver, files, self.study.steady)[0]
        if steady is None:
            advice = "add 'steady: true' or 'steady: false'"
            raise source.error(("model",), f"fvSchemes does not say whether the case is steady: {advice}")
        return Script(files, commands, solver, steady)


def _reach(files: Mapping[str, bytes], override: Override) -> list[str]:
    try:
        return list(changed_files(files, override))
    except dictionary.EntryError:  # it builds on an earlier override of the same file
        return []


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
