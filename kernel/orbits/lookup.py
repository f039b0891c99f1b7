"""Finds an object among loaded orbits, and joins what several files say of it."""

import re
from collections.abc import Sequence

from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.timeline import Patchwork


def named(orbits: Sequence[OrbitSource], name: str | int) -> list[OrbitSource]:
    """By name, catalogue number, designator or SPICE ID."""
    key = re.sub(r"^(\d{4}-\d{3})-([a-z]{1,3})$", r"\1\2", name_key(name))  # NASA writes 1998-067-A
    return [
        orbit
        for orbit in orbits
        if key in map(name_key, _names(orbit)) or key == str(orbit.identity.naif_id or "\n")
    ]


def _names(orbit: OrbitSource) -> list[str]:
    """An element set from after a manoeuvre answers to its name with the mark, and without."""
    marked = [each for each in getattr(orbit, "sets", [orbit]) if getattr(each, "follows_maneuver", False)]
    return [
        *orbit.identity.names,
        *(name for each in marked for name in (each.identity.name, each.object_name)),
    ]


def find(orbits: Sequence[OrbitSource], name: str | int) -> OrbitSource | None:
    """The last loaded decides the kind. Element sets then join into one history, and ephemerides fill each
    other's gaps; but a rough TLE never stands in, unseen, where a precise ephemeris ends.
    """
    from deadband.kernel.orbits.tle import UNOFFICIAL_NUMBERS, ElementHistory, sets_of

    matching = named(orbits, name)
    if not matching or isinstance(last := matching[-1], Snapshot):
        return matching[-1] if matching else None
    if not sets_of(last):
        tables = [
            each
            for each in matching
            if not (isinstance(each, Snapshot) or sets_of(each))
            and len({each.identity.catalog_number, last.identity.catalog_number} - {None}) < 2
        ]
        return last if len(tables) == 1 else Patchwork(tables)
    histories, number = [each for each in matching if sets_of(each)], last.identity.catalog_number
    numbers = [each.identity.catalog_number for each in histories]
    official = list(dict.fromkeys(each for each in numbers if each and each not in UNOFFICIAL_NUMBERS))
    if number in official:
        if len(official) > 1:
            listed = ", ".join(map(str, official[:8])) + (", ..." if len(official) > 8 else "")
            raise InputError(
                f"{len(official)} objects are called {name!r}; ask by catalogue number: {listed}"
            )
        histories = [each for each in orbits if each.identity.catalog_number == number and sets_of(each)]
    else:
        histories = [each for each in histories if each.identity.catalog_number == number]
    return last if len(histories) == 1 else ElementHistory(one for each in histories for one in sets_of(each))
