"""First guesses of an orbit from the observations alone: from positions, or angles with or without range."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, angle_between, norm, rotate_back, unit
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.estimation.gauss import (
    circular_orbits,
    is_orbit,
    orbit_from_positions,
    orbits_from_angles,
)
from deadband.kernel.estimation.measurements import Stations
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.orbits.elements import Keplerian, mean_motion

_PARTNERS = {"azimuth": "elevation", "right_ascension": "declination"}
_SPANS_S = (300.0, 600.0, 1200.0, 3600.0, 10_800.0, 21_600.0)
_WIDEST_ARC = np.radians(100.0)
_CIRCLE, _CIRCLE_HANDICAP = "a circular orbit", 50.0  # it assumes what the other methods find out
_CENTRES = 6
_MOST_SCORED = 200
_MOST_GUESSES = 3
_LONGEST_BRIDGE_S = 600.0  # between two ranges, to give a direction its distance


class FirstOrbit(NamedTuple):
    tt: float
    state: Array
    method: str


class _Sightings(NamedTuple):
    """Where the distance is known, `sites` are the satellite's own positions, and `directions` is None."""

    tt: Array
    sites: Array
    directions: Array | None


def first_orbits(tracks: Sequence[Track], stations: Stations) -> list[FirstOrbit]:
    """The likeliest first; none if the tracks hold neither positions nor pairs of angles."""
    found: list[FirstOrbit] = []
    for sightings in (_positions(tracks, stations), _directions(tracks, stations)):
        if sightings and len(sightings.tt) >= 3:
            scored = sorted(_candidates(sightings), key=lambda pair: pair[0])
            orbits = [orbit for _, orbit in scored]
            best_of_each = {orbit.method: orbit for orbit in reversed(orbits)}.values()
            found += [
                orbit
                for rank, orbit in enumerate(orbits)
                if rank < _MOST_GUESSES or any(orbit is each for each in best_of_each)
            ]
    return found


def _candidates(sightings: _Sightings) -> Iterator[tuple[float, FirstOrbit]]:
    tt, sites, directions = sightings
    for rows in _triples(tt):
        if directions is None:
            states = [(orbit_from_positions(tt[rows], sites[rows]), "three positions")]
        else:
            seen = tt[rows], sites[rows], directions[rows]
            states = [(state, "Gauss's method") for state in orbits_from_angles(*seen)]
            states += [(state, _CIRCLE) for state in circular_orbits(*seen)]
        for state, method in (pair for pair in states if is_orbit(pair[0])):
            span = tt[rows[2]] - tt[rows[0]]
            if span * mean_motion(norm(state[:3])) < _WIDEST_ARC:
                orbit = FirstOrbit(float(tt[rows[1]]), state, method)
                yield _score(orbit, sightings) * (_CIRCLE_HANDICAP if method == _CIRCLE else 1), orbit


def _triples(tt: Array) -> Iterator[list[int]]:
    centres = np.linspace(0, len(tt) - 1, _CENTRES + 2)[1:-1].round().astype(int).clip(1, len(tt) - 2)
    triples = set()
    for centre in centres.tolist():
        for span in _SPANS_S:
            first = min(int(tt.searchsorted(tt[centre] - span / 2)), centre - 1)
            last = max(int(tt.searchsorted(tt[centre] + span / 2, "right")) - 1, centre + 1)
            middle = first + 1 + int(np.abs(tt[first + 1 : last] - (tt[first] + tt[last]) / 2).argmin())
            triples.add((first, middle, last))
    return (list(rows) for rows in sorted(triples))


def _score(orbit: FirstOrbit, sightings: _Sightings) -> float:
    """The median angle by which a two-body orbit misses the sightings within a quarter of a turn."""
    elements = Keplerian.from_state(orbit.state)
    since = sightings.tt - orbit.tt
    rows = np.flatnonzero(np.abs(since) < np.pi / 2 * np.sqrt(norm(orbit.state[:3]) ** 3 / GM_EARTH))
    rows = rows[:: 1 + len(rows) // _MOST_SCORED]
    anomalies = elements.mean_anomaly + elements.mean_motion * since[rows]
    with np.errstate(all="ignore"):
        positions = Keplerian(**{**vars(elements), "mean_anomaly": anomalies}).to_state()[:, :3]
    line = positions - sightings.sites[rows]
    if sightings.directions is None:
        misses = norm(line) / norm(positions)
    else:
        misses = angle_between(line, sightings.directions[rows])
    # Three sightings fit by construction, and an orbit that escapes or meets the ground is the less likely.
    penalty = 1.0 if elements.eccentricity < 1 and elements.perigee_height_km > 0 else 100.0
    score = np.median(np.sort(misses)[3:]) / np.sqrt(len(rows)) if len(rows) > 3 else 1.0
    return float(np.nan_to_num(score * penalty, nan=np.inf))


def _positions(tracks: Sequence[Track], stations: Stations) -> _Sightings | None:
    parts = []
    for x, y, z in zip(*([track for track in tracks if track.kind == axis] for axis in "xyz"), strict=False):
        tt = np.intersect1d(np.intersect1d(x.tt, y.tt), z.tt)
        values = np.column_stack([each.values[each.tt.searchsorted(tt)] for each in (x, y, z)])
        parts.append((tt, rotate_back(rotation_to(tt, x.frame), values)))
    for ranges in (track for track in tracks if track.kind == "range" and not track.modulus_km):
        seen = _directions([track for track in tracks if track.station == ranges.station], stations)
        if seen and seen.directions is not None:
            distances = _read_at(ranges, seen.tt)
            known = np.isfinite(distances)
            parts.append((seen.tt[known], (seen.sites + distances[:, None] * seen.directions)[known]))
    if not parts:
        return None
    times, positions = _merged(parts)
    return _Sightings(times, positions, None)


def _directions(tracks: Sequence[Track], stations: Stations) -> _Sightings | None:
    parts = []
    for around in (track for track in tracks if track.kind in _PARTNERS):
        for up in tracks:
            if (up.kind, up.station, up.frame) == (_PARTNERS[around.kind], around.station, around.frame):
                lifts = _read_at(up, around.tt) if up.tt[0] <= around.tt[-1] else np.full(len(around), np.nan)
                if (known := np.isfinite(lifts)).any():
                    parts.append(_lines_of_sight(around.take(known), lifts[known], stations))
    return _Sightings(*_merged(parts)) if parts else None


def _lines_of_sight(around: Track, lifts: Array, stations: Stations) -> tuple[Array, Array, Array]:
    station, tt = stations[around.station], around.tt
    x, y, z = np.cos(lifts) * np.cos(around.values), np.cos(lifts) * np.sin(around.values), np.sin(lifts)
    if around.kind == "azimuth":
        lines = rotate_back(rotation_to(tt, "ITRF"), np.column_stack([y, x, z]) @ station.axes)
    else:
        lines = rotate_back(rotation_to(tt, around.frame), np.column_stack([x, y, z]))
    return tt, station.states(tt)[:, :3], unit(lines)


def _read_at(track: Track, tt: Array) -> Array:
    """Between its values where they are close; elsewhere NaN."""
    after = track.tt.searchsorted(tt - 1e-3).clip(0, len(track) - 1)
    gap = track.tt[after] - track.tt[np.maximum(after - 1, 0)]
    inside = (tt > track.tt[0] - 1e-3) & (tt < track.tt[-1] + 1e-3)
    near = inside & ((gap < _LONGEST_BRIDGE_S) | (np.abs(track.tt[after] - tt) < 1e-3))
    return np.where(near, np.interp(tt, track.tt, track.values), np.nan)


def _merged(parts: Sequence[tuple[Array, ...]]) -> list[Array]:
    """Column by column, in order of time, with one row an instant."""
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    rows = np.unique(columns[0].round(3), return_index=True)[1]
    return [column[rows] for column in columns]
