"""Seeded errors in the loop: what really fires, what the planner sees, and the forces that really act."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from deadband.formats.base.units import percentage
from deadband.formats.schema.fields import Angle, InUnit, NotNegative, Seed, Table, angle_within
from deadband.kernel.arrays import Array
from deadband.kernel.constants import GM_EARTH
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.kepler import eccentric_anomaly
from deadband.kernel.spacecraft.model import Vehicle

_LARGEST_FRACTION = 0.5


def _read_fraction(value: Any, least: float = 0.0) -> float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if (fraction := float(value) if is_number else percentage(value)) is None:
        raise InputError(f'expected a fraction such as 0.02 or "2 %", not {value!r:.60}')
    if not least <= fraction <= _LARGEST_FRACTION:
        raise InputError(
            f'{value} is outside {least:.0%} to {_LARGEST_FRACTION:.0%}; two per cent is 0.02 or "2 %"'
        )
    return fraction


def _read_bias(value: Any) -> float | dict[str, float]:
    if isinstance(value, dict):
        return {name: _read_fraction(each, -_LARGEST_FRACTION) for name, each in value.items()}
    return _read_fraction(value, -_LARGEST_FRACTION)


_Bias = Annotated[
    float | dict[str, float],
    BeforeValidator(_read_bias),
    WithJsonSchema({"type": ["number", "string", "object"]}),
]
Fraction = Annotated[
    float,
    BeforeValidator(lambda value: _read_fraction(value)),
    WithJsonSchema({"type": ["number", "string"]}),
]
_Uncertainty = Annotated[float, InUnit("km", "m"), NotNegative, Field(le=1000)]


KNOWLEDGE_KEYS = ("semi_major_axis", "position")  # of [errors]: only a planner feels these


class ErrorsTable(Table):
    """Gaussian errors, each given as one sigma; and a lasting bias."""

    seed: Seed = 0
    """The same seed gives the same errors."""
    burn_size: Fraction = 0.0
    """Of each burn's thrust and propellant, as 0.02 or "2 %"."""
    burn_bias: _Bias | None = None
    """By how much the thrust and flow of every burn truly exceed the design's, as "-3 %"; or that by thruster, as
    { EAST = "3 %" }. The planner knows only the scale factors."""
    burn_direction: Annotated[Angle, angle_within(0, 30)] = 0.0
    """Of each burn, about each of the two axes across the thrust."""
    semi_major_axis: _Uncertainty = 0.0
    """Of each orbit estimate that the planner sees."""
    position: _Uncertainty = 0.0
    """Of each other element of that estimate, as a length: the element times the semi-major axis."""
    radiation_coefficient: Fraction = 0.0
    """Drawn once a run. The planner keeps to the nominal value."""

    @property
    def has_knowledge_errors(self) -> bool:
        return any(getattr(self, key) for key in KNOWLEDGE_KEYS)


class Dispersion:
    """One satellite's errors. Give each satellite of a fleet its own `stream`.

    Each kind of error has its own generator, so that switching one on does not change the others' draws.
    """

    def __init__(self, table: ErrorsTable, stream: int = 0) -> None:
        self.table = table
        seeds = np.random.SeedSequence(table.seed, spawn_key=(stream,)).spawn(4)
        self._size, self._direction, self._knowledge, radiation = map(np.random.default_rng, seeds)
        self._radiation_factor = max(1 + table.radiation_coefficient * radiation.standard_normal(), 0.0)

    def executed(self, burn: Burn, vehicle: Vehicle | None = None) -> Burn:
        """What fires when `burn` is commanded: at the same times and Isp, with one error for all its parts."""
        bias = self._bias(burn, vehicle)
        if not (self.table.burn_size or self.table.burn_direction) and bias == 1:
            return burn
        factor = bias * max(1 + self.table.burn_size * self._size.standard_normal(), 0.0)
        turn = _rotation(*(self.table.burn_direction * self._direction.standard_normal(3)).tolist())
        return burn.altered(turn, factor)

    def _bias(self, burn: Burn, vehicle: Vehicle | None) -> float:
        """True thrust over that which was commanded, which has the scale factors in it."""
        bias = self.table.burn_bias
        if bias is None or not (vehicle and burn.thrusters):
            if bias and isinstance(bias, dict):
                warn(
                    "a burn that names no thruster is flown without the burn_bias, which is given by thruster"
                )
            return 1 + bias if isinstance(bias, float) else 1.0
        design = vehicle.spacecraft
        fired = [design.thruster(name) for name in burn.thrusters]
        biases = (
            {design.thruster(name).name: each for name, each in bias.items()}
            if isinstance(bias, dict)
            else {}
        )
        true_n = sum(
            each.thrust_n / each.scale_factor * (1 + own)
            if (own := bias if isinstance(bias, float) else biases.get(each.name)) is not None
            else each.thrust_n
            for each in fired
        )
        return true_n / sum(each.thrust_n for each in fired)

    def estimate(self, state: Array) -> Array:
        """What orbit determination makes of a true state. Each call is a new, independent estimate."""
        if not self.table.has_knowledge_errors:
            return state
        axis, *others = self._knowledge.standard_normal(6).tolist()
        return _displaced(
            state, axis * self.table.semi_major_axis, [each * self.table.position for each in others]
        )

    def true_forces(self, forces: Forces) -> Forces:
        """The same answer at every call."""
        if not self.table.radiation_coefficient:
            return forces
        return replace(forces, radiation_area_m2=forces.radiation_area_m2 * self._radiation_factor)


def _rotation(x: float, y: float, z: float) -> Array:
    """Rodrigues' matrix of a rotation vector."""
    angle = math.hypot(x, y, z) or 1e-30
    x, y, z, cosine, sine = x / angle, y / angle, z / angle, math.cos(angle), math.sin(angle)
    rest = 1 - cosine
    return np.array(
        [
            (cosine + rest * x * x, rest * x * y - sine * z, rest * x * z + sine * y),
            (rest * x * y + sine * z, cosine + rest * y * y, rest * y * z - sine * x),
            (rest * x * z - sine * y, rest * y * z + sine * x, cosine + rest * z * z),
        ]
    )


def _displaced(state: Array, axis_km: float, others_km: list[float]) -> Array:
    """Shifts equinoctial elements taken in the satellite's own radial, along-track and normal axes.

    Those are regular for every ellipse, retrograde ones too. Plain floats keep this quick.
    """
    x, y, z, vx, vy, vz = state.tolist()
    radius = math.hypot(x, y, z)
    nx, ny, nz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    momentum = math.hypot(nx, ny, nz)
    along = ny * z - nz * y, nz * x - nx * z, nx * y - ny * x
    axes = np.array([(x, y, z), along, (nx, ny, nz)]) / [[radius], [radius * momentum], [momentum]]
    ex = momentum**2 / (GM_EARTH * radius) - 1
    ey = -(x * vx + y * vy + z * vz) / radius * momentum / GM_EARTH
    e, perigee = math.hypot(ex, ey), math.atan2(ey, ex)
    if e >= 1:
        raise InputError("errors of orbit knowledge need a closed orbit")
    axis = momentum**2 / GM_EARTH / (1 - e * e)
    anomaly = math.atan2(-math.sqrt(1 - e * e) * math.sin(perigee), e + math.cos(perigee))
    more_ex, more_ey, ahead, roll, pitch = (each / axis for each in others_km)
    mean_longitude = perigee + anomaly - e * math.sin(anomaly) + ahead
    in_plane = _in_plane(axis + axis_km, ex + more_ex, ey + more_ey, mean_longitude)
    return np.asarray(in_plane.dot(_rotation(roll, pitch, 0.0)).dot(axes)).ravel()


def _in_plane(axis_km: float, ex: float, ey: float, mean_longitude: float) -> Array:
    """Position and velocity, as rows, of an orbit in the x-y plane."""
    e, perigee = math.hypot(ex, ey), math.atan2(ey, ex)
    if e >= 1 or axis_km <= 0:
        raise InputError("the errors of orbit knowledge are too large for this orbit")
    anomaly = eccentric_anomaly(math.remainder(mean_longitude - perigee, math.tau), e)
    cosine, sine, flat = math.cos(anomaly), math.sin(anomaly), math.sqrt(1 - e * e)
    toward_perigee = complex(math.cos(perigee), math.sin(perigee))
    position = toward_perigee * axis_km * complex(cosine - e, flat * sine)
    speed = math.sqrt(GM_EARTH / axis_km) / (1 - e * cosine)
    velocity = toward_perigee * speed * complex(-sine, flat * cosine)
    return np.array([[position.real, position.imag, 0.0], [velocity.real, velocity.imag, 0.0]])
