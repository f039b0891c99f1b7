"""The TLE nearest to a state, or to a stretch of a path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from deadband.kernel.arrays import Array, norm, rms
from deadband.kernel.constants import DAY, EARTH_J2, EARTH_RADIUS, GM_EARTH, MINUTE
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.tle_fit_solver import (
    BSTAR,
    EX,
    EXACT_KM2,
    EY,
    INCLINATION,
    MOTION,
    NODE,
    Model,
    Residuals,
    descend,
)
from deadband.kernel.estimation.tle_fit_starts import (
    DEEP_SPACE_MOTION,
    LEAST_RETROGRADE_INCLINATION,
    SINGULAR_INCLINATION,
    equatorial_starts,
    osculating_unknowns,
    retrograde_starts,
)
from deadband.kernel.orbits.elements import eccentricity_vector, semi_major_axis
from deadband.kernel.orbits.source import Identity
from deadband.kernel.orbits.tle import REV_A_DAY, ElementSet, sgp4_days
from deadband.kernel.time import parse_times

BSTAR_PER_M2_KG = 0.15696615 / 2  # from Cd A / m, by SGP4's reference density
_BSTAR_PULL_KM = 100.0  # per unit of B* and sample: a weak prior, for spans that drag hardly shapes
_INCLINATION_TICK = math.radians(1e-4)  # the last digit of a TLE's inclination
_ROUNDING_KM2 = 0.04**2  # what half a tick costs at geostationary height
_LOST_KM = 30.0
_MOST_STARTS = 6
_MINIMAX_ROUNDS = 12


@dataclass(frozen=True, kw_only=True)
class Target:
    """What one set should match: TEME states in order of time. A single state is matched in velocity too."""

    epoch: float
    tt: Array
    states: Array
    weights: Array | None = None  # on each position error: a number (n) or a matrix (n, 3, 3), about 1
    bstar: float = 0.0
    fit_bstar: bool = False
    minimax: bool = False  # lower the largest weighted error, not the sum of squares


def fit_sets(targets: Sequence[Target], identity: Identity, quick: bool = False) -> list[ElementSet | None]:
    """A set for each target, rounded as its text will be; none where the orbit is open or beyond SGP4.

    `quick` settles for a misfit within a few percent of the least.
    """
    ticks = np.ceil(sgp4_days(np.array([target.epoch for target in targets])) * 1e8 - 0.01).astype(np.int64)
    epochs = parse_times(np.datetime64("1949-12-31", "us") + (ticks * 864).astype("timedelta64[us]"))
    nearest = [_steadiest_sample(target) for target in targets]
    states = np.array([target.states[index] for target, index in zip(targets, nearest, strict=True)])
    with np.errstate(all="ignore"):
        guesses, senses = osculating_unknowns(states)
        guesses[~(semi_major_axis(states) > 0)] = np.nan
        sets: list[ElementSet | None] = []
        for target, index, tick, epoch, guess, sense in zip(
            targets, nearest, ticks.tolist(), epochs.tolist(), guesses, senses.tolist(), strict=True
        ):
            model, since = Model(tick / 1e8, sense), target.tt - epoch
            guess[-2:] += -guess[MOTION] * since[index] / MINUTE, target.bstar
            cost, unknowns = (
                _fit(model, target, since, since[index], guess, quick)
                if np.isfinite(guess).all()
                else (math.inf, guess)
            )
            sets.append(_rounded(model, unknowns, identity, epoch) if cost < math.inf else None)
    return sets


def fit_set(target: Target, identity: Identity) -> ElementSet:
    if (elements := fit_sets([target], identity)[0]) is None:
        if (semi_major_axis(target.states) <= 0).any():
            raise InputError(f"{identity.name} is on an escape path, and a TLE holds only closed orbits")
        raise InputError(f"SGP4 cannot follow the orbit of {identity.name}, so there is no TLE for it")
    return elements


def _steadiest_sample(target: Target) -> int:
    """The one nearest the epoch; but near perigee osculating elements mislead, so then the highest nearby."""
    offsets = abs(target.tt - target.epoch)
    radii, nearest = norm(target.states[:, :3]), int(offsets.argmin())
    if radii.max() < 1.2 * radii[nearest]:
        return nearest
    period = math.tau * math.sqrt(radii.max() ** 3 / GM_EARTH)
    return int(np.argmax(radii * (offsets <= offsets[nearest] + period / 2)))


def _fit(
    model: Model, target: Target, since: Array, anchor: float, guess: Array, quick: bool
) -> tuple[float, Array]:
    starts = [guess]
    is_equatorial = math.hypot(guess[INCLINATION], guess[NODE]) < SINGULAR_INCLINATION
    if is_equatorial and model.sense < 0:
        model.polar, model.inclination_limits = (
            True,
            (LEAST_RETROGRADE_INCLINATION, model.inclination_limits[1]),
        )
        starts = retrograde_starts(guess)
    elif is_equatorial and guess[MOTION] < DEEP_SPACE_MOTION:
        model.polar = True
        some = slice(None, None, len(since) // (5 if quick else 40) + 1)
        starts = equatorial_starts(
            model, guess, since[some], target.states[some], 1 if quick else _MOST_STARTS
        )
    if len(since) == 1:
        return _match_state(model, target.states[0], since, starts)
    count, gain = 6 + target.fit_bstar, 0.05 if quick else 1e-5
    residuals = _position_residuals(model, target, since)
    cost, unknowns = min(
        (
            descend(model, residuals, _grown(model, target, since, anchor, start), count, gain)
            for start in starts
        ),
        key=lambda found: found[0],
    )
    if target.weights is not None and not cost < _LOST_KM**2 * len(since):
        # Heavy weights near perigee can trap the fit far from the orbit; even weights lead back to it.
        even = _position_residuals(model, replace(target, weights=None), since)
        again = descend(model, residuals, descend(model, even, starts[0], count, gain)[1], count, gain)
        cost, unknowns = again if again[0] < cost else (cost, unknowns)
    if target.minimax and EXACT_KM2 < cost < math.inf:
        unknowns = _lower_the_worst(model, residuals, unknowns, count, len(since))
    return cost, unknowns


def _match_state(model: Model, state: Array, since: Array, starts: list[Array]) -> tuple[float, Array]:
    run, seconds_a_radian = model.at(since), norm(state[:3]) / norm(state[3:])
    scale = np.repeat([1.0, seconds_a_radian], 3)

    def residuals(unknowns: Array) -> Array:
        return np.asarray((np.concatenate(run(unknowns), axis=None) - state) * scale)

    best = (math.inf, starts[0])
    for start in [*starts, None, None]:
        if model.polar and start is not None:
            # Or what a step wins within the plane would hide its throwing the plane off a narrow solution.
            flat = replace(
                model, inclination_limits=(start[INCLINATION], start[INCLINATION]), node_is_held=True
            )
            start = descend(flat, residuals, start, 6, 0.1)[1]
        found = descend(model, residuals, best[1] if start is None else start, 6, 1e-4, leap=start is None)
        if model.polar and found[0] < best[0]:
            found = _with_written_inclination(model, residuals, found[1])
        best = found if found[0] < best[0] else best
        if best[0] <= (_ROUNDING_KM2 if model.polar else 100 * EXACT_KM2):
            break
    return best


def _with_written_inclination(model: Model, residuals: Residuals, unknowns: Array) -> tuple[float, Array]:
    """Where SGP4 folds, the last digit of the inclination can swing the plane; so round it, and fit the rest."""
    ticks, tried = unknowns[INCLINATION] / _INCLINATION_TICK, []
    for rounded in (round(ticks), round(ticks) + (1 if round(ticks) <= ticks else -1)):
        held = unknowns.copy()
        held[INCLINATION] = inclination = rounded * _INCLINATION_TICK
        tried.append(
            descend(replace(model, inclination_limits=(inclination, inclination)), residuals, held, 6, 1e-2)
        )
        if tried[-1][0] <= _ROUNDING_KM2:
            break
    return min(tried, key=lambda found: found[0])


def _position_residuals(model: Model, target: Target, since: Array, rows: slice = slice(None)) -> Residuals:
    run, wanted = model.at(since[rows]), target.states[rows, :3].copy()
    weights = None if target.weights is None else target.weights[rows]
    # Where no drag is known of, B* should not take up SGP4's own errors, which grow with the eccentricity.
    is_in_doubt = target.fit_bstar and not target.bstar
    roughness = 1 + 10 * float(norm(eccentricity_vector(target.states[0]))) if is_in_doubt else 1.0
    pull = _BSTAR_PULL_KM * roughness * math.sqrt(len(wanted))

    def residuals(unknowns: Array) -> Array:
        miss = run(unknowns)[0] - wanted
        if weights is not None:
            miss = weights[:, None] * miss if weights.ndim == 1 else weights @ miss[..., None]
        return np.append(miss, pull * (unknowns[BSTAR] - target.bstar)) if target.fit_bstar else miss.ravel()

    return residuals


def _grown(model: Model, target: Target, since: Array, anchor: float, unknowns: Array) -> Array:
    """Fits ever longer parts around `anchor`, where an osculating mean motion would slip too far over all."""
    motion, e = unknowns[MOTION] / MINUTE, math.hypot(unknowns[EX], unknowns[EY])
    perigee_km = (GM_EARTH / motion**2) ** (1 / 3) * (1 - e)
    slip = 1e-4 + 3 * EARTH_J2 * min(EARTH_RADIUS / perigee_km, 1.0) ** 2 / (1 - e)
    reach = 0.1 / (slip * motion)
    while reach < max(anchor - since[0], since[-1] - anchor):
        rows = slice(*since.searchsorted([anchor - reach, anchor + reach]))
        if rows.stop - rows.start >= 6:
            count = 6 + (target.fit_bstar and reach > DAY / 2)
            unknowns = descend(model, _position_residuals(model, target, since, rows), unknowns, count, 0.05)[
                1
            ]
        reach *= 4
    return unknowns


def _lower_the_worst(model: Model, residuals: Residuals, unknowns: Array, count: int, samples: int) -> Array:
    """Lawson's method: refit with more weight wherever the error was large."""
    emphasis = np.ones(3 * samples + (count > 6))
    best = (math.inf, unknowns)
    for _ in range(_MINIMAX_ROUNDS):
        errors = norm(residuals(unknowns)[: 3 * samples].reshape(-1, 3))
        best = (errors.max(), unknowns) if errors.max() < best[0] else best
        emphasis[: 3 * samples] *= np.repeat(np.sqrt(errors / errors.max() + 0.05), 3)
        emphasis[: 3 * samples] /= rms(emphasis[: 3 * samples])
        unknowns = descend(model, lambda trial: emphasis * residuals(trial), unknowns, count, 1e-3)[1]
    return best[1]


def _rounded(model: Model, unknowns: Array, identity: Identity, epoch: float) -> ElementSet | None:
    """Each angle takes up what the one before lost in rounding, so that their sum is rounded only once."""
    bstar, e, perigee, inclination, anomaly, motion, node = model.classical(unknowns)
    if not (1e-8 <= motion / REV_A_DAY < 100 and e < 0.9999999 and 0 <= inclination <= math.pi):
        return None
    node_deg = min(round(math.degrees(node), 4), 359.9999)  # SGP4 jumps between 360 and 0
    perigee_left = math.degrees(perigee) + (math.degrees(node) - node_deg) * math.cos(inclination)
    perigee_deg = round(perigee_left, 4)
    anomaly_deg = round(math.degrees(anomaly) + (perigee_left - perigee_deg) * (e < 0.3), 4)
    return ElementSet(
        identity=identity,
        epoch=epoch,
        mean_motion_rev_day=round(motion / REV_A_DAY, 8),
        eccentricity=round(e, 7),
        inclination_deg=round(math.degrees(inclination), 4),
        raan_deg=node_deg,
        argument_of_perigee_deg=perigee_deg % 360,
        mean_anomaly_deg=anomaly_deg % 360,
        bstar=float(f"{bstar:.4e}") if abs(bstar) >= 1e-10 else 0.0,
        mean_motion_dot=_half_motion_rate(model, unknowns) if bstar else 0.0,
    )


def _half_motion_rate(model: Model, unknowns: Array) -> float:
    """What B* does to the mean motion, in rev/d2, for the old controllers that read this field instead."""
    motions = []
    for share in (0.0, 1.0):
        model.at(np.array([0.01 * DAY]))(np.append(unknowns[:BSTAR], share * unknowns[BSTAR]))
        motions.append(model.record.nm / REV_A_DAY)
    return float(round((motions[1] - motions[0]) / 0.02, 8))
