"""Dormand and Prince's adaptive order-8 method with dense output (Hairer, Norsett and Wanner, section II.10)."""

import math

from deadband.kernel.arrays import Array
from deadband.kernel.compiled import layout
from deadband.kernel.compiled.cache import compiled, entry_point
from deadband.kernel.compiled.equinoctial import cross, dot, from_cartesian, mix, to_cartesian
from deadband.kernel.compiled.motion import Model, element_rates, vector_at
from deadband.kernel.compiled.shadow import time_to_edge
from deadband.kernel.compiled.sky import read_sky

# Rows of the tableau: sixteen stages (weights, then the node), two error estimates, four interpolation rows.
_NODE, _ERROR_5, _ERROR_3, _DENSE = 16, 16, 17, 18
# Rows of the work array after the sixteen stages' rates.
_TRIAL, _END, WORK_ROWS = 16, 17, 18
_MOST_STEPS = 20_000  # in one call, so that an interrupt is heard
_SHORT_OF_EDGE = 0.98


@compiled
def _stages(
    first: int, last: int, h: float, tableau: Array, cursor: Array, leg: Array, model: Model, work: Array
) -> None:
    for stage in range(first, last):
        for element in range(6):
            change = 0.0
            for earlier in range(stage):
                change += tableau[stage, earlier] * work[earlier, element]
            work[_TRIAL, element] = cursor[layout.ELEMENTS + element] + h * change
        element_rates(
            cursor[layout.TIME] + h * tableau[stage, _NODE], work[_TRIAL], cursor, leg, model, work[stage]
        )


@compiled
def _error(h: float, tableau: Array, cursor: Array, work: Array) -> float:
    fifth = third = 0.0
    for element in range(6):
        fine = coarse = 0.0
        for stage in range(13):
            fine += tableau[_ERROR_5, stage] * work[stage, element]
            coarse += tableau[_ERROR_3, stage] * work[stage, element]
        # An error in the orbit's size grows along the track, so it counts for more.
        weight = 10 / cursor[layout.ELEMENTS] if element == 0 else 1.0
        fifth += (weight * fine) ** 2
        third += (weight * coarse) ** 2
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
            total = 0.0
            for stage in range(16):
                total += tableau[_DENSE + row, stage] * work[stage, element]
            step[column + 3 + row] = h * total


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
    if elements[0] < settings[layout.FLOOR_RADIUS] * (1 + math.hypot(elements[1], elements[2])):
        longest = min(
            longest, 1 + (radius - settings[layout.FLOOR_RADIUS]) / math.sqrt(dot(velocity, velocity))
        )
    span = math.copysign(min(abs(span), longest), span)
    if settings[layout.RADIATION_AREA] == 0:
        return span
    read_sky(tt + span, model.sky_table, settings[layout.FIRST_DAY], model.sky)
    later = vector_at(model.sky, layout.SUN)
    read_sky(tt, model.sky_table, settings[layout.FIRST_DAY], model.sky)
    sun = vector_at(model.sky, layout.SUN)
    sun_rate = mix(1 / span, later, -1 / span, sun)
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
        first_stage, allowed = 0, math.inf
        while cursor[layout.TIME] != leg[layout.LEG_END]:
            if tried == _MOST_STEPS or 0 < len(steps) == recorded:
                return layout.PAUSED, index, recorded
            tried += 1
            tt, wanted = cursor[layout.TIME], cursor[layout.LENGTH]
            left = leg[layout.LEG_END] - tt
            h = _longest_step(math.copysign(min(wanted, abs(left)), left), cursor, model)
            end = leg[layout.LEG_END] if abs(h) > abs(left) - 1e-6 else tt + h
            h = end - tt
            _stages(first_stage, 13, h, tableau, cursor, leg, model, work)
            first_stage = 1
            error = _error(h, tableau, cursor, work) / model.settings[layout.TOLERANCE]
            growth = 0.85 * (error + 1e-30) ** -0.125
            if not error <= 1:
                cursor[layout.LENGTH] = abs(h) * (growth if growth > 0.2 else 0.2)
                if cursor[layout.LENGTH] < 1e-5:
                    return layout.STALLED, index, recorded
                continue
            if abs(h) < 0.5 * wanted:
                # A step that an edge cut short says little about the next one.
                cursor[layout.LENGTH] = wanted
            else:
                # The estimate passes through zero now and then, so the step before has a say too.
                cursor[layout.LENGTH] = min(abs(h) * min(growth, 4.0), allowed)
                allowed = abs(h) * growth
            for element in range(6):
                work[_END, element] = work[_TRIAL, element]
            if len(steps):
                _stages(13, 16, h, tableau, cursor, leg, model, work)
                _record(h, tableau, cursor, work, steps[recorded])
                recorded += 1
            for element in range(6):
                cursor[layout.ELEMENTS + element] = work[_END, element]
                work[0, element] = work[12, element]
            cursor[layout.ELEMENTS + 5] -= math.tau * math.floor(work[_END, 5] / math.tau + 0.5)
            cursor[layout.TIME] = end
            cursor[layout.MASS] -= h * leg[layout.LEG_FLOW]
            closeness = 1 + work[_END, 1] * math.cos(work[_END, 5]) + work[_END, 2] * math.sin(work[_END, 5])
            if work[_END, 0] < model.settings[layout.FLOOR_RADIUS] * closeness:
                return layout.REENTERED, index, recorded
    return layout.ARRIVED, len(legs), recorded
