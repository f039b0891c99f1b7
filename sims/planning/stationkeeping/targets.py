"""Shares the box out among drift, eccentricity and inclination, and says where each should be."""

import math
from dataclasses import dataclass, replace

from deadband.kernel.constants import DAY
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE
from deadband.kernel.geo.natural_drift import (
    LUNAR_ECCENTRICITY,
    LUNAR_INCLINATION,
    SOLAR_INCLINATION,
    SUN_RATE,
    NaturalDrift,
)
from deadband.sims.planning.stationkeeping.box import Box, GuardBand, guarded_limit

# What Sun and Moon add to the longitude within a cycle, and the half day between a pair of burns.
_UNPLANNED_LONGITUDE = math.radians(0.005)
WORTH_KEEPING = math.radians(0.02)  # with less to spare than this, an offset is simply corrected
_WORTH_DRIFTING = math.radians(0.075)  # a month's drift; less room is of more use as a margin
FREE_ECCENTRICITY = 0.5  # the room where only the mean longitude is held
_FIGURE_SHARE = 0.7  # of the eccentricity's room, that a growing figure of eight may take
_MOST_SPARE_LONGITUDE = math.radians(0.25)  # within it, the Earth's pull is nearly that at the centre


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
    most_inclination: float = math.inf  # whose figure of eight the longitude has room for
    kept_inclination: complex = 0j  # what is left in, beside the periodic terms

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
        level = replace(box, inclination=0.0) if box.inclination else box
        level_room = max(eccentricity_room(level, guard, natural, cycle), 0.0)
        most = math.sqrt(8 * _FIGURE_SHARE * level_room)
        return cls(
            natural, place, radius, solar_share, lunar_share, spare_eccentricity, spare_inclination, most
        )

    @property
    def is_roomy(self) -> bool:
        """Whether the inclination is left to drift until it nears the box's edge."""
        return _WORTH_DRIFTING < self.spare_inclination < math.inf

    def inclination_radius(self, before: complex, after: complex) -> float:
        """How far from its aim the inclination vector may be, if left alone it would go from `before` to `after`."""
        if abs(after) < min(abs(before), self.spare_inclination + SOLAR_INCLINATION):  # on its way in
            return max(abs(after), min(self.spare_inclination, self.most_inclination))
        return min(self.spare_inclination, max(self.most_inclination, abs(before)))

    def eccentricity(self, tt: float) -> complex:
        return complex(self.natural.sun_pointing(tt, self.circle_radius)) + self.place.offset

    def inclination(self, tt: float) -> complex:
        return (
            complex(self.natural.periodic_inclination(tt, self.solar_share, self.lunar_share))
            + self.kept_inclination
            + self.place.offset
        )


def parabola_half_height(natural: NaturalDrift, cycle: float) -> float:
    """Signed: where each cycle's parabola starts and ends, if it is centred in the box."""
    return natural.acceleration * cycle**2 / 16


def nearest_within(offset: complex, radius: float) -> complex:
    return offset if abs(offset) <= radius else offset * radius / abs(offset)


def longitude_room(box: Box, guard: GuardBand, natural: NaturalDrift, cycle: float) -> float:
    """What the drift and the figure of eight leave of the half-width. A burn may come up to a day late."""
    taken = abs(parabola_half_height(natural, cycle + DAY)) + box.figure_of_eight + _UNPLANNED_LONGITUDE
    return float(guarded_limit(box, guard, LONGITUDE, cycle + DAY) - taken)


def eccentricity_room(box: Box, guard: GuardBand, natural: NaturalDrift, cycle: float) -> float:
    """The mean eccentricity whose daily swing still fits."""
    if box.holds_mean:
        return FREE_ECCENTRICITY
    return longitude_room(box, guard, natural, cycle) / 2 - LUNAR_ECCENTRICITY


def spare_longitude(
    box: Box, guard: GuardBand, natural: NaturalDrift, cycle: float, eccentricity: float
) -> float:
    """How far the mean longitude may stray from its aim: half of what the daily swing leaves, if that is worth it."""
    swing = 0.0 if box.holds_mean else 2 * (eccentricity + LUNAR_ECCENTRICITY)
    spare = (longitude_room(box, guard, natural, cycle) - swing) / 2
    return min(spare, _MOST_SPARE_LONGITUDE) if spare > WORTH_KEEPING else 0.0


def inclination_room(box: Box, guard: GuardBand, natural: NaturalDrift, cycle: float) -> float:
    if not box.holds_latitude:
        return math.inf
    half_drift = abs(natural.inclination_rate(box.judged_from)) * (cycle + DAY) / 2
    return float(guarded_limit(box, guard, LATITUDE, cycle) - half_drift)
