"""A satellite's manner of keeping station, as a flight shows it: the room it uses, and what each m/s costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from deadband.kernel.burns.budget import Ratios, ratios_of, scaled
from deadband.kernel.constants import DAY, SIDEREAL_DAY, YEAR
from deadband.kernel.dynamics.thrust import FlownBurn
from deadband.kernel.geo.elements import Geostationary
from deadband.kernel.geo.linear import DELTA_V_PER_DRIFT, EAST_WEST, NORTH_SOUTH, SPEED, arc_efficiency
from deadband.kernel.geo.mean_elements import mean_drift
from deadband.kernel.geo.natural_drift import SUN_RATE, NaturalDrift
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.box import Box, GuardBand
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.targets import TargetElements, eccentricity_room, longitude_room

_SETTLING = 45 * DAY  # in which the start is corrected; at most a quarter of the run is set aside for it
_DEADBAND_COAST = 14 * DAY  # about the shortest that `deadband` comes down to before it pays for eccentricity
_TELLING_M_S = 1.0  # less north-south work than this does not tell its price


@dataclass(frozen=True, kw_only=True)
class Manner:
    box: Box
    guard: GuardBand
    aims: TargetElements
    cycle: float | None  # None where burns wait for the box's edge
    orbit: Geostationary  # at the flight's end
    dry_feeds: frozenset[str]
    # Of each m/s that moves the inclination; None if too few were flown.
    north_south_price: Ratios | None = None
    east_west_price: Ratios | None = None
    # In m/s each second, over `east_west_rate`: errors, the Moon, what other burns do.
    east_west_extra: float = 0.0
    east_west_owed: float = 0.0  # m/s that stop the drift at the flight's end; negative early in a coast
    steady: Ratios | None = None  # each second, on burns that answer to neither, such as wheel off-loading
    steady_turn: complex = 0j  # of the inclination vector by those, in rad/s

    @classmethod
    def of(cls, loop: ControlLoop, flight: Flight) -> "Manner":
        path, strategy = flight.trajectory, loop.strategy
        manner = cls(
            box=loop.box,
            guard=strategy.room_guard if isinstance(strategy, Periodic) else strategy.guard,
            aims=strategy.aims(loop.context()),
            cycle=strategy.cycle if isinstance(strategy, Periodic) else None,
            orbit=Geostationary.from_state(path.stop, path.states(path.stop)),
            dry_feeds=loop.dry_feeds,
        )
        changes = [tt for tt in loop.log.vehicle.failures.values() if tt < path.stop]
        changes += [
            each.burn.stop for each in flight.burns if not loop.dry_feeds.isdisjoint(each.burn.by_feed_kg)
        ]
        settled = max([loop.box.judged_from, path.start, *changes])
        settled += min(_SETTLING, (path.stop - settled) / 4)
        if settled >= path.stop:
            return manner
        # A scheduled burn that comes once says nothing of the years ahead.
        once = {round(each.request.tt) for each in loop.log.schedule.repeats if not each.every}
        burns = [each for each in flight.burns if each.burn.start >= settled]
        return manner._calibrated(
            flight, [b for b in burns if not (b.burn.scheduled and round(b.burn.start) in once)], settled
        )

    def east_west_rate(self, inclination: float, mass_kg: float) -> float:
        """In m/s each second. The same burns serve the drift and the eccentricity, so the larger need counts."""
        room = eccentricity_room(*self._terms(inclination)) if self.has_room_for(inclination) else math.inf
        shrunk = max(self.aims.natural.circle_radius(mass_kg) - max(room, 0.0), 0.0)
        return max(abs(self.acceleration(inclination)) * DELTA_V_PER_DRIFT, SPEED / 2 * shrunk * SUN_RATE)

    def has_room_for(self, inclination: float) -> bool:
        """Whether the figure of eight still leaves room for the drift."""
        room = max(longitude_room(*self._terms(0.0)), self.box.half_widths[0] / 2)
        return replace(self.box, inclination=inclination).figure_of_eight < room

    def acceleration(self, inclination: float) -> float:
        """Of the longitude. It changes slowly with the inclination, which is rounded to half a degree."""
        step = round(2 * math.degrees(inclination))
        if step not in self._accelerations:
            vector = math.radians(step / 2) * np.exp(1j * np.angle(self.orbit.inclination))
            self._accelerations[step] = self.aims.natural.acceleration_at(
                self.box.centre, vector, self.orbit.eccentricity
            )
        return self._accelerations[step]

    @cached_property
    def _accelerations(self) -> dict[int, float]:
        return {}

    def _terms(self, inclination: float) -> tuple[Box, GuardBand, NaturalDrift, float]:
        return (
            replace(self.box, inclination=inclination),
            self.guard,
            self.aims.natural,
            self.cycle or _DEADBAND_COAST,
        )

    def _calibrated(self, flight: Flight, burns: list[FlownBurn], since: float) -> "Manner":
        """Prices are for what the burns did, so it does not matter where in a cycle the flight ends."""
        path, seconds = flight.trajectory, flight.trajectory.stop - since
        steady = [each for each in burns if each.burn.scheduled]
        east_west, north_south = (
            [each for each in burns if not each.burn.scheduled and each.burn.purpose == axis]
            for axis in (EAST_WEST, NORTH_SOUTH)
        )
        turns = _turns_m_s(flight, north_south)
        years = [(each.burn.start - since) // YEAR for each in north_south]
        useful = sum(abs(turns[np.equal(years, year)].sum()) for year in set(years))
        is_telling = self.box.holds_latitude and useful > max(np.abs(turns).sum() / 2, _TELLING_M_S)
        # Canted thrusters may have fired for the longitude alone; in a short run, they may only have been early.
        serves_longitude = not self.box.holds_latitude or seconds > _SETTLING
        # The drift that the flight has left for later, or made up, is counted with the burns that it flew.
        tt = np.linspace(since, path.stop, 9)
        sizes = np.abs(Geostationary.from_state(tt, path.states(tt)).inclination).tolist()
        owed = float(np.mean([self.acceleration(size) for size in sizes])) * DELTA_V_PER_DRIFT * seconds
        gross = sum(abs(each.rtn_m_s[1]) for each in east_west)
        due = gross + math.copysign(1, owed) * (owed - sum(each.rtn_m_s[1] for each in burns))
        modelled = np.mean(list(map(self.east_west_rate, sizes, path.mass_kg(tt).tolist())))
        drift = mean_drift(path, max(path.stop - SIDEREAL_DAY, path.start), path.stop)
        return replace(
            self,
            north_south_price=scaled(ratios_of(north_south), 1 / useful) if is_telling else None,
            east_west_price=scaled(ratios_of(east_west), 1 / gross) if gross else None,
            # In a run of days the excess is mostly the start's correction, which does not come again.
            east_west_extra=float((max(due, 0.0) - modelled * seconds) / max(seconds, _SETTLING)),
            east_west_owed=math.copysign(1, owed) * drift * DELTA_V_PER_DRIFT * (not self.cycle),
            steady=scaled(
                ratios_of(steady + north_south * (serves_longitude and not is_telling)), 1 / seconds
            ),
            steady_turn=complex(_turns_m_s(flight, steady).sum()) / SPEED / seconds,
        )


@dataclass(kw_only=True)
class KeptFlight(Flight):
    manner: Manner

    @classmethod
    def of(cls, loop: ControlLoop, flight: Flight) -> "KeptFlight":
        own = {each.name: getattr(flight, each.name) for each in fields(flight)}
        return cls(manner=Manner.of(loop, flight), **own)


def _turns_m_s(flight: Flight, burns: Sequence[FlownBurn]) -> Any:
    """What each burn did to the inclination vector, times the orbital speed."""
    if not burns:
        return np.zeros(0, complex)
    starts, stops = np.array([(each.burn.start, each.burn.stop) for each in burns]).T
    x, y = flight.trajectory.states((starts + stops) / 2).T[:2]
    normal = np.array([each.rtn_m_s[2] for each in burns])
    return normal * arc_efficiency(stops - starts) * np.exp(1j * np.arctan2(y, x))
