"""A sequence of main burns in the quick model, with corrections that make it agree with the full forces."""

import math
from typing import Any, NamedTuple

import numpy as np

from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.constants import EARTH_RATE
from deadband.kernel.dynamics import gauss
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.dynamics.thrust import Axes, Burn, ThrustArc
from deadband.kernel.earth.frames import rotation_to
from deadband.kernel.earth.orientation import sidereal_time
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.planning.transfer.problem import InitialGuess, Problem

_TOLERANCE = 1e-10


class Ending(NamedTuple):
    """Of many plans at once. Times count from the guess's `first_time`."""

    orbits: gauss.Orbits  # left alone from the last burn to the end of acquisition
    ignition: Array  # of the first burn
    cut_off: Array  # of the last
    last_place: Array
    last_longitude: Array  # east of Greenwich, with whole turns
    delta_v_m_s: Array  # (burn, plan)
    margins: Array  # (any number, plan), of the rules


class Campaign:
    """Its controls are an array (burn, 4, plan) of each burn's place, duration, yaw and pitch."""

    def __init__(self, problem: Problem, guess: InitialGuess) -> None:
        self.problem, self.guess, now = problem, guess, problem.now
        self.burns: list[Burn] = []  # as last corrected
        self._epoch = guess.first_time
        self._to_date = rotation_to(self._epoch, "TOD")
        self._greenwich = float(sidereal_time(self._epoch))
        state = final_state(
            now.forces, now.tt, now.state, self._epoch, mass_kg=now.mass_kg, tolerance=_TOLERANCE
        )
        self._origin = self._orbit_of(state, guess.aims[0].place)
        self._defects = [np.zeros((4, 1), complex) for _ in range(len(guess.aims) + 1)]
        self._engine = [problem.engine.thrust_and_flow(now.require_vehicle())] * len(guess.aims)

    def greenwich(self, seconds: Any) -> Any:
        return self._greenwich + EARTH_RATE * seconds

    def fly(self, controls: Array, correct: bool = False) -> Ending:
        """With `correct`, one plan is flown under the full forces too, which renews `burns` and the corrections."""
        truth = _Truth(self.problem) if correct else None
        orbits, clock, mass = self._origin, np.zeros(controls.shape[-1]), self.problem.now.mass_kg
        delta_v, times, positions = [], [], []
        for index, (aim, (place, seconds, yaw, pitch)) in enumerate(
            zip(self.guess.aims, controls, strict=True)
        ):
            wait = gauss.time_to(orbits, place) - seconds / 2
            orbits, clock = self._coast(orbits, clock, wait, index, truth), clock + wait
            wait = gauss.time_to(orbits, place) - seconds / 2
            orbits, clock = gauss.coast(orbits, wait), clock + wait
            flat, north = np.sin(pitch) + 1j * np.cos(pitch) * np.cos(yaw), np.cos(pitch) * np.sin(yaw)
            # An apogee burn holds its attitude in space. A perigee burn sweeps too far for that, and follows the orbit.
            if aim.at_apogee:
                flat, north = gauss.in_space(orbits[2], flat * np.exp(1j * place), north)
            if truth:
                direction = np.array([flat[0].real, flat[0].imag, north[0]])
                direction = direction @ self._to_date if aim.at_apogee else direction
                self._engine[index] = truth.fire(self._epoch + clock[0], seconds[0], direction, aim.at_apogee)
            thrust, flow = self._engine[index]
            steps = int(np.clip(math.ceil(aim.sweep / 0.1), 4 if self.problem.rules.restricts else 3, 10))
            push, masses = (flat * thrust / 1000, north * thrust / 1000), (mass, mass - flow * seconds)
            orbits, path = gauss.burn(orbits, push, aim.at_apogee, masses, seconds, steps)
            times.append(clock + seconds * np.linspace(0, 1, steps + 1)[:, None])
            positions.append(path)
            delta_v.append(thrust / flow * np.log(mass / masses[1]))
            clock, mass = clock + seconds, masses[1]
        if truth:
            self.burns = truth.burns
        return Ending(
            orbits=self._coast(orbits, clock, self.guess.acquisition_s + 0 * clock, -1, truth),
            ignition=times[0][0],
            cut_off=clock,
            last_place=controls[-1, 0],
            last_longitude=orbits[3].real - self.greenwich(clock),
            delta_v_m_s=np.array(delta_v),
            margins=self._margins(np.concatenate(times), np.concatenate(positions)),
        )

    def _coast(
        self, orbits: gauss.Orbits, clock: Array, wait: Array, leg: int, truth: "_Truth | None"
    ) -> gauss.Orbits:
        orbits = gauss.coast(orbits, wait)
        if truth:
            real = self._orbit_of(truth.state_at(self._epoch + clock[0] + wait[0]), orbits[3, 0].real)
            self._defects[leg] = real - orbits
            self._defects[leg][3] = wrap_angle(self._defects[leg][3].real)
        return np.asarray(orbits + self._defects[leg])

    def _orbit_of(self, state: Array, near: float) -> gauss.Orbits:
        return gauss.orbit_of((state.reshape(2, 3) @ self._to_date.T).ravel(), near)

    def _margins(self, seconds: Array, positions: Array) -> Array:
        problem = self.problem
        if not problem.rules.restricts:
            return seconds[:0]
        tt = np.clip(np.nan_to_num(self._epoch + seconds), problem.now.tt, problem.deadline)
        states = np.concatenate([positions @ self._to_date, 0 * positions], axis=-1)
        return problem.rules.margins(tt, states).reshape(-1, seconds.shape[-1])


class _Truth:
    """The flight under the full forces, up to the end of its latest burn."""

    def __init__(self, problem: Problem) -> None:
        self.burns: list[Burn] = []
        self._problem, self._tt, self._state = problem, problem.now.tt, problem.now.state
        self._vehicle: Vehicle = problem.now.require_vehicle()

    def state_at(self, tt: float, burns: tuple[Burn, ...] = ()) -> Array:
        forces, mass = self._problem.now.forces, self._vehicle.mass_kg
        return final_state(forces, self._tt, self._state, tt, mass_kg=mass, burns=burns, tolerance=_TOLERANCE)

    def fire(self, start: float, seconds: float, direction: Array, at_apogee: bool) -> tuple[float, float]:
        """Returns the burn's mean thrust and flow."""
        x, y, z = direction.tolist()
        axes: Axes = "GCRF" if at_apogee else "RTN"
        purpose = "apogee" if at_apogee else "perigee"
        burn = self._problem.engine.burn(self._vehicle, start, seconds, (x, y, z), axes, purpose)
        self._state, self._tt = self.state_at(burn.stop, (burn,)), burn.stop
        self._vehicle = self._vehicle.after([burn])
        self.burns.append(burn)
        arcs = [part for part in burn.parts if isinstance(part, ThrustArc)]
        impulse = sum(math.hypot(*arc.force_n) * (arc.stop - arc.start) for arc in arcs)
        return impulse / seconds, burn.propellant_kg / seconds
