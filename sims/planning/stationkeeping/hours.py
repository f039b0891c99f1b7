"""The hours in which each thruster may fire, as columns of the linear program."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.constants import DAY
from deadband.kernel.geo.linear import ImpulseResponse
from deadband.kernel.geo.slot_offsets import STEP
from deadband.sims.planning.stationkeeping.context import PlanningContext
from deadband.sims.planning.stationkeeping.program import Columns
from deadband.sims.planning.stationkeeping.rules import Span, utc_days

IMPATIENCE = 2e-5 / DAY  # breaks ties for the earlier burn, which keeps the solver from wandering


@dataclass
class Hours:
    """Where one actuator may fire."""

    actuator: Actuator
    acceleration: float
    opens: Array
    closes: Array


def open_hours(
    view: PlanningContext, actuator: Actuator, grid: Array, window: Span, closed: list[Span]
) -> Hours:
    spans = np.array(closed).reshape(-1, 2)
    edges = np.unique(
        np.clip(np.concatenate([grid, spans.ravel()]), max(window[0], view.now + 1), max(window[1], view.now))
    )
    middles = (edges[:-1] + edges[1:]) / 2
    is_open = ~((middles[:, None] > spans[:, 0]) & (middles[:, None] < spans[:, 1])).any(axis=1) & (
        np.diff(edges) > 1
    )
    # A little under the present thrust, so that a burn still fits its hour when the pressure has dropped.
    acceleration = 0.999 * actuator.acceleration_m_s2(view.vehicle)
    return Hours(actuator, acceleration, edges[:-1][is_open], edges[1:][is_open])


def hourly_columns(view: PlanningContext, hours: list[Hours]) -> Columns:
    owner = np.concatenate([np.full(len(each.opens), index) for index, each in enumerate(hours)]).astype(int)
    opens, closes = (
        np.concatenate([each.opens for each in hours]),
        np.concatenate([each.closes for each in hours]),
    )
    acceleration = np.array([each.acceleration for each in hours])[owner]
    longest = np.array([view.rules.longest(each.actuator) for each in hours])[owner]
    directions = np.array([each.actuator.direction for each in hours])[owner]
    lengths, centres = np.minimum(closes - opens, longest), (opens + closes) / 2
    pushes = ImpulseResponse.of(centres, directions, np.minimum(lengths, 0.5 / acceleration))
    columns = Columns(pushes, 1 + IMPATIENCE * (centres - view.now), acceleration * lengths)
    limits, allowances = duty_rows(view, [hours[index].actuator for index in owner], centres)
    # Neighbouring hours join into one burn, so together they may not last too long.
    for first in np.flatnonzero(acceleration * longest < 5.0).tolist():
        last = first + int(longest[first] // STEP) + 1
        if longest[first] > 0.9 * STEP and last <= len(owner) and owner[last - 1] == owner[first]:
            together = [
                column for column in range(first, last) if opens[column] <= opens[first] + longest[first]
            ]
            limits.append(together)
            allowances.append(longest[first])
    set_limits(columns, limits, allowances, acceleration)
    return columns


def duty_rows(
    view: PlanningContext, owners: list[Actuator], centres: Array
) -> tuple[list[list[int]], list[float]]:
    duty = view.rules.strategy.max_firing_per_day
    if not duty:
        return [], []
    groups: dict[tuple[str, int], list[int]] = {}
    for column, (actuator, day) in enumerate(zip(owners, utc_days(centres).tolist(), strict=True)):
        for name in actuator.thrusters:
            groups.setdefault((name, day), []).append(column)
    used = view.rules.duty_used()
    return list(groups.values()), [max(duty - used[key], 0.0) for key in groups]


def set_limits(columns: Columns, limits: list[list[int]], seconds: list[float], acceleration: Any) -> None:
    from scipy import sparse

    if limits:
        members = np.concatenate(limits)
        rows = np.repeat(np.arange(len(limits)), [len(each) for each in limits])
        columns.limits = sparse.csr_array(
            (1 / (STEP * acceleration[members]), (rows, members)), shape=(len(limits), len(acceleration))
        )
        columns.allowances = np.array(seconds) / STEP
