"""Follows a steering law under the full forces, arc by arc, and stops the engine wherever a limit says so."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, Vector, unit
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.compiled.low_thrust.steering import next_shadow, steer
from deadband.kernel.constants import DAY, EARTH_RADIUS, GM_EARTH
from deadband.kernel.dynamics.averaged import PENUMBRA
from deadband.kernel.dynamics.propagator import Stepper
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.spacecraft.attitude import turned_toward
from deadband.kernel.time.days import midnights
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.low_thrust.limits import Limits
from deadband.sims.planning.low_thrust.shooting import COSTATES, Plan

PURPOSE = "orbit raising"
_ARC = math.tau / 48  # of eccentric anomaly; a direction held so long wastes about 0.07% of the thrust
# The shadow is foreseen one arc ahead on the osculating ellipse, with the Sun held still. These cover that.
_WIDER_KM, _WIDER_CONE = 5.0, math.radians(0.04)


class Law(NamedTuple):
    """From `start`, before which the engine is off, rows at even times: five costates, and the primer's cut-off."""

    start: float
    step_s: float
    rows: Array
    stop: float
    is_timed: bool  # whether it has to end at `stop`

    @classmethod
    def of(cls, plan: Plan) -> "Law":
        rows = np.column_stack(
            [plan.rows[:, COSTATES], plan.rows[:, layout.CUT_OFF] * plan.rows[:, layout.MASS]]
        )
        return cls(
            plan.problem.tt, plan.seconds / (len(rows) - 1), rows, plan.stop, plan.problem.stop is not None
        )


@dataclass
class Memory:
    """What one leg hands to the next."""

    ready: float = -math.inf  # when the engine may next start
    lit: float | None = None  # when the present firing began
    direction: Vector | None = None  # of the thrust axis, at the time `aimed`
    aimed: float = 0.0
    fired_s: float = 0.0  # in this UTC day


class Guidance:
    """Flies from an estimate, and logs nothing. `tt` falls short of `stop` if the satellite comes down."""

    def __init__(self, now: FlightState, limits: Limits, memory: Memory, law: Law, stop: float) -> None:
        self.tt, self.stop, self.memory = now.tt, round(stop, 3), replace(memory)
        self._now, self._limits, self._law = now, limits, law
        self.memory.ready = max(memory.ready, law.start)
        self.stepper = Stepper(now.forces, now.tt, now.state, self.stop, now.mass_kg)
        self._closed = limits.closed_spans(now.tt, stop)[::-1]
        self._suns = unit(now.forces.bodies.sun(np.arange(now.tt, stop + 2 * DAY, DAY))).tolist()
        self._firings: list[tuple[float, list[tuple[float, Vector]]]] = [(now.tt, [])]
        self._unlit, self._switches_on = self.stepper.cursor.copy(), -math.inf
        self._dark = math.inf, math.inf  # the next shadow's entry, and the restart after it
        self._midnights = (
            np.round(midnights(now.tt, stop + 2 * DAY), 3).tolist()[::-1] if limits.rules.daily_s else []
        )
        self._coasts = bool(law.rows[:, -1].any())
        while self.tt < self.stop and self._fly_arc():
            pass
        self._drop_if_short()

    def burns(self) -> list[Burn]:
        requests = (
            BurnRequest(start, self._limits.engine, purpose=PURPOSE, axes="GCRF", steering=tuple(arcs))
            for start, arcs in self._firings
            if arcs
        )
        return [fire(request, self._now.vehicle) for request in requests]

    def _fly_arc(self) -> bool:
        p, f, g, _, _, longitude = self.stepper.elements.tolist()
        if not (flat := 1 - f * f - g * g) > 0.01 or self.stepper.mass_kg < 0.01 * self._now.mass_kg:
            return False
        axis_km, memory, limits = p / flat, self.memory, self._limits
        seconds = (
            _ARC
            * math.sqrt(axis_km**3 / GM_EARTH)
            * flat
            / (1 + f * math.cos(longitude) + g * math.sin(longitude))
        )
        end = min(self.tt + seconds, self.stop, *self._midnights[-1:])
        opens, closes = self._allowed(end, axis_km)
        fires = opens <= self.tt and round(closes, 3) > self.tt
        if not fires:
            self._shut_down()
        end = round(min(end, closes if fires else max(opens, memory.ready, self.tt + 1e-3)), 3)
        middle = (self.tt + end) / 2
        x, y, z = self._aim(middle)
        if fires:
            if memory.lit is None:
                memory.lit, self._unlit = self.tt, self.stepper.cursor.copy()
                self._firings.append((self.tt, []))
            share = float(limits.power_share(middle))
            self._firings[-1][1].append((end, (share * x, share * y, share * z)))
            push = share * limits.thrust_n
            arrived = self.stepper.advance(end, (push * x, push * y, push * z), share * limits.flow_kg_s)
        else:
            arrived = self.stepper.advance(end)
        memory.fired_s += fires * (end - self.tt)
        self.tt = end if arrived else self.tt
        if self._midnights and self._midnights[-1] <= self.tt:
            memory.fired_s = 0.0
            self._midnights.pop()
        self._heed_shadow()
        if fires and closes < end + 1e-3:
            self._shut_down()
        return arrived

    def _allowed(self, end: float, axis_km: float) -> tuple[float, float]:
        """From when the engine may fire, and until when, as far as can be seen before `end`."""
        tt, memory, limits = self.tt, self.memory, self._limits
        closes = (tt if memory.lit is None else memory.lit) + limits.longest_s
        if limits.rules.sunlit_by:
            entry, leaving = self._shadow(end, axis_km)
            closes = min(closes, entry)
            self._dark = entry, leaving + limits.eclipse_delay_s
            self._heed_shadow()
        if limits.rules.daily_s and limits.chooses_pauses:
            if (left_s := limits.rules.daily_s - memory.fired_s) < 2e-3:
                memory.ready = max(memory.ready, self._midnights[-1])
            elif tt + left_s < self._midnights[-1]:
                closes = min(closes, tt + left_s)
        while self._closed and self._closed[-1][1] <= tt + 1e-3:
            self._closed.pop()
        if self._closed and self._closed[-1][0] < tt + 1e-3:
            memory.ready = max(memory.ready, self._closed[-1][1])
        elif self._closed:
            closes = min(closes, self._closed[-1][0])
        opens = round(memory.ready, 3) if memory.ready > tt else tt
        if self._coasts and opens <= tt:
            first, last = self._excess(tt), self._excess(end)
            switch = tt + (end - tt) * first / (first - last) if first * last < 0 else tt
            if last <= 0:
                opens, closes = (
                    (end, closes) if memory.lit is None or first <= 0 else (tt, min(closes, switch))
                )
            elif memory.lit is None and tt != self._switches_on:
                opens = self._switches_on = round(switch, 3)
        return opens, closes

    def _heed_shadow(self) -> None:
        if self._dark[0] < self.tt + 1e-3:
            self.memory.ready = max(self.memory.ready, self._dark[1])

    def _shadow(self, end: float, axis_km: float) -> tuple[float, float]:
        elapsed = end - self._now.tt
        day, part = divmod((elapsed - (end - self.tt) / 2) / DAY, 1)
        (x, y, z), (u, v, w) = self._suns[int(day) : int(day) + 2]
        sun = x + part * (u - x), y + part * (v - y), z + part * (w - z)
        late_s, across_km = self._limits.doubt(elapsed, axis_km, self._now.mass_kg)
        radius_km = EARTH_RADIUS + _WIDER_KM + across_km
        entry, leaving = next_shadow(self.stepper.elements, sun, radius_km, PENUMBRA + _WIDER_CONE)
        return self.tt + entry - late_s, self.tt + leaving + late_s

    def _steer(self, tt: float) -> tuple[Vector, float, float]:
        law = self._law
        return steer(self.stepper.elements, tt - self.tt, law.rows, (tt - law.start) / law.step_s)

    def _excess(self, tt: float) -> float:
        _, size, threshold = self._steer(tt)
        return size - threshold

    def _aim(self, tt: float) -> Vector:
        """The law's direction, or as near to it as the spacecraft can turn. It keeps turning while it coasts."""
        direction, memory = self._steer(tt)[0], self.memory
        if memory.direction and self._limits.turn_rate < math.inf:
            direction = turned_toward(
                memory.direction, direction, 0.9999 * self._limits.turn_rate * (tt - memory.aimed)
            )
        memory.direction, memory.aimed = direction, tt
        return direction

    def _shut_down(self) -> None:
        if self.memory.lit is not None and not self._drop_if_short():
            self.memory.lit, self.memory.ready = None, max(self.memory.ready, self.tt + self._limits.rest_s)

    def _drop_if_short(self) -> bool:
        """Coasts through the present firing instead, if it has not lasted as long as it must."""
        lit, limits = self.memory.lit, self._limits
        if lit is None or lit < self._now.tt or self.tt - lit >= limits.rules.shortest(limits.engine):
            return False
        self.stepper.cursor[:], self.memory.lit = self._unlit, None
        self.stepper.advance(self.tt)
        self._firings.pop()
        return True
