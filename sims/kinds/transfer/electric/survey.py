"""What an electric transfer went through, measured on the path as flown."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, angle_between, norm
from deadband.kernel.burns.request import ROUNDING_S
from deadband.kernel.burns.timetable import Span
from deadband.kernel.burns.violations import Violation
from deadband.kernel.constants import DAY, EARTH_RADIUS, HOUR
from deadband.kernel.dynamics.events import Overlap, apsides, earth_shadows, long_grid
from deadband.kernel.dynamics.thrust import Burn, unbroken
from deadband.kernel.geo.belt import Passage, belt_passages
from deadband.kernel.solvers.roots import positive_spans
from deadband.sims.flight.record import Flight
from deadband.sims.planning.low_thrust.limits import Limits


class Steering(NamedTuple):
    """The commanded arcs, in each of which the thrust is held against the stars."""

    firing: Array  # counted from 1
    start: Array
    stop: Array
    force_n: Array
    flow_kg_s: Array

    @property
    def middle(self) -> Array:
        return (self.start + self.stop) / 2

    @property
    def turn_rate(self) -> Array:
        """From the middle of the arc before."""
        return np.append(0.0, angle_between(self.force_n[1:], self.force_n[:-1]) / np.diff(self.middle))


@dataclass
class Survey:
    flight: Flight
    commanded: list[Burn]
    belt_km: float

    @cached_property
    def steering(self) -> Steering | None:
        rows = [
            (number, arc.start, arc.stop, *arc.force_n, arc.flow_kg_s)
            for number, burn in enumerate(unbroken(self.commanded), 1)
            for arc in burn.arcs
        ]
        if not rows:
            return None
        table = np.array(rows)
        return Steering(table[:, 0].astype(int), table[:, 1], table[:, 2], table[:, 3:6], table[:, 6])

    @property
    def days(self) -> Array:
        path = self.flight.trajectory
        return np.append(np.arange(path.start, path.stop - 1, DAY), path.stop)

    @cached_property
    def eclipses(self) -> list[Overlap]:
        path = self.flight.trajectory
        return earth_shadows(path, path.start, path.stop, self.flight.forces.bodies)

    @cached_property
    def passages(self) -> list[Passage]:
        return belt_passages(self.flight.trajectory, self._grid, self.belt_km)

    @cached_property
    def lowest(self) -> tuple[float, float]:
        """The time and the height above the equatorial radius."""
        path = self.flight.trajectory
        tt = np.array([path.start, path.stop, *(each.tt for each in apsides(path, path.start, path.stop))])
        heights = self._height_km(tt)
        return float(tt[heights.argmin()]), float(heights.min())

    def spans_below(self, height_km: float) -> list[Span]:
        return positive_spans(lambda tt: height_km - self._height_km(tt), self._grid)

    def violations(self, limits: Limits) -> Iterator[Violation]:
        """Of the limits that only an electric transfer has."""
        tt, height_km = self.lowest
        if height_km < limits.floor_km:
            message = (
                f"the satellite sinks to {height_km:.0f} km, under the {limits.floor_km:.0f} km allowed,"
            )
            yield Violation(tt, tt, "min_perigee_height", message)
        if self.steering and (rates := self.steering.turn_rate).max() > limits.turn_rate:
            tt = float(self.steering.start[rates.argmax()])
            yield Violation(
                tt, tt, "max_turn_rate", f"the thrust turns at {math.degrees(rates.max()) * HOUR:.0f} deg/h"
            )
        exits = np.array([each.stop for each in self.eclipses])
        for burn in (flown.burn for flown in self.flight.burns if limits.eclipse_delay_s):
            ready = exits[exits <= burn.start].max(initial=-math.inf) + limits.eclipse_delay_s
            if burn.start < ready - ROUNDING_S:
                yield Violation(
                    burn.start, ready, "eclipse_restart_delay", "a burn starts too soon after an eclipse"
                )

    @cached_property
    def _grid(self) -> Array:
        path = self.flight.trajectory
        return long_grid(path, path.start, path.stop)

    def _height_km(self, tt: Array) -> Array:
        return np.asarray(norm(self.flight.trajectory.states(tt)[..., :3]) - EARTH_RADIUS)
