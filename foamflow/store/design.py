"""What a results folder holds of a study's searches and uncertain inputs."""

from dataclasses import dataclass, field
from typing import Any

OUTCOME, SOLVES = "search_outcome", "search_solves"
INPUT_UNCERTAINTY = "_input_uncertainty"


@dataclass(frozen=True)
class DesignRecord:
    """The searches and uncertainties of a run, as its manifest stores them.

    Attributes:
        rows: For each row of the table, the `columns`, `warnings` and `gaps` that are added to those of its case, and
            whether it `is_in_order`, which a row that does not answer its question is not.
        found_columns: The columns of the parameters that are searched for.
        goals: For each target, objective and limit: its `column`, its `role`, and any `value`.
        trials: For each trial, the columns of trials.csv that its case does not hold.
        effects: The rows of uncertainty.csv.
        progress: How far the searches are, in a sentence. It is empty once all is done.
    """

    rows: list[dict[str, Any]] = field(default_factory=list)
    found_columns: list[str] = field(default_factory=list)
    goals: list[dict[str, Any]] = field(default_factory=list)
    trials: list[dict[str, Any]] = field(default_factory=list)
    effects: list[dict[str, Any]] = field(default_factory=list)
    progress: str = ""

    @property
    def is_in_order(self) -> bool:
        """Whether all is done, and each row answers its question."""
        return not (self.progress or self.unanswered)

    @property
    def unanswered(self) -> int:
        """The number of rows that do not answer their question."""
        return sum(not row["is_in_order"] for row in self.rows)

    @property
    def table_columns(self) -> list[str]:
        """The columns that are added to the results table."""
        return list(dict.fromkeys(name for row in self.rows for name in row["columns"]))

    @property
    def goal_columns(self) -> list[str]:
        """The columns of the targets, objectives and limits, each once."""
        return list(dict.fromkeys(goal["column"] for goal in self.goals))

    @property
    def headline(self) -> list[str]:
        """The columns that a summary must show of a search: its goals and its outcome."""
        return [*self.goal_columns, OUTCOME] if self.goals else []
