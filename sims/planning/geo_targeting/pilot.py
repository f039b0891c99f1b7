"""Flies planned burns as they really fire, and keeps the log."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deadband.kernel.constants import DAY
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn, ThrustArc, measure_burns
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time, round_time
from deadband.sims.flight.errors import Dispersion, ErrorsTable
from deadband.sims.flight.record import Flight
from deadband.sims.flight.state import FlightState


class MissedAim(Exception):
    """The study cannot reach its aim. The message is the verdict."""


class Pilot:
    def __init__(self, start: FlightState, errors: ErrorsTable | None) -> None:
        self.has_errors = errors is not None
        self.burns: list[Burn] = []
        self._dispersion = Dispersion(errors or ErrorsTable())
        self._now = start
        self._forces = self._dispersion.true_forces(start.forces)
        self._pieces: list[Trajectory] = []

    @property
    def name(self) -> str:
        return self._now.identity.name

    @property
    def tt(self) -> float:
        return self._now.tt

    @property
    def vehicle(self) -> Vehicle:
        return self._now.require_vehicle()

    @property
    def travelled(self) -> float:
        """Eastward since the start, for an orbit near the ring."""
        if not self._pieces:
            return 0.0
        path = Trajectory.join(self._pieces)
        tt = np.append(np.arange(path.start, path.stop, DAY), path.stop)
        longitude = np.unwrap(Geostationary.from_state(tt, path.states(tt)).mean_longitude)
        return float(longitude[-1] - longitude[0])

    def known(self) -> FlightState:
        """The present, as a new orbit determination sees it."""
        return replace(self._now, state=self._dispersion.estimate(self._now.state))

    def fly(self, burns: Sequence[Burn], until: float = float("-inf")) -> None:
        """Through the burns, which are in order, and on to `until`. Stops before one that the tank cannot give."""
        fired: list[Burn] = []
        vehicle = self.vehicle
        for burn in map(self._executed, burns):
            left = vehicle.available_for_kg(burn)
            if burn.propellant_kg > left + 1e-6:
                self._advance(fired, burn.start)
                raise MissedAim(
                    f"{self.name} has too little propellant for the burn at "
                    f"{format_time(burn.start)} UTC: it needs {burn.propellant_kg:.2f} kg, and {left:.2f} kg is left."
                )
            vehicle = vehicle.after([burn])
            fired.append(burn)
        self._advance(fired, max([until, self.tt, *(burn.stop for burn in fired)]))

    def look_ahead(self, seconds: float) -> Trajectory:
        """The true coast from now, which is not logged."""
        now = self._now
        return propagate(self._forces, now.tt, now.state, now.tt + seconds, mass_kg=now.mass_kg)

    def flight(self) -> Flight:
        """One that ended before it began shows an hour's coast, so that its products hold an orbit."""
        trajectory = Trajectory.join(self._pieces or [self.look_ahead(3600.0)])
        return Flight(
            identity=self._now.identity,
            trajectory=trajectory,
            forces=self._now.forces,
            vehicle=self.vehicle,
            burns=measure_burns(trajectory, self.burns),
            planner=self._now.planner,
        )

    def _executed(self, burn: Burn) -> Burn:
        fired = self._dispersion.executed(burn)
        if burn.thrusters[0] not in self.vehicle.spacecraft.solid_motors:
            return fired
        # A solid motor's error is in its Isp: it burns all its propellant, whatever that gives.
        (arc,), (commanded,) = fired.parts, burn.parts
        assert isinstance(arc, ThrustArc) and isinstance(commanded, ThrustArc)
        return replace(fired, parts=(arc._replace(flow_kg_s=commanded.flow_kg_s),))

    def _advance(self, burns: list[Burn], stop: float) -> None:
        now, stop = self._now, float(round_time(stop))
        if stop <= now.tt:
            return
        piece = propagate(self._forces, now.tt, now.state, stop, mass_kg=now.mass_kg, burns=burns)
        burns = [burn for burn in burns if burn.stop <= piece.stop + 1e-6]
        stop = piece.stop if piece.reentered else stop
        self._pieces.append(piece)
        self.burns += burns
        self._now = replace(now, tt=stop, state=piece.states(stop), vehicle=self.vehicle.after(burns))
        if piece.reentered:
            raise MissedAim(f"{now.identity.name} comes down at {format_time(stop)} UTC.")
