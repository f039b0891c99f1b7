"""Reference frames. A state is (..., 6): position in km, then velocity in km/s."""

import re
from collections.abc import Callable

import erfa
import numpy as np

from deadband.kernel.arrays import Array, Floats, cross, rotate, rotate_back, unit
from deadband.kernel.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_RATE
from deadband.kernel.earth import orientation
from deadband.kernel.errors import InputError

FRAMES = ("GCRF", "EME2000", "MOD", "TOD", "TEME", "ITRF")
_ALIASES = {"ICRF": "GCRF", "GCRS": "GCRF", "J2000": "EME2000", "ECEF": "ITRF", "ITRS": "ITRF"}
_REALISATION = re.compile(r"(ITRF|IGS|IGB|IGC)[-_ ]?(\d\d|\d{4})?")
_ROTATIONS: dict[str, Callable[[Floats], Array]] = {
    "EME2000": orientation.to_eme2000,
    "MOD": orientation.to_mod,
    "TOD": orientation.to_tod,
    "TEME": orientation.to_teme,
    "ITRF": orientation.to_itrf,
}
_SPIN = np.array([0.0, 0.0, EARTH_RATE])


def frame_name(name: str) -> str:
    """The one of FRAMES that `name` means. Realisations of ITRF differ by centimetres and count as one."""
    upper = name.strip().upper()
    upper = "ITRF" if _REALISATION.fullmatch(upper) else _ALIASES.get(upper, upper)
    if upper not in FRAMES:
        raise InputError(f"the frame {name!r} is not one of {', '.join(FRAMES)}")
    return upper


def rotation_to(tt: Floats, frame: str) -> Array:
    """The matrices (..., 3, 3) that turn a GCRF direction into `frame`."""
    frame = frame_name(frame)
    if frame == "GCRF":
        return np.broadcast_to(np.eye(3), (*np.shape(tt), 3, 3))
    return _ROTATIONS[frame](tt)


def from_gcrf(tt: Floats, states: Array, frame: str) -> Array:
    """GCRF states in another frame. Frames of date count as inertial at each instant, as in astropy.

    In ITRF the velocity loses w x r, with w the Earth's rate about the celestial pole.
    """
    frame = frame_name(frame)
    if frame == "GCRF":
        return states
    if frame != "ITRF":
        return _turn(rotate, _ROTATIONS[frame](tt), states)
    rotating = _turn(rotate, orientation.to_rotating(tt), states)
    rotating[..., 3:] -= cross(_SPIN, rotating[..., :3])
    return _turn(rotate, orientation.polar_motion_matrix(tt), rotating)


def to_gcrf(tt: Floats, states: Array, frame: str) -> Array:
    frame = frame_name(frame)
    if frame == "GCRF":
        return states
    if frame != "ITRF":
        return _turn(rotate_back, _ROTATIONS[frame](tt), states)
    rotating = _turn(rotate_back, orientation.polar_motion_matrix(tt), states)
    rotating[..., 3:] += cross(_SPIN, rotating[..., :3])
    return _turn(rotate_back, orientation.to_rotating(tt), rotating)


def rtn_axes(states: Array) -> Array:
    """Rows: the radial (r), along-track (N x R) and orbit-normal (r x v) directions of each state."""
    radial = unit(states[..., :3])
    normal = unit(cross(states[..., :3], states[..., 3:]))
    return np.stack([radial, cross(normal, radial), normal], axis=-2)


def tnw_axes(states: Array) -> Array:
    """Rows: along the velocity (T), W x T, and the orbit normal (W) of each state."""
    tangent, normal = unit(states[..., 3:]), rtn_axes(states)[..., 2, :]
    return np.stack([tangent, cross(normal, tangent), normal], axis=-2)


def topocentric_axes(latitude: Floats, longitude: Floats) -> Array:
    """Rows: east, north and up in ITRF, at a geodetic latitude and longitude."""
    lat, lon = np.broadcast_arrays(latitude, longitude)
    east = np.stack([-np.sin(lon), np.cos(lon), np.zeros(lon.shape)], axis=-1)
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return np.stack([east, cross(up, east), up], axis=-2)


def geodetic_to_itrf(latitude: Floats, longitude: Floats, height_km: Floats) -> Array:
    return np.asarray(erfa.ufunc.gd2gce(EARTH_RADIUS, EARTH_FLATTENING, longitude, latitude, height_km)[0])


def subpoint(tt: Floats, states: Array) -> tuple[Array, Array, Array]:
    """WGS-84 latitude, east longitude and height in km of GCRF states or positions."""
    position = rotate(orientation.to_itrf(tt), states[..., :3])
    longitude, latitude, height, _ = erfa.ufunc.gc2gde(EARTH_RADIUS, EARTH_FLATTENING, position)
    return latitude, longitude, height


def _turn(apply: Callable[[Array, Array], Array], matrices: Array, states: Array) -> Array:
    return np.concatenate([apply(matrices, states[..., :3]), apply(matrices, states[..., 3:])], axis=-1)
