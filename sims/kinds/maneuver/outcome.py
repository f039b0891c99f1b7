"""The verdict, summary and products of a planned sequence."""

from functools import partial
from typing import Any

import numpy as np

from deadband.formats.base.output import file_stem, write_text
from deadband.formats.ccsds import aem
from deadband.kernel.burns.violations import Violation
from deadband.kernel.spacecraft.spin_history import SpinHistory
from deadband.kernel.time import format_time
from deadband.sims.flight.record import Flight
from deadband.sims.flight.state import FlightState
from deadband.sims.kinds.maneuver.command_sheet import command_sheet
from deadband.sims.kinds.maneuver.constraints import shadows, violations
from deadband.sims.kinds.maneuver.geometry import Watch
from deadband.sims.kinds.maneuver.plan import Plan
from deadband.sims.kinds.maneuver.plots import draw_burn
from deadband.sims.kinds.maneuver.summary import burn_summary, spin_summary, tank_summary
from deadband.sims.kinds.maneuver.tables import burn_tables, sheets, spin_rates
from deadband.sims.products.result import delta_v_parts
from deadband.sims.scenario.outcome import Outcome, Plot

_MOST_PLOTS = 12


def gather(
    flight: Flight, start: FlightState, plans: list[Plan], watch: Watch, unfired: Violation | None
) -> Outcome:
    """`unfired` tells of a burn after these for which there was no propellant at all."""
    name, vehicle = flight.identity.name, flight.vehicle
    assert vehicle
    broken = [violations(plan, watch) for plan in plans]
    burns = [
        {"purpose": flown.burn.purpose}
        | burn_summary(plan)
        | {
            "violations": [each.summary() for each in found],
            "eclipses": [each.summary() for each in shadows(plan)],
        }
        for plan, flown, found in zip(plans, flight.burns, broken, strict=True)
    ]
    faults = [
        (number, each) for number, found in enumerate([*broken, filter(None, [unfired])], 1) for each in found
    ]
    flight.violations = [each for _, each in faults]
    failure = _failure(flight, plans, faults)
    verdict = failure or _success(name, burns)
    tables = [{} if plan.is_impulsive else burn_tables(plan, watch) for plan in plans]
    summary: dict[str, Any] = {
        "delta_v_m_s": _delta_v(flight, plans),
        **(
            {"pulses": sum(burn.get("pulses", 0) for burn in burns)}
            if any("pulses" in burn for burn in burns)
            else {}
        ),
        "propellant_left_kg": max(vehicle.propellant_kg, 0.0),
        "violations": [{"burn": number, **each.summary()} for number, each in faults],
        "burns": burns,
        **({"tanks_at_start": tank_summary(start.require_vehicle())} if vehicle.described_tanks else {}),
    }
    outcome = Outcome(
        verdict=verdict,
        failed=bool(failure),
        summary=summary,
        flights=[flight],
        sheets=sheets(plans, tables) if plans else [],
        plots=[
            Plot(f"burn-{number}", f"{name}: burn {number}", partial(draw_burn, each), (10.0, 6.0))
            for number, each in enumerate(tables[:_MOST_PLOTS], 1)
            if each
        ],
        files={
            "commands.txt": partial(
                write_text, text=command_sheet(name, verdict, bool(failure), plans, burns, start.sources)
            )
        },
    )
    if plans and vehicle.facing.spin_rate:
        histories, frame = _spin_histories(flight, plans), plans[-1].goal.frame
        outcome.files[f"{file_stem(name)}.aem"] = partial(
            aem.write, identity=flight.identity, histories=histories
        )
        spin = spin_summary(histories[-1].axes[-1], vehicle.facing.spin_rate, flight.trajectory.stop, frame)
        summary["attitude"] = {"frame": frame, **spin}
    outcome.headline = _headline(summary)
    return outcome


def _failure(flight: Flight, plans: list[Plan], faults: list[tuple[int, Violation]]) -> str | None:
    reasons = [f"In burn {number}, {each}." for number, each in faults if each.constraint == "propellant"]
    if plans and not plans[-1].converged:
        missed = "; ".join(
            f"{key} {reached:.7g} for {wanted:.7g}" for key, wanted, reached in plans[-1].results
        )
        reasons.append(
            f"Burn {len(plans)} did not converge on its goal: {missed}. It may be too long to act as one push."
        )
    reasons += [f"In burn {number}, {each}." for number, each in faults if each.constraint != "propellant"]
    if flight.trajectory.reentered:
        reasons.append(f"{flight.identity.name} comes down at {format_time(flight.trajectory.stop)} UTC.")
    more = f" The summary lists {len(reasons) - 2} more." if len(reasons) > 2 else ""
    return " ".join(reasons[:2]) + more if reasons else None


def _success(name: str, burns: list[dict[str, Any]]) -> str:
    is_targeted = all(burn["targeting"] == "iterated" for burn in burns)
    caveat = "" if is_targeted else " Without iterated targeting, the goal is only approached."
    if any("turn_deg" in burn for burn in burns):
        caveat += " The spin axis has to be turned first, and that turn's propellant is not counted."
    if len(burns) > 1:
        return f"{name} makes {len(burns)} burns from {burns[0]['start_utc']} to {burns[-1]['stop_utc']} UTC.{caveat}"
    burn = burns[0]
    length = f"{burn['pulses']} pulses" if "pulses" in burn else f"{burn['duration_s']:.3f} s"
    return f"{name} fires {'+'.join(burn['thrusters'])} for {length} from {burn['start_utc']} UTC.{caveat}"


def _delta_v(flight: Flight, plans: list[Plan]) -> dict[str, float]:
    parts: dict[str, float] = {}
    for plan, flown in zip(plans, flight.burns, strict=True):
        if plan.goal.station_keeping:
            axis = plan.goal.station_keeping.replace("-", "_")
            parts[axis] = parts.get(axis, 0.0) + flown.delta_v_m_s
    return delta_v_parts(sum((flown.delta_v_m_s for flown in flight.burns), 0.0), parts)


def _headline(summary: dict[str, Any]) -> dict[str, str]:
    used = sum(burn["propellant_kg"] for burn in summary["burns"])
    headline = {
        "Delta-v": f"{summary['delta_v_m_s']['total']:.6g} m/s",
        "Propellant": f"{used:.5g} kg used, {summary['propellant_left_kg']:.5g} kg left",
    }
    for burn in summary["burns"][-1:]:
        change, which = burn["change"], "Change" if len(summary["burns"]) == 1 else "Last burn's change"
        headline[f"{which} of orbit"] = (
            f"a {change['semi_major_axis_km']:+z.3f} km, e {change['eccentricity']:+z.7f}, "
            f"i {change['inclination_deg']:+z.5f} deg, drift {change['drift_rate_deg_day']:+z.5f} deg/d"
        )
    if spin := summary.get("attitude"):
        axis = (
            f"RA {spin['right_ascension_deg']:.4f}, Dec {spin['declination_deg']:.4f} deg ({spin['frame']})"
        )
        headline["Spin axis at the end"] = f"{axis}, {spin['spin_rate_rpm']:.3f} rpm"
    return headline


def _spin_histories(flight: Flight, plans: list[Plan]) -> list[SpinHistory]:
    """A segment for each burn, with the coast before it unless the axis is turned there, and the last coast."""
    histories, since = [], flight.trajectory.start
    for plan in plans:
        tt, axes, rates = plan.flown.execution.edges, plan.flown.execution.spin_axes, spin_rates(plan)
        before = [since] if since < tt[0] and not plan.steering.turns else []
        after = [flight.trajectory.stop] if plan is plans[-1] and flight.trajectory.stop > tt[-1] else []
        rows = [0] * len(before) + list(range(len(tt))) + [-1] * len(after)
        histories.append(
            SpinHistory(flight.identity.name, np.array([*before, *tt, *after]), axes[rows], rates[rows])
        )
        since = tt[-1]
    return histories
