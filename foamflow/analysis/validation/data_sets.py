"""The data sets that a study names, whether built in or its own. A built-in set is described as a user's is."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from foamflow.analysis.validation.references import Reference, empty_parts, read_references
from foamflow.analysis.validation.set_table import SetTable
from foamflow.core.entries import Entry
from foamflow.core.values import first_problem
from foamflow.study.data_sets import DataSetChoice
from foamflow.study.document import read_document
from foamflow.study.schema import Study
from foamflow.study.sweep import IncompleteError, Point, expand, is_swept, parse_parameter
from foamflow.study.thousands import refuse_thousands_points
from postproc.io.tables import split_sheet
from postproc.io.text import fold, suggest

# The names under which a study's own rows are compared, by the kind of reference.
OWN_SETS = {"exact": "theory", "correlation": "correlations"}


@dataclass(frozen=True)
class DataSet:
    """A data set whose table has been read.

    Attributes:
        name: Its name, followed by those of any swept correlations that it is solved with.
        choice: Its description. That of a built-in set includes the study's changes.
        notes: Its own notes, and what was left out or assumed in reading it.
        references: Its reference values.
        path: The file of its table, or None if the table is no file.
        empty_parts: The parts and columns that it asks to have judged but has no point for, each with the reason.
    """

    name: str
    choice: DataSetChoice
    notes: list[str]
    references: list[Reference]
    path: Path | None
    empty_parts: dict[str, str]

    @cached_property
    def quantities(self) -> dict[str | None, set[str]]:
        """The measured columns of each named part, and under None those of the points that belong to no part."""
        found = defaultdict(set)
        for reference in self.references:
            found[reference.part.name if reference.part else None].add(reference.column)
        return found


def own_cases(study: Study) -> list[Point]:
    """Return the study's own cases. It has none if its parameters are only the fixed conditions of its data sets."""
    try:
        return expand(study)
    except IncompleteError:
        sweeps_only_methods = set(_swept_names(study)) <= set(study.chosen_model.Parameters.methods)
        if study.data_sets and study.cases is None and sweeps_only_methods:
            return []
        raise


def data_set_cases(sets: list[DataSet]) -> list[Point]:
    """Return the cases that the data sets need, each once."""
    points = (reference.point for data_set in sets for reference in data_set.references)
    return list({repr(point.parameters): point for point in points}.values())


def read_data_sets(study: Study) -> list[DataSet]:
    """Read the data sets that a study names. Raise StudyError if one is faulty, or if its name is taken."""
    sets: dict[str, DataSet] = {}
    for index, choice in enumerate(study.data_sets):
        for data_set in _read_for_each_method(study, index, choice):
            if data_set.name in (*sets, *OWN_SETS.values()):
                problem = f"the name '{data_set.name}' is taken; give each set its own name"
                raise study.source.error(("validate", index), problem)
            sets[data_set.name] = data_set
    return list(sets.values())


def _read_for_each_method(study: Study, index: int, choice: DataSetChoice) -> Iterator[DataSet]:
    """Yield the data set once for each combination of the correlations that the study sweeps."""
    methods = study.chosen_model.Parameters.methods
    keys = [key for key in _swept_names(study) if key in methods and key not in choice.parameters]
    for names in product(*(study.parameters[key] for key in keys)):
        data_set = _read_set(study, index, choice, dict(zip(keys, names, strict=True)))
        yield replace(data_set, name=", ".join([data_set.name, *map(str, names)]))


def _read_set(study: Study, index: int, choice: DataSetChoice, methods: dict[str, Any]) -> DataSet:
    """Read the data set at this index of the study's `validate`, to be solved with these correlations.

    A user's set inherits the study's fixed parameters, and a built-in set only the numerical ones. The parameters of
    the built-in set replace these, and those that the study gives for the set replace both.
    """
    schema = study.chosen_model.Parameters
    key = ("validate", index)
    built_in = choice.table is None
    swept = _swept_names(study)
    fixed = {name: value for name, value in study.parameters.items() if name not in swept}
    inherited = {name: value for name, value in fixed.items() if name in schema.numerical or not built_in}
    layers = [_check_conditions(study, inherited | methods)]
    own = choice.parameters
    if built_in:
        original = _load_built_in(study, index, choice.name)
        layers.append(_check_conditions(study, original.parameters, *key))
        changed = {name: getattr(choice, name) for name in choice.model_fields_set - {"name"}}
        notes = [*original.notes, *choice.notes]
        if changed:
            keys = ", ".join(f"'{name}'" for name in sorted(changed))
            notes.append(f"The study replaces this data set's own {keys}.")
        choice = original.model_copy(update=changed | {"notes": notes})
    layers.append(_check_conditions(study, own, *key))

    table = SetTable(choice, study.chosen_model, study.source, key)
    references, notes = read_references(table, layers)
    notes[:0] = choice.notes
    given = schema.settled_by(name for reference in references for name in reference.point.entries)
    listed = {name for row in study.cases for name in row} if isinstance(study.cases, list) else set()
    if not built_in and (unset := sorted({*swept, *listed} - given)):
        notes.append(f"The study varies {', '.join(unset)}; this set does not, and takes the default.")
    name = choice.name or (Path(choice.table).stem if not isinstance(choice.table, list) else f"set {index + 1}")
    file = split_sheet(table.path)[0] if table.path else None
    return DataSet(name, choice, notes, references, file, empty_parts(table, references))


def _check_conditions(study: Study, values: dict[str, Any], *key: str | int) -> dict[str, Entry]:
    """Check the values of parameters, and return them as entries. `key` is where the study holds their `parameters`."""
    schema = study.chosen_model.Parameters
    conditions = {}
    for name, value in values.items():
        written = Entry(value, study.source.place((*key, "parameters", name)))
        conditions[name] = parse_parameter(schema, name, written, study.source.folder)
        refuse_thousands_points(schema, name, [written])
    return conditions


def _load_built_in(study: Study, index: int, name: str) -> DataSetChoice:
    """Return the description of the model's built-in data set of this name. Raise StudyError if there is none."""
    folders = reversed(study.chosen_model.package_paths("data_sets"))
    paths = {fold(path.stem).replace("_", "-"): path for folder in folders for path in sorted(folder.glob("*.yaml"))}
    if not (path := paths.get(fold(name).replace("_", "-"))):
        problem = f"there is no built-in data set '{name}'. {suggest(name, paths)}" if name else "the set has no table."
        raise study.source.error(("validate", index), f"{problem} One of your own needs 'table: FILE'")
    data, source = read_document(path)
    if isinstance(table := data.get("table"), str) and split_sheet(path.parent / table)[0].is_file():
        data["table"] = path.parent / table
    try:
        return DataSetChoice.model_validate({"name": path.stem, **data})
    except ValidationError as error:
        raise source.error(*first_problem(error)) from None


def _swept_names(study: Study) -> list[str]:
    """Return the names of the parameters that the study sweeps."""
    schema = study.chosen_model.Parameters
    return [name for name, value in study.parameters.items() if is_swept(schema, name, value)]
