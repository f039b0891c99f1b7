"""What the strategies that keep a fixed cycle share."""

from typing import Any

from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.geo.linear import SPEED
from deadband.kernel.geo.natural_drift import SUN_RATE, NaturalDrift
from deadband.sims.flight.errors import ErrorsTable
from deadband.sims.planning.stationkeeping.box import GuardBand
from deadband.sims.planning.stationkeeping.context import NORMAL, PlanningContext
from deadband.sims.planning.stationkeeping.keys import StrategyTable
from deadband.sims.planning.stationkeeping.targets import CollocationOffset, TargetElements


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
            context.box, self.guard, self.natural, self.place, context.vehicle.mass_kg, self.cycle
        )

    def normal_signs(self, context: PlanningContext) -> tuple[int, ...]:
        """Whether burns may push north, south or either. A fleet keeps to one way, while it can."""
        return (
            (self.fleet_sign,) if self.fleet_sign and context.cheapest(NORMAL, self.fleet_sign) else (1, -1)
        )

    def restart(self, tt: float) -> None:
        self.cycle_start, self.north_south_done = tt, False

    def memory(self) -> dict[str, Any]:
        return {"cycle_start": self.cycle_start}
