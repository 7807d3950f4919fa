"""The built-in models, a package each, and the registry that finds them and those of plug-ins."""

from foamflow.core.registry import ModelRegistry

MODELS = ModelRegistry(
    {
        "tube": "foamflow.models.tube:Tube",
        "duct": "foamflow.models.duct:Duct",
        "heat_sink": "foamflow.models.heat_sink:HeatSink",
        "finned_duct": "foamflow.models.finned_duct:FinnedDuct",
        "heat_pipe": "foamflow.models.heat_pipe:HeatPipe",
        "flow_boiling": "foamflow.models.flow_boiling:FlowBoiling",
        "custom": "foamflow.models.custom:Custom",
    }
)
