"""A custom study, checked as a whole, and how each of its cases follows from it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from foamflow.core.cases import Script
from foamflow.core.formulas import Formula
from foamflow.core.named_files import named_path
from foamflow.core.study_keys import StudyKeys
from foamflow.errors import ParameterError, StudyError
from foamflow.models.custom import meshing, quoting, solvers
from foamflow.models.custom.case import CustomCase
from foamflow.models.custom.case_files import file_reader, file_text, working_name
from foamflow.models.custom.identity import Digests
from foamflow.models.custom.outputs import Declaration
from foamflow.models.custom.overrides import Override, changed_files, replace_files
from foamflow.models.custom.parameters import REFINEMENT, CustomParameters, declared_parameters, parameter_class
from foamflow.models.custom.ready_mesh import MeshChoice, has_ready_mesh
from foamflow.models.custom.sources import RenderedCase, Sources
from foamflow.models.custom.study_values import StudyValues
from foamflow.openfoam import dictionary, includes
from postproc.fields.measures import FLUX, Measure
from postproc.io.text import suggest
from postproc.units import rounded
from postproc.units.dimensions import Dimensions

_FURTHER_STEP = re.compile(r"Allrun.*|system/(setFields|snappyHexMesh|topoSet|createZones)Dict.*")
_NO_REFINEMENT = (
    "this case has only one mesh. Use {{ refinement }} in its counts of cells, or {{ mesh }} in the name of the "
    "imported file; only a blockMeshDict whose counts are plain numbers is refined without that"
)


class CustomStudy:
    """A custom study whose files, parameters and formulas have been read and checked.

    Attributes:
        study: The study's keys.
        derived: The values that are computed before solving.
        outputs: The values that are computed from the solution.
        Parameters: The class of the study's own parameters.
    """

    def __init__(self, study: StudyKeys) -> None:
        self.study = study
        self._sources = Sources(study)
        self._digests = Digests()
        self._importer = meshing.Importer(study.import_mesh, study.source) if study.import_mesh else None
        declared = declared_parameters(study)
        known = {name: Dimensions.from_kind(each.kind) if each.kind else None for name, each in declared.items()}
        known |= {"mesh": None, "refinement": Dimensions()}
        self.derived = self._parse_declarations("derived", study.derived, known)
        self.outputs = self._parse_declarations("outputs", study.outputs, known)

        in_files = _with_their_terms(self._sources.variables, self.derived)
        used = _with_their_terms(in_files | {output.name for output in self.outputs}, [*self.derived, *self.outputs])
        # A swept parameter that nothing uses is a mistake, which `case` reports.
        self._unused = {name: each.place for name, each in declared.items() if each.varies and name not in used}
        self._refines_itself = bool({"mesh", "refinement"} & in_files)
        blocks = not self._importer and not any("ToFoam" in line for line in study.commands)
        refinable = self._refines_itself or (blocks and bool(meshing.refine_blocks(self._sources.sketch, 1.0)))
        if study.mesh_study and not refinable:
            raise study.source.error(("mesh_study",), _NO_REFINEMENT)
        self.Parameters = parameter_class(declared, in_files, refinable=refinable)

    def values(self, parameters: CustomParameters) -> dict[str, Any]:
        """Return the parameters that have a value, the mesh's `refinement`, and all that can be derived from them."""
        values: dict[Any, Any] = {name: value for name, value in parameters if value is not None}
        values["refinement"] = REFINEMENT[parameters.mesh]
        for each in (each for each in self.derived if values.keys() >= set(each.formula.terms)):
            try:
                values[each.name] = rounded(each.formula.value(values))
            except ArithmeticError as error:
                given = ", ".join(f"{term} = {values[term]:g}" for term in each.formula.terms)
                raise each.formula.error(f"{error} at {given}" if given else str(error)) from None
        return values

    def case(self, parameters: CustomParameters, values: Mapping[str, Any]) -> CustomCase:
        """Build the OpenFOAM case of one row. `values` is what the method of that name returns for the row."""
        context = {name: _for_templates(value) for name, value in values.items()} | {"ranks": self.study.solver.ranks}
        rendered = self._sources.render_files(context)
        commands = self._sources.render_commands(context)
        for name, place in self._unused.items():  # after rendering, whose error for a misspelt variable says more
            advice = f"write {{{{ {name} }}}} in {'the template' if self.study.template else 'an override'}"
            raise StudyError(f"{place}: nothing uses '{name}', so its cases would be alike: {advice}")
        files = rendered.files
        refined = parameters.mesh != "normal" and not self._refines_itself
        if refined:
            if not parameters.refinable or not (blocks := meshing.refine_blocks(files, values["refinement"])):
                raise ParameterError(_NO_REFINEMENT, "mesh")
            files = replace_files(files, blocks)
        imported = ""
        if self._importer:
            path = named_path(self.study.source, ("import_mesh", "file"), self._sources.render_mesh_name(context))
            files = {name: content for name, content in files.items() if not name.startswith("constant/polyMesh/")}
            files |= self._importer.mesh_files(path, files)
            imported = str(path)
        choice = None if commands or imported else self._mesh_choice(rendered, refined=refined)
        commands = commands or self._default_commands(files, choice)
        if imported and ["checkMesh"] not in (command[:1] for command in commands):
            commands.insert(0, ["checkMesh"])
        script = self._script(files, commands)
        numbers = {name: value for name, value in values.items() if isinstance(value, float)}
        study_values = StudyValues(files, rendered.overrides, self._sources.templated)
        digests = self._digests.digest_script(script)
        return CustomCase(script, digests, self.outputs, numbers, study_values, choice, self.study.steady, imported)

    def _parse_declarations(self, key: str, lines: Mapping[str, str], known: dict[str, Any]) -> list[Declaration]:
        """Parse the formulas under `derived` or `outputs`, and add the dimensions of each to `known`."""
        found = []
        for heading, text in lines.items():
            formula = Formula(text, self.study.source.place((key, heading)))
            if key == "derived" and formula.measures:
                raise formula.error(f"{formula.measures[0]} is known only after solving: move it under 'outputs'")
            found.append(each := Declaration.parse(heading, formula, known, self._expected_dimensions))
            known[each.name] = each.dimensions
        return found

    def _expected_dimensions(self, measure: Measure) -> Dimensions | None:
        """Return a measure's dimensions, if the initial fields tell. They are checked again in the solution."""
        files = self._sources.sketch
        stored = {working_name(name): name.removesuffix(".gz") for name in files}

        def field_dimensions(name: str) -> Dimensions | None:
            if name == FLUX and (pressure := field_dimensions("p") or field_dimensions("p_rgh")):
                # A kinematic pressure has no mass in its unit.
                is_mass_flow = pressure.powers[0] and solvers.carries_mass_flux(files)
                return Dimensions.from_powers(1, 0, -1) if is_mass_flow else Dimensions.from_powers(0, 3, -1)
            # A script may copy the start from a spare folder, or split it among the regions.
            fields = (name, "p_rgh") if name == "p" else (name,)
            places = [Path("0", region, field).as_posix() for region in (measure.region, "") for field in fields]
            text = next((file_text(files, stored[place]) or "" for place in places if place in stored), "")
            stated = re.search(r"(?m)^\s*dimensions\s*\[([-\d.\s]*)\]", text)
            return Dimensions.from_powers(*map(float, stated[1].split())) if stated else None

        return measure.dimensions(field_dimensions)

    def _mesh_choice(self, rendered: RenderedCase, *, refined: bool) -> MeshChoice | None:
        """Return how a ready mesh relates to a blockMeshDict that could have made it, or None without both."""
        read = file_reader(rendered.given)
        block_dict = next((name for name in meshing.BLOCK_DICTS if read(name)), None)
        if not block_dict or not has_ready_mesh(rendered.given) or self._sources.holds_jinja(block_dict):
            return None
        parts = {block_dict, *includes.included_files(read, block_dict)}
        # A file counts as changed by an override even where that gives it the value that it had.
        changed = {name for override in rendered.overrides for name in _files_reached(rendered.given, override)}
        varied = bool(parts & changed) or any(map(self._sources.holds_jinja, parts))
        return MeshChoice(rendered.given, varied, refined)

    def _default_commands(self, files: Mapping[str, bytes], mesh_choice: MeshChoice | None) -> list[list[str]]:
        """Return the commands of a study that lists none: blockMesh if it is needed, and then the solver.

        Raise StudyError if the case seems to need more. To leave out a step such as setFields would silently give a
        wrong result.
        """
        solver = solvers.find_application(files)
        steps = list(filter(_FURTHER_STEP.fullmatch, files))
        if steps or not solver:
            reason = f"has {steps[0]}, so it needs more than a solver" if steps else "names no application"
            advice = f"list what to run, as in 'commands: [blockMesh, setFields, {solver or 'simpleFoam'}]'"
            raise self.study.source.error(("model",), f"{self._sources.folder} {reason}: {advice}")
        if mesh_choice:
            blocks = mesh_choice.varied or mesh_choice.refined
        else:
            blocks = not self._importer and any(re.search(r"/blockMeshDict(\.gz)?$", name) for name in files)
        if not blocks and not any("polyMesh/faces" in name for name in files):
            advice = "add a system/blockMeshDict, 'import_mesh', or 'commands' that make one"
            raise self.study.source.error(("model",), f"{self._sources.folder} has no mesh: {advice}")
        return [["blockMesh"], [solver]] if blocks else [[solver]]

    def _script(self, files: Mapping[str, bytes], commands: list[list[str]]) -> Script:
        """Check the commands, find the solver among them, and decide whether the case is steady."""
        source = self.study.source
        for index, (program, *options) in enumerate(commands):
            key = ("commands", index)
            if "-parallel" in options and self.study.solver.ranks < 2:
                raise source.error(key, "-parallel needs the number of ranks, as in 'solver: {ranks: 4}'")
            if program.startswith("./") and program[2:] not in files:
                raise source.error(key, f"{self._sources.folder} has no {program}. {suggest(program, files)}")
        solver = solvers.find_solver(commands, files)
        steady = solvers.is_steady(solver, files, self.study.steady)[0]
        if steady is None:
            advice = "add 'steady: true' or 'steady: false'"
            raise source.error(("model",), f"fvSchemes does not say whether the case is steady: {advice}")
        return Script(files, commands, solver, steady)


def _files_reached(files: Mapping[str, bytes], override: Override) -> list[str]:
    """Return the names of the files that the override changes."""
    try:
        return list(changed_files(files, override))
    except dictionary.EntryError:  # it builds on an earlier override of the same file
        return []


def _with_their_terms(names: set[str], declarations: list[Declaration]) -> set[str]:
    """Return these names, and all names that their formulas use, directly or through other formulas."""
    names = set(names)
    for each in reversed(declarations):
        if each.name in names:
            names |= {term for term in each.formula.terms if isinstance(term, str)}
    return names


def _for_templates(value: Any) -> Any:
    """Prepare a value for the templates: a whole number becomes an int, and the signs in text are masked."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)  # so that it can serve as a count, as of cells
    return quoting.mask(value) if isinstance(value, str) else value
