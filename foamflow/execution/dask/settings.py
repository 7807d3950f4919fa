"""The keys of a cluster file."""

import math
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, PrivateAttr, ValidationError

from foamflow.core.source import Source
from foamflow.core.values import Section, Switch, first_problem, whole
from foamflow.errors import SetupError
from foamflow.files import user_path
from foamflow.openfoam.mpi import Launcher
from foamflow.study.document import read_document, without_blanks
from postproc import units
from postproc.io.text import fold, suggest

BATCH_SYSTEMS = ("slurm", "pbs", "sge", "lsf")
JOB_START = "FOAMFLOW_JOB_START"  # the variable in which a job tells its workers when its walltime began
ClusterChoice = str | os.PathLike[str] | Mapping[str, Any]

_ADDRESS = re.compile(r"((tcp|tls|ws|wss|ucx)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):\d+/?")
_ANYWHERE = {"scheduler", "setup", "scratch", "shared_filesystem", "launcher", "wait", "checkpoint"}
_CALLED = {"partition": "queue", "project": "account", "time": "walltime", "mem": "memory", "nodes": "max_jobs"}
_MOST_MARGIN = 300.0  # seconds


def _scheduler(value: Any) -> str:
    if _ADDRESS.fullmatch(str(value)):
        return str(value).rstrip("/")
    if (word := fold(str(value))) not in (names := ("local", *BATCH_SYSTEMS)):
        raise ValueError(
            f"'{value}' is neither a scheduler nor an address such as tcp://node1:8786. {suggest(word, names)}"
        )
    return word


def _duration(value: Any) -> float:
    text = str(value).strip()
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", text):
        seconds = float(
            sum(int(part or 0) * unit for part, unit in zip(clock.groups(), (86400, 3600, 60, 1), strict=True))
        )
    elif re.fullmatch(r"[\d.:-]+", text):
        raise ValueError(f"'{text}' is ambiguous, since schedulers read it differently; write 01:30:00, or '90 min'")
    else:
        seconds = units.to_si(value, units.TIME)
    if not 0 < seconds < 1e9:
        raise ValueError(f"'{text}' is impossible: it must be above zero, and below 30 years")
    return seconds


def _memory(value: Any) -> int:
    size = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([MGT])(?:i?B)?", str(value).strip(), re.IGNORECASE)
    if not size or not float(size[1]):
        raise ValueError(f"'{value}' must be an amount with its unit, such as '16 GB' or '500 MB'")
    return int(float(size[1]) * 1024 ** (2 + "MGT".index(size[2].upper())))  # as schedulers count


def _word(value: Any) -> str:
    if not isinstance(value, str | int) or not re.fullmatch(r"\w[\w.,@:/+-]*", str(value), re.ASCII):
        raise ValueError(f"'{value}' must be one plain word")
    return str(value)


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError("expected a path")
    return str(value)


def _lines(value: Any) -> tuple[str, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, str) for item in items):
        raise ValueError("expected lines of text; put quotes around one that holds ': ' or starts with a bracket")
    if "" in items:
        raise ValueError("an item is empty: YAML takes what follows # for a comment, unless it stands in quotes")
    return tuple(line for item in items for line in item.splitlines() if line.strip())


def _directives(value: Any) -> tuple[str, ...]:
    lines = tuple(re.sub(r"^\s*(#(SBATCH|PBS|BSUB|\$))?\s*", "", line) for line in _lines(value))
    if odd := [line for line in lines if not line.startswith("-")]:
        raise ValueError(f"'{odd[0]}' is no option such as --qos=short; shell lines belong under setup")
    return lines


def _launcher(value: Any) -> str:
    Launcher.parse(str(value))
    return str(value)


_Duration = Annotated[float, PlainValidator(_duration)]
_Word = Annotated[str, PlainValidator(_word)]
_Path = Annotated[str, PlainValidator(_path)]
_Lines = Annotated[tuple[str, ...], PlainValidator(_lines)]


class Cluster(Section):
    """Where cases are solved. Without a `scheduler`, the user's own Dask client is."""

    scheduler: Annotated[str, PlainValidator(_scheduler)] = ""
    setup: _Lines = ()
    scratch: _Path | None = None
    shared_filesystem: Switch = True
    launcher: Annotated[str, PlainValidator(_launcher)] | None = None
    wait: _Duration = 3600.0
    checkpoint: _Duration = 60.0

    queue: _Word | None = None
    account: _Word | None = None
    cores: Annotated[int, whole(1)] = 1
    memory: Annotated[int, PlainValidator(_memory)] = 0
    walltime: _Duration = 3600.0
    max_jobs: Annotated[int, whole(1)] = 1
    directives: Annotated[tuple[str, ...], PlainValidator(_directives)] = ()
    python: _Path | None = None
    interface: _Word | None = None
    host: _Word | None = None
    port: Annotated[int, whole(0), Field(lt=65536)] = 0
    tls: Switch = True

    _source: Source = PrivateAttr(default_factory=Source)

    @classmethod
    def from_choice(cls, choice: ClusterChoice | None, *, with_client: bool = False) -> Self:
        """From `local`, an address, a cluster file or its keys. Raises SetupError."""
        data, source = _keys(choice)
        for key in data.keys() & _CALLED.keys() if isinstance(data, dict) else ():
            raise source.error((key,), f"unknown key. Did you mean '{_CALLED[key]}'?")
        try:
            cluster = cls.model_validate(data)
        except ValidationError as error:
            raise source.error(*first_problem(error)) from None
        cluster._source = source
        if with_client and cluster.scheduler:
            raise source.error(("scheduler",), "a client has its own scheduler; leave one of the two out")
        if not with_client and not cluster.scheduler:
            raise source.error(("scheduler",), f"give one of {', '.join(BATCH_SYSTEMS)}, local, or an address")
        given = cluster.model_fields_set
        if cluster.is_batch and (lacking := [key for key in ("cores", "memory", "walltime") if key not in given]):
            raise source.error((lacking[0],), "this key is required: it says what each job asks for")
        if not cluster.is_batch and (idle := sorted(given - _ANYWHERE)):
            raise source.error((idle[0],), f"this is only for the jobs of {', '.join(BATCH_SYSTEMS)}")
        if cluster.host and cluster.interface:
            raise source.error(("host",), "host and interface conflict: give only one")
        return cluster

    @property
    def is_batch(self) -> bool:
        return self.scheduler in BATCH_SYSTEMS

    @property
    def folder(self) -> Path:
        """Where the set-up lines of a job start."""
        return self._source.folder.absolute()

    @property
    def working_time(self) -> float:
        """The part of a job's walltime in which legs may start. The rest lets them end."""
        return self.walltime - min(self.walltime / 5, _MOST_MARGIN) if self.is_batch else math.inf


def _keys(choice: ClusterChoice | None) -> tuple[Any, Source]:
    source = Source(kind="cluster file", fault=SetupError)
    if choice is None or isinstance(choice, Mapping):
        return dict(choice or {}), source
    if not isinstance(choice, str | os.PathLike):
        raise SetupError(
            f"cluster cannot be a {type(choice).__name__}; for a Dask cluster, give client=Client(cluster)"
        )
    if isinstance(choice, str) and (fold(choice) == "local" or _ADDRESS.fullmatch(choice)):
        return {"scheduler": choice}, source
    path = user_path(choice)
    if not path.exists():
        example = fold(path.stem) if fold(path.stem) in BATCH_SYSTEMS else "slurm"
        raise SetupError(
            f"there is no cluster file {path}. Give local, an address such as tcp://node1:8786, or a file; "
            f"`foamflow init {example}` writes one."
        )
    data, source = read_document(path, "cluster file", "foamflow init slurm", SetupError)
    return without_blanks(data) if isinstance(data, dict) else data, source


def span(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.3g} h"
