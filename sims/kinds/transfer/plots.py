"""A transfer's plots."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from deadband.kernel.arrays import wrap_angle
from deadband.kernel.dynamics.events import eclipses
from deadband.kernel.earth.frames import from_gcrf, subpoint
from deadband.kernel.ground.station import Station
from deadband.kernel.ground.visibility import find_contacts
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import to_datetime64
from deadband.sims.flight.record import Flight
from deadband.sims.planning.geo_targeting.results import GEO_HEIGHT_KM, plot_times
from deadband.sims.products.maps import draw_map, plot_track
from deadband.sims.products.plot_labels import label_point
from deadband.sims.products.plots import plot_series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_STATIONS = 16


def draw_orbit(flight: Flight, figure: "Figure") -> None:
    tt = plot_times(flight.trajectory)
    orbit, when = Keplerian.from_state(from_gcrf(tt, flight.trajectory.states(tt), "TOD")), to_datetime64(tt)
    heights, inclination = figure.subplots(2, 1, sharex=True)
    heights.axhline(GEO_HEIGHT_KM, color="0.5", linestyle=":", label="Geostationary")
    plot_series(heights, when, orbit.apogee_height_km, label="Apogee")
    plot_series(heights, when, orbit.perigee_height_km, label="Perigee")
    plot_series(inclination, when, np.degrees(orbit.inclination))
    heights.set(ylabel="Height, km")
    heights.legend()
    inclination.set(xlabel="UTC", ylabel="Inclination of date, deg")


def draw_ground_track(flight: Flight, stations: Sequence[Station], slot: float, figure: "Figure") -> None:
    axes, path = figure.subplots(), flight.trajectory

    plot_track(axes, path, plot_times(path), linewidth=0.7, label="Coasting")
    main = [flown.burn for flown in flight.burns if flown.burn.purpose != "acquisition"]
    for number, burn in enumerate(main, 1):
        tt = np.linspace(burn.start, burn.stop, 30)
        label = "Main burns" if number == 1 else None
        plot_track(axes, path, tt, color="C3", linewidth=5, solid_capstyle="round", label=label)
        east, north = np.degrees(subpoint(tt[15], path.states(tt[15]))[1::-1])
        label_point(axes, str(number), east, north, color="C3", weight="bold", fontsize=9)
    axes.plot(np.degrees(wrap_angle(slot)), 0, "k*", markersize=9, label="Slot")
    for station in stations[:_MOST_STATIONS]:
        east, north = np.degrees([wrap_angle(station.longitude), station.latitude])
        axes.plot(east, north, "^", color="C2")
        label_point(axes, station.name, east, north)
    draw_map(axes)
    figure.legend(loc="outside lower center", ncols=3)


def draw_coverage(flight: Flight, stations: Sequence[Station], figure: "Figure") -> None:
    axes, path = figure.subplots(), flight.trajectory
    rows = [
        ("Burns", "C3", [(flown.burn.start, flown.burn.stop) for flown in flight.burns]),
        ("Eclipses", "k", eclipses(path, path.start, path.stop, flight.forces.bodies)),
    ]
    for station in stations[:_MOST_STATIONS]:
        contacts = find_contacts(path, station, path.start, path.stop)
        rows.append((station.name, "C0", [(contact.start, contact.stop) for contact in contacts]))
    axes.xaxis_date()
    for row, (_, colour, spans) in enumerate(rows):
        bars = [(to_datetime64(start), to_datetime64(stop) - to_datetime64(start)) for start, stop in spans]
        axes.broken_barh(bars, (row - 0.3, 0.6), color=colour, linewidth=0.7)
    for start, _ in rows[0][2]:
        axes.axvline(to_datetime64(start), color="C3", linewidth=0.6, alpha=0.6)
    axes.set_yticks(range(len(rows)), [name for name, *_ in rows])
    axes.set(xlabel="UTC", ylim=(len(rows) - 0.5, -0.5))
    axes.set(xlim=to_datetime64(np.array([path.start, path.stop])))
