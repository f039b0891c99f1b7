"""A week of any orbit as eleven parameters."""

from pathlib import Path

import numpy as np

from deadband.formats.ephemeris import eleven_parameters
from deadband.kernel.errors import InputError, warn
from deadband.kernel.orbits.eleven_parameters import CHECK_S, fit_eleven
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import OrbitSource, describe_coverage, require_coverage
from deadband.kernel.orbits.tle import sets_of
from deadband.sims.analysis.selection import only
from deadband.sims.commands.convert.request import Request


def write_eleven(target: Path, orbits: list[OrbitSource], request: Request) -> str:
    orbit, span = only(orbits, "eleven parameters are of one object"), request.span
    name = orbit.identity.name
    if request.step:
        raise InputError("eleven parameters have no step; leave --step out")
    if isinstance(orbit, Snapshot):
        raise InputError(
            f"{name} is known at one instant; a propagate scenario flies it on, and can add i11 to its products"
        )
    start = span.start if span.start is not None else orbit.epoch if sets_of(orbit) else orbit.coverage[0][0]
    require_coverage(
        f"the orbit of {name}", orbit.coverage, np.array([start, start if span.stop is None else span.stop])
    )
    if span.stop is not None and span.stop > start + CHECK_S + 1:
        warn("eleven parameters hold for 170 hours, so the rest of that span is left out")
    stop = (
        span.stop
        if span.stop is not None
        else max(last for first, last in orbit.coverage if first <= start + 1e-3)
    )
    fit = fit_eleven(orbit.identity, orbit, start, stop)
    eleven_parameters.write(target, fit)
    return f"{name}, {describe_coverage([(fit.parameters.epoch, fit.stop)])}; misfit at most {fit.largest_deg:.4f} deg"
