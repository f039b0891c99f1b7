"""The budget as a waterfall, from what is loaded down to nothing."""

from typing import TYPE_CHECKING

from deadband.sims.mission.budgeting.table import Row
from deadband.sims.products.plots import highest_drawn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = {"total": "C7", "phase": "C0", "allowance": "C1"}


def draw_waterfall(rows: list[Row], feeds: list[str], figure: "Figure") -> None:
    """A panel for each feed, since one may hold a hundred times as much as another."""
    loaded = next(row for row in rows if row["row"] == "total")
    steps = [row for row in rows if row["row"] in ("phase", "allowance")]
    panels = figure.subplots(len(feeds), sharex=True, squeeze=False)[:, 0]
    for axes, feed in zip(panels, feeds, strict=True):
        left = loaded["by_feed_kg"].get(feed, 0.0)
        axes.bar_label(axes.bar(0, left, color=_COLOURS["total"]), [f"{left:.1f}"], padding=2)
        for place, row in enumerate(steps, 1):
            kg = row["by_feed_kg"].get(feed, 0.0)
            axes.plot([place - 1.4, place + 0.4], [left, left], color="0.4", linewidth=0.6)
            bar = axes.bar(
                place, abs(kg), bottom=min(left, left - kg), color=_COLOURS[row["row"]] if kg >= 0 else "C3"
            )
            axes.bar_label(bar, [f"{kg:z.1f}"], padding=2)
            left -= kg
        axes.set_ylabel(f"{feed if len(feeds) > 1 else 'Propellant'}, kg")
        axes.set_ylim(top=1.14 * highest_drawn(axes))
        axes.grid(axis="x", visible=False)
    names = ["Loaded", *(f"{row['item']:.30}" for row in steps)]
    panels[-1].set_xticks(range(len(names)), names, rotation=25, ha="right", rotation_mode="anchor")
