"""Tracking that stations would have recorded of a known orbit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.estimation.measurements import AROUND, View
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.ground.station import Station


def observe(
    blanks: Sequence[Track], station: Station, tt: Array, states: Array, *, light_time: bool, refraction: bool
) -> list[Track]:
    """Exact values of each blank track's kind, at those of the times when the satellite is above the mask."""
    in_view = station.clearance(station.look(tt, states, refraction)) >= 0
    tracks = []
    for blank in blanks if in_view.any() else ():
        track = replace(blank, tt=tt[in_view], station=station.name)
        values = View(track, station, light_time, refraction).computed(states[in_view])
        tracks.append(
            replace(track, values=values * (track.nominal_hz or 1.0) if track.kind == "frequency" else values)
        )
    return tracks


def with_noise(track: Track, bias: float, random: np.random.Generator) -> Track:
    values = track.values + bias + random.normal(0.0, track.sigma or 0.0, len(track))
    return replace(track, values=values % (2 * np.pi) if track.kind in AROUND else values)
