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
from foamflow.openfoam.wrapper import Wrapper
from foamflow.study.document import read_document, without_blanks
from postproc import units
from postproc.io.text import fold, suggest

BATCH_SYSTEMS = ("slurm", "pbs", "sge", "lsf")
JOB_START = "FOAMFLOW_JOB_START"  # the variable in which a job tells its workers when its walltime began
ClusterChoice = str | os.PathLike[str] | Mapping[str, Any]

_ADDRESS = re.compile(r"((tcp|tls|ws|wss|ucx)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):\d+/?")
# These keys also hold without a batch system.
_GENERAL_KEYS = {"scheduler", "setup", "wrapper", "scratch", "shared_filesystem", "launcher", "wait", "checkpoint"}
# The batch systems' own words for some keys.
_OTHER_NAMES = {"partition": "queue", "project": "account", "time": "walltime", "mem": "memory", "nodes": "max_jobs"}
_MOST_MARGIN = 300.0  # seconds: the longest end of a walltime in which no segment starts


def _parse_scheduler(value: Any) -> str:
    """Return `local`, the name of a batch system, or the address of a Dask scheduler."""
    if _ADDRESS.fullmatch(str(value)):
        return str(value).rstrip("/")
    if (word := fold(str(value))) not in (names := ("local", *BATCH_SYSTEMS)):
        hint = suggest(word, names)
        raise ValueError(f"'{value}' is neither a scheduler nor an address such as tcp://node1:8786. {hint}")
    return word


def _parse_duration(value: Any) -> float:
    """Return the seconds in `[days-]hours:minutes:seconds`, or in a number with its unit."""
    text = str(value).strip()
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", text):
        days, hours, minutes, rest = map(int, clock.groups(default="0"))
        seconds = float(86400 * days + 3600 * hours + 60 * minutes + rest)
    elif re.fullmatch(r"[\d.:-]+", text):
        raise ValueError(f"'{text}' is ambiguous, since schedulers read it differently; write 01:30:00, or '90 min'")
    else:
        seconds = units.to_si(value, units.TIME)
    if not 0 < seconds < 1e9:
        raise ValueError(f"'{text}' is impossible: it must be above zero, and below 30 years")
    return seconds


def _parse_memory(value: Any) -> int:
    """Return the bytes in an amount such as `16 GB`."""
    size = re.fullmatch(r"(\d+(?:\.\d+)?)\s*([MGT])(?:i?B)?", str(value).strip(), re.IGNORECASE)
    if not size or not float(size[1]):
        raise ValueError(f"'{value}' must be an amount with its unit, such as '16 GB' or '500 MB'")
    return int(float(size[1]) * 1024 ** (2 + "MGT".index(size[2].upper())))  # as schedulers count


def _parse_word(value: Any) -> str:
    """Return a word that is safe in a job script without quotes."""
    if not isinstance(value, str | int) or not re.fullmatch(r"\w[\w.,@:/+-]*", str(value), re.ASCII):
        raise ValueError(f"'{value}' must be one plain word")
    return str(value)


def _parse_path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError("expected a path")
    return str(value)


def _parse_lines(value: Any) -> tuple[str, ...]:
    """Return the lines of a text or a list of texts, without blank ones."""
    items = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(item, str) for item in items):
        raise ValueError("expected lines of text; put quotes around one that holds ': ' or starts with a bracket")
    if "" in items:
        raise ValueError("an item is empty: YAML takes what follows # for a comment, unless it stands in quotes")
    return tuple(line for item in items for line in item.splitlines() if line.strip())


def _parse_directives(value: Any) -> tuple[str, ...]:
    """Return the options of a batch system, without a prefix such as `#SBATCH`."""
    lines = tuple(re.sub(r"^\s*(#(SBATCH|PBS|BSUB|\$))?\s*", "", line) for line in _parse_lines(value))
    if odd := [line for line in lines if not line.startswith("-")]:
        raise ValueError(f"'{odd[0]}' is no option such as --qos=short; shell lines belong under setup")
    return lines


def _parse_launcher(value: Any) -> str:
    Launcher.parse(str(value))
    return str(value)


def _parse_wrapper(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("expected one line of text, such as 'apptainer exec image.sif'")
    Wrapper.parse(value, {})
    return value


_Duration = Annotated[float, PlainValidator(_parse_duration)]
_Word = Annotated[str, PlainValidator(_parse_word)]
_Path = Annotated[str, PlainValidator(_parse_path)]
_Lines = Annotated[tuple[str, ...], PlainValidator(_parse_lines)]


class Cluster(Section):
    """The place where cases are solved. Without a `scheduler`, that is the user's own Dask client.

    Durations are in seconds, and `memory` is in bytes. docs/clusters.md describes each key.
    """

    scheduler: Annotated[str, PlainValidator(_parse_scheduler)] = ""
    setup: _Lines = ()
    wrapper: Annotated[str, PlainValidator(_parse_wrapper)] | None = None
    scratch: _Path | None = None
    shared_filesystem: Switch = True
    launcher: Annotated[str, PlainValidator(_parse_launcher)] | None = None
    wait: _Duration = 3600.0
    checkpoint: _Duration = 60.0

    queue: _Word | None = None
    account: _Word | None = None
    cores: Annotated[int, whole(1)] = 1
    memory: Annotated[int, PlainValidator(_parse_memory)] = 0
    walltime: _Duration = 3600.0
    max_jobs: Annotated[int, whole(1)] = 1
    directives: Annotated[tuple[str, ...], PlainValidator(_parse_directives)] = ()
    python: _Path | None = None
    interface: _Word | None = None
    host: _Word | None = None
    port: Annotated[int, whole(0), Field(lt=65536)] = 0
    tls: Switch = True

    _source: Source = PrivateAttr(default_factory=Source)

    @classmethod
    def from_choice(cls, choice: ClusterChoice | None, *, with_client: bool = False) -> Self:
        """Return the cluster that `local`, an address, a cluster file or a mapping of its keys describes.

        `with_client` says that the user has given a Dask client.

        Raises:
            SetupError: A key is unknown, wrong or missing, or conflicts with another.
        """
        data, source = _read_keys(choice)
        if isinstance(data, dict) and (misnamed := sorted(data.keys() & _OTHER_NAMES.keys())):
            raise source.error((misnamed[0],), f"unknown key. Did you mean '{_OTHER_NAMES[misnamed[0]]}'?")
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
        if not cluster.is_batch and (idle := sorted(given - _GENERAL_KEYS)):
            raise source.error((idle[0],), f"this is only for the jobs of {', '.join(BATCH_SYSTEMS)}")
        if cluster.host and cluster.interface:
            raise source.error(("host",), "host and interface conflict: give only one")
        return cluster

    @property
    def is_batch(self) -> bool:
        """Whether the workers run in the jobs of a batch system."""
        return self.scheduler in BATCH_SYSTEMS

    @property
    def folder(self) -> Path:
        """The folder in which the set-up lines of a job start."""
        return self._source.folder.absolute()

    @property
    def working_time(self) -> float:
        """The part of a job's walltime in which segments may start [s]. The rest lets them end."""
        return self.walltime - min(self.walltime / 5, _MOST_MARGIN) if self.is_batch else math.inf


def _read_keys(choice: ClusterChoice | None) -> tuple[Any, Source]:
    """Return the unchecked keys of a cluster, and their source for error messages."""
    source = Source(kind="cluster file", fault=SetupError)
    if choice is None or isinstance(choice, Mapping):
        return dict(choice or {}), source
    if not isinstance(choice, str | os.PathLike):
        kind = type(choice).__name__
        raise SetupError(f"cluster cannot be a {kind}; for a Dask cluster, give client=Client(cluster)")
    if isinstance(choice, str) and (fold(choice) == "local" or _ADDRESS.fullmatch(choice)):
        return {"scheduler": choice}, source
    path = user_path(choice)
    if not path.exists():
        example = fold(path.stem) if fold(path.stem) in BATCH_SYSTEMS else "slurm"
        advice = f"Give local, an address such as tcp://node1:8786, or a file; `foamflow init {example}` writes one."
        raise SetupError(f"there is no cluster file {path}. {advice}")
    data, source = read_document(path, "cluster file", "foamflow init slurm", SetupError)
    return without_blanks(data) if isinstance(data, dict) else data, source


def format_duration(seconds: float) -> str:
    """Return a duration in s, min or h, whichever suits its size."""
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.3g} h"
