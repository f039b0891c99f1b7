"""A flight's ephemeris files: OEM and netCDF, and on request SPK, STK, CSV and OPM.

By default each segment is divided evenly, and the step is shortened until Hermite interpolation of degree 7 is
within 0.6 m of the path at a probe in every interval. A segment has at least four states. One shorter than 20 s
asks for Lagrange of degree 3, since the slope of rounded positions would give poor velocities there. A given
`step` counts from the run's start, and a state within a fifth of a step of a segment's end is left out.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from deadband.formats.ccsds.orbit_keys import SPACECRAFT_UNITS
from deadband.kernel.arrays import Array
from deadband.kernel.dynamics.thrust import Impulse
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reference import Reference
from deadband.kernel.orbits.sampling import TooManyStatesError, tabulate
from deadband.kernel.orbits.snapshot import Stated, StatedSnapshot
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.record import Flight
from deadband.sims.products.folder import Writer
from deadband.sims.products.plan import write_plan
from deadband.sims.scenario.keys import ProductsTable

_SUFFIXES = {"oem": "oem", "netcdf": "nc", "spk": "bsp", "stk": "e", "csv": "csv"}


def ephemeris_writers(flight: Flight, stem: str, products: ProductsTable, naif_id: int) -> dict[str, Writer]:
    writers: dict[str, Writer] = {}
    if "opm" in products.wanted:
        writers[f"{stem}.opm"] = partial(_write_opm, flight=flight, frame=products.frame)
        if flight.planned_burns:
            writers[f"{stem}-plan.opm"] = partial(write_plan, flight=flight, frame=products.frame)
    if "i11" in products.wanted:
        writers |= _eleven_writer(flight, stem)
    frames = {
        kind: "GCRF" if kind == "spk" else products.frame for kind in _SUFFIXES if kind in products.wanted
    }
    try:
        made = {frame: ephemeris_of_flight(flight, frame, products.step) for frame in set(frames.values())}
    except TooManyStatesError as error:
        if products.step:
            raise InputError(f"products.step: {error}") from None
        warn(f"{flight.identity.name} gets no ephemeris files: {error}, or list them in products.drop")
        return writers
    for kind, frame in frames.items():
        writers[f"{stem}.{_SUFFIXES[kind]}"] = partial(
            _write, kind=kind, ephemeris=made[frame], naif_id=naif_id
        )
    return writers


def ephemeris_of_flight(flight: Flight, frame: str = "GCRF", step: float | None = None) -> Ephemeris:
    trajectory = flight.trajectory
    mass_kg = trajectory.mass_kg if flight.vehicle else None
    return Ephemeris(flight.identity, tabulate(trajectory.states, _edges(flight), frame, step, mass_kg))


def _edges(flight: Flight) -> Array:
    start, stop = flight.trajectory.start, flight.trajectory.stop
    edges = [start, stop]
    for flown in flight.burns:
        burn = flown.burn
        edges += [burn.start, burn.stop, *(part.start for part in burn.parts if isinstance(part, Impulse))]
    return np.clip(edges, start, stop)


def _write(path: Path, kind: str, ephemeris: Ephemeris, naif_id: int) -> None:
    from deadband.formats.ccsds import oem
    from deadband.formats.ephemeris import netcdf as ephemeris_netcdf
    from deadband.formats.ephemeris import state_table, stk
    from deadband.formats.ephemeris.spk import writer as spk

    if kind == "spk":
        spk.write(path, [replace(ephemeris, identity=replace(ephemeris.identity, naif_id=naif_id))])
    elif kind in ("netcdf", "stk"):
        (stk if kind == "stk" else ephemeris_netcdf).write(path, ephemeris)
    else:
        (oem if kind == "oem" else state_table).write(path, [ephemeris])


def _write_opm(path: Path, flight: Flight, frame: str) -> None:
    """Where the flight ends."""
    from deadband.formats.ccsds import opm

    tt = flight.trajectory.start if flight.backward else flight.trajectory.stop
    stated = Stated(
        state=from_gcrf(tt, flight.trajectory.states(tt), frame),
        reference=Reference(frame),
        spacecraft=_parameters(flight.vehicle) if flight.vehicle else {},
    )
    opm.write(path, [StatedSnapshot.of(flight.identity, tt, stated)])


def _eleven_writer(flight: Flight, stem: str) -> dict[str, Writer]:
    """Of the plan's first week."""
    from deadband.formats.ephemeris import eleven_parameters
    from deadband.kernel.orbits.eleven_parameters import fit_eleven

    try:
        fit = fit_eleven(flight.identity, flight.trajectory, flight.plan_start, flight.trajectory.stop)
    except InputError as error:
        warn(f"{stem}.i11 is not written: {error}")
        return {}
    return {f"{stem}.i11": partial(eleven_parameters.write, fit=fit)}


def _parameters(vehicle: Vehicle) -> dict[str, float]:
    own = vehicle.spacecraft
    numbers = (
        vehicle.mass_kg,
        own.area_m2,
        own.radiation_coefficient,
        own.drag_area_m2,
        own.drag_coefficient,
    )
    return dict(zip(SPACECRAFT_UNITS, map(float, numbers), strict=True))
