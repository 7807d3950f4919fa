"""Flow and heat transfer in tubes and channels: from a short study, through OpenFOAM, to a table.

A `Study` is a sweep over a model's parameters, which `describe` lists. `plan` checks it, `run` solves it, and
`validate` compares it with theory and experiment. The last two return `Results`, which `load` reads again later.
`reduce` and `fit` work on laboratory data. The other names are for packages that add a model: start at `Model`.

Example:
    >>> study = foamflow.Study(parameters={"diameter": "100 um", "length": "5 mm", "reynolds": 100})
    >>> foamflow.run(study)["status"].tolist()
    ['converged']
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from foamflow.errors import FoamflowError, ParameterError, SetupError, StudyError
from foamflow.version import __version__

if TYPE_CHECKING:
    from foamflow.analysis.laboratory.fitting import fit
    from foamflow.analysis.laboratory.reduction import reduce
    from foamflow.api import load, plan, run, validate
    from foamflow.core.cases import DivergedError, FoamCase, Monitor, Solution
    from foamflow.core.model import ClosedForm, ImpossibleError, Model, Reduction, Solve
    from foamflow.core.parameters import Parameters
    from foamflow.core.values import choice, quantity
    from foamflow.output.description import describe
    from foamflow.results import Results
    from foamflow.store.case_result import CaseResult
    from foamflow.study.schema import Study

__all__ = ["CaseResult", "ClosedForm", "DivergedError", "FoamCase", "FoamflowError", "ImpossibleError", "Model"]
__all__ += ["Monitor", "ParameterError", "Parameters", "Reduction", "Results", "SetupError", "Solution", "Solve"]
__all__ += [
    "Study",
    "StudyError",
    "__version__",
    "choice",
    "describe",
    "fit",
    "load",
    "plan",
    "quantity",
    "reduce",
    "run",
    "validate",
]

# These are imported on first use, so that the command line starts at once.
_MODULES = {
    "analysis.laboratory.fitting": ["fit"],
    "analysis.laboratory.reduction": ["reduce"],
    "api": ["load", "plan", "run", "validate"],
    "core.cases": ["DivergedError", "FoamCase", "Monitor", "Solution"],
    "core.model": ["ClosedForm", "ImpossibleError", "Model", "Reduction", "Solve"],
    "core.parameters": ["Parameters"],
    "core.values": ["choice", "quantity"],
    "output.description": ["describe"],
    "results": ["Results"],
    "store.case_result": ["CaseResult"],
    "study.schema": ["Study"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"foamflow.{module}"), name)
    raise AttributeError(f"module 'foamflow' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
