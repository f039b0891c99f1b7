"""`deadband history`: how a geostationary satellite is flown, from years of its element sets."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from deadband.formats.schema.forces import ForcesTable
from deadband.kernel.arrays import wrap_angle
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.maneuvers import LONG_GAP_S, Maneuver, find_maneuvers
from deadband.kernel.geo.history import (
    MeanHistory,
    is_geosynchronous,
    less_nature,
    mean_history,
    with_whole_turns,
)
from deadband.kernel.geo.linear import DELTA_V_PER_DRIFT, EAST_WEST, NORTH_SOUTH, SPEED
from deadband.kernel.geo.slots import stays, without_strays
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.pool import Pool
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted

_FEWEST_SETS = 4
_BOX_SHARE = 0.99
# A drift this far from the natural one, which is itself good to a fifth, was made by burns.
_UNNATURAL, _NATURE_ERROR = math.radians(0.02) / DAY, 0.2
_UNNATURAL_PLANE = math.radians(0.03)  # element sets of one orbit differ by up to about this


@dataclass(frozen=True, kw_only=True)
class History:
    """The fields of `deadband history --json`; each list holds dictionaries."""

    name: str
    catalog_number: int | None
    start_utc: str
    stop_utc: str
    set_count: int
    bad_set_count: int  # left out: far from their neighbours, or not geosynchronous
    slots: list[dict[str, Any]]
    moves: list[dict[str, Any]]
    maneuvers: list[dict[str, Any]]
    gaps: list[dict[str, Any]]
    least_delta_v_m_s: dict[str, float]  # of each kind; smaller burns are lost in this history's noise


class Reading(NamedTuple):
    history: History
    means: MeanHistory
    maneuvers: list[Maneuver]


def analyse(pool: Pool, orbit: OrbitSource) -> Reading:
    who, sets = orbit.identity, list({each.epoch: each for each in sets_of(orbit)}.values())
    if len(sets) < _FEWEST_SETS:
        raise InputError(
            f"a history takes TLEs or OMMs of at least {_FEWEST_SETS} epochs, and {who.name} has {len(sets) or 'none'}"
        )
    usable = [each for each in sets if not each.foreign_theory] or sets  # with none left, SGP4 says why
    usable = list(filter(is_geosynchronous, usable))
    if 0 < len(usable) < _FEWEST_SETS:
        raise InputError(
            f"a history takes {_FEWEST_SETS} geosynchronous element sets for SGP4, and {who.name} has "
            f"{len(usable)} among its {len(sets)}"
        )
    if not usable:
        raise InputError(
            f"{who.name} makes {sets[-1].mean_motion_rev_day:.3g} revolutions a day at an eccentricity of "
            f"{sets[-1].eccentricity:.2g}; a history is read only of a geosynchronous orbit"
        )
    if len(usable) < len(sets):
        unused = counted(len(sets) - len(usable), "element set")
        warn(f"{unused} of {who.name}, not geosynchronous or not for SGP4, went unused")
    means = with_whole_turns(without_strays(mean_history(usable)))
    left = less_nature(means, pool.gravity_fields[ForcesTable().gravity])
    maneuvers, undated, least = find_maneuvers(means, left)
    held = [rows for rows in stays(means) if _is_held(means.only(rows), left.only(rows), maneuvers)]
    slots = [_slot(means.only(rows), left.only(rows), maneuvers, undated) for rows in held]
    history = History(
        name=who.name,
        catalog_number=who.catalog_number,
        start_utc=format_time(means.tt[0]),
        stop_utc=format_time(means.tt[-1]),
        set_count=len(sets),
        bad_set_count=len(sets) - len(means.tt),
        slots=slots,
        moves=_moves(means, held, slots),
        maneuvers=list(map(_maneuver, maneuvers)),
        gaps=[
            {
                "start_utc": format_time(a),
                "stop_utc": format_time(b),
                "delta_v_m_s": sum(
                    (each.delta_v_m_s for each in undated if each.gap[0] < (a + b) / 2 < each.gap[1]), 0.0
                ),
            }
            for a, b in pairwise(means.tt.tolist())
            if b - a > LONG_GAP_S
        ],
        least_delta_v_m_s={kind.replace("-", "_"): value for kind, value in least.items()},
    )
    return Reading(history, means, maneuvers)


def _is_held(means: MeanHistory, left: MeanHistory, maneuvers: list[Maneuver]) -> bool:
    """By burns that show; or by burns too small to, where the orbit has not gone as nature would take it."""
    natural = float(np.ptp(means.drift - left.drift))
    return (
        abs(_change(left.drift)) > _UNNATURAL + _NATURE_ERROR * natural
        or _unseen_plane_change(means, left, []) > 0
        or any(means.tt[0] - 2 * DAY <= each.tt <= means.tt[-1] + 2 * DAY for each in maneuvers)
    )


def _change(values: Any) -> complex:
    ends = min(5, (len(values) + 1) // 2)
    first, last = (
        complex(np.median(each.real), np.median(each.imag)) for each in (values[:ends], values[-ends:])
    )
    return last - first


def _unseen_plane_change(means: MeanHistory, left: MeanHistory, shown: list[Maneuver]) -> float:
    """What neither nature nor the burns that show account for, as when an ion thruster fires every day."""
    unseen = abs(_change(left.inclination) - sum(each.inclination_change for each in shown))
    natural = float(np.abs(np.diff(means.inclination - left.inclination)).sum())
    return unseen if unseen > _UNNATURAL_PLANE + _NATURE_ERROR * natural else 0.0


def _slot(
    means: MeanHistory, left: MeanHistory, maneuvers: list[Maneuver], undated: list[Maneuver]
) -> dict[str, Any]:
    swing, start, stop = 2 * np.abs(means.eccentricity), float(means.tt[0]), float(means.tt[-1])
    west, east = (
        np.quantile(means.longitude - swing, 1 - _BOX_SHARE),
        np.quantile(means.longitude + swing, _BOX_SHARE),
    )
    own = [each for each in maneuvers + undated if start < each.tt < stop]
    cycles, rates = {}, {}
    for kind in (EAST_WEST, NORTH_SOUTH):
        burns, key = [each for each in own if each.kind == kind], kind.replace("-", "_")
        waits = [
            wait for wait in np.diff([each.tt for each in burns if each not in undated]) / DAY if wait > 2
        ]  # a pair is one
        cycles[key] = float(np.median(waits)) if waits else None
        rates[key] = sum(each.delta_v_m_s for each in burns) * YEAR / (stop - start)
    unseen = {
        "east_west": abs(_change(left.drift) - sum(each.drift_change for each in own)) * DELTA_V_PER_DRIFT,
        "north_south": _unseen_plane_change(means, left, own) * SPEED,
    }
    e, i = means.eccentricity.mean(), means.inclination.mean()
    return {
        "longitude_deg": math.degrees(wrap_angle((west + east) / 2)),
        "start_utc": format_time(start),
        "stop_utc": format_time(stop),
        "longitude_half_width_deg": math.degrees(east - west) / 2,
        "latitude_half_width_deg": math.degrees(np.quantile(np.abs(means.inclination), _BOX_SHARE)),
        "cycle_days": cycles,
        "yearly_delta_v_m_s": rates,
        "yearly_unseen_delta_v_m_s": {key: m_s * YEAR / (stop - start) for key, m_s in unseen.items()},
        "eccentricity_vector": [float(e.real), float(e.imag)],
        "eccentricity_radius": float(np.median(np.abs(means.eccentricity - e))),
        "inclination_vector_deg": [math.degrees(i.real), math.degrees(i.imag)],
        "inclination_radius_deg": math.degrees(np.median(np.abs(means.inclination - i))),
    }


def _moves(means: MeanHistory, held: list[Any], slots: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Between slots; and to the first or from the last, where the history starts or ends a degree away."""
    places = [(rows[0], rows[-1], slot["longitude_deg"]) for rows, slot in zip(held, slots, strict=True)]
    last = len(means.tt) - 1
    ends = [(row, row, math.degrees(wrap_angle(means.longitude[row]))) for row in (0, last)]
    moves = []
    for (_, leaves, origin), (arrives, _, goal) in pairwise([ends[0], *places, ends[1]] if places else []):
        travel = math.degrees(means.longitude[arrives] - means.longitude[leaves])
        if abs(travel) > 1 or (leaves > 0 and arrives < last):
            moves.append(
                {
                    "start_utc": format_time(means.tt[leaves]),
                    "stop_utc": format_time(means.tt[arrives]),
                    "from_longitude_deg": origin,
                    "to_longitude_deg": goal,
                    "drift_deg_day": travel * DAY / float(means.tt[arrives] - means.tt[leaves]),
                }
            )
    return moves


def _maneuver(each: Maneuver) -> dict[str, Any]:
    return {
        "time_utc": format_time(each.tt),
        "kind": each.kind,
        "delta_v_m_s": each.delta_v_m_s,
        "drift_change_deg_day": math.degrees(each.drift_change) * DAY,
        "inclination_change_deg": math.degrees(abs(each.inclination_change)),
        "set_before_utc": format_time(each.gap[0]),
        "set_after_utc": format_time(each.gap[1]),
    }
