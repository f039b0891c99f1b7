"""A burn as targeting leaves it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from deadband.kernel.burns.execution import Spin
from deadband.kernel.spacecraft.sensors import Sensor
from deadband.sims.flight.endings import RanDry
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
    dry: RanDry | None = None  # what the whole burn lacked, if it was cut short

    @property
    def sensor(self) -> Sensor | None:
        pointing = self.flown.execution.pointing
        return pointing.sensor if isinstance(pointing, Spin) else None

    @property
    def is_impulsive(self) -> bool:
        return self.steering.table.targeting == "coarse"
