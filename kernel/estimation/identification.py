"""Which of a catalogue's element sets fits the observations best, as observers ask after a shared launch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, rms
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.convergence import thinned
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.offsets import OffsetChoice, Offsets
from deadband.kernel.estimation.tracking import KINDS
from deadband.kernel.orbits.tle import ElementSet

MOST_RANKED = 100
_SIEVE_POINTS = 16  # of each track, for a first look at a large catalogue
_LOWEST_HEARD = np.radians(-3.0)  # allows for refraction, and for a candidate's stale orbit


class Match(NamedTuple):
    elements: ElementSet
    residuals: Array  # each in its own unit
    score: float  # their RMS in sigmas
    transmitter_hz: float | None
    share_in_view: float


def rank(
    sets: Sequence[ElementSet], measurements: Measurements, choice: OffsetChoice
) -> tuple[list[Match], int]:
    """The best first, with only the offsets fitted; and how many sets SGP4 could not follow.

    A set that is below the horizon for most of the observations comes after all that are not.
    """
    sieved = len(sets) > MOST_RANKED
    sieve = (
        measurements.with_tracks([thinned(t, _SIEVE_POINTS) for t in measurements.tracks]) if sieved else None
    )
    matches = _matches(sets, sieve or measurements, choice)
    lost = len(sets) - len(matches)
    if sieve:
        matches = _matches([match.elements for match in matches[:MOST_RANKED]], measurements, choice)
    return matches, lost


def _matches(sets: Sequence[ElementSet], measurements: Measurements, choice: OffsetChoice) -> list[Match]:
    offsets, to_teme = Offsets(measurements, choice), rotation_to(measurements.times, "TEME")
    sigmas = measurements.each(
        [track.sigma or KINDS[track.kind].usual_sigma for track in measurements.tracks]
    )
    zero = np.zeros(len(offsets.terms))
    # The Doppler factor changes these derivatives by 1e-5 at most, so one inverse serves all, used twice.
    inverse = np.linalg.pinv(offsets.derivatives(np.ones(len(sigmas))) / sigmas[:, None])
    frequencies = [index for index, term in enumerate(offsets.terms) if term.name == "frequency"]
    matches = []
    for elements in sets:
        try:
            states = (elements.teme_states(measurements.times).reshape(-1, 2, 3) @ to_teme).reshape(-1, 6)
        except InputError:
            continue
        computed, found = measurements.computed(states), zero
        for _ in range(2):
            residuals = measurements.difference(measurements.values, offsets.applied(computed, found))
            found = found + inverse @ (residuals / sigmas)
        residuals = measurements.difference(measurements.values, offsets.applied(computed, found))
        sent = [offsets.terms[index].nominal_hz + found[index] for index in frequencies]
        in_view = float(np.mean(measurements.elevations(states) > _LOWEST_HEARD))
        score = rms(residuals / sigmas)
        matches.append(Match(elements, residuals, score, float(np.mean(sent)) if sent else None, in_view))
    return sorted(matches, key=lambda match: (match.share_in_view < 0.5, match.score))
