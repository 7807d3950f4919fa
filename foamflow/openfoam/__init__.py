"""Finding, feeding and running OpenFOAM. Nothing here knows a model."""
