"""States inside the integrator's steps."""

import numpy as np
from numpy.typing import NDArray

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import entry_point
from deadband.kernel.compiled.equinoctial import to_cartesian


@entry_point
def interpolate(steps: Array, rows: NDArray[np.intp], tt: Array, gm: float, states: Array) -> None:
    for index in range(len(tt)):
        step, state = steps[rows[index]], states[index]
        done = (tt[index] - step[layout.TIME]) / step[layout.LENGTH]
        for element in range(6):
            change = 0.0
            for power in range(6, -1, -1):
                change += step[layout.POLYNOMIAL + 7 * element + power]
                change *= 1 - done if power % 2 else done
            state[element] = step[layout.ELEMENTS + element] + change
        position, velocity = to_cartesian(state, step[layout.SENSE], gm)
        state[0], state[1], state[2] = position
        state[3], state[4], state[5] = velocity
