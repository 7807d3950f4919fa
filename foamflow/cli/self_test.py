"""The self-test of `foamflow doctor`: one small case of each kind, solved and compared with what is known of it.

A model lists its cases in a file `self_test.yaml` beside its module.
"""

import inspect
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from foamflow import api
from foamflow.cleanup import temporary_folder
from foamflow.errors import FoamflowError
from foamflow.execution.local import usable_cores
from foamflow.files import bundled
from foamflow.models import MODELS
from foamflow.study.schema import Study


@dataclass(frozen=True)
class KnownCase:
    """A study of one row, some of whose results are known.

    Attributes:
        name: What kind of case it is.
        keys: The keys of its study.
        known: For each column, its `value`, the `percent` by which a result may differ, and the value's `source`.
        needed_for: What this case's failure rules out, if that is only a feature that most studies do without.
    """

    name: str
    keys: dict[str, Any]
    known: dict[str, dict[str, Any]]
    needed_for: str = ""

    def judge(self, folder: Path, where: Mapping[str, Any]) -> tuple[str, str]:
        """Solve the case in a folder, and return the verdict and its figures. `where` holds arguments of `run`."""
        try:
            (case,) = api.run(Study(**self.keys), out=folder, jobs=1, **where).cases
        except FoamflowError as error:
            return self._failure(str(error))
        if case.status != "converged":
            return self._failure(f"{case.status}: {'; '.join(case.alerts)}")
        figures, passed = [], True
        for column, known in self.known.items():
            deviation = 100 * (case.row.get(column, float("nan")) / known["value"] - 1)
            passed &= abs(deviation) <= known["percent"]
            figures.append(f"{column} {deviation:+.2f} % from {known['source']} (limit {known['percent']} %)")
        return ("ok", f"{self.name}: {'; '.join(figures)}") if passed else self._failure("; ".join(figures))

    def _failure(self, cause: str) -> tuple[str, str]:
        if self.needed_for:
            return "note", f"{self.name}, needed only for {self.needed_for}: {cause}"
        return "FAILED", f"{self.name}: {cause}"


def known_cases() -> list[KnownCase]:
    """Return the cases of all installed models. One with the key `example` changes that example's study."""
    cases = []
    for model_name, model in MODELS.usable().items():
        # The cases of a base class need not hold for a model that extends it.
        if (path := Path(inspect.getfile(model)).with_name("self_test.yaml")).is_file():
            for name, keys in _read(path).items():
                known, needed_for = keys.pop("known"), keys.pop("needed_for", "")
                if example := keys.pop("example", None):
                    keys = _changed_example(example, keys)
                cases.append(KnownCase(name, keys | {"model": model_name}, known, needed_for))
    return cases


def run_self_test(where: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the verdict on each case, `ok`, `note` or `FAILED`, with a line on it. `where` holds arguments of `run`."""
    with temporary_folder() as folder:
        threads = ThreadPoolExecutor(usable_cores())
        try:
            cases = enumerate(known_cases())
            for verdict in [threads.submit(case.judge, folder / str(number), where) for number, case in cases]:
                yield verdict.result()
        finally:
            threads.shutdown(cancel_futures=True)


def _changed_example(name: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of an example study on one mesh, with these entries added to its sections."""
    example = _read(bundled("studies") / f"{name}.yaml")
    sections = {key: example.get(key, {}) | entries for key, entries in changes.items()}
    return example | sections | {"template": bundled("studies") / example["template"], "mesh_study": False}


def _read(path: Path) -> dict[str, Any]:
    return dict(YAML(typ="safe").load(path))
