"""A first orbit from three lines of sight (Gauss), or from three positions."""

import numpy as np

from deadband.kernel.arrays import Array, angle_between, cross, dot, norm, unit
from deadband.kernel.constants import EARTH_RADIUS, GM_EARTH
from deadband.kernel.orbits.elements import Keplerian, mean_motion

_HEIGHTS_KM = np.geomspace(100.0, 400_000.0, 400)  # from re-entry to the Moon
_SHORT_ARC = np.radians(5.0)  # below this Herrick's series beats Gibbs's geometry


def orbits_from_angles(tt: Array, sites: Array, directions: Array) -> list[Array]:
    """GCRF states at `tt[1]`, one for each root of Gauss's polynomial that lies ahead of the observer.

    `sites` (3, 3) are the observers' positions and `directions` (3, 3) their unit lines of sight.
    """
    if abs(np.linalg.det(directions)) < 1e-14:
        return []
    before, after = tt[0] - tt[1], tt[2] - tt[1]
    span = after - before
    # The middle position is c0 r0 + c2 r2, where each c is a + b GM / r^3 to third order in time.
    a = np.array([after / span, -1.0, -before / span])
    b = a * np.array([span**2 - after**2, 0.0, span**2 - before**2]) / 6
    projected = np.linalg.solve(directions.T, sites.T)
    near, curved = projected[1] @ a, GM_EARTH * projected[1] @ b
    along = dot(sites[1], directions[1])
    powers = np.zeros(9)
    powers[[0, 2, 5, 8]] = (
        1.0,
        -(near**2 + 2 * near * along + dot(sites[1], sites[1])),
        -2 * curved * (near + along),
        -(curved**2),
    )
    roots = np.roots(powers / EARTH_RADIUS ** np.arange(9)) * EARTH_RADIUS
    states = []
    for radius in roots.real[(np.abs(roots.imag) < 1e-3 * np.abs(roots)) & (roots.real > EARTH_RADIUS)]:
        weights = a + b * GM_EARTH / radius**3
        ranges = -(projected @ weights) / weights
        if (ranges > 0).all():
            states.append(orbit_from_positions(tt, sites + ranges[:, None] * directions))
    return [state for state in states if is_orbit(state)]


def circular_orbits(tt: Array, sites: Array, directions: Array) -> list[Array]:
    """States at `tt[1]` of the circles that carry a satellite from the first line of sight to the last in time.

    They serve where Gauss's method cannot: when the lines lie in one plane, as in a pass overhead.
    """

    def positions(radius: Array) -> Array:
        along = dot(sites, directions)
        ranges = np.sqrt(along**2 + radius[:, None] ** 2 - dot(sites, sites)) - along
        return np.asarray(sites + ranges[..., None] * directions)

    radii = norm(sites).max() + _HEIGHTS_KM
    tried = positions(radii)
    lead = angle_between(tried[:, 0], tried[:, 2]) - mean_motion(radii) * (tt[2] - tt[0])
    before = np.flatnonzero(lead[:-1] * lead[1:] < 0)
    roots = radii[before] - lead[before] * np.diff(radii)[before] / np.diff(lead)[before]
    first, middle, last = positions(roots).swapaxes(0, 1)
    velocities = unit(cross(cross(first, last), middle)) * np.sqrt(GM_EARTH / roots)[:, None]
    return [state for state in np.hstack([middle, velocities]) if is_orbit(state)]


def orbit_from_positions(tt: Array, positions: Array) -> Array:
    """The state at `tt[1]`, by Gibbs's method or, on a short arc, Herrick's.

    Gibbs: v = sqrt(GM / (N . D)) (D x r1 / |r1| + S). D sums the cross products of successive positions, N
    weights each by the third radius, and S weights each position by the difference of the other two radii.
    """
    first, middle, last = positions
    radii = norm(positions)
    if dot(unit(first), unit(last)) > np.cos(_SHORT_ARC):
        early, late = np.diff(tt)
        whole = early + late
        pull = GM_EARTH / (12 * radii**3)
        weights = np.array([-late, late - early, early]) * (
            1 / np.array([early * whole, early * late, late * whole]) + pull
        )
        return np.concatenate([middle, weights @ positions])
    areas = np.array([cross(middle, last), cross(last, first), cross(first, middle)])
    plane, weighted = areas.sum(axis=0), radii @ areas
    skew = (np.roll(radii, -1) - np.roll(radii, 1)) @ positions
    with np.errstate(all="ignore"):
        velocity = np.sqrt(GM_EARTH / dot(weighted, plane)) * (cross(plane, middle) / radii[1] + skew)
    return np.concatenate([middle, velocity])


def is_orbit(state: Array) -> bool:
    with np.errstate(all="ignore"):
        finite = np.isfinite(state).all() and np.isfinite(Keplerian.from_state(state).mean_anomaly)
    return bool(finite and norm(state[:3]) > EARTH_RADIUS)
