"""A burn as targeting leaves it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from deadband.kernel.burns.execution import Spin
from deadband.kernel.spacecraft.sensors import Sensor
from deadband.sims.kinds.maneuver.flying import Flown
from deadband.sims.kinds.maneuver.goal_schema import GoalTable
from deadband.sims.kinds.maneuver.goals import Result
from deadband.sims.kinds.maneuver.steering import Steering


class Iteration(NamedTuple):
    stage: str
    start: float
    size: float
    delta_v_m_s: float
    miss: float  # as the delta-v that it stands for, or for a spin axis in degrees


@dataclass(frozen=True, kw_only=True)
class Plan:
    goal: GoalTable
    steering: Steering
    flown: Flown
    coarse: dict[str, Any]  # as the summary has it
    results: list[Result] = field(default_factory=list)
    history: list[Iteration] = field(default_factory=list)
    converged: bool = True
    needed_kg: float | None = None  # by the whole burn, if it ran dry

    @property
    def sensor(self) -> Sensor | None:
        pointing = self.flown.execution.pointing
        return pointing.sensor if isinstance(pointing, Spin) else None

    @property
    def is_impulsive(self) -> bool:
        return self.steering.table.targeting == "coarse"


class RanDry(Exception):
    """Not even the first pulse or millisecond can be fired."""

    def __init__(self, tt: float, needed_kg: float) -> None:
        super().__init__(tt, needed_kg)
        self.tt, self.needed_kg = tt, needed_kg
