"""A row whose fluid has no usable properties in its state, in a study whose other rows can be solved."""

from foamflow.core.model import ClosedForm, ImpossibleError, Reduction
from foamflow.core.parameters import Parameters
from foamflow.errors import FluidStateError


class Unsolvable(ClosedForm):
    """The model of such a row. It fails with the reason why the real model could not be made."""

    def __init__(self, parameters: Parameters, problem: FluidStateError) -> None:
        super().__init__(parameters)
        self.problem = problem

    def label(self) -> str:
        return "unsolvable"

    def evaluate(self) -> Reduction:
        raise ImpossibleError(str(self.problem).replace("; ", ", "))  # semicolons part the notes of a row
