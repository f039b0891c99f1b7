"""The passes of any object in a pool over a station."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.formats.schema.fields import InUnit
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError
from deadband.kernel.ground.link import doppler_shift_hz
from deadband.kernel.ground.station import Look, Station
from deadband.kernel.ground.visibility import Contact, find_contacts, look_along
from deadband.kernel.orbits.source import Motion
from deadband.kernel.pool import Pool
from deadband.kernel.time import format_time, format_times, parse_time
from deadband.kernel.wording import counted
from deadband.sims.analysis.paths import Subject, sky_object
from deadband.sims.products.plot_files import write_plot
from deadband.sims.products.plot_path import plot_path
from deadband.sims.scenario.outcome import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED, _MOST_DRAWN = 10, 300
_MOST_A_PASS = 50_000


@dataclass(frozen=True, kw_only=True)
class Pass:
    """A rise or set outside the window is None, and the other figures are of the part inside it."""

    rise_utc: str | None
    culmination_utc: str
    set_utc: str | None
    max_elevation_deg: float
    duration_s: float
    rise_azimuth_deg: float | None
    culmination_azimuth_deg: float
    set_azimuth_deg: float | None
    min_range_km: float
    max_doppler_hz: float | None  # the greatest and least shift, if a frequency was given
    min_doppler_hz: float | None


@dataclass(frozen=True)
class Sky:
    """A satellite in a station's sky, over a window."""

    name: str
    path: Motion
    station: Station
    start: float
    stop: float
    refracted: bool
    contacts: list[Contact]

    @classmethod
    def search(
        cls, name: str, path: Motion, station: Station, start: float, stop: float, refracted: bool
    ) -> "Sky":
        return cls(
            name, path, station, start, stop, refracted, find_contacts(path, station, start, stop, refracted)
        )

    @property
    def verdict(self) -> str:
        window = f"from {format_time(self.start, digits=0)} to {format_time(self.stop, digits=0)} UTC"
        where, count = f"{self.station.name} {window}.", len(self.contacts)
        if not count:
            return f"{self.name} is never up at {where}"
        if (self.contacts[0].start, self.contacts[0].stop) == (self.start, self.stop):
            return f"{self.name} is always up at {where}"
        return f"{self.name} makes {counted(count, 'pass')} over {where}"

    def look(self, tt: Array) -> Look:
        return look_along(self.path, self.station, tt, self.refracted)

    def passes(self, frequency_hz: float | None = None) -> list[Pass]:
        if not self.contacts:
            return []
        # The rise, top and set come first; then enough times to find the extremes of range and Doppler.
        times = [np.append(contact[:3], _across(contact, 2, 60.0)) for contact in self.contacts]
        firsts = np.cumsum([0, *map(len, times[:-1])])
        look, edges = self.look(np.concatenate(times)), np.array(self.contacts)[:, :3]
        text = np.reshape(format_times(edges.ravel()), (-1, 3)).tolist()
        azimuths = np.degrees(look.azimuth[firsts[:, None] + np.arange(3)]).tolist()
        nearest = np.minimum.reduceat(look.range_km, firsts).tolist()
        shifts = doppler_shift_hz(frequency_hz or 0.0, look.range_rate_km_s)
        most, least = (
            np.maximum.reduceat(shifts, firsts).tolist(),
            np.minimum.reduceat(shifts, firsts).tolist(),
        )
        return [
            Pass(
                rise_utc=text[index][0] if contact.start > self.start else None,
                culmination_utc=text[index][1],
                set_utc=text[index][2] if contact.stop < self.stop else None,
                max_elevation_deg=math.degrees(contact.max_elevation),
                duration_s=contact.stop - contact.start,
                rise_azimuth_deg=azimuths[index][0] if contact.start > self.start else None,
                culmination_azimuth_deg=azimuths[index][1],
                set_azimuth_deg=azimuths[index][2] if contact.stop < self.stop else None,
                min_range_km=nearest[index],
                max_doppler_hz=most[index] if frequency_hz else None,
                min_doppler_hz=least[index] if frequency_hz else None,
            )
            for index, contact in enumerate(self.contacts)
        ]

    @property
    def plot(self) -> Plot:
        return Plot("sky", f"{self.name} in the sky of {self.station.name}", self._draw, (7.5, 6.0))

    def write_plot(self, path: Path) -> None:
        write_plot(path, self.plot)

    def _draw(self, figure: "Figure") -> None:
        axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        around = np.union1d(np.linspace(0, 2 * np.pi, 721), [corner for corner, _ in self.station.horizon])
        mask = np.degrees(self.station.lowest_elevation(around))
        rim = min(mask.min(), 0.0)
        axes.fill_between(around, mask, rim, color="0.85", linewidth=0, label="Under the mask")
        few = len(self.contacts) <= _MOST_NAMED
        for contact in self.contacts[:_MOST_DRAWN]:
            look = self.look(np.union1d(_across(contact, 200, 300.0), [contact.culmination]))
            label = format_time(contact.start, digits=0).replace("T", " ") if few else None
            style = (
                {"marker": "o", "markevery": [0], "markersize": 4} if few else {"color": "C0", "alpha": 0.4}
            )
            axes.plot(np.unwrap(look.azimuth), np.degrees(look.elevation), label=label, **style)
        axes.set_xticks(np.arange(8) * np.pi / 4, ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        axes.set_yticks([0, 30, 60], ["0°", "30°", "60°"])
        axes.set_ylim(90, rim)
        shown = f"The first {_MOST_DRAWN} passes" if len(self.contacts) > _MOST_DRAWN else None
        figure.legend(
            loc="outside right center", title="From the dot, UTC" if few and self.contacts else shown
        )


def find_passes(
    pool: Pool,
    target: str | int,
    *,
    station: str,
    start: Any,
    stop: Any,
    min_elevation: Any = None,
    refraction: bool = False,
    frequency: Any = None,
    plot: str | Path | None = None,
) -> list[Pass]:
    """Each time that `target` is above the station's mask. `min_elevation` takes the place of the station's own.

    Times are strings or astropy Times; the angle and the frequency are strings with a unit, or Quantities.
    """
    frequency_hz, picture = read_frequency(frequency), plot_path(plot)
    sky = search_sky(Subject(pool, sky_object(pool, target)), station, start, stop, min_elevation, refraction)
    if picture:
        sky.write_plot(picture)
    return sky.passes(frequency_hz)


def search_sky(
    subject: Subject, station: str, start: Any, stop: Any, min_elevation: Any, refraction: bool
) -> Sky:
    site, first, last = subject.pool.stations[station], parse_time(start), parse_time(stop)
    if min_elevation is not None:
        site = replace(site, min_elevation=InUnit("rad", "deg").read(min_elevation))
        if abs(site.min_elevation) > math.pi / 2:
            raise InputError(f"the least elevation, {min_elevation}, is outside -90 to 90 deg")
    if abs(last - first) < 1e-3:
        raise InputError("the window stops when it starts; for one instant, ask for the state")
    return Sky.search(subject.orbit.identity.name, subject.path(first, last), site, first, last, refraction)


def read_frequency(frequency: Any) -> float | None:
    if frequency is None:
        return None
    if (hertz := InUnit("Hz", "MHz").read(frequency)) <= 0:
        raise InputError(f"the frequency, {frequency}, is not above zero")
    return hertz


def _across(contact: Contact, fewest: int, step_s: float) -> Array:
    count = min(fewest + int((contact.stop - contact.start) / step_s), _MOST_A_PASS)
    return np.linspace(contact.start, contact.stop, count)
