"""What the scenarios of a ground station share: the station, the true path, and the times to tabulate."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from deadband.formats.schema.fields import Angle, Duration, Name, Table, Time, angle_within
from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError
from deadband.kernel.ground.link import doppler_shift_hz
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.orbits.ephemeris import Ephemeris
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import SAME_INSTANT_S, Motion, OrbitSource
from deadband.kernel.orbits.timeline import Patchwork
from deadband.kernel.orbits.tle import sets_of
from deadband.kernel.time import format_time, format_times, parse_times, round_time, to_datetime64
from deadband.sims.analysis.passes import Sky
from deadband.sims.analysis.paths import require_span, require_unbroken
from deadband.sims.flight.endings import RanDry
from deadband.sims.flight.record import Flight
from deadband.sims.flight.state import FlightState
from deadband.sims.products.plots import plot_series
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.keys import TimedScenario
from deadband.sims.scenario.lookup import find_orbit
from deadband.sims.scenario.outcome import Sheet
from deadband.sims.scenario.schedule import ScheduledBurn, fly_as_given
from deadband.sims.scenario.start import resolve_start

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 2_000_000
_USUAL_ROWS = 200_000
_MOST_BROKEN = 1000
_LOW_KM = 3000.0
_STEPS_S = (10.0, 60.0, 300.0, 900.0, 3600.0)


class TrackTable(Table):
    """Which station follows the satellite, when and how."""

    station: Name
    """A station in the pool."""
    start: Time | None = None
    """By default the start of the run."""
    stop: Time | None = None
    """By default the end of the run."""
    step: Annotated[Duration, Field(ge=1e-3)] | None = None
    """Between rows; by default 10 s in low orbit and 60 s above, or more to keep under 200,000 rows."""
    min_elevation: Annotated[Angle, angle_within(-90, 90)] | None = None
    """In place of the station's own."""
    refraction: bool = False
    """Gives elevations as a standard atmosphere bends radio."""


class WatchScenario(TimedScenario):
    """The keys of a scenario that follows a satellite from the ground."""

    burn: tuple[ScheduledBurn, ...] = ()
    """Burns that the true orbit has in it."""
    propagate: bool | None = None
    """Flies the orbit from its first state. By default only a single state is flown, or an orbit with `burn`."""


@dataclass(frozen=True, kw_only=True)
class Watch:
    start: FlightState
    stop: float
    path: Motion
    given: OrbitSource | None  # the path, where that is a loaded orbit as it stands
    flights: list[Flight]
    sky: Sky
    tt: Array  # whole steps while the satellite is up, with each rise and set

    def burns(self) -> list[tuple[float, float]]:
        """When each ends, and its delta-v in m/s. An ephemeris tells only where its segments start."""
        if self.given:
            sources = self.given.sources if isinstance(self.given, Patchwork) else [self.given]
            tables = [each.table for each in sources if isinstance(each, Ephemeris)]
            return [(piece.span[0], np.inf) for table in tables for piece in table.segments]
        return [(flown.burn.stop, flown.delta_v_m_s) for flight in self.flights for flown in flight.burns]

    def look_columns(self, frequency_hz: float | None) -> dict[str, Any]:
        look = self.sky.look(self.tt)
        return {
            "time_utc": format_times(self.tt),
            "azimuth_deg": np.degrees(look.azimuth).round(6),
            "elevation_deg": np.degrees(look.elevation).round(6) + 0.0,
            "range_km": look.range_km.round(6),
            "range_rate_km_s": look.range_rate_km_s.round(9),
            **(
                {"doppler_hz": doppler_shift_hz(frequency_hz, look.range_rate_km_s).round(3)}
                if frequency_hz
                else {}
            ),
        }

    def pass_sheet(self, frequency_hz: float | None) -> Sheet:
        rows = list(map(vars, self.sky.passes(frequency_hz)))
        keys = [key for key in rows[0] if frequency_hz or "doppler" not in key]
        return Sheet("passes", "Passes", {key: [row[key] for row in rows] for key in keys})

    def pass_of(self, tt: Array) -> Any:
        """The number of the pass that each time is in."""
        return np.searchsorted([contact.start - SAME_INSTANT_S for contact in self.sky.contacts], tt, "right")

    def plot_in_view(self, axes: "Axes", tt: Array, values: Array, **style: Any) -> None:
        """A line that breaks between passes."""
        breaks = np.flatnonzero(np.diff(self.pass_of(tt))) + 1
        if len(breaks) > _MOST_BROKEN:
            plot_series(axes, to_datetime64(tt), values, **style)
        else:
            axes.plot(
                to_datetime64(np.insert(tt, breaks, tt[breaks])), np.insert(values, breaks, np.nan), **style
            )

    def summary(self) -> dict[str, Any]:
        return {
            "satellite": self.start.identity.name,
            "station": self.sky.station.name,
            "start_utc": format_time(self.start.tt),
            "stop_utc": format_time(self.stop),
            "true_orbit": "as loaded" if self.given else "propagated",
            "pass_count": len(self.sky.contacts),
            "time_in_view_s": sum((contact.stop - contact.start for contact in self.sky.contacts), 0.0),
        }


def watch(scenario: WatchScenario, track: TrackTable, context: Context) -> Watch:
    with context.blame("track", "station"):
        station = context.pool.stations[track.station].masked_at(track.min_elevation)
    start, orbit = resolve_start(scenario, context), find_orbit(scenario, context, scenario.satellite)
    assert orbit is not None
    must_fly = isinstance(orbit, Snapshot) or bool(scenario.burn)
    with context.blame("propagate"):
        if must_fly and scenario.propagate is False:
            raise InputError("a single state, or an orbit with burns to add, has to be propagated")
        if "forces" in scenario.model_fields_set and not (must_fly or scenario.propagate):
            raise InputError(
                "[forces] does nothing to an orbit that is used as it stands; set propagate = true"
            )
    given = None if must_fly or scenario.propagate else orbit
    with context.blame("duration" if scenario.stop is None else "stop"):
        stop = _stop(scenario, track, start, given)
        require_span(start.tt, stop)
        if given:
            require_unbroken(given, start.tt, stop)
    flights = [] if given else [_fly(scenario, context, start, stop)]
    path: Motion = given or flights[0].trajectory
    first, last = (
        (start.tt if track.start is None else track.start),
        (stop if track.stop is None else track.stop),
    )
    with context.blame("track"):
        if not start.tt - 1e-3 <= first < last <= stop + 1e-3:
            raise InputError(
                f"start and stop lie in that order inside the run, {format_time(start.tt)} to {format_time(stop)} UTC"
            )
        sky = Sky.search(
            start.identity.name, path, station, max(first, start.tt), min(last, stop), track.refraction
        )
        tt = _row_times(sky, track.step, start)
    return Watch(start=start, stop=stop, path=path, given=given, flights=flights, sky=sky, tt=tt)


def _stop(scenario: WatchScenario, track: TrackTable, start: FlightState, given: OrbitSource | None) -> float:
    if scenario.duration is None and scenario.stop is None:
        if track.stop is not None:
            return track.stop
        if given and not sets_of(given):
            return given.coverage[-1][1]
    return scenario.stop_after(start.tt)


def _fly(scenario: WatchScenario, context: Context, start: FlightState, stop: float) -> Flight:
    flight, ending = fly_as_given(scenario.burn, start, stop, context)
    if isinstance(ending, RanDry):
        raise InputError(
            f"there is too little {ending.propellant} for the burn at {format_time(ending.tt)} UTC"
        )
    if flight.trajectory.reentered:
        raise InputError(
            f"{start.identity.name} comes down at {format_time(flight.trajectory.stop)} UTC; stop before then"
        )
    return flight


def _row_times(sky: Sky, step: float | None, start: FlightState) -> Array:
    """Whole steps of the UTC clock from midnight, as an antenna's controller counts them."""
    in_view = sum(contact.stop - contact.start for contact in sky.contacts)
    if step is None:
        steps = _STEPS_S if Keplerian.from_state(start.state).apogee_height_km < _LOW_KM else _STEPS_S[1:]
        step = next(each for each in steps if in_view / each < _USUAL_ROWS)
    if in_view / step > MOST_ROWS:
        raise InputError(f"a step of {step:g} s gives more than {MOST_ROWS:,} rows; lengthen it")
    if not sky.contacts:
        return np.zeros(0)
    edges = np.array([(contact.start, contact.stop) for contact in sky.contacts])
    midnight = to_datetime64(sky.start).astype("datetime64[D]")
    clock = (to_datetime64(edges) - midnight) / np.timedelta64(1, "s") / step
    ticks = np.concatenate([np.arange(np.ceil(first), last) for first, last in clock])
    whole = parse_times(midnight + np.rint(ticks * step * 1000).astype("timedelta64[ms]"))
    # Rises and sets move inward to whole milliseconds, so that each row is at the time it states.
    inward = np.column_stack([np.ceil(edges[:, 0] * 1000 - 1e-3), np.floor(edges[:, 1] * 1000 + 1e-3)]) / 1000
    return np.asarray(np.clip(np.union1d(round_time(whole), inward), sky.start, sky.stop))
