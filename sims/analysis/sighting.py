"""`deadband state`: one state, with the figures that people read beside it."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from deadband.formats.loading import Loader
from deadband.kernel.arrays import dot, norm
from deadband.kernel.earth.frames import subpoint
from deadband.kernel.errors import InputError
from deadband.kernel.ground.station import Station
from deadband.kernel.pool import Pool
from deadband.kernel.time import format_time, parse_time


def load_target(target: str, kernels: Sequence[Path]) -> tuple[Pool, str]:
    """The pool, and the target's name in it. A name that the pool lacks may be that of a file with one orbit."""
    loader = Loader()
    for kernel in kernels:
        loader.load(kernel)
    try:
        loader.pool.motion(target)
    except InputError:
        if not Path(target).is_file():
            raise
        orbits = loader.load(Path(target)).orbits
        if len(orbits) != 1:
            raise InputError(
                f"{target} holds {len(orbits)} orbits; name an object, and load its file with -k"
            ) from None
        identity = orbits[0].identity
        return loader.pool, str(identity.catalog_number or identity.name)
    return loader.pool, target


def describe_state(
    pool: Pool, target: str | int, at: Any, *, frame: str = "GCRF", observer: str | int = "EARTH"
) -> dict[str, Any]:
    """The state at one time, with the range, the point below and a station's angles, as `--json` prints them."""
    tt, state = parse_time(at), pool.state(target, at, frame=frame, observer=observer)
    moving, origin = pool.motion(target), pool.motion(observer)
    distance, gcrf = float(norm(state.position_km)), moving.states(tt)
    found = {
        "target": _name(moving, target),
        "observer": _name(origin, observer),
        "time_utc": format_time(tt),
        "frame": state.frame,
        "position_km": state.position_km.tolist(),
        "velocity_km_s": state.velocity_km_s.tolist(),
        "range_km": distance,
        "range_rate_km_s": float(dot(state.position_km, state.velocity_km_s)) / (distance or 1.0),
    }
    if isinstance(origin, Station) and distance:
        look = origin.look(tt, gcrf)
        found |= {"azimuth_deg": math.degrees(look.azimuth), "elevation_deg": math.degrees(look.elevation)}
    if gcrf.any():
        latitude, longitude, height = subpoint(tt, gcrf)
        found |= {
            "longitude_deg": math.degrees(longitude),
            "latitude_deg": math.degrees(latitude),
            "height_km": float(height),
        }
    return found


def _name(motion: Any, asked: str | int) -> str:
    return str(getattr(getattr(motion, "identity", motion), "name", str(asked).upper()))
