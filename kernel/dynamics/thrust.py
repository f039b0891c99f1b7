"""Thrust as the propagator takes it, and what a flown burn turned out to give."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, Vector, as_vector, norm, rotate
from deadband.kernel.compiled import layout
from deadband.kernel.earth.frames import rtn_axes

if TYPE_CHECKING:
    from deadband.kernel.dynamics.trajectory import Trajectory

Axes = Literal["RTN", "GCRF"]
_FIRST_COLUMN = {"RTN": 0, "GCRF": 3}
# Gauss-Legendre quadrature of thrust over mass along an arc.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


class ThrustArc(NamedTuple):
    """A force that is constant in its axes. Thrust that varies or turns is a chain of arcs."""

    start: float
    stop: float
    force_n: Vector
    flow_kg_s: float
    axes: Axes = "RTN"

    @property
    def propellant_kg(self) -> float:
        return self.flow_kg_s * (self.stop - self.start)


class Impulse(NamedTuple):
    start: float
    delta_v_m_s: Vector
    propellant_kg: float = 0.0
    axes: Axes = "RTN"

    @property
    def stop(self) -> float:
        return self.start


@dataclass(frozen=True)
class Burn:
    """One firing of thrusters that start and stop together. Its parts are in order of time."""

    parts: tuple[ThrustArc | Impulse, ...]
    thrusters: tuple[str, ...] = ()
    purpose: str = ""
    pulses: int | None = None
    feeds: tuple[tuple[str, float], ...] = ()  # each feed that it draws on, with its share of the propellant
    spin: tuple[Vector, float] | None = None  # the axis, in GCRF, and the rate that its torque leaves
    scheduled: bool = False  # given by the user, not planned
    steered: bool = False  # along a steering law, perhaps for months; it may be flown in pieces

    @property
    def start(self) -> float:
        return self.parts[0].start

    @property
    def stop(self) -> float:
        return self.parts[-1].stop

    @property
    def propellant_kg(self) -> float:
        return sum(part.propellant_kg for part in self.parts)

    @property
    def arcs(self) -> list[ThrustArc]:
        return [part for part in self.parts if isinstance(part, ThrustArc)]

    @property
    def impulse_n_s(self) -> float:
        """Of its arcs, whichever way they push."""
        return sum(math.hypot(*arc.force_n) * (arc.stop - arc.start) for arc in self.arcs)

    @property
    def resultant_n_s(self) -> Array:
        """Of its arcs, in their axes."""
        return np.asarray(
            np.sum([np.multiply(arc.force_n, arc.stop - arc.start) for arc in self.arcs], axis=0)
        )

    @property
    def first_push(self) -> Array:
        """The force or delta-v with which it opens, in that part's axes."""
        part = self.parts[0]
        return np.array(part.delta_v_m_s if isinstance(part, Impulse) else part.force_n)

    @property
    def by_feed_kg(self) -> dict[str, float]:
        total = self.propellant_kg
        return {feed: share * total for feed, share in self.feeds}

    def altered(self, turn: Array, factor: float) -> "Burn":
        """At the same times and Isp, with its thrust times `factor` and turned by this matrix."""
        change = factor * turn
        parts = tuple(
            part._replace(
                delta_v_m_s=as_vector(change.dot(part.delta_v_m_s)),
                propellant_kg=part.propellant_kg * factor,
            )
            if isinstance(part, Impulse)
            else part._replace(force_n=as_vector(change.dot(part.force_n)), flow_kg_s=part.flow_kg_s * factor)
            for part in self.parts
        )
        return replace(self, parts=parts)

    def cut_to(self, propellant_kg: float) -> "Burn | None":
        """The whole pulses or milliseconds of it that spend no more than this; None if there are none."""
        arcs, stop = self.arcs, self.start
        for arc in arcs:
            stop = min(arc.stop, arc.start + propellant_kg / arc.flow_kg_s)
            if (propellant_kg := propellant_kg - arc.propellant_kg) <= 0:
                break
        unit_s = (self.stop - self.start) / self.pulses if self.pulses else 1e-3
        count = math.floor((stop - self.start) / unit_s)
        stop = self.start + math.floor(count * unit_s * 1000) / 1000
        parts = tuple(arc._replace(stop=min(arc.stop, stop)) for arc in arcs if arc.start < stop)
        return replace(self, parts=parts, pulses=self.pulses and count) if parts else None


@dataclass(frozen=True)
class FlownBurn:
    burn: Burn
    rtn_m_s: Array  # the thrust integrated in the moving frame
    mass_after_kg: float
    thrust_m_s: float  # by the rocket equation; more than `delta_v_m_s` where the thrust turns in that frame

    @property
    def delta_v_m_s(self) -> float:
        """A steered burn turns on purpose, so all its thrust counts."""
        return self.thrust_m_s if self.burn.steered else math.hypot(*self.rtn_m_s.tolist())


def unbroken(burns: Iterable[Burn]) -> list[Burn]:
    """With the pieces of each steered firing joined."""
    joined: list[Burn] = []
    for burn in burns:
        last = joined[-1] if joined and burn.steered else None
        if last and last.steered and (last.stop, last.thrusters) == (burn.start, burn.thrusters):
            joined[-1] = replace(last, parts=last.parts + burn.parts)
        else:
            joined.append(burn)
    return joined


def measure_burns(trajectory: "Trajectory", burns: Sequence[Burn]) -> list[FlownBurn]:
    """What each of the burns that `trajectory` flew gave, in order of start."""
    burns = sorted(burns, key=lambda burn: burn.start)
    if not burns:
        return []
    owners, parts = zip(
        *((index, part) for index, burn in enumerate(burns) for part in burn.parts), strict=True
    )
    start, stop = np.array([(part.start, part.stop) for part in parts]).T
    is_impulse = np.array([isinstance(part, Impulse) for part in parts])
    is_inertial = np.array([part.axes == "GCRF" for part in parts])
    vectors = np.array(
        [part.delta_v_m_s if isinstance(part, Impulse) else part.force_n for part in parts], float
    )
    tt = np.minimum(start[:, None] + (stop - start)[:, None] * (_NODES + 1) / 2, trajectory.stop)
    local = np.repeat(vectors[:, None], len(_NODES), axis=1)
    if is_inertial.any():
        axes = rtn_axes(trajectory.states(tt[is_inertial], before=True))
        local[is_inertial] = rotate(axes, local[is_inertial])
    scale = np.where(is_impulse[:, None], 1.0, (stop - start)[:, None] / trajectory.mass_kg(tt))
    totals = np.zeros((len(burns), 3))
    np.add.at(totals, list(owners), np.einsum("pn,pni->pi", scale * _WEIGHTS / 2, local))
    masses = trajectory.mass_kg(np.minimum([burn.stop for burn in burns], trajectory.stop))
    sizes = np.bincount(owners, norm(vectors) * (scale @ _WEIGHTS) / 2)
    return [FlownBurn(*row) for row in zip(burns, totals, masses.tolist(), sizes.tolist(), strict=True)]


def thrust_legs(burns: Iterable[Burn], start: float, stop: float) -> Array:
    """Spans of constant thrust from `start` to `stop`, either way. An impulse at the later end is left out."""
    early, late = sorted((start, stop))
    parts = [
        part
        for burn in burns
        for part in burn.parts
        if part.start < late and (part.start >= early if isinstance(part, Impulse) else part.stop > early)
    ]
    edges = sorted(
        {early, late, *(max(part.start, early) for part in parts), *(min(part.stop, late) for part in parts)}
    )
    index = {edge: number for number, edge in enumerate(edges)}
    legs = np.zeros((len(edges), layout.LEG_COLUMNS))
    for part in parts:
        first, column = index[max(part.start, early)], _FIRST_COLUMN[part.axes]
        if isinstance(part, Impulse):
            legs[first, layout.LEG_IMPULSE + column :][:3] += np.divide(part.delta_v_m_s, 1000)
            legs[first, layout.LEG_IMPULSE_MASS] += part.propellant_kg
        else:
            row, column = [0.0] * layout.LEG_COLUMNS, layout.LEG_FORCE + column
            row[column : column + 3], row[layout.LEG_FLOW] = part.force_n, part.flow_kg_s
            legs[first : index[min(part.stop, late)]] += row
    legs[:, layout.LEG_END] = [*edges[1:], late]
    if stop >= start:
        return legs[:-1]
    # Backward, a leg opens by undoing the impulse at its later edge.
    backward = legs[::-1].copy()
    backward[:, layout.LEG_IMPULSE :] *= -1
    backward[:, layout.LEG_END] = [*edges[-2::-1], early]
    backward[:, layout.LEG_FORCE : layout.LEG_IMPULSE] = np.roll(backward, -1, 0)[
        :, layout.LEG_FORCE : layout.LEG_IMPULSE
    ]
    return backward
