"""What a study's search is after: its targets, or its objectives and limits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from foamflow.core.entries import Entry
from foamflow.core.formulas import Formula
from foamflow.core.model import Row
from foamflow.core.values import Key, items_of
from foamflow.study.schema import Study
from postproc import units
from postproc.io.text import suggest
from postproc.units.dimensions import Dimensions, kind_of_column

_USUAL_BUDGET = 40


@dataclass(frozen=True)
class Goal:
    """A column, or a formula of columns, that a search looks at.

    Attributes:
        column: The name of its column. A formula has one of its own, such as `objective_W`.
        formula: The text as it was written.
        terms: The column that each name in the formula stands for.
        kind: Its kind of quantity.
    """

    column: str
    formula: Formula
    terms: Mapping[str, str]
    kind: units.Kind

    @property
    def is_formula(self) -> bool:
        """Whether it is more than one column."""
        return self.column not in self.terms.values()

    def value_in(self, row: Row, prefix: str = "") -> float | None:
        """Return its value in a row, or None if it has none. A column with the `prefix` before its name comes first.

        Raises:
            StudyError: The row has a word in one of its columns.
        """
        values: dict[Any, Any] = {term: row.get(prefix + name, row.get(name)) for term, name in self.terms.items()}
        for term, value in values.items():
            if isinstance(value, str) and value:
                raise self.formula.error(f"the column '{term}' holds words such as '{value}', and no numbers")
        if not all(isinstance(value, int | float) for value in values.values()):
            return None
        try:
            return self.formula.value(values)
        except ArithmeticError:
            return None


@dataclass(frozen=True)
class Bound:
    """One side of a limit: a goal must stay below the `value` if the `sign` is +1, and above it if that is −1."""

    goal: Goal
    value: float
    sign: int


@dataclass(frozen=True)
class Question:
    """What a search is after.

    Attributes:
        targets: Each goal that must take a value, with that value in SI.
        objectives: Each goal to optimise, with +1 to minimise it and −1 to maximise it.
        bounds: The limits on an optimum.
        budget: The most solves for one row.
    """

    targets: list[tuple[Goal, float]]
    objectives: list[tuple[Goal, int]]
    bounds: list[Bound]
    budget: int

    @classmethod
    def from_study(cls, study: Study, inputs: Iterable[str]) -> Self:
        """Read a study's goals, or raise StudyError. `inputs` are the input columns that its rows have."""
        reader = _Reader(study, inputs)
        targets = []
        for number, (text, value) in enumerate(study.target.items(), 1):
            goal = reader.goal(text, ("target", text), f"target_{number}")
            targets.append((goal, reader.value(value, ("target", text), goal)))
        objectives: list[tuple[Goal, int]] = []
        for key, sign in (("minimize", 1), ("maximize", -1)):
            for text in getattr(study, key):
                objectives.append((reader.goal(text, (key,), "objective_2" if objectives else "objective"), sign))
        bounds = []
        for number, (text, limit) in enumerate(study.subject_to.items(), 1):
            here = ("subject_to", text)
            goal = reader.goal(text, here, f"limit_{number}")
            sides = [side for side in (("min", limit.least, -1), ("max", limit.most, 1)) if side[1] is not None]
            own = [Bound(goal, reader.value(value, (*here, word), goal), sign) for word, value, sign in sides]
            if not own or (own[1:] and own[0].value >= own[1].value):
                raise study.source.error(here, "give a 'min', a 'max', or both with the min below the max")
            bounds += own
        for goals, key in ((targets, "target"), (objectives, "minimize" if study.minimize else "maximize")):
            if len({goal.column for goal, _ in goals}) < len(goals):
                raise study.source.error((key,), "the same column is named twice")
        return cls(targets, objectives, bounds, study.budget or _USUAL_BUDGET)

    @property
    def goals(self) -> list[Goal]:
        """All goals, each once."""
        goals = [*(goal for goal, _ in (*self.targets, *self.objectives)), *(bound.goal for bound in self.bounds)]
        return list({goal.column: goal for goal in goals}.values())

    def allows(self, values: Mapping[str, float]) -> bool:
        """Return whether the goals' values, which are given by their columns, are within all limits."""
        return all(each.sign * (values[each.goal.column] - each.value) <= 0 for each in self.bounds)


def check_keys(study: Study) -> None:
    """Raise StudyError unless the keys of a search make one question, or none."""
    error = study.source.error
    objectives = len(study.minimize) + len(study.maximize)
    if not study.find:
        idle = ["target", "minimize", "maximize", "subject_to", *(() if study.uncertain else ("budget",))]
        if key := next((key for key in idle if getattr(study, key)), None):
            raise error((key,), "this needs 'find', with the parameters that may vary")
    elif not (study.target or objectives):
        raise error(("find",), "say what to find them for: add 'target', 'minimize' or 'maximize'")
    elif study.target and (objectives or study.subject_to):
        advice = "To optimise as well, make the target a limit under 'subject_to'"
        raise error(("target",), f"a target leaves nothing to optimise or to limit. {advice}")
    elif study.target and len(study.target) != len(study.find):
        counts = f"{len(study.find)} parameters to find need as many targets, and there are {len(study.target)}"
        raise error(("target",), f"{counts}. Otherwise use 'minimize' with 'subject_to'")
    elif objectives > 2:
        raise error(("minimize" if study.minimize else "maximize",), "give one or two objectives, and limit the rest")


class _Reader:
    """Reads the goals of one study, whose rows have the columns `inputs` before their results."""

    def __init__(self, study: Study, inputs: Iterable[str]) -> None:
        model, schema = study.chosen_model, study.chosen_model.Parameters
        self._source = study.source
        self._kinds = {name: kind_of_column(name) for name in (*inputs, *model.result_columns)} | model.result_kinds
        columns = {key: name for key, name in schema.column_names().items() if name in self._kinds}
        self._kinds |= {name: kind for key, name in columns.items() if (kind := schema.kind_of(key))}
        # A column may also go by its symbol, or by its name without the unit.
        self._names = {symbol: columns[key] for symbol, key in schema.symbols.items() if key in columns}
        self._names |= {symbol: name for symbol, name in model.result_symbols.items() if name in self._kinds}
        self._names |= {name.removesuffix(kind.suffix): name for name, kind in self._kinds.items()}
        self._names |= {name: name for name in self._kinds}

    def goal(self, text: str, here: Key, stem: str) -> Goal:
        """Return the goal that a text stands for. If it is a formula, the name of its column starts with the `stem`."""
        formula = Formula(text, self._source.place(here))
        if formula.measures:
            raise formula.error("a search reads columns: declare this under 'outputs', and name that output here")
        terms = {}
        for term in map(str, formula.terms):
            if term not in self._names:
                raise formula.error(f"there is no column '{term}'. {suggest(term, self._kinds)}")
            terms[term] = self._names[term]
        if not terms:
            raise formula.error("this names no column, so no search could change it")
        if column := terms.get(text.strip()):
            return Goal(column, formula, terms, self._kinds[column])
        dimensions = formula.dimensions({term: Dimensions.from_kind(self._kinds[name]) for term, name in terms.items()})
        kind = dimensions.kind if dimensions else units.NUMBER
        kind = units.KELVINS if kind.unit == "K" else kind  # a formula may give a temperature or a difference
        column = stem + kind.suffix
        return Goal(f"search_{column}" if column in self._kinds else column, formula, terms, kind)

    def value(self, written: Any, here: Key, goal: Goal) -> float:
        """Return in SI a value of a goal, as the study writes it."""
        if items_of(written) is not None or isinstance(written, Mapping):
            raise self._source.error(here, "expected one value, with its unit")
        return Entry(written, self._source.place(here)).parsed(units.to_si, goal.kind)
