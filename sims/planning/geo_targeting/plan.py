"""Plans the burns that reach a goal: a linear program, corrected against the full forces until they agree."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator, actuators, turned_actuators
from deadband.kernel.burns.firing import fire
from deadband.kernel.burns.request import BurnRequest
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, GEO_RADIUS, HOUR, SIDEREAL_DAY
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import ELEMENT_NAMES, Goal
from deadband.sims.planning.geo_targeting.program import Program

_MOST_CELLS = 400
_LONG_COAST_S = 45 * DAY
_LONGEST_WINDOW_S = 120 * DAY
_MOST_ITERATIONS = 14
_TURNING_PENALTY = 3.0  # the spacecraft turns to aim an engine only where its thrusters cannot do the job
_GOOD_ENOUGH_BANDS, _ACCEPTABLE_BANDS = 1.3, 4.0


class Trims(NamedTuple):
    burns: list[Burn]
    miss: Array  # in bands
    delta_v_m_s: float = 0.0
    is_rounded: bool = False  # the program met the goal, and whole pulses or milliseconds are what miss it

    @property
    def worst(self) -> float:
        return float(np.abs(self.miss).max())

    @property
    def reaches(self) -> bool:
        return self.worst <= _ACCEPTABLE_BANDS * (4 if self.is_rounded else 1)

    @property
    def unmet(self) -> str:
        names = [name for name, miss in zip(ELEMENT_NAMES, self.miss, strict=True) if abs(miss) > 2]
        return " and ".join(dict.fromkeys(names))


def plan_trims(
    now: FlightState, window: tuple[float, float], goal: Goal, rules: BurnRules, purpose: str
) -> Trims:
    """The best plan found, which may not reach the goal. All its burns lie in the window."""
    vehicle = now.require_vehicle()
    fixed = actuators(vehicle)
    ways = [*fixed, *turned_actuators(vehicle)]
    path = _fly(now, goal, [])
    best = Trims([], goal.miss(path))
    if not ways or best.worst <= _GOOD_ENOUGH_BANDS or window[1] <= window[0]:
        return best
    span = window[1] - window[0]
    edges = np.linspace(*window, math.ceil(span / np.clip(span / _MOST_CELLS, HOUR / 2, 2 * HOUR)) + 1)
    cells = _Cells(edges, ways, vehicle, rules)
    price = np.array([1 / way.exhaust_velocity_m_s(vehicle) for way in ways])
    price[len(fixed) :] *= _TURNING_PENALTY
    directions = np.array([way.direction for way in ways])
    amounts, miss = np.zeros((len(cells.centres), len(ways))), best.miss
    burns: list[Burn] = []
    for iteration in range(_MOST_ITERATIONS):
        effect = directions @ goal.sensitivity(cells.centres, path.states(cells.centres))
        if goal.longitude is not None and goal.tt - window[1] > _LONG_COAST_S:
            effect[..., 0] *= _longitude_gain(now, goal, burns, miss)
        # Unused cells grow dearer, so that the plan stops hopping between equal choices.
        cost = price / price.min() * np.where(amounts > 0, 1.0, 1 + 0.002 * iteration**2)
        unburnt = miss - np.einsum("ca,cae->e", amounts, effect)
        program = Program(
            effect=effect, cost=cost, capacity=cells.capacity(path), rate=cells.rate, least=cells.least
        )
        amounts = program.solve(unburnt)
        foreseen = unburnt + np.einsum("ca,cae->e", amounts, effect)
        try:
            burns = cells.burns(amounts, purpose)
            path = _fly(now, goal, burns)
            miss = goal.miss(path)
        except InputError:  # a wild plan, which burns the whole mass or comes down
            break
        flown = Trims(burns, miss, float(amounts.sum()), is_rounded=bool(np.abs(foreseen).max() < 1.01))
        best = min(best, flown, key=lambda trims: trims.worst)
        if np.abs(miss - foreseen).max() <= _GOOD_ENOUGH_BANDS - 1:
            break
    return best


def window_for(now: FlightState, drift: float) -> float:
    """Time enough to start or stop this drift and leave the orbit circular."""
    vehicle = now.require_vehicle()
    delta_v, seconds = 1000 * GEO_RADIUS * abs(drift) / 3, []
    for sign in (1, -1):
        ways = [way for way in actuators(vehicle) if sign * way.direction[1] > 0.05] or turned_actuators(
            vehicle
        )
        # A thruster that must rest fires for its longest burn, then waits for a cell.
        pushes = [
            sign * way.direction[1] * way.acceleration_m_s2(vehicle) / (1 + HOUR / way.max_duration_s)
            for way in ways
        ]
        seconds.append(delta_v / max(pushes, default=math.inf))
    return min(max(1.1 * DAY, 2.5 * max(seconds)), _LONGEST_WINDOW_S)


def _longitude_gain(now: FlightState, goal: Goal, burns: list[Burn], miss: Array) -> float:
    """Over months the equator's ellipticity magnifies or damps what a change of drift does."""
    nudge_m_s = 1e-3
    nudged = now.state + np.append(np.zeros(3), 1e-3 * nudge_m_s * rtn_axes(now.state)[1])
    change = goal.miss(_fly(replace(now, state=nudged), goal, burns))[0] - miss[0]
    gain = change / nudge_m_s / goal.sensitivity(np.array([now.tt]), now.state[None])[0, 1, 0]
    return math.copysign(max(abs(gain), 0.1), gain)


def _fly(now: FlightState, goal: Goal, burns: list[Burn]) -> Trajectory:
    stop = goal.tt + SIDEREAL_DAY
    return now.path_to(stop, burns)


@dataclass
class _Cells:
    """Equal spans of time, in each of which an actuator may fire."""

    edges: Array
    ways: list[Actuator]
    vehicle: Vehicle
    rules: BurnRules

    def __post_init__(self) -> None:
        self.centres = (self.edges[1:] + self.edges[:-1]) / 2
        self.length = self.edges[1] - self.edges[0]
        self.acceleration = np.array([way.acceleration_m_s2(self.vehicle) for way in self.ways])
        self.rate = self.acceleration * self.length
        self.least = 1.02 * self.acceleration * [way.min_duration_s for way in self.ways]
        self.longest = 0.9 * np.minimum([way.max_duration_s for way in self.ways], self.rules.longest_s)

    def capacity(self, path: Trajectory) -> Array:
        seconds = np.tile(np.minimum(self.longest, self.length), (len(self.centres), 1))
        for column, longest in enumerate(self.longest):
            if longest < self.edges[-1] - self.edges[0]:
                run = max(int(longest / self.length), 1)
                seconds[run :: run + 1, column] = 0.0  # a rest ends each longest burn
        if self.rules.restricts_place:
            tt = np.linspace(self.edges[0], self.edges[-1], 3 * len(self.centres) + 1)
            barred = (self.rules.margins(tt, path.states(tt)) < 0).any(axis=0)
            # The neighbours too, since a burn that waits for another may spill into them.
            seconds[np.convolve(barred, np.ones(9))[4:-4][1::3] > 0] = 0.0
        return np.asarray(seconds * self.acceleration)

    def burns(self, amounts: Array, purpose: str) -> list[Burn]:
        burns: list[Burn] = []
        vehicle, free_from = self.vehicle, self.edges[0]
        for centre, column, delta_v in sorted(self._runs(amounts)):
            way = self.ways[column]
            burn = fire(BurnRequest(centre, way, delta_v, purpose), vehicle)
            if burn.start < free_from:
                burn = fire(BurnRequest(centre + free_from - burn.start + 1, way, delta_v, purpose), vehicle)
            burns.append(burn)
            vehicle, free_from = vehicle.after([burn]), burn.stop
        return burns

    def _runs(self, amounts: Array) -> Iterator[tuple[float, int, float]]:
        """Neighbouring cells of one actuator make one burn."""
        for column in range(len(self.ways)):
            used = np.flatnonzero(amounts[:, column])
            for run in np.split(used, np.flatnonzero(np.diff(used) > 1) + 1) if used.size else ():
                shares = amounts[run, column]
                yield float(np.average(self.centres[run], weights=shares)), column, float(shares.sum())
