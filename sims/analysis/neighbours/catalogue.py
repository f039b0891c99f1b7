"""The objects to screen against: one orbit for each, and never the target's own."""

import re
from collections.abc import Sequence

from deadband.kernel.catalog import name_key
from deadband.kernel.orbits.lookup import find
from deadband.kernel.orbits.source import Identity, OrbitSource
from deadband.kernel.orbits.tle import UNOFFICIAL_NUMBERS

_DESIGNATOR = re.compile(r"(19|20)\d\d-(?!000)\d{3}[A-Z]{1,3}")


def one_for_each(orbits: Sequence[OrbitSource]) -> list[OrbitSource]:
    """What several files say of one object is joined, as in a pool."""
    groups: dict[tuple[object, ...], list[OrbitSource]] = {}
    for orbit in orbits:
        who = orbit.identity
        key = (
            (_official(who),)
            if _official(who)
            else (name_key(who.name), who.catalog_number, _designator(who))
        )
        groups.setdefault(key, []).append(orbit)
    return [
        group[0] if len(group) == 1 else find(group, str(key[0])) or group[-1]
        for key, group in groups.items()
    ]


def own_entries(target: Identity, orbits: Sequence[OrbitSource]) -> list[OrbitSource]:
    """By catalogue number, else designator, else a name that no other has. In doubt, an object is a neighbour."""
    sure, by_name = [], []
    for orbit in orbits:
        other = orbit.identity
        if _official(target) and _official(other):
            sure += [orbit] * (_official(target) == _official(other))
        elif _designator(target) and _designator(other):
            sure += [orbit] * (_designator(target) == _designator(other))
        elif target.is_called(other.name) or other.is_called(target.name):
            by_name.append(orbit)
    same_number = [each for each in by_name if each.identity.catalog_number == target.catalog_number]
    return sure + (by_name if len(by_name) == 1 else same_number)


def _official(identity: Identity) -> int | None:
    number = identity.catalog_number
    return number if number and number not in UNOFFICIAL_NUMBERS else None


def _designator(identity: Identity) -> str | None:
    """Not a placeholder, which many objects may share."""
    return identity.designator if _DESIGNATOR.fullmatch(identity.designator or "") else None
