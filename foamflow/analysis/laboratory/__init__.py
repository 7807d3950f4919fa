"""The commands that work on tables and need no OpenFOAM: `reduce` and `fit`."""
