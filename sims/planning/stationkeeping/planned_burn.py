"""A station-keeping burn as it is planned."""

from typing import NamedTuple

from deadband.kernel.arrays import Vector
from deadband.kernel.burns.actuators import Actuator

EAST_WEST, NORTH_SOUTH = "east-west", "north-south"


class Firing(NamedTuple):
    """A burn as planned."""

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


def purpose_of(actuator: Actuator) -> str:
    _, along, normal = actuator.direction
    return NORTH_SOUTH if abs(normal) > abs(along) else EAST_WEST
