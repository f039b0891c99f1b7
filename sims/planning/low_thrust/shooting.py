"""The averaged problem as a boundary problem in the costates, solved by single shooting."""

import math
from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.dynamics.averaged import AveragedModel, apsis_heights_km
from deadband.kernel.solvers.continuation import damped_root, follow

# The unknowns: five costates, then the threshold, the duration as a delta-v, and the longitude's costate.
THRESHOLD, DURATION, PHASING = 5, 6, 7
COSTATES = slice(layout.COSTATES, layout.THRESHOLD)
WIDE, NARROW = 0.1, 0.01  # the smoothing of the engine's switch while a plan is sought, and at the end
_SOLVED = 2e-6  # 80 m in the semi-major axis


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Least time; or, with `stop`, least propellant by then."""

    model: AveragedModel
    tt: float
    start: Array  # the mean elements, mass and longitude: the first columns of a row
    target: Array  # ln a, f, g, h and k
    longitude: float | None = None  # at the end, with its whole turns
    stop: float | None = None
    steps: int = 100
    costate_size: float = 1.0  # any will do, but the weight of the perigee's floor is relative to it

    def seconds(self, unknowns: Array) -> float:
        if self.stop is not None:
            return self.stop - self.tt
        return float(unknowns[DURATION]) / (self.model.acceleration * EARTH_RATE)

    def path(self, unknowns: Array) -> Array:
        first = np.concatenate([self.start, [0.0, 0.0], unknowns[:DURATION], [0.0]])
        phasing = unknowns[PHASING] * self.model.acceleration
        return self.model.path(first, phasing, self.tt, self.seconds(unknowns), self.steps)

    def misses(self, unknowns: Array) -> Array:
        """Those of the two vectors are turned back by what J2 has turned them, which keeps them nearly linear."""
        end = self.path(unknowns)[-1]
        size, f, g, h, k = (end[:5] - self.target).tolist()
        shape = complex(f, g) * np.exp(-1j * end[layout.PERIGEE_TURN])
        plane = 2 * complex(h, k) * np.exp(-1j * end[layout.NODE_TURN])
        misses = [
            size,
            shape.real,
            shape.imag,
            plane.real,
            plane.imag,
            norm(unknowns[:5]) - self.costate_size,
        ]
        if self.longitude is not None:
            misses.append((end[layout.LONGITUDE] - self.longitude) / (self.seconds(unknowns) * EARTH_RATE))
        return np.array(misses)

    def solve(self, guess: Array, patience: int = 8) -> "Plan | None":
        """The threshold stays as guessed where the time is free."""
        free = [*range(5), DURATION if self.stop is None else THRESHOLD]
        unknowns = guess.copy()
        if self.longitude is None:
            unknowns[PHASING] = 0.0
        else:
            free.append(PHASING)

        def misses(values: Array) -> Array:
            unknowns[free] = values
            return self.misses(unknowns) if unknowns[THRESHOLD] >= 0 else np.full(len(free), np.nan)

        unknowns[free], size = damped_root(misses, guess[free], _SOLVED, patience)
        if size > _SOLVED:
            return None
        unknowns[DURATION] = self.seconds(unknowns) * self.model.acceleration * EARTH_RATE
        return Plan(self, unknowns, self.path(unknowns))


@dataclass(frozen=True)
class Plan:
    problem: Problem
    unknowns: Array
    rows: Array

    @property
    def seconds(self) -> float:
        return self.problem.seconds(self.unknowns)

    @property
    def stop(self) -> float:
        return self.problem.tt + self.seconds

    @property
    def coasts(self) -> bool:
        """To save propellant."""
        return bool(self.unknowns[THRESHOLD] > 0)

    @property
    def propellant_kg(self) -> float:
        return float(self.rows[0, layout.MASS] - self.rows[-1, layout.MASS]) * self.problem.model.mass_kg

    @property
    def delta_v_m_s(self) -> float:
        return self.problem.model.exhaust_m_s * math.log(
            self.rows[0, layout.MASS] / self.rows[-1, layout.MASS]
        )

    @property
    def lowest_perigee_km(self) -> float:
        return float(apsis_heights_km(self.rows)[0].min())

    def row_at(self, tt: float) -> Array:
        times = np.linspace(self.problem.tt, self.stop, len(self.rows))
        return np.array([np.interp(tt, times, column) for column in self.rows.T])

    def with_model(self, **changes: float) -> Problem:
        return replace(self.problem, model=replace(self.problem.model, **changes))  # type: ignore[arg-type]


def eased(plan: Plan, name: str, value: float, most_tries: int = 16) -> tuple[Plan, float]:
    """The plan as one figure of its model is taken toward `value`, and the share of the way that it came."""
    first = getattr(plan.problem.model, name)

    def solve(share: float, last: Plan) -> Plan | None:
        return last.with_model(**{name: value + (1 - share) * (first - value)}).solve(last.unknowns)

    return follow(solve, plan, most_tries=most_tries)
