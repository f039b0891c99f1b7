"""[[tracking]]: a file of observations, and what the file does not say of itself."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, field_validator

from deadband.formats.base import timestamps
from deadband.formats.base.text import beside, matching_beside
from deadband.formats.ccsds import tdm
from deadband.formats.schema.calibration import CalibrationTable
from deadband.formats.schema.fields import (
    Angle,
    AnyCase,
    Frame,
    Frequency,
    Height,
    InUnit,
    Name,
    Positive,
    Table,
    Time,
)
from deadband.formats.schema.files import Files
from deadband.formats.schema.tracking_positions import read_positions
from deadband.formats.tracking import tracking_csv, tracking_list
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, nearest_hint
from deadband.kernel.estimation.tracking import POSITION, Track, Tracking

Quantity = Annotated[
    Literal[
        "frequency",
        "range_rate",
        "range",
        "azimuth",
        "elevation",
        "right_ascension",
        "declination",
        "position",
    ],
    AnyCase,
]
_COLUMNS = ("time", *tracking_csv.LABELS, *tracking_csv.HEADINGS, *POSITION)
_LARGEST_SHIFT_HZ = 1e6


class PerQuantity(Table):
    """A figure for each kind of measurement."""

    frequency: Frequency | None = None
    """Received frequency."""
    range_rate: Annotated[float, InUnit("km/s", "m/s")] | None = None
    """Positive when receding."""
    range: Height | None = None
    """One way, or half the round trip."""
    azimuth: Angle | None = None
    """From north through east; of the angle itself, not times the cosine of elevation."""
    elevation: Angle | None = None
    """Above the horizon."""
    right_ascension: Angle | None = None
    """Topocentric."""
    declination: Angle | None = None
    """Topocentric."""
    position: Height | None = None
    """Each coordinate."""

    def of(self, quantity: str) -> float | None:
        value: float | None = getattr(self, quantity)
        return value


def _all_positive(table: PerQuantity) -> PerQuantity:
    if low := [key for key, value in table if value is not None and not value > 1e-15]:
        raise InputError(f"the sigma of {low[0]} must be more than zero")
    return table


Sigmas = Annotated[PerQuantity, AfterValidator(_all_positive)]


class TrackingTable(Table):
    """Observations from a file."""

    file: str
    """A TDM, CSV, strf .dat or .aer file, or any ephemeris for its positions. `*` stands for many names."""
    station: Name | None = None
    """Who observed, in place of any name in the file."""
    satellite: Name | None = None
    """What was observed. Of a file that names several, only this one's data are used."""
    sigma: Sigmas = Field(default_factory=PerQuantity)
    """The noise of one value. Where it is left out, it is estimated from the residuals."""
    bias: PerQuantity = Field(default_factory=PerQuantity)
    """A known error, which is subtracted."""
    use: tuple[Quantity, ...] | None = None
    """Which kinds of measurement to take; by default all."""
    start: Time | None = None
    """Nothing earlier is used."""
    stop: Time | None = None
    """Nothing later is used."""
    frequency: Annotated[Frequency, Positive] | None = None
    """What would be received without Doppler shift. Shifts and a calibration of shifts count from it."""
    calibration: CalibrationTable | None = None
    """Turns a column of readings, volts or counts into hertz."""
    link: Annotated[Literal["down", "up", "two-way"], AnyCase] | None = None
    """The signal's way. A TDM or .aer file says; in a table it is down, from the satellite to the station."""
    round_trip: bool | None = None
    """Whether two-way ranges are the whole way there and back. By default only a TDM's in seconds are."""
    columns: dict[str, str | Annotated[int, Field(ge=1, le=10_000)]] = Field(default_factory=dict)
    """The heading, or number from 1, of each column of a table to use: time, station, satellite, frequency,
    doppler, reading, range_rate, range, azimuth, elevation, right_ascension, declination, x, y, z."""
    units: dict[str, str] = Field(default_factory=dict)
    """For columns whose headings have none, by the same keys. That of time may be "mjd" or "jd"."""
    epoch: Time | None = None
    """A table's times count from this, in seconds unless `units.time` says otherwise."""
    time_system: Annotated[str, AfterValidator(timestamps.time_system)] = "UTC"
    """Of a table's dates, where its heading names none."""
    frame: Frame | None = None
    """Of a table's x, y and z, or of its right ascension and declination, which are by default in GCRF."""

    @field_validator("columns", "units")
    @classmethod
    def _are_known(cls, table: dict[str, object]) -> dict[str, object]:
        if unknown := [key for key in table if key not in _COLUMNS]:
            raise InputError(f"unknown key {unknown[0]!r}. {nearest_hint(unknown[0], _COLUMNS)}")
        return table

    @property
    def may_be_baseband(self) -> bool:
        """Whether a receiver may have shifted the frequencies below those of any radio link."""
        return False

    def read(self, loader: Files, naming_file: Path, satellite: str | None = None) -> Tracking:
        """Tracks of the kinds in `tracking.KINDS`, with this table's keys applied. Names are not looked up.

        `satellite` picks among those of a file that names several, where the table itself does not.
        """
        tracking, satellite = Tracking(), self.satellite or satellite
        for path in _matching(naming_file, self.file):
            found = self._read_file(loader, path, satellite)
            tracking.unused.update(found.unused)
            for track in found.tracks:
                tracking.tracks.append(
                    self._in_hertz(_oriented(track, loader), loader, naming_file, tracking)
                )
        tracks = [
            self._applied(track)
            for track in _of_satellite(tracking.tracks, satellite)
            if self._wants(track.kind)
        ]
        if not any(map(len, tracks)):
            held = "; ".join(replace(tracking, tracks=[t for t in tracking.tracks if len(t)]).describe())
            raise InputError(f"{self.file} holds nothing to use here. It has: {held or 'no data'}")
        return Tracking([track for track in tracks if len(track)], tracking.unused)

    def _read_file(self, loader: Files, path: Path, satellite: str | None) -> Tracking:
        source = loader.source(path)
        if not self.columns:
            if tdm.recognise(source):
                return tdm.read_tracking(source, self.round_trip)
            if tracking_list.recognise(source):
                return tracking_list.read_tracking(source)
            if not tracking_csv.recognise(source) or self.use == ("position",):
                return read_positions(source, satellite, self.start, self.stop)
        if self.frame is None and set(self.columns) & set(POSITION):
            raise InputError("x, y and z need their frame")
        unwanted = [kind for kind in (*tracking_csv.HEADINGS, *POSITION) if not self._wants(kind)]
        layout = tracking_csv.Layout(
            self.columns, self.units, self.epoch, self.time_system, unwanted, self.may_be_baseband, self.frame
        )
        tracking = tracking_csv.read_tracking(source, layout)
        for index, track in enumerate(tracking.tracks):
            if self.round_trip and track.kind == "range":
                tracking.tracks[index] = replace(track, values=track.values / 2, link="two-way")
        return tracking

    def _wants(self, kind: str) -> bool:
        quantity = "position" if kind in POSITION else "frequency" if kind in ("doppler", "reading") else kind
        return self.use is None or quantity in self.use

    def _in_hertz(self, track: Track, loader: Files, naming_file: Path, tracking: Tracking) -> Track:
        if track.kind == "reading":
            if self.calibration is None:
                raise InputError(f"{track.file} holds a receiver's readings; give their calibration")
            hertz = self.calibration.to_hertz(track.values, loader, naming_file)
            if outside := int(np.isnan(hertz).sum()):
                tracking.unused["readings outside the calibration"] += outside
            are_shifts = (np.abs(hertz) < _LARGEST_SHIFT_HZ).any() and (
                self.frequency or not self.may_be_baseband
            )
            kind = "doppler" if are_shifts else "frequency"
            track = replace(track, kind=kind, values=hertz).take(np.isfinite(hertz))
        if track.kind != "doppler":
            return track
        if self.frequency is None:
            raise InputError(f"{track.file} holds Doppler shifts; give the frequency that they count from")
        return replace(track, kind="frequency", values=track.values + self.frequency)

    def _applied(self, track: Track) -> Track:
        start, stop = (
            -np.inf if self.start is None else self.start,
            np.inf if self.stop is None else self.stop,
        )
        track = track.take((track.tt >= start - 1e-4) & (track.tt <= stop + 1e-4))
        return replace(
            track,
            values=track.values - (self.bias.of(track.quantity) or 0.0),
            station=None if track.kind in POSITION else self.station or track.station,
            satellite=self.satellite or track.satellite,
            sigma=self.sigma.of(track.quantity),
            link=self.link or track.link,
            nominal_hz=self.frequency or track.nominal_hz,
        )


def _oriented(track: Track, loader: Files) -> Track:
    """A TDM does not say which end of a path is on the ground; the stations that are loaded do."""
    stations = loader.pool.stations
    if not (track.station and track.satellite and stations.get(track.satellite)) or stations.get(
        track.station
    ):
        return track
    rises = track.link == "down" and track.kind in ("frequency", "range", "range_rate")
    return replace(
        track, station=track.satellite, satellite=track.station, link="up" if rises else track.link
    )


def _of_satellite(tracks: list[Track], satellite: str | None) -> list[Track]:
    names = list(dict.fromkeys(track.satellite for track in tracks if track.satellite))
    if satellite is None or len(names) < 2:
        return tracks
    if name_key(satellite) not in map(name_key, names):
        raise InputError(f"there are no data of {satellite!r}. {nearest_hint(satellite, names)}")
    return [track for track in tracks if name_key(track.satellite or satellite) == name_key(satellite)]


def _matching(naming_file: Path, name: str) -> list[Path]:
    path = beside(naming_file, name)
    if "*" not in name:
        return [path]
    if not (paths := matching_beside(naming_file, name)):
        raise InputError(f"no file matches {path}")
    return paths
