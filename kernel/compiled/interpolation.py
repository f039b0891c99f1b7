"""States inside the integrator's steps."""

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled, entry_point
from deadband.kernel.compiled.equinoctial import to_cartesian


@compiled
def _step_at(edges: Array, tt: float, before: bool, guess: int) -> int:
    """The last step that starts by `tt`, or else the first. Times in order mostly fall in the step guessed."""
    low, high = guess, guess + 1
    if not (high < len(edges) and edges[low] < tt < edges[high]):
        low, high = 0, len(edges)
    while high - low > 1:
        middle = (low + high) // 2
        if edges[middle] < tt or (edges[middle] == tt and not before):
            low = middle
        else:
            high = middle
    return low


@entry_point
def interpolate(
    steps: Array, edges: Array, stop: float, gm: float, tt: Array, before: bool, states: Array
) -> bool:
    """Fills `states` from the steps that start at `edges`, and tells whether they cover every time."""
    covered, row = True, len(edges) - 1
    for index in range(len(tt)):
        covered &= edges[0] <= tt[index] <= stop
        row = _step_at(edges, tt[index], before, row)
        step, state = steps[row], states[index]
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
    return covered
