"""One satellite's figures for the summary: what it spent, beside the analytic budget and the floor."""

import math
from typing import Any

import numpy as np

from deadband.kernel import second_core
from deadband.kernel.constants import DAY, EARTH_RATE
from deadband.kernel.geo.linear import EAST_WEST, NORTH_SOUTH, SPEED
from deadband.kernel.geo.natural_drift import SUN_RATE
from deadband.kernel.geo.slot_offsets import STEP, offsets
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.cycle import Cycle
from deadband.sims.planning.stationkeeping.floor import fuel_floor
from deadband.sims.planning.stationkeeping.life import Life, life_of
from deadband.sims.planning.stationkeeping.manner import KeptFlight


def satellite_figures(loop: ControlLoop, flight: Flight, life: Life | None) -> dict[str, Any]:
    planned = [each for each in flight.burns if not each.burn.scheduled]
    total = sum((each.delta_v_m_s for each in flight.burns), 0.0)
    by_axis = {
        axis: sum((each.delta_v_m_s for each in planned if each.burn.purpose == axis), 0.0)
        for axis in (EAST_WEST, NORTH_SOUTH)
    }
    scheduled = sum((each.delta_v_m_s for each in flight.burns if each.burn.scheduled), 0.0)
    # The solver and the plots' library each take 0.3 s to import, of a year's 2 s.
    floor = second_core.computed(
        lambda: fuel_floor(loop, flight, planned), needs="scipy.optimize", importing="matplotlib.figure"
    )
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
    if isinstance(loop.strategy, Cycle) and loop.strategy.unscheduled:
        figures["unscheduled_cycles"] = len(loop.strategy.unscheduled)
    if loop.box.judged_from > flight.trajectory.start + 1:
        figures["acquisition_delta_v_m_s"] = _acquisition_delta_v_m_s(flight, loop.box)
    return figures | {"life_years": life and life.years}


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


def life_after(loop: ControlLoop, flight: KeptFlight) -> Life | None:
    """From the run's start. Outside its box a satellite is not paying for the slot, so it tells no life."""
    if not loop.log.dry and (loop.exit or loop.log.tt - loop.start.tt < DAY):
        return None
    life = life_of([flight])
    return life if math.isfinite(life.years) else None


def _acquisition_delta_v_m_s(flight: Flight, box: Box) -> float:
    """What entering the box cost, beyond the rate of spending afterwards. Zero if it was never outside."""
    path, entered = flight.trajectory, box.judged_from
    if path.stop < entered + DAY:
        return 0.0
    rows = offsets(
        path, np.arange(path.start, entered, STEP), box.centre, flight.forces.bodies, box.holds_mean
    )
    if (np.abs(rows[:2]).max(axis=1) <= box.half_widths).all():
        return 0.0
    during = sum(each.delta_v_m_s for each in flight.burns if each.burn.start < entered)
    after = sum(each.delta_v_m_s for each in flight.burns) - during
    return max(during - after * (entered - path.start) / (path.stop - entered), 0.0)
