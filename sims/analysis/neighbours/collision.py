"""`deadband collision`: the probability of collision from a conjunction message."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from deadband.formats.base.text import Source
from deadband.formats.ccsds import cdm
from deadband.kernel.collision.curved import probability_3d
from deadband.kernel.collision.straight import probability_2d
from deadband.kernel.errors import InputError, warn
from deadband.kernel.time import format_time
from deadband.sims.analysis.neighbours.quantities import positive

METHOD = "3-D entry rate along curved paths (3D-Nc)"
_LEAST_RADIUS_KM, _MOST_RADIUS_KM = 1e-6, 10.0
_WORTH_SAYING, _NEGLIGIBLE = 1.1, 1e-10


@dataclass(frozen=True, kw_only=True)
class Collision:
    objects: tuple[str, str]
    time_utc: str
    distance_km: float
    relative_speed_m_s: float
    radius_m: float
    probability: float  # the one to act on
    method: str
    span_s: tuple[float, float]  # what is counted, from `time_utc`
    probability_one_orbit: float  # with the approaches half an orbit before and after
    probability_2d: float | None  # None where there is no relative velocity
    stated_probability: float | None  # the sender's own


def collision_probability(file: str | Path, *, radius: Any = None, span: Any = None) -> Collision:
    """From a CCSDS CDM. `radius` is that of both objects together, in place of the message's own.

    `span` is the time to count either side of the closest approach. Both are strings with a unit, or Quantities.
    """
    source = Source(file)
    if not cdm.recognise(source):
        raise source.error("this is not a CCSDS CDM, which opens with CCSDS_CDM_VERS or <cdm>")
    conjunction, *others = cdm.read_conjunctions(source)
    if others:
        raise source.error(f"this holds {len(others) + 1} messages; give a file of one")
    radius_km = conjunction.radius_km if radius is None else positive(radius, "radius", "km", "m")
    if radius_km is None:
        raise source.error(
            'the message gives no hard-body radius; give that of both objects together, as --radius "20 m"'
        )
    if not _LEAST_RADIUS_KM <= radius_km <= _MOST_RADIUS_KM:
        raise InputError(f"the radius, {1000 * radius_km:g} m, is outside 1 mm to 10 km")
    if not any(each.covariance.any() for each in conjunction.objects):
        raise source.error(
            "both covariances are all zeros, which is not positive definite and gives no probability"
        )
    first, second = (each.repaired() for each in conjunction.objects)
    curved = probability_3d(
        first, second, radius_km, None if span is None else positive(span, "span", "s", "h")
    )
    if curved.over_one_orbit > max(_WORTH_SAYING * curved.probability, _NEGLIGIBLE):
        warn(
            f"the risk goes on beyond the span that is counted: over one orbit the "
            f"probability is {curved.over_one_orbit:.3g}; --span sets how long to count"
        )
    return Collision(
        objects=(first.name, second.name),
        time_utc=format_time(conjunction.tt),
        distance_km=conjunction.distance_km,
        relative_speed_m_s=1000 * conjunction.speed_km_s,
        radius_m=1000 * radius_km,
        probability=curved.probability,
        method=METHOD,
        span_s=curved.window_s,
        probability_one_orbit=curved.over_one_orbit,
        probability_2d=probability_2d(first, second, radius_km),
        stated_probability=conjunction.stated_probability,
    )
