"""The arithmetic of a radio link. Levels are in dB and dBW, temperatures in K; each may be an array."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from deadband.kernel.constants import EARTH_RADIUS, EARTH_RATE, LIGHT_SPEED
from deadband.kernel.orbits.elements import mean_motion

BOLTZMANN_DBW = -228.5992  # per K and Hz
REFERENCE_K = 290.0  # by which noise figures are defined
_BEAM_FACTOR = np.radians(70.0)  # a dish with the usual taper


def decibels(ratio: Any) -> Any:
    return 10 * np.log10(ratio)


def ratio_of(level_db: Any) -> Any:
    return 10 ** (level_db / 10)


def doppler_shift_hz(frequency_hz: float, range_rate_km_s: Any) -> Any:
    """-f (range rate) / c: one way, to first order; positive while the satellite approaches."""
    return -frequency_hz * range_rate_km_s / LIGHT_SPEED


def largest_doppler_hz(frequency_hz: float, height_km: float) -> tuple[float, float]:
    """At the horizon of an overhead pass in a circular orbit; and the most that the Earth's rotation adds.

    They are f R n / c and f R w / c, with n the orbit's rate and w the Earth's.
    """
    rate = mean_motion(EARTH_RADIUS + height_km)
    per_rate = frequency_hz * EARTH_RADIUS / LIGHT_SPEED
    return float(per_rate * rate), per_rate * EARTH_RATE


def slant_range_km(height_km: float, elevation: float) -> float:
    """Over a sphere of radius R: sqrt((R + h)^2 - (R cos E)^2) - R sin E, at elevation E."""
    radius = EARTH_RADIUS + height_km
    return float(
        np.sqrt(radius**2 - (EARTH_RADIUS * np.cos(elevation)) ** 2) - EARTH_RADIUS * np.sin(elevation)
    )


def wavelength_km(frequency_hz: float) -> float:
    return LIGHT_SPEED / frequency_hz


def half_power_beamwidth(diameter_km: float, frequency_hz: float) -> float:
    """From edge to edge: 70 deg times the wavelength over the diameter."""
    return float(_BEAM_FACTOR * wavelength_km(frequency_hz) / diameter_km)


def dish_gain_db(diameter_km: float, frequency_hz: float, efficiency: float) -> float:
    """On the axis, over an isotropic antenna: efficiency (pi D / wavelength)^2."""
    return float(decibels(efficiency * (np.pi * diameter_km / wavelength_km(frequency_hz)) ** 2))


def free_space_loss_db(frequency_hz: float, range_km: Any) -> Any:
    """Between isotropic antennas, as in Friis's equation: (4 pi range / wavelength)^2."""
    return 2 * decibels(4 * np.pi * range_km / wavelength_km(frequency_hz))


def carson_bandwidth_hz(deviation_hz: float, baseband_hz: float, doppler_hz: float) -> float:
    """Carson's rule for FM, 2 (deviation + baseband), widened by the Doppler shift on either side."""
    return 2 * (deviation_hz + baseband_hz + doppler_hz)


def noise_temperature_k(noise_figure_db: float) -> float:
    """T = 290 K (F - 1), with F the noise figure as a ratio."""
    return float(REFERENCE_K * (ratio_of(noise_figure_db) - 1))


def noise_figure_db(temperature_k: float) -> float:
    return float(decibels(1 + temperature_k / REFERENCE_K))


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Signal and noise are both counted at the preamplifier's input."""

    frequency_hz: float
    range_km: Any
    power_dbw: float
    transmit_gain_db: Any
    transmit_loss_db: float
    atmosphere_loss_db: float
    other_loss_db: float
    fade_margin_db: float
    receive_gain_db: Any
    feeder_loss_db: float
    antenna_temperature_k: float
    preamplifier_temperature_k: float | None
    later_stages_k: float  # the receiver's noise, over the preamplifier's gain
    bandwidth_hz: float
    required_ratio_db: float  # carrier to noise

    @property
    def eirp_dbw(self) -> Any:
        return self.power_dbw + self.transmit_gain_db - self.transmit_loss_db

    @property
    def free_space_loss_db(self) -> Any:
        return free_space_loss_db(self.frequency_hz, self.range_km)

    @property
    def path_loss_db(self) -> Any:
        return self.free_space_loss_db + self.atmosphere_loss_db + self.other_loss_db

    @property
    def received_dbw(self) -> Any:
        return (
            self.eirp_dbw
            - self.path_loss_db
            + self.receive_gain_db
            - self.feeder_loss_db
            - self.fade_margin_db
        )

    @property
    def allowed_noise_dbw(self) -> Any:
        return self.received_dbw - self.required_ratio_db

    @property
    def allowed_system_k(self) -> Any:
        """From the noise power, k T B."""
        return ratio_of(self.allowed_noise_dbw - BOLTZMANN_DBW) / self.bandwidth_hz

    @property
    def allowed_preamplifier_k(self) -> Any:
        """Negative where even a noiseless one would not do."""
        return self.allowed_system_k - self._other_noise_k

    @property
    def system_k(self) -> float | None:
        own = self.preamplifier_temperature_k
        return None if own is None else own + self._other_noise_k

    @property
    def margin_db(self) -> Any:
        """Beyond the fade margin; without a preamplifier, what a noiseless one would have."""
        return decibels(self.allowed_system_k / (self.system_k or self._other_noise_k))

    @property
    def _other_noise_k(self) -> float:
        """A feeder that passes the share g adds (1 - g) 290 K of its own."""
        passed = ratio_of(-self.feeder_loss_db)
        return float(passed * self.antenna_temperature_k + (1 - passed) * REFERENCE_K + self.later_stages_k)
