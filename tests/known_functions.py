"""A plug-in model whose results are functions with known roots, optima and Sobol indices."""

import math
from typing import Annotated

import foamflow
from foamflow.core.values import count
from postproc import units

Number = Annotated[float, foamflow.quantity(units.NUMBER, zero=True, negative=True)]
OFFSETS = {"copper": 0.0, "steel": 1.0, "glass": 2.0}
FUNCTIONS = {
    "cube": lambda x, y, z: x**3,
    "valley": lambda x, y, z: (x - 2) ** 2 + 1,
    "step": lambda x, y, z: x if x < 2 else x + 1,
    "product": lambda x, y, z: x * y,
    "bowl": lambda x, y, z: 1 + (x - 1) ** 2 + (y - 2) ** 2 + (z - 3) ** 2,
    "sum": lambda x, y, z: 10 + x + 2 * y + 3 * z,
    "waves": lambda x, y, z: 10 + math.sin(x) + 2 * math.sin(y) ** 2 + z * math.sin(x),
}


class KnownParameters(foamflow.Parameters):
    function: Annotated[str, foamflow.choice(*FUNCTIONS)]
    x: Number = 1.0
    y: Number = 2.0
    z: Number = 3.0
    teeth: Annotated[int, count()] = 7
    metal: Annotated[str, foamflow.choice(*OFFSETS)] = "copper"
    fails_above: Number = 1e9
    refused_above: Number = 1e9

    def check(self):
        if self.x > self.refused_above:
            raise foamflow.ParameterError("x is too large", "x")


class Known(foamflow.ClosedForm):
    Parameters = KnownParameters
    result_columns = main_columns = ("value", "total")

    def evaluate(self):
        given = self.parameters
        if given.x > given.fails_above:
            raise foamflow.ImpossibleError("no such flow")
        value = FUNCTIONS[given.function](given.x, given.y, given.z) + (given.teeth - 7) ** 2 + OFFSETS[given.metal]
        return foamflow.Reduction({"value": value, "total": given.x + given.y + given.z})
