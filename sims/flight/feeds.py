"""A flight's propellant by feed, for summaries and headlines."""

from collections.abc import Sequence
from typing import Any

from deadband.kernel.burns.budget import FeedUse, feed_label, feed_use
from deadband.kernel.spacecraft.tanks import Feed
from deadband.sims.flight.record import Flight

PARTS = ("fuel", "oxidiser")
_AMOUNTS = ("loaded_kg", "used_kg", "left_kg")


def feed_summary(flights: Sequence[Flight]) -> dict[str, Any]:
    """A fleet's feeds are added by name. The limiting one ran dry, or else has spent most of its load."""
    feeds: dict[str, dict[str, Any]] = {}
    spent = []
    for flight in flights:
        vehicle = flight.latest_vehicle
        for use in feed_use(vehicle, (each.burn for each in flight.burns)) if vehicle else ():
            row = feeds.setdefault(use.name, {"name": use.name})
            row |= {key: row.get(key, 0.0) + kg for key, kg in use._asdict().items() if key != "name"}
            if (feed := flight.vehicle and flight.vehicle.spacecraft.feed(use.name)) and feed.mixture_ratio:
                row |= {part: _parts(row.get(part), use, feed, index) for index, part in enumerate(PARTS)}
            if use.used_kg and flight.vehicle:  # a solid motor is always spent, and limits nothing after that
                is_liquid = use.name not in flight.vehicle.spacecraft.solid_motors
                spent.append((is_liquid, use.used_kg / use.loaded_kg, use.name))
    if not feeds:
        return {}
    dry = [feed_label(flight.dry_feed) for flight in flights if flight.dry_feed is not None]
    return {
        "feeds": list(feeds.values()),
        "limiting_feed": dry[0] if dry else max(spent)[2] if spent else None,
        "dry_mass_kg": sum(flight.vehicle.spacecraft.dry_mass_kg for flight in flights if flight.vehicle),
    }


def _parts(so_far: dict[str, float] | None, use: FeedUse, feed: Feed, index: int) -> dict[str, float]:
    return {
        key: (so_far[key] if so_far else 0.0) + feed.fuel_and_oxidiser_kg(getattr(use, key))[index]
        for key in _AMOUNTS
    }


def with_feed_lines(
    headline: dict[str, str], flights: Sequence[Flight], under: str = "Propellant"
) -> dict[str, str]:
    """With a line for each feed, where there is more than one, and for a bipropellant's two parts."""
    rows, added = feed_summary(flights).get("feeds", []), []
    for row in rows:
        several = len(rows) > 1
        named = [(f"Feed {row['name']}", row)] * several
        named += [
            (f"{row['name']} {part}" if several else part.title(), row[part]) for part in PARTS if part in row
        ]
        added += [
            (name, f"{own['used_kg']:.2f} kg used, {own['left_kg']:.2f} kg left") for name, own in named
        ]
    lines = list(headline.items())
    at = next((number for number, (key, _) in enumerate(lines, 1) if key == under), len(lines))
    return dict([*lines[:at], *added, *lines[at:]])
