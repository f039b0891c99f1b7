"""The pool: everything that was loaded, asked for by name."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.catalog import Catalog, name_key
from deadband.kernel.earth.bodies import DEFAULT_BODIES, Bodies
from deadband.kernel.earth.frames import frame_name, from_gcrf
from deadband.kernel.earth.gravity import GravityField
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.ground.station import Station
from deadband.kernel.orbits.lookup import find
from deadband.kernel.orbits.source import Motion, OrbitSource
from deadband.kernel.time import format_time, parse_time, parse_times

if TYPE_CHECKING:
    from deadband.kernel.spacecraft.model import Spacecraft

_AT_ONCE = 2**16
_BODY_STEP_S = 600.0


@dataclass(frozen=True, eq=False)
class State:
    """Geometric: no light time or aberration. Each vector is (3,) for one time, and (..., 3) for many."""

    position_km: Array
    velocity_km_s: Array
    frame: str


class Pool:
    """Made by `deadband.formats.load`. Only `state` and `coverage` are public."""

    def __init__(self) -> None:
        self.spacecraft: Catalog[Spacecraft] = Catalog("spacecraft")
        self.thruster_models: Catalog[Any] = Catalog("thruster model")
        self.stations: Catalog[Station] = Catalog("station")
        self.gravity_fields: Catalog[GravityField] = Catalog("gravity field")
        self.bodies: Bodies = DEFAULT_BODIES
        self.orbits: list[OrbitSource] = []
        self._found: dict[tuple[str, int], OrbitSource | None] = {}

    def state(
        self, target: str | int, at: Any, *, frame: str = "GCRF", observer: str | int = "EARTH"
    ) -> State:
        """Where `target` is, from `observer`. Each is an object, a station, EARTH, SUN or MOON.

        `at` is a string, datetime, numpy datetime64 or astropy Time, or a list or array of them. It is UTC
        unless it says otherwise. Raises CoverageError for a time that the loaded data does not cover.
        """
        frame, tt = frame_name(frame), _times(at)
        moving, origin = self.motion(target), self.motion(observer)
        times, states = tt.ravel(), np.empty((tt.size, 6))
        for start in range(0, tt.size, _AT_ONCE):
            some = times[start : start + _AT_ONCE]
            states[start : start + _AT_ONCE] = from_gcrf(
                some, moving.states(some) - origin.states(some), frame
            )
        states = states.reshape(*tt.shape, 6)
        return State(states[..., :3], states[..., 3:], frame)

    def coverage(self, target: str | int) -> list[tuple[str, str]]:
        """The spans, in UTC, for which an object's orbit is loaded."""
        return [
            (format_time(start, digits=6), format_time(stop, digits=6))
            for start, stop in self.orbit(target).coverage
        ]

    def motion(self, name: str | int) -> Motion:
        key = name_key(name)
        if key == "earth":
            return _Body(lambda tt: np.zeros((*np.shape(tt), 3)), moves=False)
        if orbit := self.find_orbit(name):
            return orbit
        if key in ("sun", "moon"):
            return _Body(self.bodies.sun if key == "sun" else self.bodies.moon)
        return self.stations.get(name) or self.orbit(name, ("EARTH", "SUN", "MOON", *self.stations.names))

    def find_orbit(self, name: str | int) -> OrbitSource | None:
        key = name_key(name), len(self.orbits)
        if key not in self._found:
            self._found[key] = find(self.orbits, name)
        return self._found[key]

    def aliases(self, name: str | int) -> list[str | int]:
        """The name; and, if it is a spacecraft's, the others under which its orbit may be filed."""
        spacecraft = self.spacecraft.get(name)
        others = [*spacecraft.identity.names, spacecraft.identity.naif_id] if spacecraft else []
        return [name, *filter(None, others)]

    def orbit_by_alias(self, name: str | int) -> OrbitSource | None:
        return self.find_orbit(name) or next(filter(None, map(self.find_orbit, self.aliases(name))), None)

    def orbit(self, name: str | int, other_names: tuple[str, ...] = ()) -> OrbitSource:
        if orbit := self.orbit_by_alias(name):
            return orbit
        hint = nearest_hint(str(name), (*(orbit.identity.name for orbit in self.orbits), *other_names))
        raise InputError(f"no orbit is loaded for {name!r}. {hint}")


@dataclass(frozen=True)
class _Body:
    positions: Callable[[Floats], Array]
    moves: bool = True

    def states(self, tt: Floats) -> Array:
        position = self.positions(tt)
        if not self.moves:
            return np.concatenate([position, position], axis=-1)
        near, far = (
            self.positions(tt + step) - self.positions(tt - step) for step in (_BODY_STEP_S, 2 * _BODY_STEP_S)
        )
        return np.concatenate([position, (8 * near - far) / (12 * _BODY_STEP_S)], axis=-1)


def _times(at: Any) -> Array:
    if isinstance(at, str | datetime.date):
        return np.asarray(parse_time(at))
    if hasattr(at, "jd1"):
        return parse_times(at).reshape(at.shape)
    values = np.asarray(at) if hasattr(at, "dtype") else np.array(at, dtype=object)
    if values.dtype.kind == "M":
        return parse_times(values).reshape(values.shape)
    if values.size and hasattr(values.flat[0], "jd1"):
        return np.reshape(list(map(parse_time, values.flat)), values.shape)
    return parse_times(values.ravel().tolist()).reshape(values.shape)
