"""Any orbit as an OPM: its state at one instant."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from deadband.formats.ccsds import opm
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.reference import GCRF, Covariance, Reference
from deadband.kernel.orbits.snapshot import Snapshot, Stated, StatedSnapshot, stated_form
from deadband.kernel.orbits.source import SAME_INSTANT_S, OrbitSource, require_coverage
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import format_time
from deadband.kernel.wording import counted
from deadband.sims.analysis.selection import only
from deadband.sims.commands.convert.request import Request


def write_states(target: Path, orbits: list[OrbitSource], request: Request) -> str:
    if request.span.stop is not None or request.step:
        raise InputError("an OPM holds one instant; give that as --start, without --stop or --step")
    if not request.xml:
        only(orbits, "an OPM in KVN holds one object")
    snapshots = [_snapshot(orbit, request) for orbit in orbits]
    opm.write(target, snapshots, request.xml, request.version)
    first = snapshots[0]
    one = f"{first.identity.name} at {format_time(first.epoch)} UTC, in {first.stated.reference.frame}"
    return one if len(snapshots) == 1 else counted(len(snapshots), "state")


def _snapshot(orbit: OrbitSource, request: Request) -> StatedSnapshot:
    tt = orbit.epoch if request.span.start is None else request.span.start
    require_coverage(f"the orbit of {orbit.identity.name}", orbit.coverage, tt)
    stated = stated_form(orbit) if isinstance(orbit, Snapshot) else _stated_at(orbit, tt)
    if frame := request.frame:
        stated.reference.require_usable(orbit.identity.name)
        stated = replace(
            stated,
            state=stated.reference.to_frame(tt, stated.state, frame),
            covariance=stated.covariance and stated.covariance.following(frame, stated.reference),
            reference=Reference(frame),
        )
    stated = replace(stated, time_system=request.time_system or stated.time_system)
    return StatedSnapshot.of(orbit.identity, tt, stated)


def _stated_at(orbit: OrbitSource, tt: float) -> Stated:
    state, spacecraft = orbit.states(tt), {}
    known = [
        Covariance(each.epoch, each.covariance) for each in sets_of(orbit) if each.covariance is not None
    ]
    if isinstance(orbit, Ephemeris):
        warn(
            f"an OPM holds one state of {orbit.identity.name}, that of {format_time(tt)} UTC; --start chooses it"
        )
        for segment in orbit.segments:
            known += [each.following("GCRF", segment.reference) for each in segment.covariances]
            if (
                segment.mass_kg is not None
                and segment.span[0] - SAME_INSTANT_S <= tt <= segment.span[1] + SAME_INSTANT_S
            ):
                spacecraft["MASS"] = float(np.interp(tt, segment.tt, segment.mass_kg))
    at_epoch = [each for each in known if abs(each.epoch - tt) <= SAME_INSTANT_S]
    if len(known) > len(at_epoch):
        warn(f"the covariances of {orbit.identity.name} at other times are left out")
    return Stated(
        state=state, reference=GCRF, covariance=at_epoch[-1] if at_epoch else None, spacecraft=spacecraft
    )
