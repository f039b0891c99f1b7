"""A fix as GeoJSON (RFC 7946), with shapes cut at the date line and closed over a pole."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from deadband.formats.base.output import write_text
from deadband.kernel.arrays import Array
from deadband.kernel.beacon.ground import geodetic
from deadband.kernel.beacon.locate import Fix
from deadband.kernel.time import format_time

_MOST_TRACK_POINTS = 100


def write_geojson(path: Path, fix: Fix, solutions: list[dict[str, Any]], trouble: str | None) -> None:
    features = []
    for number, (place, solution) in enumerate(zip(fix.places, solutions, strict=True), 1):
        shared = {"solution": number, "probability": place.probability, "is_fix": trouble is None}
        point = {"type": "Point", "coordinates": _rounded(_degrees(place.point))}
        features.append(_feature(point, role="solution", **shared))
        outline = area(_degrees(place.chart.points(place.ellipse.outline_km())))
        features.append(_feature(outline, role="error_ellipse", **shared, **solution["error_ellipse"]))
    for heard in fix.passes:
        rows = np.linspace(0, len(heard) - 1, min(len(heard), _MOST_TRACK_POINTS)).astype(int)
        span = {"start_utc": format_time(heard.tt[0]), "stop_utc": format_time(heard.tt[-1])}
        track = line(_degrees(heard.fixed_states[rows, :3]))
        features.append(_feature(track, role="ground_track", satellite=heard.satellite, **span))
    write_text(
        path, json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
    )


def area(ring: Array) -> dict[str, Any]:
    """From a closed ring of (longitude, latitude), anticlockwise as seen from above."""
    ring = _unwrapped(ring)
    if turn := 360 * round((ring[-1, 0] - ring[0, 0]) / 360):
        ring = np.concatenate([ring[:-1] + np.array([turn * laps, 0]) for laps in range(-2, 3)])
        pole = 90 * np.sign(turn)
        ring = np.vstack([ring, [ring[-1, 0], pole], [ring[0, 0], pole], ring[0]])
    pieces = [_within_map(ring + np.array([shift, 0])) for shift in ((0,) if turn else (-360, 0, 360))]
    rings = [[_rounded(np.vstack([piece, piece[:1]]))] for piece in pieces if len(piece) >= 3]
    return _one_or_many("Polygon", rings)


def line(points: Array) -> dict[str, Any]:
    points = _unwrapped(points)
    laps = np.floor((points[:, 0] + 180) / 360)
    pieces = [[points[0] - [360 * laps[0], 0]]]
    for index in range(1, len(points)):
        shift = np.array([360 * laps[index], 0])
        if laps[index] != laps[index - 1]:
            cut = _crossing(points[index - 1], points[index], 180 * (laps[index] + laps[index - 1]))
            pieces[-1].append(cut - [360 * laps[index - 1], 0])
            pieces.append([cut - shift])
        pieces[-1].append(points[index] - shift)
    return _one_or_many("LineString", [_rounded(np.array(piece)) for piece in pieces])


def _within_map(ring: Array) -> Array:
    """Sutherland and Hodgman's clipping, to longitudes within 180 deg."""
    corners = list(ring[:-1])
    for side in (1, -1):
        kept = []
        for before, corner in zip(corners[-1:] + corners[:-1], corners, strict=True):
            if (side * before[0] < 180) != (side * corner[0] < 180):
                kept.append(_crossing(before, corner, 180 * side))
            if side * corner[0] < 180:
                kept.append(corner)
        corners = kept
    return np.array(corners)


def _crossing(a: Array, b: Array, longitude: float) -> Array:
    return np.asarray(a + (b - a) * (longitude - a[0]) / (b[0] - a[0]))


def _unwrapped(points: Array) -> Array:
    return np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])


def _degrees(points: Array) -> Array:
    return np.asarray(np.degrees(np.stack(geodetic(points)[::-1], axis=-1)))


def _rounded(coordinates: Array) -> Any:
    return np.round(coordinates, 7).tolist()


def _one_or_many(kind: str, parts: list[Any]) -> dict[str, Any]:
    return (
        {"type": kind, "coordinates": parts[0]}
        if len(parts) == 1
        else {"type": f"Multi{kind}", "coordinates": parts}
    )


def _feature(geometry: dict[str, Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
