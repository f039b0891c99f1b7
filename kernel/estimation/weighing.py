"""Carries a least-squares fit on with the weights that its residuals call for, and gives it an honest covariance.

Three things are weighed: errors that wander within a pass, accelerations that the model lacks, and the first guess.
The size of each comes from the residuals. The accelerations widen the covariance but are not estimated, so the
orbit stays the one that the model flies best through the data.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace

import numpy as np

from deadband.kernel.arrays import Array, norm
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError
from deadband.kernel.estimation.orbit_models import PHASE
from deadband.kernel.estimation.orbit_problem import OrbitFit
from deadband.kernel.estimation.pass_modes import PassModes
from deadband.kernel.estimation.tracking import POSITION
from deadband.kernel.estimation.unmodelled import unmodelled
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.solvers.solution import SETTLED_SIGMAS, Prior, Reweighed, Solution, factors
from deadband.kernel.solvers.variance_components import Component, VarianceModel

_MOST_STEPS = 15
# A mode's variance falls as this power of its degree: a random walk, and its integral.
_WANDER_POWERS = (2, 4)
_STRENGTH = 4.0  # Student's degrees of freedom: tails long enough for one bad pass, or one wrong element
# Where the data cannot tell: about a hundredth of the push of sunlight on a usual satellite.
_USUAL_KM_S2 = 1e-12
# Of a plain fit's median residual, this much counts as noise. To explain the last trace would take vast accelerations.
_LEAST_WHITE = 0.15
_FAR_SIGMAS = 6.0
_FEW_VALUES = 12  # too few to tell their own noise
_LIKELY_KM = 1.0  # how far they are first taken to move an orbit that is seen by its frequency alone
# Errors of real data that look like an orbit leave no residual. The best geostationary orbits are off by about a
# metre along the track, and no fit of real data is taken to be better than that angle.
_UNSEEN_PHASE = 2e-8
_UNSEEN_CLOCK_S = 0.1  # nor does a receiver's clock; one that records only frequencies is seldom set better


def modes_of(fit: OrbitFit) -> PassModes:
    return PassModes(fit.problem.measurements, fit.problem.groups, fit.solution.kept, _period_s(fit))


def reweighed(fit: OrbitFit, prior: Prior, evidence: Sequence[Array], are_alike: bool) -> OrbitFit:
    """`evidence` is blocks of rows, of unit variance, in the model's parameters less its guess."""
    problem, extra = fit.problem, fit.problem.size - fit.problem.orbit_size
    mean = np.pad(problem.model.guess, (0, extra))
    known = [prior] * bool(len(prior.root)) + [
        Prior(mean, np.pad(rows, ((0, 0), (0, extra)))) for rows in evidence
    ]
    found = [_settled(fit, fit.solution, known, are_alike)]
    if are_alike and any(
        norm(each.root @ (found[0][1].parameters - each.mean)) > _FAR_SIGMAS for each in known
    ):
        # Either the first guess is wrong, or a faulty pass has led the plain fit away: try from both ends.
        with suppress(InputError):
            guess = problem.completed(problem.model.guess)
            start = replace(
                fit.solution,
                parameters=guess,
                residuals=problem.residuals(guess),
                jacobian=problem.jacobian(guess),
            )
            found.append(_settled(fit, start, known, are_alike))
    best = max(found, key=lambda each: (each[1].is_settled, each[0]))[1]
    return replace(fit, solution=replace(best, prior=prior), are_alike=are_alike)


def _settled(
    fit: OrbitFit, solution: Solution, known: list[Prior], are_alike: bool
) -> tuple[float, Reweighed]:
    """By Gauss-Newton steps; with the logarithm of its probability."""
    problem, weights = fit.problem, _Weights(fit, solution, known, are_alike)
    for _ in range(_MOST_STEPS):
        step, root, score = weights.step(solution.parameters, solution.residuals, solution.jacobian)
        is_settled = bool((np.abs(step) < SETTLED_SIGMAS * norm(root)).all())
        parameters = solution.parameters + step
        if not np.isfinite(residuals := problem.residuals(parameters)).all():
            break
        solution = replace(
            solution, parameters=parameters, residuals=residuals, iterations=solution.iterations + 1
        )
        if is_settled:
            break
        solution = replace(solution, jacobian=problem.jacobian(parameters))
    if are_alike and problem.model.chart.is_closed:
        is_heard = all(track.kind == "frequency" for track in problem.measurements.tracks)
        unseen = _UNSEEN_PHASE + is_heard * _UNSEEN_CLOCK_S * 2 * np.pi / _period_s(fit)
        root = np.column_stack([root, unseen * np.eye(problem.size)[PHASE]])
    own = {each.name: getattr(solution, each.name) for each in fields(solution)}
    return score, Reweighed(**own, root=root, is_settled=is_settled)


class _Weights:
    """The rows are the passes' modes, the prior knowledge, what each pass has left, and the accelerations' terms."""

    def __init__(self, fit: OrbitFit, first: Solution, known: list[Prior], are_alike: bool) -> None:
        self._fit, self._known, self._modes = fit, known, modes_of(fit)
        modes, tt = self._modes, fit.problem.measurements.tt
        edges = modes.size + np.cumsum([0, *(len(each.root) for each in known)])
        self._fitted = int(edges[-1])  # the rows that hold parameters
        self._effects, kinds = np.zeros((modes.size, 0)), []
        if are_alike:
            pushes = unmodelled(fit.problem.model, fit.orbit, tt.min(), tt.max(), _period_s(fit))
            slopes = fit.solution.jacobian[:, :6]
            self._effects = np.concatenate(
                [each.shapes.T @ pushes.on(tt[each.rows], slopes[each.rows]) for each in modes.pieces]
            )
            kinds = pushes.kinds
        left = [len(each.rows) - len(each.modes) for each in modes.pieces]
        self._model = VarianceModel(
            np.concatenate([np.ones(self._fitted), left, np.ones(self._effects.shape[1])])
        )
        self._model.components += self._white() + (self._wander(first.residuals) if are_alike else [])
        # Each starts wide, and narrows as far as the data allow.
        for each, start, stop in zip(known, edges, edges[1:], strict=False):
            misfit = each.root @ (first.parameters - each.mean)
            self._model.components.append(
                Component(
                    rows=np.arange(start, stop),
                    variance=1 + float(misfit @ misfit),
                    usual=1,
                    strength=_STRENGTH,
                    least=1,
                )
            )
        # An oscillator's wander would pass for vast accelerations, so frequencies do not set where these start.
        steady = np.concatenate([[each.track.kind != "frequency"] * len(each.modes) for each in modes.pieces])
        squares = np.sum(modes.of(fit.solution.residuals)[steady] ** 2)
        for terms in kinds:
            shown = squares / max(np.sum(self._effects[steady][:, terms] ** 2), 1.0)
            likely = (_LIKELY_KM / np.abs(pushes.changes[:, PHASE, terms]).max() / norm(fit.state[:3])) ** 2
            self._model.components.append(
                Component(
                    rows=self._fitted + len(left) + terms,
                    variance=_USUAL_KM_S2**2 + (shown if steady.any() else likely),
                    usual=_USUAL_KM_S2**2,
                    strength=0.01,
                )
            )

    def step(self, parameters: Array, residuals: Array, jacobian: Array) -> tuple[Array, Array, float]:
        """That of Gauss and Newton, a square root of the covariance, and the weights' log probability."""
        modes, fitted, terms = self._modes, self._fitted, self._effects.shape[1]
        design = np.vstack([modes.of(jacobian), *(each.root for each in self._known)])
        values = -np.concatenate(
            [modes.of(residuals), *(each.root @ (parameters - each.mean) for each in self._known)]
        )
        whole = np.zeros((len(self._model.counts), len(parameters) + terms))
        whole[:fitted, : len(parameters)] = design
        whole[: modes.size, len(parameters) :] = self._effects
        whole[len(whole) - terms :, len(parameters) :] = np.eye(terms)
        variances, score = self._model.solve(
            whole, np.concatenate([values, modes.rest(residuals), np.zeros(terms)])
        )
        sigmas = np.sqrt(variances)
        left, root = factors(design / sigmas[:fitted, None])
        gain = root @ left.T / sigmas[:fitted]
        considered = gain[:, : modes.size] @ self._effects * sigmas[len(sigmas) - terms :]
        return gain @ values, np.hstack([root, considered]), score

    def _white(self) -> list[Component]:
        """For each group of tracks. A stated sigma is the least that it can be."""
        solution, found = self._fit.solution, []
        for group in dict.fromkeys(each.group for each in self._modes.pieces):
            own = [(number, each) for number, each in enumerate(self._modes.pieces) if each.group == group]
            rows = np.concatenate([np.append(each.modes, self._fitted + number) for number, each in own])
            first = own[0][1]
            variance = float(solution.noise[first.rows[0]]) ** 2
            square = float(np.median(np.concatenate([solution.residuals[each.rows] for _, each in own]) ** 2))
            is_told = sum(len(each.rows) for _, each in own) > _FEW_VALUES
            least = max(_LEAST_WHITE**2 * square, 1.0 if first.track.sigma else variance * (not is_told))
            found.append(Component(rows=rows, variance=max(variance, least), least=least))
        return found

    def _wander(self, residuals: Array) -> list[Component]:
        """For each pass. Positions jump where solutions were joined; their smooth misfit is the model's."""
        found = []
        for each in self._modes.pieces:
            is_position = each.track.kind in POSITION
            for power in _WANDER_POWERS[: 1 if is_position else None]:
                found.append(
                    Component(
                        rows=each.modes,
                        shares=len(each.rows) / np.maximum(np.arange(len(each.modes)), 1.0) ** power,
                        variance=(0.01 if is_position else 10) * float(np.mean(residuals[each.rows] ** 2))
                        + 1e-12,
                        strength=_STRENGTH,
                        family=(each.group, power),
                    )
                )
        return found


def _period_s(fit: OrbitFit) -> float:
    return float(Keplerian.from_state(fit.state).period_s) if fit.problem.model.chart.is_closed else DAY
