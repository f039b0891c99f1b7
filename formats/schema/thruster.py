"""[[spacecraft.thruster]] and [[thruster_model]]."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Tag

from deadband.formats.schema.fields import (
    Angle,
    AnyCase,
    Duration,
    InUnit,
    Mass,
    Name,
    NotNegative,
    Positive,
    angle_within,
)
from deadband.formats.schema.hardware import BodyPosition, Direction, PartTable, body_azimuth
from deadband.formats.schema.thruster_curves import Isp, PulsedTable, Thrust, ThrustCurveTable
from deadband.kernel.arrays import Vector, as_vector
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError
from deadband.kernel.pool import Pool
from deadband.kernel.spacecraft.attitude import BODY_TO_RTN, direction_of
from deadband.kernel.spacecraft.model import named
from deadband.kernel.spacecraft.tanks import Tank, feed_pressure_pa
from deadband.kernel.spacecraft.thruster import Thruster

Power = Annotated[float, InUnit("W"), Positive]
Delay = Annotated[Duration, NotNegative]
_DirectionOrSteered = Annotated[
    Annotated[Direction, Tag("vector")] | Annotated[Literal["steered"], AnyCase, Tag("word")],
    Discriminator(lambda value: "word" if isinstance(value, str) else "vector"),
]


class ThrusterModelTable(PartTable):
    thrust: Thrust | None = None
    """Fired steadily: a constant, or a curve against inlet pressure."""
    isp: Isp | None = None
    """Specific impulse, likewise."""
    min_duration: Annotated[Duration, NotNegative] | None = None
    """The shortest burn."""
    max_duration: Annotated[Duration, Positive] | None = None
    """The longest burn."""
    restart_delay: Delay | None = None
    """The least rest between two burns."""
    power: Power | None = None
    """Drawn while it fires, out of the spacecraft's `propulsion_power`."""
    pulsed: PulsedTable | None = None
    """Its calibration for pulses on a spinner."""
    pulse_width: Annotated[Angle, angle_within(0.1, 180)] | None = None
    """In place of `pulsed`: pulses are then the steady thrust, swept through this angle."""
    solid_propellant: Annotated[Mass, Positive] | None = None
    """Makes it a solid motor, which burns all of this, once. It is in neither dry_mass nor propellant."""
    total_impulse: Annotated[float, InUnit("N s"), Positive] | None = None
    """Of a solid motor, in place of `isp`."""
    burn_time: Annotated[Duration, Positive] | None = None
    """Of a solid motor, in place of `thrust`."""


class ThrusterTable(ThrusterModelTable):
    """Its direction is given by `direction`, by `body_direction`, or by `spin_offset` and `elevation`."""

    model: Name | None = None
    """A thruster model that gives the keys left out here."""
    direction: _DirectionOrSteered | None = None
    """Of the force on station, as [radial, along-track, orbit-normal]; or "steered" if the spacecraft turns
    to aim it, when it pushes along body +z unless a body direction is given too."""
    body_direction: Direction | None = None
    """Of the force, in body axes."""
    spin_offset: Angle | None = None
    """The force's azimuth is this far behind that of the line from the thruster to the spin axis."""
    elevation: Annotated[Angle, angle_within(-90, 90)] | None = None
    """Of the force above the body's x-y plane."""
    gimbal: Annotated[Angle, angle_within(0, 90)] | None = None
    """How far an arm or gimbal can point it from its direction. Planners then aim each burn within that cone."""
    position: BodyPosition | None = None
    """In body axes. Without it the thruster gives no torque."""
    feed: Name | None = None
    """Its feed system, if there are several."""
    electrical_delay: Delay = 0.0
    """From the command to the valve's opening."""
    sensor_delays: dict[str, Delay] | None = None
    """The electrical delay by the name of the sensor that times the pulses, where it differs."""

    def build(self, pool: Pool, tanks: Sequence[Tank], spin_sense: float) -> Thruster:
        """`spin_sense` is zero for a three-axis spacecraft."""
        table = self._with_model(pool)
        thrust, isp = table._performance()
        body, direction = table._directions(spin_sense)
        feed = "" if table.solid_propellant else feed_name(self.feed, tanks)
        thruster = Thruster(
            name=self.name,
            thrust_n=thrust if isinstance(thrust, float) else math.nan,
            isp_s=isp if isinstance(isp, float) else math.nan,
            direction=direction,
            min_duration_s=table.min_duration or 0.0,
            max_duration_s=table.max_duration or math.inf,
            body_direction=body,
            position_m=self.position,
            feed=feed,
            thrust_curve=thrust.build() if isinstance(thrust, ThrustCurveTable) else None,
            isp_curve=isp.build() if isinstance(isp, ThrustCurveTable) else None,
            calibration=table.pulsed.build() if table.pulsed else None,
            pulse_width=table.pulse_width,
            restart_delay_s=table.restart_delay or 0.0,
            electrical_delay_s=self.electrical_delay,
            sensor_delays_s=self.sensor_delays or {},
            power_w=table.power or 0.0,
            gimbal=self.gimbal or 0.0,
            solid_propellant_kg=table.solid_propellant or 0.0,
        )
        if thruster.min_duration_s > thruster.max_duration_s:
            raise InputError("its min_duration is longer than its max_duration")
        if thruster.gimbal and (spin_sense or thruster.is_solid or not direction):
            raise InputError(
                "gimbal is for a liquid or electric thruster with a direction, on a three-axis spacecraft"
            )
        if thruster.is_solid:
            if thruster.needs_pressure:
                raise InputError("a solid motor has a constant thrust and Isp, and is not pulsed")
            time_s = thruster.solid_burn_time_s
            return replace(thruster, min_duration_s=time_s, max_duration_s=time_s)
        if not thruster.needs_pressure:
            return thruster
        if not any(tank.is_described for tank in tanks if tank.feed.name == feed):
            raise InputError("its figures depend on pressure, so the spacecraft needs a [[spacecraft.tank]]")
        thrust_n, isp_s = thruster.steady(feed_pressure_pa([t.loaded for t in tanks if t.feed.name == feed]))
        return replace(thruster, thrust_n=thrust_n, isp_s=isp_s)

    def _with_model(self, pool: Pool) -> "ThrusterTable":
        if not self.model:
            return self
        shared = pool.thruster_models[self.model]
        return self.model_copy(
            update={key: getattr(shared, key) for key in shared.model_fields_set - self.model_fields_set}
        )

    def _performance(self) -> tuple[Any, Any]:
        thrust, isp, grain = self.thrust, self.isp, self.solid_propellant
        if self.total_impulse or self.burn_time:
            if not grain:
                raise InputError("total_impulse and burn_time are for a solid motor, with solid_propellant")
            if (self.total_impulse and isp) or (self.burn_time and thrust):
                raise InputError("give one of isp and total_impulse, and one of thrust and burn_time")
            isp = self.total_impulse / (grain * STANDARD_GRAVITY) if self.total_impulse else isp
            if self.burn_time and isinstance(isp, float):
                thrust = grain * isp * STANDARD_GRAVITY / self.burn_time
        if thrust is None or isp is None:
            raise InputError("it needs thrust and isp, or a model that has them")
        return thrust, isp

    def _directions(self, spin_sense: float) -> tuple[Vector, Vector | None]:
        """In body axes, and in RTN on station. A spinner's thruster is taken as it pushes along the track."""
        body = self.body_direction
        if self.spin_offset is not None or self.elevation is not None:
            if body or self.spin_offset is None or self.elevation is None:
                raise InputError("give spin_offset and elevation together, and then no body_direction")
            body = direction_of(body_azimuth(self.position, self.spin_offset), self.elevation)
        if self.direction == "steered":
            return body or (0.0, 0.0, 1.0), None
        if bool(body) == bool(self.direction):
            raise InputError("give one of: direction; body_direction; spin_offset and elevation")
        if isinstance(self.direction, tuple):
            if not spin_sense:
                return as_vector(BODY_TO_RTN.T @ np.array(self.direction)), self.direction
            radial, along, normal = self.direction
            body = (radial, spin_sense * along, spin_sense * normal)
        assert body
        if spin_sense:
            return body, (0.0, math.hypot(body[0], body[1]), spin_sense * body[2])
        return body, as_vector(BODY_TO_RTN @ np.array(body))


def feed_name(name: str | None, tanks: Sequence[Tank]) -> str:
    feeds = list({tank.feed.name: tank.feed for tank in tanks}.values())
    if name:
        return named(feeds, name, "the spacecraft", "feed system with a tank or propellant called").name
    if len(feeds) > 1:
        raise InputError("there are several feed systems; name one with feed")
    return feeds[0].name if feeds else ""
