"""The annotations by which parameters are read."""

from typing import Annotated

import foamflow
from foamflow.core.values import quantity_or_word
from postproc.units import LENGTH


def test_two_parameters_of_one_kind_keep_their_own_words():
    class Sizes(foamflow.Parameters):
        gap: Annotated[float | str, quantity_or_word(LENGTH, {"open": "open"})]
        depth: Annotated[float | str, quantity_or_word(LENGTH, {"deep": "deep"})]

    assert dict(Sizes(gap="open", depth="deep")) == {"gap": "open", "depth": "deep"}
