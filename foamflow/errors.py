"""The errors that a user can mend. The command line shows their message without a traceback, and exits with 2."""


class FoamflowError(Exception):
    """The input or the set-up is wrong. This is the base of StudyError and SetupError."""


class StudyError(FoamflowError):
    """A study or a table is wrong."""


class SetupError(FoamflowError):
    """OpenFOAM, the cluster or the results folder cannot be used."""


class StorageError(SetupError):
    """A disk is full or broken."""


class ParameterError(ValueError):
    """One case's parameters are impossible, or conflict. A model raises it, and users get a StudyError.

    Args:
        message: What is wrong, and how to mend it.
        keys: The parameters at fault. The user's message starts with the place where the last of them was written.
    """

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(message)
        self.keys = keys


class FluidStateError(ParameterError):
    """A known fluid has no usable properties in this case's state. Other cases of the study may be sound."""
