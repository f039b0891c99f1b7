"""A spacecraft antenna whose pattern is symmetric about body +z."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from deadband.kernel.arrays import Array, Floats
from deadband.kernel.errors import InputError

Link = Literal["uplink", "downlink"]


@dataclass(frozen=True, kw_only=True)
class Pattern:
    link: Link
    polarization: str | None
    gain_db: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Antenna:
    """An aspect is the angle from body +z: the spin axis, or the nadir of a three-axis body."""

    name: str
    aspects: tuple[float, ...]
    patterns: tuple[Pattern, ...]
    polarizations: tuple[str, ...] = ()  # in use, in order of aspect
    switch_aspects: tuple[float, ...] = ()  # between each and the next
    power_dbw: float | None = None  # radiated where the gain is 0 dB
    downlink_frequency_hz: float | None = None
    uplink_frequency_hz: float | None = None
    downlink_loss_db: float = 0.0
    uplink_loss_db: float = 0.0
    receiver_threshold_dbw: float | None = None
    receiver_margin_db: float = 0.0

    def polarization(self, aspect: Floats) -> np.ndarray:
        """Empty text if the antenna names none."""
        return np.asarray(np.array(self.polarizations or ("",))[np.searchsorted(self.switch_aspects, aspect)])

    def has(self, link: Link) -> bool:
        return any(pattern.link == link for pattern in self.patterns)

    def gain_db(self, aspect: Floats, link: Link = "downlink", polarization: str | None = None) -> Array:
        """In the polarization in use at each aspect, unless one is given. Beyond the table, its end holds."""
        wanted = np.where(polarization is None, self.polarization(aspect), polarization or "")
        gain = np.full(np.shape(aspect), np.nan)
        for pattern in self.patterns:
            if pattern.link == link:
                applies = (wanted == pattern.polarization) | (wanted == "") | (pattern.polarization is None)
                gain = np.where(applies, np.interp(aspect, self.aspects, pattern.gain_db), gain)
        if np.isnan(gain).any():
            raise InputError(f"antenna {self.name} has no {link} gain for the polarization in use")
        return gain
