"""Short ways to declare the commands' arguments and options, and those that several groups of commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

Texts = list[str] | None  # the values of a repeatable option


def argument(metavar: str, help_text: str) -> Any:
    """Declare a positional argument, which the help shows as `metavar`."""
    return typer.Argument(metavar=metavar, help=help_text)


def option(metavar: str, help_text: str, *flags: str, **settings: Any) -> Any:
    """Declare an option whose value the help shows as `metavar`. Without `flags`, the parameter's name gives one."""
    return typer.Option(*flags, metavar=metavar, help=help_text, **settings)


def switch(flag: str, help_text: str) -> Any:
    """Declare an option that takes no value. If it has a default worth showing, the help text must state it."""
    return typer.Option(flag, help=help_text, show_default=False)


Folder = Annotated[Path, argument("DIR", "A results folder.")]
Bashrc = Annotated[Path | None, option("FILE", "OpenFOAM's etc/bashrc, if it is not found.")]
Wrapper = Annotated[str | None, option("COMMAND", "Goes before each OpenFOAM command: 'apptainer exec image.sif'.")]
Setup = Annotated[str | None, option("COMMANDS", "Shell commands that load OpenFOAM: 'module load openfoam'.")]
