"""Mean geostationary elements from a history of element sets, and what nature alone does to them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, dot, norm, wrap_angle
from deadband.kernel.constants import DAY, EARTH_RATE, GEO_RADIUS, GM_MOON, GM_SUN, SIDEREAL_DAY
from deadband.kernel.earth.bodies import DEFAULT_BODIES
from deadband.kernel.earth.frames import from_gcrf, to_gcrf
from deadband.kernel.earth.gravity import GravityField
from deadband.kernel.earth.orientation import sidereal_time
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.natural_drift import longitude_acceleration
from deadband.kernel.orbits.elements import j2_rates
from deadband.kernel.orbits.tle import ElementSet, run_sgp4

_SAMPLES = 4  # in a day; their mean is free of the daily and half-daily swings
_MOST_DRIFT_REV_DAY, _MOST_ECCENTRICITY, _MOST_INCLINATION_DEG = 0.05, 0.2, 70.0


class MeanHistory(NamedTuple):
    """A value for each time. The vectors are complex, as in `Geostationary`."""

    tt: Array
    longitude: Array  # with its whole turns
    drift: Array  # real, in rad/s
    eccentricity: Any
    inclination: Any

    def only(self, rows: Any) -> "MeanHistory":
        return MeanHistory(*(column[rows] for column in self))


def is_geosynchronous(elements: ElementSet) -> bool:
    """Widely taken: drift and graveyard orbits are too."""
    return (
        abs(elements.mean_motion_rev_day - DAY / SIDEREAL_DAY) < _MOST_DRIFT_REV_DAY
        and elements.eccentricity < _MOST_ECCENTRICITY
        and elements.inclination_deg < _MOST_INCLINATION_DEG
    )


def mean_history(sets: Sequence[ElementSet]) -> MeanHistory:
    """Each set's means over the day about its epoch."""
    epochs, offsets = (
        np.array([each.epoch for each in sets]),
        np.linspace(-0.5, 0.5, _SAMPLES + 1) * SIDEREAL_DAY,
    )
    tt, states = epochs[:, None] + offsets, np.array([run_sgp4(each.record, offsets)[1] for each in sets])
    elements = Geostationary.from_state(tt, to_gcrf(tt, states, "TEME"))
    longitudes = np.unwrap(elements.mean_longitude, axis=1)
    longitude, eccentricity, inclination = (
        np.trapezoid(each, axis=1) / _SAMPLES
        for each in (longitudes, elements.eccentricity, elements.inclination)
    )
    drift = (longitudes[:, -1] - longitudes[:, 0]) / SIDEREAL_DAY
    return with_whole_turns(MeanHistory(epochs, longitude, drift, eccentricity, inclination))


def with_whole_turns(history: MeanHistory) -> MeanHistory:
    """In a long gap, the drift tells how often the satellite went round."""
    expected = np.diff(history.tt) * (history.drift[1:] + history.drift[:-1]) / 2
    travel = expected + wrap_angle(np.diff(history.longitude) - expected)
    return history._replace(longitude=wrap_angle(history.longitude[0]) + np.append(0.0, np.cumsum(travel)))


def less_nature(history: MeanHistory, field: GravityField) -> MeanHistory:
    """What is left without the natural motion: a drift and an inclination that only burns change.

    Over a day, a body at distance r in the direction u acts on an orbit with pole h as

        d(longitude)/dt = -k (1 - 3 (h.u)^2),   dh/dt = 3/2 k (h.u) (u x h),   k = GM / (n r^3)

    from Lagrange's equations with its mean tidal potential. J2 turns the node, and the field's eastward pull
    changes the drift. They are summed along the path that the history itself gives.

    A set made from a single state also keeps the half-daily tide that SGP4 lacks: at right ascension s its drift is
    off by -9/4 k Re((u_x + i u_y)^2 exp(-2 i s)), in the orbit's plane. That is taken out where it leaves the
    history smoother.
    """
    tt = np.union1d(history.tt, np.arange(history.tt[0], history.tt[-1], DAY))
    rows = tt.searchsorted(history.tt)

    def summed(rate: Any) -> Any:
        return np.append(0, np.cumsum(np.diff(tt) * (rate[1:] + rate[:-1]) / 2))

    inclination = np.interp(tt, history.tt, history.inclination)
    angle, node = np.abs(inclination), np.exp(1j * np.angle(inclination))
    leaning = -1j * inclination * np.sinc(angle / np.pi)
    pole = np.stack([leaning.real, leaning.imag, np.cos(angle)], axis=-1)
    swing, tide, turning = np.zeros(len(tt), complex), np.zeros(len(tt)), np.zeros((len(tt), 3))
    for gm, position in ((GM_SUN, DEFAULT_BODIES.sun(tt)), (GM_MOON, DEFAULT_BODIES.moon(tt))):
        position = from_gcrf(tt, np.tile(position, 2), "TOD")[:, :3]
        direction, strength = position / norm(position)[:, None], gm / (EARTH_RATE * norm(position) ** 3)
        height = dot(pole, direction)
        tide -= strength * (1 - 3 * height**2)
        from_node = (direction[:, 0] + 1j * direction[:, 1]) / node
        in_plane = from_node.real + 1j * (from_node.imag * np.cos(angle) + direction[:, 2] * np.sin(angle))
        swing -= 2.25 * strength * (in_plane * node) ** 2
        turning += (1.5 * strength * height)[:, None] * np.cross(direction, pole)
    node_rate = j2_rates(GEO_RADIUS, 0.0, np.cos(angle))[1]
    plane = summed(1j * (turning[:, 0] + 1j * turning[:, 1] + node_rate * inclination))
    table = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    pulls = [longitude_acceleration(field, field.max_degree, field.max_degree, each) for each in table]
    # The pull on an inclined orbit is weaker by the inclination function of the main term, J22.
    pull = np.interp(np.interp(tt, history.tt, history.longitude), table, pulls, period=2 * np.pi)
    drift = summed(pull * np.cos(angle / 2) ** 4) + tide
    left = history.drift - drift[rows]
    steadied = left - (swing[rows] * np.exp(-2j * (history.longitude + sidereal_time(history.tt)))).real
    return history._replace(
        longitude=history.longitude - summed(drift)[rows],
        drift=min(left, steadied, key=lambda each: np.abs(np.diff(each)).sum()),
        inclination=history.inclination - plane[rows],
    )
