"""The years on station that a chain's propellant allows, feed by feed.

Spending is counted as ln(mass before / mass after). By the rocket equation that is delta-v over exhaust velocity,
whatever the mass, so the phases can be taken in any order.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from deadband.kernel.burns.actuators import actuators, turned_actuators
from deadband.kernel.burns.allocation import EAST, NORTH, SOUTH, allocate, useful_exhaust_m_s
from deadband.kernel.burns.budget import drawn_kg, endurance
from deadband.kernel.constants import YEAR
from deadband.kernel.dynamics.thrust import FlownBurn
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.disposal.running import disposal_delta_v_m_s
from deadband.sims.mission.phase import Phase

Ratios = dict[str, float]  # ln(mass before / mass after), shared among the feeds


class Life(NamedTuple):
    years: float
    reserve_kg: float  # for the disposal at their end
    flown_years: float  # on which the rate of spending rests
    feed: str | None  # the first to fall to its reserve; None if nothing is spent
    vehicle: Vehicle  # at the chain's end
    short_feed: str | None = None  # one that only the disposal needs, and that holds too little for it


def life_on_station(satellite: str, phases: Sequence[Phase]) -> Life | None:
    """What station-keeping and disposal took is put back. The first is spent again until only the second is left."""
    flown = [
        (phase, each) for phase in phases for each in phase.outcome.flights if each.identity.name == satellite
    ]
    kept = [(phase, flight) for phase, flight in flown if phase.kind == "stationkeeping"]
    last = flown[-1][1]
    if not kept or (vehicle := last.vehicle) is None:
        return None
    disposals = [(phase, flight) for phase, flight in flown if phase.kind == "disposal"]
    returned = reserve = _added(_ratios(flight) for _, flight in disposals)
    if not disposals or disposals[-1][0].outcome.failed:
        reserve = _disposal_ratios(vehicle, last.trajectory.stop)
    years = sum(flight.trajectory.stop - flight.trajectory.start for _, flight in kept) / YEAR
    recurring, needed = zip(*(_spending(phase, flight) for phase, flight in kept), strict=True)
    lived, again = 0.0, _added(needed)
    planned = [each for _, flight in kept for each in flight.burns if not each.burn.scheduled]
    if successors := _successors(planned, vehicle):  # the years flown cannot be lived again on a dry feed
        lived = years
        again = _added(
            {other: ratio * factor for other, factor in successors.get(feed, {feed: 1.0}).items()}
            for feed, ratio in again.items()
        )
    else:
        returned = _added([returned, *recurring])
    returned_kg = _scaled(returned, vehicle.mass_kg * math.expm1(sum(returned.values())))
    held_kg = _added([vehicle.feeds_kg, returned_kg])
    lasts = endurance(vehicle.mass_kg + sum(returned_kg.values()), held_kg, again, reserve)
    if lasts is None:
        empty_kg = vehicle.mass_kg - vehicle.propellant_kg
        return Life(math.inf, empty_kg * math.expm1(sum(reserve.values())), years, None, vehicle)
    short = (f for f, kg in _scaled(reserve, lasts.reserve_kg).items() if kg > held_kg[f] and f not in again)
    more = years * max(lasts.mass_ratio, 0.0) / sum(again.values())
    return Life(lived + more, lasts.reserve_kg, years, lasts.feed, vehicle, next(short, None))


def _spending(phase: Phase, flight: Flight) -> tuple[Ratios, Ratios]:
    """Of a station-keeping phase: what it spent once in its box, and what each such phase would spend."""
    from deadband.sims.planning.stationkeeping.life import spending_shares

    assert flight.vehicle
    summary, spent = phase.outcome.summary, _ratios(flight)
    own = summary["satellites"][flight.identity.name] if "satellites" in summary else summary
    once, again = (0.0, 1.0) if phase.outcome.failed else spending_shares(own, flight.vehicle)
    recurring = {feed: ratio * (1 - once) for feed, ratio in spent.items()}
    put_off = _put_off(own, (again + once - 1) * own["delta_v_m_s"]["total"], flight)
    return recurring, _added([recurring, put_off]) if put_off else {f: r * again for f, r in spent.items()}


def _put_off(figures: dict[str, Any], delta_v_m_s: float, flight: Flight) -> Ratios:
    """North-south burns that the room in the box has spared so far may draw on another feed than those flown."""
    vehicle = flight.vehicle
    is_spared = figures["analytic_delta_v_m_s"]["north_south"] > figures["delta_v_m_s"]["north_south"]
    if not (vehicle and len(vehicle.spacecraft.feeds) > 1 and is_spared and delta_v_m_s > 1e-9):
        return {}
    working = actuators(vehicle, flight.trajectory.stop)
    able = [(each, way) for way in (NORTH, SOUTH) if (each := allocate(way, vehicle, working))]
    if not able:
        return {}
    best, _ = max(able, key=lambda pair: useful_exhaust_m_s(pair[0], pair[1], vehicle))
    # The analytic budget has paid for the cant already.
    return _scaled(best.feed_shares(vehicle), delta_v_m_s / best.exhaust_velocity_m_s(vehicle))


def _disposal_ratios(vehicle: Vehicle, tt: float) -> Ratios:
    """For a disposal that was not flown."""
    delta_v = disposal_delta_v_m_s(vehicle.spacecraft)
    among = [*actuators(vehicle, tt), *turned_actuators(vehicle, tt)]
    if (actuator := allocate(EAST, vehicle, among, delta_v_m_s=delta_v)) is None:
        return {}
    return _scaled(actuator.feed_shares(vehicle), delta_v / useful_exhaust_m_s(actuator, EAST, vehicle))


def _successors(burns: list[FlownBurn], vehicle: Vehicle) -> dict[str, Ratios]:
    """For each feed that has run dry and whose work others have taken over: what they spend for each unit of its."""
    found = {}
    for feed, left_kg in vehicle.feeds_kg.items():
        own = [each for each in burns if feed in each.burn.by_feed_kg]
        if own and left_kg < 2 * max(each.burn.by_feed_kg[feed] for each in own):  # burns differ in size
            last = own[-1].burn
            if later := [b for b in burns if b.burn.start > last.stop and b.burn.purpose == last.purpose]:
                found[feed] = _scaled(
                    drawn_kg(b.burn for b in later), _exhaust_m_s(own) / _exhaust_m_s(later)
                )
    return found


def _exhaust_m_s(burns: list[FlownBurn]) -> float:
    spent = sum(math.log1p(each.burn.propellant_kg / each.mass_after_kg) for each in burns)
    return sum(each.delta_v_m_s for each in burns) / spent


def _ratios(flight: Flight) -> Ratios:
    assert flight.vehicle
    drawn = drawn_kg(each.burn for each in flight.burns)
    return _scaled(drawn, math.log1p(sum(drawn.values()) / flight.vehicle.mass_kg))


def _scaled(parts: Mapping[str, float], total: float) -> dict[str, float]:
    return {feed: total * part / sum(parts.values()) for feed, part in parts.items() if part}


def _added(each: Iterable[Mapping[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for parts in each:
        total |= {feed: total.get(feed, 0.0) + part for feed, part in parts.items()}
    return total
