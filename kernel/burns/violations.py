"""Which rules burns broke, as they were flown."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.burns.power import overloads
from deadband.kernel.burns.request import ROUNDING_S
from deadband.kernel.burns.rules import BurnRules, planned_duty
from deadband.kernel.dynamics.thrust import Burn
from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.spacecraft.model import Thruster, Vehicle
from deadband.kernel.time import format_time, from_julian

_SAMPLE_S = 20.0  # of the rules of place; a geostationary satellite takes two minutes to cross the penumbra


class Violation(NamedTuple):
    start: float
    stop: float
    constraint: str  # its key in a scenario, or in a thruster
    message: str
    scheduled: bool = False  # of a burn that the user gave

    def summary(self) -> dict[str, Any]:
        times = {"start_utc": format_time(self.start), "stop_utc": format_time(self.stop)}
        return {"constraint": self.constraint, **times, "message": self.message}

    def __str__(self) -> str:
        return f"{self.message} at {format_time(self.start)} UTC"


def violations(
    rules: BurnRules, burns: Sequence[Burn], path: Trajectory, vehicle: Vehicle, earlier: Sequence[Burn] = ()
) -> list[Violation]:
    """Of burns in order, from the vehicle before them. Scheduled ones answer only to their thrusters' limits."""
    found, stopped, own_limits = [], dict(vehicle.last_fired), BurnRules()
    thrusters = {each.name: each for each in vehicle.spacecraft.thrusters}
    for burn in burns:
        own = [thrusters[name] for name in burn.thrusters]
        broken = timing_violations(
            own_limits if burn.scheduled else rules, own, burn.start, burn.stop, stopped
        )
        found += [each._replace(scheduled=burn.scheduled) for each in broken]
        stopped.update(dict.fromkeys(burn.thrusters, burn.stop))
    if planned := [burn for burn in burns if not burn.scheduled]:
        found += [*_of_duty(rules, [*earlier, *planned]), *_of_place(rules, planned, path)]
    if (design := vehicle.spacecraft).is_short_of_power:
        draws = [
            (burn.start, burn.stop, thrusters[name].power_w) for burn in burns for name in burn.thrusters
        ]
        message = f"the thrusters draw over {design.propulsion_power_w / 1000:g} kW"
        found += [
            Violation(*span, "propulsion_power", message)
            for span in overloads(draws, design.propulsion_power_w)
        ]
    return sorted(found)


def timing_violations(
    rules: BurnRules, thrusters: Sequence[Thruster], start: float, stop: float, stopped: Mapping[str, float]
) -> Iterator[Violation]:
    """Of one burn: its length, forbidden windows, and the rest since each thruster last `stopped`."""
    longest = min([rules.longest_s, *(each.max_duration_s for each in thrusters)])
    if stop - start > longest + ROUNDING_S:
        message = f"the burn passes the longest allowed, {longest:g} s,"
        yield Violation(start + longest, stop, "max_burn_duration", message)
    if stop - start < rules.shortest_s - ROUNDING_S:
        message = f"the burn ends short of the shortest allowed, {rules.shortest_s:g} s,"
        yield Violation(stop, stop, "min_burn_duration", message)
    for thruster in thrusters:
        if stop - start < thruster.min_duration_s - ROUNDING_S:
            message = f"the burn ends short of {thruster.name}'s shortest, {thruster.min_duration_s:g} s,"
            yield Violation(stop, stop, "min_duration", message)
        rested = stopped.get(thruster.name, -math.inf) + thruster.restart_delay_s
        if start < rested - ROUNDING_S:
            yield Violation(
                start, min(rested, stop), "restart_delay", f"{thruster.name} has not had its rest"
            )
    for window in rules.forbidden:
        for opens, closes in window.spans(start, stop):
            yield Violation(
                max(opens, start), min(closes, stop), "forbidden", "the burn is in a forbidden window"
            )


def _of_duty(rules: BurnRules, burns: Sequence[Burn]) -> Iterator[Violation]:
    for (name, day), seconds in planned_duty(burns).items() if rules.daily_s else ():
        if seconds > (rules.daily_s or math.inf) + 10 * ROUNDING_S:
            opens, closes = from_julian(np.array([day - 0.5, day + 0.5])).tolist()
            message = f"{name} fires for {seconds:.0f} s, over the {rules.daily_s:g} s allowed, in the day that starts"
            yield Violation(opens, closes, "max_firing_per_day", message)


def _of_place(rules: BurnRules, burns: Sequence[Burn], path: Trajectory) -> Iterator[Violation]:
    if not rules.restricts_place:
        return
    times = [np.linspace(b.start, b.stop, 2 + int((b.stop - b.start) / _SAMPLE_S)) for b in burns]
    owners = np.repeat(np.arange(len(burns)), [len(each) for each in times])
    tt = np.minimum(np.concatenate(times), path.stop)
    states = path.states(tt)
    for constraint, message, own in (
        ("stations", "too few stations see the burn", replace(rules, sunlit_by=None)),
        ("burn_in_eclipse", "the burn is in the Earth's shadow", replace(rules, stations=())),
    ):
        broken = (own.margins(tt, states) < 0).any(axis=0)
        for owner in np.unique(owners[broken]):
            inside = tt[broken & (owners == owner)]
            yield Violation(float(inside[0]), float(inside[-1]), constraint, message)
