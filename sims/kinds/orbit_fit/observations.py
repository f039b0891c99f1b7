"""A scenario's observations, with their stations."""

from collections import Counter
from dataclasses import dataclass, field, replace

from deadband.kernel.catalog import name_key
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.offsets import OffsetChoice, Sharing
from deadband.kernel.estimation.tracking import POSITION, Track, Tracking
from deadband.kernel.ground.station import Station
from deadband.kernel.time import round_time
from deadband.sims.kinds.orbit_fit.schema import FitTable, Scenario
from deadband.sims.scenario.context import Context

MOST_VALUES = 2_000_000
BIASED = {
    "range_bias": ("range",),
    "range_rate_bias": ("range_rate",),
    "angle_bias": ("azimuth", "elevation", "right_ascension", "declination"),
}


@dataclass(frozen=True, kw_only=True)
class Observations:
    """Each track of Doppler is one pass."""

    tracks: list[Track]
    stations: dict[str | None, Station]
    satellite: str | None
    unused: list[str] = field(default_factory=list)

    @property
    def first(self) -> float:
        return float(round_time(min(track.tt[0] for track in self.tracks)))

    @property
    def last(self) -> float:
        return float(round_time(max(track.tt[-1] for track in self.tracks)))

    def measurements(self, fit: FitTable) -> Measurements:
        return Measurements(self.tracks, self.stations, light_time=fit.light_time, refraction=fit.refraction)

    def offset_choice(self, fit: FitTable, usual: Sharing) -> OffsetChoice:
        kinds = {track.kind for track in self.tracks}
        for name in set(fit.estimate) & set(BIASED):
            if not kinds & set(BIASED[name]):
                raise InputError(f"there are no observations to estimate {name} from")
        if fit.frequency_offset == "none" and any(
            t.kind == "frequency" and not t.nominal_hz for t in self.tracks
        ):
            raise InputError('frequency_offset = "none" needs the `frequency` in each [[tracking]]')
        biased = [kind for name in fit.estimate for kind in BIASED.get(name, ())]
        return OffsetChoice(frequency=fit.frequency_offset or usual, drift=fit.frequency_drift, biased=biased)


def read_observations(scenario: Scenario, context: Context) -> Observations:
    tracks, stations, unused = [], dict[str | None, Station](), Counter[str]()
    for index, table in enumerate(scenario.tracking):
        with context.blame("tracking", index):
            tracking = table.read(context.loader, context.document.path, scenario.satellite)
            names = list(dict.fromkeys(track.satellite for track in tracking.tracks if track.satellite))
            if len({name_key(name) for name in names}) > 1:
                raise InputError(f"it holds {', '.join(names[:8])}; say which with `satellite`")
            unused.update({f"{table.file}: {what}": count for what, count in tracking.unused.items()})
        with context.blame("tracking", index, "station"):
            tracks += [_at_station(track, stations, context) for track in tracking.tracks]
    if sum(map(len, tracks)) > MOST_VALUES:
        raise context.document.error(["tracking"], f"a fit is limited to {MOST_VALUES:,} values")
    notes = Tracking([], unused).describe_unused()
    for note in notes:
        warn(f"not used: {note}")
    _warn_of_repeats(tracks)
    named = next((track.satellite for track in tracks if track.satellite), None)
    return Observations(
        tracks=in_passes(tracks), stations=stations, satellite=scenario.satellite or named, unused=notes
    )


def in_passes(tracks: list[Track]) -> list[Track]:
    return [
        part
        for track in tracks
        for part in (track.passes() if track.kind in ("frequency", "range_rate") else [track])
    ]


def _at_station(track: Track, stations: dict[str | None, Station], context: Context) -> Track:
    if track.kind in POSITION:
        return track
    if track.station is None:
        raise InputError(f"{track.file} names no station; say which with `station`")
    station = context.pool.stations[track.station]
    stations[station.name] = station
    return replace(track, station=station.name)


def _warn_of_repeats(tracks: list[Track]) -> None:
    seen = Counter((t.kind, t.station, t.tt.tobytes(), t.values.tobytes()) for t in tracks)
    if len(seen) < len(tracks):
        warn("some observations are listed twice, which makes the covariance too small")
