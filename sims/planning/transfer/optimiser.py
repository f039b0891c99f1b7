"""Finds each main burn's place, length and direction for the least propellant, trims included (SLSQP)."""

import warnings
from dataclasses import replace

import numpy as np

from deadband.kernel.arrays import Array, wrap_angle
from deadband.kernel.burns.allocation import EAST
from deadband.kernel.constants import DAY, EARTH_RATE, HOUR
from deadband.kernel.dynamics import gauss
from deadband.kernel.geo.linear import DELTA_V_PER_DRIFT, SPEED, ImpulseResponse
from deadband.sims.planning.transfer.campaign import Campaign, Ending
from deadband.sims.planning.transfer.problem import COST_OF_A_DAY_M_S, HALF_DAY, InitialGuess, Problem

RULE_MARGIN = np.radians(0.3)  # covers a shadow's edge between two of the points that are checked
# A plan may miss a constraint by a quarter of its unit, which leaves half of the spare.
_SPARE_S, _TIME_UNIT_S = 10.0, 20.0
_EQUALITIES = 6  # longitude, drift, and the eccentricity and inclination vectors
_TRIM_UNIT_M_S = 4.0  # makes a trim's variable about as strong as a main burn's
_LARGEST_TRIM_M_S = 200.0  # beyond this the linear theory is no guide
_SPARE_TRIMS_M_S = 25.0  # over those of the guess, before they cost extra
_TRIM_SLIP_S = HOUR / 2  # by which a trim can leave its place and do nearly the same
_BARRED_TRIM_PRICE = 10.0  # a trim in a forbidden window has to be made of larger ones that oppose each other
_REACH = [1.2, 0.0, 1.5, 1.2]  # radians from the guess: it keeps to its apsis, and does not turn round
# For each radian squared. The optimum is so flat that a burn would turn by 7 deg to save 0.2 m/s.
_COST_OF_A_TURN_M_S = 300.0
_ROUNDING_S = 2e-3  # of a burn's two edges
_STEP = 1e-5  # of the finite differences


class Optimiser:
    """Its variables are the controls' scaled changes from the guess, then the trims, each way apart.

    The trims are impulses in the linear theory of a geostationary orbit. They only guide the main burns.
    """

    def __init__(self, problem: Problem, guess: InitialGuess) -> None:
        self.problem, self.campaign, self._guess = problem, Campaign(problem, guess), guess
        self._price = problem.trim_price
        self._centre = np.array([(aim.place, aim.duration_s, aim.yaw, aim.pitch) for aim in guess.aims])
        sizes = np.array([max(aim.delta_v_m_s, 1.0) for aim in guess.aims])
        self._units = np.repeat(sizes[:, None] ** -0.5, 4, axis=1)
        self._units[:, 1] = self._centre[:, 1] * np.minimum(15 / sizes, 0.2)
        self._half_days = np.unique([1, 1.5, 2, guess.half_days - 1, guess.half_days])
        count = len(self._half_days)
        trims = ImpulseResponse.of(self._half_days * HALF_DAY, np.tile(EAST, (count, 1)), np.zeros(count))
        # What an eastward m/s of each does; the eccentricity vector counts from the last main burn's place.
        self._to_longitude = trims.mean_longitude(guess.acquisition_s)
        self._to_eccentricity = trims.eccentricity(np.pi * self._half_days)
        self._x = np.zeros(self._centre.size + 2 * (count + 2))
        self._cached: tuple[bytes, Array, Array] = (b"", self._x, self._x)
        with np.errstate(all="ignore"):
            ending = self._ending(self._x[:, None])
        arrival = float(ending.last_longitude[0]) + guess.travel
        self._target = arrival + wrap_angle(problem.longitude - arrival)
        tt = guess.first_time + ending.cut_off - guess.aims[-1].duration_s / 2 + self._half_days * HALF_DAY
        barred = np.any(
            [window.clearance(tt, tt) < -_TRIM_SLIP_S for window in problem.rules.forbidden], axis=0
        )
        self._surcharge = np.append(
            np.repeat(_BARRED_TRIM_PRICE * np.broadcast_to(barred, count), 2), np.zeros(4)
        )

    @property
    def cost(self) -> float:
        """In m/s of the engine, with the price of time."""
        return float(self._evaluate(self._x)[0][0])

    @property
    def fuel_m_s(self) -> float:
        """The propellant, as the delta-v that the engine would make of it."""
        trims = _TRIM_UNIT_M_S * self._x[self._centre.size :].sum()
        return float(self._ending(self._x[:, None]).delta_v_m_s.sum() + self._price * trims)

    @property
    def violation(self) -> float:
        """In m/s, degrees or units of time, whichever constraint is worst; infinite if the model broke down."""
        values = self._evaluate(self._x)[0]
        worst = np.max([*np.abs(values[1 : 1 + _EQUALITIES]), *-values[1 + _EQUALITIES :]])
        return float(worst) if np.isfinite(worst) else np.inf

    def guess(self) -> InitialGuess:
        """The plan as it stands, to start another optimisation from."""
        controls, ending = self._controls(self._x[:, None])[..., 0].tolist(), self._ending(self._x[:, None])
        aims = [
            aim._replace(place=place, duration_s=seconds, yaw=yaw, pitch=pitch)
            for aim, (place, seconds, yaw, pitch) in zip(self._guess.aims, controls, strict=True)
        ]
        return replace(self._guess, aims=tuple(aims), travel=float(self._target - ending.last_longitude[0]))

    def correct(self) -> None:
        """Flies the plan under the full forces, so that the model agrees with them there."""
        self.campaign.fly(self._controls(self._x[:, None]), correct=True)
        self._cached = (b"", self._x, self._x)

    def solve(self, iterations: int, tolerance_m_s: float) -> None:
        from scipy.optimize import minimize

        def rows(kind: str, chosen: slice) -> dict[str, object]:
            return {
                "type": kind,
                "fun": lambda x: self._evaluate(x)[0][chosen],
                "jac": lambda x: self._evaluate(x)[1][chosen],
            }

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            result = minimize(
                lambda x: self._evaluate(x)[0][0],
                self._x,
                jac=lambda x: self._evaluate(x)[1][0],
                method="SLSQP",
                bounds=self._bounds(),
                constraints=[
                    rows("eq", slice(1, 1 + _EQUALITIES)),
                    rows("ineq", slice(1 + _EQUALITIES, None)),
                ],
                options={"maxiter": iterations, "ftol": tolerance_m_s},
            )
        if np.isfinite(result.x).all():
            self._x = result.x

    def _bounds(self) -> Array:
        reach = np.tile(_REACH, (len(self._centre), 1))
        low, high = self._centre - reach, self._centre + reach
        if not self.problem.engine.fixed_duration_s:
            shortest, longest = self.problem.shortest_s + _ROUNDING_S, self.problem.longest_s - _ROUNDING_S
            high[:, 1] = np.minimum(np.maximum(4 * self._centre[:, 1], shortest), longest)
            low[:, 1] = np.minimum(np.maximum(0.1 * self._centre[:, 1], shortest), high[:, 1])
        controls = np.column_stack([((edge - self._centre) / self._units).ravel() for edge in (low, high)])
        trims = np.tile([0, _LARGEST_TRIM_M_S / _TRIM_UNIT_M_S], (len(self._x) - len(controls), 1))
        return np.vstack([controls, trims])

    def _controls(self, x: Array) -> Array:
        changes = x[: self._centre.size].reshape(-1, 4, x.shape[1])
        return np.asarray(self._centre[..., None] + self._units[..., None] * changes)

    def _ending(self, x: Array) -> Ending:
        return self.campaign.fly(self._controls(x))

    def _evaluate(self, x: Array) -> tuple[Array, Array]:
        """The cost, the equalities and the inequalities, with their derivatives."""
        if x.tobytes() != self._cached[0]:
            with np.errstate(all="ignore"):
                values = self._values(x[:, None] + _STEP * np.eye(len(x), len(x) + 1, 1))
                slopes = np.nan_to_num((values[:, 1:] - values[:, :1]) / _STEP, posinf=0, neginf=0)
            # Where the model breaks down, as on an escape, a bad value sends the line search back.
            values = np.where(np.isfinite(values[:, 0]).all(), values[:, 0], -1e6)
            values[0] = abs(values[0])
            self._cached = (x.tobytes(), values, np.ascontiguousarray(slopes))
        return self._cached[1:]

    def _values(self, x: Array) -> Array:
        ending, guess, problem = self._ending(x), self._guess, self.problem
        trims = _TRIM_UNIT_M_S * x[self._centre.size :]
        net = trims[::2] - trims[1::2]
        along, across = net[:-2], net[-2] + 1j * net[-1]
        stop = ending.cut_off + guess.acquisition_s
        longitude = ending.orbits[3].real - self.campaign.greenwich(stop) + self._to_longitude @ along
        # The drift and the two vectors that are left, each as the m/s that would remove it.
        drift = (gauss.secular_rates(ending.orbits)[2] - EARTH_RATE) * DELTA_V_PER_DRIFT - along.sum(axis=0)
        e = (ending.orbits[1] + np.exp(1j * ending.last_place) * (self._to_eccentricity @ along)) * SPEED / 2
        wanted = np.tan(abs(problem.inclination) / 2) * np.exp(1j * np.angle(problem.inclination))
        i = 2 * (ending.orbits[2] - wanted) / (1 + abs(wanted) ** 2) * SPEED + across
        # The linear theory flatters large trims, which small thrusters could hardly fly.
        excess = np.maximum(trims.sum(axis=0) - guess.trims_m_s - _SPARE_TRIMS_M_S, 0)
        elapsed = guess.first_time - problem.now.tt
        cost = ending.delta_v_m_s.sum(axis=0) + problem.cost_of_last(ending.delta_v_m_s[-1])
        cost += self._price * trims.sum(axis=0) + self._surcharge @ trims + excess**2 / 20
        if problem.steady:
            place, _, _, pitch = (self._controls(x) - self._centre[..., None]).swapaxes(0, 1)
            turn = place - pitch * np.sign(np.cos(self._centre[:, 2:3]))  # of the thrust, about the pole
            cost += _COST_OF_A_TURN_M_S * (turn**2).sum(axis=0)
        return np.vstack(
            [
                cost + COST_OF_A_DAY_M_S * (elapsed + stop) / DAY,
                *(np.degrees(longitude - self._target) / 5, drift, e.real, e.imag, i.real, i.imag),
                (elapsed + ending.ignition - 60) / 600,
                (problem.deadline - guess.first_time - stop) / 3600,
                np.degrees(ending.margins - RULE_MARGIN),
                (ending.time_margins - _SPARE_S) / _TIME_UNIT_S,
            ]
        )
