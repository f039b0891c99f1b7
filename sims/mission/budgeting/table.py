"""The table that a design review shows: from the launch mass down through the phases and allowances to the dry mass."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from deadband.kernel.burns.budget import added, feed_label
from deadband.kernel.constants import STANDARD_GRAVITY, YEAR
from deadband.kernel.time import format_time
from deadband.sims.flight.feeds import PARTS
from deadband.sims.mission.budgeting.flying import Flown
from deadband.sims.mission.budgeting.ledger import Account, Balance, Entry, Ledger
from deadband.sims.mission.budgeting.terms import ON_STATION
from deadband.sims.scenario.outcome import Sheet

Row = dict[str, Any]
_FIRST_COLUMNS = (
    *(
        "phase",
        "kind",
        "start_utc",
        "stop_utc",
        "burn_count",
        "delta_v_m_s",
        "propellant_kg",
        "propellant_left_kg",
    ),
    *("row", "item", "year", "isp_s", "attitude_control_kg", "mass_after_kg"),
)
_ORDER = ("north-south", "east-west")


def review_rows(
    flown: Flown, ledger: Ledger, balances: dict[str, Balance], phases: Sequence[Row]
) -> list[Row]:
    """`row` tells phases, their years, allowances and totals apart. The masses after a phase are those flown."""
    terms, trial, rows = ledger.terms, flown.trial, list[Row]()
    mass_kg = trial.mass_kg
    for index, (row, account) in enumerate(zip(phases, flown.accounts, strict=True)):
        attitude_kg, rate = sum(ledger.attitude_kg(index).values()), sum(terms.attitude_kg_s[index].values())
        years = list(_years(account, mass_kg, rate)) if row["kind"] == ON_STATION else []
        own = _spending(account.entries)
        mass_kg -= own["propellant_kg"] + attitude_kg
        ending = {"attitude_control_kg": attitude_kg, "mass_after_kg": mass_kg}
        rows.append({**row, "row": "phase", "item": row["phase"], **own, **ending})
        rows += [{"phase": row["phase"], **year} for year in years]
    allowances = {
        "Attitude control": ("attitude_control_kg", any(terms.attitude_kg_s + terms.attitude_kg)),
        "Margins": ("margin_kg", any(terms.margins)),
        "Dispersions": ("dispersion_kg", bool(ledger.dispersion_kg)),
        "Residuals": ("residual_kg", bool(terms.residuals)),
        "Spare": ("spare_kg", True),
    }
    for name, (key, is_given) in allowances.items():
        row = _amounts({feed: getattr(balance, key) for feed, balance in balances.items()})
        mass_kg -= row["propellant_kg"] * (key != "attitude_control_kg")  # the phases have paid for that
        row |= {"delta_v_m_s": sum(each for each, _ in ledger.margins())} if key == "margin_kg" else {}
        item = name if is_given else f"{name}: none"
        rows.append({"row": "allowance", "item": item, **row, "mass_after_kg": mass_kg})
    return rows + list(_totals(flown, ledger))


def _totals(flown: Flown, ledger: Ledger) -> Iterator[Row]:
    trial, design = flown.trial, ledger.terms.design
    motors = design.solid_motors if trial.solid_kg > 1e-6 else {}
    delta_v = sum(entry.delta_v_m_s for account in flown.accounts for entry in account.entries)
    delta_v += sum(each for each, _ in ledger.margins())
    yield {
        "row": "total",
        "item": "Propellant loaded",
        "delta_v_m_s": delta_v,
        **_amounts(trial.loads_kg | motors),
    }
    mixed = {f: feed for f in trial.loads_kg if (feed := design.feed(f)) and feed.mixture_ratio}
    for index, part in enumerate(PARTS) if mixed else ():
        amounts = {f: feed.fuel_and_oxidiser_kg(trial.loads_kg[f])[index] for f, feed in mixed.items()}
        yield {"row": "part", "item": part.title(), **_amounts(amounts)}
    yield {"row": "total", "item": "Dry mass", "mass_after_kg": trial.dry_mass_kg}
    yield {"row": "total", "item": "Launch mass", "mass_after_kg": trial.mass_kg}


def _years(account: Account, mass_kg: float, attitude_kg_s: float) -> Iterator[Row]:
    """Counted from the phase's start. The last row of a year has the mass at its end."""
    for year in range(math.ceil((account.stop - account.start - 1) / YEAR)):
        start = account.start + year * YEAR
        stop = account.stop if start + YEAR > account.stop - 1 else start + YEAR
        entries = [each for each in account.entries if start <= each.start < stop]
        span = {"start_utc": format_time(start), "stop_utc": format_time(stop)}
        rows = [
            {"row": "year", "item": purpose, "year": year + 1, **span}
            | _spending([each for each in entries if each.purpose == purpose])
            for purpose in dict.fromkeys([*_ORDER, *(each.purpose for each in entries)])
        ]
        mass_kg -= sum(sum(each.by_feed_kg.values()) for each in entries) + attitude_kg_s * (stop - start)
        yield from (*rows[:-1], rows[-1] | {"mass_after_kg": mass_kg})


def _spending(entries: list[Entry]) -> Row:
    """The effective Isp is the one with which the rocket equation gives this propellant for this delta-v."""
    by_feed_kg = added(entry.by_feed_kg for entry in entries)
    delta_v = sum((entry.delta_v_m_s for entry in entries), 0.0)
    ratio = sum(sum(entry.ratio.by_feed.values()) for entry in entries)
    isp_s = delta_v / (STANDARD_GRAVITY * ratio) if ratio else None
    return {"burn_count": len(entries), "delta_v_m_s": delta_v, "isp_s": isp_s, **_amounts(by_feed_kg)}


def _amounts(by_feed_kg: Mapping[str, float]) -> Row:
    labelled = {feed_label(feed): kg for feed, kg in by_feed_kg.items()}
    return {"propellant_kg": sum(labelled.values(), 0.0), "by_feed_kg": labelled}


def feeds_of(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(feed for row in rows[::-1] for feed in row.get("by_feed_kg", ())))


def budget_sheet(rows: list[Row]) -> Sheet:
    """A feed's column is told from the others by its prefix, whatever it is called."""
    columns = {key: [row.get(key) for row in rows] for key in _FIRST_COLUMNS}
    columns |= {
        f"feed_{feed}_kg": [row.get("by_feed_kg", {}).get(feed) for row in rows] for feed in feeds_of(rows)
    }
    return Sheet("budget", "Propellant budget", columns)


def shown_sheet(rows: list[Row]) -> Sheet:
    """The same in words and rounded figures, for the terminal and the top of the report."""

    def texts(values: list[float | None], decimals: int) -> list[str]:
        return ["" if value is None else f"{value:z.{decimals}f}" for value in values]

    def item(row: Row) -> str:
        if row["row"] == "year":
            return f"  year {row['year']}, {row['item']}"
        return f"  {row['item']}" if row["row"] == "part" else str(row["item"])

    feeds = feeds_of(rows)
    columns = {
        "Item": list(map(item, rows)),
        "Delta-v, m/s": texts([row.get("delta_v_m_s") for row in rows], 1),
        "Isp, s": texts([row.get("isp_s") for row in rows], 1),
    }
    for feed in feeds:
        heading = f"{feed if len(feeds) > 1 else 'Propellant'}, kg"
        columns[heading] = texts([row.get("by_feed_kg", {}).get(feed) for row in rows], 2)
    columns["Mass after, kg"] = texts([row.get("mass_after_kg") for row in rows], 1)
    return Sheet("budget", "Propellant budget", columns)
