"""Dormand and Prince's adaptive order-8 method with dense output (Hairer, Norsett and Wanner, section II.10)."""

import math

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled, compiled_apart, entry_point
from deadband.kernel.compiled.equinoctial import cross, dot, from_cartesian, mix, to_cartesian
from deadband.kernel.compiled.motion import Model, element_rates, survey, vector_at
from deadband.kernel.compiled.shadow import step_near_moon_shadow, time_to_edge
from deadband.kernel.compiled.sky import read_sky
from deadband.kernel.compiled.trigonometry import cosine_and_sine

# Rows of the work array after the sixteen stages' rates.
_TRIAL, _END, WORK_ROWS = 16, 17, 18
_MOST_STEPS = 20_000  # in one call, so that an interrupt is heard
_SHORT_OF_EDGE = 0.98
_SAFETY = 0.92  # of the step that would just meet the tolerance; more brings rejections, less brings steps


@compiled
def _weighted_rates(tableau: Array, row: int, stages: int, work: Array) -> tuple[float, ...]:
    """Each element's rates in the first `stages`, summed with the weights in a row of the tableau."""
    p = f = g = h = k = longitude = 0.0
    for stage in range(stages):
        weight, rates = tableau[row, stage], work[stage]
        p, f, g = p + weight * rates[0], f + weight * rates[1], g + weight * rates[2]
        h, k, longitude = h + weight * rates[3], k + weight * rates[4], longitude + weight * rates[5]
    return p, f, g, h, k, longitude


@compiled_apart
def _stages(
    first: int, last: int, h: float, tableau: Array, cursor: Array, leg: Array, model: Model, work: Array
) -> None:
    for stage in range(first, last):
        survey(cursor[layout.TIME] + h * tableau[stage, layout.NODE], model)
        changes = _weighted_rates(tableau, stage, stage, work)
        for element in range(6):
            work[_TRIAL, element] = cursor[layout.ELEMENTS + element] + h * changes[element]
        mass = cursor[layout.MASS] - leg[layout.LEG_FLOW] * h * tableau[stage, layout.NODE]
        element_rates(work[_TRIAL], cursor[layout.SENSE], mass, leg, model, work[stage])


@compiled
def _error(h: float, tableau: Array, cursor: Array, work: Array) -> float:
    fifth = third = 0.0
    fine = _weighted_rates(tableau, layout.ERROR_5, layout.STAGES, work)
    coarse = _weighted_rates(tableau, layout.ERROR_3, layout.STAGES, work)
    for element in range(6):
        # An error in the orbit's size grows along the track, so it counts for more.
        weight = 10 / cursor[layout.ELEMENTS] if element == 0 else 1.0
        fifth += (weight * fine[element]) ** 2
        third += (weight * coarse[element]) ** 2
    return abs(h) * fifth / math.sqrt(6 * (fifth + 0.01 * third) + 1e-300)


@compiled
def _record(h: float, tableau: Array, cursor: Array, work: Array, step: Array) -> None:
    for column in range(layout.POLYNOMIAL):
        step[column] = cursor[column]
    step[layout.LENGTH] = h
    for element in range(6):
        change = work[_END, element] - cursor[layout.ELEMENTS + element]
        column = layout.POLYNOMIAL + 7 * element
        step[column] = change
        step[column + 1] = h * work[0, element] - change
        step[column + 2] = 2 * change - h * (work[0, element] + work[12, element])
    for row in range(4):
        totals = _weighted_rates(tableau, layout.DENSE + row, layout.DENSE_STAGES, work)
        for element in range(6):
            step[layout.POLYNOMIAL + 7 * element + 3 + row] = h * totals[element]


@compiled
def _eighth_root(value: float) -> float:
    return math.sqrt(math.sqrt(math.sqrt(value)))


@compiled
def _next_length(length: float, wanted: float, growth: float, rise: float) -> float:
    """After a good step, whose error would allow `growth` and in which the radius grew by the factor `rise`.

    The estimate passes through zero now and then, so steps lengthen slowly unless they are far too short. They also
    follow the orbit's time scale, r^1.5. That saves a fifth of a transfer orbit's steps, most of them rejected.
    """
    if length < 0.5 * wanted:
        # A step that an edge cut short says little about the next one.
        length = wanted
    elif growth < 1:
        length *= growth
    else:
        length = max(wanted, length * max(_eighth_root(growth), min(0.5 * growth, 4.0)))
    return length * rise * math.sqrt(rise)


@compiled
def _radius(elements: Array) -> float:
    cosine, sine = cosine_and_sine(elements[5])
    radius: float = elements[0] / (1 + elements[1] * cosine + elements[2] * sine)
    return radius


@compiled
def _kick(cursor: Array, leg: Array, gm: float, backward: bool) -> None:
    """Applies the impulse with which a leg opens, and clears it so that a resumed call does not repeat it."""
    local, inertial = vector_at(leg, layout.LEG_IMPULSE), vector_at(leg, layout.LEG_IMPULSE + 3)
    if dot(local, local) + dot(inertial, inertial) > 0:
        elements = cursor[layout.ELEMENTS :]
        position, velocity = to_cartesian(elements, cursor[layout.SENSE], gm)
        changed = velocity
        # An impulse's axes are those before it, so undoing one has to look for them.
        for _ in range(12 if backward else 1):
            normal = cross(position, changed)
            radius, momentum = math.sqrt(dot(position, position)), math.sqrt(dot(normal, normal))
            change = mix(local[0] / radius, position, local[1] / (radius * momentum), cross(normal, position))
            changed = mix(
                1.0, mix(1.0, change, local[2] / momentum, normal), 1.0, mix(1.0, velocity, 1.0, inertial)
            )
        cursor[layout.SENSE] = from_cartesian(position, changed, gm, elements)
    cursor[layout.MASS] -= leg[layout.LEG_IMPULSE_MASS]
    for column in range(layout.LEG_IMPULSE, layout.LEG_COLUMNS):
        leg[column] = 0.0


@compiled
def _longest_step(span: float, cursor: Array, model: Model) -> float:
    """Cuts a step at the next shadow edge, and keeps it from striding over a perigee or into the ground."""
    settings, tt, elements = model.settings, cursor[layout.TIME], cursor[layout.ELEMENTS :]
    position, velocity = to_cartesian(elements, cursor[layout.SENSE], settings[layout.GM])
    radius = math.sqrt(dot(position, position))
    per_radian = math.sqrt(radius**3 / settings[layout.GM])
    # No step loses over a quarter of the radius at the present rate of fall.
    falling = -dot(position, velocity) * math.copysign(1 / radius**2, span)
    longest = 1 / max(0.5 / per_radian, 4 * falling)
    eccentricity = math.sqrt(elements[1] * elements[1] + elements[2] * elements[2])
    if elements[0] < settings[layout.FLOOR_RADIUS] * (1 + eccentricity):
        longest = min(
            longest, 1 + (radius - settings[layout.FLOOR_RADIUS]) / math.sqrt(dot(velocity, velocity))
        )
    span = math.copysign(min(abs(span), longest), span)
    if settings[layout.RADIATION_AREA] == 0:
        return span
    sky = model.sky
    read_sky(tt + span, model.sky_table, settings[layout.FIRST_DAY], sky)
    later = vector_at(sky, layout.SUN)
    read_sky(tt, model.sky_table, settings[layout.FIRST_DAY], sky)
    sun = vector_at(sky, layout.SUN)
    sun_rate = mix(1 / span, later, -1 / span, sun)
    if settings[layout.MOON_SHADOW] != 0:
        at_perigee = (1 + eccentricity) * math.sqrt(settings[layout.GM] / elements[0])
        longest = step_near_moon_shadow(position, sun, vector_at(sky, layout.MOON), at_perigee)
        span = math.copysign(min(abs(span), longest), span)
    edge = time_to_edge(
        elements, cursor[layout.SENSE], settings[layout.GM], sun, sun_rate, span / _SHORT_OF_EDGE
    )
    # A far edge is foreseen only to seconds, and the error estimate is blind to so slight an overshoot.
    edge *= _SHORT_OF_EDGE if abs(edge) > 0.1 * per_radian else 1.0
    return edge if abs(edge) < 0.999 * abs(span) else span


@entry_point
def integrate(
    cursor: Array, legs: Array, model: Model, tableau: Array, work: Array, steps: Array
) -> tuple[int, int, int]:
    """Moves `cursor` through `legs`, recording into `steps` unless that has no rows.

    Returns why it stopped, the legs finished and the steps recorded. After PAUSED, call again with the rest.
    """
    recorded = tried = 0
    backward = len(legs) > 0 and legs[-1, layout.LEG_END] < cursor[layout.TIME]
    for index in range(len(legs)):
        leg = legs[index]
        _kick(cursor, leg, model.settings[layout.GM], backward)
        cursor[layout.FLOW] = leg[layout.LEG_FLOW]
        first_stage = 0
        while cursor[layout.TIME] != leg[layout.LEG_END]:
            if tried == _MOST_STEPS or 0 < len(steps) == recorded:
                return layout.PAUSED, index, recorded
            tried += 1
            tt, wanted = cursor[layout.TIME], cursor[layout.LENGTH]
            left = leg[layout.LEG_END] - tt
            h = _longest_step(math.copysign(min(wanted, abs(left)), left), cursor, model)
            end = leg[layout.LEG_END] if abs(h) > abs(left) - 1e-6 else tt + h
            h = end - tt
            _stages(first_stage, layout.STAGES, h, tableau, cursor, leg, model, work)
            first_stage = 1
            error = _error(h, tableau, cursor, work) / model.settings[layout.TOLERANCE]
            growth = _SAFETY / _eighth_root(error + 1e-30)
            if not error <= 1:
                cursor[layout.LENGTH] = abs(h) * (growth if growth > 0.2 else 0.2)
                if cursor[layout.LENGTH] < 1e-5:
                    return layout.STALLED, index, recorded
                continue
            radius = _radius(work[_TRIAL])
            cursor[layout.LENGTH] = _next_length(
                abs(h), wanted, growth, radius / _radius(cursor[layout.ELEMENTS :])
            )
            for element in range(6):
                work[_END, element] = work[_TRIAL, element]
            if len(steps):
                _stages(layout.STAGES, layout.DENSE_STAGES, h, tableau, cursor, leg, model, work)
                _record(h, tableau, cursor, work, steps[recorded])
                recorded += 1
            for element in range(6):
                cursor[layout.ELEMENTS + element] = work[_END, element]
                work[0, element] = work[12, element]
            cursor[layout.ELEMENTS + 5] -= math.tau * math.floor(work[_END, 5] / math.tau + 0.5)
            cursor[layout.TIME] = end
            cursor[layout.MASS] -= h * leg[layout.LEG_FLOW]
            if radius < model.settings[layout.FLOOR_RADIUS]:
                return layout.REENTERED, index, recorded
    return layout.ARRIVED, len(legs), recorded
