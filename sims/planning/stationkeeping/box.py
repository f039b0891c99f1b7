"""The box, and how near its edges the planner dares to go."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from deadband.formats.schema.slot import SlotTable
from deadband.kernel.constants import DAY, EARTH_RATE, GEO_RADIUS
from deadband.kernel.geo.linear import LONGITUDE, SPEED
from deadband.kernel.geo.slot_offsets import STEP
from deadband.sims.flight.errors import ErrorsTable

SIGMAS = 3.3
REACTION_TIME = 1.25 * DAY  # from a north-south burn to the correction of the drift that it caused
_MARGIN = math.radians(0.0004)  # for the linear model


@dataclass(frozen=True)
class Box:
    centre: float
    half_widths: tuple[float, float]  # of longitude and latitude; infinite for inclined operation
    judged_from: float
    inclination: float = 0.0  # the most expected until the next plan, where that is not small
    holds_mean: bool = False  # the mean longitude, in place of the instantaneous one

    @classmethod
    def of(cls, slot: SlotTable, latitude_tolerance: float | None, judged_from: float) -> "Box":
        half_widths = slot.longitude_tolerance, latitude_tolerance or math.inf
        return cls(slot.longitude, half_widths, judged_from, holds_mean=slot.hold == "mean-longitude")

    @property
    def held_from(self) -> float:
        """A satellite that is still on its way in must arrive with time to spare."""
        return self.judged_from - DAY / 4

    @property
    def holds_latitude(self) -> bool:
        return math.isfinite(self.half_widths[1])

    @property
    def rows(self) -> range:
        return range(2 if self.holds_latitude else 1)

    @property
    def figure_of_eight(self) -> float:
        """The half-width of the twice-daily swing in longitude that inclination causes, if that is judged."""
        return 0.0 if self.holds_mean else self.inclination**2 / 4

    def limit(self, row: int) -> float:
        """What a forecast may reach."""
        width = self.half_widths[row]
        if row != LONGITUDE:
            return 0.99 * width - _MARGIN
        # Only the swings can hide between samples: 1% of the daily one, and 4% of the figure of eight.
        return width - _MARGIN - 0.01 * min(width, math.radians(0.15)) - 0.04 * self.figure_of_eight


@dataclass(frozen=True)
class GuardBand:
    """The band kept clear for errors. It widens with the time since the orbit was last estimated."""

    position: float = 0.0
    drift: float = 0.0
    coupling: float = 0.0  # the longitude error that a north-south burn leaves before it can be corrected
    inclination: float = 0.0
    # The age at which the next north-south burn is planned, if none comes before.
    next_look: float | None = None

    @classmethod
    def against(
        cls, errors: ErrorsTable, east_west_m_s: float, north_south_m_s: float, pulse_m_s: float = 0.0
    ) -> "GuardBand":
        """For burns of these usual sizes, rounded to whole pulses if they have any."""
        per_m_s = 3 * EARTH_RATE / SPEED
        return cls(
            position=errors.position / GEO_RADIUS,
            drift=math.hypot(
                1.5 * EARTH_RATE * errors.semi_major_axis / GEO_RADIUS,
                per_m_s * errors.burn_size * east_west_m_s,
                per_m_s * pulse_m_s / SIGMAS,
            ),
            coupling=per_m_s * errors.burn_direction * north_south_m_s * REACTION_TIME,
            inclination=math.hypot(errors.burn_size, errors.burn_direction) * north_south_m_s / SPEED,
        )

    def width(self, row: int, age: Any, box: Box) -> Any:
        settled = np.minimum(age / (2 * DAY), 1.0)
        if row == LONGITUDE and self.next_look is not None:
            # From then on the east-west burn can come early, so only the time to react needs guarding.
            exposed = age < self.next_look + REACTION_TIME
            coupled = self.coupling * np.clip((age - self.next_look) / REACTION_TIME, 0.0, 1.0)
            variance = 5 * self.position**2 + exposed * ((self.drift * age) ** 2 + coupled**2)
        elif row == LONGITUDE:
            variance = 5 * self.position**2 + (self.drift * age) ** 2 + (self.coupling * settled) ** 2
        else:
            variance = self.position**2 + (self.inclination * settled) ** 2
        return np.minimum(SIGMAS * np.sqrt(variance), box.half_widths[row] / 2)


@lru_cache(maxsize=64)  # every cycle asks alike
def guarded_limit(box: Box, guard: GuardBand, row: int, age: float, samples: int | None = None) -> Any:
    """What may be reached at an `age`; or by each of a forecast's `samples`, none counted as older than that."""
    ages = age if samples is None else np.minimum(STEP * np.arange(samples), age)
    limit = box.limit(row) - guard.width(row, ages, box)
    if samples is None:
        return float(limit)
    limit.flags.writeable = False
    return limit
