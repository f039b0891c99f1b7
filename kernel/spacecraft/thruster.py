"""One thruster: where it is, where it pushes, and how hard."""

import math
from dataclasses import dataclass, field, replace

from deadband.kernel.arrays import Vector
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.curves import Curve, describe_pressure
from deadband.kernel.spacecraft.pulses import Pulse, PulseCalibration


@dataclass(frozen=True, kw_only=True)
class Thruster:
    """`thrust_n` and `isp_s` hold with the tanks as loaded; `Vehicle.performance` gives today's."""

    name: str
    thrust_n: float
    isp_s: float
    direction: Vector | None  # of the force, a unit vector in RTN; None if the spacecraft turns to aim it
    min_duration_s: float = 0.0
    max_duration_s: float = math.inf
    body_direction: Vector = (0.0, 0.0, 1.0)
    position_m: Vector | None = None  # None for a thruster that gives no torque
    feed: str = ""
    thrust_curve: Curve | None = None
    isp_curve: Curve | None = None
    calibration: PulseCalibration | None = None
    pulse_width: float | None = None  # for pulses without a calibration
    restart_delay_s: float = 0.0
    electrical_delay_s: float = 0.0
    # Where that differs by sensor.
    sensor_delays_s: dict[str, float] = field(default_factory=dict, hash=False)
    power_w: float = 0.0  # drawn while it fires
    gimbal: float = 0.0  # the half-angle of the cone about `direction` in which it can be pointed
    solid_propellant_kg: float = 0.0  # a solid motor's own, apart from the tanks; it burns whole, once
    scale_factor: float = 1.0  # of thrust and flow against the design's; `thrust_n` has it already
    scale_sigma: float | None = None  # where an orbit fit measured it

    @property
    def is_solid(self) -> bool:
        return self.solid_propellant_kg > 0

    @property
    def source(self) -> str:
        """The feed that it draws on; a solid motor is its own."""
        return self.name if self.is_solid else self.feed

    @property
    def needs_pressure(self) -> bool:
        return bool(self.thrust_curve or self.isp_curve or self.calibration)

    def scaled(self, factor: float, sigma: float | None = None) -> "Thruster":
        """With this scale factor in place of its own."""
        if self.is_solid:
            raise InputError(f"{self.name} is a solid motor, which burns whole and has no scale factor")
        thrust_n = self.thrust_n / self.scale_factor * factor
        return replace(self, thrust_n=thrust_n, scale_factor=factor, scale_sigma=sigma)

    def steady(self, pressure_pa: float) -> tuple[float, float]:
        """Thrust in N and specific impulse in s, at this inlet pressure."""
        thrust = self.scale_factor * self.thrust_curve(pressure_pa) if self.thrust_curve else self.thrust_n
        isp = self.isp_curve(pressure_pa) if self.isp_curve else self.isp_s
        self._require_positive(thrust, isp, pressure_pa)
        return thrust, isp

    def width(self, spin_rate: float) -> float:
        """The angle that the spacecraft turns while a pulse's valve is open."""
        if self.calibration:
            return self.calibration.width(spin_rate)
        if self.pulse_width is None:
            raise InputError(f"{self.name} cannot be pulsed: it has neither pulse_width nor a [pulsed] table")
        return self.pulse_width

    def pulse(self, first: float, last: float, pressure_pa: float, spin_rate: float) -> Pulse:
        """The mean pulse between two counts. Without a calibration, steady thrust swept through the width.

        A thrust F through the angle w gives the impulse F w / spin rate, and the turn leaves sin(w/2) / (w/2) of it.
        """
        if self.calibration:
            pulse = self.calibration.pulse(first, last, pressure_pa, spin_rate)
            self._require_positive(pulse.impulse_n_s, pulse.isp_s, pressure_pa)
            return pulse._replace(impulse_n_s=self.scale_factor * pulse.impulse_n_s)
        half, (thrust, isp) = self.width(spin_rate) / 2, self.steady(pressure_pa)
        return Pulse(2 * thrust * half / spin_rate, isp, half / spin_rate, math.sin(half) / half)

    @property
    def flow_kg_s(self) -> float:
        """At its stated thrust and Isp: F / (Isp g0)."""
        return self.thrust_n / (self.isp_s * STANDARD_GRAVITY)

    @property
    def solid_burn_time_s(self) -> float:
        """Its total impulse, m Isp g0, over its constant thrust."""
        return self.solid_propellant_kg * self.isp_s * STANDARD_GRAVITY / self.thrust_n

    def _require_positive(self, push: float, isp: float, pressure_pa: float) -> None:
        if not (push > 0 and isp > 0):
            raise InputError(
                f"the curves of {self.name} give no positive thrust and Isp at {describe_pressure(pressure_pa)}"
            )
