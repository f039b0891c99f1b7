"""Orbits as a fit sees them: six coordinates at an epoch, then any force coefficients."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from deadband.kernel.arrays import Array, norm, wrap_angle
from deadband.kernel.constants import DAY
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.earth.frames import from_gcrf, rotation_to, rtn_axes
from deadband.kernel.errors import CoverageError
from deadband.kernel.estimation.burn_corrections import BurnCorrections
from deadband.kernel.orbits.elements import Equinoctial, Keplerian
from deadband.kernel.orbits.tle import ElementSet
from deadband.kernel.time import format_time

if TYPE_CHECKING:
    from deadband.kernel.dynamics.thrust import Burn
    from deadband.kernel.dynamics.trajectory import Trajectory

Sampler = Callable[[Array], Array]  # from parameters to GCRF states; InputError if they are no orbit
SIZE, PHASE = 0, 5
_MOST_ECCENTRIC = 0.97  # beyond this, a step of the fit could open the orbit
_BSTAR_STEP = 1e-5
_BURN_STEP = 0.01


class Chart:
    """Equinoctial elements against the plane of a given state, so that no inclination is singular.

    Errors stay far more nearly linear in them than in position and velocity, which serve near and past escape.
    """

    def __init__(self, state: Array) -> None:
        self._axes = rtn_axes(state)
        self.is_closed = bool(Keplerian.from_state(state).eccentricity < _MOST_ECCENTRIC)
        self.origin = self.coordinates(state)
        sizes = (
            [self.origin[SIZE] / 10, 1, 1, 1, 1, 1]
            if self.is_closed
            else np.repeat(norm(state.reshape(2, 3)), 3)
        )
        self.steps = 1e-5 * np.array(sizes, dtype=float)

    def coordinates(self, state: Array) -> Array:
        turned = (state.reshape(2, 3) @ self._axes.T).ravel()
        if not self.is_closed:
            return np.asarray(turned)
        found = Equinoctial.from_state(turned)
        longitude = wrap_angle(found.mean_longitude)
        return np.array([found.semi_major_axis_km, found.ex, found.ey, found.hx, found.hy, longitude])

    def state(self, coordinates: Array) -> Array:
        turned = coordinates[:6]
        if self.is_closed:
            size, ex, ey, hx, hy, longitude = turned
            if not (size > 0 and np.hypot(ex, ey) < 1):
                raise CoverageError("these elements are not those of an orbit")
            turned = Equinoctial(
                semi_major_axis_km=size, ex=ex, ey=ey, hx=hx, hy=hy, mean_longitude=longitude
            ).to_state()
        return np.asarray((turned.reshape(2, 3) @ self._axes).ravel())


class OrbitModel(ABC):
    """`guess` gives the orbit that the model was made from. `coefficients` names the parameters after the sixth."""

    coefficients: tuple[str, ...]

    @property
    @abstractmethod
    def epoch(self) -> float: ...

    @property
    @abstractmethod
    def chart(self) -> Chart: ...

    @property
    @abstractmethod
    def guess(self) -> Array: ...

    @property
    @abstractmethod
    def steps(self) -> Array:
        """For derivatives by differences."""

    @abstractmethod
    def sampler(self, tt: Array) -> Sampler: ...

    @abstractmethod
    def through(self, tt: float, state: Array) -> Self:
        """The same kind of model, whose guess passes through this GCRF state at its epoch, `tt`."""

    @abstractmethod
    def parameters_of(self, other: Self) -> Array:
        """Those that give the guess of a model with the same epoch."""

    @abstractmethod
    def adopting(self, parameters: Array) -> Self:
        """With these parameters' orbit as its guess."""

    def state_at(self, parameters: Array, tt: float) -> Array:
        return np.asarray(self.sampler(np.array([tt]))(parameters)[0])

    def moved(self, parameters: Array, tt: float) -> Self:
        """With its epoch at `tt`, and these parameters' orbit as its guess."""
        return self.adopting(parameters).through(tt, self.state_at(parameters, tt))


@dataclass(frozen=True, kw_only=True, eq=False)
class FlownOrbit(OrbitModel):
    """By the numerical propagator. Its coefficients are areas in m2, each times its Cd or Cr.

    The values of `corrections` come after them.
    """

    forces: Forces
    tt: float
    state: Array
    first_mass_kg: float = 1.0  # before any of the burns
    burns: "tuple[Burn, ...]" = ()  # as planned
    corrections: BurnCorrections | None = None
    coefficients: tuple[str, ...] = ()

    @property
    def epoch(self) -> float:
        return self.tt

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.state)

    @property
    def guess(self) -> Array:
        areas = [getattr(self.forces, f"{name}_area_m2") for name in self.coefficients]
        return np.concatenate([self.chart.origin, areas, self.corrections.values if self.corrections else []])

    @property
    def steps(self) -> Array:
        areas, burns = np.split(self.guess[6:], [len(self.coefficients)])
        return np.concatenate([self.chart.steps, np.abs(areas) / 10, np.full(len(burns), _BURN_STEP)])

    def burns_for(self, parameters: Array) -> "tuple[Burn, ...]":
        values = parameters[6 + len(self.coefficients) :]
        return self.corrections.applied(self.burns, values) if self.corrections else self.burns

    @property
    def mass_kg(self) -> float:
        """At the epoch, and before an impulse that comes just then."""
        return self._mass_after(self.burns_for(self.guess))

    def _mass_after(self, burns: "tuple[Burn, ...]") -> float:
        begun = [part for burn in burns for part in burn.parts if part.start < self.tt]
        done = [
            1.0 if part.stop <= self.tt else (self.tt - part.start) / (part.stop - part.start)
            for part in begun
        ]
        return self.first_mass_kg - sum(
            part.propellant_kg * share for part, share in zip(begun, done, strict=True)
        )

    def forces_for(self, parameters: Array) -> Forces:
        areas = dict(zip(self.coefficients, parameters[6:].tolist(), strict=False))
        return replace(
            self.forces,
            drag_area_m2=areas.get("drag", self.forces.drag_area_m2),
            radiation_area_m2=areas.get("radiation", self.forces.radiation_area_m2),
        )

    def trajectory(self, parameters: Array, start: float, stop: float) -> "Trajectory":
        """It also takes in the epoch, and ends early if the satellite comes down."""
        from deadband.kernel.dynamics.propagator import propagate
        from deadband.kernel.dynamics.trajectory import Trajectory

        forces, state = self.forces_for(parameters), self.chart.state(parameters)
        burns = self.burns_for(parameters)
        ends = [start] * int(start < self.tt) + [stop] * int(stop > self.tt) or [self.tt]
        pieces = [
            propagate(forces, self.tt, state, end, mass_kg=self._mass_after(burns), burns=burns)
            for end in ends
        ]
        return pieces[0] if len(pieces) == 1 else Trajectory.join(pieces)

    def sampler(self, tt: Array) -> Sampler:
        def states(parameters: Array) -> Array:
            path = self.trajectory(parameters, float(tt.min()), float(tt.max()))
            if path.start > tt.min() + 1e-3 or path.stop < tt.max() - 1e-3:
                end = path.start if path.start > tt.min() + 1e-3 else path.stop
                raise CoverageError(f"the orbit meets the ground or thick air at {format_time(end)} UTC")
            return path.states(tt, before=True)

        return states

    def through(self, tt: float, state: Array) -> Self:
        return replace(self, tt=tt, state=state)

    def adopting(self, parameters: Array) -> Self:
        values = parameters[6 + len(self.coefficients) :]
        return replace(
            self,
            forces=self.forces_for(parameters),
            state=self.chart.state(parameters),
            corrections=self.corrections and replace(self.corrections, values=values),
        )

    def parameters_of(self, other: Self) -> Array:
        return np.append(self.chart.coordinates(other.state), other.guess[6:])


@dataclass(frozen=True, kw_only=True, eq=False)
class Sgp4Orbit(OrbitModel):
    """Its coordinates are the mean elements, and its one possible coefficient, "drag", is B*."""

    elements: ElementSet
    coefficients: tuple[str, ...] = ()

    @property
    def epoch(self) -> float:
        return self.elements.epoch

    @cached_property
    def chart(self) -> Chart:
        return Chart(_mean_state(self.elements))

    @property
    def guess(self) -> Array:
        return self.parameters_of(self)

    @property
    def steps(self) -> Array:
        return np.append(self.chart.steps, [_BSTAR_STEP] * len(self.coefficients))

    def element_set(self, parameters: Array) -> ElementSet:
        bstar = float(parameters[6]) if self.coefficients else self.elements.bstar
        return _with_mean_state(replace(self.elements, bstar=bstar), self.chart.state(parameters))

    def sampler(self, tt: Array) -> Sampler:
        to_teme = np.ascontiguousarray(rotation_to(tt, "TEME"))

        def states(parameters: Array) -> Array:
            teme = self.element_set(parameters).teme_states(tt)
            return np.asarray((teme.reshape(-1, 2, 3) @ to_teme).reshape(-1, 6))

        return states

    def through(self, tt: float, state: Array) -> Self:
        """Mean elements differ little from osculating ones, so the difference can be fed back."""
        chart, tried = Chart(from_gcrf(tt, state, "TEME")), []
        mean = chart.origin
        for _ in range(12):
            elements = _with_mean_state(replace(self.elements, epoch=tt), chart.state(mean))
            miss = chart.origin - chart.coordinates(elements.teme_states(tt))
            miss[PHASE] = wrap_angle(miss[PHASE]) if chart.is_closed else miss[PHASE]
            tried.append((float(norm(miss / chart.steps)), elements))
            mean = mean + miss
        return replace(self, elements=min(tried, key=lambda pair: pair[0])[1])

    def adopting(self, parameters: Array) -> Self:
        return replace(self, elements=self.element_set(parameters))

    def parameters_of(self, other: Self) -> Array:
        coordinates = self.chart.coordinates(_mean_state(other.elements))
        return np.append(coordinates, [other.elements.bstar] * len(self.coefficients))


def _mean_state(elements: ElementSet) -> Array:
    """No satellite is ever there: it only carries the mean elements through a chart."""
    unit_orbit = Keplerian(
        semi_major_axis_km=1.0,
        eccentricity=elements.eccentricity,
        inclination=np.radians(elements.inclination_deg),
        raan=np.radians(elements.raan_deg),
        argument_of_perigee=np.radians(elements.argument_of_perigee_deg),
        mean_anomaly=np.radians(elements.mean_anomaly_deg),
    )
    size = (DAY / unit_orbit.period_s / elements.mean_motion_rev_day) ** (2 / 3)
    return replace(unit_orbit, semi_major_axis_km=size).to_state()


def _with_mean_state(elements: ElementSet, state: Array) -> ElementSet:
    mean = Keplerian.from_state(state)
    named = mean.summary()
    del named["semi_major_axis_km"]
    return replace(elements, mean_motion_rev_day=float(DAY / mean.period_s), **named)  # type: ignore[arg-type]
