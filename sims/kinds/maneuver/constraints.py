"""Checks a burn against its constraints from ignition to the end of thrust, and says when each is broken."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.violations import Violation, timing_violations
from deadband.kernel.dynamics.events import search_grid
from deadband.kernel.solvers.roots import Signal, positive_spans
from deadband.sims.flight.endings import RanDry
from deadband.sims.kinds.maneuver.geometry import Watch, sensor_margin, sky_figures, station_figures
from deadband.sims.kinds.maneuver.plan import Plan

_Check = tuple[str, str, Signal]  # the constraint's key, what is wrong, and a margin that is negative then
_RANGES = ("sun_aspect", "earth_aspect", "moon_aspect", "sun_earth_separation", "antenna_aspect")


def violations(plan: Plan, watch: Watch) -> list[Violation]:
    return sorted([*_of_the_firing(plan, watch), *_spans(plan, _checks(plan, watch))])


def shadows(plan: Plan) -> list[Violation]:
    return list(_spans(plan, (_shadow(plan, name) for name in ("penumbra", "umbra"))))


def _spans(plan: Plan, checks: Iterator[_Check]) -> Iterator[Violation]:
    path = plan.flown.path
    grid = np.union1d(search_grid(path, path.start, path.stop), np.linspace(path.start, path.stop, 41))
    for constraint, message, margin in checks:
        for start, stop in positive_spans(partial(lambda margin, tt: -margin(tt), margin), grid):
            yield Violation(start, stop, constraint, message)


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


def _of_the_firing(plan: Plan, watch: Watch) -> Iterator[Violation]:
    firing, path = plan.steering.firing, plan.flown.path
    yield from timing_violations(
        watch.limits.burn_rules(), firing.group.thrusters, path.start, path.stop, firing.vehicle.last_fired
    )
    if plan.dry:
        yield ran_dry(path.stop, plan.dry, plan.flown.burn.by_feed_kg[plan.dry.feed])


def ran_dry(tt: float, dry: RanDry, given_kg: float) -> Violation:
    message = (
        f"the burn needs {dry.needed_kg:.4g} kg of {dry.propellant} and gets {given_kg:.4g} kg: it runs dry"
    )
    return Violation(tt, tt, "propellant", message)
