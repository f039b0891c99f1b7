"""The satellites of a beacon scenario: their states through a pass, and how wrong those may be."""

from functools import cached_property

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.beacon.orbit_error import flown_states, modes_from_covariance
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.tle import ElementHistory
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.beacon.schema import Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import FlightScenario
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.start import start_from

MOST_DAYS_FLOWN = 60


class Satellite:
    def __init__(self, name: str | None, tt: Array, scenario: Scenario, context: Context) -> None:
        """One orbit serves all of `tt`, so that a pass never straddles two element sets."""
        self._context = context
        is_own = name is None or name_key(name) == name_key(scenario.satellite or name)
        self._flight = FlightScenario.model_construct(
            kind=scenario.kind, orbit=scenario.orbit if is_own else None, forces=scenario.forces
        )
        orbit = _orbit_of(name or scenario.satellite, self._flight, context)
        self.orbit = orbit.nearest(float(tt.mean())) if isinstance(orbit, ElementHistory) else orbit
        self.name = orbit.identity.name

    def states(self, tt: Array) -> Array:
        if not isinstance(self.orbit, Snapshot):
            return self.orbit.states(tt)
        start = self._start_for(tt)
        return flown_states(start.forces, start.tt, start.state, tt, start.mass_kg)

    def errors(self, tt: Array) -> Array | None:
        """From the covariance that came with the orbit, if one did."""
        covariance = getattr(self.orbit, "covariance", None)
        if not isinstance(covariance, np.ndarray) or covariance.shape != (6, 6):
            return None
        start = self._start_for(tt)
        return modes_from_covariance(start.forces, start.tt, start.state, covariance, tt, start.mass_kg)

    @cached_property
    def _start(self) -> FlightState:
        return start_from(self.orbit, self._flight, self._context, None)

    def _start_for(self, tt: Array) -> FlightState:
        if (days := np.abs(tt - self.orbit.epoch).max() / DAY) > MOST_DAYS_FLOWN:
            raise InputError(
                f"the pass is {days:.0f} days from the epoch of {self.name}'s orbit; the limit is {MOST_DAYS_FLOWN}"
            )
        return self._start


def _orbit_of(name: str | None, flight: FlightScenario, context: Context) -> OrbitSource:
    if orbit := find_orbit(flight, context, name):
        return orbit
    if name:
        return context.pool.orbit(name)
    if len({each.identity.name for each in context.pool.orbits}) != 1:
        raise InputError("say which satellite heard the beacon, and load its orbit with kernels or [orbit]")
    return context.pool.orbits[-1]
