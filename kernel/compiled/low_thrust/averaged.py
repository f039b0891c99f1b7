"""The orbit-averaged equations of optimal low thrust. docs/methods/electric.md derives them.

With the thrust T, the mass m, the costates p and the threshold s below which the engine is off, the Hamiltonian is

    H = T <lit max(|B' p| / m - s, 0)> + J2's turning of the two vectors + p_longitude (n - 1) - a floor's penalty

where <> is the mean over one revolution. Then dx/dt = dH/dp and dp/dt = -dH/dx. The shadow's edges are held
still in dH/dx, which converges far better, and costs time only from a low orbit.
"""

import math

import numpy as np

from deadband.kernel.arrays import Array, Vector
from deadband.kernel.compiled.cache import compiled, entry_point
from deadband.kernel.compiled.equinoctial import dot, mix
from deadband.kernel.compiled.low_thrust import layout
from deadband.kernel.compiled.low_thrust.dark_arc import dark_arc
from deadband.kernel.compiled.low_thrust.primer import Five, gauss_matrix, place, primer
from deadband.kernel.constants import EARTH_RADIUS, GEO_RADIUS

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(layout.DARK_NODES)
_NUDGE = 1e-5  # of the central differences of H
_GRAZING = 0.06  # radians; a narrower shadow fades out, since its width has no finite derivative as it opens
_MOST_ECCENTRICITY = 0.98
_FLOOR_DEPTH = 100 / GEO_RADIUS  # the unit of the perigee's depth in the penalty


@compiled
def _secular(orbit: Five, j2: float) -> Vector:
    """The rates of the longitudes of perigee and node, and of the mean longitude, as `j2_rates` gives them."""
    a, f, g, h, k = orbit
    flat, motion, cosine = 1 - f * f - g * g, 1 / (a * math.sqrt(a)), 2 / (1 + h * h + k * k) - 1
    scale = 0.75 * j2 * motion * (EARTH_RADIUS / GEO_RADIUS / (a * flat)) ** 2
    perigee = scale * (5 * cosine * cosine - 2 * cosine - 1)
    return (
        perigee,
        -2 * scale * cosine,
        perigee + motion + scale * math.sqrt(flat) * (3 * cosine * cosine - 1),
    )


@compiled
def _switch(excess: float, width: float) -> tuple[float, float]:
    """max(excess, 0) with its corner rounded over `width`, and its slope, which is the throttle."""
    if width == 0:
        return excess, 1.0
    root = math.sqrt(excess * excess + width * width)
    return 0.5 * (excess + root), 0.5 * (1 + excess / root)


@compiled
def _hamiltonian(
    orbit: Five, row: Array, costates: Five, thrust: float, settings: Array, nodes: Array
) -> float:
    a, f, g, h, k = orbit
    threshold, per_mass, gain = row[layout.CUT_OFF], 1 / row[layout.MASS], 0.0
    width = settings[layout.SMOOTHING] * threshold
    for node in range(len(nodes)):
        if nodes[node, 2] != 0:
            where = place(f, g, nodes[node, 0], nodes[node, 1])
            best = primer(gauss_matrix(orbit, where), costates)
            excess = math.sqrt(dot(best, best)) * per_mass - threshold
            gain += nodes[node, 2] * where[2] * _switch(excess, width)[0]
    perigee, node_rate, motion = _secular(orbit, settings[layout.J2])
    depth = max(settings[layout.FLOOR] - a * (1 - math.sqrt(f * f + g * g + 1e-6)), 0.0) / _FLOOR_DEPTH
    return float(
        thrust * (gain - settings[layout.FLOOR_WEIGHT] * depth * depth * depth)
        + perigee * (costates[2] * f - costates[1] * g)
        + node_rate * (costates[4] * h - costates[3] * k)
        + settings[layout.LONGITUDE_COSTATE] * motion
    )


@compiled
def _shade(orbit: Five, sun: Vector, settings: Array, nodes: Array) -> None:
    """Takes the shadow, and the wait after it, out of the mean, by nodes of negative weight."""
    entry = leaving = 0.0
    if settings[layout.SHADOW_SHARE] > 0:
        entry, leaving = dark_arc(orbit, sun, settings[layout.SHADOW_RADIUS], settings[layout.SHADOW_CONE])
    share = settings[layout.SHADOW_SHARE] * math.tanh(((leaving - entry) / (2 * _GRAZING)) ** 2)
    pace = orbit[0] ** -1.5 / place(orbit[1], orbit[2], math.cos(leaving), math.sin(leaving))[2]
    leaving = max(leaving + pace * settings[layout.RESTART_DELAY], entry + pace * settings[layout.REST])
    half = min(leaving - entry, 0.95 * math.tau) / 2
    for index in range(layout.DARK_NODES):
        node, at = len(nodes) - 1 - index, entry + half * (1 + _GAUSS_NODES[index])
        nodes[node, 2] = -share * half * _GAUSS_WEIGHTS[index] / math.tau
        if share > 0:
            nodes[node, 0], nodes[node, 1] = math.cos(at), math.sin(at)


@compiled
def _cut_off(orbit: Five, costates: Five, row: Array, settings: Array, nodes: Array) -> float:
    """The least threshold, from the row's own up, at which the engine fires for no more than its duty."""
    low = high = level = row[layout.THRESHOLD]
    if settings[layout.DUTY] >= 1:
        return float(level)
    for node in range(len(nodes)):
        where = place(orbit[1], orbit[2], nodes[node, 0], nodes[node, 1])
        best = primer(gauss_matrix(orbit, where), costates)
        nodes[node, 3], nodes[node, 4] = (
            nodes[node, 2] * where[2],
            math.sqrt(dot(best, best)) / row[layout.MASS],
        )
        high = max(high, 2 * nodes[node, 4])
    for attempt in range(60):  # Newton's method, kept inside a bracket
        over, slope, width = -settings[layout.DUTY], 1e-300, settings[layout.SMOOTHING] * level + 1e-9
        for node in range(len(nodes)):
            excess = nodes[node, 4] - level
            root = 1 / math.sqrt(excess * excess + width * width)
            over += 0.5 * nodes[node, 3] * (1 + excess * root)
            slope += 0.5 * nodes[node, 3] * width * settings[layout.SMOOTHING] * nodes[node, 4] * root**3
        if abs(over) < 1e-10 or (over < 0 and not attempt):
            break
        low, high = (level, high) if over > 0 else (low, level)
        level = level + over / slope if attempt else row[layout.CUT_OFF]
        level = level if low < level < high else (low + high) / 2
    return float(level)


@compiled
def _rates(row: Array, sun: Vector, thrust: float, settings: Array, nodes: Array, rates: Array) -> None:
    """It also sets the row's cut-off."""
    first, mass = layout.COSTATES, row[layout.MASS]
    orbit = a, f, g, h, k = math.exp(row[0]), row[1], row[2], row[3], row[4]
    costates = row[first], row[first + 1], row[first + 2], row[first + 3], row[first + 4]
    _shade(orbit, sun, settings, nodes)
    row[layout.CUT_OFF] = level = _cut_off(orbit, costates, row, settings, nodes)
    perigee, node_rate, motion = _secular(orbit, settings[layout.J2])
    rates[0], rates[1], rates[2], rates[3], rates[4] = (
        0.0,
        -perigee * g,
        perigee * f,
        -node_rate * k,
        node_rate * h,
    )
    rates[layout.LONGITUDE], rates[layout.PERIGEE_TURN], rates[layout.NODE_TURN] = (
        motion - 1,
        perigee,
        node_rate,
    )
    firing = gain = 0.0
    for node in range(len(nodes)):
        where = place(f, g, nodes[node, 0], nodes[node, 1])
        matrix = gauss_matrix(orbit, where)
        best = primer(matrix, costates)
        size = math.sqrt(dot(best, best)) + 1e-300
        share = (
            nodes[node, 2] * where[2] * _switch(size / mass - level, settings[layout.SMOOTHING] * level)[1]
        )
        firing, gain = firing + share, gain + share * size
        for element in range(5):
            rates[element] += thrust * share / (mass * size) * dot(matrix[element], best)
    flow = thrust / settings[layout.EXHAUST]
    rates[layout.MASS] = -flow * firing
    rates[layout.THRESHOLD] = flow * gain / (mass * mass) if row[layout.THRESHOLD] > 0 else 0.0
    for element in range(5):
        slope = 0.0
        for nudge in (-_NUDGE, _NUDGE):
            moved = (
                a * (1 + nudge * (element == 0)),
                f + nudge * (element == 1),
                g + nudge * (element == 2),
                h + nudge * (element == 3),
                k + nudge * (element == 4),
            )
            slope += _hamiltonian(moved, row, costates, thrust, settings, nodes) / (2 * nudge)
        rates[first + element] = -slope


@compiled
def _on_date(calendar: Array, place: float) -> tuple[Vector, float]:
    """The Sun's direction and the supply, at a fractional row."""
    row = min(max(int(place), 0), len(calendar) - 2)
    part, early, late = place - row, calendar[row], calendar[row + 1]
    supply = (1 - part) * early[layout.SUPPLY] + part * late[layout.SUPPLY]
    sun = mix(1 - part, (early[0], early[1], early[2]), part, (late[0], late[1], late[2]))
    return mix(1 / math.sqrt(dot(sun, sun)), sun, 0.0, sun), supply


@entry_point
def integrate_averaged(
    rows: Array, start: float, span: float, settings: Array, calendar: Array, nodes: Array, work: Array
) -> bool:
    """Fills `rows` from the first, by even Runge-Kutta steps, which keep the end smooth in the start.

    `work` has two rows. The answer is false if the orbit opens or the mass runs out.
    """
    step, per_row = span / (len(rows) - 1), 1 / settings[layout.CALENDAR_STEP]
    trial, rates = work[0], work[1]
    for index in range(len(rows) - 1):
        now, row, following = start + index * step, rows[index], rows[index + 1]
        supply = _on_date(calendar, (now + step) * per_row)[1] - _on_date(calendar, now * per_row)[1]
        for column in range(layout.COLUMNS):
            trial[column] = following[column] = row[column]
        for at, onward, weight in ((0.0, 0.5, 1.0), (0.5, 0.5, 2.0), (0.5, 1.0, 2.0), (1.0, 0.0, 1.0)):
            if not (math.hypot(trial[1], trial[2]) < _MOST_ECCENTRICITY and trial[layout.MASS] > 0.01):
                return False
            sun = _on_date(calendar, (now + at * step) * per_row)[0]
            _rates(trial, sun, settings[layout.THRUST] * supply / step, settings, nodes, rates)
            if not at:
                row[layout.CUT_OFF] = trial[layout.CUT_OFF]
            for column in range(layout.CUT_OFF):
                trial[column] = row[column] + onward * step * rates[column]
                following[column] += weight * step / 6 * rates[column]
        following[layout.CUT_OFF] = trial[layout.CUT_OFF]
    return True
