"""A chain's propellant budget, phase by phase and feed by feed."""

from functools import partial
from typing import TYPE_CHECKING, Any

from deadband.kernel.burns.budget import feed_label
from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.wording import counted
from deadband.sims.flight.endings import propellant_words
from deadband.sims.flight.feeds import feed_summary
from deadband.sims.mission.life import Life, life_on_station
from deadband.sims.mission.phase import Phase
from deadband.sims.products.plots import highest_drawn, plot_propellant
from deadband.sims.products.result import delta_v_parts, flight_totals
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_TELLING_YEARS = 0.99  # a shorter run catches the seasons and the burns unevenly
_PARTS = ("east_west", "north_south", "scheduled")  # of delta-v
_BOX_KEYS = ("left_box", "max_longitude_offset_deg", "max_latitude_deg")


def mission_budget(phases: list[Phase], tells_life: bool = True) -> Outcome:
    """Its verdict is the sentence on the life, if a phase kept station. With a [budget], that tells the life."""
    rows = [phase_row(phase) for phase in phases if phase.outcome.flights]
    total = {key: sum(row[key] for row in rows) for key in ("delta_v_m_s", "propellant_kg")}
    latest = {flight.identity.name: flight for phase in phases for flight in phase.outcome.flights}
    left = flight_totals(list(latest.values())).get("propellant_left_kg")
    headline = {
        f"{number}. {row['kind']}": _in_words(
            row["delta_v_m_s"], row["propellant_kg"], row["propellant_left_kg"]
        )
        for number, row in enumerate(rows, 1)
    }
    tt = [tt for phase in phases for each in phase.outcome.flights for tt in each.trajectory.coverage[0]]
    headline["Total"] = _in_words(total["delta_v_m_s"], total["propellant_kg"], left)
    summary: dict[str, Any] = {
        "delta_v_m_s": delta_v_parts(total["delta_v_m_s"], _parts(phases)),
        "propellant_left_kg": left,
        "duration_days": (max(tt, default=0.0) - min(tt, default=0.0)) / DAY,
        "budget": rows,
    }
    kept = [phase.outcome.summary for phase in phases if phase.kind == "stationkeeping"]
    summary |= {key: max(each[key] for each in kept) for key in _BOX_KEYS if kept}
    verdict = ""
    # Outside its box a satellite is not paying for the slot, so its rate of spending tells no life.
    lives = (
        []
        if summary.get("left_box") or not tells_life
        else [life_on_station(name, phases) for name in latest]
    )
    if life := min(filter(None, lives), key=lambda each: each.years, default=None):
        summary |= {
            "life_years": life.years,
            "life_manner": life.manner,
            "disposal_reserve_kg": life.reserve_kg,
        }
        if life.feed is not None:
            if all(flight.dry_feed is None for flight in latest.values()):
                summary["limiting_feed"] = feed_label(life.feed)
            headline["Life on station"] = (
                f"{life.years:.1f} years, with {life.reserve_kg:.1f} kg kept for disposal"
            )
            verdict = _life_sentences(life, life.feed)
    if tells_life and left is not None:
        headline["Allowances"] = "none: no margin, attitude control or residuals; see [budget]"
    summary["phases"] = [
        {"name": name, "kind": kind, "verdict": own.verdict, **flight_totals(own.flights), **own.summary}
        for name, kind, own in phases
    ]
    feeds = sorted({feed for each in latest.values() if each.vehicle for feed in each.vehicle.feeds_kg})
    size = 9.0, max(5.0, 2.5 * len(feeds))
    return Outcome(
        verdict=verdict,
        headline=headline if phases[-1].outcome.flights else headline | phases[-1].outcome.headline,
        summary=summary,
        sheets=[Sheet.of_rows("budget", "Propellant budget", rows), *_feed_sheet(phases)],
        plots=[Plot("budget", "Propellant through the mission", partial(_draw, phases, feeds), size)]
        if left is not None
        else [],
    )


def phase_row(phase: Phase) -> dict[str, Any]:
    totals = flight_totals(phase.outcome.flights)
    return {
        "phase": phase.name,
        "kind": phase.kind,
        "start_utc": totals["start_utc"],
        "stop_utc": totals["stop_utc"],
        "burn_count": totals["burn_count"],
        "delta_v_m_s": totals["delta_v_m_s"]["total"],
        "propellant_kg": totals["propellant_kg"],
        "propellant_left_kg": totals.get("propellant_left_kg"),
    }


def _in_words(delta_v_m_s: float, spent_kg: float, left_kg: float | None) -> str:
    return f"{delta_v_m_s:8.1f} m/s, {spent_kg:7.1f} kg used" + (
        "" if left_kg is None else f", {left_kg:7.1f} kg left"
    )


def _parts(phases: list[Phase]) -> dict[str, float]:
    """Of the delta-v: each that some phase states, and the scheduled burns of any kind."""
    splits = [phase.outcome.summary.get("delta_v_m_s", {}) for phase in phases]
    parts = {
        key: sum(each.get(key, 0.0) for each in splits)
        for key in _PARTS
        if any(key in each for each in splits)
    }
    burns = [each for phase in phases for flight in phase.outcome.flights for each in flight.burns]
    if scheduled := sum(each.delta_v_m_s for each in burns if each.burn.scheduled):
        parts["scheduled"] = scheduled
    return parts


def _life_sentences(life: Life, feed: str) -> str:
    design = life.vehicle.spacecraft
    words = (
        f"The {propellant_words(design, feed)} allows {life.years:.1f} years on station, kept {life.manner}."
    )
    if life.flown_years < min(_TELLING_YEARS, life.years):
        days = life.flown_years * YEAR / DAY
        words += f" That rests on only {counted(round(days), 'day')} of station-keeping; fly a year or more."
    if life.short_feed is not None:
        words += f" There is too little {propellant_words(design, life.short_feed)} for the disposal."
    return words


def _feed_sheet(phases: list[Phase]) -> list[Sheet]:
    """Only where there is more than one feed."""
    rows = [
        {
            "phase": name,
            "kind": kind,
            "feed": use["name"],
            "used_kg": use["used_kg"],
            "left_kg": use["left_kg"],
        }
        for name, kind, outcome in phases
        for use in feed_summary(outcome.flights).get("feeds", [])
    ]
    several = len({row["feed"] for row in rows}) > 1
    return [Sheet.of_rows("budget-feeds", "Propellant budget by feed", rows)] if several else []


def _draw(phases: list[Phase], feeds: list[str], figure: "Figure") -> None:
    """A panel for each feed, since one may hold a hundred times as much as another."""
    panels = figure.subplots(len(feeds), sharex=True, squeeze=False)[:, 0]
    for axes, feed in zip(panels, feeds, strict=True):
        for number, phase in enumerate(phases):
            for index, flight in enumerate(each for each in phase.outcome.flights if each.vehicle):
                name = "" if index else f"{number + 1}. {phase.kind}"
                style: dict[str, Any] = {
                    "color": f"C{number}",
                    "marker": "o",
                    "markevery": [-1],
                    "linewidth": 1.6,
                }
                plot_propellant(axes, flight, name, only=feed, **style)
        top = 1.06 * highest_drawn(axes)  # a feed that is hardly used stays clear of the frame
        axes.set(ylabel=f"{feed if feed and len(feeds) > 1 else 'Propellant'} on board, kg", ylim=(0, top))
    panels[0].legend()
    panels[-1].set(xlabel="UTC")
