"""The tables of an electric transfer, and its attitude file."""

from pathlib import Path

import numpy as np

from deadband.kernel.arrays import Array, angle_between, norm, rotate, unit
from deadband.kernel.burns.execution import frame_about
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.earth.frames import from_gcrf, rtn_axes
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import format_times
from deadband.sims.kinds.transfer.electric.survey import Steering, Survey
from deadband.sims.planning.low_thrust.shooting import Plan
from deadband.sims.scenario.outcome import Sheet


def steering_sheet(survey: Survey, steering: Steering) -> Sheet:
    direction = unit(steering.force_n)
    radial, along, normal = rotate(rtn_axes(survey.flight.trajectory.states(steering.middle)), direction).T
    columns = {
        "firing": steering.firing,
        "start_utc": format_times(steering.start),
        "duration_s": np.round(steering.stop - steering.start, 3),
        "thrust_n": norm(steering.force_n),
        "propellant_kg": steering.flow_kg_s * (steering.stop - steering.start),
        **{f"gcrf_{axis}": part for axis, part in zip("xyz", direction.T, strict=True)},
        "in_plane_deg": np.degrees(np.arctan2(radial, along)),
        "out_of_plane_deg": np.degrees(np.arctan2(normal, np.hypot(radial, along))),
        "turn_rate_deg_h": np.degrees(steering.turn_rate) * HOUR,
        "sun_angle_deg": np.degrees(angle_between(direction, survey.flight.sunward(steering.middle))),
    }
    return Sheet("steering", "Steering, as commanded", columns)


def history_sheet(survey: Survey) -> Sheet:
    path, tt = survey.flight.trajectory, survey.days
    orbit = Keplerian.from_state(from_gcrf(tt, path.states(tt), "TOD"))
    columns = {
        "time_utc": format_times(tt),
        "perigee_height_km": orbit.perigee_height_km,
        "apogee_height_km": orbit.apogee_height_km,
        "inclination_deg": np.degrees(orbit.inclination),
        "mass_kg": path.mass_kg(tt),
    }
    return Sheet("raising", "The orbit and the mass, day by day", columns)


def passage_sheet(survey: Survey) -> Sheet:
    found = survey.passages
    columns = {
        "start_utc": format_times([each.start for each in found]),
        "nearest_utc": format_times([each.nearest for each in found]),
        "duration_s": [round(each.stop - each.start, 3) for each in found],
        "distance_km": [each.distance_km for each in found],
        "longitude_deg": np.degrees([each.longitude for each in found]),
        "relative_speed_m_s": [1000 * each.speed_km_s for each in found],
    }
    return Sheet("geo-belt", f"Passages within {survey.belt_km:g} km of the geostationary circle", columns)


def trade_sheet(plans: list[Plan], epoch: float) -> Sheet:
    columns = {
        "duration_days": [(each.stop - epoch) / DAY for each in plans],
        "propellant_kg": [each.propellant_kg for each in plans],
        "delta_v_m_s": [each.delta_v_m_s for each in plans],
    }
    return Sheet("trade", "Least propellant against time, as planned", columns)


def write_attitude(path: Path, survey: Survey, steering: Steering) -> None:
    """A segment for each firing, with a record at each end and in each arc's middle."""
    from deadband.formats.ccsds.aem import write_attitudes

    segments: list[tuple[Array, Array]] = []
    for rows in np.split(np.arange(len(steering.start)), np.flatnonzero(np.diff(steering.firing)) + 1):
        tt = np.concatenate([steering.start[rows[:1]], steering.middle[rows], steering.stop[rows[-1:]]])
        thrust = unit(steering.force_n[[rows[0], *rows, rows[-1]]])
        segments.append((tt, frame_about(thrust, survey.flight.sunward(tt))))
    note = (
        "Body +z is the thrust. The Sun is in the x-z plane, toward +x, so arrays that turn about y face it."
    )
    write_attitudes(path, survey.flight.identity, segments, note)
