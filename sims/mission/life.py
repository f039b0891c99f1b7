"""The years on station that a chain's propellant allows, with every other phase paid for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from deadband.kernel.burns.actuators import actuators, turned_actuators
from deadband.kernel.burns.allocation import EAST, allocate, useful_exhaust_m_s
from deadband.kernel.burns.budget import Ratios, added, ratios_of, scaled
from deadband.kernel.constants import YEAR
from deadband.kernel.geo.disposal import disposal_delta_v_m_s
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.mission.phase import Phase


class Life(NamedTuple):
    years: float
    reserve_kg: float  # for the disposal at their end
    flown_years: float  # of the last phase on station, on which the prices rest
    feed: str | None  # the first to fall to its reserve; None if nothing is spent
    vehicle: Vehicle  # at the chain's end
    short_feed: str | None = None  # one that only the disposal needs, and that holds too little for it
    manner: str = ""


def life_on_station(satellite: str, phases: Sequence[Phase]) -> Life | None:
    """The last phase on station goes on, until only what the phases after it take is left."""
    if not any(phase.kind == "stationkeeping" for phase in phases):
        return None
    from deadband.sims.planning.stationkeeping.life import life_of
    from deadband.sims.planning.stationkeeping.manner import KeptFlight

    flown = [
        (phase, each) for phase in phases for each in phase.outcome.flights if each.identity.name == satellite
    ]
    kept = {index: flight for index, (_, flight) in enumerate(flown) if isinstance(flight, KeptFlight)}
    if not kept or (vehicle := flown[-1][1].vehicle) is None:
        return None
    later, last = flown[max(kept) + 1 :], kept[max(kept)]
    assert last.vehicle
    disposals = [(phase, flight) for phase, flight in later if phase.kind == "disposal"]
    disposal = added(ratios_of(flight.burns) for _, flight in disposals)
    if not disposals or disposals[-1][0].outcome.failed:
        disposal = _disposal_ratios(vehicle, flown[-1][1].trajectory.stop)
    others = added(ratios_of(flight.burns) for phase, flight in later if phase.kind != "disposal")
    life = life_of(list(kept.values()), added([others, disposal]))
    total = sum(disposal.values())
    reserve_kg = -life.mass_kg * math.exp(-sum(others.values())) * math.expm1(-total)
    short = (
        feed
        for feed, ratio in disposal.items()
        if reserve_kg * ratio / total > last.vehicle.feeds_kg[feed] and feed != life.feed
    )
    years = (last.trajectory.stop - last.trajectory.start) / YEAR
    return Life(life.years, reserve_kg, years, life.feed, vehicle, next(short, None), life.manner)


def _disposal_ratios(vehicle: Vehicle, tt: float) -> Ratios:
    """For a disposal that was not flown."""
    delta_v = disposal_delta_v_m_s(vehicle.spacecraft)
    among = [*actuators(vehicle, tt), *turned_actuators(vehicle, tt)]
    if (actuator := allocate(EAST, vehicle, among, delta_v_m_s=delta_v)) is None:
        return {}
    return scaled(actuator.feed_shares(vehicle), delta_v / useful_exhaust_m_s(actuator, EAST, vehicle))
