"""The tables through a burn, with a row at ignition and at the end of each step."""

import math
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array, norm, rotate
from deadband.kernel.burns.execution import Spin, pulse_phase, sight_line
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.earth.frames import from_gcrf, rotation_to, rtn_axes, subpoint
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.spacecraft.attitude import sky_angles
from deadband.kernel.spacecraft.pulses import RPM
from deadband.kernel.spacecraft.thruster import Thruster
from deadband.kernel.time import format_times
from deadband.sims.kinds.maneuver.geometry import Watch, sensor_margin, sky_figures, station_figures
from deadband.sims.kinds.maneuver.goals import UNITS, elements
from deadband.sims.kinds.maneuver.plan import Plan
from deadband.sims.kinds.maneuver.schema import SECTORS
from deadband.sims.kinds.maneuver.steering import electrical_delay_s
from deadband.sims.scenario.outcome import Sheet

Columns = dict[str, Any]
_TITLES = {
    "orbit": "The orbit through the burn",
    "thrust": "Thrust, delta-v and mass properties through the burn",
    "attitude": "Attitude, sensors and station through the burn",
}


def burn_tables(plan: Plan, watch: Watch) -> dict[str, Columns]:
    edges, steps = plan.flown.execution.edges, plan.flown.execution.steps
    clock: Columns = {"time_utc": format_times(edges), "elapsed_s": np.round(edges - edges[0], 6)}
    if plan.flown.burn.pulses:
        clock["pulses"] = np.cumsum([0, *(round(step.size) for step in steps)])
    return {
        "orbit": clock | _orbit(plan, edges),
        "thrust": clock | _thrust(plan) | _mass(plan),
        "attitude": clock | _attitude(plan, watch, edges),
    }


def sheets(plans: list[Plan], tables: list[dict[str, Columns]]) -> list[Sheet]:
    """The rows of all the burns, which `burn` numbers from 1."""
    histories = [
        {
            "stage": [row.stage for row in plan.history],
            "start_utc": format_times([row.start for row in plan.history]),
            "pulses" if plan.flown.burn.pulses else "duration_s": [float(row.size) for row in plan.history],
            "delta_v_m_s": [row.delta_v_m_s for row in plan.history],
            "miss_deg" if plan.goal.spin_axis else "miss_m_s": [float(row.miss) for row in plan.history],
        }
        for plan in plans
    ]
    through = [
        Sheet(f"burn-{name}", title, _stacked([each.get(name, {}) for each in tables]))
        for name, title in _TITLES.items()
    ]
    return [Sheet("iterations", "Iteration history", _stacked(histories)), *(through if any(tables) else [])]


def sectors(plan: Plan, thruster: Thruster, tt: Array) -> Array:
    """Of a turn's 3600, from the sensor's pulse to the thruster's command."""
    flown, sensor, found = plan.flown, plan.sensor, []
    assert sensor
    states = flown.unburnt.states(tt)
    lines = sight_line(sensor.target, tt, states, flown.forces.bodies)
    rates = np.interp(tt, flown.execution.edges, spin_rates(plan))
    for body, line, rate in zip(flown.execution.body_axes(tt, states), lines, rates, strict=True):
        x, y, _ = line @ body
        on_pulse = pulse_phase(sensor, body[:, 2], line, rate, electrical_delay_s(thruster, sensor))
        found.append((-math.atan2(y, x) - on_pulse) / math.tau * SECTORS % SECTORS)
    return np.array(found)


def spin_rates(plan: Plan) -> Array:
    steps = plan.flown.execution.steps
    return np.array([plan.steering.firing.vehicle.facing.spin_rate, *(step.spin_rate for step in steps)])


def _stacked(tables: list[Columns]) -> Columns:
    lengths = [len(next(iter(table.values()), ())) for table in tables]
    stacked: Columns = {"burn": [number for number, length in enumerate(lengths, 1) for _ in range(length)]}
    for key in dict.fromkeys(key for table in tables for key in table):
        columns = (
            np.asarray(table.get(key, [None] * n)).tolist() for table, n in zip(tables, lengths, strict=True)
        )
        stacked[key] = [value for column in columns for value in column]
    return stacked


def _orbit(plan: Plan, tt: Array) -> Columns:
    states = plan.flown.path.states(tt)
    in_frame, (latitude, longitude, _) = from_gcrf(tt, states, plan.goal.frame), subpoint(tt, states)
    values = elements(in_frame, plan.goal.drift_method)
    columns = {name + UNITS[name][0]: value * UNITS[name][1] for name, value in values.items()}
    columns["osculating_drift_rate_deg_day"] = columns.pop("drift_rate_deg_day")
    angles = {
        "mean_anomaly": Keplerian.from_state(in_frame).mean_anomaly,
        "longitude": longitude,
        "latitude": latitude,
    }
    return columns | {f"{name}_deg": np.degrees(angle) for name, angle in angles.items()}


def _thrust(plan: Plan) -> Columns:
    """Rates are the means over the step that ends at the row; for pulses, over whole turns."""
    flown = plan.flown
    edges, steps = flown.execution.edges, flown.execution.steps
    gained = rotate(rtn_axes(flown.path.states((edges[:-1] + edges[1:]) / 2)), flown.step_delta_v)
    gained = np.cumsum([np.zeros(3), *gained], axis=0)
    impulse, spent = (
        norm(np.array([s.impulse_n_s for s in steps])),
        np.array([s.propellant_kg for s in steps]),
    )
    durations = np.array([step.duration_s for step in steps])
    torque = np.array([step.moment_n_m_s for step in steps]) / durations[:, None]
    rates = {"thrust_n": impulse / durations, "isp_s": impulse / spent / STANDARD_GRAVITY}
    if math.isfinite(steps[0].inlet_pa):
        rates["inlet_pressure_bar"] = np.array([step.inlet_pa / 1e5 for step in steps])
    if torque.any():
        rates |= {f"torque_{axis}_n_m": torque[:, index] for index, axis in enumerate("xyz")}
    return {
        **{f"dv_{axis}_m_s": gained[:, index] for index, axis in enumerate(("radial", "along", "normal"))},
        "delta_v_m_s": norm(gained),
        **{key: np.append(np.nan, values) for key, values in rates.items()},
        "propellant_kg": np.cumsum([0.0, *spent]),
        "mass_kg": steps[0].mass_kg - np.cumsum([0.0, *spent]),
    }


def _mass(plan: Plan) -> Columns:
    firing, steps = plan.steering.firing, plan.flown.execution.steps
    vehicles, first = [firing.vehicle, *(step.vehicle for step in steps)], firing.group.thrusters[0]
    columns: Columns = {}
    if not (first.is_solid or math.isnan(firing.vehicle.pressure_pa(first))):
        columns["tank_pressure_bar"] = [vehicle.pressure_pa(first) / 1e5 for vehicle in vehicles]
    burnt = np.cumsum([0.0, *(step.propellant_kg * first.is_solid for step in steps)])
    known = [vehicle.mass_properties(solid_kg) for vehicle, solid_kg in zip(vehicles, burnt, strict=True)]
    for index, axis in enumerate("xyz" if known[0] else ""):
        columns[f"centre_{axis}_m"] = [each.centre_m[index] for each in known if each]
        columns[f"inertia_{axis * 2}_kg_m2"] = [
            each.inertia_kg_m2[index] or math.nan for each in known if each
        ]
    return columns


def _attitude(plan: Plan, watch: Watch, tt: Array) -> Columns:
    flown, firing = plan.flown, plan.steering.firing
    axis = flown.execution.body_axes(tt, flown.path.states(tt))[..., 2]
    right_ascension, declination = np.degrees(sky_angles(rotate(rotation_to(tt, plan.goal.frame), axis)))
    columns: Columns = {"z_axis_right_ascension_deg": right_ascension, "z_axis_declination_deg": declination}
    if isinstance(flown.execution.pointing, Spin):
        columns["spin_rate_rpm"] = spin_rates(plan) / RPM
    for thruster in firing.group.thrusters if plan.sensor else ():
        columns[f"sector_{thruster.name}"] = sectors(plan, thruster, tt)
    columns |= sky_figures(flown, tt)
    for sensor in firing.vehicle.spacecraft.sensors:
        columns[f"field_margin_{sensor.name}_deg"] = sensor_margin(flown, sensor, tt)
    ground = station_figures(flown, watch, tt)
    if ground and watch.antenna and watch.antenna.polarizations:
        ground["polarization"] = watch.antenna.polarization(np.radians(ground["antenna_aspect_deg"]))
    return columns | ground
