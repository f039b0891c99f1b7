"""The years that the propellant allows, if a flight's manner of keeping station goes on.

The inclination drifts month by month through the Moon's 18.6-year cycle, and costs nothing while the box has room.
Each feed is drawn on at the prices that the flight showed, until one that no other can replace is dry.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from deadband.kernel.arrays import Vector
from deadband.kernel.burns.allocation import EAST, NORTH, SOUTH, WEST, allocate, useful_exhaust_m_s
from deadband.kernel.burns.budget import Ratios, added, endurance, scaled
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.geo.inclination_drift import LUNAR_CYCLE
from deadband.kernel.geo.linear import LATITUDE, NORTH_SOUTH, SPEED
from deadband.kernel.geo.natural_drift import PRECESSION
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import format_time
from deadband.sims.planning.stationkeeping.manner import KeptFlight, Manner
from deadband.sims.planning.stationkeeping.planned_burn import purpose_of
from deadband.sims.planning.stationkeeping.targets import nearest_within
from deadband.sims.planning.stationkeeping.thrusters import keeping_actuators

_STEP, _STEPS_A_GAUGING = 30 * DAY, 12
_LONGEST = 3 * LUNAR_CYCLE  # about one turn of a free orbit's plane; later years repeat these


class Life(NamedTuple):
    years: float  # on station, those flown included; infinite if nothing is spent
    feed: str | None  # the one that ends them
    mass_kg: float  # at their end
    manner: str  # in words, to follow "kept"


class _Step(NamedTuple):
    seconds: float
    north_south_m_s: float
    inclination: float
    at_once: bool = False  # the delta-v is one burn, at the step's end


def life_of(flights: Sequence[KeptFlight], reserve: Ratios | None = None) -> Life:
    """For one satellite's phases on station, in order; the last one's manner goes on.

    `reserve` is what must still be possible at the end, such as a disposal.
    """
    last, reserve = flights[-1], reserve or {}
    manner, vehicle, start = last.manner, last.vehicle, last.trajectory.stop
    assert vehicle
    if ended := _already_ended(flights, reserve):
        return ended
    flown = sum(each.trajectory.stop - each.trajectory.start for each in flights)
    mass, held, dry = vehicle.mass_kg, dict(vehicle.feeds_kg), manner.dry_feeds
    prices, spent, elapsed, story = _prices(manner, vehicle, start, dry), Ratios(), 0.0, _Story(manner)
    owed = manner.east_west_owed
    for count, step in enumerate(_steps(manner, start)):
        if count % _STEPS_A_GAUGING == 0:
            dearer = _blowdown_factors(vehicle, start, held)
        owed += (
            max(manner.east_west_rate(step.inclination, mass) + manner.east_west_extra, 0.0) * step.seconds
        )
        east_west, owed = max(owed, 0.0), min(owed, 0.0)
        story.note(step, start + elapsed)
        left = 1.0  # of the step
        while left:
            steady = {feed: ratio for feed, ratio in (manner.steady or {}).items() if feed not in dry}
            gradual = added([scaled(steady, step.seconds), scaled(prices[0], east_west)])
            spending = scaled(added([gradual, scaled(prices[1], step.north_south_m_s)]), left)
            spending = {feed: ratio * dearer.get(feed, 1.0) for feed, ratio in spending.items()}
            total, lasts = sum(spending.values()), endurance(mass, held, spending, reserve)
            share = min(max(lasts.mass_ratio, 0.0) / total, 1.0) if lasts else 1.0
            if total:
                held = added([held, scaled(spending, mass * math.expm1(-share * total) / total)])
                mass, spent = mass * math.exp(-share * total), added([spent, scaled(spending, share)])
            elapsed, left = elapsed + share * left * step.seconds, left * (1 - share)
            if lasts and left:
                others = _prices(manner, vehicle, start, dry | {lasts.feed})
                if lasts.feed in reserve or any(
                    own and not other for own, other in zip(prices, others, strict=True)
                ):
                    if step.at_once and lasts.feed in prices[1]:
                        elapsed += left * step.seconds
                    # The burn that cannot be made comes half a cycle before an even rate would end.
                    elapsed = max(elapsed - (manner.cycle or 0.0) / 2, 0.0)
                    return Life((flown + elapsed) / YEAR, lasts.feed, mass, story.words(start + elapsed))
                dry, prices = dry | {lasts.feed}, others
                story.replaced.append(lasts.feed)
    spent = {feed: ratio for feed, ratio in spent.items() if feed not in dry}
    if lasts := endurance(mass, held, spent, reserve):
        elapsed *= 1 + lasts.mass_ratio / sum(spent.values())
        return Life(
            (flown + elapsed) / YEAR, lasts.feed, mass * math.exp(-lasts.mass_ratio), story.words(math.inf)
        )
    return Life(math.inf, None, mass, story.words(math.inf))


def _already_ended(flights: Sequence[KeptFlight], reserve: Ratios) -> Life | None:
    """If the flights ran dry, or spent some of the reserve: at the first burn that did."""
    last = flights[-1]
    assert last.vehicle
    mass, held, total = last.vehicle.mass_kg, last.vehicle.feeds_kg, sum(reserve.values())
    drawn_on = {feed for each in flights for flown in each.burns for feed in flown.burn.by_feed_kg}
    kept = scaled(reserve, -math.expm1(-total) / total) if total else {}
    end, feed = last.trajectory.stop, last.dry_feed
    for flown in reversed([flown for each in flights for flown in each.burns]):
        short = [each for each, part in kept.items() if held[each] < part * mass and each in drawn_on]
        if not short:
            break
        end, feed = flown.burn.start, short[0]
        mass, held = mass + flown.burn.propellant_kg, added([held, flown.burn.by_feed_kg])
    if feed is None:
        return None
    seconds = sum(max(min(each.trajectory.stop, end) - each.trajectory.start, 0.0) for each in flights)
    return Life(seconds / YEAR, feed, mass, "as flown")


def _prices(manner: Manner, vehicle: Vehicle, tt: float, dry: frozenset[str]) -> tuple[Ratios, Ratios]:
    """Of a useful m/s, east-west and north-south: as flown, or else by the best thruster whose feed is not dry."""
    among = [
        each
        for each in keeping_actuators(vehicle, tt, manner.box.holds_latitude)
        if dry.isdisjoint(each.feed_shares(vehicle))
    ]

    def price(flown: Ratios | None, directions: Sequence[Vector]) -> Ratios:
        if flown and dry.isdisjoint(flown):
            return flown
        able = [
            scaled(each.feed_shares(vehicle), 1 / useful_exhaust_m_s(each, direction, vehicle))
            for direction in directions
            if (each := allocate(direction, vehicle, among))
        ]
        return min(able, key=lambda ratios: sum(ratios.values()), default={})

    against_pull = EAST if manner.aims.natural.acceleration > 0 else WEST
    north_south = price(manner.north_south_price, [NORTH, SOUTH]) if manner.box.holds_latitude else {}
    if north_south and not manner.east_west_price and all(purpose_of(each) == NORTH_SOUTH for each in among):
        return {}, north_south  # canted thrusters hold the longitude with the same burns
    return price(manner.east_west_price, [against_pull]), north_south


def _blowdown_factors(vehicle: Vehicle, tt: float, held_kg: dict[str, float]) -> dict[str, float]:
    """By feed, how much more a m/s takes once the tanks hold only this, since the Isp falls with the pressure."""
    if not vehicle.spacecraft.tanks:
        return {}
    later = vehicle.drained(
        {feed: kg - max(held_kg[feed], 0.0) for feed, kg in vehicle.feeds_kg.items() if kg > 0}
    )
    users = {feed: each for each in keeping_actuators(vehicle, tt) for feed in each.feed_shares(vehicle)}
    return {
        feed: each.exhaust_velocity_m_s(vehicle) / each.exhaust_velocity_m_s(later)
        for feed, each in users.items()
        if min(later.feeds_kg[own] for own in each.feed_shares(vehicle)) > 0
    }


def _steps(manner: Manner, start: float) -> Iterator[_Step]:
    """The inclination vector less its periodic terms, and what it takes to hold it as the strategy does."""
    aims, plane, tt = manner.aims, manner.aims.natural.plane, start
    vector = complex(manner.orbit.inclination) - aims.inclination(start)
    while tt < start + _LONGEST:
        drift = plane.after(vector, tt, _STEP) - vector + manner.steady_turn * _STEP
        seconds, free = _STEP, vector + drift
        held = free
        if manner.box.holds_latitude and manner.cycle:
            half_cycle = abs(drift) * manner.cycle / (2 * _STEP)
            room = aims.inclination_radius(vector, free) if aims.is_roomy else 0.0
            held = nearest_within(
                free,
                max(room + half_cycle, min(abs(vector), aims.spare_inclination + half_cycle) * (not room)),
            )
        elif abs(free) > (radius := manner.box.limit(LATITUDE)):
            # Across the box, to where the drift leads back through its centre.
            along = (vector / drift).real
            share = math.sqrt(max(along**2 + (radius**2 - abs(vector) ** 2) / abs(drift) ** 2, 0.0)) - along
            seconds, free = max(share, 0.0) * _STEP, vector + max(share, 0.0) * drift
            crossing = radius * _STEP / abs(drift)
            rate = plane.rate(0j, tt + seconds + crossing / 2) + manner.steady_turn
            held = cmath.rect(radius, cmath.phase(-rate) + PRECESSION * crossing / 2)
        yield _Step(seconds, SPEED * abs(held - free), abs(free), at_once=not manner.cycle and held != free)
        vector, tt = held, tt + seconds


class _Story:
    """The turning points of the years ahead, for the words that name the manner."""

    def __init__(self, manner: Manner) -> None:
        self._manner, self.replaced = manner, list[str]()
        self._start = self._first_burn = self._outgrown = math.inf

    def note(self, step: _Step, tt: float) -> None:
        self._start = min(self._start, tt)
        if step.north_south_m_s:
            self._first_burn = min(self._first_burn, tt + step.seconds)
        if not self._manner.has_room_for(step.inclination):
            self._outgrown = min(self._outgrown, tt)

    def words(self, end: float) -> str:
        if not self._manner.box.holds_latitude:
            words = "in longitude only, with the inclination left to drift"
        elif self._first_burn >= end:
            words = "in longitude and latitude, with no north-south burn needed"
        elif self._first_burn > self._start + YEAR / 2:
            words = f"in longitude and latitude, with north-south burns from about {_month(self._first_burn)}"
        else:
            words = "in longitude and latitude"
        if self.replaced:
            words += f", and with other thrusters once {' and '.join(self.replaced)} is dry"
        if self._outgrown < end:
            words += f"; from about {_month(self._outgrown)} the figure of eight needs a wider box"
        return words


def _month(tt: float) -> str:
    return format_time(tt)[:7]
