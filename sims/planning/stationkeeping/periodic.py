"""What the strategies that keep a fixed cycle share."""

import cmath
import math
from typing import Any

from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.geo.linear import SPEED
from deadband.kernel.geo.natural_drift import SUN_RATE, NaturalDrift
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.planning.stationkeeping.box import GuardBand
from deadband.sims.planning.stationkeeping.context import NORMAL, PlanningContext
from deadband.sims.planning.stationkeeping.keys import StrategyTable
from deadband.sims.planning.stationkeeping.program import Goal
from deadband.sims.planning.stationkeeping.targets import (
    WORTH_KEEPING,
    CollocationOffset,
    TargetElements,
    nearest_within,
    spare_longitude,
)

SIDEWAYS_INCLINATION = math.radians(0.003)  # a day's drift; along the edge of the room it does no harm
# East-west burns would otherwise spend a tenth of the north-south delta-v on it.
_RADIAL_WORTH_CANCELLING = 0.2


class Periodic:
    def __init__(
        self, context: PlanningContext, natural: NaturalDrift, errors: ErrorsTable, memory: dict[str, Any]
    ) -> None:
        self.strategy: StrategyTable = context.strategy
        self.natural, self.errors, self.cycle = natural, errors, self.strategy.cycle
        self.place = CollocationOffset()
        self.fleet_sign = 0
        self.cycle_start: float = memory.get("cycle_start") or context.now
        self.north_south_done = bool(memory.get("north_south_done"))
        drift_burn = abs(natural.acceleration) * self.cycle / (3 * EARTH_RATE)
        eccentricity_burn = natural.circle_radius(context.vehicle.mass_kg) * SUN_RATE * self.cycle / 4
        normal_burn = (
            abs(natural.inclination_rate(context.now)) * self.cycle if context.box.holds_latitude else 0.0
        )
        self.guard = GuardBand.against(
            errors, SPEED * (drift_burn + eccentricity_burn), SPEED * normal_burn, context.pulse_delta_v
        )

    def aims(self, context: PlanningContext) -> TargetElements:
        return TargetElements.within(
            context.box, self.room_guard, self.natural, self.place, context.vehicle.mass_kg, self.cycle
        )

    @property
    def room_guard(self) -> GuardBand:
        """The guard band for which room is set aside all through a cycle."""
        return self.guard

    def spare_longitude(self, context: PlanningContext, forecast: SlotOffsets) -> float:
        """None in a fleet, or while the satellite is on its way in."""
        if self.place.circle_radius is not None or context.now < context.box.held_from:
            return 0.0
        # Left alone, the eccentricity can grow by the diameter of its circle.
        most = abs(forecast.eccentricity(context.now)) + 2 * self.natural.circle_radius(
            context.vehicle.mass_kg
        )
        return spare_longitude(context.box, self.room_guard, self.natural, self.cycle, most)

    def with_room(self, goal: Goal, aims: TargetElements, forecast: SlotOffsets, before: complex) -> Goal:
        """A vector's goal, as near its free drift as there is room for. `before` is the inclination's offset now."""
        offset = getattr(forecast, goal.element)(goal.tt) - goal.target
        outward = cmath.rect(1, cmath.phase(offset))
        if goal.element == "eccentricity" and aims.spare_eccentricity > WORTH_KEEPING / 2:
            return goal._replace(tolerance=aims.spare_eccentricity * (0.95 + 0.3j), axis=outward)
        if goal.element != "inclination" or not aims.is_roomy:
            return goal
        radius = aims.inclination_radius(before, offset)
        tolerance = max(0.7 * (radius - abs(offset)), 0.0) * (1 + 1j) + SIDEWAYS_INCLINATION * 1j
        target = goal.target + nearest_within(offset, radius)
        return goal._replace(
            target=target, tolerance=tolerance, axis=outward if abs(offset) > radius else goal.axis
        )

    def normal_signs(self, context: PlanningContext) -> tuple[int, ...]:
        """Whether burns may push north, south or either. A fleet keeps to one way, while it can.

        With thrusters canted toward the Earth it starts that way and alternates, so that their radial pushes cancel.
        """
        own = context.cheapest(NORMAL, self.fleet_sign) if self.fleet_sign else None
        if own is None:
            return 1, -1
        alternates = abs(own.direction[0]) > _RADIAL_WORTH_CANCELLING and context.cheapest(
            NORMAL, -self.fleet_sign
        )
        return (self.fleet_sign, -self.fleet_sign) if alternates else (self.fleet_sign,)

    def restart(self, tt: float) -> None:
        self.cycle_start, self.north_south_done = tt, False

    def memory(self) -> dict[str, Any]:
        return {"cycle_start": self.cycle_start}
