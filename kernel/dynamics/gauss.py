"""The optimiser's quick model: many orbits at once, coasting under J2 and burning by Gauss's equations.

Vectors in the orbit's plane or the equator's are complex numbers. An orbit is a complex array of four rows:
semi-major axis in km, eccentricity vector e, inclination vector h, and mean longitude with its whole turns.
h is tan(i/2) toward the ascending node. Angles are radians and times seconds.
"""

from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.orbits.elements import Equinoctial, j2_rates
from deadband.kernel.orbits.kepler import true_longitude

Orbits = np.ndarray


def orbit_of(state: Array, near: float) -> Orbits:
    """One column, with the mean longitude nearest to `near`."""
    at = Equinoctial.from_state(state)
    longitude = near + wrap_angle(at.mean_longitude - near)
    return np.array([[at.semi_major_axis_km], [at.ex + 1j * at.ey], [at.hx + 1j * at.hy], [longitude]])


def mean_longitude(place: Any, eccentricity: Any) -> Any:
    """At the true longitude `place`: Kepler's equation M = E - e sin E, in a form that is smooth through e = 0."""
    toward = np.conj(eccentricity) * np.exp(1j * place)
    root = np.sqrt(1 - np.abs(eccentricity) ** 2)
    return place - 2 * np.angle(1 + root + toward) - root * toward.imag / (1 + toward.real)


def secular_rates(orbits: Orbits) -> tuple[Any, Any, Any]:
    """Of the longitudes of perigee and node, and of the mean longitude."""
    squared = np.abs(orbits[2]) ** 2
    return j2_rates(orbits[0].real, np.abs(orbits[1]), (1 - squared) / (1 + squared))


def coast(orbits: Orbits, seconds: Any) -> Orbits:
    perigee, node, longitude = (rate * seconds for rate in secular_rates(orbits))
    return np.array(
        np.broadcast_arrays(
            orbits[0], orbits[1] * np.exp(1j * perigee), orbits[2] * np.exp(1j * node), orbits[3] + longitude
        )
    )


def time_to(orbits: Orbits, place: Any) -> Any:
    return (mean_longitude(place, orbits[1]) - orbits[3].real) / secular_rates(orbits)[2]


def in_space(h: Any, in_plane: Any, normal: Any) -> tuple[Any, Any]:
    """From the orbit's equinoctial axes to the equator's: the part in its plane, and the northward part."""
    squared = np.abs(h) ** 2
    return (
        (in_plane + h**2 * np.conj(in_plane) - 2j * h * normal) / (1 + squared),
        (2 * (in_plane * np.conj(h)).imag + (1 - squared) * normal) / (1 + squared),
    )


def burn(
    orbits: Orbits, push: tuple[Any, Any], inertial: bool, masses: tuple[Any, Any], seconds: Any, steps: int
) -> tuple[Orbits, Array]:
    """The orbits at cut-off, and the positions (step, orbit, 3) on the way, by fourth-order Runge-Kutta.

    `push` is the force in kN: as `in_space` gives it if `inertial`, or else as (radial + i along-track, normal).
    The variables are the modified equinoctial elements (Walker, Ireland and Owens, 1985): the semi-latus rectum p,
    e, h and the true longitude L. With the acceleration (R, T, N), v = sqrt(GM / p), w = p / r, u = exp(i L) and
    k = Im(u conj(h)) N / (v w):

        dp/dt = 2 p T / (v w)
        de/dt = (u ((w + 1) T / w - i R) + e T / w) / v + i k e
        dh/dt = (1 + |h|^2) u N / (2 v w)
        dL/dt = v w^2 / p + k
    """

    def rates(now: Orbits, fraction: float) -> Orbits:
        p, e, h, outward = now[0].real, now[1], now[2], np.exp(1j * now[3].real)
        (flat, north), spread = push, 1 + np.abs(h) ** 2
        if inertial:
            mirrored = h * np.conj(flat)
            flat = (flat + h * (mirrored + 2j * north)) / (spread * outward)
            north = (2 * mirrored.imag + (2 - spread) * north) / spread
        speed, closeness = np.sqrt(GM_EARTH / p), 1 + (e / outward).real
        scale = 1 / (speed * (masses[0] + fraction * (masses[1] - masses[0])))
        ahead, out = flat.imag * scale / closeness, north * scale / closeness
        twist = (outward * np.conj(h)).imag * out
        turning = outward * ((closeness + 1) * ahead - 1j * flat.real * scale) + e * (ahead + 1j * twist)
        return np.array(
            [2 * p * ahead, turning, spread * out * outward / 2, speed * closeness**2 / p + twist]
        )

    axis, e, h, mean = orbits
    path, dt = (
        [np.array([axis * (1 - np.abs(e) ** 2), e, h, true_longitude(mean.real, e)])],
        seconds / steps,
    )
    for step in range(steps):
        first = rates(path[-1], step / steps)
        second = rates(path[-1] + dt / 2 * first, (step + 0.5) / steps)
        third = rates(path[-1] + dt / 2 * second, (step + 0.5) / steps)
        fourth = rates(path[-1] + dt * third, (step + 1) / steps)
        path.append(path[-1] + dt / 6 * (first + 2 * (second + third) + fourth))
    p, e, h, place = np.swapaxes(np.array(path), 0, 1)
    outward = np.exp(1j * place.real)
    flat, north = in_space(h, outward * p.real / (1 + (e / outward).real), 0.0)
    end = [p[-1] / (1 - np.abs(e[-1]) ** 2), e[-1], h[-1], mean_longitude(place[-1].real, e[-1])]
    return np.array(end), np.stack([flat.real, flat.imag, north], axis=-1)
