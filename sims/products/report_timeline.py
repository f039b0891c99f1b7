"""What the report's time-line shows: each satellite's path and burns, packed small. timeline.js draws it."""

import base64
import math
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import GEO_RADIUS
from deadband.kernel.geo.slot_offsets import offsets
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight
from deadband.sims.products.plots import purpose_colours

# A sample takes 11 bytes of the page and a burn 53, so all of them take at most 2.2 MB.
_MOST_SAMPLES, _MOST_BURNS, _SAMPLES_PER_BURN = 200_000, 25_000, 5
_PER_ORBIT, _FEWEST_SAMPLES, _BLOCK = 24, 2000, 128


def timeline(flights: list[Flight], slot: Any = None) -> dict[str, Any] | None:
    """`slot` is the summary's, whose box is drawn."""
    flights = [flight for flight in flights if flight.trajectory.stop >= flight.trajectory.start + 1]
    if not flights:
        return None
    burns = [(number, each) for number, flight in enumerate(flights) for each in flight.burns]
    notes = [f"Only the {_MOST_BURNS:,} largest burns are shown."] if len(burns) > _MOST_BURNS else []
    burns = sorted(burns, key=lambda pair: -pair[1].delta_v_m_s)[:_MOST_BURNS]
    most = (_MOST_SAMPLES - _SAMPLES_PER_BURN * len(burns)) // len(flights)
    times, per_orbit = zip(*(_times(flight, most) for flight in flights), strict=True)
    if min(per_orbit) < _PER_ORBIT / 2:
        notes.append(f"The path has only {min(per_orbit):.2g} points an orbit, so its swings are rough.")
    paths = [
        offsets(each.trajectory, tt, 0.0, each.forces.bodies) for each, tt in zip(flights, times, strict=True)
    ]
    centre = float(np.angle(np.exp(1j * paths[0][0]).mean(), deg=True))  # the map is cut opposite this
    colours, kinds, rows = purpose_colours(flights), dict[tuple[int, str, str], int](), []
    for number, each in burns:
        burn = each.burn
        kind = kinds.setdefault((number, burn.purpose, "+".join(burn.thrusters)), len(kinds))
        mass = each.mass_after_kg if flights[number].vehicle else math.nan
        rows.append((kind, burn.stop - burn.start, each.delta_v_m_s, *each.rtn_m_s, burn.propellant_kg, mass))
    return {
        "block": _BLOCK,
        "notes": notes,
        "limits": _limits(slot, centre),
        "satellites": [
            {
                "name": flight.identity.name,
                "count": len(tt),
                "time": _packed(_utc_ms(tt[:1]) + 1000 * (tt - tt[0])),  # leap seconds are too small to see
                "series": [
                    _packed(_near(centre, np.degrees(east))),
                    _packed(np.degrees(north)),
                    _packed(GEO_RADIUS * (1 + up)),
                ],
            }
            for flight, tt, (east, north, up) in zip(flights, times, paths, strict=True)
        ],
        "kinds": [(*kind, colours[kind[1]]) for kind in kinds],
        "starts": _text(_utc_ms(np.array([each.burn.start for _, each in burns])) if burns else [], "<f8"),
        "burns": _text(rows, "<f4"),
    }


def _times(flight: Flight, most: int) -> tuple[Array, float]:
    """At even angles around the orbit, so that a perigee is not skipped; and how many that makes an orbit."""
    path = flight.trajectory
    tt = np.union1d(np.clip(path.step_times, path.start, path.stop), np.linspace(path.start, path.stop, 50))
    states = path.states((tt[1:] + tt[:-1]) / 2)
    orbits = np.append(0, np.cumsum(norm(states[:, 3:]) / norm(states[:, :3]) * np.diff(tt))) / math.tau
    count = min(max(round(_PER_ORBIT * orbits[-1]), _FEWEST_SAMPLES), most)
    return np.interp(np.linspace(0, orbits[-1], count), orbits, tt), count / orbits[-1]


def _limits(slot: Any, centre: float) -> list[list[float]]:
    """Of longitude and of latitude. A box for the mean longitude does not bound the one that is drawn."""
    if not isinstance(slot, dict) or "longitude_tolerance_deg" not in slot:
        return []
    middle = float(_near(centre, slot["longitude_deg"]))
    east = None if slot.get("hold") == "mean-longitude" else slot["longitude_tolerance_deg"]
    north = slot.get("latitude_tolerance_deg")
    return [[middle - east, middle + east] if east else [], [-north, north] if north else []]


def _near(centre: float, longitude_deg: Any) -> Any:
    return centre + (longitude_deg - centre + 180) % 360 - 180


def _utc_ms(tt: Array) -> Array:
    return np.asarray((to_datetime64(tt) - np.datetime64("1970-01-01")) / np.timedelta64(1, "ms"))


def _packed(values: Array) -> list[str]:
    """In 16 bits of each block's own range, so that a box keeps its detail beside a transfer."""
    blocks = np.pad(values, (0, -len(values) % _BLOCK), mode="edge").reshape(-1, _BLOCK)
    low, unit = blocks.min(axis=1), np.ptp(blocks, axis=1) / 65535
    counts = np.round((blocks - low[:, None]) / np.where(unit > 0, unit, 1.0)[:, None])
    return [_text(low, "<f8"), _text(unit, "<f8"), _text(counts, "<u2")]


def _text(values: Any, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
