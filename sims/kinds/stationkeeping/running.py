"""Runs a station-keeping scenario, and gathers its outcome."""

import math
from functools import partial
from itertools import pairwise
from typing import Any

from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.time import format_time
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.stationkeeping.figures import life_after, satellite_figures
from deadband.sims.kinds.stationkeeping.plots import StationPlots
from deadband.sims.kinds.stationkeeping.remedies import remedy
from deadband.sims.kinds.stationkeeping.starts import prepare_loops
from deadband.sims.kinds.stationkeeping.verdict import failures, headline, slot_name
from deadband.sims.planning.stationkeeping.collocation import (
    USUAL_SEPARATION_KM,
    Approach,
    closest_approaches,
)
from deadband.sims.planning.stationkeeping.keys import Scenario
from deadband.sims.planning.stationkeeping.manner import KeptFlight
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Sheet


def run(scenario: Scenario, context: Context) -> Outcome:
    loops = prepare_loops(scenario, context)
    start, box = loops[0].start.tt, loops[0].box
    stop = scenario.stop_after(start)
    if box.judged_from >= stop:
        raise context.document.error(
            ["strategy", "acquisition"], "this is as long as the run, so nothing is judged"
        )
    kept = []
    for loop in loops:
        flight = loop.fly(stop, partial(context.progress, f"Flying {loop.start.identity.name}"))
        kept.append(KeptFlight.of(loop, flight))
    flights, lives = list[Flight](kept), list(map(life_after, loops, kept))
    separation_km = scenario.slot.min_separation or USUAL_SEPARATION_KM
    approaches = closest_approaches(flights, box.judged_from, separation_km) if len(flights) > 1 else []
    faults = failures(loops, flights, approaches, separation_km, partial(remedy, scenario, context))
    each = {
        flight.identity.name: satellite_figures(loop, flight, life)
        for loop, flight, life in zip(loops, flights, lives, strict=True)
    }
    figures = _together(list(each.values()))
    who = flights[0].identity.name if len(flights) == 1 else f"All {len(flights)} satellites"
    held = (
        f"{who} stayed in the box at {slot_name(box.centre)} for {(stop - box.judged_from) / DAY:.6g} days."
    )
    life = min(filter(None, lives), key=lambda each: each.years) if figures["life_years"] else None
    lines = headline(figures, life, any(len(loop.log.vehicle.spacecraft.feeds) > 1 for loop in loops))
    if box.holds_mean:
        lines["Largest offsets"] = lines["Largest offsets"].replace("in longitude", "in mean longitude")
    if loops[0].table.name != scenario.strategy.name:
        lines["Strategy"] = f"{loops[0].table.name}, since none is named and the thrust is low"
    if (wasted := sum(map(_cancelled_m_s, flights))) > 0.02 * figures["delta_v_m_s"]["total"]:
        lines["Opposed burns"] = (
            f"{wasted:.2f} m/s cancel out, where a correction is smaller than the shortest burn"
        )
    if turned := _steered_engines_fired(flights):
        lines["Attitude"] = f"the spacecraft turns to aim {' and '.join(turned)}; the turns are taken as free"
    summary = {
        "strategy": loops[0].table.name,
        "slot": {
            "longitude_deg": math.degrees(box.centre),
            "longitude_tolerance_deg": math.degrees(box.half_widths[0]),
            "latitude_tolerance_deg": math.degrees(box.half_widths[1]),
            "hold": scenario.slot.hold,
        },
        **({"failed_at_utc": format_time(faults[0][0])} if faults else {}),
        **figures,
        **({"life_manner": life.manner} if life else {}),
    }
    if approaches:
        nearest = min(approaches, key=lambda approach: approach.distance_km)
        lines["Delta-v"] += f", for all {len(each)} together"
        lines["Closest approach"] = f"{nearest.distance_km:.2f} km, {' and '.join(nearest.names)}"
        lines |= {
            f"Delta-v of {name}": f"{own['delta_v_m_s']['total']:.2f} m/s" for name, own in each.items()
        }
        summary |= {
            "min_separation_km": nearest.distance_km,
            "satellites": each,
            "closest_approaches": list(map(_approach, approaches)),
        }
    return Outcome(
        verdict=" ".join(text for _, text in faults[:3]) or held,
        failed=bool(faults),
        headline=lines,
        summary=summary,
        flights=flights,
        sheets=_pulse_sheets(flights),
        plots=StationPlots(kept, box, separation_km).all(),
    )


def _cancelled_m_s(flight: Flight) -> float:
    """Of planned burns that push opposite ways at nearly the same place on the orbit."""
    return sum(
        2 * min(first.delta_v_m_s, second.delta_v_m_s)
        for first, second in pairwise(each for each in flight.burns if not each.burn.scheduled)
        if second.burn.start < first.burn.stop + HOUR
        and first.rtn_m_s @ second.rtn_m_s < -0.9 * first.delta_v_m_s * second.delta_v_m_s
    )


def _steered_engines_fired(flights: list[Flight]) -> list[str]:
    fired = {
        name
        for flight in flights
        for name in {name for each in flight.burns for name in each.burn.thrusters}
        if flight.vehicle and flight.vehicle.spacecraft.thruster(name).direction is None
    }
    return sorted(fired)


def _pulse_sheets(flights: list[Flight]) -> list[Sheet]:
    pulsed = [(flight, each) for flight in flights for each in flight.burns if each.burn.pulses]
    columns = {
        "satellite": [flight.identity.name for flight, _ in pulsed],
        "start_utc": [format_time(each.burn.start) for _, each in pulsed],
        "thrusters": ["+".join(each.burn.thrusters) for _, each in pulsed],
        "pulses": [each.burn.pulses for _, each in pulsed],
        "delta_v_m_s": [each.delta_v_m_s for _, each in pulsed],
    }
    return [Sheet("pulses", "Pulsed burns", columns)] if pulsed else []


def _approach(approach: Approach) -> dict[str, Any]:
    return {"pair": approach.names, "distance_km": approach.distance_km, "time_utc": format_time(approach.tt)}


def _together(satellites: list[dict[str, Any]]) -> dict[str, Any]:
    """A fleet's figures: the sums of what was spent, and the worst of the rest."""
    figures: dict[str, Any] = {}
    for key in dict.fromkeys(key for own in satellites for key in own):
        values = [own.get(key, 0) for own in satellites]
        if None in values:
            figures[key] = None
        elif isinstance(values[0], dict):
            figures[key] = _together(values)
        else:
            combine: Any = max if key.startswith(("max_", "left_")) else min if key == "life_years" else sum
            figures[key] = combine(values)
    if "floor_delta_v_m_s" in figures:
        floor = figures["floor_delta_v_m_s"]
        figures["excess_over_floor_percent"] = (
            100 * (figures["delta_v_m_s"]["total"] / floor - 1) if floor else None
        )
    return figures
