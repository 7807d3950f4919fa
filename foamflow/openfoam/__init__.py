"""The tools that find OpenFOAM, write its input and run its programs. Nothing here knows a model."""
