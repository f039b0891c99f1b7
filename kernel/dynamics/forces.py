"""Which forces act on a satellite.

To add one:
1. Write its acceleration as a `@compiled` function beside kernel/compiled/drag.py, and add it to the sum in
   kernel/compiled/motion.py. The compiled cache renews itself. If the force jumps, steps must end on the jump.
2. Give its parameter a column in kernel/compiled/layout.py, and fill that in kernel/dynamics/propagator.py.
3. Add a field to `Forces`, name it in `Forces.summary`, and add its key to formats/schema/forces.py, off by
   default.
4. Test it against another tool, as tests/kernel/dynamics/test_orekit.py does.
"""

from dataclasses import dataclass
from typing import Any

from deadband.kernel.dynamics.atmosphere import DEFAULT_ATMOSPHERE, TERMS, Atmosphere, SolarActivity
from deadband.kernel.earth.bodies import DEFAULT_BODIES, Bodies
from deadband.kernel.earth.gravity import GravityField


def default_gravity_degree(perigee_height_km: float) -> int:
    """A term of degree n falls off as (R / r)^n, so a high orbit feels only the first few."""
    return 20 if perigee_height_km < 10_000 else 8


def feels_drag(perigee_height_km: float) -> bool:
    """Whether drag is on by default. Higher up, it is far weaker than radiation pressure."""
    return perigee_height_km < 1000


@dataclass(frozen=True, kw_only=True)
class Forces:
    """Each area carries its coefficient (Cr A, Cd A); zero switches that force off."""

    gravity: GravityField
    degree: int = 8
    order: int | None = None
    sun: bool = True
    moon: bool = True
    bodies: Bodies = DEFAULT_BODIES
    radiation_area_m2: float = 0.0
    drag_area_m2: float = 0.0
    atmosphere: Atmosphere = DEFAULT_ATMOSPHERE
    activity: SolarActivity = SolarActivity()  # noqa: RUF009
    solid_tides: bool = False
    relativity: bool = False
    moon_shadow: bool = False
    fitted: tuple[str, ...] = ()  # "drag" or "radiation", where that area came with the orbit

    def summary(self) -> dict[str, Any]:
        models = {
            "gravity": self.gravity.name,
            "gravity_degree": self.degree,
            "gravity_order": self.degree if self.order is None else self.order,
            "sun": self.sun,
            "moon": self.moon,
            "sun_and_moon_from": self.bodies.name,
            "radiation_pressure": self.radiation_area_m2 != 0,
            "drag": self.drag_area_m2 != 0,
            "solid_tides": self.solid_tides,
            "relativity": self.relativity,
            "moon_shadow": self.moon_shadow and self.radiation_area_m2 != 0,
        }
        if self.radiation_area_m2:
            models["radiation_coefficient_times_area_m2"] = self.radiation_area_m2
        if self.drag_area_m2:
            models["drag_coefficient_times_area_m2"] = self.drag_area_m2
            models["atmosphere"] = self.atmosphere
            if self.atmosphere in TERMS:
                models["atmosphere_terms"] = TERMS[self.atmosphere]
            models["solar_flux_sfu"] = self.activity.solar_flux
            models["geomagnetic_index_ap"] = self.activity.geomagnetic_index
        return {**models, "areas_from_orbit": list(self.fitted)} if self.fitted else models
