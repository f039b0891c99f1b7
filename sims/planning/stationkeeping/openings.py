"""When each thruster may fire near a forecast: the shared burn rules, as station-keeping asks them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from deadband.kernel.burns.timetable import Span
from deadband.kernel.geo.linear import LATITUDE, LONGITUDE
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.planning.stationkeeping.context import SETTLING_S, PlanningContext
from deadband.sims.planning.stationkeeping.planned_burn import PlannedBurn

_SHADOW_PAD = math.radians(0.05)  # twelve seconds of the orbit, for the linear model and the errors


def closed_spans(context: PlanningContext, forecast: SlotOffsets, until: float) -> list[Span]:
    """For every thruster. Eclipses are widened by how far the planned burns can move the satellite."""
    if not context.rules.sunlit_by:
        return context.rules.forbidden_spans(float(forecast.tt[0]), until)
    size = context.box.half_widths[LONGITUDE]
    strayed = np.abs(forecast.rows[LONGITUDE]) + np.minimum(np.abs(forecast.rows[LATITUDE]), size)
    pad = np.maximum.accumulate(strayed) + 2 * size + _SHADOW_PAD
    return context.rules.closed_spans(forecast.trajectory, forecast.tt, until, pad)


def permitted(context: PlanningContext, forecast: SlotOffsets, firings: Sequence[PlannedBurn]) -> bool:
    if not firings:
        return True
    if context.rules.daily_s and max(context.duty_used(firings).values()) > context.rules.daily_s + 1e-3:
        return False
    closed = closed_spans(context, forecast, max(firing.stop for firing in firings))
    return all(
        firing.duration <= context.rules.longest(firing.actuator) + 1e-3
        and context.vehicle.works(firing.actuator.thrusters, firing.stop)
        and not wait
        for firing, wait in waits(context, firings, closed)
    )


def waits(
    context: PlanningContext, firings: Sequence[PlannedBurn], closed: Sequence[Span]
) -> Iterator[tuple[PlannedBurn, float]]:
    """Each firing, in order, with the seconds that it must wait for its thrusters and the closed spans."""
    timetable = context.timetable()
    for firing in sorted(firings, key=lambda each: each.start):
        # Firings that meet at a rounded edge do not clash.
        start, seconds = firing.start + 1e-3, max(firing.duration - 2e-3, 0.0)
        wait = timetable.first_free(firing.actuator, start, seconds, SETTLING_S, closed) - start
        if math.isfinite(wait):
            timetable.book(firing.actuator.thrusters, firing.start + wait, firing.stop + wait)
        yield firing, wait
