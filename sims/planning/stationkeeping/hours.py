"""The hours in which each thruster may fire, as columns of the linear program."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.burns.actuators import Actuator
from deadband.kernel.burns.timetable import Span
from deadband.kernel.constants import DAY
from deadband.kernel.geo.linear import ImpulseResponse
from deadband.kernel.geo.slot_offsets import STEP
from deadband.sims.planning.linear_program import FiringLimits
from deadband.sims.planning.stationkeeping.context import ALONG, NORMAL, PlanningContext
from deadband.sims.planning.stationkeeping.program import Columns

IMPATIENCE = 2e-5 / DAY  # breaks ties for the earlier burn, which keeps the solver from wandering


@dataclass
class Hours:
    """Where one actuator may fire."""

    actuator: Actuator
    acceleration: float
    opens: Array
    closes: Array


def open_hours(
    context: PlanningContext, actuator: Actuator, grid: Array, window: Span, closed: list[Span]
) -> Hours:
    spans = np.array(closed).reshape(-1, 2)
    edges = np.unique(
        np.clip(
            np.concatenate([grid, spans.ravel()]),
            max(window[0], context.now + 1),
            max(window[1], context.now),
        )
    )
    middles = (edges[:-1] + edges[1:]) / 2
    is_open = ~((middles[:, None] > spans[:, 0]) & (middles[:, None] < spans[:, 1])).any(axis=1) & (
        np.diff(edges) > 1
    )
    # A little under the present thrust, so that a burn still fits its hour when the pressure has dropped.
    acceleration = 0.999 * actuator.acceleration_m_s2(context.vehicle)
    return Hours(actuator, acceleration, edges[:-1][is_open], edges[1:][is_open])


def hourly_columns(context: PlanningContext, hours: list[Hours]) -> Columns:
    owner = np.concatenate([np.full(len(each.opens), index) for index, each in enumerate(hours)]).astype(int)
    opens, closes = (
        np.concatenate([each.opens for each in hours]),
        np.concatenate([each.closes for each in hours]),
    )
    acceleration = np.array([each.acceleration for each in hours])[owner]
    longest = np.array([context.rules.longest(each.actuator) for each in hours])[owner]
    directions = np.array([each.actuator.direction for each in hours])[owner]
    lengths, centres = np.minimum(closes - opens, longest), (opens + closes) / 2
    pushes = ImpulseResponse.of(centres, directions, np.minimum(lengths, 0.5 / acceleration))
    columns = priced_columns(
        context, [hours[index].actuator for index in owner], pushes, acceleration, lengths
    )
    columns.cost += IMPATIENCE * (centres - context.now)
    mounts = np.array([[each.actuator.mount for each in hours].index(own.actuator.mount) for own in hours])[
        owner
    ]
    # Neighbouring hours join into one burn, so together they may not last too long.
    for first in np.flatnonzero((acceleration * longest < 5.0) & (mounts == owner)).tolist():
        last = first + int(longest[first] // STEP) + 1
        if longest[first] > 0.9 * STEP and last <= len(owner) and owner[last - 1] == owner[first]:
            until = min(opens[first] + longest[first], opens[last - 1])
            together = (mounts == mounts[first]) & (opens >= opens[first]) & (opens <= until)
            columns.limits.add(np.flatnonzero(together).tolist(), longest[first])
    # So do the aims of one arm within an hour.
    for members in _grouped(longest < closes - opens, mounts, opens).values():
        if len(members) > 1:
            columns.limits.add(members, longest[members[0]])
    for rivals, at_once in _rivals(context, [each.actuator for each in hours]):
        for (start, stop), members in _grouped(np.isin(owner, rivals), opens, closes).items():
            if len(members) > at_once:
                columns.limits.add(members, at_once * (stop - start))
    return columns


def _grouped(chosen: NDArray[np.bool_], first: Array, second: Array) -> dict[tuple[float, float], list[int]]:
    """The chosen columns, by their values of `first` and `second`."""
    groups: dict[tuple[float, float], list[int]] = {}
    for column in np.flatnonzero(chosen).tolist():
        groups.setdefault((first[column], second[column]), []).append(column)
    return groups


def _rivals(context: PlanningContext, among: list[Actuator]) -> Iterator[tuple[list[int], int]]:
    """Sets of actuators that must share each hour, with how many of a set can fire at once."""
    design, covered = context.vehicle.spacecraft, set[int]()
    for at_once in range(1, len(design.thrusters)) if design.is_short_of_power else ():
        hungry = [
            n
            for n, each in enumerate(among)
            if each.group.power_w * (at_once + 1) > design.propulsion_power_w
        ]
        if len({among[n].thrusters for n in hungry}) > at_once:
            covered.update(hungry if at_once == 1 else ())
            yield hungry, at_once
    for thruster in design.thrusters:
        users = [n for n, each in enumerate(among) if thruster.name in each.thrusters]
        if len(users) > 1 and not covered.issuperset(users):
            yield users, 1


def priced_columns(
    context: PlanningContext,
    owners: list[Actuator],
    pushes: ImpulseResponse,
    acceleration: Array,
    seconds: Array,
) -> Columns:
    limits = FiringLimits(acceleration)
    if context.rules.daily_s:
        limits.add_duty(context.rules, owners, pushes.tt, context.duty_used())
    cost, along = np.array([context.prices[each.thrusters] for each in owners]), context.price_along(ALONG)
    return Columns(pushes, cost, acceleration * seconds, limits, (along, context.price_along(NORMAL), along))
