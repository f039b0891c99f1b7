"""First guesses for a TLE fit."""

import math

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, MINUTE
from deadband.kernel.estimation.tle_fit_solver import INCLINATION, NODE, Model
from deadband.kernel.orbits.elements import Equinoctial

DEEP_SPACE_MOTION = 2 * math.pi / 225  # rad/min; SGP4 adds the Sun and Moon to slower orbits
SINGULAR_INCLINATION = math.radians(0.3)
LEAST_RETROGRADE_INCLINATION = math.radians(0.02)
_GM_WGS72 = 398600.8  # km3/s2, as SGP4 has it
# More than E can take away.
_PROBE_INCLINATION, _PROBE_INCLINATION_A_DAY = math.radians(0.12), math.radians(0.005)
_COARSE_NODES = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48)[:, None]
_HALF_TURN = np.radians(
    np.concatenate([-np.geomspace(2, 0.002, 40), np.geomspace(0.002, 2, 40), np.arange(2.5, 178, 0.5)])
)


def osculating_unknowns(states: Array) -> tuple[Array, Array]:
    """The unknowns (n, 7) and the sense (n) of closed orbits' TEME states."""
    sense = np.where(states[:, 0] * states[:, 4] >= states[:, 1] * states[:, 3], 1.0, -1.0)
    # Mirrored in y, a retrograde orbit is a direct one whose node is the negative of its own.
    mirrored = states.copy()
    mirrored[:, 1::3] *= sense[:, None]
    orbit = Equinoctial.from_state(mirrored)
    half_tangent = np.maximum(np.hypot(orbit.hx, orbit.hy), 1e-300)
    stretch = 2 * np.arctan(half_tangent) / half_tangent
    motion = np.sqrt(_GM_WGS72 / orbit.semi_major_axis_km**3) * MINUTE
    plane = (stretch * orbit.hx, stretch * orbit.hy * sense)
    return np.column_stack([motion, orbit.ex, orbit.ey, *plane, orbit.mean_longitude, 0 * motion]), sense


def equatorial_starts(
    model: Model, unknowns: Array, since_epoch_s: Array, states: Array, most: int
) -> list[Array]:
    """Polar unknowns whose plane, once SGP4 has perturbed it, is nearest that of `states`. The best is first.

    With the node along u, SGP4 adds E.u to the inclination and turns the node as a push D would,
    for two vectors E and D of up to 0.04 deg. So some planes come from several sets and some from none.
    Two runs measure E and D, and then every node can be tried at once.
    """
    run, probed, rates = model.at(since_epoch_s), [], []
    probe_inclination = (
        _PROBE_INCLINATION + _PROBE_INCLINATION_A_DAY * max(-since_epoch_s[0], since_epoch_s[-1]) / DAY
    )
    for node in (0.0, math.pi / 2):
        probe = unknowns.copy()
        probe[INCLINATION], probe[NODE] = probe_inclination, node
        probed.append(_planes(*run(probe)))
        last = model.record
        rates.append((last.im - last.inclo) / last.t if last.t else 0.0)
    turned = np.exp(1j * model.record.nodedot * since_epoch_s / MINUTE)
    first, second = probed[0] / turned, probed[1] / (1j * turned)
    wanted = _planes(states[:, :3], states[:, 3:]) / turned
    added = abs(first) - probe_inclination, abs(second) - probe_inclination
    # SGP4 counts the periodic part of what it adds twice when it finds the node, but not the steady drift.
    drift = [rate * since_epoch_s / MINUTE for rate in rates]
    twice = added[0] - drift[0], added[1] - drift[1]
    pushes = [
        (abs(plane) + extra) * plane.imag / plane.real
        for plane, extra in zip((first, second), twice, strict=True)
    ]
    nodes = _COARSE_NODES if most == 1 else _fine_nodes(math.atan2(-pushes[0].mean(), pushes[1].mean()))
    cosine, sine = nodes.real, nodes.imag
    along, again, across = (cosine * x + sine * y for x, y in (added, twice, pushes))
    # At each node: the inclinations that give the wanted size, its negative and its direction; and zero.
    local, size = wanted * nodes.conj(), abs(wanted).sum()
    aimed = (across * local.real / (local.imag + 1e-300) - again).sum(axis=1)
    zero = np.zeros(len(nodes))
    inclinations = (np.array([size + zero, zero - size, aimed, zero - 1]) - along.sum(axis=1)) / len(wanted)
    inclinations = np.minimum(np.maximum(inclinations, 0.0), 2 * SINGULAR_INCLINATION)
    inclination = inclinations[..., None] + along
    ahead = inclination + again
    reach = (ahead * local.real + across * local.imag) / np.sqrt(ahead * ahead + across * across + 1e-30)
    costs = (inclination * (inclination - 2 * reach)).sum(axis=-1)
    if most > 1:
        costs[(costs > np.roll(costs, 1, 1)) | (costs > np.roll(costs, -1, 1))] = np.inf
        costs[:3][inclinations[:3] == 0] = np.inf
    starts: list[Array] = []
    for place in np.argsort(costs, axis=None)[:most].tolist():
        if not starts or costs.flat[place] < np.inf:
            starts.append(unknowns.copy())
            starts[-1][INCLINATION], starts[-1][NODE] = (
                inclinations.flat[place],
                np.angle(nodes[place % len(nodes), 0]),
            )
    return starts


def retrograde_starts(unknowns: Array) -> list[Array]:
    """Polar unknowns. SGP4 divides by the distance of the inclination from 180 deg, so they keep clear of it."""
    starts = np.tile(unknowns, (5, 1))
    starts[:, INCLINATION] = [
        max(math.hypot(unknowns[INCLINATION], unknowns[NODE]), LEAST_RETROGRADE_INCLINATION),
        *[SINGULAR_INCLINATION] * 4,
    ]
    starts[:, NODE] = math.atan2(unknowns[NODE], unknowns[INCLINATION]) + np.arange(5) * math.pi / 2
    return list(starts)


def _fine_nodes(fold: float) -> Array:
    """Closest around the two nodes that D does not push aside, where the plane swings fastest."""
    return np.asarray(np.exp(1j * (fold + np.append(_HALF_TURN, _HALF_TURN + np.pi)))[:, None])


def _planes(positions: Array, velocities: Array) -> Array:
    """The inclination, as a complex number that points to the node."""
    (x, y, z), (vx, vy, vz) = positions.T, velocities.T
    return np.asarray(((x * vz - z * vx) + 1j * (y * vz - z * vy)) / (x * vy - y * vx))
