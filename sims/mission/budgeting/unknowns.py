"""What `solve_for` varies: the loads, or the length of a phase. Each is solved on a ledger, without flying."""

from dataclasses import dataclass

import numpy as np

from deadband.formats.schema.vehicle import as_loaded
from deadband.kernel.arrays import Array
from deadband.kernel.burns.budget import feed_label
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.spacecraft.loading import capacity_kg
from deadband.sims.flight.endings import MissedAim, propellant_words
from deadband.sims.mission.budgeting.ledger import Ledger, Trial
from deadband.sims.mission.budgeting.terms import Terms
from deadband.sims.scenario.keys import MOST_YEARS

MOST_SPARE_KG = 1.0
_MOST_SPARE = 0.001  # of the load, which a kilogram to spare raises by about two
_TOKEN_LOAD, _FIRST_LOAD = 0.01, 0.05  # of the dry mass: planners would shun a feed that starts so empty
_FULLEST = 0.999  # a tank needs some room for its gas
_NEARLY = 0.97  # of a load; a ledger from this near is trusted to say that the tanks are too small
_LEAST_DRY = 0.02  # of the launch mass
_MOST_FIRST_SHARE = 0.7  # of the launch mass; a chemical satellite's load is about 0.6
SHORTEST_LIFE = DAY


def tolerance_kg(load_kg: float) -> float:
    """How much may be left to spare. Sizing aims at half of it."""
    return min(MOST_SPARE_KG, max(_MOST_SPARE * load_kg, 0.02))


@dataclass(frozen=True)
class Loads:
    """With a launch mass, the dry mass is what the loads leave of it."""

    terms: Terms

    def first(self) -> Trial:
        design, launch_kg = self.terms.design, self.terms.goal.launch_mass
        held, dry_kg = as_loaded(design).feeds_kg, design.dry_mass_kg
        loads = {
            f: held[f] if held[f] > _TOKEN_LOAD * dry_kg else _FIRST_LOAD * dry_kg for f in self.terms.feeds
        }
        trial = Trial(loads, dry_kg, sum(design.solid_motors.values()))
        scale = (launch_kg - trial.solid_kg) / (trial.mass_kg - trial.solid_kg) if launch_kg else 1.0
        if launch_kg and loads:  # the stated dry mass is only a guess, and may be a token one
            scale = min(scale, _MOST_FIRST_SHARE * (launch_kg - trial.solid_kg) / sum(loads.values()))
        return self.at(trial, {f: min(scale * kg, self._toward_full(f, held[f])) for f, kg in loads.items()})

    def at(self, trial: Trial, loads_kg: dict[str, float]) -> Trial:
        trial = self._loaded(trial, loads_kg)
        if (launch_kg := self.terms.goal.launch_mass) and trial.dry_mass_kg < _LEAST_DRY * launch_kg:
            raise MissedAim(
                f"A launch mass of {launch_kg:g} kg leaves no dry mass: the propellant takes it all."
            )
        return trial

    def solved(self, ledger: Ledger, flown: Trial) -> Trial:
        """What is to spare is linear in the loads, but for a margin's floor of zero, so Newton's method is exact."""
        feeds, loads = self.terms.feeds, np.array([flown.loads_kg[feed] for feed in self.terms.feeds])

        def excess(values: Array) -> Array:
            balances = ledger.balances(self._loaded(flown, dict(zip(feeds, values.tolist(), strict=True))))
            return np.array(
                [b.spare_kg - (b.used_kg > 0) * tolerance_kg(b.loaded_kg) / 2 for b in balances.values()]
            )

        for _ in range(3):
            here = excess(loads)
            slopes = np.array([excess(loads + step) - here for step in np.eye(len(feeds))]).T
            if np.linalg.eigvals(slopes).real.min() < 1e-6:
                raise MissedAim("No load is enough: each kilogram that is added needs more than itself.")
            loads = loads - np.linalg.solve(slopes, here)
        needed = {feed: max(kg, 0.0) for feed, kg in zip(feeds, loads.tolist(), strict=True)}
        for feed, kg in needed.items():
            if kg > self._most_kg(feed) and (
                _NEARLY * kg > self._most_kg(feed) or flown.loads_kg[feed] > _NEARLY * kg
            ):
                raise MissedAim(
                    f"The mission needs about {kg:.1f} kg of {self._words(feed)}, and {self._holds(feed)}."
                )
        return self.held(flown, needed)

    def held(self, trial: Trial, loads_kg: dict[str, float]) -> Trial:
        return self.at(trial, {feed: min(max(kg, 0.0), self._most_kg(feed)) for feed, kg in loads_kg.items()})

    def eased(self, trial: Trial, feeds: list[str], fraction: float) -> Trial:
        """With more in these feeds."""
        loads = dict(trial.loads_kg)
        for feed in feeds:
            more = fraction * max(loads[feed], _TOKEN_LOAD * trial.dry_mass_kg)
            if self.terms.goal.launch_mass:
                more = min(more, trial.dry_mass_kg / (3 * len(feeds)))
            loads[feed] = min(loads[feed] + more, self._toward_full(feed, loads[feed]))
        if (
            all(trial.loads_kg[feed] > (1 + _NEARLY) / 2 * self._most_kg(feed) for feed in feeds)
            and fraction > 0.01
        ):
            raise MissedAim(
                f"The mission needs more {self._words(feeds[0])} than fits: {self._holds(feeds[0])}."
            )
        return self.at(trial, loads)

    def limiting(self, ledger: Ledger, trial: Trial) -> list[str]:
        return self.terms.feeds

    def _loaded(self, trial: Trial, loads_kg: dict[str, float]) -> Trial:
        launch_kg = self.terms.goal.launch_mass
        dry_kg = launch_kg - trial.solid_kg - sum(loads_kg.values()) if launch_kg else trial.dry_mass_kg
        return trial._replace(loads_kg=loads_kg, dry_mass_kg=dry_kg)

    def _most_kg(self, feed: str) -> float:
        return _FULLEST * capacity_kg(self.terms.design, feed)

    def _toward_full(self, feed: str, load_kg: float) -> float:
        """Not all the way, since a full tank in blowdown loses its pressure at once."""
        return load_kg + 0.7 * (self._most_kg(feed) - load_kg)

    def _words(self, feed: str) -> str:
        return propellant_words(self.terms.design, feed)

    def _holds(self, feed: str) -> str:
        return f"its tanks hold {capacity_kg(self.terms.design, feed):.1f} kg with no room for gas"


@dataclass(frozen=True)
class Life:
    """The phase ends when the first feed that it draws on is down to what the budget keeps back."""

    terms: Terms

    def solved(self, ledger: Ledger, flown: Trial) -> Trial:
        from scipy.optimize import brentq

        def excess(duration: float) -> float:
            balances = ledger.balances(flown._replace(duration=duration))
            return min(balances[f].spare_kg - tolerance_kg(balances[f].loaded_kg) / 2 for f in feeds)

        longest, feeds = MOST_YEARS * YEAR, self._drawn(ledger)
        assert flown.duration
        for feed, balance in ledger.balances(flown._replace(duration=SHORTEST_LIFE)).items():
            if balance.spare_kg < (feed in feeds) * tolerance_kg(balance.loaded_kg) / 2:
                raise MissedAim(
                    f"There is no life to solve for: with one day in the last phase on station, "
                    f"the {feed_label(feed)} is {abs(balance.spare_kg):.1f} kg short."
                )
        if feeds and excess(longest) < 0:
            return flown._replace(duration=round(brentq(excess, SHORTEST_LIFE, longest, xtol=0.1)))
        if flown.duration >= longest:
            raise MissedAim(f"The propellant outlasts {MOST_YEARS} years, which is the longest run.")
        return flown._replace(duration=min(max(4 * flown.duration, YEAR), longest))

    def eased(self, trial: Trial, feeds: list[str], fraction: float) -> Trial:
        """Shorter."""
        assert trial.duration
        if trial.duration <= SHORTEST_LIFE:
            raise MissedAim("There is no life to solve for, since even one day on station is too long.")
        return trial._replace(duration=max(trial.duration / (1 + fraction), SHORTEST_LIFE))

    def limiting(self, ledger: Ledger, trial: Trial) -> list[str]:
        balances = ledger.balances(trial)
        return [min(self._drawn(ledger) or balances, key=lambda feed: balances[feed].spare_kg)]

    def _drawn(self, ledger: Ledger) -> list[str]:
        index = self.terms.stretched
        assert index is not None
        drawn = ledger.accounts[index].by_feed()
        return [f for f in self.terms.feeds if f in drawn or self.terms.attitude_kg_s[index].get(f)]
