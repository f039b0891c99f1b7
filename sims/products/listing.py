"""Which files a run writes, and what writes each."""

from functools import partial
from typing import Any

from deadband.formats.base.document import FORMAT
from deadband.formats.base.output import file_stem, write_csv
from deadband.formats.definitions.toml import write_data
from deadband.formats.ephemeris.spk.ids import naif_ids
from deadband.kernel.burns.budget import feed_label
from deadband.kernel.time import format_times
from deadband.sims.flight.record import Flight
from deadband.sims.products.ephemerides import ephemeris_writers
from deadband.sims.products.folder import Writer
from deadband.sims.products.plot_files import write_plot
from deadband.sims.products.report import write_report
from deadband.sims.products.tles import write_tles
from deadband.sims.scenario.keys import ProductsTable
from deadband.sims.scenario.outcome import Outcome, Sheet


def product_writers(
    outcome: Outcome, summary: dict[str, Any], products: ProductsTable, scenario_text: str
) -> dict[str, Writer]:
    """In the order of writing; the report comes last, since it embeds the plots."""
    writers: dict[str, Writer] = {}
    sheets = all_sheets(outcome)
    for sheet in sheets:
        writers[f"{file_stem(sheet.name)}.csv"] = partial(write_csv, columns=sheet.columns)
    stems = _distinct_stems(outcome.flights, sheets if "csv" in products.wanted else [])
    ids = naif_ids([flight.identity for flight in outcome.flights])
    for flight, stem, naif_id in zip(outcome.flights, stems, ids, strict=True):
        writers.update(ephemeris_writers(flight, stem, products, naif_id))
        if "tle" in products.wanted:
            writers[f"{stem}.tle"] = partial(write_tles, flight=flight)
    if outcome.flights:
        states = [flight.end_state() for flight in outcome.flights]
        writers["end-state.toml"] = partial(write_data, data={"format": FORMAT, "state": states})
    writers.update(outcome.files)
    plots = {f"{file_stem(plot.name)}.png": plot for plot in outcome.plots if "plots" in products.wanted}
    writers.update({name: partial(write_plot, plot=plot) for name, plot in plots.items()})
    for kind in sorted(products.wanted & {"svg", "pdf"}):
        writers.update(
            {f"{file_stem(each.name)}.{kind}": partial(write_plot, plot=each) for each in outcome.plots}
        )
    if "report" in products.wanted:
        writers["report.html"] = partial(
            write_report,
            outcome=outcome,
            summary=summary,
            plots=plots,
            sheets=sheets,
            scenario_text=scenario_text,
        )
    return writers


def all_sheets(outcome: Outcome) -> list[Sheet]:
    return [burn_sheet(outcome.flights), *outcome.sheets] if outcome.flights else outcome.sheets


def burn_sheet(flights: list[Flight]) -> Sheet:
    rows = sorted(
        ((flown, flight) for flight in flights for flown in flight.burns), key=lambda row: row[0].burn.start
    )
    burns = [flown for flown, _ in rows]
    columns = {
        "satellite": [flight.identity.name for _, flight in rows],
        "start_utc": format_times([flown.burn.start for flown in burns]),
        "duration_s": [round(flown.burn.stop - flown.burn.start, 6) for flown in burns],
        "thrusters": ["+".join(flown.burn.thrusters) for flown in burns],
        "purpose": [flown.burn.purpose for flown in burns],
        **{
            f"dv_{axis}_m_s": [float(flown.rtn_m_s[index]) for flown in burns]
            for index, axis in enumerate(("radial", "along", "normal"))
        },
        "delta_v_m_s": [flown.delta_v_m_s for flown in burns],
        "propellant_kg": [flown.burn.propellant_kg for flown in burns],
        "mass_kg": [flown.mass_after_kg if flight.vehicle else None for flown, flight in rows],
        "feed": ["+".join(feed_label(feed) for feed, _ in flown.burn.feeds) for flown in burns],
    }
    return Sheet("burns", "Burns", columns)


def _distinct_stems(flights: list[Flight], sheets: list[Sheet]) -> list[str]:
    taken, stems = {file_stem(sheet.name).casefold() for sheet in sheets}, []
    for flight in flights:
        stem = plain = file_stem(flight.identity.name)
        while stem.casefold() in taken:
            stem = f"{plain}-{len(taken)}"
            plain = stem
        taken.add(stem.casefold())
        stems.append(stem)
    return stems
