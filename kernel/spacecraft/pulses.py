"""What a pulsed thruster gives, against pulse count, inlet pressure and spin rate."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.curves import Polynomial, bracket, interpolate, require_calibrated

RPM = math.tau / 60
_SPIN_MARGIN = 1.2  # how far beyond the calibrated spin rates the nearest row is trusted


@dataclass(frozen=True)
class PulseFit:
    """The average over a train of N pulses: A(L) (P / reference)^B(L), with L = ln min(N, steady_after).

    A and B are polynomials, with a row of coefficients for each spin rate.
    """

    factors: tuple[tuple[float, ...], ...]
    exponents: tuple[tuple[float, ...], ...]
    reference_pressure_pa: float
    steady_after: float

    def average(self, count: float, pressure_pa: float, rows: tuple[int, int, float]) -> float:
        lower, upper, weight = rows
        logarithm = math.log(min(count, self.steady_after))
        factor, exponent = (
            (1 - weight) * Polynomial(table[lower])(logarithm) + weight * Polynomial(table[upper])(logarithm)
            for table in (self.factors, self.exponents)
        )
        return factor * math.pow(pressure_pa / self.reference_pressure_pa, exponent)


@dataclass(frozen=True)
class PulseTable:
    """The average over a train, by spin rate, pressure and count. It is linear in the count's logarithm."""

    pressures_pa: tuple[float, ...]
    log_counts: tuple[float, ...]
    values: tuple[tuple[tuple[float, ...], ...], ...]

    def average(self, count: float, pressure_pa: float, rows: tuple[int, int, float]) -> float:
        require_calibrated(self.pressures_pa, pressure_pa)
        lower, upper, weight = rows
        first, second = (
            interpolate(
                self.pressures_pa,
                tuple(interpolate(self.log_counts, row, math.log(count)) for row in self.values[index]),
                pressure_pa,
            )
            for index in (lower, upper)
        )
        return first + weight * (second - first)


class Pulse(NamedTuple):
    impulse_n_s: float
    isp_s: float
    centroid_s: float  # after the valve opens
    # What the turn leaves of a vector across the axis; a calibration has it in the impulse.
    swept: float = 1.0


@dataclass(frozen=True, kw_only=True)
class PulseCalibration:
    spin_rates: tuple[float, ...]
    widths: tuple[float, ...]  # the angle turned while the valve is open, at each spin rate
    impulse: PulseFit | PulseTable
    isp: PulseFit | PulseTable
    centroid: PulseFit | PulseTable | None = None
    cooldown_s: tuple[float, ...] = ()
    restart_counts: tuple[float, ...] = ()  # where the count resumes after each of those rests

    def width(self, spin_rate: float) -> float:
        return interpolate(self.spin_rates, self.widths, spin_rate)

    def first_count(self, rested_s: float) -> float:
        """A cold thruster starts at 1, and a warm one further along its curves."""
        if not self.cooldown_s or rested_s > self.cooldown_s[-1]:
            return 1.0
        return max(interpolate(self.cooldown_s, self.restart_counts, rested_s), 1.0)

    def pulse(self, first: float, last: float, pressure_pa: float, spin_rate: float) -> Pulse:
        """The mean pulse between two counts a and b: (b Q(b) - a Q(a)) / (b - a), for a train's average Q."""
        slowest, fastest = self.spin_rates[0], self.spin_rates[-1]
        if not slowest / _SPIN_MARGIN <= spin_rate <= fastest * _SPIN_MARGIN:
            raise InputError(
                f"pulses are calibrated from {slowest / RPM:g} to {fastest / RPM:g} rpm, "
                f"and the spin rate is {spin_rate / RPM:.4g} rpm"
            )
        by_rate = lower, upper, weight = bracket(self.spin_rates, spin_rate)
        # Impulse and centroid go with the time that the valve is open, and so with 1 / rate.
        by_period = lower, upper, weight * self.spin_rates[upper] / spin_rate
        stretch = min(max(spin_rate, slowest), fastest) / spin_rate

        def between(curve: PulseFit | PulseTable, rows: tuple[int, int, float]) -> float:
            totals = [count * curve.average(count, pressure_pa, rows) for count in (first, last)]
            return (totals[1] - totals[0]) / (last - first)

        middle = self.width(spin_rate) / spin_rate / 2
        return Pulse(
            stretch * between(self.impulse, by_period),
            between(self.isp, by_rate),
            stretch * between(self.centroid, by_period) if self.centroid else middle,
        )
