"""All that a strategy may know when it plans, and the burns that it can ask for."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator, actuators
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR, SIDEREAL_DAY
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import Burn, ThrustArc
from deadband.kernel.geo.linear import SPEED
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.planning.stationkeeping.box import Box, GuardBand
from deadband.sims.planning.stationkeeping.planned_burn import Firing, purpose_of
from deadband.sims.planning.stationkeeping.rules import Rules
from deadband.sims.planning.stationkeeping.targets import TargetElements

ALONG, NORMAL = 1, 2
TRACKING_TIME = 3 * HOUR  # after a burn, before the orbit is known again
_FORECAST_TOLERANCE = 1e-8  # metres in a month
_NEARLY_PURE = 0.85
_USUAL_BURN = 0.1  # m/s
_SHORTEST_BURN = 0.05  # s, where nothing else is stated


class Plan(NamedTuple):
    """The firings to fly, and when to plan again."""

    firings: list[Firing]
    until: float


@dataclass(frozen=True)
class PlanningContext:
    now: float
    state: Array  # as estimated
    vehicle: Vehicle
    forces: Forces
    box: Box
    rules: Rules
    scheduled: Callable[[float], list[Burn]]  # the burns that are not the planner's, up to a time
    has_errors: bool = False

    def forecast(self, stop: float, firings: Sequence[Firing] = ()) -> SlotOffsets:
        burns = [*self.scheduled(stop), *(self.burn(firing) for firing in firings)]
        trajectory = propagate(
            self.forces,
            self.now,
            self.state,
            stop,
            mass_kg=self.vehicle.mass_kg,
            burns=burns,
            tolerance=_FORECAST_TOLERANCE,
        )
        return SlotOffsets.of(trajectory, self.box.centre, self.forces.bodies)

    @cached_property
    def actuators(self) -> list[Actuator]:
        return [actuator for actuator in actuators(self.vehicle) if self.rules.works(actuator, self.now)]

    def pusher(self, axis: int, sign: float) -> Actuator | None:
        """The actuator that pushes most nearly this way, if one does so nearly enough to work alone."""
        best = max(self.actuators, key=lambda actuator: actuator.direction[axis] * sign, default=None)
        return best if best and best.direction[axis] * math.copysign(1, sign) >= _NEARLY_PURE else None

    def burn(self, firing: Firing) -> Burn:
        return firing.actuator.fire(self.vehicle, firing.centre, firing.delta_v, purpose_of(firing.actuator))

    @property
    def pulse_delta_v(self) -> float:
        """What one pulse gives, at most; zero if no actuator is pulsed."""
        trains = [
            actuator.fire(self.vehicle, self.now, _USUAL_BURN, "").pulses for actuator in self.actuators
        ]
        return max((_USUAL_BURN / pulses for pulses in trains if pulses), default=0.0)

    def least_delta_v(self, actuator: Actuator) -> float:
        return max(self.rules.shortest(actuator), _SHORTEST_BURN) * actuator.acceleration_m_s2(self.vehicle)

    def firing(self, actuator: Actuator, centre: float, delta_v: float) -> list[Firing]:
        """The nearest that can be fired, in whole pulses and no shorter than allowed; none if that is nearer."""
        least = self.least_delta_v(actuator)
        if delta_v < least / 2:
            return []
        burn = actuator.fire(self.vehicle, centre, max(delta_v, least * 1.002), "")
        duration, arcs = burn.stop - burn.start, [part for part in burn.parts if isinstance(part, ThrustArc)]
        impulse = sum(math.hypot(*arc.force_n) * (arc.stop - arc.start) for arc in arcs)
        given = impulse / (self.vehicle.mass_kg - burn.propellant_kg / 2)
        if burn.pulses and given > 2 * delta_v:
            return []
        centre = max(centre, self.now + duration / 2 + 0.01)
        return [Firing(actuator, centre, given if burn.pulses else max(delta_v, least * 1.002), duration)]

    def along_track(self, pushes: Sequence[tuple[float, float]]) -> list[Firing] | None:
        """Firings for (time, eastward m/s) pairs; None if no thruster points a way that is needed."""
        firings = []
        for tt, eastward in pushes:
            actuator = self.pusher(ALONG, eastward)
            if actuator is None:
                return None
            firings += self.firing(actuator, tt, eastward / actuator.direction[ALONG])
        return firings

    def tilt(
        self, track: SlotOffsets, change: complex, earliest: float, signs: Sequence[int] = (1, -1)
    ) -> list[Firing] | None:
        """Moves the inclination vector at the first node, and at later ones if one burn would be too long."""
        nodes = []
        for sign in signs:
            if actuator := self.pusher(NORMAL, sign):
                first = track.time_of_phase(cmath.phase(sign * change), earliest)
                nodes += [(first + day * SIDEREAL_DAY, actuator) for day in range(30)]
        if not nodes:
            return None
        best = max(abs(actuator.direction[NORMAL]) for _, actuator in nodes)
        nodes = sorted(
            (node for node in nodes if abs(node[1].direction[NORMAL]) > 0.995 * best),
            key=lambda node: node[0],
        )
        # A burn of length T gives 2 a sin(n T / 2) / n at the node.
        reaches = [2 * actuator.acceleration_m_s2(self.vehicle) / EARTH_RATE for _, actuator in nodes[:2]]
        longest = min(min(self.rules.longest(actuator) for _, actuator in nodes[:2]), 3 * HOUR)
        needed = abs(change) * SPEED / best
        count = math.ceil(needed / (0.97 * min(reaches) * math.sin(EARTH_RATE * longest / 2))) or 1
        if count > len(nodes):
            return None
        firings = []
        for index, (tt, actuator) in enumerate(nodes[:count]):
            reach = reaches[index % 2]
            firings += self.firing(actuator, tt, reach * math.asin(needed / count / reach))
        return firings

    def limit(self, row: int, guard: GuardBand, track: SlotOffsets, oldest: float = 30 * DAY) -> Any:
        """What each sample of a forecast may reach."""
        if not (self.has_errors or guard.drift):
            return self.box.limit(row)
        return self.box.limit(row) - guard.width(row, (track.tt - self.now).clip(max=oldest), self.box)


class Strategy(Protocol):
    def aims(self, view: PlanningContext) -> TargetElements: ...

    def wanted_longitude(self, view: PlanningContext) -> tuple[float, float]:
        """For a start on station: a later time, and the mean longitude to drift to by then."""

    def plan(self, view: PlanningContext) -> Plan: ...

    def memory(self) -> dict[str, Any]:
        """For the end state."""
