"""An orbit model, measurements and offsets, put as a problem of least squares."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.estimation.offsets import OffsetChoice, Offsets
from deadband.kernel.estimation.orbit_models import OrbitModel
from deadband.kernel.estimation.tracking import KINDS
from deadband.kernel.solvers.least_squares import OUTLIER_SIGMAS, by_differences, solve
from deadband.kernel.solvers.solution import Prior, Solution

MOST_DERIVATIVES = 50_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Knowledge:
    """What is known before the fit. `state` is a prior on the GCRF state at `epoch`."""

    epoch: float = 0.0
    state: Prior | None = None
    sigmas: Mapping[str, float] = field(default_factory=dict)  # of coefficients, and of biases by their kind
    rows: Array | None = None  # of unit variance, in the model's parameters less its guess


class OrbitProblem:
    """The parameters are the model's, then the offsets'."""

    def __init__(self, model: OrbitModel, measurements: Measurements, choice: OffsetChoice) -> None:
        self.model, self.measurements, self.choice = model, measurements, choice
        self.offsets = Offsets(measurements, choice)
        self.orbit_size = len(model.guess)
        self.size = self.orbit_size + len(self.offsets.terms)
        if self.size * len(measurements.values) > MOST_DERIVATIVES:
            raise InputError(
                f"{len(measurements.values):,} values times {self.size} unknowns is more than "
                f"{MOST_DERIVATIVES:,}; fit a shorter arc"
            )
        self.states = model.sampler(measurements.times)
        tracks = measurements.tracks
        self.sigmas: Array = measurements.each(
            [track.sigma or KINDS[track.kind].usual_sigma for track in tracks]
        )
        keys = [(track.quantity, track.station, track.sigma) for track in tracks]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.groups = measurements.each([numbers[key] for key in keys]).astype(np.intp)
        self._unknown_noise = [number for (_, _, sigma), number in numbers.items() if sigma is None]

    def completed(self, orbit: Array) -> Array:
        """The model's parameters, with first guesses of the offsets. Raises InputError if they are no orbit."""
        return np.append(orbit, self.offsets.guess(self.measurements.computed(self.states(orbit))))

    def computed(self, parameters: Array) -> Array:
        return self.offsets.applied(self._geometry(parameters), parameters[self.orbit_size :])

    def residuals(self, parameters: Array) -> Array:
        return self.measurements.difference(self.measurements.values, self.computed(parameters)) / self.sigmas

    def jacobian(self, parameters: Array) -> Array:
        orbit, offsets = np.split(parameters, [self.orbit_size])
        geometry = self._geometry(parameters)
        here = self.offsets.applied(geometry, offsets)

        def change(moved: Array) -> Array:
            return self.measurements.difference(self.computed(np.append(moved, offsets)), here)

        columns = [by_differences(change, self.model.steps)(orbit), self.offsets.derivatives(geometry)]
        return np.asarray(np.hstack(columns) / -self.sigmas[:, None])

    def prior(self, knowledge: Knowledge) -> Prior:
        mean = np.append(self.model.guess, np.zeros(len(self.offsets.terms)))
        names = [term.tracks[0].kind if term.name != "drift" else "drift" for term in self.offsets.terms]
        of_burns = [""] * (self.orbit_size - 6 - len(self.model.coefficients))
        sigmas = [
            knowledge.sigmas.get(name, np.inf)
            for name in (*[""] * 6, *self.model.coefficients, *of_burns, *names)
        ]
        plain = Prior.from_sigmas(mean, np.array(sigmas))
        if knowledge.rows is not None:
            rows = np.pad(knowledge.rows, ((0, 0), (0, len(self.offsets.terms))))
            plain = Prior(mean, np.vstack([plain.root, rows]))
        if knowledge.state is None:
            return plain
        slopes = self.state_derivatives(mean, knowledge.epoch)
        miss = knowledge.state.mean - self.model.state_at(self.model.guess, knowledge.epoch)
        mean[:6] += np.linalg.solve(slopes[:, :6], miss)
        return Prior(mean, np.vstack([knowledge.state.root @ slopes, plain.root]))

    def state_derivatives(self, parameters: Array, tt: float) -> Array:
        """Of the GCRF state at `tt`, against all the parameters."""
        states = self.model.sampler(np.array([tt]))
        slopes = by_differences(lambda orbit: states(orbit)[0], self.model.steps)(
            parameters[: self.orbit_size]
        )
        return np.pad(slopes, ((0, 0), (0, len(self.offsets.terms))))

    def solve(self, orbit: Array, prior: Prior, outlier_sigmas: float | None = OUTLIER_SIGMAS) -> "OrbitFit":
        solution = solve(
            self.residuals,
            self.completed(orbit),
            self.jacobian,
            prior=prior,
            outlier_sigmas=outlier_sigmas,
            groups=self.groups,
            unknown_noise=self._unknown_noise,
        )
        return OrbitFit(self, solution)

    def _geometry(self, parameters: Array) -> Array:
        try:
            return self.measurements.computed(self.states(parameters[: self.orbit_size]))
        except InputError:
            return np.full(len(self.sigmas), np.nan)


@dataclass(frozen=True, eq=False)
class OrbitFit:
    problem: OrbitProblem
    solution: Solution
    guess_number: int = 0  # which of several first guesses led to it
    # Whether the residuals are more than white noise, and the covariance allows for it.
    are_alike: bool = False

    @property
    def orbit(self) -> Array:
        return self.solution.parameters[: self.problem.orbit_size]

    @property
    def residuals(self) -> Array:
        """Observed less computed, each in its own unit."""
        return self.solution.residuals * self.problem.sigmas

    @cached_property
    def state(self) -> Array:
        """GCRF, at the model's epoch."""
        return self.problem.model.state_at(self.orbit, self.problem.model.epoch)

    @cached_property
    def state_root(self) -> Array:
        """A square root (6, n) of that state's covariance."""
        slopes = self.problem.state_derivatives(self.solution.parameters, self.problem.model.epoch)
        return slopes @ self.solution.covariance_root

    @property
    def state_covariance(self) -> Array:
        return self.state_root @ self.state_root.T
