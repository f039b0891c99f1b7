"""Thrusters on arms or gimbals, which can be pointed anywhere in a cone about their stated direction."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, Vector, as_vector, cross, unit
from deadband.kernel.spacecraft.attitude import BODY_TO_RTN
from deadband.kernel.spacecraft.model import Group
from deadband.kernel.spacecraft.thruster import Thruster

_AXES = np.array([(0, 0, 1), (0, 0, -1), (0, 1, 0), (0, -1, 0)], float)  # those that station-keeping pays for
# Round the cone, from the side of the nearest axis, where most burns are. Between these a mix loses under 1%.
_RIM = np.radians([0, 40, -40, 100, -100, 180])


def nearest_in_cone(axis: Array, half_angle: float, wanted: Array) -> Array:
    """Of unit vectors. Outside the cone it is axis cos(g) + side sin(g), with `side` toward what is wanted."""
    if wanted @ axis >= math.cos(half_angle):
        return wanted
    return np.asarray(axis * math.cos(half_angle) + _side(axis, wanted) * math.sin(half_angle))


def aimed(group: Group, wanted: Array | Vector) -> Group:
    """A group as designed, with each thruster as near to this direction, in RTN on station, as it can go."""
    direction = unit(np.asarray(wanted, float))
    thrusters = (
        _pointed(each, nearest_in_cone(np.array(each.direction), each.gimbal, direction))
        if each.gimbal
        else each
        for each in group.thrusters
    )
    return group._replace(thrusters=tuple(thrusters))


def aims(group: Group) -> list[Group]:
    """The corners of a polygon that stands for its cone: a planner that mixes them can point anywhere inside."""
    half_angle = max(each.gimbal for each in group.thrusters)
    if not half_angle:
        return [group]
    axis = unit(
        np.sum([np.multiply(each.direction or 0.0, each.thrust_n) for each in group.thrusters], axis=0)
    )
    nearest = _AXES[np.argmax(_AXES @ axis)]
    side = _side(axis, nearest)
    rim = np.outer(np.cos(_RIM), side) + np.outer(np.sin(_RIM), cross(axis, side))
    reached = _AXES[_AXES @ axis > math.cos(half_angle + math.pi / 4)]
    found: dict[tuple[float, ...], Group] = {}
    for wanted in (nearest, *reached, *(axis * math.cos(half_angle) + rim * math.sin(half_angle))):
        own = aimed(group, wanted)
        found.setdefault(
            tuple(round(part, 6) for each in own.thrusters for part in each.direction or ()), own
        )
    return list(found.values())


def mixed(groups: Sequence[Group], weights: Array) -> Group:
    """The one aim that does what these aims of a group do by turns. A cone is convex, so it lies inside."""
    thrusters = (
        _pointed(own[0], unit(weights @ np.array([each.direction for each in own])))
        if own[0].gimbal
        else own[0]
        for own in zip(*(group.thrusters for group in groups), strict=True)
    )
    return groups[0]._replace(thrusters=tuple(thrusters))


def _pointed(thruster: Thruster, direction: Array) -> Thruster:
    return replace(
        thruster, direction=as_vector(direction), body_direction=as_vector(BODY_TO_RTN.T @ direction)
    )


def _side(axis: Array, toward: Array) -> Array:
    """At right angles to the axis. Straight along it any side will do, and that nearest the track is taken."""
    for line in (toward, *_AXES[::-1]):
        side = line - (line @ axis) * axis
        if side @ side > 1e-12:
            break
    return unit(side)
