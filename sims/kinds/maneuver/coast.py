"""The orbit before a burn, and the drift rate of any state."""

import math

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.constants import EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.geo.mean_elements import mean_drift
from deadband.kernel.orbits.elements import Keplerian, j2_rates
from deadband.kernel.orbits.source import OrbitSource
from deadband.sims.flight.state import FlightState

_DRIFT_SPAN = 2 * SIDEREAL_DAY


class Coast:
    """From `start` on: an outside ephemeris, or our own integrator, flown as far as it is asked."""

    def __init__(self, start: FlightState, outside: OrbitSource | None = None) -> None:
        self.start, self.outside = start, outside
        self._flown = start.path_to(start.tt + HOUR)

    def states(self, tt: Floats) -> Array:
        """A trial burn may start too early; it then sees the orbit flown backward."""
        if self.outside and np.min(tt) >= self.start.tt:
            return self.outside.states(tt)
        self.known_until(float(np.max(tt)))
        if (first := float(np.min(tt))) < self._flown.start:
            back = self.start.path_to(first - 1.0)
            self._flown = Trajectory.join([back, self.start.path_to(self._flown.stop)])
        return self._flown.states(tt)

    def known_until(self, tt: float) -> float:
        """`tt`, or sooner if the ephemeris ends or the satellite comes down."""
        if self.outside:
            ends = [stop for first, stop in self.outside.coverage if first - 1e-3 <= self.start.tt <= stop]
            return min(tt, max(ends, default=self.start.tt))
        if tt > self._flown.stop and not self._flown.reentered:
            self._flown = self.start.path_to(tt + 0.25 * (tt - self.start.tt))
        return min(tt, self._flown.stop)


def formula_drift(orbit: Keplerian, zonal: bool = True) -> Array:
    """In rad/s: the mean longitude's rate less the Earth's. That is n, or with J2 the rates of M, ω and Ω added."""
    rates = j2_rates(orbit.semi_major_axis_km, orbit.eccentricity, np.cos(orbit.inclination))
    return np.asarray((rates[2] if zonal else orbit.mean_motion) - EARTH_RATE)


def flown_drift(forces: Forces, tt: float, state: Array, mass_kg: float) -> float:
    """Over two sidereal days. An orbit that escapes or comes down by then has only the formula's."""
    orbit = Keplerian.from_state(state)
    estimate = float(formula_drift(orbit))
    if orbit.eccentricity >= 1:
        return estimate
    flown = propagate(forces, tt, state, tt + _DRIFT_SPAN, mass_kg=mass_kg)
    if flown.reentered:
        return estimate
    drift = mean_drift(flown, tt, flown.stop, estimate)
    return drift if math.isfinite(drift) else estimate
