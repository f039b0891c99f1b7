"""One pass of frequencies, and what they say was sent from any place on the ground."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, unit
from deadband.kernel.beacon.ionosphere import ionosphere_ratio
from deadband.kernel.constants import LIGHT_SPEED
from deadband.kernel.earth.frames import from_gcrf, to_gcrf
from deadband.kernel.estimation.signal import advance, leg


class Relay(NamedTuple):
    """A station hears (what the satellite hears + satellite_shift) times the downlink's ratio + ground_shift."""

    station_states: Array  # GCRF, at each time of reception
    satellite_shift_hz: float = 0.0
    ground_shift_hz: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Heard:
    """Times are those of reception, in order. With `downward`, the satellite sends and the place listens."""

    satellite: str
    tt: Array
    states: Array  # the satellite's, GCRF
    frequencies_hz: Array
    nominal_hz: float
    sigma_hz: float | None = None
    relay: Relay | None = None
    downward: bool = False
    content_tecu: float = 0.0
    orbit_errors: Array | None = None  # (mode, time, 6): independent errors of `states`, one sigma each

    def __len__(self) -> int:
        return len(self.tt)

    def take(self, rows: Any) -> "Heard":
        return replace(
            self,
            tt=self.tt[rows],
            states=self.states[rows],
            frequencies_hz=self.frequencies_hz[rows],
            relay=self.relay and self.relay._replace(station_states=self.relay.station_states[rows]),
            orbit_errors=None if self.orbit_errors is None else self.orbit_errors[:, rows],
        )

    @cached_property
    def fixed_states(self) -> Array:
        """The satellite's, in ITRF."""
        return from_gcrf(self.tt, self.states, "ITRF")

    @property
    def direct_hz(self) -> Array:
        """The frequencies with any relay's downlink taken out."""
        return self._direct[1]

    def offsets_hz(self, points: Array) -> Array:
        """(..., time): how far off nominal the transmitter was, if the place is each ITRF point (..., 3)."""
        return self._offsets(points, *self._direct)

    def received_hz(self, point: Array, sent_hz: Array) -> Array:
        """What `frequencies_hz` would be if this were sent."""
        heard = self
        for _ in range(3):  # each turn gains five digits
            miss = sent_hz - self.nominal_hz - heard.offsets_hz(point)
            heard = replace(heard, frequencies_hz=heard.frequencies_hz + miss)
        return heard.frequencies_hz

    def slopes(self, points: Array) -> Array:
        """(..., time, 3): of `offsets_hz` against the point. Light time, 1e-5 of them, is left out."""
        return plain_doppler(self.fixed_states, points, self.nominal_hz)[1]

    def elevations(self, points: Array) -> Array:
        """(..., time), above the geocentric horizon."""
        line = self.fixed_states[:, :3] - points[..., None, :]
        return np.asarray(np.arcsin(np.clip(dot(unit(line), unit(points)[..., None, :]), -1, 1)))

    def orbit_effects(self, point: Array) -> Array:
        """(time, mode): what each of `orbit_errors` does to `offsets_hz`, on both legs of a relay."""
        if self.orbit_errors is None:
            return np.zeros((len(self), 0))
        step = 1e-2
        moved = self._offsets(point, *self._without_downlink(self.states + step * self.orbit_errors))
        return np.asarray((moved - self.offsets_hz(point)).T / step)

    @cached_property
    def _ground_map(self) -> Array:
        """(3, time * 6): a fixed point's GCRF states are linear in its ITRF position."""
        basis = np.broadcast_to(np.eye(3, 6)[:, None], (3, len(self), 6))
        return to_gcrf(self.tt, basis, "ITRF").reshape(3, -1)

    @cached_property
    def _direct(self) -> tuple[Array, Array, Array | None]:
        return self._without_downlink(self.states)

    def _without_downlink(self, states: Array) -> tuple[Array, Array, Array | None]:
        """The satellite's states and frequencies as it heard the beacon, and how long before `tt` that was."""
        if self.relay is None:
            return states, self.frequencies_hz, None
        down = leg(states, self.relay.station_states)
        ratio, received = down.frequency_ratio, self.frequencies_hz - self.relay.ground_shift_hz
        if self.content_tecu:
            ratio = ratio + ionosphere_ratio(self.relay.station_states, states, self.content_tecu, received)
        return down.emitter, received / ratio - self.relay.satellite_shift_hz, down.delay_s

    def _offsets(self, points: Array, states: Array, heard_hz: Array, earlier_s: Array | None) -> Array:
        ground = (points @ self._ground_map).reshape(*points.shape[:-1], len(self), 6)
        if earlier_s is not None:
            shape = (*np.broadcast_shapes(ground.shape[:-1], earlier_s.shape), 6)
            ground = advance(np.broadcast_to(ground, shape), -earlier_s)
        ratio = (leg(states, ground) if self.downward else leg(ground, states)).frequency_ratio
        if self.content_tecu:
            ratio = ratio + ionosphere_ratio(ground, states, self.content_tecu, self.nominal_hz)
        return np.asarray(heard_hz / ratio - self.nominal_hz)


def plain_doppler(fixed_states: Array, points: Array, frequency_hz: float | Array) -> tuple[Array, Array]:
    """f (range rate) / c in Hz, (..., time), between ITRF states and points; and its slopes in Hz/km."""
    line, velocity = fixed_states[:, :3] - points[..., None, :], fixed_states[:, 3:]
    distance, scale = norm(line), frequency_hz / LIGHT_SPEED
    rate = dot(line, velocity) / distance
    return scale * rate, (line * (rate / distance)[..., None] - velocity) * (scale / distance)[..., None]
