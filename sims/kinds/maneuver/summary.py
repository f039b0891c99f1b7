"""One burn's part of summary.json."""

import math
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, angle_between, unit, wrap_angle
from deadband.kernel.burns.execution import Spin
from deadband.kernel.earth.frames import from_gcrf, rotation_to, subpoint
from deadband.kernel.spacecraft.attitude import sky_angles
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.spacecraft.pulses import RPM
from deadband.kernel.time import format_time
from deadband.sims.kinds.maneuver.goals import UNITS, compared, elements, plane_change
from deadband.sims.kinds.maneuver.plan import Plan
from deadband.sims.kinds.maneuver.schema import SECTORS
from deadband.sims.kinds.maneuver.tables import sectors


def burn_summary(plan: Plan) -> dict[str, Any]:
    flown, firing, table = plan.flown, plan.steering.firing, plan.steering.table
    start, stop = flown.path.start, flown.path.stop
    summary = {
        "thrusters": list(flown.burn.thrusters),
        "mode": "pulsed" if flown.burn.pulses else "steady",
        "targeting": table.targeting,
        "frame": plan.goal.frame,
        "start_utc": format_time(start),
        "stop_utc": format_time(stop),
        "duration_s": round(stop - start, 3),
        "pulses": flown.burn.pulses,
        "delta_v_m_s": flown.measured.delta_v_m_s,
        "delta_v_rtn_m_s": flown.measured.rtn_m_s,
        "propellant_kg": flown.burn.propellant_kg,
        "inlet_pressure_bar": table.inlet_pressure and table.inlet_pressure / 1e5,
        "inlet_temperature_k": table.inlet_temperature,
        "turn_deg": turn_deg(plan),
        "phasing": phasing(plan),
        "thrust_direction": _thrust_direction(plan),
        "converged": plan.converged,
        "iterations": sum(row.stage == "fine" for row in plan.history),
        "goals": {key: {"wanted": wanted, "reached": reached} for key, wanted, reached in plan.results},
        "coarse": plan.coarse,
    }
    effect = flown.effect(plan.goal)
    without, with_burn = compared(effect, plan.goal.drift_method)
    change = {name: with_burn[name] - without[name] for name in without}
    change |= {name: wrap_angle(change[name]) for name in ("raan", "argument_of_perigee")}
    summary["change"] = _in_units(change | {"plane_change": plane_change(effect)})
    if not plan.is_impulsive:
        at_ignition = elements(
            from_gcrf(start, flown.path.states(start), plan.goal.frame), plan.goal.drift_method
        )
        at_ignition["drift_rate"] = without["drift_rate"]
        axes = flown.execution.spin_axes
        first, last = (axes[0], axes[-1]) if len(axes) else (None, None)
        summary["fine"] = {
            "ignition": _instant(plan, start, flown.path.states(start), at_ignition, firing.vehicle, first),
            "end_of_thrust": _instant(plan, stop, flown.path.states(stop), with_burn, flown.vehicle, last),
            "without_thrust": _instant(
                plan, stop, flown.unburnt.states(stop), without, firing.vehicle, first
            ),
        }
    return {key: value for key, value in summary.items() if value is not None}


def turn_deg(plan: Plan) -> float | None:
    """By which a spin axis has to be moved before the burn."""
    pointing, axis = plan.flown.execution.pointing, plan.steering.axis
    if not (plan.steering.turns and isinstance(pointing, Spin) and axis is not None) or plan.goal.spin_axis:
        return None
    return math.degrees(angle_between(axis, pointing.axis))


def phasing(plan: Plan) -> dict[str, Any] | None:
    pointing, firing = plan.flown.execution.pointing, plan.steering.firing
    if not (isinstance(pointing, Spin) and pointing.reference):
        return None
    rate, start = firing.vehicle.facing.spin_rate, np.array([plan.flown.path.start])
    thrusters = {
        thruster.name: {
            **({"sector": round(sectors(plan, thruster, start)[0]) % SECTORS} if plan.sensor else {}),
            "width_sectors": round(thruster.width(rate) / math.tau * SECTORS),
            "on_time_s": thruster.width(rate) / rate,
            "first_count": firing.first_count(thruster),
        }
        for thruster in firing.group.thrusters
    }
    return {
        "sensor": plan.sensor and plan.sensor.name,
        "held_to": pointing.reference,
        "phase_deg": math.degrees(pointing.phase) % 360,
        "thrusters": thrusters,
    }


def spin_summary(axis: Array, spin_rate: float, tt: float, frame: str) -> dict[str, Any]:
    right_ascension, declination = map(math.degrees, sky_angles(rotation_to(tt, frame) @ axis))
    return {
        "right_ascension_deg": right_ascension,
        "declination_deg": declination,
        "spin_rate_rpm": spin_rate / RPM,
    }


def tank_summary(vehicle: Vehicle) -> list[dict[str, Any]]:
    return [
        {
            "name": tank.name,
            "propellant_kg": propellant,
            "pressure_bar": pressure / 1e5,
            "temperature_k": temperature,
        }
        for tank, (propellant, pressure, temperature) in vehicle.described_tanks
    ]


def _thrust_direction(plan: Plan) -> dict[str, Array]:
    """Of the whole impulse, under the name of the axes in which it is held."""
    burn = plan.flown.execution.burn
    return {burn.arcs[0].axes.lower(): unit(burn.resultant_n_s)}


def _in_units(values: dict[str, Any]) -> dict[str, float]:
    return {name + UNITS[name][0]: float(value * UNITS[name][1]) for name, value in values.items()}


def _instant(
    plan: Plan, tt: float, state: Array, values: dict[str, Any], vehicle: Vehicle, axis: Array | None
) -> dict[str, Any]:
    latitude, longitude, _ = subpoint(tt, state)
    position, velocity = from_gcrf(tt, state, plan.goal.frame).reshape(2, 3)
    instant = {
        **_in_units(values),
        "longitude_deg": math.degrees(longitude),
        "latitude_deg": math.degrees(latitude),
        "position_km": position,
        "velocity_km_s": velocity,
        "mass_kg": vehicle.mass_kg,
    }
    if properties := vehicle.mass_properties():
        instant |= {"centre_of_gravity_m": properties.centre_m, "inertia_kg_m2": properties.inertia_kg_m2}
    if axis is not None:
        instant["spin_axis"] = spin_summary(axis, vehicle.facing.spin_rate, tt, plan.goal.frame)
    return instant
