"""Figures that vary with one other: thrust with pressure, density with temperature."""

from bisect import bisect_right
from dataclasses import dataclass

from deadband.kernel.errors import InputError


@dataclass(frozen=True)
class Polynomial:
    """In (x - origin) / scale, the constant term first."""

    coefficients: tuple[float, ...]
    scale: float = 1.0
    origin: float = 0.0

    def __call__(self, x: float) -> float:
        value, x = 0.0, (x - self.origin) / self.scale
        for coefficient in reversed(self.coefficients):
            value = value * x + coefficient
        return value


@dataclass(frozen=True)
class PressureTable:
    pressures_pa: tuple[float, ...]
    values: tuple[float, ...]

    def __call__(self, pressure_pa: float) -> float:
        require_calibrated(self.pressures_pa, pressure_pa)
        return interpolate(self.pressures_pa, self.values, pressure_pa)


Curve = Polynomial | PressureTable


def bracket(grid: tuple[float, ...], x: float) -> tuple[int, int, float]:
    """The two rows about `x` and the weight of the second. Beyond either end, that end's row."""
    upper = bisect_right(grid, x)
    if upper == 0 or upper == len(grid):
        return max(upper - 1, 0), max(upper - 1, 0), 0.0
    return upper - 1, upper, (x - grid[upper - 1]) / (grid[upper] - grid[upper - 1])


def interpolate(grid: tuple[float, ...], values: tuple[float, ...], x: float) -> float:
    lower, upper, weight = bracket(grid, x)
    return values[lower] + weight * (values[upper] - values[lower])


def require_calibrated(pressures_pa: tuple[float, ...], pressure_pa: float) -> None:
    """A table is not extrapolated, since a guess at the thrust would pass for a calibration."""
    if not pressures_pa[0] * (1 - 1e-9) <= pressure_pa <= pressures_pa[-1] * (1 + 1e-9):
        raise InputError(
            f"the inlet pressure, {describe_pressure(pressure_pa)}, is outside the thruster's table, "
            f"{describe_pressure(pressures_pa[0])} to {describe_pressure(pressures_pa[-1])}"
        )


def describe_pressure(pressure_pa: float) -> str:
    return f"{pressure_pa / 1e5:.4g} bar ({pressure_pa / 6894.757:.4g} psia)"
