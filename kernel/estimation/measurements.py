"""What a station would measure of a satellite, for each kind of track."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array, cross, dot, norm, rotate, wrap_angle
from deadband.kernel.constants import EARTH_RATE, LIGHT_SPEED
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.estimation.signal import Leg, advance, leg
from deadband.kernel.estimation.tracking import POSITION, Track
from deadband.kernel.ground.refraction import refraction
from deadband.kernel.ground.station import Station

Stations = Mapping[str | None, Station]
AROUND = ("azimuth", "right_ascension")
_ANGLES = (*AROUND, "elevation", "declination")
# A counted Doppler value is the mean over its count, by Gauss-Legendre quadrature.
_COUNT_NODES, _COUNT_WEIGHTS = np.polynomial.legendre.leggauss(3)
_ZENITH_DELAY_KM = 0.0024  # of a standard atmosphere, at sea level
_AIR_SCALE_HEIGHT_KM = 8.0  # of the pressure, with which the dry delay goes
_SPIN = np.array([0.0, 0.0, EARTH_RATE])


class Measurements:
    """Tracks end to end, one row a value. All that does not depend on the orbit is worked out once."""

    def __init__(
        self,
        tracks: Sequence[Track],
        stations: Stations,
        *,
        light_time: bool = True,
        refraction: bool = False,
    ) -> None:
        self.tracks, self.stations = list(tracks), stations
        self.light_time, self.refraction = light_time, refraction
        self.tt = np.concatenate([track.tt for track in tracks])
        self.values = np.concatenate([track.values for track in tracks])
        edges = np.cumsum([0, *map(len, tracks)])
        self.rows = [slice(*pair) for pair in pairwise(edges)]
        self._views = [View(track, stations.get(track.station), light_time, refraction) for track in tracks]
        self.times, where = np.unique(np.concatenate([view.tt for view in self._views]), return_inverse=True)
        self._places = np.split(where, np.cumsum([len(view.tt) for view in self._views])[:-1])
        self._modulus = self.each([2 * np.pi if t.kind in AROUND else t.modulus_km for t in tracks])

    def each(self, per_track: Sequence[float]) -> NDArray[Any]:
        """One value a row, from one a track."""
        return np.repeat(np.array(per_track), [len(track) for track in self.tracks])

    def with_tracks(self, tracks: Sequence[Track]) -> "Measurements":
        return Measurements(tracks, self.stations, light_time=self.light_time, refraction=self.refraction)

    def computed(self, states: Array) -> Array:
        """From the satellite's GCRF states at `times`. A frequency comes as a fraction of that sent."""
        pairs = zip(self._views, self._places, strict=True)
        return np.concatenate([view.computed(states[places]) for view, places in pairs])

    def elevations(self, states: Array) -> Array:
        pairs = zip(self._views, self._places, strict=True)
        return np.concatenate([view.elevation(states[places]) for view, places in pairs])

    def difference(self, these: Array, those: Array) -> Array:
        """The short way round, for angles and ambiguous ranges."""
        plain, wraps = these - those, self._modulus > 0
        plain[wraps] -= self._modulus[wraps] * np.round(plain[wraps] / self._modulus[wraps])
        return plain


class View:
    """One track's station, frames and options, at the times `tt` for which it needs the satellite."""

    def __init__(self, track: Track, station: Station | None, light_time: bool, refraction: bool) -> None:
        self._track, self._light_time, self._refraction = track, light_time, refraction
        self._weights = _COUNT_WEIGHTS / 2 if track.count_s else np.ones(1)
        self.tt = (
            (track.tt[:, None] + _COUNT_NODES * track.count_s / 2).ravel() if track.count_s else track.tt
        )
        if track.kind in (*POSITION, "right_ascension", "declination"):
            self._to_frame = rotation_to(self.tt, track.frame)
        if track.kind not in POSITION:
            assert station
            self._station, self._ground = station, station.states(self.tt)
            self._to_local = station.axes @ rotation_to(self.tt, "ITRF")

    def computed(self, states: Array) -> Array:
        kind = self._track.kind
        if kind in POSITION:
            return np.asarray(dot(self._to_frame[:, POSITION.index(kind)], states[:, :3]))
        if kind in _ANGLES:
            return self._angle(states)
        legs = self._legs(states)
        delay_km, delay_rate = self._air_delay(states) if self._refraction else (0.0, 0.0)
        if kind == "range":
            return np.asarray(sum(each.range_km for each in legs) / len(legs) + delay_km)
        first, *back = (each.range_rate_km_s + delay_rate for each in legs)
        lengthening = first + back[0] * (1 - first / LIGHT_SPEED) if back else first
        mean = lengthening.reshape(-1, len(self._weights)) @ self._weights
        return np.asarray(1 - mean / LIGHT_SPEED if kind == "frequency" else mean / len(legs))

    def elevation(self, states: Array) -> Array:
        """Geometric; straight up for a position, which has no station."""
        if self._track.kind in POSITION:
            return np.full(len(self._track), np.pi / 2)
        line = states[:, :3] - self._ground[:, :3]
        sine = (dot(self._to_local[:, 2], line) / norm(line)).reshape(-1, len(self._weights)) @ self._weights
        return np.asarray(np.arcsin(np.clip(sine, -1, 1)))

    def _legs(self, states: Array) -> list[Leg]:
        """The last one first."""
        link, ground = self._track.link, self._ground
        if self._track.timed_at_emission and self._light_time:
            at_emission = states, ground
            for _ in range(2):
                delay = sum(each.delay_s for each in self._traced(states, ground, link))
                states, ground = (advance(each, delay) for each in at_emission)
        return self._traced(states, ground, link)

    def _traced(self, states: Array, ground: Array, link: str) -> list[Leg]:
        if link == "up":
            return [leg(ground, states, self._light_time)]
        down = leg(states, ground, self._light_time)
        if link == "down":
            return [down]
        return [down, leg(advance(ground, -down.delay_s * self._light_time), down.emitter, self._light_time)]

    def _angle(self, states: Array) -> Array:
        kind, last = self._track.kind, self._legs(states)[0]
        line = -last.line_km if self._track.link == "up" else last.line_km
        if kind in ("azimuth", "elevation"):
            # An antenna moves with the ground, and so sees the diurnal aberration.
            line = line + self._ground[:, 3:] * (last.delay_s * self._light_time)[:, None]
            y, x, z = rotate(self._to_local, line).T
        else:
            x, y, z = rotate(self._to_frame, line).T
        if kind in AROUND:
            return np.asarray(wrap_angle(np.arctan2(y, x) - np.pi) + np.pi)
        angle: Array = np.arctan2(z, np.hypot(x, y))
        is_bent = self._refraction and kind == "elevation"
        return angle + refraction(angle, self._station.height_km) if is_bent else angle

    def _air_delay(self, states: Array) -> tuple[Array, Array]:
        """The troposphere's extra path in km and its rate, by Black and Eisner's mapping function.

        At elevation E it is the zenith delay times 1.001 / sqrt(0.002001 + sin^2 E).
        """
        line, up = states[:, :3] - self._ground[:, :3], self._to_local[:, 2]
        motion, distance = states[:, 3:] - cross(_SPIN, states[:, :3]), norm(line)
        sine = np.maximum(dot(up, line) / distance, 0.0)
        sine_rate = (dot(up, motion) - sine * dot(line, motion) / distance) / distance
        zenith = _ZENITH_DELAY_KM * np.exp(-self._station.height_km / _AIR_SCALE_HEIGHT_KM)
        delay = zenith * 1.001 / np.sqrt(0.002001 + sine**2)
        return delay, -delay * sine * sine_rate / (0.002001 + sine**2)
