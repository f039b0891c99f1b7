"""Which allowance holds for each phase and feed, and whether a mission can have a budget at all."""

from dataclasses import dataclass
from typing import NamedTuple

from deadband.formats.base.toml_lines import Keys, plain_key
from deadband.formats.schema.vehicle import as_loaded
from deadband.kernel.burns.budget import feed_label
from deadband.kernel.errors import nearest_hint, warn
from deadband.kernel.spacecraft.model import Spacecraft
from deadband.sims.mission.stages import Stage, has_budget
from deadband.sims.scenario.budget_keys import ALL_FEEDS, AllowanceTable, Amount, BudgetTable
from deadband.sims.scenario.keys import FlightScenario
from deadband.sims.scenario.lookup import find_orbit, find_spacecraft

ON_STATION = "stationkeeping"


class Stated(NamedTuple):
    """A mass or a delta-v counts once for all the phases that take it from one place."""

    amount: Amount
    place: tuple[int, str]  # the table's identity, and the key for the feed
    is_of_phase: bool


@dataclass(frozen=True)
class Terms:
    """The lists have an entry for each phase."""

    design: Spacecraft
    feeds: list[str]  # without solid motors, whose load is fixed
    goal: BudgetTable
    margins: list[dict[str, Stated]]
    attitude_kg_s: list[dict[str, float]]
    attitude_kg: list[dict[str, float]]  # taken at the phase's end
    residuals: dict[str, Amount]
    stretched: int | None  # the phase whose length is solved for

    def residual_kg(self, feed: str, load_kg: float) -> float:
        value, unit = self.residuals.get(feed, Amount(0.0, "kg"))
        return value * load_kg if unit == "%" else value


def check_budget(stages: list[Stage]) -> None:
    if has_budget(stages):
        terms_of(stages)


def terms_of(stages: list[Stage]) -> Terms:
    asking = [each for each in stages if each.budget and "solve_for" in each.budget.model_fields_set]
    goal = (asking[-1].budget if asking else None) or BudgetTable()
    design = _design(stages)
    feeds = [feed for feed in as_loaded(design).feeds_kg if feed not in design.solid_motors]
    on_station = [index for index, stage in enumerate(stages) if stage.kind == ON_STATION]
    if goal.solve_for == "life" and not on_station:
        raise asking[-1].file.error(["budget", "solve_for"], "there is no phase on station to stretch")
    if goal.solve_for in ("propellant", "dry_mass") and stages[0].kind == "orbit-fit":
        raise asking[-1].file.error(
            ["budget", "solve_for"], 'a fitted satellite has its load already; only "life" can be solved for'
        )
    _refuse_stated_loads(stages, goal)

    def by_phase(key: str, among: list[str]) -> list[dict[str, Stated]]:
        return [_stated(key, among, stage, stages[-1]) for stage in stages]

    rates, masses = _attitude(by_phase("attitude_control", feeds), on_station)
    residuals = sorted(
        (pair for each in by_phase("residuals", feeds) for pair in each.items()),
        key=lambda pair: pair[1].is_of_phase,
    )
    return Terms(
        design=design,
        feeds=feeds,
        goal=goal,
        margins=by_phase("delta_v_margin", [*feeds, *design.solid_motors]),
        attitude_kg_s=rates,
        attitude_kg=masses,
        residuals={feed: stated.amount for feed, stated in residuals},
        stretched=on_station[-1] if goal.solve_for == "life" else None,
    )


def _design(stages: list[Stage]) -> Spacecraft:
    scenario, context = stages[0].scenario, stages[0].context
    assert isinstance(scenario, FlightScenario)
    design = context.pool.spacecraft.get(scenario.satellite or "")
    if design is None and not getattr(scenario, "fleet", ()):
        orbit = find_orbit(scenario, context, scenario.satellite)
        with context.blame("satellite"):
            design = find_spacecraft(context.pool, orbit, scenario.satellite) if orbit else None
    for stage in stages:
        other = context.pool.spacecraft.get(getattr(stage.scenario, "satellite", None) or "")
        if getattr(stage.scenario, "fleet", ()) or (design and other and other.identity != design.identity):
            raise stage.context.document.error(
                [], "a [budget] is that of one satellite; give each its own run"
            )
    if design is None:
        raise context.document.error(
            ["satellite"], "a [budget] needs a satellite with a [[spacecraft]] entry"
        )
    return design


def _refuse_stated_loads(stages: list[Stage], goal: BudgetTable) -> None:
    for index, stage in enumerate(stages):
        document = stage.context.document
        for key in sorted(document.data.keys() & {"propellant", "tanks"}):
            if index:
                raise document.error([key], "a [budget] counts from launch, so no later phase may state this")
            if goal.solve_for in ("propellant", "dry_mass"):
                raise document.error(
                    [key],
                    'solve_for finds the load; leave this out, or set budget.solve_for to "life" or "nothing"',
                )


def _stated(key: str, feeds: list[str], stage: Stage, last: Stage) -> dict[str, Stated]:
    """The phase's own comes first, then its file's, then that of the file that is run."""
    scopes: list[tuple[AllowanceTable | None, Stage, Keys]] = [
        (last.budget, last, ()),
        (stage.budget, stage, ()),
        (stage.allowances, stage, stage.place),
    ]
    known, found = {plain_key(feed_label(feed)): feed for feed in feeds}, {}
    for table, owner, place in scopes:
        for name, amount in (getattr(table, key, None) or {}).items():
            if name != ALL_FEEDS and name not in known:
                hint = nearest_hint(name, map(feed_label, feeds))
                raise owner.file.error([*place, "budget", key, name], f"no such feed can have this. {hint}")
            if name == ALL_FEEDS and len(feeds) > 1 and amount.value and amount.unit in ("kg", "kg/s"):
                where = owner.file.where([*place, "budget", key])
                warn(
                    f"{where}: this is taken from each of the feeds; for one alone, write {{ {feeds[0]} = ... }}"
                )
            for feed in feeds if name == ALL_FEEDS else [known[name]]:
                found[feed] = Stated(amount, (id(table), name), bool(place))
    return found


def _attitude(
    stated: list[dict[str, Stated]], on_station: list[int]
) -> tuple[list[dict[str, float]], list[dict[str, float]]]:
    rates: list[dict[str, float]] = [{} for _ in stated]
    masses: list[dict[str, float]] = [{} for _ in stated]
    last = {(feed, each.place): index for index, own in enumerate(stated) for feed, each in own.items()}
    for index, own in enumerate(stated):
        for feed, (amount, place, is_of_phase) in own.items():
            if amount.unit == "kg" and last[feed, place] == index:
                masses[index][feed] = amount.value
            elif amount.unit == "kg/s" and (is_of_phase or index in on_station):
                rates[index][feed] = amount.value
            elif amount.unit == "kg/s" and amount.value and not on_station:
                warn("budget.attitude_control is a rate on station, and no phase keeps station; give a mass")
    return rates, masses
