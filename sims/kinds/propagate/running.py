"""The `propagate` scenario: fly an orbit forward or backward, through any burns that are given."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.dynamics.trajectory import Trajectory
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import format_time, to_datetime64
from deadband.sims.flight.endings import RanDry
from deadband.sims.kinds.propagate.plan import start_and_plan
from deadband.sims.kinds.propagate.schema import Scenario
from deadband.sims.products.maps import draw_map, plot_track
from deadband.sims.products.plots import plot_series
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.maneuvers import requests_of
from deadband.sims.scenario.outcome import Outcome, Plot
from deadband.sims.scenario.schedule import fly_as_given

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ORBITS = 16  # more would hide the map


def run(scenario: Scenario, context: Context) -> Outcome:
    start, plan = start_and_plan(scenario, context)
    with context.blame("duration"):
        stop = scenario.stop_after(start.tt, may_go_back=True)
    if stop < start.tt and (scenario.maneuvers or scenario.errors):
        key = "maneuvers" if scenario.maneuvers else "errors"
        raise context.document.error([key], "a run backward cannot take these")
    with context.blame("maneuvers"):
        planned = requests_of(plan, start, (start.tt, stop), as_commands=scenario.errors is not None)
    flight, ending = fly_as_given(scenario.burn, start, stop, context, planned, scenario.errors)
    if isinstance(ending, RanDry) and ending.tt <= start.tt:
        raise InputError(f"the first burn needs more {ending.propellant} than is on board")
    trajectory = flight.trajectory
    end = trajectory.start if flight.backward else trajectory.stop
    state = trajectory.states(end)
    elements = Keplerian.from_state(from_gcrf(end, state, "TOD"))
    return Outcome(
        verdict=str(ending or f"{start.identity.name} was flown to {format_time(end)} UTC."),
        failed=ending is not None,
        headline={
            "Position, GCRF": ", ".join(f"{part:.6f}" for part in state[:3]) + " km",
            "Velocity, GCRF": ", ".join(f"{part:.9f}" for part in state[3:]) + " km/s",
            "Perigee and apogee height": f"{elements.perigee_height_km:.1f}, {elements.apogee_height_km:.1f} km",
            "Inclination, of date": f"{np.degrees(elements.inclination):.4f} deg",
        },
        summary={
            "final": {
                "epoch_utc": format_time(end),
                "position_km": state[:3],
                "velocity_km_s": state[3:],
                "elements_of_date": elements.summary(),
            }
        },
        flights=[flight],
        plots=[
            Plot(
                "orbit",
                f"{start.identity.name}: the orbit over time",
                partial(_draw_orbit, trajectory),
                (10, 7),
            )
        ],
    )


def _draw_orbit(trajectory: Trajectory, figure: "Figure") -> None:
    tt = np.linspace(
        trajectory.start, trajectory.stop, int(np.clip(2 * len(trajectory.step_times), 500, 20_000))
    )
    states = trajectory.states(tt)
    elements = Keplerian.from_state(from_gcrf(tt, states, "TOD"))
    panels = list(figure.subplot_mosaic("aei;mmm", height_ratios=(2, 3)).values())
    series = {
        "Semi-major axis, km": elements.semi_major_axis_km,
        "Eccentricity": elements.eccentricity,
        "Inclination of date, deg": np.degrees(elements.inclination),
    }
    for axes, (label, values) in zip(panels, series.items(), strict=False):
        plot_series(axes, to_datetime64(tt), values)
        axes.set(xlabel="UTC", ylabel=label)
    period = elements.period_s[-1] if (elements.eccentricity < 1).all() else np.inf
    first = max(trajectory.start, trajectory.stop - _MOST_ORBITS * period)
    plot_track(panels[3], trajectory, np.linspace(first, trajectory.stop, 4000), False, linewidth=0.7)
    panels[3].set_title(
        "Ground track" + f" of the last {_MOST_ORBITS} orbits" * bool(first > trajectory.start)
    )
    draw_map(panels[3], whole=False)
