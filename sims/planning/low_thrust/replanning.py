"""Renews a plan from the orbit as it is, and times it to end at the slot's longitude."""

import math
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, norm, wrap_angle
from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.constants import DAY, EARTH_RATE
from deadband.kernel.dynamics.averaged import slow_elements
from deadband.kernel.solvers.continuation import follow
from deadband.sims.flight.state import FlightState
from deadband.sims.planning.low_thrust.guidance import Guidance, Law, Memory
from deadband.sims.planning.low_thrust.limits import Limits
from deadband.sims.planning.low_thrust.shooting import COSTATES, DURATION, PHASING, Plan

_SAMPLES = 256  # of one revolution; J2 changes a transfer orbit by 70 km within minutes of perigee
_BOTH_WAYS_S = 45 * DAY  # with more time left, a half turn of longitude costs under 0.1 d either way


def steps_for(seconds: float) -> int:
    return min(max(round(seconds / (1.5 * DAY)), 30), 200)


def osculating_start(now: FlightState, epoch: float, mass_kg: float) -> Array:
    *elements, longitude = slow_elements(now.state)
    return np.array([*elements, now.mass_kg / mass_kg, longitude - EARTH_RATE * (now.tt - epoch)])


def mean_start(plan: Plan, now: FlightState, limits: Limits, memory: Memory) -> Array:
    """The start from which the averaged path matches the next revolution under the full forces, in the mean."""
    model, row = plan.problem.model, plan.row_at(now.tt)
    row[: layout.PERIGEE_TURN] = osculating_start(now, model.epoch, model.mass_kg)
    motion = EARTH_RATE * math.exp(-1.5 * row[0])
    guidance = Guidance(now, limits, memory, Law.of(plan), now.tt + math.tau / motion)
    path = now.path_to(guidance.stop, guidance.burns())
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    tt = now.tt + shares * (path.stop - now.tt)
    flown, columns = slow_elements(path.states(tt)), [*range(5), layout.LONGITUDE]
    flown[:, 5] -= EARTH_RATE * (tt - model.epoch)
    for _ in range(2):  # the first corrects the size, and so the pace of the longitude
        rows = model.path(row, 0.0, now.tt, path.stop - now.tt, 8)[:, columns]
        averaged = np.column_stack([np.interp(8 * shares, np.arange(9), each) for each in rows.T])
        row[columns] += np.nan_to_num(wrap_angle(flown - averaged).mean(axis=0))
    row[layout.LONGITUDE] += math.tau * round((plan.row_at(now.tt) - row)[layout.LONGITUDE] / math.tau)
    return row[: layout.PERIGEE_TURN]


def renewed(plan: Plan, tt: float, start: Array, keeps_longitude: bool) -> Plan | None:
    """From the costates that the plan has by then; in several steps if the orbit has strayed far from it."""
    row, old = plan.row_at(tt), plan.problem
    guess = np.array([*row[layout.COSTATES : layout.CUT_OFF], 0.0, plan.unknowns[PHASING]])
    guess[DURATION] = (plan.stop - tt) * old.model.acceleration * EARTH_RATE
    problem = replace(
        old,
        tt=tt,
        longitude=old.longitude if keeps_longitude else None,
        steps=steps_for(plan.stop - tt),
        costate_size=float(norm(row[COSTATES])),
    )

    def moved(share: float, last: Plan) -> Plan | None:
        return replace(problem, start=start + (1 - share) * (row[: len(start)] - start)).solve(last.unknowns)

    found, share = follow(moved, replace(plan, unknowns=guess), most_tries=8)
    return found if share == 1 else None


def phased(free: Plan, longitude: float) -> Plan | None:
    """The best plan that ends at this longitude, give or take whole turns, from one whose longitude is free."""
    natural = free.rows[-1, layout.LONGITUDE]
    nearest, found = wrap_angle(longitude - natural), []
    for shift in (nearest, nearest - math.copysign(math.tau, nearest)):

        def shifted(share: float, last: Plan, shift: float = shift) -> Plan | None:
            return replace(free.problem, longitude=natural + share * shift).solve(last.unknowns)

        plan, share = follow(shifted, free, most_tries=12)
        found += [plan] * (share == 1)
        if found and (free.seconds > _BOTH_WAYS_S or abs(nearest) < math.pi / 3):
            break
    return min(found, key=lambda plan: plan.propellant_kg, default=None)


def wait_for(free: Plan, longitude: float, short: float = 0.0) -> float:
    """The coast, from now, after which a plan whose longitude is free ends the angle `short` before this one."""
    drift = EARTH_RATE * math.expm1(-1.5 * free.rows[0, 0])
    ahead = math.copysign(1.0, drift) * (longitude - free.rows[-1, layout.LONGITUDE]) % math.tau
    return float(max(ahead - short, 0.0) / (abs(drift) + 1e-20))
