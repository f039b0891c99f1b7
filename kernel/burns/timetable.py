"""When each thruster is taken: by a burn, or by the rest that it needs between two."""

import math
from collections.abc import Callable, Iterable, Sequence

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.spacecraft.model import Vehicle

Span = tuple[float, float]
Scheduled = Callable[[str, float, float], Iterable[Span]]  # a thruster's own burns that touch two times
_MOST_WAITS = 200  # a repeating burn may leave no gap that is long enough


class Timetable:
    """It starts with each thruster's last burn, and those that are scheduled."""

    def __init__(self, vehicle: Vehicle, scheduled: Scheduled | None = None) -> None:
        self._booked = {name: [(-math.inf, stop)] for name, stop in vehicle.last_fired.items()}
        self._scheduled = scheduled

    def book(self, thrusters: Iterable[str], start: float, stop: float) -> None:
        for name in thrusters:
            self._booked.setdefault(name, []).append((start, stop))

    def taken(self, actuator: Actuator, start: float, stop: float) -> list[Span]:
        """The spans between these times in which a new burn of it may not lie."""
        spans = []
        for thruster in actuator.group.thrusters:
            rest, own = thruster.restart_delay_s, self._booked.get(thruster.name, [])
            if self._scheduled:
                own = [*own, *self._scheduled(thruster.name, start - rest, stop + rest)]
            spans += [(a - rest, b + rest) for a, b in own if a - rest < stop and start < b + rest]
        return spans

    def first_free(
        self, actuator: Actuator, start: float, seconds: float, gap_s: float, closed: Sequence[Span] = ()
    ) -> float:
        """The first time from `start` at which a burn fits; if it has to wait, `gap_s` after what it waits for."""
        for _ in range(_MOST_WAITS):
            stop = start + seconds
            in_the_way = [
                *self.taken(actuator, start, stop),
                *(s for s in closed if s[0] < stop and start < s[1]),
            ]
            if not in_the_way:
                return start
            start = max(end for _, end in in_the_way) + gap_s
        return math.inf
