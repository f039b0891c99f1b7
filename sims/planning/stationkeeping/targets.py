"""Shares the box out among drift, eccentricity and inclination, and says where each should be."""

import math
from dataclasses import dataclass

from deadband.kernel.constants import DAY
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE
from deadband.kernel.geo.natural_drift import (
    LUNAR_ECCENTRICITY,
    LUNAR_INCLINATION,
    SOLAR_INCLINATION,
    SUN_RATE,
    NaturalDrift,
)
from deadband.sims.planning.stationkeeping.box import Box, GuardBand

# What Sun and Moon add to the longitude within a cycle, and the half day between a pair of burns.
_UNPLANNED_LONGITUDE = math.radians(0.005)
WORTH_KEEPING = math.radians(0.02)  # an inclination off its aim by less is simply corrected


@dataclass(frozen=True)
class CollocationOffset:
    """A satellite's place in a fleet: the offset of both its vectors from the common path."""

    offset: complex = 0j
    tolerance: float = math.inf  # how far either vector may stray from it
    circle_radius: float | None = None  # the common path's


@dataclass(frozen=True)
class TargetElements:
    natural: NaturalDrift
    place: CollocationOffset
    circle_radius: float
    solar_share: float
    lunar_share: float
    spare_eccentricity: float
    spare_inclination: float

    @classmethod
    def within(
        cls,
        box: Box,
        guard: GuardBand,
        natural: NaturalDrift,
        place: CollocationOffset,
        mass_kg: float,
        cycle: float,
    ) -> "TargetElements":
        """For burns of each kind every `cycle`."""
        free = natural.circle_radius(mass_kg)
        room = max(eccentricity_room(box, guard, natural, cycle) - abs(place.offset), 0.0)
        allowed = max(room - free * (SUN_RATE * cycle) ** 2 / 8 - free * SUN_RATE * cycle / 8, 0.0)
        radius = place.circle_radius
        if radius is None:
            radius = min(allowed, natural.cheapest_circle(mass_kg))
        room = inclination_room(box, guard, natural, cycle) - abs(place.offset)
        lunar_share = min(max(room / LUNAR_INCLINATION, 0.0), 1.0)
        solar_share = min(max((room - LUNAR_INCLINATION) / SOLAR_INCLINATION, 0.0), 1.0)
        spare_eccentricity = min(max(allowed - radius, 5e-6), place.tolerance)
        spare_inclination = max(room - LUNAR_INCLINATION - SOLAR_INCLINATION, 0.0)
        return cls(natural, place, radius, solar_share, lunar_share, spare_eccentricity, spare_inclination)

    def eccentricity(self, tt: float) -> complex:
        return complex(self.natural.sun_pointing(tt, self.circle_radius)) + self.place.offset

    def inclination(self, tt: float) -> complex:
        return (
            complex(self.natural.periodic_inclination(tt, self.solar_share, self.lunar_share))
            + self.place.offset
        )


def parabola_half_height(natural: NaturalDrift, cycle: float) -> float:
    """Signed: where each cycle's parabola starts and ends, if it is centred in the box."""
    return natural.acceleration * cycle**2 / 16


def eccentricity_room(box: Box, guard: GuardBand, natural: NaturalDrift, cycle: float) -> float:
    """The mean eccentricity whose daily swing still fits. A burn may come up to a day late."""
    taken = abs(parabola_half_height(natural, cycle + DAY)) + guard.width(LONGITUDE, cycle + DAY, box)
    return (
        float(box.limit(LONGITUDE) - taken - box.figure_of_eight - _UNPLANNED_LONGITUDE) / 2
        - LUNAR_ECCENTRICITY
    )


def inclination_room(box: Box, guard: GuardBand, natural: NaturalDrift, cycle: float) -> float:
    if not box.holds_latitude:
        return math.inf
    half_drift = abs(natural.inclination_rate(box.judged_from)) * (cycle + DAY) / 2
    return float(box.limit(LATITUDE) - half_drift - guard.width(LATITUDE, cycle, box))
