"""The figures and the plot that every move near GEO reports."""

from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array, norm, unit
from deadband.kernel.burns.allocation import LEAST_ALIGNMENT
from deadband.kernel.burns.rules import BurnRules
from deadband.kernel.constants import DAY, EARTH_RADIUS, GEO_RADIUS
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import from_gcrf, subpoint
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import to_datetime64
from deadband.kernel.wording import counted
from deadband.sims.flight.record import Flight
from deadband.sims.products.plots import plot_series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GEO_HEIGHT_KM = GEO_RADIUS - EARTH_RADIUS


def budget(flight: Flight) -> tuple[dict[str, str], dict[str, Any]]:
    """Lines of the headline, and keys of the summary."""
    assert flight.vehicle
    total = sum((flown.delta_v_m_s for flown in flight.burns), 0.0)
    spent = sum((flown.burn.propellant_kg for flown in flight.burns), 0.0)
    days = (flight.trajectory.stop - flight.trajectory.start) / DAY
    headline = {
        "Delta-v": f"{total:.2f} m/s in {counted(len(flight.burns), 'burn')} over {days:.1f} days",
        "Propellant": f"{spent:.2f} kg used, {flight.vehicle.propellant_kg:.2f} kg left",
    }
    summary = {
        "delta_v_m_s": {"total": total},
        "propellant_left_kg": flight.vehicle.propellant_kg,
        "duration_days": days,
    }
    return headline, summary


def broken_rules(flight: Flight) -> str:
    """The verdict on a flight that broke a rule, or nothing."""
    if not flight.violations:
        return ""
    first = flight.violations[0]
    return f"As flown, {flight.identity.name} breaks {first.constraint}: {first}."


def remarks(flight: Flight, rules: BurnRules) -> dict[str, str]:
    """Lines of the headline on what made the move dearer, or was left out of its cost."""
    lines = _attitude(flight, rules)
    if count := sum(each.burn.stop - each.burn.start < 1.05 * rules.shortest_s for each in flight.burns):
        lines["Short burns"] = f"{count} lengthened to min_burn_duration; a lower limit may save propellant"
    return lines


def _attitude(flight: Flight, rules: BurnRules) -> dict[str, str]:
    """That turns were taken as free, or what cant took for want of them."""
    if rules.turns_freely:
        return {"Attitude": "turned to aim the thrusters; the turns take no time or propellant"}
    pushes = np.abs([flown.rtn_m_s for flown in flight.burns]).reshape(-1, 3)
    pushes = pushes[pushes[:, 1] > LEAST_ALIGNMENT * norm(pushes)]
    along, total = pushes[:, 1].sum(), norm(pushes).sum()
    if along < total / 2:
        return {"Attitude": f"held, with {along / total:.0%} of the thrust along the track; see turn_to_burn"}
    return {}


def by_axis(flight: Flight) -> dict[str, float]:
    """North-south is what turned the orbit's plane; the rest, with what canted thrusters waste, is east-west."""
    total, turn = 0.0, np.zeros(3)
    for flown in flight.burns:
        middle = flight.trajectory.states((flown.burn.start + flown.burn.stop) / 2)
        total, turn = total + flown.delta_v_m_s, turn + flown.rtn_m_s[2] * unit(middle[:3])
    north_south = float(norm(turn))
    return {"total": total, "east_west": total - north_south, "north_south": north_south}


def plot_times(path: Trajectory) -> Array:
    """They crowd where the integrator's steps do: at perigees and in burns."""
    steps = path.step_times
    return np.interp(
        np.linspace(0, len(steps) - 1, min(6 * len(steps), 40_000)), np.arange(len(steps)), steps
    )


def draw_move(flight: Flight, figure: "Figure") -> None:
    tt = plot_times(flight.trajectory)
    states, when = flight.trajectory.states(tt), to_datetime64(tt)
    orbit, (latitude, longitude, _) = Keplerian.from_state(from_gcrf(tt, states, "TOD")), subpoint(tt, states)
    heights, east, north = figure.subplots(3, 1, sharex=True)
    plot_series(heights, when, orbit.apogee_height_km - GEO_HEIGHT_KM, label="Apogee")
    plot_series(heights, when, orbit.perigee_height_km - GEO_HEIGHT_KM, label="Perigee")
    plot_series(east, when, np.degrees(np.unwrap(longitude)))
    plot_series(north, when, np.degrees(latitude))
    heights.set(ylabel="Above GEO, km")
    heights.legend()
    east.set(ylabel="East longitude, deg")
    north.set(ylabel="Latitude, deg", xlabel="UTC")
    for flown in flight.burns:
        east.axvline(to_datetime64(flown.burn.start), color="C3", linewidth=0.6, alpha=0.6)
    if flight.burns:
        east.legend(east.lines[-1:], ["Burn"])
