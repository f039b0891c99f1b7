"""Picks the apsides at which to burn: a seeded beam search over impulses between two-body orbits.

The burns of the first group share one point of the orbit and put the opposite apsis at the geostationary
radius. Those of the second, which may be left to the trims, come at that apsis. Within a group the velocity moves
on a straight line.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, norm, wrap_angle
from deadband.kernel.constants import DAY, EARTH_RATE, GEO_RADIUS, GEO_SPEED, GM_EARTH
from deadband.kernel.earth.orientation import sidereal_time
from deadband.kernel.geo.linear import DELTA_V_PER_DRIFT
from deadband.kernel.geo.transfer_floor import apsis_speed
from deadband.sims.planning.transfer.openings import Openings, find_openings
from deadband.sims.planning.transfer.problem import (
    COST_OF_A_DAY_M_S,
    HALF_DAY,
    SAFE_LAST_BURN_M_S,
    Aim,
    InitialGuess,
    Problem,
    acquisition_s,
)

WORTH_A_BURN_M_S = 15.0  # a smaller second impulse is left to the trims
MOST_FOR_TRIMS_M_S = 150.0  # a larger one is not: it would take small thrusters many hours
_WIDTH, _CHILDREN = 500, 6  # the plans kept after each burn, and the next burns tried for each
_HALF_DAYS = np.array([2, 3, 4, 6, 8, 11, 14, 18, 24, 32, 44, 60, 80])  # of the drift to the slot
_FASTEST_DRIFT = np.radians(15) / DAY  # 43 m/s; beyond it the linear theory of the trims is poor
_COST_OF_A_RADIAN_BARRED = 600.0  # m/s: a burn ten degrees from its apsis loses about a hundred
_SHORT_DETOUR = 0.1  # radians by which a burn may leave its apsis rather than wait a revolution
_LONGEST_DETOUR = 1.0  # radians; the optimiser moves a burn little further
_MOST_WAITS = 10  # each at least doubles the time spent in a window, or leaves it
_COST_OF_BARRED_TRIMS_M_S = 20.0  # more than most other sequences cost
_HOPELESS = 1e6


@dataclass(frozen=True)
class _Beam:
    """One row for each partial plan."""

    opening: Any
    first_count: Any  # of burns in the first group
    cost: Any
    to_go: Any  # the finite-burn loss still to come
    tt: Any
    mass_kg: Any
    done: Any  # the fraction of the present group's impulse
    period_s: Any
    aims: Any  # (row, burn, field of Aim)
    middles: Any  # (row, burn): the times of the burns so far

    def rows(self, chosen: Any) -> "_Beam":
        return _Beam(*(getattr(self, each.name)[chosen] for each in fields(self)))


def initial_guesses(problem: Problem, count: int) -> list[InitialGuess]:
    """Up to `count` different sequences of apsides, the most promising first."""
    openings = find_openings(problem)
    if openings is None:
        return []
    random = np.random.default_rng(0)
    beam = _first_rows(problem, openings)
    for index in range(problem.burn_count):
        # Noise keeps the plans varied, since only the last step knows at which longitude each ends.
        rank = (
            beam.cost + beam.to_go + COST_OF_A_DAY_M_S * beam.tt / DAY + random.gumbel(0, 1.0, len(beam.cost))
        )
        kept = np.argsort(rank)[: min(_WIDTH, np.count_nonzero(beam.cost < _HOPELESS))]
        if not kept.size:
            return []
        beam = _add_burn(beam.rows(np.repeat(kept, _CHILDREN)), index, problem, openings, random)
    return _best_guesses(beam, problem, openings, count)


def _first_rows(problem: Problem, openings: Openings) -> _Beam:
    total, mass = problem.burn_count, problem.now.mass_kg
    opening, count = (each.ravel() for each in np.indices((len(openings.tt), total)))
    count = count + 1
    first, second = 1000 * openings.first[opening], 1000 * openings.second[opening]
    trimmed = count == total
    sensible = np.where(trimmed, second < MOST_FOR_TRIMS_M_S, second > WORTH_A_BURN_M_S)
    sensible &= first > np.minimum(second, WORTH_A_BURN_M_S)
    if fixed := problem.apsides:
        in_first_group = sum(each % 2 == fixed[0] % 2 for each in fixed)
        sensible &= (openings.apsis[opening] == fixed[0]) & (count == in_first_group)
    first_s = problem.seconds_for(first, mass)
    second_s = np.where(trimmed, 0.0, problem.seconds_for(first + second, mass) - first_s)
    if problem.engine.fixed_duration_s:
        sensible &= problem.shortest_s <= problem.engine.fixed_duration_s <= problem.longest_s
    else:
        sensible &= np.maximum(first_s / count, second_s / np.maximum(total - count, 1)) <= problem.longest_s
        sensible &= (first_s >= count * problem.shortest_s) & (
            second_s >= (total - count) * problem.shortest_s
        )
    cost = first + np.where(trimmed, problem.trim_price, 1.0) * second + 1000 * openings.stray[opening]
    to_go = _loss(first, first_s / count, openings.radius_km[opening])
    to_go += _loss(second, second_s / np.maximum(total - count, 1), GEO_RADIUS)
    zeros = np.zeros(len(cost))
    beam = _Beam(
        opening,
        count,
        cost,
        to_go,
        openings.tt[opening],
        zeros + mass,
        zeros,
        zeros,
        np.zeros((len(cost), 0, len(Aim._fields))),
        np.zeros((len(cost), 0)),
    )
    if problem.rules.restricts_place:
        barred = np.minimum(problem.rules.margins(openings.tt, openings.states), 0).sum(axis=0)
        beam = replace(beam, to_go=to_go - _COST_OF_A_RADIAN_BARRED * barred[opening])
    if problem.restricts_time:
        barred_s = _barred_s(problem, beam, beam.tt, problem.engine.fixed_duration_s or first_s / count)
        rate = (np.abs(openings.horizontal) / openings.radius_km)[opening]
        beam = replace(beam, to_go=beam.to_go + _cost_of_detour(rate * barred_s))
    rank = np.where(sensible, beam.cost + beam.to_go, np.inf)
    best = np.argsort(rank)[: min(_WIDTH // 8, np.count_nonzero(sensible))]
    return beam.rows(np.repeat(best, _WIDTH // max(len(best), 1)))


def _add_burn(
    beam: _Beam, index: int, problem: Problem, openings: Openings, random: np.random.Generator
) -> _Beam:
    at, size = Openings(*(each[beam.opening] for each in openings)), len(beam.cost)
    second, crossing = index >= beam.first_count, index == beam.first_count
    halves = np.zeros(size)
    if index and problem.apsides:
        halves += problem.apsides[index] - problem.apsides[index - 1]
    elif index:
        least = np.ceil(problem.min_revolutions - crossing / 2) + crossing / 2
        halves = 2 * (least + random.geometric(0.45, size) - 1)
    last_apsis, last_place = beam.aims[:, -1, :2].T if index else (at.apsis, at.place)

    radius = np.where(second, GEO_RADIUS, at.radius_km)
    arriving = apsis_speed(GEO_RADIUS, at.radius_km) * np.exp(-1j * np.angle(at.between))
    before, after = np.where(second, arriving, at.horizontal), np.where(second, GEO_SPEED, at.between)
    climb, whole = np.where(second, 0.0, at.climb), 1000 * np.where(second, at.second, at.first)
    done = np.where(crossing, 0.0, beam.done)
    left = np.where(second, problem.burn_count, beam.first_count) - index
    needed_s = problem.seconds_for(whole * (1 - done), beam.mass_kg)
    seconds = _share(
        problem, needed_s, left, random, ends_plan=second | (beam.first_count == problem.burn_count)
    )
    mass = beam.mass_kg - seconds * problem.thrust_and_flow[1]
    delta_v = problem.exhaust_m_s * np.log(beam.mass_kg / np.maximum(mass, 1e-9))
    horizontal, reached = before + done * (after - before), np.minimum(done + delta_v / whole, 1.0)
    speed_squared = np.abs(before + reached * (after - before)) ** 2 + (climb * (1 - reached)) ** 2
    period = 2 * np.pi * GM_EARTH / np.maximum(2 * GM_EARTH / radius - speed_squared, 1e-3) ** 1.5

    cost = beam.cost + _loss(delta_v, seconds, radius)
    sweep, rate = seconds * np.abs(horizontal) / radius, np.abs(horizontal) / radius
    if problem.restricts_time:
        halves = (
            _after_waiting(problem, beam, halves, seconds, rate) if index and not problem.apsides else halves
        )
        cost += _cost_of_detour(
            rate * _barred_s(problem, beam, beam.tt + halves / 2 * beam.period_s, seconds)
        )
    tt = beam.tt + halves / 2 * beam.period_s
    if problem.rules.restricts_place:
        cost += _COST_OF_A_RADIAN_BARRED * _barred(problem, at, second, tt, seconds, sweep)
    cost += _HOPELESS * (tt + seconds / 2 + acquisition_s(_HALF_DAYS[0]) > problem.deadline)
    to_go = _loss(whole * (1 - reached), (needed_s - seconds) / np.maximum(left - 1, 1), radius)
    later = np.where(second, 0, problem.burn_count - beam.first_count)
    later_s = problem.seconds_for(
        1000 * at.second, mass - (needed_s - seconds) * (beam.mass_kg - mass) / seconds
    )
    to_go += np.where(later > 0, _loss(1000 * at.second, later_s / np.maximum(later, 1), GEO_RADIUS), 0.0)
    yaw, pitch = np.angle((after - before) / horizontal), np.arctan2(-climb, np.abs(after - before))
    aim = np.column_stack(
        [last_apsis + halves, last_place + np.pi * halves, seconds, yaw, pitch, delta_v, sweep]
    )
    aims = np.concatenate([beam.aims, aim[:, None]], axis=1)
    middles = np.column_stack([beam.middles, tt])
    return _Beam(beam.opening, beam.first_count, cost, to_go, tt, mass, reached, period, aims, middles)


def _share(
    problem: Problem, needed_s: Array, left: Any, random: np.random.Generator, ends_plan: Any
) -> Array:
    """A length for the next burn that leaves the rest of its group possible."""
    if problem.engine.fixed_duration_s:
        return np.full(len(needed_s), problem.engine.fixed_duration_s)
    even, longest = needed_s / left, np.minimum(problem.longest_s, needed_s)
    low = np.maximum(needed_s - (left - 1) * longest, np.maximum(0.2 * even, problem.shortest_s))
    high = np.minimum(longest, needed_s - (left - 1) * np.maximum(0.1 * even, problem.shortest_s))
    usual = even * random.lognormal(0, 0.3, len(even))
    if problem.risk:
        small_s = problem.seconds_for(
            SAFE_LAST_BURN_M_S * random.lognormal(0, 0.5, len(even)), 0.65 * problem.now.mass_kg
        )
        larger = (needed_s - small_s) / np.maximum(left - 1, 1) * random.lognormal(0, 0.15 * (left > 2))
        usual = np.where(ends_plan, larger, usual)
    return np.asarray(np.clip(usual, low, high))


def _cost_of_detour(angle: Array) -> Array:
    return np.asarray(_COST_OF_A_RADIAN_BARRED * angle + _HOPELESS * (angle > _LONGEST_DETOUR))


def _barred_s(problem: Problem, beam: _Beam, tt: Array, seconds: Any) -> Array:
    """The time by which one more burn, with its middle at `tt`, breaks the rules of time."""
    middles = np.vstack([beam.middles.T, tt])
    lengths = np.vstack([Aim(*beam.aims.T).duration_s, seconds + 0 * tt])
    margins = problem.time_margins(middles - lengths / 2, middles + lengths / 2)
    return np.asarray(np.maximum(-margins[:, -1].min(axis=0), 0.0))


def _after_waiting(problem: Problem, beam: _Beam, halves: Array, seconds: Array, rate: Array) -> Array:
    """The half revolutions to the next burn, with more where it is barred for long. One child of each never waits."""
    waits = np.arange(len(halves)) % _CHILDREN > 0
    for _ in range(_MOST_WAITS):
        barred_s = _barred_s(problem, beam, beam.tt + halves / 2 * beam.period_s, seconds)
        if not (waits := waits & (rate * barred_s > _SHORT_DETOUR)).any():
            break
        halves = halves + 2 * waits * np.ceil(barred_s / beam.period_s)
    return halves


def _barred(problem: Problem, at: Openings, second: Any, tt: Array, seconds: Array, sweep: Array) -> Array:
    """The angle by which each burn's start, middle or end breaks the rules of place."""
    outward = at.states[:, :3] / norm(at.states[:, :3])[:, None]
    ahead = at.states[:, 3:] - at.climb[:, None] * outward
    steps = np.array([[-0.5], [0.0], [0.5]])
    angle = (steps * sweep + np.pi * second)[..., None]
    direction = np.cos(angle) * outward + np.sin(angle) * ahead / norm(ahead)[:, None]
    positions = direction * np.where(second, GEO_RADIUS, at.radius_km)[:, None]
    times = np.minimum(tt + steps * seconds, problem.deadline)
    margins = problem.rules.margins(times, np.concatenate([positions, 0 * positions], axis=-1))
    return np.asarray(np.maximum(0.01 - margins.min(axis=1), 0).sum(axis=0))


def _best_guesses(beam: _Beam, problem: Problem, openings: Openings, count: int) -> list[InitialGuess]:
    """Adds the drift to the slot, for each length of it and each way round."""
    last: Any = Aim(*beam.aims[:, -1].T)  # of arrays
    gap = wrap_angle(problem.longitude - last.place + sidereal_time(np.minimum(beam.tt, problem.deadline)))
    travel = (gap[:, None] + 2 * np.pi * np.array([-1, 0, 1]))[..., None]
    drift = travel / ((_HALF_DAYS - 0.5) * HALF_DAY)
    own = (2 * np.pi / beam.period_s - EARTH_RATE)[:, None, None]
    extra = DELTA_V_PER_DRIFT * (np.abs(drift - own) + np.abs(drift) - np.abs(own))
    # Stopping the last burn early gives a drift one way for next to nothing.
    for_free = (drift * np.cos(last.yaw)[:, None, None] > 0) & (problem.engine.fixed_duration_s is None)
    ends = beam.tt[:, None, None] + last.duration_s[:, None, None] / 2 + acquisition_s(_HALF_DAYS)
    cost = beam.cost[:, None, None] + extra * np.where(for_free, problem.trim_price - 1, problem.trim_price)
    cost += (
        COST_OF_A_DAY_M_S * (ends - problem.now.tt) / DAY
        + problem.cost_of_last(last.delta_v_m_s)[:, None, None]
    )
    cost += _HOPELESS * ((ends > problem.deadline) | (np.abs(drift - own) > _FASTEST_DRIFT))
    for window in problem.rules.forbidden:
        # The drift is set in the day after the last main burn, and stopped in the last day.
        for middle in (beam.tt[:, None, None] + 1.5 * HALF_DAY, ends - HALF_DAY):
            cost += _COST_OF_BARRED_TRIMS_M_S * (window.clearance(middle, middle) < -HALF_DAY / 2)
    choice = cost.reshape(len(cost), -1).argmin(axis=1)
    best = cost.reshape(len(cost), -1).min(axis=1)
    guesses: dict[tuple[int, ...], InitialGuess] = {}
    for row in np.argsort(best)[: np.count_nonzero(best < _HOPELESS)]:
        apsides = tuple(beam.aims[row, :, 0].astype(int).tolist())
        if apsides in guesses:
            continue
        side, length = divmod(choice[row], len(_HALF_DAYS))
        opening = beam.opening[row]
        guesses[apsides] = InitialGuess(
            aims=tuple(
                Aim(apsis, *aim[1:]) for apsis, aim in zip(apsides, beam.aims[row].tolist(), strict=True)
            ),
            first_time=float(openings.tt[opening]),
            half_days=int(_HALF_DAYS[length]),
            travel=float(travel[row, side, 0]),
            trims_m_s=extra[row, side, length]
            + DELTA_V_PER_DRIFT * abs(own[row, 0, 0])
            + 1000 * openings.stray[opening],
        )
        if len(guesses) == count:
            break
    return list(guesses.values())


def _loss(delta_v_m_s: Array, seconds: Array, radius_km: Any) -> Array:
    """About what a burn of t seconds loses, in m/s: (GM / r^3) t^2 dv / 48. It only ranks guesses.

    A push spread over the angle u keeps sin(u / 2) / (u / 2), or 1 - u^2 / 24, of its effect, and on a circle
    u^2 = GM t^2 / r^3. Half of that loss is taken, since an apogee is passed more slowly.
    """
    return np.asarray(GM_EARTH / radius_km**3 * seconds**2 * delta_v_m_s / 48)
