"""The parameter `fluid`: a CoolProp name, or four constant properties."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from foamflow.core.parameters import Parameters
from foamflow.core.values import quantity
from foamflow.properties.names import coolprop_name
from postproc import units


class Constants(Parameters):
    """Properties that do not change with temperature."""

    density: Annotated[float, quantity(units.DENSITY)]
    viscosity: Annotated[float, quantity(units.VISCOSITY)] = Field(description="Dynamic viscosity")
    heat_capacity: Annotated[float, quantity(units.HEAT_CAPACITY)]
    conductivity: Annotated[float, quantity(units.CONDUCTIVITY)]


def liquid_of_prandtl(prandtl: float) -> Constants:
    """Return a liquid with this Prandtl number, for data that are known only by their dimensionless groups."""
    return Constants(density=1000, viscosity=1e-3, heat_capacity=4000, conductivity=4 / prandtl)


def _parse_fluid(value: Any) -> str | Constants:
    if isinstance(value, str):
        return coolprop_name(value)
    if isinstance(value, dict | Constants):
        return Constants.model_validate(value)
    raise ValueError("expected a CoolProp name, or {density, viscosity, heat_capacity, conductivity}")


FluidChoice = Annotated[str | Constants, BeforeValidator(_parse_fluid)]


def fluid_columns(choice: str | Constants) -> dict[str, Any]:
    """Return the input columns of a fluid: its name and, if it is given by constants, those too."""
    return {"fluid": choice} if isinstance(choice, str) else {"fluid": "constant"} | choice.columns()
