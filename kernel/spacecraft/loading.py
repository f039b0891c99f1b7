"""The same spacecraft with another load."""

import math
from collections.abc import Mapping
from dataclasses import replace

from deadband.kernel.spacecraft.model import Spacecraft
from deadband.kernel.spacecraft.tanks import Tank


def capacity_kg(design: Spacecraft, feed: str) -> float:
    """With no room left for gas; endless for a feed whose tanks are not described."""
    return sum(_full_kg(design.tanks[index]) for index in design.feeds.get(feed, [])) or math.inf


def reloaded(design: Spacecraft, loads_kg: Mapping[str, float], dry_mass_kg: float) -> Spacecraft:
    """Each tank is filled, and then brought to the pressure that its design states.

    Less than the design's load is taken from a feed's tanks as they hold; more is added as they have room.
    """
    tanks = list(design.tanks)
    for feed, indices in design.feeds.items():
        held = [tanks[index].loaded.propellant_kg for index in indices]
        more = loads_kg[feed] - sum(held)
        room = [min(_full_kg(tanks[index]) - kg, 1e9) for index, kg in zip(indices, held, strict=True)]
        shares = room if more >= 0 else held
        for index, kg, share in zip(indices, held, shares, strict=True):
            loaded = tanks[index].loaded._replace(propellant_kg=max(kg + more * share / sum(shares), 0.0))
            tanks[index] = replace(tanks[index], loaded=loaded)
    total = sum(tank.loaded.propellant_kg for tank in tanks) if tanks else sum(loads_kg.values())
    return replace(design, dry_mass_kg=dry_mass_kg, propellant_kg=total, tanks=tuple(tanks))


def _full_kg(tank: Tank) -> float:
    return tank.volume_m3 * tank.feed.density(tank.loaded.temperature_k)
