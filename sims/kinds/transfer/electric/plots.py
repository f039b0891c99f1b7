"""An electric transfer's plots."""

from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.constants import DAY, HOUR, MINUTE
from deadband.kernel.time import to_datetime64
from deadband.sims.kinds.transfer.electric.survey import Steering, Survey
from deadband.sims.planning.geo_targeting.results import GEO_HEIGHT_KM
from deadband.sims.scenario.outcome import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS = {"linestyle": "none", "marker": ".", "markersize": 2.5, "markeredgewidth": 0}


def draw_orbit(survey: Survey, history: Sheet, figure: "Figure") -> None:
    columns, when = history.columns, to_datetime64(survey.days)
    heights, inclination, mass = figure.subplots(3, 1, sharex=True, height_ratios=(2, 1, 1))
    heights.axhline(GEO_HEIGHT_KM, color="0.5", linestyle=":", label="Geostationary")
    heights.plot(when, columns["apogee_height_km"], label="Apogee")
    heights.plot(when, columns["perigee_height_km"], label="Perigee")
    inclination.plot(when, columns["inclination_deg"])
    mass.plot(when, columns["mass_kg"])
    heights.set(ylabel="Height, km")
    heights.legend()
    inclination.set(ylabel="Inclination of date, deg")
    mass.set(xlabel="UTC", ylabel="Mass, kg")


def draw_steering(steering: Steering, table: Sheet, most_rate: float, figure: "Figure") -> None:
    when, panels = to_datetime64(steering.middle), figure.subplots(4, 1, sharex=True)
    labels = {
        "in_plane_deg": "In plane, deg",
        "out_of_plane_deg": "Out of plane, deg",
        "turn_rate_deg_h": "Turn rate, deg/h",
        "sun_angle_deg": "From the Sun, deg",
    }
    for axes, (key, label) in zip(panels, labels.items(), strict=True):
        axes.plot(when, table.columns[key], **_DOTS)
        axes.set(ylabel=label)
    if np.isfinite(most_rate):
        panels[2].axhline(np.degrees(most_rate) * HOUR, color="C3", linestyle=":")
    panels[-1].set(xlabel="UTC")


def draw_encounters(survey: Survey, figure: "Figure") -> None:
    (dark, belt), path = figure.subplots(2, 1, sharex=True), survey.flight.trajectory
    lengths = [(each.stop - each.start) / MINUTE for each in survey.eclipses]
    dark.vlines(to_datetime64(np.array([each.peak for each in survey.eclipses])), 0, lengths, linewidth=0.8)
    dark.set(ylabel="Eclipse, min", ylim=(0, None))
    longitudes = np.degrees([each.longitude for each in survey.passages])
    belt.plot(
        to_datetime64(np.array([each.nearest for each in survey.passages])),
        longitudes,
        "o",
        color="C3",
        markersize=4,
    )
    belt.set(
        ylabel=f"East longitude within {survey.belt_km:g} km of GEO, deg", xlabel="UTC", ylim=(-180, 180)
    )
    belt.set(xlim=to_datetime64(np.array([path.start - DAY, path.stop + DAY])), yticks=range(-180, 181, 60))


def draw_trade(trade: Sheet, flown: tuple[float, float] | None, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.plot(trade.columns["duration_days"], trade.columns["propellant_kg"], "o-", label="Planned")
    if flown:
        axes.plot(*flown, "k*", markersize=11, label="Flown")
    axes.set(xlabel="Duration, days", ylabel="Propellant, kg")
    axes.legend()
