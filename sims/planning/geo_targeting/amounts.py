"""How much delta-v each actuator gives in each cell, for the least propellant.

A shortest burn and a restart delay are not linear. The program is solved again with cells forced or closed, until
its answer keeps them.
"""

from collections.abc import Callable

import numpy as np

from deadband.kernel.arrays import Array
from deadband.kernel.burns.budget import log_mass_ratio
from deadband.kernel.burns.rules import Duty
from deadband.kernel.burns.timetable import Timetable
from deadband.sims.planning.geo_targeting.cells import Cells, Run
from deadband.sims.planning.linear_program import FiringLimits, Slack, SoftRows, minimise

# Both in m/s of the dearest actuator. Any other feed is better than an overdrawn one, and that than a missed goal.
_PRICE_OF_A_BAND = 30.0
_PRICE_OF_AN_OVERDRAWN_M_S = 20.0
_FULLEST = 0.95  # of a cell, which leaves room to put its burns one after another
_LEAST_M_S = 1e-5
_WORTH_A_BURN_M_S = 0.02
_FEW_RUNS = 6  # as many as the goal alone makes; more come from limits, and are not worth a round each
_MOST_ROUNDS = 24
_Solver = Callable[[Array, np.ndarray], tuple[float, Array]]  # from floors and closed cells


class Amounts:
    """It keeps the cells that it forced and closed from one solution to the next, until told to `forget`."""

    def __init__(self, cells: Cells, used: Duty) -> None:
        self.cells, self._used = cells, used
        self.duty_share = 0.99  # of a day's allowance; the rest covers whole pulses
        self.forget()

    def forget(self) -> None:
        shape = len(self.cells.centres), len(self.cells.actuators)
        self._floor, self._closed = np.zeros(shape), np.zeros(shape, bool)

    @property
    def is_bound(self) -> bool:
        return bool(self._floor.any() or self._closed.any())

    def solve(self, effect: Array, cost: Array, low: Array, high: Array) -> Array:
        """In m/s (cell, actuator). `effect` (cell, actuator, element) adds up to between `low` and `high`."""
        cells = self.cells
        soft, hard = self._soft_rows(effect, cost, low, high), self._duty_rows()

        def solved(floor: Array, closed: np.ndarray) -> tuple[float, Array]:
            upper = np.where(closed, 0.0, cells.capacity_m_s)
            lower = np.minimum(floor, upper)
            total, found = minimise(
                cost.ravel(), lower.ravel(), upper.ravel(), soft, [self._one_at_a_time(lower), hard]
            )
            return total, np.where(found > _LEAST_M_S, found, 0.0).reshape(floor.shape)

        before = self._floor.copy(), self._closed.copy()
        total, amounts, has_dropped = self._dive(solved, cost, may_drop=True)
        if has_dropped:  # which may have led to a dead end
            first, (self._floor, self._closed) = (self._floor, self._closed), before
            other, others, _ = self._dive(solved, cost, may_drop=False)
            if other < total:
                return others
            self._floor, self._closed = first
        return amounts

    def _dive(self, solved: _Solver, cost: Array, may_drop: bool) -> tuple[float, Array, bool]:
        """The cost, the amounts, and whether a short burn was dropped where it could have been lengthened."""
        (total, amounts), has_dropped = solved(self._floor, self._closed), False
        endings: list[tuple[float, Array, Array, np.ndarray]] = []
        for _ in range(_MOST_ROUNDS):
            runs = sorted(self.cells.runs(amounts), key=lambda run: -run.delta_v_m_s)
            short = [run for run in runs if run.delta_v_m_s < 0.999 * self.cells.least_m_s[run.column]]
            if self._close_restarts(runs):
                total, amounts = solved(self._floor, self._closed)
            elif len(short) > _FEW_RUNS:
                self._settle_all(short, amounts)
                total, amounts = solved(self._floor, self._closed)
            elif short:
                if len(runs) > _FEW_RUNS:
                    choice = self._frozen(short, amounts)
                    spent, found = solved(*choice)
                    if not self._breaks_a_rest(found):
                        endings.append((spent + self._still_to_add(found, cost), found, *choice))
                # The largest short burn is made long enough; or the smallest goes, or all of its actuator's.
                choices = [self._lengthened(short[0], amounts)]
                for run, gone in ((short[-1], short[-1:]), (short[0], short)) if may_drop else ():
                    kept = [each for each in runs if each not in gone]
                    choices.append((self._floor, self._without(run.column, kept)))
                answers = [solved(*choice) for choice in choices]
                scores = [spent + self._still_to_add(found, cost) for spent, found in answers]
                scores[0] -= _WORTH_A_BURN_M_S * cost.min()
                best = int(np.argmin(scores))
                (self._floor, self._closed), (total, amounts) = choices[best], answers[best]
                has_dropped |= best > 0
            else:
                break
        endings.append((total + self._still_to_add(amounts, cost), amounts, self._floor, self._closed))
        total, amounts, self._floor, self._closed = min(endings, key=lambda ending: ending[0])
        if len(endings) > 1:
            total, amounts = self._pruned(solved, cost, total, amounts)
        return total, amounts, has_dropped

    def _pruned(self, solved: _Solver, cost: Array, total: float, amounts: Array) -> tuple[float, Array]:
        """Without the forced burns that later ones made needless, and with each moved by a cell if that pays."""
        for run in [run for run in self.cells.runs(amounts) if self._floor[run.rows, run.column].any()][
            :_MOST_ROUNDS
        ]:
            base = self._frozen([], amounts)
            for shift in (None, -1, 1):
                floor, closed = base[0].copy(), base[1].copy()
                floor[run.rows, run.column], closed[run.rows, run.column] = 0.0, True
                if shift and run.first + shift >= 0 and run.last + shift < len(floor):
                    rows = slice(run.first + shift, run.last + shift + 1)
                    floor[rows, run.column], closed[rows, run.column] = base[0][run.rows, run.column], False
                spent, found = solved(floor, closed)
                spent += self._still_to_add(found, cost)
                if spent < total - _WORTH_A_BURN_M_S * cost.min() and not self._breaks_a_rest(found):
                    total, amounts, self._floor, self._closed = spent, found, floor, closed
                    break
        return total, amounts

    def _breaks_a_rest(self, amounts: Array) -> bool:
        closed = self._closed.copy()
        breaks, self._closed = self._close_restarts(list(self.cells.runs(amounts))), closed
        return breaks

    def _frozen(self, short: list[Run], amounts: Array) -> tuple[Array, np.ndarray]:
        """Every run long enough, and no other. Each one lengthened calls for new short ones; this ends that chain."""
        before = self._floor, self._closed
        for run in short:
            self._floor, self._closed = self._lengthened(run, amounts)
        least = self.cells.least_m_s
        floor, closed = self._floor.copy(), self._closed | ((amounts == 0) & (self._floor == 0))
        for run in (run for run in self.cells.runs(amounts) if run not in short):
            floor[run.rows, run.column] = amounts[run.rows, run.column] * min(
                least[run.column] / run.delta_v_m_s, 1
            )
        self._floor, self._closed = before
        return floor, closed

    def _soft_rows(self, effect: Array, cost: Array, low: Array, high: Array) -> SoftRows:
        """The goal, and for each feed the rocket equation: sum(share dv / exhaust) <= ln(m / (m - held))."""
        vehicle, actuators = self.cells.vehicle, self.cells.actuators
        rows, most, prices = [*effect.reshape(cost.size, -1).T], [*high], [_PRICE_OF_A_BAND] * len(high)
        draws = [(each.feed_shares(vehicle), each.exhaust_velocity_m_s(vehicle)) for each in actuators]
        for feed, held_kg in vehicle.feeds_kg.items():
            ratios = np.array([shares.get(feed, 0.0) / exhaust for shares, exhaust in draws])
            if ratios.any():
                rows.append(np.tile(ratios / ratios.max(), len(cost)))
                most.append(0.998 * log_mass_ratio(max(held_kg, 0.0), vehicle.mass_kg) / ratios.max())
                prices.append(_PRICE_OF_AN_OVERDRAWN_M_S)
        price, least = np.array(prices) * cost.max(), np.append(low, np.full(len(rows) - len(low), -np.inf))
        return SoftRows(np.array(rows), least, np.array(most), [Slack(-1, price), Slack(1, price)])

    def _duty_rows(self) -> tuple[object, Array]:
        cells, count = self.cells, len(self.cells.centres)
        limits = FiringLimits(self.duty_share * np.tile(cells.acceleration, count))
        limits.add_duty(
            cells.rules, cells.actuators * count, cells.centres.repeat(len(cells.actuators)), self._used
        )
        return limits.rows()

    def _one_at_a_time(self, floor: Array) -> tuple[object, Array]:
        cells = self.cells
        limits = FiringLimits(np.tile(cells.acceleration, len(floor)))
        seconds = np.maximum((floor / cells.acceleration).sum(axis=1), _FULLEST * cells.lengths)
        count = len(cells.actuators)
        for cell, most in enumerate(seconds):
            limits.add(list(range(cell * count, (cell + 1) * count)), most)
        return limits.rows()

    def _lengthened(self, run: Run, amounts: Array) -> tuple[Array, np.ndarray]:
        """Floors that make a shortest burn of the cells round a run; or these closed, if they cannot hold one."""
        cells, column, floor, closed = self.cells, run.column, self._floor.copy(), self._closed.copy()
        floor[run.rows, column] = 0.0
        others_s = (np.delete(floor / cells.acceleration, column, axis=1)).sum(axis=1)
        room = np.minimum(
            cells.capacity_m_s[:, column], (cells.lengths - others_s) * cells.acceleration[column]
        )
        scaled = amounts[run.rows, column] * cells.least_m_s[column] / run.delta_v_m_s
        if (scaled <= room[run.rows]).all():  # the burn keeps its centre
            floor[run.rows, column] = scaled
            return floor, closed
        cell = run.first + int(np.argmax(amounts[run.rows, column]))
        first, last = cells.stretch((room > _LEAST_M_S) & ~closed[:, column], cell)
        nearest = first + np.argsort(np.abs(np.arange(first, last + 1) - cell), kind="stable")
        given = np.minimum(np.cumsum(np.maximum(room[nearest], 0.0)), cells.least_m_s[column])
        if given[-1] < cells.least_m_s[column]:
            closed[first : last + 1, column] = True
        else:
            floor[nearest, column] = np.maximum(floor[nearest, column], np.diff(given, prepend=0.0))
        return floor, closed

    def _still_to_add(self, amounts: Array, cost: Array) -> float:
        """What its short runs will cost once lengthened, and as much again to undo that."""
        least = self.cells.least_m_s
        return 2 * sum(
            float(max(least[run.column] - run.delta_v_m_s, 0.0) * cost[run.first, run.column])
            for run in self.cells.runs(amounts)
        )

    def _settle_all(self, short: list[Run], amounts: Array) -> None:
        """Rounds each short run to a shortest burn or to nothing. No other actuator may take its scraps of time."""
        for run in short:
            if run.delta_v_m_s > self.cells.least_m_s[run.column] / 2:
                self._floor, self._closed = self._lengthened(run, amounts)
            else:
                self._closed[run.rows] |= amounts[run.rows] == 0
                self._closed[run.rows, run.column] = True

    def _without(self, column: int, kept: list[Run]) -> np.ndarray:
        """Closes an actuator's cells, but for those of the runs that are kept."""
        closed = self._closed.copy()
        closed[:, column] |= ~self._held_by(kept)[:, column]
        return closed

    def _close_restarts(self, runs: list[Run]) -> bool:
        """Where two runs leave a thruster too short a rest, the earlier in the list stays. False if none do."""
        cells, timetable = self.cells, Timetable(self.cells.vehicle)
        kept, resting, lost = [], np.zeros_like(self._closed), np.zeros_like(self._closed)
        for run in runs:
            actuator, half = cells.actuators[run.column], run.delta_v_m_s / cells.acceleration[run.column] / 2
            span = run.centre - half, run.centre + half
            if actuator.restart_delay_s and (taken := timetable.taken(actuator, *span)):
                sharing = [not set(each.thrusters).isdisjoint(actuator.thrusters) for each in cells.actuators]
                resting |= np.outer(touched := cells.touching(taken), sharing)
                lost[run.rows, run.column] = touched[run.rows]
            else:
                timetable.book(actuator.thrusters, *span)
                kept.append(run)
        self._closed |= lost | (resting & ~self._held_by(kept))
        return bool(lost.any())

    def _held_by(self, runs: list[Run]) -> np.ndarray:
        """Their cells, with one on each side by which they can move."""
        held = np.zeros_like(self._closed)
        for run in runs:
            held[max(run.first - 1, 0) : run.last + 2, run.column] = True
        return held
