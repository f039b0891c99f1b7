"""From [[tracking]] to the passes that the locator takes."""

import numpy as np

from deadband.kernel.beacon.heard import Heard, Relay
from deadband.kernel.beacon.orbit_error import modes_from_sigmas
from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.tracking import Track
from deadband.kernel.orbits.tle import ElementSet
from deadband.kernel.time import format_time
from deadband.sims.kinds.beacon.orbits import Satellite
from deadband.sims.kinds.beacon.schema import BeaconTracking, RelayTable, Scenario
from deadband.sims.scenario.context import Context

MOST_PASSES = 200
MOST_POINTS = 500_000
_LONGEST_COUNT_S = 2.0
_LARGEST_OFFSET = 2e-3  # of the nominal frequency


def read_passes(scenario: Scenario, context: Context) -> list[Heard]:
    passes: dict[tuple[str, float, float], Heard] = {}
    points, satellites = 0, set[str]()
    for index, table in enumerate(scenario.tracking):
        with context.blame("tracking", index):
            for track in _tracks(table, scenario, context):
                if len(passes) >= MOST_PASSES or (points := points + len(track)) > MOST_POINTS:
                    raise InputError(f"a fix is limited to {MOST_PASSES} passes and {MOST_POINTS:,} points")
                satellites |= {name_key(track.satellite)} if track.satellite else set()
                if len(satellites) > 1 and scenario.orbit and not scenario.satellite:
                    raise InputError(
                        "several satellites heard the beacon; say with `satellite` whose [orbit] is, "
                        "or load all their orbits with kernels"
                    )
                heard = _heard(track, table, scenario, context)
                key = (heard.satellite, float(heard.tt[0]), float(heard.frequencies_hz[0]))
                if passes.setdefault(key, heard) is not heard:
                    raise InputError(f"the pass of {format_time(heard.tt[0])} UTC is given twice")
    if not passes:
        raise context.document.error(["tracking"], "too few points: no pass has two frequencies")
    return sorted(passes.values(), key=lambda heard: float(heard.tt[0]))


def _tracks(table: BeaconTracking, scenario: Scenario, context: Context) -> list[Track]:
    """A pass each."""
    if table.use not in (None, ("frequency",)) or table.link == "two-way":
        raise InputError("a beacon is located from one-way frequencies alone")
    nominal = table.frequency or (None if table.relay else scenario.frequency)
    wanted = table.model_copy(update={"use": ("frequency",), "frequency": nominal})
    tracking, tracks = wanted.read(context.loader, context.document.path), []
    for note in tracking.describe_unused():
        warn(f"{table.file}: not used: {note}")
    for track in tracking.tracks:
        if track.count_s > _LONGEST_COUNT_S or track.timed_at_emission:
            raise InputError(
                f"each frequency must be timed at reception, and counted for {_LONGEST_COUNT_S:g} s at most"
            )
        times, firsts = np.unique(track.tt, return_index=True)
        if len(times) < len(track):
            warn(f"{track.file}: {len(track) - len(times)} rows repeat an earlier time, and are left out")
        for one in track.take(firsts).passes():
            if len(one) > 1:
                tracks.append(one)
            else:
                warn(f"{track.file}: the lone point of {format_time(one.tt[0])} UTC tells nothing of a place")
    return tracks


def _heard(track: Track, table: BeaconTracking, scenario: Scenario, context: Context) -> Heard:
    satellite = Satellite(track.satellite, track.tt, scenario, context)
    states = satellite.states(track.tt)
    errors = modes_from_sigmas(states, table.orbit_sigma) if table.orbit_sigma else satellite.errors(track.tt)
    if errors is None and isinstance(satellite.orbit, ElementSet):
        warn(
            f"the ellipses take the orbit of {satellite.name} as exact, but a TLE is off by a kilometre or more; "
            'give [[tracking]] an orbit_sigma, such as [0.2, 2, 0.3, "km"]'
        )
    heard = Heard(
        satellite=satellite.name,
        tt=track.tt,
        states=states,
        frequencies_hz=track.values,
        nominal_hz=scenario.frequency,
        sigma_hz=track.sigma,
        relay=_relay(track, table, context),
        downward=table.link == "down",
        content_tecu=table.electron_content,
        orbit_errors=errors,
    )
    if not abs((usual := np.median(heard.direct_hz)) / scenario.frequency - 1) < _LARGEST_OFFSET:
        raise InputError(
            f"the data put the transmitter at {usual / 1e6:.6g} MHz, not {scenario.frequency / 1e6:.6g} MHz; "
            "check frequency, the file's unit, and the station and shifts of any relay"
        )
    return heard


def _relay(track: Track, table: BeaconTracking, context: Context) -> Relay | None:
    if table.link == "down":
        if table.station or table.relay:
            raise InputError('with link = "down" the receiver is what is sought; leave station and relay out')
        return None
    is_ground = track.station and (table.station or table.relay or context.pool.stations.get(track.station))
    if not is_ground or (table.link == "up" and not (table.station or table.relay)):
        if table.relay:
            raise InputError("a relay needs its station")
        return None
    assert track.station
    station, shifts = context.pool.stations[track.station], table.relay or RelayTable()
    return Relay(station.states(track.tt), shifts.satellite_shift, shifts.ground_shift)
