"""What a planner, or a user, asks of the thrusters."""

from typing import NamedTuple

from deadband.kernel.arrays import Vector
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.dynamics.thrust import Axes

TICK_S = 1e-3  # burns start and stop on whole milliseconds, which every file can state
ROUNDING_S = 1.001e-3  # by which that may take a burn past a limit, or into the next burn


class BurnRequest(NamedTuple):
    """Its size is `delta_v_m_s` or `seconds`. One that names no actuator is an impulse along `direction`,
    which is spread over `seconds` if it has them."""

    tt: float
    actuator: Actuator | None
    delta_v_m_s: float | None = None  # along the actuator's own direction, if it names one
    purpose: str = ""
    seconds: float | None = None
    is_centred: bool = True  # whether `tt` is its middle or its start
    direction: Vector | None = None  # a unit vector: of an impulse, or in place of a turned actuator's
    axes: Axes = "RTN"  # in which that direction is held
    exhaust_m_s: float | None = None  # for an impulse, in place of that of the thrusters chosen for it
    scheduled: bool = False
    # A steering law, from `tt` on and in place of a size: each arc's stop, and its direction times its share of thrust.
    steering: tuple[tuple[float, Vector], ...] = ()
