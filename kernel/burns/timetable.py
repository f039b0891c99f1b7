"""When each thruster is taken: by a burn, by the rest that it needs between two, or by others' use of the power."""

import math
from collections.abc import Callable, Iterable, Sequence

from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.power import overloads
from deadband.kernel.spacecraft.model import Vehicle

Span = tuple[float, float]
Scheduled = Callable[[str, float, float], Iterable[Span]]  # a thruster's own burns that touch two times
_MOST_WAITS = 200  # a repeating burn may leave no gap that is long enough


class Timetable:
    """It starts with each thruster's last burn, and those that are scheduled."""

    def __init__(self, vehicle: Vehicle, scheduled: Scheduled | None = None) -> None:
        self._booked = {name: [(-math.inf, stop)] for name, stop in vehicle.last_fired.items()}
        self._scheduled, self._design = scheduled, vehicle.spacecraft

    def book(self, thrusters: Iterable[str], start: float, stop: float) -> None:
        for name in thrusters:
            self._booked.setdefault(name, []).append((start, stop))

    def taken(self, actuator: Actuator, start: float, stop: float) -> list[Span]:
        """The spans between these times in which a new burn of it may not lie."""
        spans = []
        for thruster in actuator.group.thrusters:
            rest = thruster.restart_delay_s
            spans += [
                (a - rest, b + rest) for a, b in self._firings(thruster.name, start - rest, stop + rest)
            ]
        if self._design.is_short_of_power and (own_w := actuator.group.power_w):
            others = (
                each
                for each in self._design.thrusters
                if each.power_w and each.name not in actuator.thrusters
            )
            draws = [
                (*span, each.power_w) for each in others for span in self._firings(each.name, start, stop)
            ]
            short = overloads(draws, self._design.propulsion_power_w - own_w)
            spans += [(a, b) for a, b in short if a < stop and start < b]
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

    def _firings(self, thruster: str, start: float, stop: float) -> list[Span]:
        own = [
            *self._booked.get(thruster, ()),
            *(self._scheduled(thruster, start, stop) if self._scheduled else ()),
        ]
        return [(a, b) for a, b in own if a < stop and start < b]
