"""Any orbit as a table of states: OEM, netCDF, SPK, STK or CSV."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from deadband.formats.base.state_rows import warn_of_loss
from deadband.formats.ccsds import oem
from deadband.formats.ephemeris import netcdf as ephemeris_netcdf
from deadband.formats.ephemeris import state_table, stk
from deadband.formats.ephemeris.spk import writer as spk
from deadband.formats.ephemeris.spk.ids import naif_ids
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reshaping import cut, ephemeris_of, in_frame, restated
from deadband.kernel.orbits.sampling import MOST_STATES, TooManyStatesError
from deadband.kernel.orbits.segment import HERMITE_7, Segment
from deadband.kernel.orbits.snapshot import Snapshot, stated_form
from deadband.kernel.orbits.source import SAME_INSTANT_S, OrbitSource, describe_coverage
from deadband.kernel.orbits.timeline import merged
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.wording import counted
from deadband.sims.analysis.selection import only
from deadband.sims.commands.convert.request import Request

_NOUNS = {"oem": "an OEM", "nc": "a netCDF ephemeris", "spk": "an SPK", "stk": "an STK file", "csv": "CSV"}


def write_ephemerides(target: Path, orbits: list[OrbitSource], request: Request) -> str:
    kind = request.kind
    if request.naif_id is not None:
        only(orbits, "--naif-id names one object")
    if kind in ("nc", "stk") or (kind == "oem" and not request.xml):
        only(orbits, f"{_NOUNS[kind]}{' in KVN' * (kind == 'oem')} holds one object")
    ephemerides, count = [], 0
    for orbit in orbits:
        ephemerides.append(_prepared(orbit, request))
        if (count := count + ephemerides[-1].state_count) > MOST_STATES:
            raise TooManyStatesError(count)
    if kind == "oem":
        oem.write(target, ephemerides, request.xml, request.version, request.from_oem and request.is_plain)
    elif kind in ("nc", "stk"):
        (stk if kind == "stk" else ephemeris_netcdf).write(target, ephemerides[0])
    else:
        (spk if kind == "spk" else state_table).write(target, ephemerides)
    who = ephemerides[0].identity.name if len(ephemerides) == 1 else counted(len(ephemerides), "object")
    if kind == "spk" and len(ephemerides) == 1:
        who += f" (SPICE ID {naif_ids([ephemerides[0].identity])[0]})"
    return f"{who}, {describe_coverage(merged([span for each in ephemerides for span in each.coverage]))}"


def _prepared(orbit: OrbitSource, request: Request) -> Ephemeris:
    ephemeris, kind = _as_ephemeris(orbit, request), request.kind
    if kind in ("oem", "spk", "stk"):
        warn_of_loss(_NOUNS[kind], ephemeris, "mass_kg")
    if request.frame:
        ephemeris = in_frame(ephemeris, request.frame)
    if kind == "csv":
        ephemeris = _for_csv(cut(ephemeris), keeps_times=bool(request.step))
    identity = replace(orbit.identity, naif_id=request.naif_id or orbit.identity.naif_id)
    return replace(ephemeris, identity=identity, time_system=request.time_system or ephemeris.time_system)


def _as_ephemeris(orbit: OrbitSource, request: Request) -> Ephemeris:
    spans, asked = request.span.of(orbit), request.span
    start, stop = spans[0][0], spans[-1][1]
    is_short = (asked.start or start) < start - SAME_INSTANT_S or (asked.stop or stop) > stop + SAME_INSTANT_S
    if isinstance(orbit, Snapshot):
        if is_short or request.step:
            raise InputError(
                f"{orbit.identity.name} is known at one instant; a propagate scenario flies it on"
            )
        return _lone_state(orbit)
    if is_short:
        warn(
            f"only part of that span is written: {orbit.identity.name} covers {describe_coverage(orbit.coverage)}"
        )
    if not isinstance(orbit, Ephemeris):
        if any(each.covariance is not None for each in sets_of(orbit)):
            warn(f"the covariance of the elements of {orbit.identity.name} is left out")
        return ephemeris_of(orbit, start, stop, request.frame or "GCRF", request.step)
    if not (asked.is_given or request.step):
        return orbit
    if request.step and request.frame:
        # Sampled in the old frame and then turned, so that no state is added to the steps asked for.
        return in_frame(cut(orbit, start, stop, request.step), request.frame, keeps_times=True)
    return cut(
        orbit, -np.inf if asked.start is None else start, np.inf if asked.stop is None else stop, request.step
    )


def _lone_state(snapshot: Snapshot) -> Ephemeris:
    stated = stated_form(snapshot)
    if stated.burns or stated.spacecraft or stated.user_defined:
        warn(f"only the state of {snapshot.identity.name} is written, without its manoeuvres or parameters")
    segment = Segment(
        tt=np.array([snapshot.epoch]),
        states=stated.state[None],
        reference=stated.reference,
        covariances=(stated.covariance,) if stated.covariance else (),
    )
    return Ephemeris(snapshot.identity, [segment], stated.comments, stated.time_system)


def _for_csv(ephemeris: Ephemeris, keeps_times: bool) -> Ephemeris:
    """CSV has no place for a centre, a frame's epoch or an interpolation: it is read back as Hermite's."""
    references = {each.reference for each in ephemeris.segments}
    first = ephemeris.segments[0].reference
    frame = first.axes if len(references) == 1 and not first.is_frozen else "GCRF"
    return (
        in_frame(ephemeris, frame, keeps_times=True) if keeps_times else restated(ephemeris, frame, HERMITE_7)
    )
