"""commands.txt: what an operator sends and checks for each burn, and what to expect of it."""

from typing import Any

import numpy as np

from deadband.kernel.burns.execution import Hold
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.spacecraft.attitude import sky_angles
from deadband.kernel.spacecraft.curves import describe_pressure
from deadband.kernel.spacecraft.model import Vehicle
from deadband.kernel.spacecraft.tanks import ZERO_CELSIUS
from deadband.sims.kinds.maneuver.plan import Plan
from deadband.sims.kinds.maneuver.summary import spin_summary

Lines = list[tuple[str, str]]


def command_sheet(
    name: str,
    verdict: str,
    failed: bool,
    plans: list[Plan],
    summaries: list[dict[str, Any]],
    sources: tuple[str, ...],
) -> str:
    text = [f"COMMAND SHEET: {name}", "All times are UTC.", "", f"{'DO NOT SEND. ' * failed}{verdict}"]
    text += ["", "SOURCES", *(f"  {each}" for each in sources)] if sources else []
    for number, (plan, summary) in enumerate(zip(plans, summaries, strict=True), 1):
        sections = {
            "Check before": [*_attitude(plan, summary), *_condition(plan.steering.firing.vehicle)],
            "Command": [*_command(summary), *_gimbals(plan), *_scale_factors(plan)],
            "Expect after": [*_expected(plan, summary), *_condition(plan.flown.vehicle)],
            "Cautions": _cautions(plan, summary),
        }
        text += ["", f"BURN {number} of {len(plans)}: {summary['purpose']}"]
        for title, lines in sections.items():
            text += [f"  {title}", *(f"    {label:<27} {value}" for label, value in lines)] if lines else []
    return "\n".join(text) + "\n"


def _gimbals(plan: Plan) -> Lines:
    return [
        (
            f"Point {each.name}",
            "its force along body x {:.6f}, y {:.6f}, z {:.6f}".format(*each.body_direction),
        )
        for each in plan.steering.firing.group.thrusters
        if each.gimbal
    ]


def _scale_factors(plan: Plan) -> Lines:
    factors = plan.steering.firing.vehicle.scale_factors
    return [
        (f"Scale factor of {name}", f"{factors[name][0]:.4f}, which the duration allows for")
        for name in plan.steering.firing.group.names
        if name in factors
    ]


def _spin_line(spin: dict[str, Any], frame: str) -> tuple[str, str]:
    axis = f"RA {spin['right_ascension_deg']:.4f}, Dec {spin['declination_deg']:.4f} deg ({frame})"
    return "Spin axis", f"{axis}, {spin['spin_rate_rpm']:.3f} rpm"


def _attitude(plan: Plan, summary: dict[str, Any]) -> Lines:
    pointing, tt, frame = plan.flown.execution.pointing, plan.flown.path.start, plan.goal.frame
    facing = plan.steering.firing.vehicle.facing
    if not isinstance(pointing, Hold):
        turn = (
            [("Turn first", f"the spin axis by {summary['turn_deg']:.3f} deg, to")]
            if "turn_deg" in summary
            else []
        )
        return [*turn, _spin_line(spin_summary(pointing.axis, facing.spin_rate, tt, frame), frame)]
    if not plan.steering.turns:
        return [
            (
                "Attitude",
                "Earth-pointing; roll {:g}, pitch {:g}, yaw {:g} deg".format(*np.degrees(facing.bias)),
            )
        ]
    lines = [("Turn first, and hold", "to the orbit's axes" if pointing.axes == "RTN" else "inertially")]
    for name, axis in zip("xyz", pointing.matrix.T, strict=True):
        where = "radial {:.6f}, along-track {:.6f}, normal {:.6f}".format(*axis)
        if pointing.axes == "GCRF":
            right_ascension, declination = np.degrees(sky_angles(rotation_to(tt, frame) @ axis))
            where = f"RA {right_ascension:.4f}, Dec {declination:.4f} deg ({frame})"
        lines.append((f"Body +{name}", where))
    return lines


def _condition(vehicle: Vehicle) -> Lines:
    lines = [("Mass", f"{vehicle.mass_kg:.3f} kg, with {vehicle.propellant_kg:.3f} kg in the tanks")]
    if len(vehicle.spacecraft.feeds) > 1:
        lines += [(f"Feed {feed}", f"{vehicle.feeds_kg[feed]:.3f} kg") for feed in vehicle.spacecraft.feeds]
    for tank, (propellant, pressure, temperature) in vehicle.described_tanks:
        lines.append(
            (
                tank.name,
                f"{describe_pressure(pressure)}, {temperature - ZERO_CELSIUS:.1f} degC, {propellant:.3f} kg",
            )
        )
    return lines


def _command(summary: dict[str, Any]) -> Lines:
    lines = [
        ("Thrusters", f"{' + '.join(summary['thrusters'])}, {summary['mode']}"),
        ("Start", summary["start_utc"]),
    ]
    if "inlet_pressure_bar" in summary:
        lines.insert(1, ("Inlet pressure", describe_pressure(summary["inlet_pressure_bar"] * 1e5)))
    if phasing := summary.get("phasing"):
        lines += [("Pulses", f"{summary['pulses']}, one a turn")]
        lines += [("Timed from", f"sensor {phasing['sensor']}")] if phasing["sensor"] else []
        for name, pulse in phasing["thrusters"].items():
            opens = f"opens with body +x {phasing['phase_deg']:.1f} deg past the {phasing['held_to']} line"
            when = f"start sector {pulse['sector']} of 3600" if "sector" in pulse else opens
            lines.append(
                (name, f"{when}, width {pulse['width_sectors']} sectors ({pulse['on_time_s']:.4f} s)")
            )
    return [*lines, ("Duration", f"{summary['duration_s']:.3f} s"), ("Stop", summary["stop_utc"])]


def _expected(plan: Plan, summary: dict[str, Any]) -> Lines:
    parts = "radial {:.5f}, along-track {:.5f}, normal {:.5f}".format(*summary["delta_v_rtn_m_s"])
    lines = [
        ("Delta-v", f"{summary['delta_v_m_s']:.5f} m/s: {parts}"),
        ("Propellant", f"{summary['propellant_kg']:.5f} kg"),
    ]
    lines += [(key, f"{reached:.8g}, for a goal of {wanted:.8g}") for key, wanted, reached in plan.results]
    if spin := summary.get("fine", {}).get("end_of_thrust", {}).get("spin_axis"):
        lines.append(_spin_line(spin, plan.goal.frame))
    return lines


def _cautions(plan: Plan, summary: dict[str, Any]) -> Lines:
    lines = [
        (label, f"{each['message'].rstrip(',')}: {each['start_utc']} to {each['stop_utc']}")
        for label, key in (("Broken", "violations"), ("Note", "eclipses"))
        for each in summary[key]
    ]
    if summary["targeting"] != "iterated":
        lines.append(
            ("Note", f"{summary['targeting']} targeting alone; the burn was not corrected to its goal")
        )
    if "turn_deg" in summary:
        lines.append(
            ("Note", "the turn's propellant and delta-v are not counted; plan it as a spin_axis burn")
        )
    if plan.sensor:
        lines.append(
            ("Note", "sectors count in the direction of spin; confirm the controller's zero before use")
        )
    if plan.sensor and summary["phasing"]["held_to"] != plan.sensor.target:
        lines.append(("Note", "the sector changes through the burn; follow burn-attitude.csv"))
    return lines
