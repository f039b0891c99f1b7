"""Flies a mission once with a trial load or length, paying for attitude control as it goes."""

from dataclasses import dataclass, replace
from functools import partial

from deadband.kernel.burns.budget import drawn_kg, vented
from deadband.kernel.errors import withheld_warnings
from deadband.kernel.spacecraft.loading import reloaded
from deadband.kernel.spacecraft.model import Vehicle
from deadband.sims.flight.state import FlightState
from deadband.sims.mission.budgeting.ledger import Account, Ledger, Trial
from deadband.sims.mission.budgeting.terms import Terms
from deadband.sims.mission.chain import fly_stage
from deadband.sims.mission.phase import Phase
from deadband.sims.mission.stages import Stage
from deadband.sims.scenario.keys import TimedScenario

_NEARLY_EMPTY = 0.005  # of the load


@dataclass(frozen=True)
class Flown:
    """It ends with the first phase that fails. The lists have an entry for each phase."""

    trial: Trial
    phases: list[Phase]
    accounts: list[Account]
    cautions: list[list[str]]  # held back, since most trials are thrown away

    @property
    def failed(self) -> bool:
        return self.phases[-1].outcome.failed

    @property
    def vehicle(self) -> Vehicle:
        vehicle = self.phases[-1].outcome.flights[0].vehicle
        assert vehicle
        return vehicle

    @property
    def short_feeds(self) -> list[str]:
        """Those that ran dry, or so low that the planners may have turned to another feed."""
        last = {feed: kg for each in self.accounts for e in each.entries for feed, kg in e.by_feed_kg.items()}
        loads, left, outcome = self.trial.loads_kg, self.vehicle.feeds_kg, self.phases[-1].outcome
        low = [
            feed
            for feed, kg in loads.items()
            if feed == outcome.flights[0].dry_feed
            or (
                len(loads) > 1
                and feed in last
                and left[feed] < min(2 * last[feed], kg / 2) + _NEARLY_EMPTY * kg
            )
        ]
        return low or (list(loads) if self.failed and "too little" in outcome.verdict else [])


def fly(
    stages: list[Stage], terms: Terms, trial: Trial, task: str, reloads: bool, kept: Flown | None = None
) -> Flown:
    """Without `reloads` the scenario's own load is flown. The phases of `kept` before the stretched one are reused."""
    design = reloaded(terms.design, trial.loads_kg, trial.dry_mass_kg) if reloads else terms.design
    stages[0].context.pool.spacecraft.define(design.identity.names, lambda: design)
    count = terms.stretched or 0
    flown = Flown(trial, [], [], [])
    if kept:
        flown = Flown(kept.trial, kept.phases[:count], kept.accounts[:count], kept.cautions[:count])
    for index, stage in list(enumerate(stages))[len(flown.phases) :]:
        if index == terms.stretched and trial.duration is not None:
            assert isinstance(stage.scenario, TimedScenario)
            length = {"duration": trial.duration, "stop": None}
            stage = stage._replace(scenario=stage.scenario.model_copy(update=length))
        starts: list[FlightState] = []
        context = replace(
            stage.context,
            outfit=partial(_outfitted, terms.attitude_kg_s[index], reloads and not index, starts),
            is_sized=not index and terms.goal.solve_for in ("propellant", "dry_mass"),
            progress=partial(_report, stage, task, index, len(stages)),
        )
        context.progress("", 0.0)
        with withheld_warnings() as cautions:
            phase = fly_stage(stage._replace(context=context), flown.phases)
        flight = next(iter(phase.outcome.flights), None)
        if flight is None or flight.vehicle is None:
            raise context.document.error([], "this flies no spacecraft, so it has no place in a [budget]")
        first = (starts[0].vehicle if starts else None) or flight.vehicle
        account = Account.of(flight, first.mass_kg, sum(terms.attitude_kg_s[index].values()))
        drawn, left = drawn_kg(each.burn for each in flight.burns), flight.vehicle.feeds_kg
        due = Ledger(terms, [*flown.accounts, account]).attitude_kg(index)
        paid = {feed: first.feeds_kg[feed] - drawn.get(feed, 0.0) - left[feed] for feed in due}
        flight.vehicle = vented(flight.vehicle, {feed: due[feed] - paid[feed] for feed in due})
        if not index:
            loads = {feed: first.feeds_kg[feed] for feed in terms.feeds}
            solid_kg = first.mass_kg - design.dry_mass_kg - sum(loads.values())
            flown = replace(flown, trial=Trial(loads, design.dry_mass_kg, solid_kg))
        flown.phases.append(phase)
        flown.accounts.append(account)
        flown.cautions.append(cautions)
        if phase.outcome.failed:
            break
    duration = trial.duration
    if duration is None and terms.stretched is not None and len(flown.accounts) > terms.stretched:
        duration = flown.accounts[terms.stretched].stop - flown.accounts[terms.stretched].start
    return replace(flown, trial=flown.trial._replace(duration=duration))


def _outfitted(
    rates: dict[str, float], is_full: bool, starts: list[FlightState], start: FlightState
) -> FlightState:
    vehicle = start.vehicle
    if vehicle and is_full:  # even where the orbit comes from an end state, which has tanks of its own
        vehicle = replace(vehicle, propellant_kg=vehicle.spacecraft.propellant_kg, gauged=())
    starts.append(replace(start, vehicle=vehicle, attitude_kg_s=rates))
    return starts[-1]


def _report(stage: Stage, task: str, index: int, count: int, _: str, fraction: float) -> None:
    stage.context.progress(f"{task}: {stage.name}", (index + fraction) / count)
