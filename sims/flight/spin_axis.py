"""Planners take a spinner's axis to be along the orbit normal, and say so where it is not."""

import math

from deadband.kernel.earth.frames import rtn_axes
from deadband.kernel.errors import warn
from deadband.sims.flight.state import FlightState

_MOST_OFFSET_DEG = 2.0  # at this angle 3.5% of a burn goes astray, as much as a usual execution error


def warn_of_spin_axis(now: FlightState, planner: str) -> None:
    """`planner` names what assumes the attitude, as "station-keeping" or "the relocation"."""
    vehicle = now.require_vehicle()
    if (axis := vehicle.facing.axis_gcrf(now.tt)) is None:
        return
    upright = vehicle.spacecraft.spin_sense * float(axis @ rtn_axes(now.state)[2])
    if (offset := math.degrees(math.acos(min(max(upright, -1.0), 1.0)))) > _MOST_OFFSET_DEG:
        warn(
            f"the spin axis of {now.identity.name} is {offset:.1f} deg from the orbit normal, where {planner} "
            "takes it to be; the turn is not flown or paid for, so plan it as a spin_axis manoeuvre first"
        )
