"""Any orbit as mean elements. Element sets are copied; anything else is fitted."""

import logging
import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from deadband.formats.base.state_rows import warn_of_loss
from deadband.formats.ccsds import omm
from deadband.formats.tle import omm_tables
from deadband.formats.tle import tle_file as tle
from deadband.kernel.constants import DAY
from deadband.kernel.errors import CoverageError, InputError, warn
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.snapshot import Snapshot, stated_form
from deadband.kernel.orbits.source import OrbitSource
from deadband.kernel.orbits.timeline import overlap
from deadband.kernel.orbits.tle import ElementSet, sets_of
from deadband.kernel.wording import counted
from deadband.sims.commands.convert.request import Request

MOST_FITS = 1000
_HIGH_KM, _LONGEST_HIGH_S, _LONGEST_LOW_S = 15_000.0, 7 * DAY, 2 * DAY
_log = logging.getLogger("deadband")


def write_elements(target: Path, orbits: list[OrbitSource], request: Request) -> str:
    sets = [each for orbit in orbits for each in (_copied if sets_of(orbit) else _fitted)(orbit, request)]
    if not sets:
        raise CoverageError(
            "no element set has its epoch in that span; `deadband tle` makes one for any time"
        )
    if request.kind == "omm":
        omm.write(target, sets, request.xml, request.version)
    else:
        if any(getattr(each, "spacecraft", None) or getattr(each, "user_defined", None) for each in sets):
            warn("this format cannot hold spacecraft parameters or user-defined keywords, which are left out")
        writers = {"tle": tle.write, "json": omm_tables.write_json, "omm-csv": omm_tables.write_table}
        writers[request.kind](target, sets)
    return f"{counted(len(sets), 'element set')} of {counted(len(orbits), 'object')}"


def _copied(orbit: OrbitSource, request: Request) -> list[ElementSet]:
    if request.step:
        raise InputError("element sets are copied as they are; leave --step out")
    start, stop = request.span.start, request.span.stop
    return [
        each
        for each in sets_of(orbit)
        if (start is None or each.epoch >= start) and (stop is None or each.epoch <= stop)
    ]


def _fitted(orbit: OrbitSource, request: Request) -> list[ElementSet]:
    from deadband.kernel.estimation.tle_fit_path import fit_instant, fit_span, perigee_warning

    if isinstance(orbit, Ephemeris):
        warn_of_loss("a fitted element set", orbit, "covariances")
    if isinstance(orbit, Snapshot) and (stated_form(orbit).covariance or stated_form(orbit).burns):
        warn(f"a fitted element set cannot hold the covariance or manoeuvres of {orbit.identity.name}")
    fits = []
    for start, stop in _spans(orbit, request):
        if start == stop and (caution := perigee_warning(start, orbit.states(start))):
            warn(caution)
        fits.append(
            fit_instant(orbit, orbit.identity, start)
            if start == stop
            else fit_span(orbit, orbit.identity, start, stop)
        )
    worst = max(fit.position_km for fit in fits)
    _log.info("%s: fitted to within %.3f km of the orbit", orbit.identity.name, worst)
    return [fit.elements for fit in fits]


def _spans(orbit: OrbitSource, request: Request) -> list[tuple[float, float]]:
    """One set for each coast of half an orbit or more, and more where that is long or --step asks."""
    spans = request.span.of(orbit)
    elements = Keplerian.from_state(orbit.states(spans[0][0]))
    if isinstance(orbit, Ephemeris):
        arcs = [arc for each in orbit.table.segments for arc in overlap([each.span], spans)]
        # The last instant of a segment belongs to the next, which may follow an impulse.
        spans = [
            (start, stop - 1e-3) for start, stop in arcs if stop - start >= elements.period_s / 2
        ] or spans
    longest = request.step or (_LONGEST_HIGH_S if elements.perigee_height_km > _HIGH_KM else _LONGEST_LOW_S)
    counts = [max(math.ceil((stop - start) / longest - 1e-3), 1) for start, stop in spans]
    if sum(counts) > MOST_FITS:
        raise InputError(
            f"that takes {sum(counts):,} fits, and the limit is {MOST_FITS:,}; give --start and --stop"
        )
    return [
        piece
        for (start, stop), count in zip(spans, counts, strict=True)
        for piece in pairwise(np.linspace(start, stop, count + 1).tolist())
    ]
