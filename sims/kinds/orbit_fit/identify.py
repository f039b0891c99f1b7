"""Ranks a catalogue's element sets against the observations."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from deadband.formats.base.output import file_stem
from deadband.formats.tle import tle_file as tle
from deadband.kernel.constants import DAY
from deadband.kernel.errors import InputError, warn
from deadband.kernel.estimation.identification import Match, rank
from deadband.kernel.estimation.measurements import Measurements
from deadband.kernel.orbits.tle import STALE_DAYS, ElementSet, sets_of
from deadband.kernel.time import format_time
from deadband.sims.kinds.orbit_fit.judgement import gross_misfit
from deadband.sims.kinds.orbit_fit.observations import Observations
from deadband.sims.kinds.orbit_fit.residuals import residual_plot, rms_by_quantity, worded
from deadband.sims.kinds.orbit_fit.schema import Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome, Plot, Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CLOSE_RATIO = 1.3
_MOST_DRAWN = 15


def identify(seen: Observations, scenario: Scenario, context: Context) -> Outcome:
    measurements = seen.measurements(scenario.fit)
    with context.blame("identify"):
        sets = _candidates(seen, scenario, context)
        matches, lost = rank(sets, measurements, seen.offset_choice(scenario.fit, "shared"))
        if not matches:
            raise InputError("SGP4 cannot follow any of the element sets to the time of the observations")
    if lost:
        warn(f"SGP4 cannot follow {lost:,} of the element sets to the time of the observations")
    ranking = [_entry(match, measurements) for match in matches]
    best, name = matches[0], matches[0].elements.identity.name
    rival = next((match for match in matches if _object(match) != _object(best)), None)
    verdict = (
        f"{name} fits best of {len(sets):,} element sets, with {worded(ranking[0]['residual_rms'])} RMS."
    )
    if rival:
        is_close = rival.score < _CLOSE_RATIO * best.score and rival.share_in_view >= 0.5
        verdict += f" Next is {rival.elements.identity.name}, with {rival.score / max(best.score, 1e-9):.2f} times that"
        verdict += ": too close to tell them apart." if is_close else "."
    all_kept = np.ones(len(best.residuals), dtype=bool)
    if missed := gross_misfit(measurements, best.residuals, all_kept):
        verdict = f"None of the {len(sets):,} element sets fits: even by {name}, the best, {missed}."
    if best.share_in_view < 0.5:
        verdict = f"None of the {len(sets):,} element sets is above the horizon for half of the observations."
    rows = [{**{k: v for k, v in row.items() if k != "residual_rms"}, **_prefixed(row)} for row in ranking]
    return Outcome(
        verdict=verdict,
        failed=bool(missed) or best.share_in_view < 0.5,
        headline={
            f"{place}. {row['name']}, {row['epoch_utc'][:16]}": worded(row["residual_rms"])
            for place, row in enumerate(ranking[:8], 1)
        },
        summary={"satellite": name, "residual_rms": ranking[0]["residual_rms"], "ranking": ranking},
        sheets=[Sheet.of_rows("ranking", "Element sets, best first", rows)],
        plots=[
            Plot("ranking", "How well each element set fits", partial(_draw, ranking[:_MOST_DRAWN])),
            residual_plot(f"{name}: observed less predicted", measurements, best.residuals, all_kept),
        ],
        files={f"{file_stem(name)}.tle": lambda path: tle.write(path, [best.elements])},
    )


def _candidates(seen: Observations, scenario: Scenario, context: Context) -> list[ElementSet]:
    catalog = scenario.identify.catalog if scenario.identify else None
    orbits = context.loader.load(context.path(catalog)).orbits if catalog else context.pool.orbits
    sets = [each for orbit in orbits for each in sets_of(orbit)]
    if not sets:
        raise InputError("there are no element sets to rank; name a file of TLEs or OMMs in `catalog`")
    fresh = [each for each in sets if max(each.epoch - seen.first, seen.last - each.epoch) < STALE_DAYS * DAY]
    if not fresh:
        raise InputError(f"none of the element sets is within {STALE_DAYS} days of the observations")
    if len(fresh) < len(sets):
        warn(
            f"{len(sets) - len(fresh):,} element sets are over {STALE_DAYS} days from the data, and are not ranked"
        )
    return fresh


def _object(match: Match) -> int | str:
    return match.elements.identity.catalog_number or match.elements.identity.name


def _entry(match: Match, measurements: Measurements) -> dict[str, Any]:
    return {
        "name": match.elements.identity.name,
        "catalog_number": match.elements.identity.catalog_number,
        "epoch_utc": format_time(match.elements.epoch),
        "residual_rms": rms_by_quantity(measurements, match.residuals),
        "transmitter_hz": match.transmitter_hz,
        "share_in_view": match.share_in_view,
    }


def _prefixed(entry: dict[str, Any]) -> dict[str, float]:
    return {f"rms_{key}": value for key, value in entry["residual_rms"].items()}


def _draw(ranking: list[dict[str, Any]], figure: "Figure") -> None:
    key, axes = next(iter(ranking[0]["residual_rms"])), figure.subplots()
    labels = [f"{row['name']}, {row['epoch_utc'][:16]}" for row in ranking]
    bars = axes.barh(range(len(ranking)), [row["residual_rms"][key] for row in ranking], tick_label=labels)
    axes.bar_label(bars, fmt="%.4g", padding=2)
    what, _, unit = worded({key: 0.0}).partition(" 0 ")
    axes.set_xlabel(f"RMS residual of {what}, {unit}")
    axes.margins(x=0.08)
    axes.invert_yaxis()
