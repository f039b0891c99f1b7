"""A flight's burns as mass ratios, which the rocket equation can spend again from any other load."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from deadband.formats.schema.vehicle import as_loaded
from deadband.kernel.burns.budget import Draw, spent_kg
from deadband.kernel.constants import STANDARD_GRAVITY
from deadband.kernel.errors import InputError
from deadband.sims.flight.record import Flight
from deadband.sims.mission.budgeting.terms import Terms


class Trial(NamedTuple):
    """What sizing may change."""

    loads_kg: dict[str, float]
    dry_mass_kg: float
    solid_kg: float
    duration: float | None = None  # of the phase that is stretched

    @property
    def mass_kg(self) -> float:
        return self.dry_mass_kg + self.solid_kg + sum(self.loads_kg.values())


class Entry(NamedTuple):
    """One burn."""

    start: float
    stop: float
    purpose: str
    delta_v_m_s: float
    by_feed_kg: Mapping[str, float]
    ratio: Draw
    is_solid: bool = False  # it takes the same mass from any vehicle

    def scaled(self, factor: float, start: float, stop: float) -> "Entry":
        by_feed_kg = {feed: factor * kg for feed, kg in self.by_feed_kg.items()}
        return Entry(
            start, stop, self.purpose, factor * self.delta_v_m_s, by_feed_kg, self.ratio.scaled(factor)
        )


class Balance(NamedTuple):
    """Of one feed. The others add up to the first."""

    loaded_kg: float
    used_kg: float
    attitude_control_kg: float
    margin_kg: float
    dispersion_kg: float
    residual_kg: float
    spare_kg: float

    @property
    def is_short(self) -> bool:
        return self.spare_kg < -1e-6  # beyond rounding


@dataclass(frozen=True)
class Account:
    """One phase."""

    start: float
    stop: float
    entries: list[Entry]

    @classmethod
    def of(cls, flight: Flight, mass_kg: float, attitude_kg_s: float) -> "Account":
        start, entries = flight.trajectory.start, []
        assert flight.vehicle
        for flown in flight.burns:
            burn, kg = flown.burn, flown.burn.by_feed_kg
            ratio = Draw.of_delta_v(kg, mass_kg - attitude_kg_s * (burn.start - start))
            is_solid = not kg.keys().isdisjoint(flight.vehicle.spacecraft.solid_motors)
            purpose = "scheduled" if burn.scheduled else burn.purpose
            entries.append(Entry(burn.start, burn.stop, purpose, flown.delta_v_m_s, kg, ratio, is_solid))
            mass_kg -= sum(kg.values())
        return cls(start, flight.trajectory.stop, entries)

    def lasting(self, duration: float) -> "Account":
        """Cut short, even in the middle of a burn; or carried on at the mean rate of its burns."""
        stop, flown = self.start + duration, self.stop - self.start
        entries = [
            each
            if each.stop <= stop
            else each.scaled((stop - each.start) / (each.stop - each.start), each.start, stop)
            for each in self.entries
            if each.start < stop
        ]
        for each in self.entries if duration > flown else ():
            tt = self.stop + (each.start - self.start) * (duration / flown - 1)
            entries.append(each.scaled(duration / flown - 1, tt, tt))
        return Account(self.start, stop, entries)

    def by_feed(self) -> dict[str, tuple[float, float]]:
        """Each feed's delta-v, and its part of ln(mass before / mass after)."""
        sums: dict[str, tuple[float, float]] = {}
        for entry in self.entries:
            total = sum(entry.ratio.by_feed.values())
            for feed, part in entry.ratio.by_feed.items():
                delta_v, ratio = sums.get(feed, (0.0, 0.0))
                sums[feed] = delta_v + entry.delta_v_m_s * part / total, ratio + part
        return sums


@dataclass(frozen=True)
class Ledger:
    terms: Terms
    accounts: list[Account]  # of the first phases, or of all
    dispersion_kg: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_whole(self) -> bool:
        return len(self.accounts) == len(self.terms.margins)

    def balances(self, trial: Trial) -> dict[str, Balance]:
        """A margin is what a feed gives beyond the flight's needs when every phase spends all of its own."""
        ledger = self._lasting(trial.duration)
        margins = [ratios for _, ratios in ledger.margins()]
        plain = spent_kg(trial.mass_kg, ledger._draws([{} for _ in margins]))
        worst = spent_kg(trial.mass_kg, ledger._draws(margins)) if any(margins) else plain
        balances = {}
        for feed, load in trial.loads_kg.items():
            attitude = sum(ledger.attitude_kg(index).get(feed, 0.0) for index in range(len(self.accounts)))
            parts = (
                max(plain.get(feed, 0.0) - attitude, 0.0),
                attitude,
                max(worst.get(feed, 0.0) - plain.get(feed, 0.0), 0.0),
                self.dispersion_kg.get(feed, 0.0),
                self.terms.residual_kg(feed, load),
            )
            balances[feed] = Balance(load, *parts, load - sum(parts))
        return balances

    def attitude_kg(self, index: int) -> dict[str, float]:
        rates, masses = self.terms.attitude_kg_s[index], self.terms.attitude_kg[index]
        seconds = self.accounts[index].stop - self.accounts[index].start
        return {feed: rates.get(feed, 0.0) * seconds + masses.get(feed, 0.0) for feed in rates | masses}

    def margins(self) -> list[tuple[float, dict[str, float]]]:
        """Each phase's, in m/s and as mass ratios. One in m/s is shared as the delta-v that it covers is."""
        flown = [account.by_feed() for account in self.accounts]
        covered: dict[tuple[int, str], dict[tuple[int, str], float]] = {}
        for index, own in enumerate(flown):
            for feed, stated in self.terms.margins[index].items():
                covered.setdefault(stated.place, {})[index, feed] = own.get(feed, (0.0, 0.0))[0]
        delta_vs, ratios = [0.0] * len(flown), [dict[str, float]() for _ in flown]
        for cells in covered.values():
            total = sum(cells.values())
            for (index, feed), delta_v in cells.items():
                value, unit = self.terms.margins[index][feed].amount
                margin = value * (delta_v if unit == "%" else delta_v / total if total else 1 / len(cells))
                if margin:
                    payer = self._payer(feed, flown[index])
                    ratio = margin / self._exhaust_m_s(payer, flown[index])
                    delta_vs[index] += margin
                    ratios[index][payer] = ratios[index].get(payer, 0.0) + ratio
        return list(zip(delta_vs, ratios, strict=True))

    def _payer(self, feed: str, flown: dict[str, tuple[float, float]]) -> str:
        """A solid motor has no more to give, so the feed that trims after it pays its margin."""
        liquid = self.terms.feeds
        return feed if feed in liquid else max(liquid, key=lambda each: flown.get(each, (0.0, 0.0)))

    def _exhaust_m_s(self, feed: str, flown: dict[str, tuple[float, float]]) -> float:
        """As flown in that phase; for a feed that it did not use, that of the feed's poorest thruster."""
        delta_v, ratio = flown.get(feed, (0.0, 0.0))
        if delta_v:
            return delta_v / ratio
        design = self.terms.design
        own = [each for each in design.thrusters if each.source == feed] or design.thrusters
        if not own:
            raise InputError(f"{design.identity.name} has no thruster to spend a delta_v_margin with")
        return STANDARD_GRAVITY * min(as_loaded(design).performance(each)[1] for each in own)

    def _lasting(self, duration: float | None) -> "Ledger":
        index, accounts = self.terms.stretched, list(self.accounts)
        if index is not None and duration is not None:
            accounts[index] = accounts[index].lasting(duration)
        return replace(self, accounts=accounts)

    def _draws(self, margins: list[dict[str, float]]) -> Iterator[Draw]:
        for index, account in enumerate(self.accounts):
            rates, tt = Draw(self.terms.attitude_kg_s[index], is_fixed=True), account.start
            for entry in account.entries:
                if rates.by_feed:
                    yield rates.scaled(entry.start - tt)
                    tt = entry.start
                yield Draw(entry.by_feed_kg, is_fixed=True) if entry.is_solid else entry.ratio
            yield rates.scaled(account.stop - tt)
            yield Draw(margins[index])
            yield Draw(self.terms.attitude_kg[index], is_fixed=True)
