"""What else would hold a box that a run has left. Each is flown before it is named."""

from collections.abc import Iterator
from functools import partial

from deadband.kernel.constants import DAY, YEAR
from deadband.kernel.errors import withheld_warnings
from deadband.kernel.time import format_time
from deadband.sims.kinds.stationkeeping.starts import prepare_loops
from deadband.sims.planning.stationkeeping.control_loop import ControlLoop
from deadband.sims.planning.stationkeeping.keys import Scenario, StrategyTable
from deadband.sims.scenario.context import Context

_USUAL_CYCLE, _SHORT_CYCLE = 7 * DAY, 2 * DAY


def remedy(scenario: Scenario, context: Context, failed: ControlLoop) -> str | None:
    """A sentence on the first that holds the box to the run's end, or for a year past the exit."""
    end = scenario.stop_after(failed.start.tt)
    stop = min(end, failed.log.tt + YEAR)
    for table, keys in _alternatives(failed.table):
        with withheld_warnings():
            loops = prepare_loops(scenario.model_copy(update={"strategy": table}), context)
            progress = partial(context.progress, f"Trying {keys}")
            if all(not loop.fly(stop, progress).violations and not loop.failed for loop in loops):
                span = "to the end" if stop == end else f"until {format_time(stop)[:10]} at least"
                return f"With {keys}, the box is held {span}."
    return None


def _alternatives(table: StrategyTable) -> Iterator[tuple[StrategyTable, str]]:
    """The least change first, each with the keys that make it."""
    shorter = min(max(table.cycle // (2 * DAY), 1) * DAY, _USUAL_CYCLE)
    own = "cycle" if table.name == "deadband" else table.name
    tried = {(table.name, table.cycle)}
    for name, cycle in (
        (own, table.cycle),
        (own, shorter),
        ("optimal", min(table.cycle, 2 * _USUAL_CYCLE)),
        ("optimal", min(shorter, _SHORT_CYCLE)),
    ):
        if (name, cycle) in tried:
            continue
        tried.add((name, cycle))
        offset = table.east_west_offset if table.east_west_delay <= cycle - DAY else None
        keys = [f'strategy.name = "{name}"'] * (name != table.name)
        keys += [f'strategy.cycle = "{cycle / DAY:g} d"'] * (cycle != table.cycle)
        keys += ["no east_west_offset"] * (offset != table.east_west_offset)
        update = {"name": name, "cycle": cycle, "east_west_offset": offset}
        yield table.model_copy(update=update), " and ".join(keys)
