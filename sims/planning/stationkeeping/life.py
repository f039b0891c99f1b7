"""What a run's spending says of the years after it."""

from typing import Any

import numpy as np

from deadband.kernel.arrays import wrap_angle
from deadband.kernel.constants import DAY
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.box import Box
from deadband.sims.planning.stationkeeping.thrusters import keeping_actuators

_SAMPLE_S = DAY / 24
_LEAST_NORMAL_PART = 0.1  # of a thruster that could hold latitude


def acquisition_delta_v_m_s(flight: Flight, box: Box) -> float:
    """What entering the box cost, beyond the rate of spending afterwards. Zero if it was never outside."""
    path, entered = flight.trajectory, box.judged_from
    if path.stop < entered + DAY:
        return 0.0
    tt = np.arange(path.start, entered, _SAMPLE_S)
    latitude, longitude, _ = subpoint(tt, path.states(tt))
    offsets = np.abs([wrap_angle(longitude - box.centre), latitude]).max(axis=1)
    if (offsets <= box.half_widths).all():
        return 0.0
    during = sum(each.delta_v_m_s for each in flight.burns if each.burn.start < entered)
    after = sum(each.delta_v_m_s for each in flight.burns) - during
    return max(during - after * (entered - path.start) / (path.stop - entered), 0.0)


def spending_shares(figures: dict[str, Any], vehicle: Vehicle) -> tuple[float, float]:
    """Against a satellite's total in the summary: what is spent only once, and what each such run would spend again.

    That is no less than the analytic budget, with what cant adds to it, since a short run may be living on the
    room that the box had at its start.
    """
    spent, budget = figures["delta_v_m_s"], figures["analytic_delta_v_m_s"]
    if not spent["total"]:
        return 0.0, 1.0
    once = figures.get("acquisition_delta_v_m_s", 0.0)
    normal = max((abs(each.direction[2]) for each in keeping_actuators(vehicle)), default=0.0)
    canted = budget["north_south"] / normal if normal > _LEAST_NORMAL_PART else 0.0
    needed = max(budget["total"], canted) + spent["scheduled"]
    return once / spent["total"], max(spent["total"] - once, needed) / spent["total"]
