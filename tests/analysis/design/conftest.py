import pytest

import foamflow
from foamflow.models import MODELS


@pytest.fixture
def known(monkeypatch):
    """Makes studies of `known_functions.Known`."""
    monkeypatch.setitem(MODELS._plug_ins, "known", {"known_functions:Known"})

    def study(function, parameters=None, **keys):
        return foamflow.Study(model="known", parameters={"function": function} | (parameters or {}), **keys)

    return study


@pytest.fixture
def ask(known, tmp_path):
    """Runs such a study."""
    return lambda *given, out="out", **keys: foamflow.run(known(*given, **keys), out=tmp_path / out)
