"""A station-keeping burn as it is planned."""

from typing import NamedTuple

from deadband.kernel.arrays import Vector
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.geo.linear import EAST_WEST, NORTH_SOUTH


class PlannedBurn(NamedTuple):
    """Its delta-v is along the actuator's own direction."""

    actuator: Actuator
    centre: float
    delta_v: float
    duration: float

    @property
    def direction(self) -> Vector:
        return self.actuator.direction

    @property
    def start(self) -> float:
        return self.centre - self.duration / 2

    @property
    def stop(self) -> float:
        return self.centre + self.duration / 2

    @property
    def request(self) -> BurnRequest:
        return BurnRequest(self.centre, self.actuator, self.delta_v, purpose_of(self.actuator))


def purpose_of(actuator: Actuator) -> str:
    _, along, normal = actuator.direction
    return NORTH_SOUTH if abs(normal) > abs(along) else EAST_WEST
