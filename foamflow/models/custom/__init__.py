"""Any OpenFOAM case, with the parameters, commands and outputs that its study declares."""

import hashlib
import re
from typing import Any, ClassVar

from foamflow.core.cases import Case
from foamflow.core.model import Model, Reduction, Row, Solve
from foamflow.core.study_keys import StudyKeys
from foamflow.models.custom.parameters import CustomParameters
from foamflow.models.custom.study import CustomStudy
from foamflow.openfoam.templates import BUILT_IN, Templates
from postproc import units

_MOST_IMBALANCE = 10  # of mass, in multiples of the solver's tolerance
_NOT_STEADY = "not solved as steady: the values are those at time_s, and no time step's error is judged"


class Custom(Model):
    """Your own OpenFOAM case, with the parameters and columns that its study declares.

    `for_study` makes the subclass that has those of one study.
    """

    Parameters = CustomParameters
    study_keys = ("template", "case_folder", "overrides", "import_mesh", "derived", "commands", "outputs", "steady")
    any_openfoam = True
    result_columns = ("time_s", "mass_imbalance", "cells")
    main_columns = ()
    dimensions = 3
    custom_study: ClassVar[CustomStudy]

    @classmethod
    def for_study(cls, study: StudyKeys) -> type[Model]:
        """Return a subclass that has the parameters and the columns which this study declares."""
        custom_study = CustomStudy(study)
        outputs = {output.column: output for output in custom_study.outputs}
        members = {
            "custom_study": custom_study,
            "__module__": __name__,
            "Parameters": custom_study.Parameters,
            "result_columns": (*outputs, *cls.result_columns),
            "main_columns": tuple(outputs),
            "headline": {column: column for column in outputs},
            "result_kinds": {column: output.kind for column, output in outputs.items()},
        }
        return type(cls.__name__, (cls,), members)

    @classmethod
    def study_templates(cls, study: StudyKeys) -> Templates:
        """Return the built-in templates. Here the study's `template` is a whole case, which `Sources` reads."""
        return BUILT_IN

    def __init__(self, parameters: CustomParameters) -> None:
        values = self.custom_study.values(parameters)
        self._case = self.custom_study.case(parameters, values)
        self._tolerance = self.custom_study.study.solver.tolerance
        self._inputs = parameters.columns() | {each.column: values.get(each.name) for each in self.custom_study.derived}
        self._inputs["mesh"] = self._inputs.pop("mesh")  # moves it to the end
        self._named = dict(sorted(parameters.identity().items()))

    def __reduce__(self) -> Any:
        """Pickle as a plain `Custom`: a worker needs the case and its columns, but not the study's subclass."""
        return object.__new__, (Custom,), self.__dict__ | {"result_columns": self.result_columns}

    def label(self) -> str:
        """Join the first three parameter values that are short and safe in a folder's name."""
        words = (f"{key}{value:.4g}" if isinstance(value, float) else str(value) for key, value in self._named.items())
        return "_".join([word for word in words if re.fullmatch(r"[\w.-]{1,20}", word, re.ASCII)][:3]) or "case"

    def reduced_with(self) -> str:
        """Return a digest of the outputs' formulas and of the values that they use."""
        outputs = [(each.column, each.formula.text, each.given) for each in self._case.outputs]
        used = {name: value for name, value in self._case.values.items() if any(name in given for *_, given in outputs)}
        return hashlib.sha256(repr((outputs, sorted(used.items()))).encode()).hexdigest()[:16]

    def inputs(self) -> Row:
        return self._inputs

    def cases(self) -> list[Case[Any]]:
        return [self._case]

    def solve(self, solve: Solve) -> Reduction:
        """Solve the case and evaluate its outputs. Warn of a poor mesh, and of a mass imbalance in a steady case."""
        try:
            solution = solve(self._case)
            result = solution.reduce()
        finally:
            self._case.release()
        mesh_warnings = self._case.check_mesh_findings(solution.snapshot.case)[1]
        result.warnings += [f"checkMesh: {line}" for line in mesh_warnings] + solution.doubts
        if solution.is_transient:
            result.columns["time_s"] = units.rounded(float(solution.snapshot.time))
            result.gaps.append(_NOT_STEADY)
        elif (leak := result.columns.get("mass_imbalance", 0.0)) > _MOST_IMBALANCE * self._tolerance:
            warning = f"inflow and outflow differ by {leak:.1e}: it has not settled, or has a source of mass"
            result.warnings.append(warning)
        return result
