"""Fires a request: the one place where thrust arcs are made."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, as_vector, norm
from deadband.kernel.burns.actuators import Actuator, feed_shares, held_impulses
from deadband.kernel.burns.allocation import feed_with_exhaust, impulse_costs
from deadband.kernel.burns.budget import propellant_for_kg
from deadband.kernel.burns.request import TICK_S, BurnRequest
from deadband.kernel.burns.steps import Firing, Step
from deadband.kernel.dynamics.thrust import Axes, Burn, Impulse, ThrustArc
from deadband.kernel.errors import InputError
from deadband.kernel.spacecraft.model import Group, Vehicle
from deadband.kernel.time import round_time

_MASS_STEP = 0.005  # of the whole


def fire(request: BurnRequest, vehicle: Vehicle | None) -> Burn:
    """The nearest whole pulses or milliseconds. A turned engine gives the exact impulse between its rounded edges.

    It does not ask whether the propellant is there, or the rules allow it.
    """
    actuator = request.actuator
    if actuator is None:
        burn = _impulse(request, vehicle)
        return _spread(burn, request, vehicle) if request.seconds else burn
    if vehicle is None:
        raise InputError("firing a thruster needs a [[spacecraft]] entry")
    if request.steering:
        return _steered_burn(request, actuator, vehicle)
    if actuator.constant:
        return _constant_burn(request, actuator, vehicle)
    firing = Firing(vehicle, actuator.group, request.tt, torques=False)
    size = request.seconds or firing.size_for(request.delta_v_m_s or 0.0)
    if actuator.group.pulsed:
        size = max(round(size), 1)
    elif not (actuator.turns and request.seconds):
        size = max(round(size, 3), TICK_S)
    steps = firing.steps(size)
    if actuator.turns:
        impulses = np.outer(
            norm(np.array([each.impulse_n_s for each in steps])), request.direction or actuator.direction
        )
    else:
        impulses = held_impulses(vehicle, steps, actuator.heading)
    edges = step_edges(steps, request.tt, request.is_centred)
    burn = burn_of_steps(actuator.group, steps, edges, impulses, request.axes)
    return replace(burn, purpose=request.purpose, scheduled=request.scheduled)


def step_edges(steps: list[Step], tt: float, is_centred: bool, rounded: bool = True) -> Array:
    """The times between steps, with the start and the stop. Targeting leaves them unrounded, to stay smooth."""
    elapsed = np.cumsum([0.0, *(step.duration_s for step in steps)])
    start = tt - is_centred * elapsed[-1] / 2
    if not rounded:
        return np.asarray(start + elapsed)
    edges = round_time(start) + elapsed * max(round(elapsed[-1], 3), TICK_S) / elapsed[-1]
    edges[-1] = round_time(edges[-1])
    return np.asarray(edges)


def burn_of_steps(
    group: Group, steps: list[Step], edges: Array, impulses: Array | Sequence[Array], axes: Axes
) -> Burn:
    """Each step's impulse, in N s and in `axes`, spread evenly between its edges."""
    arcs = tuple(
        ThrustArc(start, stop, as_vector(impulse / (stop - start)), step.propellant_kg / (stop - start), axes)
        for start, stop, impulse, step in zip(
            edges.tolist(), edges[1:].tolist(), impulses, steps, strict=False
        )
        if stop > start
    )
    pulses = round(sum(step.size for step in steps)) if group.pulsed else None
    return Burn(arcs, group.names, pulses=pulses, feeds=feed_shares(steps))


def _constant_burn(request: BurnRequest, actuator: Actuator, vehicle: Vehicle) -> Burn:
    """One arc, from the rocket equation. Years of station-keeping fire thousands of these."""
    thrust, flow = actuator.thrust_and_flow(vehicle)
    seconds = actuator.fixed_duration_s or request.seconds
    exact = bool(seconds) and actuator.turns
    seconds = seconds or propellant_for_kg(request.delta_v_m_s or 0.0, thrust / flow, vehicle.mass_kg) / flow
    start = float(round_time(request.tt - request.is_centred * seconds / 2))
    stop = float(round_time(start + max(seconds, TICK_S)))
    scale = seconds / (stop - start) if exact else 1.0
    x, y, z = (scale * thrust * part for part in request.direction or actuator.direction)
    return Burn(
        (ThrustArc(start, stop, (x, y, z), scale * flow, request.axes),),
        actuator.thrusters,
        request.purpose,
        feeds=((actuator.group.thrusters[0].source, 1.0),),
        scheduled=request.scheduled,
    )


def _steered_burn(request: BurnRequest, actuator: Actuator, vehicle: Vehicle) -> Burn:
    """A throttled engine keeps its Isp."""
    (thrust, flow), start, arcs = actuator.thrust_and_flow(vehicle), request.tt, []
    for stop, (x, y, z) in request.steering:
        force_n = (thrust * x, thrust * y, thrust * z)
        arcs.append(ThrustArc(start, stop, force_n, flow * math.hypot(x, y, z), request.axes))
        start = stop
    feeds = tuple(actuator.feed_shares(vehicle).items())
    return Burn(tuple(arcs), actuator.thrusters, request.purpose, feeds=feeds, steered=True)


def _spread(burn: Burn, request: BurnRequest, vehicle: Vehicle | None) -> Burn:
    """An impulse as a constant thrust for the request's seconds, with the same delta-v and propellant.

    Without a spacecraft there is no mass to lose, so the acceleration grows in steps instead.
    """
    (impulse,), seconds, size = burn.parts, request.seconds or 0.0, request.delta_v_m_s or 0.0
    mass_kg = vehicle.mass_kg if vehicle else 1.0
    spent = (
        impulse.propellant_kg / mass_kg if vehicle else -math.expm1(-size / (request.exhaust_m_s or math.inf))
    )
    shares = np.linspace(0, 1, 2 if vehicle else 2 + math.ceil(spent / _MASS_STEP))
    gained = np.diff(np.log1p(-spent * shares) / math.log1p(-spent) if spent else shares)
    mean_kg = mass_kg * (-spent / math.log1p(-spent) if vehicle and spent else 1.0)
    edges, force = request.tt + seconds * shares, np.multiply(request.direction or 0.0, size * mean_kg)
    arcs = tuple(
        ThrustArc(
            start,
            stop,
            as_vector(force * share / (stop - start)),
            impulse.propellant_kg / seconds,
            request.axes,
        )
        for start, stop, share in zip(edges.tolist(), edges[1:].tolist(), gained, strict=False)
    )
    return replace(burn, parts=arcs)


def _impulse(request: BurnRequest, vehicle: Vehicle | None) -> Burn:
    direction, size = request.direction or (0.0, 0.0, 0.0), request.delta_v_m_s or 0.0
    costs: dict[str, float] = {}
    if vehicle and size and request.exhaust_m_s:
        costs = {feed_with_exhaust(request.exhaust_m_s, vehicle): size / request.exhaust_m_s}
    elif vehicle and size:
        costs = impulse_costs(direction, size, vehicle, request.tt)
    ratio = sum(costs.values())
    spent_kg = -math.expm1(-ratio) * vehicle.mass_kg if vehicle else 0.0
    x, y, z = (size * part for part in direction)
    return Burn(
        (Impulse(request.tt, (x, y, z), spent_kg, request.axes),),
        purpose=request.purpose,
        feeds=tuple((feed, cost / ratio) for feed, cost in sorted(costs.items())),
        scheduled=request.scheduled,
    )
