"""A low-thrust spiral, averaged over each revolution. `compiled/low_thrust/` has its equations and units."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from deadband.kernel.arrays import Array, unit
from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.compiled.low_thrust.averaged import integrate_averaged
from deadband.kernel.constants import (
    AU,
    DAY,
    EARTH_J2,
    EARTH_RADIUS,
    EARTH_RATE,
    GEO_RADIUS,
    GEO_SPEED,
    SUN_RADIUS,
)
from deadband.kernel.earth.bodies import DEFAULT_BODIES
from deadband.kernel.orbits.elements import Equinoctial

CALENDAR_STEP_S = DAY / 4
PENUMBRA = (SUN_RADIUS + EARTH_RADIUS) / AU  # the half-angle at which the shadow widens
_NODES, _NODES_WITH_COASTS = 24, 96  # round an orbit; twice as many change a plan by under 0.02%


def calendar(epoch: float, shares: Array) -> Array:
    """From the share of full thrust that is to be had in each step after `epoch`."""
    tt = epoch + CALENDAR_STEP_S * np.arange(len(shares) + 1)
    supply = np.append(0.0, np.cumsum(shares)) * CALENDAR_STEP_S * EARTH_RATE
    return np.column_stack([unit(DEFAULT_BODIES.sun(tt)), supply])


def slow_elements(states: Array) -> Array:
    """(..., 6): ln a, f, g, h, k and the mean longitude."""
    at = Equinoctial.from_state(states)
    return np.stack(
        [np.log(at.semi_major_axis_km / GEO_RADIUS), at.ex, at.ey, at.hx, at.hy, at.mean_longitude], -1
    )


def apsis_heights_km(rows: Array) -> tuple[Array, Array]:
    axis, e = GEO_RADIUS * np.exp(rows[..., 0]), np.hypot(rows[..., 1], rows[..., 2])
    return axis * (1 - e) - EARTH_RADIUS, axis * (1 + e) - EARTH_RADIUS


def rough_delta_v(elements: Array, target: Array) -> float:
    """In units of the geostationary speed: Edelbaum's formula, and a term fitted to optimal eccentric transfers.

    V^2 = v0^2 + v1^2 - 2 v0 v1 cos(pi di / 2) + 0.42 v0 v1 asin(e)^2, for circular speeds v0 and v1.
    """
    first, last = math.exp(-elements[0] / 2), math.exp(-target[0] / 2)
    turn = 2 * math.atan(math.hypot(*(elements[3:5] - target[3:5])))
    shape = math.asin(min(math.hypot(*(elements[1:3] - target[1:3])), 1.0))
    cosine = math.cos(min(math.pi / 2 * turn, 2.5))  # beyond 180 degrees it would turn back
    return math.sqrt(max(first**2 + last**2 + first * last * (0.42 * shape**2 - 2 * cosine), 0.0))


@dataclass(frozen=True, kw_only=True)
class AveragedModel:
    """Masses are shares of `mass_kg`, and times are counted from `epoch`, where the calendar starts."""

    epoch: float
    calendar: Array = field(repr=False)
    mass_kg: float
    thrust_n: float
    exhaust_m_s: float
    j2: float = EARTH_J2
    shadow: float = 0.0  # the share of the thrust that is lost in it
    duty: float = 1.0  # the greatest share of a revolution in which the engine fires; it needs `smoothing`
    cone: float = PENUMBRA
    restart_delay_s: float = 0.0  # after a shadow
    rest_s: float = 0.0  # the shortest pause
    smoothing: float = 0.0  # of the switch between thrust and coast, over the threshold; 0 never coasts
    floor_km: float = 0.0  # the perigee height under which the penalty acts
    floor_weight: float = 0.0

    @property
    def acceleration(self) -> float:
        return self.thrust_n / self.mass_kg / (1000 * GEO_SPEED * EARTH_RATE)

    def seconds_to_give(self, start: float, full_thrust_s: float) -> float:
        """How long the calendar takes, from `start`, to give so many seconds of full thrust."""
        supply = self.calendar[:, layout.SUPPLY] / EARTH_RATE
        tt = self.epoch + CALENDAR_STEP_S * np.arange(len(supply))
        return float(np.interp(np.interp(start, tt, supply) + full_thrust_s, supply, tt)) - start

    def path(self, first: Array, longitude_costate: float, start: float, seconds: float, steps: int) -> Array:
        """Rows at even times from `first` at the time `start`; NaN if there is no such path."""
        rows, settings = np.empty((steps + 1, layout.COLUMNS)), self._settings.copy()
        rows[0], settings[layout.LONGITUDE_COSTATE] = first, longitude_costate
        begins, span, work = (
            (start - self.epoch) * EARTH_RATE,
            seconds * EARTH_RATE,
            np.empty((2, layout.COLUMNS)),
        )
        if not (
            span > 0 and integrate_averaged(rows, begins, span, settings, self.calendar, self._nodes, work)
        ):
            rows[:] = np.nan
        return rows

    @cached_property
    def _settings(self) -> Array:
        settings = np.zeros(layout.SETTINGS)
        for column, value in {
            layout.THRUST: self.acceleration,
            layout.EXHAUST: self.exhaust_m_s / (1000 * GEO_SPEED),
            layout.DUTY: self.duty,
            layout.J2: self.j2,
            layout.SMOOTHING: self.smoothing,
            layout.FLOOR: (EARTH_RADIUS + self.floor_km) / GEO_RADIUS,
            layout.FLOOR_WEIGHT: self.floor_weight,
            layout.SHADOW_RADIUS: EARTH_RADIUS / GEO_RADIUS,
            layout.SHADOW_CONE: self.cone,
            layout.SHADOW_SHARE: self.shadow,
            layout.RESTART_DELAY: self.restart_delay_s * EARTH_RATE,
            layout.REST: self.rest_s * EARTH_RATE,
            layout.CALENDAR_STEP: CALENDAR_STEP_S * EARTH_RATE,
        }.items():
            settings[column] = value
        return settings

    @cached_property
    def _nodes(self) -> Array:
        count = _NODES_WITH_COASTS if self.smoothing else _NODES
        angles = math.tau * (np.arange(count + layout.DARK_NODES) + 0.5) / count
        return np.column_stack([np.cos(angles), np.sin(angles), np.full((len(angles), 3), 1 / count)])
