"""A row whose fluid has no usable properties in its state, in a study whose other rows can be solved."""

from foamflow.errors import FluidStateError
from foamflow.models.base import ClosedForm, ImpossibleError, Reduction, Row
from foamflow.study.parameters import Parameters


class Unsolvable(ClosedForm):
    """Takes the place of the row's model, and fails with the reason why that could not be made."""

    def __init__(self, parameters: Parameters, problem: FluidStateError) -> None:
        self._inputs = parameters.columns()
        self.problem = problem

    def label(self) -> str:
        return "unsolvable"

    def inputs(self) -> Row:
        return self._inputs

    def evaluate(self) -> Reduction:
        raise ImpossibleError(str(self.problem).replace("; ", ", "))  # semicolons part the notes of a row
