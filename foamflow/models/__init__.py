"""The models that a study can name."""

from foamflow.models.base import Model
from foamflow.models.custom import Custom
from foamflow.models.tube import Tube

MODELS: dict[str, type[Model]] = {
    "tube": Tube,
    "custom": Custom,
}
