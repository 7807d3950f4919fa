"""A disk cache for CoolProp's answers, because importing CoolProp takes longer than solving a case."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any

from foamflow.files import cache_folder, read_json, write_json

_LOCK = threading.RLock()  # CoolProp is not known to be thread-safe


def cached(function: Callable[..., dict[str, Any]]) -> Callable[..., dict[str, Any]]:
    """Keep a function's results in memory and on disk. It must take plain arguments and return a JSON object."""

    @lru_cache(maxsize=4096)
    @wraps(function)
    def look_up(*arguments: object) -> dict[str, Any]:
        key = hashlib.sha256(repr((_revision(), function.__name__, arguments)).encode()).hexdigest()
        path = cache_folder() / f"{key[:32]}.json"
        with _LOCK:
            result = read_json(path)
            if not isinstance(result, dict):
                result = function(*arguments)
                with suppress(OSError):  # a read-only home only costs time
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_json(path, result)
        return dict(result)

    return look_up


@cache
def _revision() -> tuple[str, bytes]:
    """Return CoolProp's version and a hash of the code that asks it. If either changes, no old answer is used."""
    code = b"".join(Path(__file__).with_name(name).read_bytes() for name in ("coolprop.py", "polynomials.py"))
    return version("CoolProp"), hashlib.sha256(code).digest()
