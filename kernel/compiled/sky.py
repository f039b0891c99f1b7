"""Reads the table of Sun, Moon and Earth orientation."""

import math

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import lanes, layout
from deadband.kernel.compiled.cache import compiled
from deadband.kernel.constants import DAY


@compiled
def read_sky(tt: float, table: Array, first_day: float, sky: Array) -> None:
    days = tt / DAY - first_day
    day = min(max(math.floor(days), 0), len(table) - 1)
    fraction = days - day
    fractions = lanes.spread(fraction)
    for channel in range(0, layout.SKY_CHANNELS, layout.LANES):
        values = lanes.load(table, day, 7, channel)
        for power in range(6, -1, -1):
            values = lanes.add_product(lanes.load(table, day, power, channel), values, fractions)
        sky[channel], sky[channel + 1], sky[channel + 2], sky[channel + 3] = lanes.unpack(values)
