"""Mean elements as a TLE or an OMM holds them, and their states by SGP4."""

import dataclasses
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import pi, radians
from typing import Any

import erfa
import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.catalog import name_key
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.earth.frames import to_gcrf
from deadband.kernel.errors import CoverageError, InputError, warn
from deadband.kernel.orbits.source import SAME_INSTANT_S, Identity, require_coverage
from deadband.kernel.time import format_time, to_julian

REV_A_DAY = 2 * pi / 1440  # in SGP4's radians a minute
STALE_DAYS = 60
UNOFFICIAL_NUMBERS = range(90_000, 100_000)  # the catalogue leaves these to anyone
_POST_MANEUVER = "[PM]"  # ends the name of a set that CelesTrak fits to the orbit after a planned burn
_REACH_S = 10 * YEAR
_NAMES_OF_SGP4 = {"SGP4", "SDP4", "SGP/SGP4", "SGP4/SDP4", "TLE"}
_THEORY_OF_TYPE = {0: "SGP4", 1: "SGP", 2: "SGP4", 3: "SGP4", 4: "SGP4-XP", 5: "SDP8", 6: "SP"}


@dataclass(frozen=True, kw_only=True)
class ElementSet:
    """The fields keep the units of the files, so that a set is written as it was read."""

    identity: Identity
    epoch: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    mean_anomaly_deg: float
    bstar: float = 0.0  # per Earth radius; BTERM (m2/kg) in SGP4-XP
    mean_motion_dot: float = 0.0  # rev/d2, halved as in the files; SGP4 ignores it
    mean_motion_ddot: float = 0.0  # rev/d3, a sixth; AGOM (m2/kg) in SGP4-XP
    theory: str = "SGP4"
    ephemeris_type: int = 0
    classification: str = "U"
    element_number: int = 999
    revolution_number: int = 0
    frame: str = "TEME"
    comments: tuple[str, ...] = ()
    covariance: Array | None = dataclasses.field(default=None, compare=False)  # (6, 6), GCRF, km and km/s

    def __post_init__(self) -> None:
        if not 0 < self.mean_motion_rev_day < 100:
            raise InputError(f"a mean motion of {self.mean_motion_rev_day:g} rev/d is not that of an orbit")
        if not 0 <= self.eccentricity < 1:
            raise InputError(f"the eccentricity {self.eccentricity:g} is outside 0 to 1")
        if not 0 <= self.inclination_deg <= 180:
            raise InputError(f"the inclination {self.inclination_deg:g} deg is outside 0 to 180 deg")

    @property
    def coverage(self) -> list[tuple[float, float]]:
        return [(self.epoch - _REACH_S, self.epoch + _REACH_S)]

    @property
    def follows_maneuver(self) -> bool:
        return self.identity.name.endswith(_POST_MANEUVER)

    @property
    def object_name(self) -> str:
        return self.identity.name.removesuffix(_POST_MANEUVER).strip() or self.identity.name

    @property
    def foreign_theory(self) -> str | None:
        """The theory of these elements, unless it is SGP4."""
        named = self.theory.strip().upper()
        theory = theory_of_type(self.ephemeris_type) if named in _NAMES_OF_SGP4 else named
        return None if theory == "SGP4" else theory

    def states(self, tt: Floats) -> Array:
        return to_gcrf(tt, self.teme_states(tt), "TEME")

    def teme_states(self, tt: Floats) -> Array:
        """Time from the epoch is elapsed time, so the path is smooth through a leap second."""
        record, since = self.record, np.ravel(tt) - self.epoch
        if self.follows_maneuver and since.min(initial=0.0) < -1e-3:
            warn(
                f"{self.identity.name} is the orbit after a manoeuvre, and is used before its epoch, "
                f"{format_time(self.epoch)} UTC; load a set from before the manoeuvre too"
            )
        if since.size and not np.abs(since).max() <= DAY:
            require_coverage(f"the element set of {self.identity.name}", self.coverage, tt)
            self._require_no_decay(since.min(), since.max())
            if np.abs(since).max() > STALE_DAYS * DAY:
                warn(
                    f"the element set of {self.identity.name} is used more than {STALE_DAYS} days from its "
                    f"epoch, {format_time(self.epoch)[:10]}; expect errors of hundreds of kilometres or more"
                )
        errors, states = run_sgp4(record, since)
        self._require_no_errors(errors, since, states)
        return states.reshape(*np.shape(tt), 6)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "record"}

    @cached_property
    def record(self) -> Any:
        """As the sgp4 package holds it."""
        if self.foreign_theory or self.frame != "TEME":
            raise InputError(
                f"the elements of {self.identity.name} are for {self.foreign_theory or 'SGP4'} in {self.frame}, "
                "and only SGP4 in TEME can be propagated; ask their source for an ephemeris"
            )
        record = Satrec()
        record.sgp4init(
            *(WGS72, "i", 0, float(sgp4_days(self.epoch)), self.bstar, 0.0, 0.0, self.eccentricity),
            *map(radians, (self.argument_of_perigee_deg, self.inclination_deg, self.mean_anomaly_deg)),
            *(self.mean_motion_rev_day * REV_A_DAY, radians(self.raan_deg)),
        )
        return record

    def _require_no_decay(self, earliest_s: float, latest_s: float) -> None:
        # Long after a decay SGP4's drag polynomial turns round, and it gives states again with no error.
        if self.bstar and self.record.method == "n":
            since = np.outer([latest_s, earliest_s], np.linspace(0, 1, 17)).ravel()
            errors, states = run_sgp4(self.record, since)
            self._require_no_errors(errors, since, states)

    def _require_no_errors(self, errors: Any, since: Array, states: Array) -> None:
        failed = (errors != 0) | np.isnan(states[:, 0])
        if failed.any():
            first = np.argmax(failed)
            cause = SGP4_ERRORS.get(int(errors[first]), "the elements are not those of an orbit")
            raise CoverageError(
                f"SGP4 cannot follow {self.identity.name} from {format_time(self.epoch)} to "
                f"{format_time(self.epoch + since[first])} UTC: "
                + ("by then it has come down" if errors[first] == 6 else cause)
            )


class ElementHistory:
    """The element sets of one object. Each instant takes the set whose epoch is nearest.

    A set from after a manoeuvre starts only at its epoch.
    """

    def __init__(self, sets: Iterable[ElementSet]) -> None:
        """Of two sets with one epoch, the later given counts."""
        self.sets = sorted(sets, key=lambda each: each.epoch)
        self._used = list({each.epoch: each for each in self.sets}.values())
        epochs = np.array([each.epoch for each in self._used])
        waits = [each.follows_maneuver for each in self._used[1:]]
        # The path jumps at these times.
        self.handovers: Array = np.where(waits, epochs[1:] - SAME_INSTANT_S, (epochs[1:] + epochs[:-1]) / 2)
        self.epoch = self.sets[-1].epoch
        last = next((each for each in self.sets[::-1] if not each.identity.name.isdecimal()), self.sets[-1])
        self.identity = dataclasses.replace(last.identity, name=last.object_name)
        self.coverage = [(self.sets[0].epoch - _REACH_S, self.epoch + _REACH_S)]

    def nearest(self, tt: float) -> ElementSet:
        return self._used[int(self.handovers.searchsorted(tt))]

    def states(self, tt: Floats) -> Array:
        return to_gcrf(tt, self.teme_states(tt), "TEME")

    def teme_states(self, tt: Floats) -> Array:
        times = np.ravel(tt)
        which, states = self.handovers.searchsorted(times), np.empty((len(times), 6))
        order = np.argsort(which, kind="stable")
        used, firsts = np.unique(which[order], return_index=True)
        for index, rows in zip(used, np.split(order, firsts[1:]), strict=False):
            states[rows] = self._used[index].teme_states(times[rows])
        return states.reshape(*np.shape(tt), 6)


def by_object(sets: Iterable[ElementSet]) -> list[ElementSet | ElementHistory]:
    """One orbit for each object, in order of first appearance."""
    groups: dict[tuple[int | None, str], list[ElementSet]] = {}
    for each in sets:
        number = each.identity.catalog_number
        is_unique = number and number not in UNOFFICIAL_NUMBERS
        groups.setdefault((number, "" if is_unique else name_key(each.object_name)), []).append(each)
    return [group[0] if len(group) == 1 else ElementHistory(group) for group in groups.values()]


def sets_of(orbit: object) -> list[ElementSet]:
    """The element sets that an orbit consists of; none if it is of another kind."""
    return (
        orbit.sets if isinstance(orbit, ElementHistory) else [orbit] if isinstance(orbit, ElementSet) else []
    )


def stand_in_number(identity: Identity) -> int:
    """An unofficial catalogue number that follows from the name."""
    return UNOFFICIAL_NUMBERS[zlib.crc32(identity.name.encode()) % len(UNOFFICIAL_NUMBERS)]


def theory_of_type(ephemeris_type: int) -> str:
    return _THEORY_OF_TYPE.get(ephemeris_type, f"ephemeris type {ephemeris_type}")


def sgp4_days(tt: Floats) -> Array:
    """UTC days from 1949-12-31, each of 86,400 s even where it ends in a leap second."""
    year, month, day, clock, _ = erfa.ufunc.d2dtf(b"UTC", 6, *to_julian(tt))
    seconds = (clock["h"] * 60 + clock["m"]) * 60 + clock["s"] + clock["f"] * 1e-6
    return np.asarray(erfa.ufunc.cal2jd(year, month, day)[1] - 33281 + seconds / DAY)


def run_sgp4(record: Any, since_epoch_s: Array) -> tuple[Any, Array]:
    """Error codes and TEME states."""
    days = np.full(len(since_epoch_s), record.jdsatepoch)
    # The resonance terms are integrated from the epoch, and start again at each step back toward it.
    order = np.lexsort((np.abs(since_epoch_s), since_epoch_s < 0))
    errors, positions, velocities = record.sgp4_array(days, record.jdsatepochF + since_epoch_s[order] / DAY)
    back = np.argsort(order)
    return errors[back], np.concatenate([positions, velocities], axis=1)[back]
