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
from deadband.kernel.wording import counted
from deadband.sims.flight.endings import MissedAim
from deadband.sims.flight.record import Flight
from deadband.sims.kinds.transfer import plots
from deadband.sims.kinds.transfer.sunlight import report_sunlight, sun_angle_columns
from deadband.sims.planning.geo_targeting.results import budget
from deadband.sims.planning.geo_targeting.station import Arrival
from deadband.sims.planning.transfer.backups import Backup
from deadband.sims.planning.transfer.binding import Bound
from deadband.sims.planning.transfer.problem import Problem, injection_orbit
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet


@dataclass
class TransferRecord:
    """Filled as the transfer is flown, so that one that fails still tells how far it came."""

    apsides: list[int] = field(default_factory=list)  # of the main burns
    backups: list[Backup | None] = field(default_factory=list)
    arrival: Arrival | None = None
    stopped: str = ""  # the verdict on one that was meant to end on the way
    missed: str = ""
    binding: list[str] = field(default_factory=list)

    def miss(self, missed: MissedAim) -> None:
        self.missed, self.binding = str(missed), missed.keys if isinstance(missed, Bound) else []

    def judge(self, flight: Flight) -> None:
        """A transfer that arrives by breaking a rule has missed too."""
        if flight.violations and not self.missed:
            self.binding = list(dict.fromkeys(each.constraint for each in flight.violations))
            self.missed = f"As flown, the transfer breaks {', '.join(self.binding)}: {flight.violations[0]}."


def transfer_outcome(
    problem: Problem, flight: Flight, record: TransferRecord, stations: Sequence[Station]
) -> Outcome:
    name, path = flight.identity.name, flight.trajectory
    headline, summary = budget(flight)
    floor = impulsive_floor_m_s(injection_orbit(problem.now, problem.inclination))
    main = [
        _main_burn(flown, apsis, path) for flown, apsis in zip(flight.burns, record.apsides, strict=False)
    ]
    trims = sum((flown.delta_v_m_s for flown in flight.burns[len(main) :]), 0.0)
    summary["delta_v_m_s"] |= {"main": summary["delta_v_m_s"]["total"] - trims, "acquisition": trims}
    summary["floor_delta_v_m_s"] = floor
    # What is printed is the thrust's delta-v, which the propellant paid for and the floor bounds.
    thrusts = [flown.thrust_m_s for flown in flight.burns]
    spent, by_trims = sum(thrusts, 0.0), sum(thrusts[len(main) :], 0.0)
    summary |= {"main_thrust_delta_v_m_s": spent - by_trims, "acquisition_thrust_delta_v_m_s": by_trims}
    headline["Delta-v"] = (
        f"{spent:.2f} m/s in {counted(len(thrusts), 'burn')} over {summary['duration_days']:.1f} days"
    )
    if record.arrival:
        summary |= {"thrust_delta_v_m_s": spent, "loss_m_s": spent - floor, "arrival": record.arrival.summary}
        loss = round(spent, 2) - round(floor, 2)
        headline["Impulsive floor"] = (
            f"{floor:.2f} m/s; the loss against it is {loss:.2f} m/s, {spent / floor - 1:.2%}"
        )
    if record.binding:
        summary["binding_constraints"] = record.binding
    for row, backup in zip(main, record.backups, strict=False):
        row |= _backup_columns(backup)
    for row, flown in zip(main, flight.burns, strict=False):
        row |= {"thrust_delta_v_m_s": flown.thrust_m_s, "engine": flown.burn.thrusters[0]}
        row |= sun_angle_columns(flown.burn, flight)
    headline |= {f"Burn {number}": _in_words(row) for number, row in enumerate(main, 1)}
    if count := len(thrusts) - len(main):
        headline["Trims"] = f"{by_trims:.2f} m/s in {counted(count, 'burn')}"
    summary["main_burns"] = main
    outcome = Outcome(
        verdict=record.missed or (record.arrival.verdict if record.arrival else record.stopped),
        failed=bool(record.missed) or not (record.stopped or (record.arrival and record.arrival.in_box)),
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
    report_sunlight(outcome, main)
    return outcome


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
    size = f"{row['duration_s'] / MINUTE:.1f} min, {row['thrust_delta_v_m_s']:.2f} m/s by {row['engine']}"
    words = f"{row['at']}, {row['start_utc'][:19]} UTC, {size}"
    if row.get("backup_at"):
        return f"{words}; backup {row['backup_at']}, {row['backup_extra_m_s']:+z.1f} m/s"
    return f"{words}; no backup keeps the constraints" if "backup_at" in row else words
