"""Reads the table of Sun, Moon and Earth orientation."""

import math

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY
from deadband.kernel.dynamics.compiled import layout
from deadband.kernel.dynamics.compiled.cache import compiled


@compiled
def read_sky(tt: float, table: Array, first_day: float, sky: Array) -> None:
    days = tt / DAY - first_day
    day = min(max(math.floor(days), 0), len(table) - 1)
    fraction = days - day
    for channel in range(layout.SKY_CHANNELS):
        value = table[day, 7, channel]
        for power in range(6, -1, -1):
            value = value * fraction + table[day, power, channel]
        sky[channel] = value
