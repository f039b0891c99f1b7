"""The eclipses of a transfer, and the Sun's angle to the thrust in its main burns."""

from collections.abc import Sequence

import numpy as np

from deadband.kernel.arrays import Array, angle_between, rotate_back, unit
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import rtn_axes
from deadband.sims.analysis.events.calendar import Calendar
from deadband.sims.analysis.events.flown import report_calendars
from deadband.sims.flight.record import Flight
from deadband.sims.scenario.outcome import Outcome

_SAMPLES_A_BURN = 33


def thrust_directions(burn: Burn, path: Trajectory) -> tuple[Array, Array]:
    """Times through the burn, and the GCRF direction of the force at each."""
    arcs = [arc for arc in burn.arcs if any(arc.force_n)]
    tt = np.linspace(burn.start, burn.stop, _SAMPLES_A_BURN)
    owners = np.maximum(np.searchsorted([arc.start for arc in arcs], tt, "right") - 1, 0)
    forces = unit(np.array([arcs[index].force_n for index in owners]))
    turning = np.array([arcs[index].axes == "RTN" for index in owners])
    return tt, np.where(turning[:, None], rotate_back(rtn_axes(path.states(tt)), forces), forces)


def sun_angle_columns(burn: Burn, flight: Flight) -> dict[str, float]:
    tt, directions = thrust_directions(burn, flight.trajectory)
    angles = np.degrees(angle_between(flight.sunward(tt), directions))
    return {"min_sun_angle_deg": float(angles.min()), "max_sun_angle_deg": float(angles.max())}


def report_sunlight(outcome: Outcome, angles: Sequence[dict[str, float]]) -> None:
    """`angles` are the `sun_angle_columns` of the main burns."""
    (flight,) = outcome.flights
    path = flight.trajectory
    if angles:
        least = min(each["min_sun_angle_deg"] for each in angles)
        most = max(each["max_sun_angle_deg"] for each in angles)
        outcome.summary["sun_angle_deg"] = {"min": least, "max": most}
        outcome.headline["Sun to thrust"] = f"{least:.1f} to {most:.1f} deg in the main burns"
    if path.stop > path.start + 1:
        calendar = Calendar.search(flight.identity.name, path, (path.start, path.stop), flight.forces.bodies)
        report_calendars(outcome, [calendar], seasons=False)
        outcome.summary["eclipses"] = outcome.summary.pop("events")["earth_shadows"]
