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
from foamflow.study.sweep import IncompleteError, Point, checked, expand, is_swept
from foamflow.study.thousands import refuse_thousands_points
from postproc.io.tables import split_sheet
from postproc.io.text import fold, suggest

OWN_SETS = {"exact": "theory", "correlation": "correlations"}


@dataclass(frozen=True)
class DataSet:
    name: str
    choice: DataSetChoice
    notes: list[str]
    references: list[Reference]
    path: Path | None
    empty_parts: dict[str, str]

    @cached_property
    def quantities(self) -> dict[str | None, set[str]]:
        """Those of each named part, and under None those of the other points."""
        found = defaultdict(set)
        for reference in self.references:
            found[reference.part.name if reference.part else None].add(reference.column)
        return found


def own_cases(study: Study) -> list[Point]:
    """None where the parameters are only the fixed conditions of the study's data sets."""
    try:
        return expand(study)
    except IncompleteError:
        if study.data_sets and study.cases is None and set(_swept(study)) <= {*study.chosen_model.Parameters.methods}:
            return []
        raise


def cases_of(sets: list[DataSet]) -> list[Point]:
    """Each once."""
    points = (reference.point for data_set in sets for reference in data_set.references)
    return list({repr(point.parameters): point for point in points}.values())


def read_data_sets(study: Study) -> list[DataSet]:
    sets: dict[str, DataSet] = {}
    for index, data_set in (
        (i, each) for i, choice in enumerate(study.data_sets) for each in _by_method(study, i, choice)
    ):
        if data_set.name in (*sets, *OWN_SETS.values()):
            raise study.source.error(
                ("validate", index), f"the name '{data_set.name}' is taken; give each set its own name"
            )
        sets[data_set.name] = data_set
    return list(sets.values())


def _by_method(study: Study, index: int, choice: DataSetChoice) -> Iterator[DataSet]:
    """Once for each of the correlations that the study sweeps."""
    keys = [
        key for key in _swept(study) if key in study.chosen_model.Parameters.methods and key not in choice.parameters
    ]
    for names in product(*(study.parameters[key] for key in keys)):
        data_set = _read(study, index, choice, dict(zip(keys, names, strict=True)))
        yield replace(data_set, name=", ".join([data_set.name, *map(str, names)]))


def _read(study: Study, index: int, choice: DataSetChoice, methods: dict[str, Any]) -> DataSet:
    schema, source, key = study.chosen_model.Parameters, study.source, ("validate", index)
    built_in, swept = choice.table is None, _swept(study)
    inherited = {
        name: value
        for name, value in study.parameters.items()
        if name not in swept and (name in schema.numerical or not built_in)
    }
    layers, own = [_conditions(study, inherited | methods)], choice.parameters
    if built_in:
        original = _built_in(study, index, choice.name)
        layers.append(_conditions(study, original.parameters, *key))
        changed = {name: getattr(choice, name) for name in choice.model_fields_set - {"name"}}
        notes = [
            *original.notes,
            *choice.notes,
            *[f"The study changes its {', '.join(sorted(changed))}."] * bool(changed),
        ]
        choice = original.model_copy(update=changed | {"notes": notes})
    layers.append(_conditions(study, own, *key))

    table = SetTable(choice, study.chosen_model, source, key)
    references, notes = read_references(table, layers)
    notes[:0] = choice.notes
    given = schema.settled_by(name for reference in references for name in reference.point.entries)
    listed = {name for row in study.cases for name in row} if isinstance(study.cases, list) else set()
    if not built_in and (unset := sorted({*swept, *listed} - given)):
        notes.append(f"The study varies {', '.join(unset)}; this set does not, and takes the default.")
    name = choice.name or (Path(choice.table).stem if not isinstance(choice.table, list) else f"set {index + 1}")
    file = split_sheet(table.path)[0] if table.path else None
    return DataSet(name, choice, notes, references, file, empty_parts(table, references))


def _conditions(study: Study, values: dict[str, Any], *key: str | int) -> dict[str, Entry]:
    schema = study.chosen_model.Parameters
    conditions = {}
    for name, value in values.items():
        written = Entry(value, study.source.place((*key, "parameters", name)))
        conditions[name] = checked(schema, name, written)
        refuse_thousands_points(schema, name, [written])
    return conditions


def _built_in(study: Study, index: int, name: str) -> DataSetChoice:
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


def _swept(study: Study) -> list[str]:
    schema = study.chosen_model.Parameters
    return [name for name, value in study.parameters.items() if is_swept(schema, name, value)]
