"""The plane in which a transfer arrives, and how long its latitude then needs no burns."""

import cmath
import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from deadband.formats.schema.fields import Angle, Table, angle_within
from deadband.formats.schema.slot import SlotTable
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.errors import InputError
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.natural_drift import LUNAR_INCLINATION, NaturalDrift
from deadband.sims.flight.state import FlightState

_STEP = 20 * DAY
_LONGEST_FREE = 30 * YEAR
_GEODETIC = 1.001  # the geodetic latitude over the geocentric, near the equator at this height


class ArrivalPlaneKeys(Table):
    inclination: Annotated[Angle, angle_within(0, 60)] | None = None
    """At arrival, to the equator of date. By default the inclination is removed."""
    raan: Angle | None = None
    """Of date, at arrival. By default the node that stays longest inside `slot.latitude_tolerance`, or with no such
    limit the node of the first orbit."""

    @model_validator(mode="after")
    def _node_has_an_inclination(self) -> Self:
        if self.raan is not None and not self.inclination:
            raise InputError("raan needs an inclination above zero")
        return self

    def arrival_plane(self, slot: SlotTable, start: FlightState, arrival: float) -> complex:
        """The inclination vector to reach, at about the time `arrival`."""
        size, limit = self.inclination, slot.latitude_tolerance
        if not size:
            return 0j
        if limit and size * _GEODETIC >= limit:
            raise InputError(
                f"this must be under {math.degrees(limit / _GEODETIC):.4g} deg to fit latitude_tolerance"
            )
        if (
            slot.hold == "longitude"
            and (swing := math.asin(math.tan(size / 2) ** 2)) >= slot.longitude_tolerance
        ):
            raise InputError(
                f"this swings the longitude by {math.degrees(swing):.3g} deg each way, which is more than "
                'longitude_tolerance; widen it, or set slot.hold = "mean-longitude"'
            )
        if self.raan is not None:
            return cmath.rect(size, self.raan)
        own = cmath.phase(Geostationary.from_state(start.tt, start.state).inclination)
        if limit is None:
            return cmath.rect(size, own)
        best = own
        for step in (10, 1):  # degrees; of nodes that last alike, the nearest is first
            nodes = best + np.radians(step * np.array(sorted(range(-18, 18), key=abs)))
            best = max(
                nodes, key=lambda node: free_time(start.forces, cmath.rect(size, node), arrival, limit)
            )
        return cmath.rect(size, best)


def free_time(forces: Forces, inclination: complex, tt: float, limit: float) -> float:
    """Seconds for which the latitude stays under `limit` with no burns; infinite if that is over 30 years."""
    natural = NaturalDrift(forces, 0.0)
    secular, before = inclination - natural.periodic_inclination(tt), abs(inclination)
    limit = max(limit / _GEODETIC - LUNAR_INCLINATION, before)
    for elapsed in np.arange(0, _LONGEST_FREE, _STEP).tolist():
        secular = natural.plane.after(secular, tt + elapsed, _STEP)
        size = abs(secular + natural.periodic_inclination(tt + elapsed + _STEP, lunar_share=0.0))
        if size > limit:
            return float(elapsed + _STEP * (limit - before) / (size - before))
        before = size
    return math.inf


def plane_report(
    forces: Forces, inclination: complex, tt: float, slot: SlotTable
) -> tuple[str, dict[str, Any]]:
    """A sentence and summary keys on an inclined arrival."""
    node = math.degrees(cmath.phase(inclination)) % 360
    words = f"It is inclined {math.degrees(abs(inclination)):.2f} deg, with its node at {node:.1f} deg"
    if slot.latitude_tolerance is None:
        return f"{words}.", {"raan_deg": node}
    years = free_time(forces, inclination, tt, slot.latitude_tolerance) / YEAR
    limit = math.degrees(slot.latitude_tolerance)
    span = f"{years:.1f}" if math.isfinite(years) else f"over {_LONGEST_FREE / YEAR:.0f}"
    return (
        f"{words}, and stays within {limit:g} deg of latitude for {span} years unaided.",
        {"raan_deg": node, "free_latitude_years": years if math.isfinite(years) else None},
    )
