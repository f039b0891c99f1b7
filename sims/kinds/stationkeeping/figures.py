"""One satellite's figures for the summary: what it spent, beside the analytic budget and the floor."""

import math
from typing import Any

import numpy as np

from deadband.kernel.burns.budget import Endurance, drawn_kg, endurance
from deadband.kernel.constants import DAY, EARTH_RATE, YEAR
from deadband.kernel.geo.linear import SPEED
from deadband.kernel.geo.natural_drift import SUN_RATE
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.floor import fuel_floor
from deadband.sims.planning.stationkeeping.life import acquisition_delta_v_m_s, spending_shares
from deadband.sims.planning.stationkeeping.planned_burn import EAST_WEST, NORTH_SOUTH


def satellite_figures(loop: ControlLoop, flight: Flight) -> dict[str, Any]:
    planned = [each for each in flight.burns if not each.burn.scheduled]
    total = sum((each.delta_v_m_s for each in flight.burns), 0.0)
    by_axis = {
        axis: sum((each.delta_v_m_s for each in planned if each.burn.purpose == axis), 0.0)
        for axis in (EAST_WEST, NORTH_SOUTH)
    }
    scheduled = sum((each.delta_v_m_s for each in flight.burns if each.burn.scheduled), 0.0)
    floor = fuel_floor(loop, flight, planned)
    floor = None if floor is None else floor + scheduled
    budget = _analytic_budget(loop, flight)
    pulses = sum(each.burn.pulses or 0 for each in flight.burns)
    figures: dict[str, Any] = {
        "left_box": loop.exit is not None,
        "max_longitude_offset_deg": math.degrees(loop.judge.largest[0]),
        "max_latitude_deg": math.degrees(loop.judge.largest[1]),
        "delta_v_m_s": {
            "total": total,
            "east_west": by_axis[EAST_WEST],
            "north_south": by_axis[NORTH_SOUTH],
            "scheduled": scheduled,
        },
        "analytic_delta_v_m_s": budget,
        "floor_delta_v_m_s": floor,
        "excess_over_floor_percent": 100 * (total / floor - 1) if floor else None,
        "propellant_kg": sum((each.burn.propellant_kg for each in flight.burns), 0.0),
        "propellant_left_kg": loop.log.vehicle.propellant_kg,
        "burn_count": len(flight.burns),
        **({"pulses": pulses} if pulses else {}),
    }
    if loop.box.judged_from > flight.trajectory.start + 1:
        figures["acquisition_delta_v_m_s"] = acquisition_delta_v_m_s(flight, loop.box)
    return figures | {"life_years": _life_years(loop, figures)}


def _analytic_budget(loop: ControlLoop, flight: Flight) -> dict[str, float]:
    """The textbook terms. The same burns serve drift and eccentricity, so the larger of those two counts."""
    start, stop = flight.trajectory.start, flight.trajectory.stop
    natural, duration = loop.natural, stop - start
    rate = np.abs(natural.inclination_rate(np.linspace(start, stop, 50))).mean()
    north_south = SPEED * rate * duration if loop.box.holds_latitude else 0.0
    ellipticity = SPEED * abs(natural.acceleration) * duration / (3 * EARTH_RATE)
    circle = natural.circle_radius(float(flight.trajectory.mass_kg((start + stop) / 2)))
    room = math.inf if loop.box.holds_mean else loop.box.half_widths[0] / 2
    eccentricity = SPEED / 2 * max(circle - room, 0.0) * SUN_RATE * duration
    east_west = max(ellipticity, eccentricity)
    return {
        "total": east_west + north_south,
        "east_west": east_west,
        "north_south": north_south,
        "ellipticity": ellipticity,
        "eccentricity": eccentricity,
    }


def _life_years(loop: ControlLoop, figures: dict[str, Any]) -> float | None:
    """From the run's start until the first feed that it draws on is dry."""
    log, first = loop.log, loop.start.require_vehicle()
    flown = log.tt - loop.start.tt
    if log.dry:
        return flown / YEAR
    spent, lasts = math.log(first.mass_kg / log.vehicle.mass_kg), feed_endurance(loop)
    if spent <= 0 or flown < DAY or loop.exit or not lasts:
        return None
    once, again = spending_shares(figures, log.vehicle)
    return flown / YEAR * (lasts.mass_ratio - once * spent) / (again * spent) if again else None


def feed_endurance(loop: ControlLoop) -> Endurance | None:
    """From the run's start. A feed that the satellite has learnt to do without no longer counts."""
    first = loop.start.require_vehicle()
    drawn = {feed: kg for feed, kg in drawn_kg(loop.log.burns).items() if feed not in loop.dry_feeds}
    return endurance(first.mass_kg, first.feeds_kg, drawn)
