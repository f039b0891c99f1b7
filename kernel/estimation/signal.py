"""One leg of a radio signal's way, with light time, between any emitter and receiver.

Both are given by their GCRF states at the instant of reception. The emitter is then carried back by a series,
which is good to 0.1 mm and 0.1 mm/s over a light time and needs no second look at its orbit.
"""

from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, Floats, dot, norm
from deadband.kernel.constants import EARTH_RADIUS, EARTH_RATE, GM_EARTH, LIGHT_SPEED

_HIGHEST_GROUND_KM = EARTH_RADIUS + 50.0  # anything lower turns with the Earth; anything higher falls freely
_TURN = EARTH_RATE * np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 0.0]])


class Leg(NamedTuple):
    emitter: Array  # its states when the signal left; they are the receiver of the leg before
    line_km: Array  # from the receiver to there
    range_km: Array
    range_rate_km_s: Array  # against the time of reception

    @property
    def delay_s(self) -> Array:
        return self.range_km / LIGHT_SPEED

    @property
    def frequency_ratio(self) -> Array:
        """Received over emitted. The clocks' relativistic rates, under 1e-9 and nearly constant, are left out."""
        return 1 - self.range_rate_km_s / LIGHT_SPEED


def leg(emitter: Array, receiver: Array, light_time: bool = True) -> Leg:
    """From states (..., 6), which broadcast, at the instant of reception.

    The light time t solves |r_emitter(-t) - r_receiver| = c t. With u the unit line to the emitter, the range
    rate is u . (v_emitter - v_receiver) / (1 + u . v_emitter / c).
    """
    line = emitter[..., :3] - receiver[..., :3]
    distance = norm(line)
    if not light_time:
        return Leg(emitter, line, distance, dot(line, emitter[..., 3:] - receiver[..., 3:]) / distance)
    # |line - velocity * delay| = c * delay is a quadratic in the delay.
    along, slack = dot(line, emitter[..., 3:]), LIGHT_SPEED**2 - dot(emitter[..., 3:], emitter[..., 3:])
    emitter = advance(emitter, (along - np.sqrt(along**2 + slack * distance**2)) / slack)
    line = emitter[..., :3] - receiver[..., :3]
    distance = norm(line)
    receding = dot(line, emitter[..., 3:]) / distance
    rate = (receding - dot(line, receiver[..., 3:]) / distance) / (1 + receding / LIGHT_SPEED)
    return Leg(emitter, line, distance, rate)


def advance(states: Array, seconds: Floats) -> Array:
    """The states of a satellite, or of a point on the ground, a light time later or earlier.

    r + v t + a t^2 / 2, with a = -GM r / |r|^3 in orbit and w x v on the ground.
    """
    position, velocity = states[..., :3], states[..., 3:]
    radius, step = norm(position)[..., None], np.asarray(seconds)[..., None]
    pull = np.where(radius < _HIGHEST_GROUND_KM, velocity @ _TURN, -GM_EARTH / radius**3 * position)
    return np.concatenate([position + step * (velocity + pull * step / 2), velocity + pull * step], axis=-1)
