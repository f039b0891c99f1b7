"""A chain's propellant budget, phase by phase, and the life that it allows."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from deadband.kernel.burns.actuators import actuators
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.disposal.running import disposal_delta_v_m_s
from deadband.sims.planning.geo_targeting.engine import aimed_engines
from deadband.sims.products.result import flight_totals
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_TELLING_YEARS = 0.99  # a shorter run catches the seasons and the burns unevenly
_BOX_KEYS = ("left_box", "max_longitude_offset_deg", "max_latitude_deg")


class Phase(NamedTuple):
    name: str
    kind: str
    outcome: Outcome


def mission_budget(phases: list[Phase]) -> Outcome:
    """Its verdict is the sentence on the life, if a phase kept station."""
    rows = [_row(phase) for phase in phases if phase.outcome.flights]
    total = {key: sum(row[key] for row in rows) for key in ("delta_v_m_s", "propellant_kg")}
    latest = {flight.identity.name: flight for phase in phases for flight in phase.outcome.flights}
    left = flight_totals(list(latest.values())).get("propellant_left_kg")
    headline = {
        f"{number}. {row['kind']}": _in_words(
            row["delta_v_m_s"], row["propellant_kg"], row["propellant_left_kg"]
        )
        for number, row in enumerate(rows, 1)
    }
    headline["Total"] = _in_words(total["delta_v_m_s"], total["propellant_kg"], left)
    splits = [phase.outcome.summary.get("delta_v_m_s", {}) for phase in phases]
    axes = [axis for axis in ("east_west", "north_south") if any(axis in split for split in splits)]
    by_axis = {axis: sum(split.get(axis, 0.0) for split in splits) for axis in axes}
    summary: dict[str, Any] = {
        "delta_v_m_s": {"total": total["delta_v_m_s"], **by_axis},
        "propellant_left_kg": left,
        "budget": rows,
    }
    kept = [phase.outcome.summary for phase in phases if phase.kind == "stationkeeping"]
    summary |= {key: max(each[key] for each in kept) for key in _BOX_KEYS if kept}
    verdict = ""
    # Outside its box a satellite is not paying for the slot, so its rate of spending tells no life.
    lives = [] if summary.get("left_box") else [_life(name, phases) for name in latest]
    if any(lives):
        years, reserve_kg, flown_years = min(filter(None, lives))
        summary |= {"life_years": years, "disposal_reserve_kg": reserve_kg}
        if math.isfinite(years):
            headline["Life on station"] = f"{years:.1f} years, with {reserve_kg:.1f} kg kept for disposal"
            verdict = f"The propellant allows {years:.1f} years on station."
            if flown_years < min(_TELLING_YEARS, years):
                days = flown_years * YEAR / DAY
                verdict += f" That rests on only {days:.0f} days of station-keeping; fly a year or more."
    summary["phases"] = [
        {"name": name, "kind": kind, "verdict": own.verdict, **flight_totals(own.flights), **own.summary}
        for name, kind, own in phases
    ]
    return Outcome(
        verdict=verdict,
        headline=headline if phases[-1].outcome.flights else headline | phases[-1].outcome.headline,
        summary=summary,
        sheets=[Sheet.of_rows("budget", "Propellant budget", rows)],
        plots=[Plot("budget", "Propellant through the mission", partial(_draw, phases))]
        if left is not None
        else [],
    )


def _row(phase: Phase) -> dict[str, Any]:
    totals = flight_totals(phase.outcome.flights)
    return {
        "phase": phase.name,
        "kind": phase.kind,
        "start_utc": totals["start_utc"],
        "stop_utc": totals["stop_utc"],
        "burn_count": totals["burn_count"],
        "delta_v_m_s": totals["delta_v_m_s"]["total"],
        "propellant_kg": totals["propellant_kg"],
        "propellant_left_kg": totals.get("propellant_left_kg"),
    }


def _in_words(delta_v_m_s: float, spent_kg: float, left_kg: float | None) -> str:
    return f"{delta_v_m_s:8.1f} m/s, {spent_kg:7.1f} kg used" + (
        "" if left_kg is None else f", {left_kg:7.1f} kg left"
    )


def _life(satellite: str, phases: list[Phase]) -> tuple[float, float, float] | None:
    """Years on station, the propellant for disposal at their end, and the years that were flown.

    By the rocket equation each phase takes a fixed share of the mass, so whatever is left at the end could have
    gone into more years at the rate flown, or at the analytic budget's if that is higher.
    """
    flown = [
        (phase, each) for phase in phases for each in phase.outcome.flights if each.identity.name == satellite
    ]
    kept = [(phase, flight) for phase, flight in flown if phase.kind == "stationkeeping"]
    vehicle = flown[-1][1].vehicle
    if not kept or vehicle is None:
        return None
    years = sum(flight.trajectory.stop - flight.trajectory.start for _, flight in kept) / YEAR
    empty_kg = vehicle.mass_kg - vehicle.propellant_kg
    spare = math.log(vehicle.mass_kg / empty_kg)
    disposals = [(phase, flight) for phase, flight in flown if phase.kind == "disposal"]
    disposal = sum(_mass_ratio(flight) for _, flight in disposals)
    if not disposals or disposals[-1][0].outcome.failed:
        spare, disposal = spare + disposal - _disposal_ratio(vehicle), _disposal_ratio(vehicle)
    shares = [(_mass_ratio(flight), *_spending_shares(phase, flight)) for phase, flight in kept]
    usable = spare + sum(spent * (1 - once) for spent, once, _ in shares)
    rate = sum(spent * again for spent, _, again in shares) / years
    return max(usable / rate, 0.0) if rate else math.inf, empty_kg * math.expm1(disposal), years


def _spending_shares(phase: Phase, flight: Flight) -> tuple[float, float]:
    from deadband.sims.planning.stationkeeping.life import spending_shares

    assert flight.vehicle
    summary = phase.outcome.summary
    own = summary["satellites"][flight.identity.name] if "satellites" in summary else summary
    return (0.0, 1.0) if phase.outcome.failed else spending_shares(own, flight.vehicle)


def _mass_ratio(flight: Flight) -> float:
    """Its logarithm."""
    assert flight.vehicle
    return math.log1p(sum(flown.burn.propellant_kg for flown in flight.burns) / flight.vehicle.mass_kg)


def _disposal_ratio(vehicle: Vehicle) -> float:
    """Likewise, for a disposal that was not flown."""
    forward = [way for way in actuators(vehicle) if way.direction[1] > 0.05] or aimed_engines(vehicle)
    exhaust = max((way.exhaust_velocity_m_s(vehicle) * way.direction[1] for way in forward), default=math.inf)
    return disposal_delta_v_m_s(vehicle.spacecraft) / exhaust


def _draw(phases: list[Phase], figure: "Figure") -> None:
    axes = figure.subplots()
    for number, phase in enumerate(phases):
        for index, flight in enumerate(each for each in phase.outcome.flights if each.vehicle):
            assert flight.vehicle
            path = flight.trajectory
            tt = np.array([path.start, *(flown.burn.stop for flown in flight.burns), path.stop])
            spent = np.cumsum([0.0, *(flown.burn.propellant_kg for flown in flight.burns), 0.0])
            style: dict[str, Any] = {
                "color": f"C{number}",
                "label": None if index else f"{number + 1}. {phase.kind}",
            }
            left = flight.vehicle.propellant_kg + spent[-1] - spent
            axes.step(
                to_datetime64(tt), left, where="post", marker="o", markevery=[-1], linewidth=1.6, **style
            )
    axes.set(xlabel="UTC", ylabel="Propellant on board, kg", ylim=(0, None))
    axes.legend()
