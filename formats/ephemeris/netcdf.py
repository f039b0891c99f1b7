"""One object's ephemeris in netCDF, in the CF style. `tai` is the authority; `time` cannot hold a leap second."""

import json
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from deadband.formats.base.content import Content
from deadband.formats.base.netcdf_file import content_of, create_dataset, open_dataset
from deadband.formats.base.state_rows import split_rows
from deadband.formats.base.text import Source
from deadband.formats.base.timestamps import within_calendar
from deadband.kernel.arrays import Array
from deadband.kernel.earth.frames import from_gcrf, subpoint
from deadband.kernel.errors import InputError
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.ephemeris import Ephemeris, joined
from deadband.kernel.orbits.reference import Covariance, Reference
from deadband.kernel.orbits.reshaping import in_order, overlaps
from deadband.kernel.orbits.sampling import MOST_STATES
from deadband.kernel.orbits.segment import MOST_DEGREE, Interpolation, Segment
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import TT_MINUS_TAI, to_datetime64

_TAI = "TAI seconds from 2000-01-01T12:00:00 TAI"
_OF_DATE = "osculating, on the true equator and equinox of date"
_DERIVED = {
    "latitude": ("degrees_north", "WGS-84 latitude of the point below"),
    "longitude": ("degrees_east", "longitude of the point below"),
    "height": ("km", "above the WGS-84 ellipsoid"),
    "semi_major_axis": ("km", _OF_DATE),
    "eccentricity": ("1", _OF_DATE),
    **dict.fromkeys(("inclination", "raan", "argument_of_perigee", "mean_anomaly"), ("degree", _OF_DATE)),
}
_AT_ONCE = 2**16


def recognise(source: Source) -> bool:
    return content_of(source) == "ephemeris"


def read(source: Source) -> Content:
    with open_dataset(source) as dataset:
        if max(variable.size for variable in dataset.variables.values()) > 9 * MOST_STATES:
            raise source.error(f"an ephemeris is limited to {MOST_STATES:,} states")
        ids = [getattr(dataset, key, None) for key in ("catalog_number", "designator", "naif_id")]
        number, designator, naif_id = (
            None if value is None else kind(value) for value, kind in zip(ids, (int, str, int), strict=True)
        )
        identity = Identity(str(dataset.object_name), number, designator, naif_id)
        comments = tuple(str(getattr(dataset, "comment", "")).splitlines())
        return Content("netCDF ephemeris", [Ephemeris(identity, _read_segments(source, dataset), comments)])


def write(path: Path, ephemeris: Ephemeris) -> None:
    with create_dataset(path, "ephemeris") as dataset:
        fill(dataset, ephemeris)


def fill(dataset: Any, ephemeris: Ephemeris) -> None:
    if overlaps([(each.tt[0], each.tt[-1]) for each in ephemeris.segments]):
        ephemeris = in_order(ephemeris)
    identity, segments = ephemeris.identity, ephemeris.segments
    tt, states = (joined([getattr(each, key) for each in segments]) for key in ("tt", "states"))
    owners = np.repeat(np.arange(len(segments), dtype=np.int32), [len(each.tt) for each in segments])
    attributes = {
        "Conventions": "CF-1.11",
        "title": f"Ephemeris of {identity.name}",
        "source": "deadband",
        "object_name": identity.name,
        "catalog_number": identity.catalog_number,
        "designator": identity.designator,
        "naif_id": identity.naif_id,
        "frame": ", ".join(dict.fromkeys(each.reference.frame for each in segments)),
        "comment": "\n".join(ephemeris.comments) or None,
    }
    dataset.setncatts({key: value for key, value in attributes.items() if value is not None})
    _add(dataset, "time", ("time",), _rising_micros(tt), "microseconds since 2000-01-01 00:00:00", "UTC")
    dataset["time"].setncatts({"standard_name": "time", "calendar": "proleptic_gregorian"})
    _add(dataset, "tai", ("time",), tt - TT_MINUS_TAI, "s", _TAI)
    _add(dataset, "axis", ("axis",), np.array(list("xyz"), dtype=object), None, "axis of the frame")
    _add(dataset, "position", ("time", "axis"), states[:, :3], "km", "position")
    _add(dataset, "velocity", ("time", "axis"), states[:, 3:], "km s-1", "velocity")
    _add(dataset, "segment", ("time",), owners, None, "number of the segment; never interpolate across two")
    _add_optional(dataset, segments, "accelerations", "acceleration", ("time", "axis"), "km s-2")
    _add_optional(dataset, segments, "mass_kg", "mass", ("time",), "kg")
    _add_derived(dataset, segments, tt, states, owners)
    _add_segments(dataset, segments)


def _rising_micros(tt: Array) -> np.ndarray:
    """CF wants no time twice. Of states that share one, the last keeps it, and each before is 1 µs earlier."""
    micros, count = (
        (to_datetime64(tt) - np.datetime64("2000-01-01", "us")).astype(np.int64),
        np.arange(len(tt)),
    )
    return np.asarray(np.minimum.accumulate((micros - count)[::-1])[::-1] + count)


def _add(
    dataset: Any, name: str, axes: tuple[str, ...], values: np.ndarray, unit: str | None, about: str
) -> None:
    for axis, size in zip(axes, values.shape, strict=True):
        if axis not in dataset.dimensions:
            dataset.createDimension(axis, size)
    variable = dataset.createVariable(name, str if values.dtype == object else values.dtype, axes)
    variable.setncatts({"long_name": about} | ({"units": unit} if unit else {}))
    variable[:] = values


def _add_optional(dataset: Any, segments: Any, key: str, name: str, axes: tuple[str, ...], unit: str) -> None:
    parts = [getattr(each, key) for each in segments]
    if any(part is not None for part in parts):
        filled = [
            np.full((len(each.tt), 3)[: len(axes)], np.nan) if part is None else part
            for each, part in zip(segments, parts, strict=True)
        ]
        _add(dataset, name, axes, joined(filled), unit, name)


def _add_derived(dataset: Any, segments: Any, tt: Array, states: Array, owners: np.ndarray) -> None:
    references = [each.reference for each in segments]
    if not all(reference.is_usable for reference in set(references)):
        return
    columns = np.empty((len(_DERIVED), len(tt)))
    for reference in set(references):
        chosen = np.flatnonzero(np.array([each == reference for each in references])[owners])
        for rows in np.array_split(chosen, len(chosen) // _AT_ONCE + 1):
            gcrf = reference.to_gcrf(tt[rows], states[rows])
            with np.errstate(all="ignore"):
                elements = Keplerian.from_state(from_gcrf(tt[rows], gcrf, "TOD"))
            columns[:, rows] = [*subpoint(tt[rows], gcrf), *vars(elements).values()]
    for (name, (unit, about)), column in zip(_DERIVED.items(), columns, strict=True):
        values = np.degrees(column) if unit.startswith("degree") else column
        _add(dataset, name, ("time",), values, unit, f"{name.replace('_', ' ')}: {about}")


def _add_segments(dataset: Any, segments: Any) -> None:
    descriptions = [
        {
            "frame": each.reference.frame,
            "center": each.reference.center,
            "frame_epoch_tai": each.reference.epoch and each.reference.epoch - TT_MINUS_TAI,
            "interpolation": each.stated,
            "usable_tai": each.usable and [tt - TT_MINUS_TAI for tt in each.usable],
            "comments": each.comments,
            "covariance_frames": [covariance.frame for covariance in each.covariances],
        }
        for each in segments
    ]
    texts = [json.dumps({key: value for key, value in each.items() if value}) for each in descriptions]
    about = "frame, centre, interpolation, usable span and comments of each segment, as JSON"
    _add(dataset, "segment_description", ("segments",), np.array(texts, dtype=object), None, about)
    if covariances := [covariance for each in segments for covariance in each.covariances]:
        epochs = np.array([each.epoch for each in covariances]) - TT_MINUS_TAI
        _add(dataset, "covariance_tai", ("covariances",), epochs, "s", _TAI)
        matrices = np.array([each.matrix for each in covariances])
        _add(dataset, "covariance", ("covariances", "row", "column"), matrices, None, "in km and km/s")


def _read_segments(source: Source, dataset: Any) -> list[Segment]:
    def column(name: str) -> Any:
        return np.array(dataset[name][:], dtype=float) if name in dataset.variables else None

    tt, owners = np.array(dataset["tai"][:], dtype=float) + TT_MINUS_TAI, dataset["segment"][:]
    states = np.hstack([dataset["position"][:], dataset["velocity"][:]]).astype(float).reshape(len(tt), 6)
    if not len(tt) or not within_calendar(tt).all():
        raise source.error("tai must hold times of the years 1900 to 2200")
    descriptions = [json.loads(text) for text in dataset["segment_description"][:]]
    covariances = _read_covariances(descriptions, column("covariance_tai"), column("covariance"))
    optional, segments = {"accelerations": column("acceleration"), "mass_kg": column("mass")}, []
    for first, last in pairwise([0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(tt)]):
        told = descriptions[owners[first]]
        epoch, way = told.get("frame_epoch_tai"), told.get("interpolation")
        if way and not (way[0] in ("HERMITE", "LAGRANGE") and way[1] in range(1, MOST_DEGREE + 1)):
            raise source.error(f"the interpolation {way} is not known")
        # A user may have cut the file with xarray, so the states have the last word on the span.
        start, stop = np.add(told.get("usable_tai", [-np.inf, np.inf]), TT_MINUS_TAI).tolist()
        parts = {key: values[first:last] for key, values in optional.items() if values is not None}
        table = Segment(
            tt=tt[first:last],
            states=states[first:last],
            reference=Reference(str(told["frame"]), str(told["center"]), epoch and epoch + TT_MINUS_TAI),
            stated=way and Interpolation(way[0], int(way[1])),
            usable=(start, stop),
            covariances=covariances[owners[first]],
            comments=tuple(map(str, told.get("comments", ()))),
            **{key: values for key, values in parts.items() if np.isfinite(values).all()},
        ).rows(slice(None))
        if table.span[0] <= table.span[1]:
            segments += split_rows(table, partial(_row_error, source, first))
    if not segments:
        raise source.error("none of its states is usable")
    return segments


def _row_error(source: Source, first: int, message: str, row: int) -> InputError:
    return source.error(f"at index {first + row} of time: {message}")


def _read_covariances(descriptions: list[Any], epochs: Any, matrices: Any) -> list[tuple[Covariance, ...]]:
    count, result = 0, []
    for told in descriptions:
        frames = list(enumerate(told.get("covariance_frames", ()), count))
        count += len(frames)
        result.append(
            tuple(
                Covariance(epochs[at] + TT_MINUS_TAI, matrices[at].reshape(6, 6), frame)
                for at, frame in frames
            )
        )
    return result
