"""Keplerian and equinoctial elements, in the frame of the states given. Fields are floats or arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, cross, dot, norm, unit
from deadband.kernel.constants import EARTH_J2, EARTH_RADIUS, GM_EARTH
from deadband.kernel.orbits.kepler import mean_from_true, true_from_mean

_TURN = 2 * np.pi
_UNDEFINED = 1e-11  # an eccentricity or inclination below this has no direction


@dataclass(frozen=True, kw_only=True)
class Keplerian:
    """An equatorial orbit has its node at zero, a circular one its perigee at the node; a hyperbola has a < 0."""

    semi_major_axis_km: Any
    eccentricity: Any
    inclination: Any
    raan: Any
    argument_of_perigee: Any
    mean_anomaly: Any

    @classmethod
    def from_state(cls, states: Array) -> "Keplerian":
        position, velocity = states[..., :3], states[..., 3:]
        normal = unit(cross(position, velocity))
        sine = np.hypot(normal[..., 0], normal[..., 1])
        raan = np.where(sine > _UNDEFINED, np.arctan2(normal[..., 0], -normal[..., 1]), 0.0)
        node = np.stack([np.cos(raan), np.sin(raan), np.zeros_like(raan)], axis=-1)
        ahead = cross(normal, node)
        toward_perigee = eccentricity_vector(states)
        e = norm(toward_perigee)
        perigee = np.arctan2(dot(toward_perigee, ahead), dot(toward_perigee, node)) * (e > _UNDEFINED)
        true_anomaly = np.arctan2(dot(position, ahead), dot(position, node)) - perigee
        mean_anomaly = mean_from_true(true_anomaly, e)
        return cls(
            semi_major_axis_km=semi_major_axis(states),
            eccentricity=e,
            inclination=np.arctan2(sine, normal[..., 2]),
            raan=raan % _TURN,
            argument_of_perigee=perigee % _TURN,
            mean_anomaly=np.where(e < 1, mean_anomaly % _TURN, mean_anomaly)[()],
        )

    def to_state(self) -> Array:
        e, node, i = self.eccentricity, self.raan, self.inclination
        anomaly = self.true_anomaly
        p = self.semi_major_axis_km * (1 - e * e)
        u = self.argument_of_perigee + anomaly

        def direction(angle: Any) -> Array:
            x = np.cos(node) * np.cos(angle) - np.sin(node) * np.sin(angle) * np.cos(i)
            y = np.sin(node) * np.cos(angle) + np.cos(node) * np.sin(angle) * np.cos(i)
            return np.stack(np.broadcast_arrays(x, y, np.sin(angle) * np.sin(i)), axis=-1)

        radial, along = direction(u), direction(u + np.pi / 2)
        speed, closeness = np.sqrt(GM_EARTH / p), 1 + e * np.cos(anomaly)
        radius, climb, sweep = (
            np.asarray(value)[..., None]
            for value in (p / closeness, speed * e * np.sin(anomaly), speed * closeness)
        )
        return np.concatenate([radius * radial, climb * radial + sweep * along], axis=-1)

    @property
    def true_anomaly(self) -> Any:
        return true_from_mean(self.mean_anomaly, self.eccentricity)

    @property
    def mean_motion(self) -> Any:
        """n = sqrt(GM / |a|^3), in rad/s."""
        return mean_motion(np.abs(self.semi_major_axis_km))

    @property
    def period_s(self) -> Any:
        return _TURN / self.mean_motion

    @property
    def perigee_height_km(self) -> Any:
        return self.semi_major_axis_km * (1 - self.eccentricity) - EARTH_RADIUS

    @property
    def apogee_height_km(self) -> Any:
        return self.semi_major_axis_km * (1 + self.eccentricity) - EARTH_RADIUS

    def summary(self) -> dict[str, float]:
        """One orbit, under the keys that summaries use."""
        angles = ("inclination", "raan", "argument_of_perigee", "mean_anomaly")
        return {
            "semi_major_axis_km": float(self.semi_major_axis_km),
            "eccentricity": float(self.eccentricity),
            **{f"{name}_deg": float(np.degrees(getattr(self, name))) for name in angles},
        }


@dataclass(frozen=True, kw_only=True)
class Equinoctial:
    """For closed orbits that are not retrograde equatorial.

    (ex, ey) = e (cos, sin)(node + perigee), (hx, hy) = tan(i/2) (cos, sin)(node), and the mean longitude
    is node + perigee + mean anomaly.
    """

    semi_major_axis_km: Any
    ex: Any
    ey: Any
    hx: Any
    hy: Any
    mean_longitude: Any

    @classmethod
    def from_state(cls, states: Array) -> "Equinoctial":
        position = states[..., :3]
        normal = unit(cross(position, states[..., 3:]))
        hx, hy = -normal[..., 1] / (1 + normal[..., 2]), normal[..., 0] / (1 + normal[..., 2])
        first = unit(np.stack([1 + hx * hx - hy * hy, 2 * hx * hy, -2 * hy], axis=-1))
        second = cross(normal, first)
        toward_perigee = eccentricity_vector(states)
        ex, ey = dot(toward_perigee, first), dot(toward_perigee, second)
        perigee = np.arctan2(ey, ex)
        true_anomaly = np.arctan2(dot(position, second), dot(position, first)) - perigee
        longitude = (perigee + mean_from_true(true_anomaly, np.hypot(ex, ey))) % _TURN
        return cls(
            semi_major_axis_km=semi_major_axis(states), ex=ex, ey=ey, hx=hx, hy=hy, mean_longitude=longitude
        )

    def to_state(self) -> Array:
        node, perigee = np.arctan2(self.hy, self.hx), np.arctan2(self.ey, self.ex)
        return Keplerian(
            semi_major_axis_km=self.semi_major_axis_km,
            eccentricity=np.hypot(self.ex, self.ey),
            inclination=2 * np.arctan(np.hypot(self.hx, self.hy)),
            raan=node,
            argument_of_perigee=perigee - node,
            mean_anomaly=self.mean_longitude - perigee,
        ).to_state()


def semi_major_axis(states: Array) -> Any:
    """In km, by the vis-viva equation: 1 / a = 2 / r - v^2 / GM."""
    return 1 / (2 / norm(states[..., :3]) - dot(states[..., 3:], states[..., 3:]) / GM_EARTH)


def mean_motion(axis_km: Any) -> Any:
    """In rad/s, by Kepler's third law: sqrt(GM / a^3)."""
    return np.sqrt(GM_EARTH / axis_km**3)


def eccentricity_vector(states: Array) -> Array:
    """e = v x (r x v) / GM - r / |r|, which points to perigee."""
    position, velocity = states[..., :3], states[..., 3:]
    return cross(velocity, cross(position, velocity)) / GM_EARTH - unit(position)


def j2_rates(axis_km: Any, eccentricity: Any, cos_inclination: Any) -> tuple[Any, Any, Any]:
    """The secular rates in rad/s of the longitudes of perigee and node, and of the mean longitude.

    To first order in J2, with k = 3/4 J2 n (R / p)^2 and p = a (1 - e^2):

        node                 -2 k cos i
        argument of perigee  k (5 cos^2 i - 1)
        mean anomaly         n + k sqrt(1 - e^2) (3 cos^2 i - 1)
    """
    flat, motion = np.abs(1 - eccentricity**2), mean_motion(np.abs(axis_km))
    scale = 0.75 * EARTH_J2 * motion * (EARTH_RADIUS / (axis_km * flat)) ** 2
    perigee = scale * (5 * cos_inclination**2 - 2 * cos_inclination - 1)
    anomaly = motion + scale * np.sqrt(flat) * (3 * cos_inclination**2 - 1)
    return perigee, -2 * scale * cos_inclination, perigee + anomaly
