"""A path as the planner sees it: offsets from the slot, hour by hour, and their daily means."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.compiled.ground_track import ground_track
from deadband.kernel.compiled.layout import SKY_CHANNELS
from deadband.kernel.constants import EARTH_RATE, SIDEREAL_DAY
from deadband.kernel.dynamics.tables import sky_table
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.bodies import Bodies
from deadband.kernel.earth.orientation import sidereal_time
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE, RADIUS, ImpulseResponse, SmallBurn

SAMPLES_A_DAY = 24  # between two of them, a daily swing peaks under 1% higher
STEP = SIDEREAL_DAY / SAMPLES_A_DAY
_ONE_TURN = np.exp(1j * EARTH_RATE * STEP * np.arange(SAMPLES_A_DAY))


def offsets(
    trajectory: Trajectory, tt: Array, slot_longitude: float, bodies: Bodies, mean: bool = False
) -> Array:
    """Rows LONGITUDE, LATITUDE and RADIUS at increasing times; the first is the true longitude, or the `mean` one."""
    first_day, table = sky_table(bodies, tt.item(0), tt.item(-1))
    rows = np.empty((3, len(tt)))
    states, slot = trajectory.states(tt), (math.cos(slot_longitude), math.sin(slot_longitude))
    ground_track(tt, states, table, float(first_day), slot, np.empty(SKY_CHANNELS), rows)
    if mean:
        rows[LONGITUDE] = wrap_angle(Geostationary.from_state(tt, states).mean_longitude - slot_longitude)
    return rows


@dataclass(frozen=True)
class SlotOffsets:
    trajectory: Trajectory
    tt: Array
    rows: Array
    first_phase: float
    mean: bool = False  # whether the row of longitude is the mean longitude

    @classmethod
    def of(
        cls, trajectory: Trajectory, slot_longitude: float, bodies: Bodies, mean: bool = False
    ) -> "SlotOffsets":
        tt = np.arange(trajectory.start, trajectory.stop, STEP)
        rows = offsets(trajectory, tt, slot_longitude, bodies, mean)
        x, y = trajectory.states(trajectory.start).tolist()[:2]
        phase = slot_longitude + rows[LONGITUDE, 0] + sidereal_time(tt[0]) if mean else math.atan2(y, x)
        return cls(trajectory, tt, rows, float(phase), mean)

    def plus(self, burns: Sequence[SmallBurn]) -> "SlotOffsets":
        if not burns:
            return self
        return replace(
            self, rows=self.rows + ImpulseResponse.to(burns).motion(self.tt, self.mean).sum(axis=-1)
        )

    def phase(self, tt: Any) -> Any:
        """The satellite's right ascension, if it keeps its first longitude."""
        return self.first_phase + EARTH_RATE * (tt - self.tt.item(0))

    def time_of_phase(self, phase: float, earliest: float) -> float:
        return float(earliest + (phase - self.phase(earliest)) % math.tau / EARTH_RATE)

    def mean_longitude(self, tt: float) -> float:
        """From the slot, in radians: a day's mean, carried from its middle (11.5 steps in) to `tt`."""
        day = self._day(tt)
        values = self.rows[LONGITUDE, day.start : day.stop + 1].tolist()
        drift = (values[-1] - values[0]) / SIDEREAL_DAY
        return float(sum(values[:-1]) / SAMPLES_A_DAY + drift * (tt - self.tt.item(day.start) - 11.5 * STEP))

    def drift(self, tt: float) -> float:
        """In rad/s, eastward."""
        return (
            self.mean_longitude(tt + SIDEREAL_DAY / 2) - self.mean_longitude(tt - SIDEREAL_DAY / 2)
        ) / SIDEREAL_DAY

    def eccentricity(self, tt: float) -> complex:
        """The mean vector e, from the radius: dr / a = -Re(conj(e) exp(i s)) at right ascension s."""
        return -2 * self._harmonic(RADIUS, tt)

    def inclination(self, tt: float) -> complex:
        """The mean vector i in radians, from the latitude: Im(conj(i) exp(i s))."""
        return -2j * self._harmonic(LATITUDE, tt)

    def first_exit(self, row: int, limit: Any, since: float = -math.inf) -> float:
        """The last sample before the first that is beyond `limit`, or infinity."""
        outside = np.abs(self.rows[row]) > limit
        if since > self.tt.item(0):
            outside &= self.tt >= since
        first = int(outside.argmax())
        return self.tt.item(max(first - 1, 0)) if outside[first] else math.inf

    def _day(self, tt: float) -> slice:
        first = round((float(tt) - self.tt.item(0)) / STEP - 11.5)
        first = min(max(first, 0), len(self.tt) - SAMPLES_A_DAY - 1)
        return slice(first, first + SAMPLES_A_DAY)

    def _harmonic(self, row: int, tt: float) -> complex:
        day = self._day(tt)
        phase = self.phase(self.tt.item(day.start)) + self.mean_longitude(tt) - self.rows.item(LONGITUDE, 0)
        return complex(_ONE_TURN.dot(self.rows[row, day])) * cmath.rect(1 / SAMPLES_A_DAY, phase)
