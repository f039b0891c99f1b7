"""Flies a trial, solves its ledger for a better one, and flies that, until nothing is left to spare.

Delta-v hardly depends on the load, so the first whole flight's ledger comes within a few kilograms, and the
second's within the tolerance. Only a flight that is cut short leaves the search to guess.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from deadband.kernel.errors import InputError, warn
from deadband.sims.flight.endings import MissedAim
from deadband.sims.mission.budgeting.flying import Flown
from deadband.sims.mission.budgeting.ledger import Ledger, Trial
from deadband.sims.mission.budgeting.unknowns import MOST_SPARE_KG, Life, Loads, tolerance_kg

_MOST_FLIGHTS = 16
_MOST_LIGHTER = 2  # tries with less on board, after a failure that is not for want of propellant
_PATIENCE = 4  # whole flights, after which any answer with under MOST_SPARE_KG to spare will do


@dataclass
class Search:
    unknown: Loads | Life
    fly: Callable[[Trial, Flown | None], Flown]
    ledger: Ledger  # each phase as it was last flown to its end
    flights: list[Flown] = field(default_factory=list)
    # What was flown, and what its ledger asked.
    _steps: list[tuple[Trial, Trial]] = field(default_factory=list)
    _shortages: int = 0

    def run(self, trial: Trial) -> tuple[Flown, str]:
        """The answer; or else the last flight, and why there is none."""
        closed: list[tuple[float, Flown]] = []
        try:
            while len(self.flights) < _MOST_FLIGHTS:
                flown = self._flown(trial)
                if (spare_kg := self._spare_kg(flown)) is not None:
                    closed.append((spare_kg, flown))
                    if self._is_settled(flown):
                        return flown, ""
                    if len(self._steps) >= _PATIENCE and min(kg for kg, _ in closed) < MOST_SPARE_KG:
                        break
                trial = self._after_failure(flown) if flown.failed else self._after_success(flown)
        except MissedAim as missed:
            return self.flights[-1], str(missed)
        if not closed:
            return self.flights[-1], f"Sizing found no answer in {_MOST_FLIGHTS} flights."
        spare_kg, flown = min(closed, key=lambda each: each[0])
        if spare_kg >= MOST_SPARE_KG:
            warn(
                f"sizing stops with {spare_kg:.1f} kg to spare, since the plans jump between flights this close"
            )
        return flown, ""

    def until_whole(self, trial: Trial) -> Flown:
        """For a draw of a study, which must not be cut short if it is to tell what it needs."""
        flown = self._flown(trial)
        with suppress(MissedAim):
            while flown.short_feeds and len(self.flights) < _MOST_FLIGHTS / 2:
                fraction = 0.02 * 2 ** (len(self.flights) - 1)
                flown = self._flown(Loads(self.ledger.terms).eased(flown.trial, flown.short_feeds, fraction))
        return flown

    def _flown(self, trial: Trial) -> Flown:
        try:
            flown = self.fly(trial, self.flights[-1] if self.flights else None)
        except InputError as error:
            if not self.flights:
                raise
            raise MissedAim(f"The next trial could not be flown: {error}.") from None
        self.flights.append(flown)
        is_cut = flown.failed and len(flown.phases) - 1 != self.ledger.terms.stretched
        known = flown.accounts[:-1] if is_cut else flown.accounts
        self.ledger = replace(self.ledger, accounts=known + self.ledger.accounts[len(known) :])
        return flown

    def _spare_kg(self, flown: Flown) -> float | None:
        """Of the feeds that are sized, the most; None if the budget does not close."""
        if flown.failed or (flown.short_feeds and not self._steps):
            return None
        balances = self.ledger.balances(flown.trial)
        if any(each.is_short for each in balances.values()):
            return None
        return max(balances[feed].spare_kg for feed in self.unknown.limiting(self.ledger, flown.trial))

    def _is_settled(self, flown: Flown) -> bool:
        balances = self.ledger.balances(flown.trial)
        sized = (balances[feed] for feed in self.unknown.limiting(self.ledger, flown.trial))
        return all(each.spare_kg < tolerance_kg(each.loaded_kg) for each in sized)

    def _after_success(self, flown: Flown) -> Trial:
        unknown, trial = self.unknown, flown.trial
        if isinstance(unknown, Loads) and flown.short_feeds and not self._steps:
            with suppress(MissedAim):  # with full tanks, sharing the work with another feed is the answer
                return unknown.eased(trial, flown.short_feeds, 1.0)
        self._steps.append((trial, unknown.solved(self.ledger, trial)))
        if isinstance(unknown, Life) or len(self._steps) == 1:
            return self._steps[-1][1]
        return unknown.held(trial, _by_secant(*self._steps[-2:]))

    def _after_failure(self, flown: Flown) -> Trial:
        unknown, trial, feeds = self.unknown, flown.trial, flown.short_feeds
        stretched = self.ledger.terms.stretched
        if not feeds and isinstance(unknown, Loads):
            return self._lighter(unknown, flown)
        if not feeds or len(flown.phases) <= (stretched or 0):
            raise MissedAim("Sizing stops, since the mission fails.")
        self._shortages += 1
        if isinstance(unknown, Life):
            solved = unknown.solved(self.ledger, trial)
            if not self.ledger.is_whole:  # leave something for the phases that have not been flown yet
                return unknown.eased(solved, feeds, 0.1 * 4 ** (self._shortages - 1))
            self._steps.append((trial, solved))
            shorter = unknown.eased(trial, feeds, 1e-4 * 2**self._shortages)
            return min(solved, shorter, key=lambda each: each.duration or 0.0)
        if not self.ledger.is_whole:
            heavy = [each.trial for each in self.flights if each.failed and not each.short_feeds]
            return _between(unknown, trial, heavy[-1]) if heavy else unknown.eased(trial, feeds, 1.0)
        solved, more = (
            unknown.solved(self.ledger, trial),
            unknown.eased(trial, feeds, 1e-4 * 2**self._shortages),
        )
        loads = {f: max(kg, more.loads_kg[f]) if f in feeds else kg for f, kg in solved.loads_kg.items()}
        return unknown.held(trial, loads)

    def _lighter(self, unknown: Loads, flown: Flown) -> Trial:
        """Too heavy a first guess can break a limit on the burns that the answer keeps."""
        heavy = [each for each in self.flights if each.failed and not each.short_feeds]
        if self.ledger.is_whole or self.ledger.terms.goal.launch_mass or len(heavy) > _MOST_LIGHTER:
            raise MissedAim(f"Sizing stops, since the mission fails at {flown.trial.mass_kg:.1f} kg.")
        light = [each.trial for each in self.flights if each.short_feeds]
        empty = flown.trial._replace(loads_kg={feed: 0.3 * kg for feed, kg in flown.trial.loads_kg.items()})
        return _between(unknown, light[-1] if light else empty, flown.trial)


def _between(unknown: Loads, light: Trial, heavy: Trial) -> Trial:
    return unknown.at(light, {feed: (kg + heavy.loads_kg[feed]) / 2 for feed, kg in light.loads_kg.items()})


def _by_secant(before: tuple[Trial, Trial], now: tuple[Trial, Trial]) -> dict[str, float]:
    """Where delta-v does follow the load, as the trims after a solid motor do, a ledger steps too far or too short.

    The last two steps tell by how much, in the feed that moved most.
    """
    (old, old_asked), (flown, asked) = ([each.loads_kg for each in pair] for pair in (before, now))
    feed = max(flown, key=lambda each: abs(flown[each] - old[each]))
    moved, step = flown[feed] - old[feed], asked[feed] - flown[feed]
    if abs(moved) < tolerance_kg(flown[feed]):
        return asked
    slope = (old_asked[feed] - old[feed] - step) / moved
    return asked | {feed: flown[feed] + step / min(max(slope, 0.25), 4.0)}
