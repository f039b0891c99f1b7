"""[forces]."""

from typing import Annotated

from pydantic import Field

from deadband.formats.schema.fields import Name, NotNegative, Table
from deadband.kernel.arrays import Array
from deadband.kernel.dynamics.atmosphere import DEFAULT_ATMOSPHERE, Atmosphere, SolarActivity
from deadband.kernel.dynamics.forces import Forces, default_gravity_degree, feels_drag
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.model import Spacecraft


class ForcesTable(Table):
    gravity: Name = "EGM2008"
    """A gravity field in the pool."""
    gravity_degree: Annotated[int, NotNegative] | None = None
    """By default 8, or 20 with perigee under 10,000 km high."""
    gravity_order: Annotated[int, NotNegative] | None = None
    """By default the degree."""
    sun: bool = True
    """The Sun's attraction."""
    moon: bool = True
    """The Moon's attraction."""
    radiation_pressure: bool | None = None
    """By default on where the spacecraft has an area."""
    moon_shadow: bool = False
    """Whether the Moon, like the Earth, can hide the Sun from radiation pressure."""
    drag: bool | None = None
    """By default on where it has a drag coefficient and perigee is under 1000 km high."""
    atmosphere: Atmosphere = DEFAULT_ATMOSPHERE
    """The air's density, for drag. NRLMSIS 2.1 is licensed for non-commercial use only."""
    solar_flux: Annotated[float, Field(ge=50, le=400)] = SolarActivity.solar_flux
    """F10.7 in solar flux units, for drag."""
    geomagnetic_index: Annotated[float, Field(ge=0, le=400)] = SolarActivity.geomagnetic_index
    """Daily Ap, for drag."""
    solid_tides: bool = False
    """The tides that the Sun and Moon raise in the solid Earth, for a tide-free gravity field."""
    relativity: bool = False
    """Schwarzschild's correction to the Earth's attraction."""

    def build(self, pool: Pool, spacecraft: Spacecraft | None, state: Array) -> Forces:
        """The forces on this spacecraft in the orbit of this GCRF state."""
        perigee_km = Keplerian.from_state(state).perigee_height_km
        radiation = spacecraft.radiation_coefficient * spacecraft.area_m2 if spacecraft else 0.0
        drag = spacecraft.drag_coefficient * spacecraft.drag_area_m2 if spacecraft else 0.0
        if self.radiation_pressure and not radiation:
            raise InputError("radiation pressure needs a spacecraft with an area")
        if self.moon_shadow and (self.radiation_pressure is False or not radiation):
            raise InputError("moon_shadow needs radiation pressure, and so a spacecraft with an area")
        if self.drag and not drag:
            raise InputError("drag needs a spacecraft with an area and a drag_coefficient")
        field = pool.gravity_fields[self.gravity]
        if self.solid_tides and not field.tide_free:
            raise InputError(
                f"solid_tides needs a tide-free field, and {field.name} holds the permanent tide already"
            )
        usual = min(max(default_gravity_degree(perigee_km), self.gravity_order or 0), field.max_degree)
        degree = usual if self.gravity_degree is None else self.gravity_degree
        if degree > field.max_degree:
            raise InputError(f"gravity_degree {degree} is more than {field.name} holds, {field.max_degree}")
        if (self.gravity_order or 0) > degree:
            raise InputError(f"gravity_order {self.gravity_order} is more than the degree, {degree}")
        return Forces(
            gravity=field,
            degree=degree,
            order=self.gravity_order,
            sun=self.sun,
            moon=self.moon,
            bodies=pool.bodies,
            radiation_area_m2=0.0 if self.radiation_pressure is False else radiation,
            drag_area_m2=drag if self.drag or (self.drag is None and feels_drag(perigee_km)) else 0.0,
            solid_tides=self.solid_tides,
            relativity=self.relativity,
            moon_shadow=self.moon_shadow,
            atmosphere=self.atmosphere,
            activity=SolarActivity(self.solar_flux, self.geomagnetic_index),
        )
