"""Propellant by feed: what burns took, and how long the rest can last."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from deadband.kernel.dynamics.thrust import Burn, FlownBurn
from deadband.kernel.spacecraft.model import Vehicle

# ln(mass before / mass after), shared among the feeds. By the rocket equation that is delta-v over exhaust velocity,
# whatever the mass, so spending that is counted in this way can be taken in any order.
Ratios = dict[str, float]


class FeedUse(NamedTuple):
    name: str
    loaded_kg: float
    used_kg: float
    left_kg: float


class Endurance(NamedTuple):
    mass_ratio: float  # ln(mass now / mass when `feed` is down to its reserve); negative if it is under it
    feed: str
    reserve_kg: float  # of all feeds


def propellant_for_kg(delta_v_m_s: float, exhaust_m_s: float, mass_kg: float) -> float:
    """The rocket equation, from the mass before: m (1 - exp(-delta-v / exhaust velocity))."""
    return -math.expm1(-delta_v_m_s / exhaust_m_s) * mass_kg


def log_mass_ratio(propellant_kg: float, mass_kg: float) -> float:
    """Its inverse: ln(mass before / mass after), which is delta-v over exhaust velocity."""
    return -math.log1p(-propellant_kg / mass_kg)


class Draw(NamedTuple):
    """What something takes from each feed: kg if it is fixed, else that feed's part of ln(mass before / after)."""

    by_feed: Mapping[str, float]
    is_fixed: bool = False

    @classmethod
    def of_delta_v(cls, by_feed_kg: Mapping[str, float], mass_kg: float) -> "Draw":
        """By the rocket equation, the same delta-v takes the same logarithm at any mass."""
        total = sum(by_feed_kg.values())
        ratio = log_mass_ratio(total, mass_kg)
        return cls({feed: ratio * kg / total for feed, kg in by_feed_kg.items() if kg})

    def scaled(self, factor: float) -> "Draw":
        return Draw({feed: factor * part for feed, part in self.by_feed.items()}, self.is_fixed)


def spent_kg(mass_kg: float, draws: Iterable[Draw]) -> dict[str, float]:
    """What each feed gives when a vehicle of this mass makes the draws in turn."""
    spent: dict[str, float] = {}
    for by_feed, is_fixed in draws:
        total = sum(by_feed.values())
        scale = 1.0 if is_fixed or not total else -math.expm1(-total) * mass_kg / total
        for feed, part in by_feed.items():
            spent[feed] = spent.get(feed, 0.0) + scale * part
        mass_kg -= scale * total
    return spent


def feed_label(feed: str) -> str:
    """A spacecraft that describes no feeds has one, without a name."""
    return feed or "propellant"


def drawn_kg(burns: Iterable[Burn]) -> dict[str, float]:
    return added(burn.by_feed_kg for burn in burns)


def vented(vehicle: Vehicle, by_feed_kg: Mapping[str, float]) -> Vehicle:
    """After spending that moves no orbit, as attitude control does. A feed gives no more than it holds."""
    taken = {feed: min(kg, vehicle.feeds_kg[feed]) for feed, kg in by_feed_kg.items()}
    taken = {feed: kg for feed, kg in taken.items() if kg > 0}
    return vehicle.drained(taken) if taken else vehicle


def ratios_of(burns: Iterable[FlownBurn]) -> Ratios:
    return added(
        scaled(each.burn.by_feed_kg, math.log1p(kg / each.mass_after_kg) / kg)
        for each in burns
        if (kg := each.burn.propellant_kg)
    )


def scaled(parts: Mapping[str, float], factor: float) -> dict[str, float]:
    return {feed: part * factor for feed, part in parts.items() if part * factor}


def added(each: Iterable[Mapping[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for parts in each:
        for feed, part in parts.items():
            total[feed] = total.get(feed, 0.0) + part
    return total


def feed_use(vehicle: Vehicle, burns: Iterable[Burn]) -> list[FeedUse]:
    """For a vehicle as these burns left it."""
    drawn = drawn_kg(burns)
    return [
        FeedUse(feed_label(feed), max(left, 0.0) + drawn.get(feed, 0.0), drawn.get(feed, 0.0), max(left, 0.0))
        for feed, left in vehicle.feeds_kg.items()
    ]


def endurance(
    mass_kg: float,
    held_kg: Mapping[str, float],
    spending: Mapping[str, float],
    reserve_ratios: Mapping[str, float] | None = None,
) -> Endurance | None:
    """How far the mass can fall while the feeds are drawn in the proportions of `spending`; None if none is.

    A last burn is kept back, which takes `reserve_ratios` from the feeds as ln(mass before / mass after). If it
    takes the fraction c_f of the mass from feed f, which holds L_f and gives the share s_f, the mass m can fall by
    the least of (L_f - c_f m) / (s_f - c_f).
    """
    total, ratio = sum(spending.values()), sum((reserve_ratios or {}).values())
    fraction = -math.expm1(-ratio)
    kept = {feed: fraction * own / ratio for feed, own in (reserve_ratios or {}).items() if own}
    falls = [
        ((held_kg[feed] - kept.get(feed, 0.0) * mass_kg) / (kg / total - kept.get(feed, 0.0)), feed)
        for feed, kg in spending.items()
        if kg > total * kept.get(feed, 0.0)
    ]
    if not falls:
        return None
    fall_kg, feed = min(falls)
    return Endurance(log_mass_ratio(fall_kg, mass_kg), feed, fraction * (mass_kg - fall_kg))
