"""A plug-in for foamflow: steady conduction in a straight fin that is cooled on both faces."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

import foamflow
from postproc import units
from postproc.fields.snapshot import Snapshot

_CELLS_ACROSS = {"coarse": 4, "normal": 6, "fine": 9}  # in half the thickness
_CELLS_RATIO = 10  # cells along the fin for each one across it


class FinParameters(foamflow.Parameters):
    """The inputs of one fin, in SI."""

    length: Annotated[float, foamflow.quantity(units.LENGTH)] = Field(description="From the base to the insulated tip")
    thickness: Annotated[float, foamflow.quantity(units.LENGTH)] = Field(description="Between the two cooled faces")
    conductivity: Annotated[float, foamflow.quantity(units.CONDUCTIVITY)] = Field(description="Of the fin")
    air_coefficient: Annotated[float, foamflow.quantity(units.TRANSFER_COEFFICIENT)] = Field(description="On each face")
    mesh: Annotated[str, foamflow.choice(*_CELLS_ACROSS)] = Field("normal", description="Mesh density")

    def check(self) -> None:
        """Raise ParameterError if the values, each valid alone, are impossible together."""
        super().check()
        if self.thickness > self.length:
            raise foamflow.ParameterError("the fin is thicker than it is long", "length", "thickness")


class FinSolution(foamflow.Solution):
    """The temperature at one iteration. It is 1 at the base and 0 in the air."""

    def __init__(self, case: "FinCase", time: Path) -> None:
        fin = case.fin
        snapshot = Snapshot(time.parent, time.name)
        temperature = snapshot.cells("T").reshape(case.across, case.along)
        base_gradient = (1 - temperature[:, 0].mean()) / (fin.length / case.along / 2)
        most_heat = 2 * fin.air_coefficient * fin.length
        self.efficiency = float(fin.conductivity * fin.thickness * base_gradient / most_heat)
        self.face_temperature = float(snapshot.on_patch("T", "face").mean())

    def monitors(self) -> dict[str, foamflow.Monitor]:
        """Return the values that must settle, each with the size against which its changes count."""
        return {"efficiency": foamflow.Monitor(self.efficiency, scale=self.efficiency)}

    def imbalances(self) -> dict[str, float]:
        """Compare the heat that leaves the faces with the heat that enters at the base."""
        return {"energy": abs(self.face_temperature / self.efficiency - 1)}


class FinCase(foamflow.FoamCase[FinSolution]):
    """Half of the fin, from its middle plane to one face."""

    template = "fin"
    commands = ("blockMesh", "laplacianFoam")

    def __init__(self, fin: FinParameters) -> None:
        self.fin = fin
        self.across = _CELLS_ACROSS[fin.mesh]
        self.along = _CELLS_RATIO * self.across

    @property
    def cells(self) -> int:
        """The number of cells."""
        return self.along * self.across

    def context(self, attempt: int, *, with_start: bool) -> dict[str, Any]:
        """Return the variables of the templates."""
        half_cell = self.fin.thickness / 2 / self.across / 2
        cell_biot = self.fin.air_coefficient * half_cell / self.fin.conductivity
        return dict(self.fin) | {"along": self.along, "across": self.across, "air_share": cell_biot / (1 + cell_biot)}

    def read(self, time: Path) -> FinSolution:
        """Read the solution in a time folder."""
        return FinSolution(self, time)


class Fin(foamflow.Model):
    """Conduction in a straight fin with an insulated tip, in two dimensions."""

    Parameters = FinParameters
    templates = ("fin",)
    programs = FinCase.commands
    result_columns = ("efficiency", "biot", "cells")
    main_columns = ("efficiency",)
    dimensions = 2

    def cases(self) -> list[FinCase]:
        """Return the OpenFOAM cases that `solve` will ask for."""
        return [FinCase(self.parameters)]

    def solve(self, solve: foamflow.Solve) -> foamflow.Reduction:
        """Have the case solved, and return the row's results."""
        fin = self.parameters
        solution = solve(FinCase(fin))
        biot = fin.air_coefficient * fin.thickness / (2 * fin.conductivity)
        warnings = ["the fin hardly helps: its Biot number is above 0.2"] if biot > 0.2 else []
        return foamflow.Reduction({"efficiency": solution.efficiency, "biot": biot}, warnings)
