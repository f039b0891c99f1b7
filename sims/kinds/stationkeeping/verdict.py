"""Says in words how a station-keeping run went."""

import math
from collections.abc import Callable
from typing import Any

from deadband.kernel.constants import DAY
from deadband.kernel.geo.linear import LONGITUDE
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted, east_or_west
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.collocation import Approach
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.life import Life
from deadband.sims.planning.stationkeeping.periodic import Periodic
from deadband.sims.planning.stationkeeping.targets import inclination_room, longitude_room


def slot_name(longitude: float) -> str:
    return east_or_west(math.degrees(longitude))


def failures(
    loops: list[ControlLoop],
    flights: list[Flight],
    approaches: list[Approach],
    separation_km: float,
    remedy: Callable[[ControlLoop], str | None],
) -> list[tuple[float, str]]:
    """Each with its time, earliest first."""
    found, earliest = [], min(loops, key=lambda loop: loop.exit.tt if loop.exit else math.inf)
    for loop, flight in zip(loops, flights, strict=True):
        name = loop.start.identity.name
        if dry := loop.log.dry:
            left = f"{dry.left_kg:.3g} kg of {dry.propellant}"
            found.append(
                (dry.tt, f"{name} ran dry on {_date(dry.tt)}: {left} is too little for the next burn.")
            )
        if broken := next((each for each in flight.violations if not each.scheduled), None):
            found.append((broken.start, f"{name} breaks {broken.constraint}: {broken}."))
        if leaving := loop.exit:
            side = (("west", "east"), ("south", "north"))[leaving.row][leaving.offset > 0]
            axis = ("longitude", "latitude")[leaving.row]
            if leaving.tt <= loop.start.tt:
                text = (
                    f"{name} starts outside its box in {axis} on {_date(leaving.tt)}, "
                    f"{abs(math.degrees(leaving.offset)):.3f} deg {side} of the centre. "
                    "Set strategy.acquisition to allow it time, or fly a relocation first."
                )
            else:
                text = f"{name} left its box in {axis}, to the {side}, on {_date(leaving.tt)}: "
                text += _cause(loop, leaving.row, remedy if loop is earliest else None)
            found.append((leaving.tt, text))
    for (first, second), distance, _, when in approaches:
        if when is not None:
            found.append(
                (
                    when,
                    f"{first} and {second} came under {separation_km:g} km apart on {_date(when)}; "
                    f"the least was {distance:.2f} km.",
                )
            )
    return sorted(found)


def headline(figures: dict[str, Any], life: Life | None, names_feed: bool) -> dict[str, str]:
    spent, budget, floor = (
        figures["delta_v_m_s"],
        figures["analytic_delta_v_m_s"],
        figures["floor_delta_v_m_s"],
    )
    lines = {"Delta-v": f"{spent['total']:.2f} m/s in {counted(figures['burn_count'], 'burn')}"}
    for label, key in (("North-south", "north_south"), ("East-west", "east_west")):
        lines[label] = f"{spent[key]:.2f} m/s (analytic budget {budget[key]:.2f})"
    if spent["north_south"] and budget["east_west"] > 0.05 and not spent["east_west"]:
        lines["East-west"] = "no burns of its own"
    if count := figures.get("unscheduled_cycles"):
        lines["Off schedule"] = (
            f"{count} cycle{'s' * (count > 1)} needed burns on other days than the strategy's own"
        )
    if spent["scheduled"]:
        lines["Scheduled"] = f"{spent['scheduled']:.2f} m/s"
    if floor:
        excess = figures["excess_over_floor_percent"]  # burn errors can take a run under the floor
        more = f"{abs(excess):.1f}% {'more' if excess > -0.05 else 'less'}"
        lines["Fuel floor"] = f"{floor:.2f} m/s to end in the same orbit; this plan spends {more}"
    lines["Propellant"] = (
        f"{figures['propellant_kg']:.2f} kg used, {figures['propellant_left_kg']:.2f} kg left"
    )
    if life:
        until = f", until {life.feed} is dry" if names_feed else ""
        lines["Life"] = f"{life.years:.1f} years from the start{until}, with no reserve, kept {life.manner}"
    lines["Largest offsets"] = (
        f"{figures['max_longitude_offset_deg']:.4f} deg in longitude, {figures['max_latitude_deg']:.4f} deg in latitude"
    )
    return lines


def _date(tt: float) -> str:
    return f"{format_time(tt, digits=0)} UTC"


def _cause(loop: ControlLoop, row: int, remedy: Callable[[ControlLoop], str | None] | None) -> str:
    """Where another plan might have done better, `remedy` tries."""
    strategy, context = loop.strategy, loop.context()
    pushes = [each.direction[row + 1] for each in context.actuators]
    if row == LONGITUDE and not (min(pushes, default=0) < -0.02 and max(pushes, default=0) > 0.02):
        return "it lacks a working thruster that pushes east, or one that pushes west."
    if row != LONGITUDE and max(map(abs, pushes), default=0) < 0.02:
        return "it has no working thruster that pushes north or south."
    cause = None
    if row == LONGITUDE and loop.box.figure_of_eight > 0.6 * loop.box.half_widths[row]:
        cause = (
            "the inclination swings the longitude twice a day by too much of the box; widen it, "
            'or set slot.hold = "mean-longitude".'
        )
    elif loop.log.tt < loop.box.judged_from + DAY:
        cause = "it started too near the edge, or too fast, to be caught; set strategy.acquisition to allow it time."
    elif isinstance(strategy, Periodic) and loop.table.name == "cycle":
        room = (longitude_room, inclination_room)[row](
            loop.box, strategy.room_guard, loop.natural, strategy.cycle
        )
        if room < 0:
            cause = f"the box has no room for the drift in a cycle of {strategy.cycle / DAY:g} d; shorten it."
    errors = ", or the errors were too large" if context.has_errors else ""
    plain = f'the "{loop.table.name}" strategy found no burns that hold it{errors}.'
    if remedy and (words := remedy(loop)):
        return f"{cause or plain} {words}"
    if remedy and not cause:
        return f"no burns that the thrust and the rules allow could hold it, on any strategy or cycle tried{errors}."
    return cause or plain
