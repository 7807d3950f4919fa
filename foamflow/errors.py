"""Errors that a user can mend. The command line shows their message without a traceback, and exits with 2."""


class FoamflowError(Exception):
    """Bad input or set-up."""


class StudyError(FoamflowError):
    """A study or a table is wrong."""


class SetupError(FoamflowError):
    """OpenFOAM, the cluster or the results folder cannot be used."""


class StorageError(SetupError):
    """A disk is full or broken."""


class ParameterError(ValueError):
    """A case's parameters are impossible or conflict. The study adds where the last of `keys` was written."""

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(message)
        self.keys = keys


class FluidStateError(ParameterError):
    """A known fluid has no usable properties in this case's state. Other cases of the study may be sound."""
