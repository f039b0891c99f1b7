"""Flights as an xarray Dataset, by the code that writes their netCDF files."""

import numpy as np
import xarray as xr

from deadband.formats.base.netcdf_file import dataset_in_memory
from deadband.formats.ephemeris import netcdf
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.segment import Segment
from deadband.kernel.time import parse_times
from deadband.sims.flight.record import Flight
from deadband.sims.products.ephemerides import ephemeris_of_flight


def trajectory_dataset(flights: list[Flight], frame: str, step: float | None) -> xr.Dataset:
    """Several lie along the dimension `satellite`, each at the times of all, so that they can be subtracted."""
    own = [_dataset(ephemeris_of_flight(flight, frame, step)) for flight in flights]
    if len(own) < 2:
        return own[0] if own else xr.Dataset()
    times = np.unique(np.concatenate([each["time"].values for each in own]))
    filled = [_at_times(each, flight, times, frame) for each, flight in zip(own, flights, strict=True)]
    fleet = xr.concat(filled, "satellite", data_vars="all", join="outer", combine_attrs="drop_conflicts")
    del fleet.attrs["deadband_content"], fleet.attrs["deadband_format"]  # saved, it is not a file of ours
    return fleet.assign_coords(satellite=[flight.identity.name for flight in flights])


def _dataset(ephemeris: Ephemeris) -> xr.Dataset:
    with dataset_in_memory("ephemeris") as dataset:
        netcdf.fill(dataset, ephemeris)
        store = xr.backends.NetCDF4DataStore(dataset)  # type: ignore[no-untyped-call]
        loaded = xr.open_dataset(store, decode_timedelta=False).load()
    loaded.set_close(None)
    return loaded


def _at_times(own: xr.Dataset, flight: Flight, times: np.ndarray, frame: str) -> xr.Dataset:
    """With the flight's own states at those of the times that it lacks, within its span."""
    own, known = own.drop_dims("segments"), own["time"].values
    missing = np.setdiff1d(times[(times > known[0]) & (times < known[-1])], known)
    if not len(missing):
        return own
    path = flight.trajectory
    tt = np.clip(parse_times(missing), path.start, path.stop)
    segment = Segment(
        tt=tt,
        states=from_gcrf(tt, path.states(tt), frame),
        reference=Reference(frame),
        mass_kg=path.mass_kg(tt) if flight.vehicle else None,
    )
    more = _dataset(Ephemeris(flight.identity, [segment])).drop_dims("segments").assign_coords(time=missing)
    more["segment"].values = own["segment"].values[known.searchsorted(missing)]
    return xr.concat([own, more], "time", data_vars="all", join="exact").sortby("time")
