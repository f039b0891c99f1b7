"""What a transfer reports."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from deadband.kernel.constants import DAY, MINUTE
from deadband.kernel.dynamics.thrust import FlownBurn, ThrustArc
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import from_gcrf, rtn_axes, subpoint
from deadband.kernel.geo.transfer_floor import impulsive_floor_m_s
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.spacecraft.attitude import sky_angles
from deadband.kernel.time import format_time
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.transfer import plots
from deadband.sims.planning.geo_targeting.results import budget
from deadband.sims.planning.geo_targeting.station import Arrival
from deadband.sims.planning.transfer.backups import Backup
from deadband.sims.planning.transfer.problem import Problem, injection_orbit
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet


@dataclass
class Log:
    """Filled as the transfer is flown, so that one that fails still tells how far it came."""

    apsides: list[int] = field(default_factory=list)  # of the main burns
    backups: list[Backup | None] = field(default_factory=list)
    arrival: Arrival | None = None
    missed: str = ""
    binding: list[str] = field(default_factory=list)


def transfer_outcome(problem: Problem, flight: Flight, log: Log, stations: Sequence[Station]) -> Outcome:
    name, path = flight.identity.name, flight.trajectory
    headline, summary = budget(flight)
    floor = impulsive_floor_m_s(injection_orbit(problem.now))
    main = [_main_burn(flown, apsis, path) for flown, apsis in zip(flight.burns, log.apsides, strict=False)]
    trims = sum((flown.delta_v_m_s for flown in flight.burns[len(main) :]), 0.0)
    summary["delta_v_m_s"] |= {"main": summary["delta_v_m_s"]["total"] - trims, "acquisition": trims}
    summary["floor_delta_v_m_s"] = floor
    if log.arrival:
        spent = sum(_thrust_delta_v_m_s(flown, path) for flown in flight.burns)
        summary |= {"thrust_delta_v_m_s": spent, "loss_m_s": spent - floor, "arrival": log.arrival.summary}
        headline["Impulsive floor"] = (
            f"{floor:.2f} m/s; the loss against it is {spent - floor:.2f} m/s, {spent / floor - 1:.2%}"
        )
    if log.binding:
        summary["binding_constraints"] = log.binding
    for row, backup in zip(main, log.backups, strict=False):
        row |= _backup_columns(backup)
    headline |= {f"Burn {number}": _in_words(row) for number, row in enumerate(main, 1)}
    summary["main_burns"] = main
    return Outcome(
        verdict=log.missed or (log.arrival.verdict if log.arrival else ""),
        failed=bool(log.missed) or not (log.arrival and log.arrival.in_box),
        headline=headline,
        summary=summary,
        flights=[flight],
        sheets=[Sheet.of_rows("main-burns", "Main burns, and their backups", main)] if main else [],
        plots=[
            Plot(
                "transfer-orbit",
                f"{name}: apogee, perigee and inclination",
                partial(plots.draw_orbit, flight),
                (9, 7),
            ),
            Plot(
                "ground-track",
                f"{name}: ground track",
                partial(plots.draw_ground_track, flight, stations, problem.longitude),
            ),
            Plot(
                "coverage",
                f"{name}: station coverage and eclipses",
                partial(plots.draw_coverage, flight, stations),
            ),
        ],
    )


def _thrust_delta_v_m_s(flown: FlownBurn, path: Trajectory) -> float:
    """By the rocket equation. It is above that of burns.csv where the thrust turns in the moving frame."""
    return sum(
        float(
            np.linalg.norm(arc.force_n)
            / arc.flow_kg_s
            * -np.log1p(-arc.propellant_kg / path.mass_kg(arc.start))
        )
        for arc in flown.burn.parts
        if isinstance(arc, ThrustArc) and arc.flow_kg_s
    )


def _main_burn(flown: FlownBurn, apsis: int, path: Trajectory) -> dict[str, Any]:
    burn, arc = flown.burn, flown.burn.parts[0]
    assert isinstance(arc, ThrustArc)
    middle = (burn.start + burn.stop) / 2
    after = Keplerian.from_state(from_gcrf(burn.stop, path.states(burn.stop), "TOD"))
    force = np.array(arc.force_n)
    right_ascension, declination = np.degrees(
        sky_angles(force if arc.axes == "GCRF" else force @ rtn_axes(path.states(middle)))
    )
    return {
        "at": _apsis_name(apsis),
        "start_utc": format_time(burn.start),
        "duration_s": round(burn.stop - burn.start, 3),
        "delta_v_m_s": flown.delta_v_m_s,
        "propellant_kg": burn.propellant_kg,
        "held_in": arc.axes,
        "right_ascension_deg": float(right_ascension),
        "declination_deg": float(declination),
        "longitude_deg": float(np.degrees(subpoint(middle, path.states(middle))[1])),
        "perigee_height_km": float(after.perigee_height_km),
        "apogee_height_km": float(after.apogee_height_km),
        "inclination_deg": float(np.degrees(after.inclination)),
    }


def _backup_columns(backup: Backup | None) -> dict[str, Any]:
    return {
        "backup_at": backup and _apsis_name(backup.apsis),
        "backup_start_utc": backup and format_time(backup.start),
        "backup_extra_m_s": backup and backup.extra_m_s,
        "backup_extra_kg": backup and backup.extra_kg,
        "backup_delay_days": backup and backup.delay_s / DAY,
    }


def _apsis_name(apsis: int) -> str:
    return f"{'apogee' if apsis % 2 else 'perigee'} {(apsis + 1) // 2}"


def _in_words(row: dict[str, Any]) -> str:
    size = f"{row['duration_s'] / MINUTE:.1f} min, {row['delta_v_m_s']:.1f} m/s"
    words = f"{row['at']}, {row['start_utc'][:19]} UTC, {size}"
    if row.get("backup_at"):
        return f"{words}; backup {row['backup_at']}, {row['backup_extra_m_s']:+.1f} m/s"
    return f"{words}; no backup keeps the constraints" if "backup_at" in row else words
