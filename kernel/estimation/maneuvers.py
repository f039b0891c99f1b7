"""The manoeuvres that a geostationary satellite's element sets show.

Without the natural motion, a burn is a step in the drift or in the inclination vector. A catalogue shows it a day
or two late, so the gap dates it badly. An east-west burn is dated where the longitude's lines before and after
meet. A north-south burn is dated by the lag that those show, and by the direction of its step, which gives its hour.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.constants import DAY, EARTH_RATE
from deadband.kernel.earth.orientation import sidereal_time
from deadband.kernel.estimation.element_steps import Noise, Step, find_steps, lasting_error
from deadband.kernel.geo.history import MeanHistory
from deadband.kernel.geo.linear import DELTA_V_PER_DRIFT, EAST_WEST, NORTH_SOUTH, SPEED
from deadband.kernel.solvers.levels import local_noise, median

_DEG, _DEG_DAY = math.radians(1), math.radians(1) / DAY
_GREATEST_PULL, _PLANE_RATE = 0.002 * _DEG_DAY / DAY, 0.003 * _DEG_DAY  # of the natural motion
# Bounds on what a history's own noise may be taken for: see `Noise`.
_DRIFT_NOISE, _MOST_DRIFT_TAIL = (4e-4 * _DEG_DAY, 3e-3 * _DEG_DAY), 0.01 * _DEG_DAY
_PLANE_NOISE, _MOST_PLANE_TAIL = (1e-3 * _DEG, 4e-3 * _DEG), 0.03 * _DEG
_LONGITUDE_ERROR = 0.003 * _DEG  # 2 km
_MOST_LAG_S, _FEWEST_DATED = 4 * DAY, 3
LONG_GAP_S, _SEASON_S = 20 * DAY, 45 * DAY  # the first may hide a whole cycle
_MOST_MISTAKEN_S = 15 * DAY  # for which a catalogue may follow the wrong object
_ECCENTRICITY_RATE = 2e-5 / DAY  # from sunlight on a light satellite, and the Moon
_COUPLING = 0.1  # the most of a north-south burn that leaks along the track


class Maneuver(NamedTuple):
    tt: float
    kind: str
    delta_v_m_s: float
    drift_change: float  # rad/s
    inclination_change: complex
    gap: tuple[float, float]  # the epochs of the good sets on each side


class Detection(NamedTuple):
    maneuvers: list[Maneuver]
    undated: list[Maneuver]  # the net change across a long gap
    least_m_s: dict[str, float]  # the smallest of each kind that the history's usual noise lets through


class _Date(NamedTuple):
    tt: float
    sigma: float


class _Lag(NamedTuple):
    """Where this history's burns lie against their gaps, from those that the longitude dates well."""

    share: (
        float  # of the gap: 1 if an operator issues a set at each burn, 0 if burns leave a catalogue silent
    )
    seconds: float  # before that
    scatter: float

    @classmethod
    def of(cls, tt: Array, steps: list[Step], kinks: list[_Date]) -> "_Lag":
        rows = np.array([(tt[a.before[-1]], tt[a.after[0]], *b) for a, b in zip(steps, kinks, strict=True)])
        before, after, burns, sigmas = rows.reshape(-1, 4).T
        choices = []
        if (known := sigmas < np.maximum(after - before, DAY) / 3).sum() >= _FEWEST_DATED:
            for share in (0.5, 0.0, 1.0):
                lags = (before + share * (after - before) - burns)[known]
                lag = max(float(np.median(lags)), 0.0) if share < 1 else 0.0
                choices.append(cls(share, lag, float(np.abs(lags - lag).mean())))
        return min(choices, key=lambda each: each.scatter, default=cls(0.5, 0.0, 0.0))

    def date(self, tt: Array, step: Step) -> _Date:
        gap = float(tt[step.after[0]] - tt[step.before[-1]])
        usual = float(tt[step.before[-1]]) + self.share * gap - self.seconds
        return _Date(usual, math.hypot(gap / math.sqrt(12), 2 * self.scatter))


def find_maneuvers(history: MeanHistory, left: MeanHistory) -> Detection:
    """`left` is the history without its natural motion."""
    tt = history.tt
    # The natural motion is that of a circular, nearly equatorial orbit, and sunlight's part is unknown.
    unlike = float(np.median(np.sin(np.abs(history.inclination)) ** 2 + 5 * np.abs(history.eccentricity)))
    # Station-keeping opposes the natural motion, so a lasting change along it is nearly always an error.
    pull = np.sign((history.drift - left.drift)[-1]) or 1.0
    tail = min(lasting_error(left.drift, pull), _MOST_DRIFT_TAIL)
    drift_noise = Noise(*_DRIFT_NOISE, (0.05 + unlike) * _GREATEST_PULL, tail)
    turning = np.exp(1j * np.angle((history.inclination - left.inclination)[-1]))
    tail = min(lasting_error(left.inclination, turning), _MOST_PLANE_TAIL)
    plane_noise = Noise(*_PLANE_NOISE, (0.04 + unlike) * _PLANE_RATE, tail)
    drifts, least_drift = find_steps(tt, left.drift, drift_noise)
    planes, least_plane = find_steps(tt, left.inclination, plane_noise)
    # Nobody burns north and straight back, and a real drift out and back leaves the satellite elsewhere.
    drifts = _without_returns(drifts, tt, lambda out, back: not _moved(left, out, back))
    planes = _without_returns(planes, tt, lambda *_: True)
    planes = [step for step in planes if _is_plausible(history, left, step)]
    kinks = [_kink(left, step) for step in drifts]
    lag = _Lag.of(tt, drifts, kinks)
    scatter = float(np.median(local_noise(history.eccentricity)))
    along = [
        _east_west(history, step, _weighed(kink, lag.date(tt, step)), scatter)
        for step, kink in zip(drifts, kinks, strict=True)
    ]
    # What a north-south burn leaks along the track is part of it, unless it does a usual east-west burn's work.
    usual_m_s = float(np.median([each.delta_v_m_s for each in along])) if along else 0.0
    found = []
    for step in planes:
        burn = _north_south(history, step, lag.date(tt, step).tt)
        for other in along:
            is_together = (
                other.gap[0] < burn.gap[1]
                and burn.gap[0] < other.gap[1]
                and abs(other.tt - burn.tt) < _MOST_LAG_S / 2
            )
            if is_together and other.delta_v_m_s < min(_COUPLING * burn.delta_v_m_s, usual_m_s / 2):
                along.remove(other)
                burn = burn._replace(drift_change=other.drift_change)
                break
        found.append(burn)
    least = {EAST_WEST: least_drift * DELTA_V_PER_DRIFT, NORTH_SOUTH: least_plane * SPEED}
    # After a long silence a step may be the sum of many burns; only a usual one that the arcs date is listed.
    silence = max(LONG_GAP_S, 4 * float(np.median(np.diff(tt))))
    dated = {_gap(history, step) for step, kink in zip(drifts, kinks, strict=True) if kink.sigma < silence}
    listed, undated = list[Maneuver](), list[Maneuver]()
    for each in sorted(found + along, key=lambda each: each.tt):
        is_one = each.kind == EAST_WEST and each.gap in dated and each.delta_v_m_s < 1.4 * usual_m_s
        (listed if is_one or each.gap[1] - each.gap[0] <= silence else undated).append(each)
    return Detection(listed, undated, least)


def _is_plausible(history: MeanHistory, left: MeanHistory, step: Step) -> bool:
    """A step of the plane that barely clears the noise counts only in a satellite that is holding its plane."""
    if abs(step.size) > min(2 * step.threshold, _MOST_PLANE_TAIL):
        return True
    near = np.flatnonzero(np.abs(left.tt - _middle(left.tt, step)) < _SEASON_S)
    if len(near) < 2:
        return False
    natural = np.diff((history.inclination - left.inclination)[near[[0, -1]]])[0]
    undone = median(left.inclination[near[:3]]) - median(left.inclination[near[-3:]])
    return bool((undone / natural).real > 1 / 4 and (step.size / natural).real < 0)


def _middle(tt: Array, step: Step) -> float:
    return float(tt[step.before[-1]] + tt[step.after[0]]) / 2


def _without_returns(steps: list[Step], tt: Array, is_false: Callable[[Step, Step], bool]) -> list[Step]:
    kept: list[Step] = []
    for step in steps:
        if (
            kept
            and _middle(tt, step) - _middle(tt, out := kept[-1]) < _MOST_MISTAKEN_S
            and abs(out.size + step.size) < max(step.threshold, abs(step.size) / 10)
            and is_false(out, step)
        ):
            kept.pop()
        else:
            kept.append(step)
    return kept


def _line(left: MeanHistory, rows: Any, tt: float) -> float:
    """The longitude at `tt`, by these sets and their drift."""
    return float(np.median(left.longitude[rows] + np.median(left.drift[rows]) * (tt - left.tt[rows])))


def _moved(left: MeanHistory, out: Step, back: Step) -> bool:
    start, stop = _middle(left.tt, out), _middle(left.tt, back)
    travel = _line(left, back.after, (start + stop) / 2) - _line(left, out.before, (start + stop) / 2)
    return bool(travel / (out.size * (stop - start)) > 0.3)


def _kink(left: MeanHistory, step: Step) -> _Date:
    """It counts for nothing where the lines meet at a time that the sets rule out."""
    middle = _middle(left.tt, step)
    tt = middle + (_line(left, step.before, middle) - _line(left, step.after, middle)) / float(step.size)
    if not left.tt[step.before[-1]] - _MOST_LAG_S < tt < left.tt[step.after[0]] + DAY:
        return _Date(middle, math.inf)
    lever = float(left.tt[step.after].mean() - left.tt[step.before].mean())
    sigma = math.hypot(_LONGITUDE_ERROR, step.sigma * lever) / abs(step.size)
    return _Date(float(min(tt, left.tt[step.after[0]])), sigma)


def _weighed(*dates: _Date) -> float:
    return float(np.average([each.tt for each in dates], weights=[each.sigma**-2 for each in dates]))


def _east_west(history: MeanHistory, step: Step, tt: float, scatter: float) -> Maneuver:
    """A pair of opposite burns shows in the eccentricity, which takes V |de| / 2, more than in the drift."""
    shift = abs(median(history.eccentricity[step.after]) - median(history.eccentricity[step.before]))
    natural = (
        _ECCENTRICITY_RATE * (history.tt[step.after].mean() - history.tt[step.before].mean()) + 3 * scatter
    )
    delta_v = abs(step.size) * DELTA_V_PER_DRIFT
    if SPEED * (shift - natural) / 2 > delta_v:
        delta_v = SPEED * shift / 2
    return Maneuver(tt, EAST_WEST, float(delta_v), float(step.size), 0j, _gap(history, step))


def _north_south(history: MeanHistory, step: Step, about: float) -> Maneuver:
    """The vector moves along the line through the satellite, which is there twice a day."""
    ascension = sidereal_time(about) + history.longitude[step.before[-1]]
    tt = about + float(wrap_angle(2 * (np.angle(step.size) - ascension))) / (2 * EARTH_RATE)
    return Maneuver(
        tt, NORTH_SOUTH, float(abs(step.size)) * SPEED, 0.0, complex(step.size), _gap(history, step)
    )


def _gap(history: MeanHistory, step: Step) -> tuple[float, float]:
    return float(history.tt[step.before[-1]]), float(history.tt[step.after[0]])
