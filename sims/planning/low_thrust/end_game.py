"""The last days of a spiral: the steering law is bent until the flight under the full forces ends on station."""

from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import DAY, EARTH_RATE, GEO_SPEED, SIDEREAL_DAY
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.solvers.continuation import damped_root
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.geo_targeting.goal import Goal
from deadband.sims.planning.low_thrust.guidance import Guidance, Law, Memory
from deadband.sims.planning.low_thrust.limits import Limits

_MOST_STRETCH = 0.5  # of the time that is left


def aim_at(goal: Goal, law: Law, now: FlightState, limits: Limits, memory: Memory) -> tuple[Law, float]:
    """The law that comes nearest, and its greatest miss in the goal's bands.

    The unknowns are an offset of each costate, a ramp on that of the semi-major axis, and the time of arrival
    or, where that is fixed, the threshold. A law that starts after a coast may also start sooner or later.
    """
    seconds, wait_s = law.stop - now.tt, max(law.start - now.tt, 0.0)
    ramp = (law.start + law.step_s * np.arange(len(law.rows)) - now.tt) / seconds - 0.5
    size = float(norm(law.rows[ramp >= min(-0.6, ramp.max()), :5]).mean())
    # Each miss is weighed by the delta-v that would remove it, over all the delta-v that is left.
    left = 1e-3 * limits.thrust_n / now.mass_kg * seconds / GEO_SPEED
    weights = (
        goal.bands * [1 / (EARTH_RATE * max(seconds, DAY)), 1 / (3 * EARTH_RATE), 0.6, 0.6, 1.5, 1.5] / left
    )

    def bent(changes: Array) -> Law:
        rows = law.rows + size * np.append(changes[:5], 0.0)
        rows[:, 0] += size * changes[5] * ramp
        rows[:, 5] *= np.exp(changes[6] * law.is_timed)
        later_s = changes[7] * seconds if wait_s else 0.0
        stop = law.stop + later_s + (0.0 if law.is_timed else changes[6] * seconds)
        return law._replace(rows=rows, start=law.start + later_s, stop=stop)

    def misses(changes: Array) -> Array:
        if np.abs(changes[6:]).max() > _MOST_STRETCH:
            return np.full(6, np.nan)
        tried = bent(changes)
        guidance = Guidance(now, limits, memory, tried, tried.stop)
        if guidance.tt < guidance.stop:
            return np.full(6, np.nan)
        stepper = guidance.stepper
        day = propagate(
            now.forces, guidance.tt, stepper.state, guidance.tt + SIDEREAL_DAY + 1, mass_kg=stepper.mass_kg
        )
        return np.asarray(replace(goal, tt=guidance.tt, travel=0.0).miss(day) * weights)

    changes, _ = damped_root(
        misses, np.zeros(7 + (wait_s > 0)), 0.7 * weights.min(), most_slopes=10, nudge=3e-4
    )
    return bent(changes), float(np.nan_to_num(np.abs(misses(changes) / weights).max(), nan=np.inf))
