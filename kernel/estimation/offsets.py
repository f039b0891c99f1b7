"""What a fit estimates besides the orbit: transmitter frequencies and drifts, and stations' biases."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.tracking import Track

Sharing = Literal["pass", "shared", "none"]
_SAME_TRANSMITTER = 5e-5  # twice the Doppler shift of a low orbit


@dataclass(frozen=True, kw_only=True)
class OffsetChoice:
    frequency: Sharing = "pass"
    drift: bool = False
    biased: Collection[str] = ()  # kinds of track, each with a bias at every station


class Term(NamedTuple):
    """It adds `basis` times its parameter to these rows; to the frequency sent, if they are frequencies."""

    name: Literal["frequency", "drift", "bias"]
    tracks: list[Track]
    rows: NDArray[np.intp]
    basis: Array
    nominal_hz: float


class Offsets:
    """Each track of frequencies is one pass. A two-way frequency is the station's own, and has no offset."""

    def __init__(self, measurements: Measurements, choice: OffsetChoice) -> None:
        self._measurements, tracks = measurements, measurements.tracks
        nominals = _nominal_frequencies(tracks)
        self.nominal_hz = measurements.each(nominals)
        self._is_frequency = self.nominal_hz != 0
        members: dict[tuple[Literal["frequency", "drift", "bias"], object], list[int]] = {}
        for index, track in enumerate(tracks):
            if track.kind in choice.biased:
                members.setdefault(("bias", (track.station, track.kind)), []).append(index)
            elif track.kind == "frequency" and (track.link != "two-way" or not track.nominal_hz):
                if choice.frequency != "none":
                    key = index if choice.frequency == "pass" else nominals[index]
                    members.setdefault(("frequency", key), []).append(index)
                if choice.drift and np.ptp(track.tt) > 0:
                    members["drift", index] = [index]
        self.terms = []
        for (name, _), indices in members.items():
            rows = np.concatenate([np.r_[measurements.rows[index]] for index in indices])
            tt = measurements.tt[rows]
            basis = tt - (tt[0] + tt[-1]) / 2 if name == "drift" else np.ones(len(rows))
            self.terms.append(
                Term(name, [tracks[index] for index in indices], rows, basis, nominals[indices[0]])
            )

    def applied(self, computed: Array, parameters: Array) -> Array:
        """The values that would be measured, from those of `Measurements.computed`."""
        added = np.zeros(len(computed))
        for term, value in zip(self.terms, parameters, strict=True):
            added[term.rows] += value * term.basis
        return np.where(self._is_frequency, (self.nominal_hz + added) * computed, computed + added)

    def derivatives(self, computed: Array) -> Array:
        columns, gain = (
            np.zeros((len(computed), len(self.terms))),
            np.where(self._is_frequency, computed, 1.0),
        )
        for index, term in enumerate(self.terms):
            columns[term.rows, index] = term.basis * gain[term.rows]
        return columns

    def guess(self, computed: Array) -> Array:
        misfit = self._measurements.values - self.applied(computed, np.zeros(len(self.terms)))
        return np.array([np.median(misfit[term.rows]) * (term.name == "frequency") for term in self.terms])


def _nominal_frequencies(tracks: list[Track]) -> list[float]:
    """Zero for other kinds. Passes that name none share one, if they are near enough to be one transmitter's."""
    known = [track.nominal_hz for track in tracks if track.nominal_hz]
    nominals = []
    for track in tracks:
        if track.kind != "frequency" or track.nominal_hz:
            nominals.append(track.nominal_hz or 0.0 if track.kind == "frequency" else 0.0)
            continue
        middle = max(float(np.median(track.values)), 1.0)
        known += [middle] * all(abs(each / middle - 1) > _SAME_TRANSMITTER for each in known)
        nominals.append(min(known, key=lambda each: abs(each - middle)))
    return nominals
