"""Checks a burn against its constraints from ignition to the end of thrust, and says when each is broken."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.dynamics.events import search_grid
from deadband.kernel.solvers.roots import Signal, positive_spans
from deadband.kernel.time import format_time
from deadband.sims.kinds.maneuver.geometry import Watch, sensor_margin, sky_figures, station_figures
from deadband.sims.kinds.maneuver.plan import Plan

_Check = tuple[str, str, Signal]  # the constraint's key, what is wrong, and a margin that is negative then
_RANGES = ("sun_aspect", "earth_aspect", "moon_aspect", "sun_earth_separation", "antenna_aspect")


class Finding(NamedTuple):
    start: float
    stop: float
    constraint: str
    message: str

    def summary(self) -> dict[str, Any]:
        times = {"start_utc": format_time(self.start), "stop_utc": format_time(self.stop)}
        return {"constraint": self.constraint, **times, "message": self.message}

    def __str__(self) -> str:
        return f"{self.message} at {format_time(self.start)} UTC"


def violations(plan: Plan, watch: Watch) -> list[Finding]:
    return sorted([*_of_the_firing(plan, watch), *_spans(plan, _checks(plan, watch))])


def shadows(plan: Plan) -> list[Finding]:
    return list(_spans(plan, (_shadow(plan, name) for name in ("penumbra", "umbra"))))


def _spans(plan: Plan, checks: Iterator[_Check]) -> Iterator[Finding]:
    path = plan.flown.path
    grid = np.union1d(search_grid(path, path.start, path.stop), np.linspace(path.start, path.stop, 41))
    for constraint, message, margin in checks:
        for start, stop in positive_spans(partial(lambda margin, tt: -margin(tt), margin), grid):
            yield Finding(start, stop, constraint, message)


def _shadow(plan: Plan, name: str) -> _Check:
    return (
        name,
        f"the spacecraft is in the {name}",
        lambda tt: sky_figures(plan.flown, tt)[f"{name}_clearance_deg"],
    )


def _checks(plan: Plan, watch: Watch) -> Iterator[_Check]:
    flown, limits, antenna = plan.flown, watch.limits, watch.antenna
    sky, ground = partial(sky_figures, flown), partial(station_figures, flown, watch)
    for sensor in dict.fromkeys(filter(None, [plan.sensor, *watch.sensors])):
        message = f"sensor {sensor.name} does not see the {sensor.target.title()}"
        yield "sensors", message, partial(sensor_margin, flown, sensor)
    for key in _RANGES:
        if pair := getattr(limits, key):
            low, high = map(math.degrees, pair)
            margin = partial(_within, ground if key == "antenna_aspect" else sky, f"{key}_deg", low, high)
            yield key, f"{key} is outside {low:g} to {high:g} deg", margin
    if limits.burn_in_eclipse is not True:
        yield "burn_in_eclipse", *_shadow(plan, "umbra" if limits.burn_in_eclipse else "penumbra")[1:]
    if not watch.station:
        return
    below = f"the spacecraft is below the least elevation at {watch.station.name}"
    yield "min_elevation", below, partial(_within, ground, "station_clearance_deg", 0.0, math.inf)
    known = ground(np.array([flown.path.start]))
    for key, figure in (("min_gain", "gain_dbi"), ("min_link_margin", "margin_db")):
        for link in ("downlink", "uplink"):
            if (least := getattr(limits, key)) is not None and f"{link}_{figure}" in known:
                margin = partial(_within, ground, f"{link}_{figure}", least, math.inf)
                yield key, f"the {link} {figure.split('_')[0]} is under {least:g} dB", margin
    if antenna and limits.polarization:

        def on_the_right_side(tt: Array) -> Array:
            aspect = np.radians(ground(tt)["antenna_aspect_deg"])
            distance = np.abs(aspect[..., None] - [*antenna.switch_aspects, -1.0]).min(axis=-1)
            return np.asarray(distance * np.where(antenna.polarization(aspect) == limits.polarization, 1, -1))

        yield "polarization", f"the antenna's polarization is not {limits.polarization}", on_the_right_side


def _within(
    figures: Callable[[Array], dict[str, Array]], key: str, low: float, high: float, tt: Array
) -> Array:
    values = figures(tt)[key]
    return np.asarray(np.minimum(values - low, high - values))


def _of_the_firing(plan: Plan, watch: Watch) -> Iterator[Finding]:
    firing, start, stop = plan.steering.firing, plan.flown.path.start, plan.flown.path.stop
    longest = min(
        watch.limits.max_burn_duration or math.inf, *(each.max_duration_s for each in firing.group.thrusters)
    )
    if stop - start > longest + 1e-3:
        yield Finding(
            start + longest, stop, "max_burn_duration", f"the burn passes the longest allowed, {longest:g} s,"
        )
    for thruster in firing.group.thrusters:
        if stop - start < thruster.min_duration_s - 1e-3:
            message = f"the burn ends short of {thruster.name}'s shortest, {thruster.min_duration_s:g} s,"
            yield Finding(stop, stop, "min_duration", message)
        rested = firing.vehicle.last_fired.get(thruster.name, -math.inf) + thruster.restart_delay_s
        if start < rested - 1e-3:
            yield Finding(start, min(rested, stop), "restart_delay", f"{thruster.name} has not had its rest")
    if plan.needed_kg is not None:
        yield ran_dry(stop, plan.needed_kg, plan.flown.burn.propellant_kg)


def ran_dry(tt: float, needed_kg: float, had_kg: float) -> Finding:
    message = f"the burn needs {needed_kg:.4g} kg of propellant and gets {had_kg:.4g} kg: it runs dry"
    return Finding(tt, tt, "propellant", message)
