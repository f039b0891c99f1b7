"""The fuel floor: a lower bound on the delta-v of any plan with the same start, end, box and thrusters.

Any other plan differs from the flown one by the linear effect of the difference in burns. That difference must
vanish at the end, and at each checkpoint leave the eccentricity and inclination no larger than the box holds.
These conditions are necessary, not sufficient, and burns are taken as impulses: so the least delta-v that
meets them is a floor.
"""

import math
from typing import Any

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.dynamics.thrust import FlownBurn
from deadband.kernel.geo.linear import SPEED, ImpulseResponse
from deadband.kernel.geo.natural_drift import PRECESSION
from deadband.kernel.geo.slot_offsets import SlotOffsets
from deadband.sims.flight.record import Flight
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.thrusters import keeping_actuators

_SIDES = 24
_LINEAR_ERROR = 1.001
_CHECKS_A_YEAR, _MOST_CHECKS = 12, 40
_SHORT_PERIOD = math.radians(0.002)  # by which the true swing may fall short of the mean vectors' swing


def fuel_floor(loop: ControlLoop, flight: Flight, planned: list[FlownBurn]) -> float | None:
    """In m/s, for the planned burns alone; None if the solver finds no answer."""
    from scipy import optimize, sparse

    if not planned:
        return 0.0
    start, stop = flight.trajectory.start, flight.trajectory.stop
    count = min(math.ceil((stop - start) / YEAR * _CHECKS_A_YEAR), _MOST_CHECKS)
    edges = np.linspace(start, stop, count + 1)
    turn = np.exp(1j * np.angle(loop.natural.inclination_rate((start + stop) / 2) + 1e-30))
    normals = turn * np.exp(2j * np.pi * np.arange(_SIDES) / _SIDES)
    flown = _flown_effects(flight, planned, edges)
    offered = _offered_effects(loop, normals)
    vectors = 2 if loop.box.holds_latitude else 1
    # Variables: each interval's burns, then the difference in each vector's x and y at each interval's end.
    steps, sizes, targets, rooms = [], [], [], []
    checkpoints = _flown_vectors(loop, flight, edges[1:-1])
    for vector in range(vectors):
        angle = (1 - 2 * vector) * PRECESSION * (edges[1] - edges[0])
        rotation = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
        carried = sparse.eye_array(2 * count) - sparse.kron(sparse.eye_array(count, k=-1), rotation)
        pushed = sparse.kron(sparse.eye_array(count), _planar(offered[vector] * np.exp(0.5j * angle)).T)
        steps.append([pushed, *(-carried if other == vector else None for other in range(vectors))])
        targets.append(_planar(flown[vector]).ravel())
        sizes.append(sparse.kron(sparse.eye_array(count - 1, count), _planar(normals)))
        radius = (loop.box.half_widths[vector] + _SHORT_PERIOD) / (2 - vector)
        if vector == 0 and loop.box.holds_mean:
            radius = math.inf
        room = SPEED * (radius - (checkpoints[vector][:, None] / normals).real)
        rooms.append(
            np.where(edges[1:-1, None] < loop.box.judged_from, np.inf, np.maximum(room, 0.0)).ravel()
        )
    steps.append([sparse.csr_array(np.tile(offered[2].real, count)[None]), *[None] * vectors])
    equal = np.concatenate([*targets, [flown[2].real.sum()]])
    burns = count * offered.shape[1]
    inside = sparse.hstack(
        [sparse.csr_array((vectors * (count - 1) * _SIDES, burns)), sparse.block_diag(sizes)]
    )
    usable = [
        [
            loop.log.vehicle.works(each.thrusters, opens)
            for each in keeping_actuators(loop.log.vehicle, holds_latitude=loop.box.holds_latitude)
        ]
        for opens in edges[:-1]
    ]
    free = np.tile(np.append(np.full(2 * count - 2, np.inf), [0.0, 0.0]), vectors)
    found = optimize.milp(
        np.append(np.ones(burns), np.zeros(len(free))),
        constraints=optimize.LinearConstraint(
            sparse.vstack([sparse.block_array(steps), inside]).tocsc(),
            np.append(equal, np.full(inside.shape[0], -np.inf)),
            np.concatenate([equal, *rooms]),
        ),
        bounds=optimize.Bounds(
            np.append(np.zeros(burns), -free), np.append(np.where(np.repeat(usable, _SIDES), np.inf, 0), free)
        ),
        options={"presolve": False},
    )
    if not found.success:
        return None
    # A plan that is itself the best can come out a hair under its own linear model.
    spent = sum(each.delta_v_m_s for each in planned)
    return spent if spent < found.fun < _LINEAR_ERROR * spent else float(found.fun)


def _planar(values: Any) -> Array:
    return np.stack([values.real, values.imag], axis=-1)


def _effects(pushes: ImpulseResponse, phases: Array) -> Any:
    """Rows: the change of eccentricity, of inclination, and along-track; all as m/s."""
    return SPEED * np.array([pushes.eccentricity(phases), pushes.inclination(phases), pushes.along])


def _offered_effects(loop: ControlLoop, normals: Any) -> Any:
    """For each actuator, a polygon that encloses the circle of what 1 m/s can do, so that the bound holds."""
    directions = np.repeat(
        [
            each.direction
            for each in keeping_actuators(loop.log.vehicle, holds_latitude=loop.box.holds_latitude)
        ],
        _SIDES,
        axis=0,
    )
    phases = np.tile(np.angle(normals) + np.pi / _SIDES, len(directions) // _SIDES)
    effects = _effects(ImpulseResponse.of(phases, directions, 0 * phases), phases)
    effects[:2] /= math.cos(np.pi / _SIDES)
    return effects


def _flown_effects(flight: Flight, planned: list[FlownBurn], edges: Array) -> Any:
    starts, stops = np.array([(each.burn.start, each.burn.stop) for each in planned]).T
    centres = (starts + stops) / 2
    positions = flight.trajectory.states(centres)
    pushes = ImpulseResponse.of(centres, np.array([each.rtn_m_s for each in planned]), stops - starts)
    effects = _effects(pushes, np.arctan2(positions[:, 1], positions[:, 0]))
    interval = np.clip(np.searchsorted(edges, centres) - 1, 0, len(edges) - 2)
    effects[:2] *= np.exp(1j * PRECESSION * np.outer([1, -1], edges[interval + 1] - centres))
    totals = np.zeros((3, len(edges) - 1), complex)
    np.add.at(totals.T, interval, effects.T)
    return totals


def _flown_vectors(loop: ControlLoop, flight: Flight, times: Array) -> Any:
    """Rows: the mean eccentricity and inclination vectors, each from a day's coast."""
    vectors = np.zeros((2, len(times)), complex)
    for index, tt in enumerate(times.tolist()):
        mass, state = float(flight.trajectory.mass_kg(tt)), flight.trajectory.states(tt)
        coast = propagate(loop.log.true_forces, tt, state, tt + 1.1 * DAY, mass_kg=mass, tolerance=1e-8)
        forecast = SlotOffsets.of(coast, loop.box.centre, flight.forces.bodies)
        vectors[:, index] = forecast.eccentricity(tt), forecast.inclination(tt)
    return vectors
