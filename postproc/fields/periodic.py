"""What the solver writes of a periodic flow besides its fields."""

from pathlib import Path

from postproc.io.foam_files import UnreadableFieldError, read_file


def driving_gradient(time: Path) -> float:
    """Read from a time folder the pressure gradient over density [m/s²] that drives a periodic flow.

    It is what the source `meanVelocityForce`, named `drive`, has found.
    """
    gradient = read_file(time / "uniform/driveProperties").get("gradient")
    if not isinstance(gradient, int | float):
        raise UnreadableFieldError(f"{time.name}/uniform/driveProperties holds no gradient")
    return float(gradient)
